"""Tests of single positions and of pairs of them: fit, independence, and the U left over.

Each test looks in many places and multiplies its least p-value by their number. Within the
tolerance a correct sample may hold a few rows that ideal draws would not, so the count that is most
in excess is first lowered by that `allowance`.
"""

import numpy as np
from scipy import special

from genval.batteries import chi_square
from genval.batteries.base import Family, Note, Outcome, Skip
from genval.batteries.pvalues import REMARKABLE, binomial_upper, least_of
from genval.batteries.resimulation.rows import Rows, rows_test
from genval.core.arrays import Floats, Numbers, Words
from genval.core.jit import kernel, popcount

MAX_CLASSES = 8
MAX_INDICATORS = 256
# Tables are ranked by the G statistic, and this many of the worst get a far-tail p-value.
CLOSELY_EXAMINED = 6
LEFTOVER_BINS = 16
LEAST_PER_BIN = 5


def dependence(rows: Rows) -> Floats:
    """A rough p-value for each two positions, and on the diagonal for the fit at each."""
    classes, width = coarse_labels(rows, list(range(rows.depth)))
    p_values = rough_p_values(cross_tables(classes, classes, width))
    fits = _fits(rows, 0)
    np.fill_diagonal(p_values, [fits.get(place, (1.0, 0))[0] for place in range(rows.depth)])
    return p_values


@rows_test("position-fit", Family.UNIFORMITY)
def fit(rows: Rows) -> Outcome:
    """Chi-square of the outcomes at each position against its distribution."""
    found = _fits(rows, rows.allowance)
    if not found:
        raise Skip("The outcome is certain, so there is nothing to count.")
    least, statistic = min(found.values())
    p_value = least_of(least, len(found))
    odd = [place for place, (p, _) in found.items() if p == least or p * len(found) < REMARKABLE]
    same = np.ptp(rows.labels[odd[0]]) == 0
    what = "is always the same" if same else "does not follow the distribution"
    usual = f"No departure is seen at {_each(len(found), 'position')}."
    fault = f"Draw {odd[0] + 1} {what}{_more(len(odd) - 1, 'later position')}."
    return Outcome(statistic, p_value, Note(usual, fault))


def _fits(rows: Rows, allowance: int) -> dict[int, tuple[float, float]]:
    """The p-value and the statistic at each position that has a choice of outcomes."""
    found: dict[int, tuple[float, float]] = {}
    for position, labels in enumerate(rows.labels):
        probs = rows.probs(position)
        counts = np.bincount(labels, minlength=len(probs))
        counts, probs = counts[probs > 0], probs[probs > 0]
        if len(probs) < 2:
            continue
        order = np.argsort(probs, kind="stable")
        counts, probs = counts[order], probs[order]
        if rows.count * probs[:-1].sum() < 2:
            # Pooling would leave one cell, so the rare outcomes are counted together.
            rare = max(0, int(counts[:-1].sum()) - allowance)
            found[position] = (binomial_upper(rare, rows.count, probs[:-1].sum()), rare)
            continue
        seen = chi_square.unequal_cells(counts, probs)
        upper = seen.upper
        if upper < 0.5 and allowance:
            fewer = _excused(counts, rows.count * probs, allowance)
            upper = max(upper, chi_square.unequal_cells(fewer, probs).upper)
        found[position] = (min(1.0, 2 * min(seen.lower, upper)), seen.statistic)
    return found


@rows_test("position-pairs", Family.INDEPENDENCE)
def pairs(rows: Rows) -> Outcome:
    """Independence of the draws at each two positions, given how often each outcome came."""
    if rows.depth < 2:
        raise Skip("Needs two draws from each uniform.")
    classes, width = coarse_labels(rows, list(range(rows.depth)))
    tables = cross_tables(classes, classes, width)
    rough = rough_p_values(tables)
    first, second = np.triu_indices(rows.depth, 1)
    place, p_value, statistic = worst_table(
        tables[first, second], rough[first, second], rows.allowance
    )
    usual = f"The two draws look independent at {_each(len(first), 'pair')} of positions."
    more = _more(int(np.sum(rough[first, second] * len(first) < 1e-6)) - 1, "other pair")
    fault = f"Draw {second[place] + 1} depends on draw {first[place] + 1}{more}."
    return Outcome(statistic, p_value, Note(usual, fault))


