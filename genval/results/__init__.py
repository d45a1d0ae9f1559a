"""What a run found, as records: rows, findings, tables and plot data."""

from genval.results import kinds as kinds  # `Run("lcg", ...)` must find its subclass
