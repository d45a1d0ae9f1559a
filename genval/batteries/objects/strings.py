"""Strings: how often each symbol occurs, over all and at each position."""

from typing import TYPE_CHECKING

import numpy as np

from genval.batteries import chi_square
from genval.batteries.base import Family, Irrelevant, Note, Outcome, Skip
from genval.batteries.objects.counts import times, worst_cell
from genval.batteries.pvalues import least_of
from genval.batteries.registry import record_test
from genval.core.spec import quoted

if TYPE_CHECKING:
    from genval.mapping.joint.strings import Strings

LEAST_ROWS = 10


@record_test("symbol-counts", Family.UNIFORMITY, "strings")
def symbol_counts(rows: "Strings") -> Outcome:
    """For strings: chi-square on the symbols, and the least likely one as an exact binomial."""
    total, size = int(rows.totals.sum()), rows.levels
    fit = chi_square.equal_cells(rows.totals)
    tails, worst = worst_cell(rows.totals, total, 1 / size)
    p_cell = tails.p_value
    p_value = least_of(min(fit.upper, p_cell), 2)
    seen = f"{quoted(rows.format.symbols[worst])} occurs {times(rows.totals[worst], total / size)}"
    note = Note(
        f"The {size} symbols show no bias: {chi_square.figure(fit)}.",
        f"The symbols are not equally likely: {seen if p_cell < 0.05 else chi_square.figure(fit)}.",
    )
    return Outcome(fit.statistic, p_value, note, samples=total, df=fit.df)


@record_test("symbol-positions", Family.UNIFORMITY, "strings")
def symbol_positions(rows: "Strings") -> Outcome:
    """For strings: the same at each position, of which the worst is reported."""
    if rows.longest < 2:
        raise Irrelevant
    found = []
    for place, (counts, symbols) in rows.by_position(LEAST_ROWS).items():
        fit = chi_square.equal_cells(counts)
        tails, worst = worst_cell(counts, int(counts.sum()), 1 / len(counts))
        p_cell = tails.p_value
        rank = (min(fit.upper, p_cell), -fit.statistic / fit.df)
        found.append((rank, place, fit, counts, p_cell < 0.05, worst, quoted(symbols[worst])))
    if not found:
        raise Skip.needs(LEAST_ROWS, "rows")
    (least, _), place, fit, counts, singled, worst, symbol = min(found, key=lambda each: each[:2])
    p_value, total = least_of(least, 2 * len(found)), int(counts.sum())
    missing = len(counts) - np.count_nonzero(counts)
    if counts[worst] == total:
        fault = f"Position {place + 1} always holds {symbol}."
    elif missing > 1 and total > 12 * len(counts):
        fault = f"Position {place + 1} never holds {missing} of the {len(counts)} symbols."
    else:
        seen = f"it holds {symbol} {times(counts[worst], total / len(counts))}"
        fault = f"Position {place + 1} is biased: {seen if singled else chi_square.figure(fit)}."
    usual = f"At each of {len(found)} positions, no bias is seen in the symbols."
    return Outcome(fit.statistic, p_value, Note(usual, fault), "", rows.count, df=fit.df)
