"""What the tests of shuffles, subsets and strings do with their counts."""

import numpy as np
from scipy import special

from genval.batteries import chi_square
from genval.batteries.base import Note, Outcome
from genval.batteries.pvalues import Tails, binomial_tails
from genval.core.arrays import Counts, Floats, Numbers
from genval.core.text import amount


def tied_cells(counts: Numbers, expected: Numbers, scale: float, df: int) -> chi_square.ChiSquare:
    """Pearson's statistic times `scale`, for counts of draws without replacement.

    Read `upper` only.
    """
    statistic = scale * float((np.square(counts - expected) / expected).sum())
    return chi_square.dependent_cells(statistic, float(np.min(expected)), counts.size, df)


def worst_cell(counts: Counts, trials: int, probability: float) -> tuple[Tails, int]:
    """Of binomial counts, the exact tails of the least likely among them all, and its index."""
    flat = counts.ravel()
    ends = (int(flat.argmin()), int(flat.argmax()))
    logs = [_log_prob(int(flat[end]), trials, probability) for end in ends]
    index = ends[int(np.argmin(logs))]
    tails = [binomial_tails(int(flat[end]), trials, probability) for end in ends]
    return min(tails, key=lambda each: each.p_value).among(len(flat)), index


def histogram_fit(counts: Counts, probs: Floats, what: str, variant: str = "") -> Outcome:
    """A statistic of each row against its exact distribution. `what` is plural: "cycles"."""
    fit = chi_square.unequal_cells(counts, np.maximum(probs, 1e-300), least=5)
    values, total = np.arange(len(counts)), int(counts.sum())
    seen, expected = values @ counts / total, values @ probs

    def fault() -> str:
        if np.count_nonzero(counts) == 1:
            return f"The number of {what} is always {seen:,.0f}; it should average {expected:.4g}."
        variance = np.square(values - expected) @ probs
        if (seen - expected) ** 2 * total / variance > 0.3 * fit.statistic:
            return f"The number of {what} averages {seen:.4g}, where {expected:.4g} is expected."
        excess = counts - total * probs
        worst = int(np.argmax(np.square(excess) / np.maximum(total * probs, 1)))
        return (
            f"The number of {what} is {worst} in {counts[worst]:,} of {total:,} rows, "
            f"against {amount(total * probs[worst])} expected."
        )

    usual = f"The number of {what} shows no departure: it averages {seen:.4g}."
    note = Note(usual, fault)
    return Outcome(fit.statistic, fit.upper, note, variant, total, df=fit.df)


def times(count: int, expected: float) -> str:
    """ "4,012 times, against 3,846 expected"."""
    seen = "once" if count == 1 else f"{count:,} times"
    return f"{seen}, against {amount(expected)} expected"


def _log_prob(hits: int, trials: int, probability: float) -> float:
    """The Chernoff exponent, which still ranks counts whose p-values have underflowed."""
    share = hits / trials
    return -trials * float(
        special.rel_entr(share, probability) + special.rel_entr(1 - share, 1 - probability)
    )
