"""A run's main table as CSV, with numbers in full and no cell that a spreadsheet would execute."""

import csv
import io
import re
from dataclasses import fields
from typing import Any

from genval.reports.wording import harmless, outcome
from genval.run import MAIN_LISTS, Result, Run

_NUMBER = re.compile(r"[-+]?(\d+\.?\d*|\.\d+)(e[-+]?\d+)?|-inf")


def render(run: Run) -> str:
    """One header and its rows: tests, dimensions, multipliers, depths or steps."""
    stream = io.StringIO()
    csv.writer(stream).writerows([_cell(value) for value in row] for row in _rows(run))
    return stream.getvalue()


def _rows(run: Run) -> list[list[Any]]:
    if records := run.details.get(MAIN_LISTS.get(run.kind, "")):
        keys = list(dict.fromkeys(key for record in records for key in record))
        return [keys, *([record.get(key) for key in keys] for record in records)]
    if run.tables and not run.results and not run.runs:
        return [run.tables[0].columns, *run.tables[0].rows]
    keys = [field.name for field in fields(Result)]
    rows = [[*keys, "source", "verdict"]]
    for member in run.runs or [run]:
        # A run with no tests still gets a row, or a broken source would vanish from the file.
        for result in member.results or [Result("", "", "skip", note=member.summary)]:
            rows.append([*(getattr(result, key) for key in keys), member.title, outcome(member)])
    return rows


def _cell(value: Any) -> str:
    if isinstance(value, list | tuple):
        return f"({', '.join(harmless(str(item)) for item in value)})"
    text = "" if value is None else harmless(str(value))
    is_formula = text.lstrip().startswith(("=", "+", "-", "@")) and not _NUMBER.fullmatch(text)
    return f"'{text}" if is_formula else text
