"""Pearson's chi-square, with p-values that hold in both far tails, however small the cells.

The chi-square distribution alone understates the upper tail, because a small count can overshoot
further than a normal one, and the lower tail, because counts are whole numbers. Two cells get the
exact distribution. Otherwise the upper tail is that of a sum over independent Poisson cells, and
both tails are moved by the grain of the statistic. `benchmarks/chi_square_tails.py` holds them to
exact distributions.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from genval.batteries.base import Note, Outcome, Skip, two_tailed
from genval.batteries.pvalues import Tails, binomial_lower, binomial_upper
from genval.batteries.saddlepoint import sum_upper_tail
from genval.core.arrays import Counts, Floats, Numbers
from genval.results.plots import Plot

PER_CELL = 20  # the least that a cell of a contingency table should expect
_DEEPEST = 700.0  # exp(-700) is near the least double


@dataclass(frozen=True)
class ChiSquare:
    """Pearson's statistic, its degrees of freedom, P(X2 <= statistic) and P(X2 >= statistic)."""

    statistic: float
    df: int
    lower: float
    upper: float

    @property
    def p_value(self) -> float:
        """Both tails: a fit that is too good is a failure too."""
        return self.tails.p_value

    @property
    def tails(self) -> Tails:
        """The two, as one record."""
        return Tails(self.lower, self.upper)

    def outcome(
        self,
        subject: str,
        variant: str = "",
        samples: int | None = None,
        evidence: Callable[[], Plot] | None = None,
    ) -> Outcome:
        """The two-sided outcome. `subject` is plural: "The counts of pairs in 64 cells"."""
        fault = "stray far from the expected ones"
        if self.lower < self.upper:
            fault = "are too close to the expected ones for chance"
        figure = f"{self.statistic:,.{1 if self.statistic < 1000 else 0}f}"
        rest = f"chi-square is {figure}, against {self.df:,} on average."
        usual = f"{subject} fit the expected ones within chance: {rest}"
        note = Note(usual, f"{subject} {fault}: {rest}")
        outcome = two_tailed(self.statistic, self.tails, note, variant, samples, evidence, self.df)
        return outcome.showing("too-even") if self.upper > 0.5 else outcome


def equal_cells(counts: ArrayLike) -> ChiSquare:
    """The fit of counts to equally likely cells. Most cells may be empty."""
    seen = np.asarray(counts, dtype=np.float64).ravel()
    cells, total = len(seen), seen.sum()
    if cells < 2 or total < 2:
        raise Skip("Needs enough values to fill two cells.")
    if cells == 2:
        return _two_cells(int(seen[0]), int(total), 0.5)
    mean = total / cells
    statistic = float(np.square(seen - mean).sum() / mean)
    return _tails(statistic, np.array([mean]), np.array([float(cells)]), np.array([cells - 1.0]))


def unequal_cells(counts: ArrayLike, probs: ArrayLike, least: float = 1.0) -> ChiSquare:
    """The fit of counts to cells with these probabilities, pooled until each expects `least` (>=
    1).

    A count in a cell of probability 0 gives p = 0. Raises Skip if pooling leaves a single cell.
    """
    seen = np.asarray(counts, dtype=np.float64).ravel()
    shares = np.asarray(probs, dtype=np.float64).ravel()
    if seen[shares <= 0].any():
        return ChiSquare(math.inf, max(1, int(np.count_nonzero(shares)) - 1), 1.0, 0.0)
    seen, shares = pool(seen, shares / shares.sum(), max(least, 1.0))
    if len(seen) < 2:
        raise Skip("Needs enough values to fill two cells.")
    total = seen.sum()
    if len(seen) == 2:
        rarer = int(np.argmin(shares))
        return _two_cells(int(seen[rarer]), int(total), float(shares[rarer]))
    expected = total * shares
    statistic = float((np.square(seen - expected) / expected).sum())
    return _tails(statistic, *_grouped(expected, 1 - shares))


