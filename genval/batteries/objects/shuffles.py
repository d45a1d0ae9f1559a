"""Shuffles: where each item lands, and the patterns that biased shuffles leave."""

from functools import lru_cache
from typing import TYPE_CHECKING

import numpy as np
from scipy import special

from genval.batteries import chi_square
from genval.batteries.base import Family, Irrelevant, Note, Outcome, Skip, two_tailed
from genval.batteries.objects.counts import histogram_fit, tied_cells, worst_cell
from genval.batteries.pvalues import binomial_tails, binomial_upper, least_of
from genval.batteries.registry import record_test
from genval.core.arrays import Floats, Numbers
from genval.core.text import amount

if TYPE_CHECKING:
    from genval.mapping.joint.arrangements import Arrangements

GROUPS = 64  # of items and of positions, for chi-square and for the plot
LEAST_ROWS = 10

# In the order of a coder's histograms. Each is worded against the labels' order, then the last row.
_PATTERNS = {
    "fixed-points": (
        "items in their sorted position",
        "items that stay where the last row had them",
    ),
    "cycles": ("cycles", "cycles in the move from one row to the next"),
    "rising-sequences": ("rising sequences", "rising sequences, by the last row's order,"),
    "descents": ("items smaller than the one before", "descents, by the last row's order,"),
    "neighbours": ("items followed by the next label", "neighbours kept from the last row"),
}


@record_test("item-positions", Family.UNIFORMITY, "positions")
def item_positions(rows: "Arrangements") -> Outcome:
    """For shuffles: whether each item is equally likely at each position.

    Pearson's statistic on the table, times (n - 1) / n, is chi-square. The least likely single cell
    is tested too, as an exact binomial.
    """
    if rows.count < LEAST_ROWS:
        raise Skip.needs(LEAST_ROWS, "rows")
    counts, expected = grouped_positions(rows)
    df = (counts.shape[0] - 1) * (counts.shape[1] - (rows.k == rows.n))
    fit = tied_cells(counts, expected, 1 - 1 / rows.n, df)
    p_value, seen = fit.upper, chi_square.figure(fit)
    if len(rows.positions) == rows.n:
        tails, cell = worst_cell(rows.positions, rows.count, 1 / rows.n)
        p_cell = tails.p_value
        p_value, (item, place) = least_of(min(p_value, p_cell), 2), divmod(cell, rows.k)
        most = int(rows.positions.max())
        if binomial_upper(most, rows.count, 1 / rows.n) < max(p_cell, 1e-12):
            # Of two clear faults, an excess is the easier to picture.
            item, place = divmod(int(rows.positions.argmax()), rows.k)
        if p_cell < 0.05:
            seen = (
                f"item {rows.labels.name(item)} is at position {place + 1} in "
                f"{rows.positions[item, place]:,} of {rows.count:,} rows, against "
                f"{amount(rows.count / rows.n)} expected"
            )
    usual = f"No item is seen to favour a position: {chi_square.figure(fit)}."
    fault = f"Items favour some positions: {seen}."
    return Outcome(fit.statistic, p_value, Note(usual, fault), samples=rows.count, df=fit.df)


@record_test("shuffle-patterns", Family.UNIFORMITY, "shuffles")
def shuffle_patterns(rows: "Arrangements") -> list[Outcome]:
    """For shuffles: fixed points, cycles, rising sequences, descents, neighbours and parity."""
    return _patterns(rows, 0)


@record_test("shuffle-steps", Family.INDEPENDENCE, "shuffles")
def shuffle_steps(rows: "Arrangements") -> list[Outcome]:
    """For shuffles: the same patterns, in the move from each shuffle to the next."""
    return _patterns(rows, 1)


def grouped_positions(rows: "Arrangements") -> tuple[Numbers, Floats]:
    """The table of items and positions with at most GROUPS on a side, and what it should hold."""
    counts, shares = rows.positions, []
    for axis, total in enumerate((rows.n, rows.k)):
        cells = counts.shape[axis]
        starts = np.unique(np.arange(GROUPS) * cells // GROUPS)
        counts = np.add.reduceat(counts, starts, axis=axis)
        shares.append(np.diff(-(-starts * total // cells), append=total))
    return counts, np.outer(*shares) * (rows.count / rows.n)


@lru_cache(maxsize=2)
def pattern_probs(n: int) -> dict[str, Floats]:
    """The exact distribution of each pattern, on 0 to n, in a uniform permutation of n."""
    k = np.arange(n + 1)
    inverse_factorials = np.exp(-special.gammaln(k + 1))
    deranged = np.cumsum((-1.0) ** k * inverse_factorials)
    cycles, eulerian = np.eye(1, n + 1, 1)[0], np.eye(1, n + 1)[0]
    for m in range(2, n + 1):
        cycles = (cycles * (m - 1) + np.roll(cycles, 1)) / m
        eulerian = (eulerian * (k + 1) + np.roll(eulerian, 1) * (m - k)) / m
    unbroken = (k * deranged + np.append(0, deranged[:-1])) / n
    return {
        "fixed-points": inverse_factorials * deranged[::-1],
        "cycles": cycles,
        "rising-sequences": np.roll(eulerian, 1),
        "descents": eulerian,
        "neighbours": inverse_factorials * unbroken[::-1],
    }


def _patterns(rows: "Arrangements", against: int) -> list[Outcome]:
    if not rows.patterns.size:
        raise Irrelevant
    histograms = rows.patterns[against]
    if (total := int(histograms[0].sum())) < 4 * LEAST_ROWS:
        raise Skip.needs(4 * LEAST_ROWS + against, "rows")
    outcomes = [
        histogram_fit(counts, pattern_probs(rows.n)[name], words[against], name)
        for (name, words), counts in zip(_PATTERNS.items(), histograms, strict=True)
        if rows.n > 2
    ]
    odd = int(histograms[1][(rows.n + 1) % 2 :: 2].sum())
    what = "moves from one row to the next" if against else "shuffles"
    note = f"{odd:,} of {total:,} {what} are odd permutations, where half should be."
    return [*outcomes, two_tailed(odd, binomial_tails(odd, total, 0.5), note, "parity", total)]
