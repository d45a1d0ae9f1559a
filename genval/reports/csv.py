"""A run's main table as CSV, with numbers in full and no cell that a spreadsheet would execute."""

import csv
import io
import re
from dataclasses import fields
from typing import Any

from genval.reports.nesting import with_rows
from genval.results.result import Result
from genval.results.run import Run
from genval.results.wording import harmless, outcome

_FIRST_COLUMNS = 13  # fields that were added later follow `source` and `verdict`, which stay put
_NUMBER = re.compile(r"[-+]?(\d+\.?\d*|\.\d+)(e[-+]?\d+)?|-inf")


def render(run: Run) -> str:
    """One header and its rows: tests, dimensions, multipliers, depths, steps or sources."""
    stream = io.StringIO()
    csv.writer(stream).writerows([_cell(value) for value in row] for row in _rows(run))
    return stream.getvalue()


def _rows(run: Run) -> list[list[Any]]:
    if records := run.details.get(run.MAIN_LIST):
        records = [_flat(record) for record in records]
        keys = list(dict.fromkeys(key for record in records for key in record))
        return [keys, *([record.get(key) for key in keys] for record in records)]
    if run.tables and not (run.results or run.runs):
        return [run.tables[0].columns, *run.tables[0].rows]
    keys = [field.name for field in fields(Result)]
    keys[_FIRST_COLUMNS:_FIRST_COLUMNS] = ["source", "verdict"]
    records = [
        vars(row) | {"source": each.title, "verdict": outcome(each)}
        for each in with_rows(run)
        # A run with no tests still gets a row, or its verdict would vanish from the file.
        for row in each.results or [Result("", "", "skip", note=each.summary)]
    ]
    return [keys, *([record[key] for key in keys] for record in records)]


def _flat(record: dict[str, Any]) -> dict[str, Any]:
    """An inner object gives a column for each of its keys: `families.bits`."""
    flat: dict[str, Any] = {}
    for key, value in record.items():
        if isinstance(value, dict):
            flat |= {f"{key}.{name}": item for name, item in value.items()}
        else:
            flat[key] = value
    return flat


def _cell(value: Any) -> str:
    if isinstance(value, list | tuple):
        return f"({', '.join(harmless(str(item)) for item in value)})"
    text = "" if value is None else harmless(str(value))
    is_formula = text.lstrip().startswith(("=", "+", "-", "@")) and not _NUMBER.fullmatch(text)
    return f"'{text}" if is_formula else text
