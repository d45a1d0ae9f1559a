"""How many trials a rejection sampler takes, and whether its draws depend on that."""

import math

import numpy as np

from genval.batteries import chi_square
from genval.batteries.base import Family, Irrelevant, Note, Outcome, Skip, two_tailed
from genval.batteries.chi_square import PER_CELL, cross_table, figure
from genval.batteries.points.tree import TreeCells
from genval.batteries.pvalues import Tails, binomial_lower, binomial_upper
from genval.batteries.registry import record_test
from genval.core.arrays import Counts
from genval.core.source import TrialCounts

MOST_CLASSES = 16
TREE_SAMPLE = 2**16


@record_test("trials-mean", Family.UNIFORMITY, "trials")
def mean_trials(record: TrialCounts) -> Outcome:
    """For rejection: the total of the trials against its exact negative binomial distribution."""
    trials, accepted, prob = record.trials, record.accepted, record.probability
    if prob is None:
        return _against_reference(record.counts, record.reference)
    # The n-th hit comes by trial t if the first t trials hold n hits or more.
    few = binomial_upper(accepted, trials, prob)
    many = binomial_lower(accepted - 1, trials - 1, prob)
    note = (
        f"A draw took {trials / accepted:.6g} trials on average, where the method promises "
        f"{1 / prob:.6g}, give or take {math.sqrt((1 - prob) / accepted) / prob:.2g}."
    )
    return two_tailed(trials / accepted, Tails(few, many), note, samples=accepted)


def _against_reference(seen: Counts, expected: Counts | None) -> Outcome:
    """Where the probability of accepting is not known, the reference's trials stand in for it."""
    if expected is None:
        raise Irrelevant
    pooled = np.concatenate([seen, expected])
    classes = trial_classes(pooled, 2 * PER_CELL)
    fit = chi_square.contingency(cross_table(np.arange(len(pooled)) < len(seen), classes))
    note = (
        f"A draw took {seen.mean():.4g} trials on average, and {expected.mean():.4g} on "
        f"reference noise: {figure(fit)}."
    )
    return Outcome(seen.mean(), fit.upper, note, samples=len(seen))


@record_test("trials-geometric", Family.UNIFORMITY, "trials")
def geometric_trials(record: TrialCounts) -> Outcome:
    """For rejection: chi-square of the trial counts against the geometric distribution.

    An unknown probability is estimated from the counts and no degree of freedom is given up for it,
    which errs on the safe side in the upper tail (Chernoff and Lehmann), the only one used then.
    """
    counts, prob = record.counts, record.probability
    rate = len(counts) / int(counts.sum()) if prob is None else prob
    if rate >= 1:
        raise Skip("Needs trials that can be rejected.")
    edges = _trial_edges(rate, len(counts), PER_CELL)
    beyond = np.exp(np.append(0, edges) * math.log1p(-rate))
    seen = np.bincount(np.searchsorted(edges, counts), minlength=len(beyond))
    try:
        fit = chi_square.unequal_cells(seen, beyond - np.append(beyond[1:], 0), least=5)
    except Skip:
        raise Skip("Needs enough rejected trials to fill two cells.") from None
    fault = "stray far from" if fit.upper < fit.lower else "are too close for chance to"
    rest = f"a geometric distribution of mean {1 / rate:.4g}: {figure(fit)}."
    p_value, tails = (fit.upper, None) if prob is None else (fit.p_value, fit.tails)
    note = Note(f"The trial counts follow {rest}", f"The trial counts {fault} {rest}")
    return Outcome(fit.statistic, p_value, note, samples=len(counts), tails=tails)


@record_test("trials-vs-value", Family.INDEPENDENCE, "trials")
def trials_against_values(record: TrialCounts) -> Outcome:
    """For rejection: a table of the number of trials against the place of the accepted point."""
    counts, points = record.counts[: len(record.points)], record.points
    depth = min(6, max(1, round(math.log2(len(counts) / PER_CELL) / 2) - 1))
    classes = trial_classes(counts, PER_CELL << depth)
    if classes.max() == classes.min():
        raise Skip("Needs more draws that took several trials.")
    points = points.reshape(len(points), -1)
    # Rows are set by the counts alone and columns by the points alone, as the null distribution
    # needs.
    cells = TreeCells(points[:TREE_SAMPLE], depth).of(points)
    fit = chi_square.contingency(cross_table(classes, cells))
    rest = f"the number of trials that it took: {figure(fit)}."
    note = Note(
        f"The accepted value shows no link to {rest}",
        f"The accepted value depends on {rest}",
    )
    return Outcome(fit.statistic, fit.upper, note, samples=len(counts))


def trial_classes(counts: Counts, least: int) -> Counts:
    """A class for each count, such that each holds about `least` of them or more."""
    rate = len(counts) / int(counts.sum())
    return np.searchsorted(_trial_edges(rate, len(counts), least) if rate < 1 else [], counts)


def _trial_edges(rate: float, size: int, least: int) -> Counts:
    """The greatest count of each class but the last: even classes first, then a halving tail."""
    even = min(MOST_CLASSES, max(1, size // least))
    beyond = np.append(np.arange(even - 1, 0, -1) / even, 0.5 ** np.arange(1, 40) / even)
    edges = np.unique(np.ceil(np.log(beyond) / math.log1p(-rate))).astype(np.int64)
    return edges[size * np.exp(edges * math.log1p(-rate)) >= least]
