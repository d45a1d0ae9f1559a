"""Subsets: how often each item and each pair is drawn, and what one draw shares with the last."""

import math
from typing import TYPE_CHECKING

import numpy as np
from scipy import special

from genval.batteries import chi_square
from genval.batteries.base import Family, Irrelevant, Note, Outcome, two_tailed
from genval.batteries.objects.counts import histogram_fit, tied_cells, times, worst_cell
from genval.batteries.pvalues import least_of
from genval.batteries.registry import record_test
from genval.core.arrays import Floats

if TYPE_CHECKING:
    from genval.mapping.joint.arrangements import Arrangements


@record_test("item-counts", Family.UNIFORMITY, "subsets")
def item_counts(rows: "Arrangements") -> Outcome:
    """For subsets: whether each item is drawn equally often.

    Three looks share the p-value: chi-square, the least likely item as an exact binomial, and the
    best split into first and last items, by Hoeffding's bound for draws without replacement.
    """
    if not rows.items.size:
        raise Irrelevant
    n, k, mean = rows.n, rows.k, rows.count * rows.k / rows.n
    fit = item_fit(rows, np.full(n, k / n))
    tails, item = worst_cell(rows.items, rows.count, k / n)
    p_item = tails.p_value
    p_split, split = _best_split(rows)
    p_value = least_of(min(fit.upper, p_item, p_split), 3)

    def fault() -> str:
        name, start = rows.labels.name, "The items are not drawn equally often"
        group = np.arange(split) if 2 * split <= n else np.arange(split, n)
        excess = rows.items - mean
        if p_split < 0.05 and excess[group].sum() ** 2 / len(group) > excess[item] ** 2:
            seen = times(int(rows.items[group].sum()), mean * len(group))
            return f"{start}: items {name(group[0])} to {name(group[-1])} are drawn {seen}."
        if p_item < 0.05:
            return f"{start}: item {name(item)} is drawn {times(int(rows.items[item]), mean)}."
        return f"{start}: {chi_square.figure(fit)}."

    note = Note(f"Each item is drawn equally often: {chi_square.figure(fit)}.", fault)
    return Outcome(fit.statistic, p_value, note, samples=rows.count, df=fit.df)


@record_test("item-pairs", Family.UNIFORMITY, "subsets")
def item_pairs(rows: "Arrangements") -> list[Outcome]:
    """For subsets: the least likely pair of items, and how many items are consecutive."""
    n, k, outcomes = rows.n, rows.k, []
    if rows.pairs.size:
        first, second = np.triu_indices(n, 1)
        counts, probability = rows.pairs[first, second], k * (k - 1) / (n * (n - 1))
        tails, pair = worst_cell(counts, rows.count, probability)
        named = f"{rows.labels.name(first[pair])} and {rows.labels.name(second[pair])}"
        seen = f"{named} are drawn together {times(int(counts[pair]), rows.count * probability)}"
        note = Note(f"No pair is drawn too often or too seldom: {seen}.", f"Items {seen}.")
        outcomes.append(two_tailed(counts[pair], tails, note, "worst", rows.count))
    # k items form k - j runs, in C(k - 1, j) C(n - k + 1, k - j) ways: a hypergeometric count.
    probs = np.append(hypergeometric(n, k - 1, k), 0)
    if rows.count * (1 - probs.max()) >= 10:
        what = "items that follow another of their row in label order"
        outcomes.append(histogram_fit(rows.adjacent, probs, what, "consecutive"))
    return outcomes


@record_test("subset-overlap", Family.INDEPENDENCE, "subsets")
def subset_overlap(rows: "Arrangements") -> Outcome:
    """For subsets: how many items each shares with the one before, which is hypergeometric."""
    probs = hypergeometric(rows.n, rows.k, rows.k)
    return histogram_fit(rows.shared, probs, "items shared with the last row")


def item_fit(rows: "Arrangements", probs: Floats) -> chi_square.ChiSquare:
    """Chi-square for items drawn with these probabilities; of those left out, if they are fewer."""
    n, counts, k = rows.n, rows.items, rows.k
    if 2 * k > n:
        counts, probs, k = rows.count - counts, 1 - probs, n - k
    return tied_cells(counts, np.maximum(rows.count * probs, 1e-3), (n - 1) / (n - k), n - 1)


def hypergeometric(n: int, marked: int, drawn: int) -> Floats:
    """The distribution, on 0 to `marked`, of the marked items among `drawn` of n."""
    least = max(0, marked + drawn - n)
    j = np.arange(least, marked, dtype=np.float64)
    ratios = (marked - j) * (drawn - j) / ((j + 1) * (n - marked - drawn + j + 1))
    return np.pad(special.softmax(np.append(0, np.cumsum(np.log(ratios)))), (least, 0))


def _best_split(rows: "Arrangements") -> tuple[float, int]:
    """The p-value of the least likely count of the first s items, and s."""
    total, sizes = rows.count * rows.k, np.arange(1, rows.n)
    seen, fair = np.cumsum(rows.items)[:-1] / total, sizes / rows.n
    exponents = total * (special.rel_entr(seen, fair) + special.rel_entr(1 - seen, 1 - fair))
    best = int(np.argmax(exponents))
    return least_of(math.exp(-exponents[best]), 2 * len(sizes)), best + 1
