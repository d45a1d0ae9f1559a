"""The sources of a comparison, from arguments and from CSV files of LCG parameters."""

import codecs
import csv
import os
import re
from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from genval.core.atomic import StrPath
from genval.core.errors import GenvalError
from genval.core.spec import as_integer, quoted, spell_integer
from genval.results.plots import Plot
from genval.results.run import Run

MAX_TABLE_BYTES = 2**22

_PARAMETERS = ("a", "c", "m", "seed", "shift", "width")
_SYNONYMS = {"multiplier": "a", "increment": "c", "modulus": "m", "x0": "seed", "label": "name"}
_HEADER_BYTES = 4096
_ROUNDED = re.compile(r"\d[.,]\d+E\+\d+")


@dataclass
class Exact:
    """An LCG's parameters and their analysis, unless they are beyond its limits."""

    a: int
    c: int
    m: int
    verdict: str = "inconclusive"
    period: int | None = None
    min_merit: float | None = None
    merits: dict[int, float] = field(default_factory=dict)
    lattice: Plot | None = None


@dataclass
class ComparedSource:
    """A source, and what the comparison has learnt of it.

    Attributes:
        label: What the user calls it; without one, it takes the name of its first run.
        error: Why it could not even be described as a source, and `problem` the same without the
            place, where that is its label.
        exact: For an LCG, what is known of it without drawing from it.
    """

    source: Any
    label: str = ""
    error: str = ""
    problem: str = ""
    runs: list[Run] = field(default_factory=list)
    exact: Exact | None = None


def entries_of(labelled: Iterable[tuple[str, Any]]) -> Iterator[ComparedSource]:
    """An entry for each source, and for each row of a file whose header names a and m."""
    for label, source in labelled:
        if isinstance(source, str | os.PathLike) and _has_parameter_header(source):
            yield from lcg_entries(source)
        else:
            yield ComparedSource(source, label)


def lcg_entries(path: StrPath) -> Iterator[ComparedSource]:
    """An entry for each row. Without a header, the columns are a, c, m and perhaps the seed."""
    try:
        with Path(path).open("rb") as stream:
            content = stream.read(MAX_TABLE_BYTES + 1)
        if len(content) > MAX_TABLE_BYTES:
            raise GenvalError(f"{path} is over {MAX_TABLE_BYTES >> 20} MiB: split the list")
        rows = _rows(content)
    except OSError as error:
        raise GenvalError(f"cannot read {path}: {error.strerror}; check the path") from error
    except csv.Error as error:
        raise GenvalError(f"{path} is not CSV ({error}): write one a,c,m on each line") from None
    header = _header(rows[0][1]) if rows else None
    body = rows[1:] if header else rows
    if not body:
        raise GenvalError(f"{path} lists no generator: write one a,c,m on each line")
    for line, cells in body:
        given = dict(zip(header or _PARAMETERS[:4], cells, strict=False))
        try:
            if any(cells[len(given) :]):
                raise GenvalError("it has too many cells: write numbers without commas")
            yield ComparedSource(_call(given), given.get("name", ""))
        except GenvalError as error:
            place = f"{path}, line {line}"
            name = given.get("name")
            yield ComparedSource(
                None, name or place, f"{place}: {error.message}", error.message * (not name)
            )


def make_labels_distinct(entries: list[ComparedSource]) -> None:
    """Two arrays or two lambdas would otherwise share a row's name."""
    uses = Counter(entry.label for entry in entries)
    for number, entry in enumerate(entries, start=1):
        if uses[entry.label] > 1:
            entry.label += f" (source {number})"


def _call(given: dict[str, str]) -> str:
    if not (given.get("a") and given.get("m")):
        raise GenvalError("it lacks a or m: write a,c,m")
    arguments = []
    for key in _PARAMETERS:
        if _ROUNDED.fullmatch(cell := given.get(key, "")):
            raise GenvalError(
                f"{key} is {quoted(cell)}, which a spreadsheet has rounded: write every digit"
            )
        if cell:
            number = as_integer(cell, key)
            arguments.append(f"{key}={spell_integer(number) if key == 'm' else number}")
    return f"lcg({', '.join(arguments)})"


def _has_parameter_header(path: StrPath) -> bool:
    if not os.path.isfile(path):
        return False
    try:
        with Path(path).open("rb") as stream:
            rows = _rows(stream.read(_HEADER_BYTES))
    except (OSError, csv.Error):
        return False
    return bool(rows) and _header(rows[0][1]) is not None


def _header(cells: list[str]) -> list[str] | None:
    names = [_SYNONYMS.get(cell.lower(), cell.lower()) for cell in cells]
    return names if {"a", "m"} <= set(names) else None


def _rows(content: bytes) -> list[tuple[int, list[str]]]:
    """The cells of each line that is neither blank nor a comment, with its number."""
    wide = content.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
    text = content.decode("utf-16" if wide else "utf-8-sig", errors="replace")
    lines = [
        (number, line)
        for number, line in enumerate(text.splitlines(), start=1)
        if line.strip(" \t,;") and not line.lstrip().startswith("#")
    ]
    separator = max(",;\t", key=lines[0][1].count) if lines else ","
    readers = ((n, csv.reader([s], delimiter=separator, skipinitialspace=True)) for n, s in lines)
    return [(number, [cell.strip() for cell in next(reader)]) for number, reader in readers]