@rows_test("leftover-uniformity", Family.UNIFORMITY)
def leftovers(rows: Rows) -> Outcome:
    """Uniformity of each U' that drives a draw, given the outcome, until its grid could show."""
    if rows.leftovers is None:
        raise Skip("Needs a function that returns (draw, next u).")
    if rows.depth + rows.last_is_used < 2:
        raise Skip("Needs two draws from each uniform.")
    classes, width = coarse_labels(rows, list(range(rows.depth)))
    found = []
    for position, grain in enumerate(rows.coarseness[: rows.depth - 1 + rows.last_is_used]):
        left = rows.leftovers[position]
        kept = ~np.isnan(left)
        bins = np.minimum(left[kept] * LEFTOVER_BINS, LEFTOVER_BINS - 1).astype(np.int64)
        bins += classes[position][kept].astype(np.int64) * LEFTOVER_BINS
        for counts in np.bincount(bins, minlength=width * LEFTOVER_BINS).reshape(width, -1):
            total = int(counts.sum())
            # The most that the grid of a correct U' could add to the mean of chi-square.
            bias = (LEFTOVER_BINS * grain * rows.count) ** 2 / max(total, 1)
            if total >= LEAST_PER_BIN * LEFTOVER_BINS and bias <= 0.01:
                seen = chi_square.equal_cells(counts)
                found.append((seen.p_value, position + 1, seen.statistic))
    if not found:
        raise Skip("No U' is left over, or it is too coarse or too rare to test.")
    least, _, statistic = min(found)
    p_value, last = least_of(least, len(found)), max(position for _, position, _ in found)
    first = min(position for p, position, _ in found if p == least or p * len(found) < REMARKABLE)
    usual = f"U' is uniform whatever the outcome, as far as draw {last}."
    fault = f"After draw {first}, U' is not uniform given the outcome."
    return Outcome(statistic, p_value, Note(usual, fault))


def coarse_labels(rows: Rows, positions: list[int]) -> tuple[Numbers, int]:
    """The cells at these positions merged into a few classes of like probability, and how many."""
    limit = max(2, min(MAX_CLASSES, MAX_INDICATORS // len(positions) + 1))
    merged = [_classes(cells.probs, limit) for cells in rows.cells]
    classes = np.array([merged[place % len(merged)][rows.labels[place]] for place in positions])
    return classes, max(2, *(int(each.max()) + 1 for each in merged))


def cross_tables(left: Numbers, right: Numbers, width: int) -> Floats:
    """The contingency table of each line of `left` with each line of `right`."""
    tables = np.empty((len(left), len(right), width, width))
    _count_common(_members(left, width), _members(right, width), tables)
    return tables


def rough_p_values(tables: Floats) -> Floats:
    """The chi-square approximation for each table's G statistic."""
    across, down = tables.sum(axis=-1), tables.sum(axis=-2)
    parts = [special.xlogy(c, c) for c in (tables, across, down, across.sum(axis=-1))]
    statistic = 2 * (parts[0].sum(axis=(-1, -2)) - parts[1].sum(-1) - parts[2].sum(-1) + parts[3])
    df = ((across > 0).sum(axis=-1) - 1) * ((down > 0).sum(axis=-1) - 1)
    return special.chdtrc(np.maximum(df, 1), np.maximum(statistic, 0))


def worst_table(tables: Floats, rough: Floats, allowance: int) -> tuple[int, float, float]:
    """The index of the most dependent table, the p-value of the search, and its chi-square."""
    if not np.any(((tables.sum(axis=1) > 0).sum(1) > 1) & ((tables.sum(axis=2) > 0).sum(1) > 1)):
        raise Skip("The draws vary too little for dependence to show.")
    found = []
    for index in np.argsort(rough, kind="stable")[:CLOSELY_EXAMINED].tolist():
        table = tables[index]
        expected = np.outer(table.sum(axis=1), table.sum(axis=0)) / table.sum()
        seen = chi_square.contingency(table)
        excused = chi_square.contingency(_excused(table, expected, allowance))
        found.append((max(seen.upper, excused.upper), index, seen.statistic))
    p_value, index, statistic = min(found)
    return index, least_of(p_value, len(tables)), statistic


def _members(classes: Numbers, width: int) -> Words:
    """For each line and each class, a bit for each row: whether it is in that class."""
    packed = np.zeros((len(classes), width, -(-classes.shape[1] // 64) * 8), np.uint8)
    for label in range(width):
        bits = np.packbits(classes == label, axis=1)
        packed[:, label, : bits.shape[1]] = bits
    return packed.view(np.uint64)


@kernel
def _count_common(left: Words, right: Words, tables: Floats) -> None:
    for i, j, a, b in np.ndindex(tables.shape):
        first, second, common = left[i, a], right[j, b], 0
        for word in range(len(first)):
            common += popcount(first[word] & second[word])
        tables[i, j, a, b] = common


def _excused(counts: Numbers, expected: Floats, allowance: int) -> Numbers:
    excess = counts - expected
    worst = np.argmax(excess / np.sqrt(expected + 1e-300))
    fewer = counts.copy()
    fewer.flat[worst] -= min(allowance, int(excess.flat[worst]))
    return fewer


def _classes(probs: Floats, limit: int) -> Numbers:
    """A class for each cell: its own if there is room, else by the middle of its interval."""
    if len(probs) <= limit:
        return np.arange(len(probs), dtype=np.int8)
    middles = np.cumsum(probs) - probs / 2
    classes = np.minimum(middles * limit, limit - 1).astype(np.int8)
    if probs.max() > 0.5:
        # A cell this wide must not share its class with all the others.
        classes = np.where(classes == classes[probs.argmax()], (classes + 1) % limit, classes)
        classes[probs.argmax()] = (classes[probs.argmax()] - 1) % limit
    return classes.astype(np.int8)


def _each(count: int, thing: str) -> str:
    return f"the one {thing}" if count == 1 else f"each of {count:,} {thing}s"


def _more(count: int, thing: str) -> str:
    return f", and {count:,} {thing}{'s are' if count > 1 else ' is'} off too" if count > 0 else ""
