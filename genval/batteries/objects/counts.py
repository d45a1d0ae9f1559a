"""What the tests of shuffles, subsets and strings do with their counts."""

import numpy as np
from scipy import special

from genval.batteries import chi_square
from genval.batteries.base import Note, Outcome
from genval.batteries.pvalues import Tails, binomial_tails
from genval.core.arrays import Counts, Floats, Numbers
from genval.core.text import amount


def tied_cells(
    counts: Numbers, expected: Numbers, scale: float, freedom: int
) -> chi_square.ChiSquare:
    """Pearson's statistic times `scale`, for counts of draws without replacement.

    Read `upper` only.
    """
    statistic = scale * float((np.square(counts - expected) / expected).sum())
    return chi_square.dependent_cells(statistic, float(np.min(expected)), counts.size, freedom)


def worst_cell(counts: Counts, trials: int, chance: float) -> tuple[Tails, int]:
    """Of binomial counts, the exact tails of the least likely among them all, and its index."""
    flat = counts.ravel()
    ends = (int(flat.argmin()), int(flat.argmax()))
    logs = [_log_chance(int(flat[end]), trials, chance) for end in ends]
    index = ends[int(np.argmin(logs))]
    tails = [binomial_tails(int(flat[end]), trials, chance) for end in ends]
    return min(tails, key=lambda each: each.p_value).among(len(flat)), index


def histogram_fit(counts: Counts, chances: Floats, what: str, variant: str = "") -> Outcome:
    """A statistic of each row against its exact distribution. `what` is plural: "cycles"."""
    fit = chi_square.unequal_cells(counts, np.maximum(chances, 1e-300), least=5)
    values, total = np.arange(len(counts)), int(counts.sum())
    seen, expected = values @ counts / total, values @ chances

    def fault() -> str:
        if np.count_nonzero(counts) == 1:
            return f"The number of {what} is always {seen:,.0f}; it should average {expected:.4g}."
        variance = np.square(values - expected) @ chances
        if (seen - expected) ** 2 * total / variance > 0.3 * fit.statistic:
            return f"The number of {what} averages {seen:.4g}, where {expected:.4g} is expected."
        excess = counts - total * chances
        worst = int(np.argmax(np.square(excess) / np.maximum(total * chances, 1)))
        return (
            f"The number of {what} is {worst} in {counts[worst]:,} of {total:,} rows, "
            f"against {amount(total * chances[worst])} expected."
        )

    usual = f"The number of {what} is distributed as it should be: it averages {seen:.4g}."
    note = Note(usual, fault)
    return Outcome(fit.statistic, fit.upper, note, variant, total, df=fit.freedom)


def times(count: int, expected: float) -> str:
    """ "4,012 times, against 3,846 expected"."""
    seen = "once" if count == 1 else f"{count:,} times"
    return f"{seen}, against {amount(expected)} expected"


def _log_chance(hits: int, trials: int, chance: float) -> float:
    """The Chernoff exponent, which still ranks counts whose p-values have underflowed."""
    share = hits / trials
    return -trials * float(
        special.rel_entr(share, chance) + special.rel_entr(1 - share, 1 - chance)
    )
