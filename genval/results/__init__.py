"""What a run found, as records: rows, findings, tables and plot data."""
