"""Tests of many draws at once: whole prefixes, later sequences, and neighbouring rows.

A sequence of draws is a subinterval of [0, 1) as long as its probability. A random point of that
subinterval, its code, is exactly uniform if the draws are independent and follow their
distributions, and its leading bits speak for the earliest draws.
"""

import math
from collections.abc import Iterator
from decimal import Decimal, localcontext

import numpy as np

from genval.batteries import chi_square
from genval.batteries.base import Family, Note, Outcome, Skip
from genval.batteries.pvalues import REMARKABLE, least_of
from genval.batteries.resimulation.positions import (
    coarse_labels,
    cross_tables,
    rough_p_values,
    worst_table,
)
from genval.batteries.resimulation.rows import Rows, rows_test
from genval.core.arrays import Floats

SCALES = range(4, 41, 4)
LEAST_PER_CELL = 8
END_POSITIONS = 4


@rows_test("prefixes", Family.INDEPENDENCE)
def prefixes(rows: Rows) -> Outcome:
    """Whether whole sequences from a row's first draw on occur as often as they should."""
    return _uniform_codes(rows, {0: rows.codes[0]})


@rows_test("later-stretches", Family.INDEPENDENCE)
def later_sequences(rows: Rows) -> Outcome:
    """Whether whole sequences from a row's later draws on occur as often as they should."""
    return _uniform_codes(rows, {start: code for start, code in rows.codes.items() if start})


def _uniform_codes(rows: Rows, by_start: dict[int, Floats]) -> Outcome:
    """Uniformity of these codes at every scale: chi-square where cells are full, else repeats."""
    if not by_start:
        raise Skip("Needs four draws from each uniform.")
    found = [
        (p_value, start, bits, statistic)
        for start, code in by_start.items()
        for bits, p_value, statistic in _at_each_scale(np.sort(code), rows.allowance)
    ]
    least, _, _, statistic = min(found)
    p_value = least_of(least, len(found))
    where = "from the first draw" if 0 in by_start else "from a later draw"
    usual = f"Whole sequences {where} on occur as often as independent ones would."
    start, bits = min((s, b) for p, s, b, _ in found if p == least or p * len(found) < REMARKABLE)
    end = _reach(rows, start, bits)
    span = f"draws {start + 1} to {end}" if end > start + 1 else f"draw {end}"
    fault = f"Some sequences of {span} occur too often, and others too seldom."
    return Outcome(statistic, p_value, Note(usual, fault))


@rows_test("across-uniforms", Family.INDEPENDENCE)
def across(rows: Rows) -> Outcome:
    """Independence of neighbouring rows: of their end draws, and of 2 or 3 whole rows at once."""
    code, found = rows.codes[0], []
    for width in (2, 3):
        tuples = code[: len(code) - len(code) % width].reshape(-1, width)
        most = min(15, int(math.log2(len(tuples) / 2))) // width
        for bits in sorted({min(2, most), most}):
            digits = (tuples * 2**bits).astype(np.int64)
            first, rest = digits[:, 0], digits[:, 1:] @ (1 << bits * np.arange(width - 1))
            table = np.bincount((rest << bits) + first, minlength=1 << bits * width)
            seen = chi_square.contingency(table.reshape(-1, 1 << bits))
            found.append((seen.upper, f"{width} neighbouring uniforms", seen.statistic))
    ends = {*range(rows.depth)[:END_POSITIONS], *range(rows.depth)[-END_POSITIONS:]}
    positions = sorted(ends)
    classes, size = coarse_labels(rows, positions)
    even = rows.count - rows.count % 2
    tables = cross_tables(classes[:, :even:2], classes[:, 1:even:2], size).reshape(-1, size, size)
    try:
        index, p_value, statistic = worst_table(tables, rough_p_values(tables), rows.allowance)
        earlier, later = (positions[place] + 1 for place in divmod(index, len(positions)))
        found.append(
            (p_value, f"one uniform (draw {earlier}) and the next (draw {later})", statistic)
        )
    except Skip:
        pass  # The codes still vary.
    least, what, statistic = min(found)
    p_value = least_of(least, len(found))
    usual = "The draws from neighbouring uniforms look independent."
    fault = f"The draws from {what} depend on each other."
    return Outcome(statistic, p_value, Note(usual, fault))


def repeats_upper(repeats: int, count: int, cells: int) -> float:
    """An upper bound on P(at least this many of `count` uniform points land in a used cell).

    The number of empty cells is a sum of independent Bernoulli variables (Vatutin and Mikhailov),
    so Bennett's inequality holds with its exact mean and variance.
    """
    with localcontext(prec=80):
        empty = cells * (1 - Decimal(1) / cells) ** count
        both = cells * (cells - 1) * (1 - Decimal(2) / cells) ** count
        variance = float(both + empty - empty**2)
        excess = float(repeats - (count - cells + empty))
    if excess <= 0:
        return 1.0
    return math.exp(excess - (variance + excess) * math.log1p(excess / variance))


def _at_each_scale(ordered: Floats, allowance: int) -> Iterator[tuple[int, float, float]]:
    count = len(ordered)
    for bits in SCALES:
        if count >= LEAST_PER_CELL << bits:
            edges = np.searchsorted(ordered, np.linspace(0, 1, (1 << bits) + 1))
            seen = chi_square.equal_cells(np.diff(edges))
            yield bits, seen.upper, seen.statistic
        else:
            cells = np.floor(ordered * 2.0**bits)
            repeats = int(np.count_nonzero(cells[1:] == cells[:-1]))
            yield bits, repeats_upper(repeats - allowance, count, 1 << bits), repeats


def _reach(rows: Rows, start: int, bits: int) -> int:
    """The last draw that typically shows in this many leading bits of a code."""
    spent = 0.0
    for position in range(start, rows.depth):
        probs = rows.probs(position)
        spent -= float(probs[probs > 0] @ np.log2(probs[probs > 0]))
        if spent >= bits:
            return position + 1
    return rows.depth