def contingency(table: ArrayLike) -> ChiSquare:
    """Independence of a table's rows and columns, given its margins. Read `upper` only.

    Empty rows and columns are dropped; if no choice is left, both tails are 1.
    """
    seen = np.asarray(table, dtype=np.float64)
    seen = seen[seen.any(axis=1)][:, seen.any(axis=0)]
    if min(seen.shape) < 2:
        return ChiSquare(0.0, 0, 1.0, 1.0)
    total, rows, columns = seen.sum(), seen.sum(axis=1), seen.sum(axis=0)
    expected = np.outer(rows, columns) / total
    statistic = float((np.square(seen - expected) / expected).sum())
    if seen.shape == (2, 2):
        return ChiSquare(statistic, 1, 1.0, _two_by_two(seen))
    freedoms = np.outer(1 - rows / total, 1 - columns / total)
    # Given the margins, the mean is the degrees of freedom times n / (n - 1).
    fit = _tails(statistic * (1 - 1 / total), *_grouped(expected.ravel(), freedoms.ravel()))
    return ChiSquare(statistic, fit.df, 1.0, fit.upper)


def dependent_cells(statistic: float, mean: float, cells: int, df: int) -> ChiSquare:
    """The tails of a statistic that its caller has scaled to be chi-square on `df` degrees.

    It sums over so many `cells`, each of which expects at least `mean`.
    """
    return _tails(statistic, *(np.array([float(each)]) for each in (mean, cells, df)))


def pool(counts: ArrayLike, probs: ArrayLike, least: float = 5.0) -> tuple[Floats, Floats]:
    """Counts and probabilities, with neighbouring cells merged until each expects `least`."""
    seen, shares = np.asarray(counts, dtype=np.float64), np.asarray(probs, dtype=np.float64)
    expected = seen.sum() * shares
    if expected.min() >= least:
        return seen, shares
    starts = pooled_starts(expected, least) or [0]
    return np.add.reduceat(seen, starts), np.add.reduceat(shares, starts)


def pooled_starts(expected: Floats, least: float) -> list[int]:
    """The first cell of each run that expects `least`. What is left over joins the last run."""
    starts, held = [0], 0.0
    for index, mean in enumerate(expected.tolist()):
        held += mean
        if held >= least:
            starts.append(index + 1)
            held = 0.0
    return starts[:-1]


def _two_cells(hits: int, trials: int, probability: float) -> ChiSquare:
    mean = trials * probability
    distance = abs(hits - mean)
    slack = 1e-9 + 1e-15 * mean  # the mirror image of `hits` may be a whole number too

    def outside(reach: float) -> tuple[float, float]:
        below, above = math.floor(mean - reach), math.ceil(mean + reach)
        return (
            binomial_lower(below, trials, probability) if below >= 0 else 0.0,
            binomial_upper(above, trials, probability) if above <= trials else 0.0,
        )

    lower = 1 - sum(outside(distance + slack))
    upper = min(1.0, sum(outside(distance - slack)))
    return ChiSquare(distance**2 / (mean * (1 - probability)), 1, lower, upper)


def _two_by_two(seen: Floats) -> float:
    """The hypergeometric probability of a first cell at least as far from its mean."""
    total, row, column = seen.sum(), seen[0].sum(), seen[:, 0].sum()
    mean = row * column / total
    reach = 40 * math.sqrt(mean * (1 - row / total) * (1 - column / total)) + 300
    first = max(0, row + column - total, math.floor(mean - reach))
    corner = np.arange(first, min(row, column, mean + reach) + 0.5)
    cells = (corner, row - corner, column - corner, total - row - column + corner)
    logs = -sum(special.gammaln(cell + 1) for cell in cells)
    weights = np.exp(logs - np.max(logs))
    return float(weights[abs(corner - mean) >= abs(seen[0, 0] - mean) - 1e-6].sum() / weights.sum())


def _grouped(expected: Floats, freedoms: Floats) -> tuple[Floats, Floats, Floats]:
    """Cells of about one size, taken together: their mean, number and degrees of freedom."""
    _, group = np.unique(np.floor(2 * np.log2(expected)), return_inverse=True)
    cells, inverses, shared = (
        np.bincount(group, weights).astype(np.float64) for weights in (None, 1 / expected, freedoms)
    )
    return cells / inverses, cells, shared


