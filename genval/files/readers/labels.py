"""Small tables that are read whole, and whose cells may be names as well as numbers."""

from contextlib import closing
from typing import Any

import numpy as np

from genval.core import progress
from genval.core.arrays import Floats, Numbers
from genval.core.errors import GenvalError
from genval.files import open_file
from genval.files.base import Wanted
from genval.files.decoding import as_text
from genval.files.packing import unpacked
from genval.files.stream import open_bytes

MAX_DRAWS = 2**25
MAX_FILE_BYTES = 2**26


def read_text(path: str) -> str:
    """A small file of text, in any encoding and compression."""
    with closing(unpacked(open_bytes(path))) as stream:
        text, _ = as_text(stream, Wanted()) or (stream, "")
        refusal = f"{path} passes the limit of {MAX_FILE_BYTES >> 20} MiB: shorten it"
        return text.read_all(MAX_FILE_BYTES, refusal).decode(errors="replace")


def read_rows(path: str, names: set[str]) -> Numbers:
    """The rows of a file. Cells that are not numbers must be among `names`."""
    with closing(open_file(path, Wanted(draw="row", names=frozenset(names)))) as source:
        first = source.read(1)
        most = MAX_DRAWS // max(1, first.size)
        rest = source.read(most)
    if len(rest) == most:
        raise GenvalError(f"{path} passes the limit of {MAX_DRAWS:,} draws: keep fewer rows")
    for warning in source.warnings:
        progress.say(f"genval: {warning}")
    table = np.concatenate([first, rest]) if len(rest) else first
    return as_rows(table, path)


def as_rows(rows: Any, name: str) -> Numbers:
    try:
        table = np.asarray(rows)
    except (TypeError, ValueError):
        table = np.empty(0)
    if table.dtype.kind == "U" and table.ndim == 1:
        return as_rows([list(row) for row in table.tolist()], name)
    if table.ndim != 2 or not table.size or table.dtype.kind not in "biufUO":
        raise GenvalError(
            f"{name} does not give rows of equal length: give one row of draws for each uniform"
        )
    return table


def as_reals(draws: Numbers) -> Floats:
    """The draws as doubles, with NaN for names."""
    if draws.dtype.kind in "biuf":
        return draws.astype(np.float64)
    return np.array([as_number(draw) for draw in draws.tolist()], np.float64)


def as_number(draw: Any) -> float:
    try:
        return float(draw)
    except (TypeError, ValueError, OverflowError):
        return np.nan
