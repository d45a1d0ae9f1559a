"""What `--column` means, for every format that has columns."""

from collections.abc import Sequence
from dataclasses import dataclass

from genval.core.errors import GenvalError
from genval.core.spec import quoted, suggestion
from genval.core.text import count

ALL = "all"
ROWS = "rows"
LISTED = 12


@dataclass(frozen=True)
class Choice:
    """Columns counted from 0. With `vectors` a row is one draw; else they are read row by row."""

    columns: list[int]
    vectors: bool = False

    def describe(self, names: list[str]) -> str:
        """A phrase for the report."""
        if len(self.columns) == 1 and not self.vectors:
            return f"column {_label(names, self.columns[0])}"
        how = "a vector to a row" if self.vectors else "row by row"
        return f"{count(len(self.columns), 'column')}, {how}"


def choose_columns(
    file: str,
    wanted: str | int | None,
    names: list[str],
    numeric: list[int],
    lists: Sequence[int] = (),
) -> Choice:
    """The columns to read.

    Args:
        names: One for each column; empty where it has none.
        numeric: The columns that hold draws, as far as can be told.
        lists: Those of them whose cells hold several numbers each.
    """
    if wanted is None:
        if lists and len(numeric) > 1:
            raise GenvalError(
                f"{file} has several numeric columns ({listed(names, numeric)}): pass --column "
                f"{_label(names, lists[0])} for the one with several numbers to a cell"
            )
        if len(numeric) > 1 and any(names[column] for column in numeric):
            raise GenvalError(
                f"{file} has several numeric columns ({listed(names, numeric)}): choose one with "
                f"--column NAME, or pass --column {ALL} to test them all"
            )
        return Choice(numeric)
    whole = _find(names, wanted)
    if whole is not None:
        return Choice([_only(file, whole, wanted)])
    if wanted in (ALL, ROWS):
        return Choice(numeric, vectors=wanted == ROWS)
    columns = []
    for part in str(wanted).split(","):
        found = _find(names, part)
        if found is None:
            raise GenvalError(
                f"{file} has no column {quoted(part)}{suggestion(part, filter(None, names))}: "
                f"pass --column with one of {listed(names, list(range(len(names))))}"
            )
        columns.append(_only(file, found, part))
    if len(set(columns)) < len(columns):
        raise GenvalError(f"--column {quoted(wanted)} names a column twice: name each once")
    return Choice(columns, vectors=True)


def _find(names: list[str], wanted: str | int) -> list[int] | None:
    """A name comes before a number, unless the number was given as an int in Python."""
    text = str(wanted).strip()
    if isinstance(wanted, str) and text:
        for fold in (str, str.casefold):
            if found := [i for i, name in enumerate(names) if fold(name) == fold(text)]:
                return found
    if text.isdecimal() and len(text) < 9 and 1 <= int(text) <= len(names):
        return [int(text) - 1]
    return None


def _only(file: str, found: list[int], wanted: str | int) -> int:
    if len(found) > 1:
        numbers = " or ".join(str(column + 1) for column in found[:LISTED])
        raise GenvalError(
            f"{file} has several columns named {quoted(wanted)}: pass --column {numbers}"
        )
    return found[0]


def _label(names: list[str], column: int) -> str:
    return quoted(names[column], 30) if names[column] else str(column + 1)


def listed(names: list[str], columns: list[int]) -> str:
    """The names or numbers of some columns, for a message."""
    more = f" and {len(columns) - LISTED:,} more" if len(columns) > LISTED else ""
    return ", ".join(_label(names, column) for column in columns[:LISTED]) + more