def _tails(statistic: float, means: Floats, cells: Floats, freedoms: Floats) -> ChiSquare:
    """Both tails, for groups of `cells` cells that each expect `means` and share `freedoms`."""
    df = round(freedoms.sum())
    sparsity = float(freedoms @ (1 / means)) / df
    slope = cells.sum() / (cells @ means)  # of a cell's term on its count
    excess = float(freedoms @ (means * (1 / means - slope) ** 2))
    scale = 1 + excess / (2 * df)  # the variance, over that of the chi-square distribution

    # About half of what the statistic changes by when one value moves to another cell. It is more
    # where cells differ in size, since the steps of the small ones are smoothed by fewer others.
    spread = statistic / df / sparsity
    uneven = max(0.0, 1 - slope / sparsity)
    grain = sparsity * (1 + (0.6 + 1.4 * uneven) * math.sqrt(spread))
    # Near a perfect fit, each table stands for a ball of unit volume around it.
    ball = math.exp(2 * math.lgamma(df / 2 + 1) / df) / math.pi * sparsity
    near = statistic + grain + ball * math.exp(-12 * spread)
    far = max(0.0, statistic - grain)

    lower = max(special.chdtr(df / s, near / s) for s in (1, scale))
    upper = max(special.chdtrc(df / s, far / s) for s in (1, scale))
    # The order of the relative error that the skewness of the counts leaves in `upper`.
    error = sparsity * (far - df) ** 3 / df**2
    if upper < 0.1 and error > 0.02:
        depth = -math.log(max(upper, math.exp(-_DEEPEST)))
        # A few small cells among large ones make a stepped tail, up to twice the smooth one.
        margin = 1 + uneven * (1 - 10 * upper)
        upper = max(upper, margin * _poisson_upper(far, means, cells, freedoms, slope, depth))
    return ChiSquare(statistic, df, float(lower), min(1.0, float(upper)))


def _poisson_upper(
    statistic: float, means: Floats, cells: Floats, freedoms: Floats, slope: float, depth: float
) -> float:
    """The upper tail for independent Poisson cells, given that it is above exp(-depth).

    The terms have no moment generating function. So the counts are capped, as in the Fuk-Nagaev
    inequality: the tail is at most the probability that some count passes its cap, plus the tail of
    the capped sum. The caps are set so that the first part is about a tenth of the second.
    """
    mean = means[:, None]
    deepest = depth + math.log(cells.sum()) + 5
    reach = np.sqrt(2 * deepest * mean)
    stride = np.maximum(1, np.floor(np.sqrt(mean) / 8))
    first = np.maximum(0, np.floor(mean - reach))
    length = int(((mean + reach + deepest - first) / stride).max()) + 2
    counts = first + stride * np.arange(length)
    logs = counts * np.log(mean) - mean - special.gammaln(counts + 1)
    logs -= special.logsumexp(logs, axis=1, keepdims=True)
    # The total is fixed, so a multiple of it may be taken off: this one leaves no covariance.
    terms = (counts - mean) ** 2 / mean - slope * (counts - mean)
    rarity = logs.max(axis=1, keepdims=True) - logs
    probs = cells[:, None] * np.exp(logs)

    best, low, high = 1.0, 2.0, deepest
    while high - low > 0.5:
        cap = math.sqrt(low * high)
        beyond = float(probs[rarity > cap].sum())
        within = sum_upper_tail(terms, np.where(rarity > cap, -np.inf, logs), freedoms, statistic)
        best = min(best, beyond + within)
        low, high = (cap, high) if beyond > 0.1 * within else (low, cap)
    return best


def cross_table(rows: Numbers, columns: Counts) -> Counts:
    """How often each row class comes with each column class."""
    height, width = int(rows.max()) + 1, int(columns.max()) + 1
    return np.bincount(rows * width + columns, minlength=height * width).reshape(height, width)


def figure(fit: ChiSquare) -> str:
    """A statistic and what it should be, to end a note with."""
    return f"chi-square is {fit.statistic:,.1f}, against {fit.df:,} on average"
