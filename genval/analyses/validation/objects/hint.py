"""Rows that look like shuffles or subsets, when no such claim was made.

As independent values they would fail, and the failure would be about the reading.
"""

import math
from dataclasses import replace

import numpy as np

from genval.analyses.validation.request import Request
from genval.batteries.pvalues import binomial_upper
from genval.core.arrays import Numbers
from genval.core.errors import GenvalError
from genval.core.source import Source
from genval.mapping.base import DrawMapping
from genval.runner.subject import Stream
from genval.samplers.resolve import is_file

EXAMINED = 2**16
LUCK = 1e-7  # the most that independent values may have of passing for such rows
FLAT_LUCK = 1e-11  # less, since every width is tried
STRAYS = 0.01
WIDEST_FLAT = 64  # of a subset; a shuffle shows its own width


def with_hint(stream: Stream, source: Source, request: Request) -> Stream:
    """The stream, but that it refuses such rows when it has seen its first values."""
    claimed = (request.dist, request.range, request.bits) != (None, None, None)

    def mapping(first: Numbers) -> DrawMapping:
        width = max(getattr(stream.source, "width", 1), getattr(source, "row_width", 0))
        if width > 1 or is_file(request.source) or (source.length is not None and not claimed):
            refuse_flat(first[: max(EXAMINED, 64 * width)], source.name, width)
        return stream.make_mapping(first)

    return stream if source.levels is not None else replace(stream, make_mapping=mapping)


def refuse_arrangements(rows: Numbers, name: str, luck: float = LUCK) -> None:
    """Raise, with the flag to pass, if the rows look like shuffles or subsets."""
    rows = rows[: max(64, EXAMINED // max(1, rows.shape[1]))]
    if flag := _claim_for(rows, luck):
        what = "subsets" if flag.startswith("subset") else "shuffles"
        order = "are sorted and " * bool((rows[:, 1:] > rows[:, :-1]).all())
        seldom = "never" if _without_repeats(rows).all() else "hardly ever"
        raise GenvalError(
            f"{name} looks like {what}, not independent values, since its rows of "
            f'{rows.shape[1]:,} {order}{seldom} repeat a value: pass --dist "{flag}"'
        )


def _claim_for(rows: Numbers, luck: float) -> str | None:
    count, k = rows.shape
    if count < 2 or k < 2 or not _are_labels(rows) or (rows == rows[0]).all():
        return None
    clean = rows[_without_repeats(rows)]
    if len(clean) < (1 - STRAYS) * count:
        return None
    labels = np.unique(clean)
    if rows.dtype.kind == "U" and 2 * len(labels) > clean.size:
        return None  # tokens, which never repeat
    if len(labels) == k or rows.dtype.kind == "U":
        n = len(labels)
    else:
        n = int(labels[-1]) - int(labels[0]) + 1
    probability = math.exp(np.log1p(-np.arange(k) / n).sum())
    # Sorted rows are a sign too, unless the whole is sorted, as a counter is.
    if (clean[:, 1:] > clean[:, :-1]).all() and np.mean(clean[1:, 0] < clean[:-1, -1]) > 0.5:
        probability *= math.exp(-math.lgamma(k + 1))
    if binomial_upper(len(clean), count, probability) > luck:
        return None
    if n > k and rows.dtype.kind != "U" and 0 < labels[0] <= max(1, n // 10):
        n = int(labels[-1])
    return f"permutation({n})" if n == k else f"subset({n}, {k})"


def refuse_flat(values: Numbers, name: str, width: int = 0) -> None:
    """The same for rows laid end to end, whose `width` may be unknown.

    Then they are rows only if repeats do come across their edges, unlike those of a cycle.
    """
    if width > 1:
        refuse_arrangements(_cut(values, width), name)
    if width > 1 or values.ndim != 1 or not _are_labels(values):
        return
    distinct = len(np.unique(values))
    if 2 * distinct > len(values):
        return
    for k in sorted({*range(3, min(distinct, WIDEST_FLAT) + 1), max(distinct, 3)}, reverse=True):
        rows = _cut(values, k)
        if not len(rows) or _without_repeats(rows[:256]).mean() < 0.97:
            continue
        if _without_repeats(_cut(values[k // 2 :], k)).sum() < 0.98 * (len(rows) - 1):
            refuse_arrangements(rows, name, FLAT_LUCK)


def _are_labels(values: Numbers) -> bool:
    if values.dtype.kind != "f":
        return True
    return bool((np.abs(values) < np.float64(2**53)).all() and (values == np.floor(values)).all())


def _without_repeats(rows: Numbers) -> Numbers:
    ordered = np.sort(rows, axis=1)
    return (ordered[:, 1:] != ordered[:, :-1]).all(axis=1)


def _cut(values: Numbers, width: int) -> Numbers:
    return values[: len(values) // width * width].reshape(-1, width)
