"""Runs up and down, and runs above and below the median."""

import math
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray
from scipy import special

from genval.batteries.base import Family, Outcome, Setup, Skip, two_tailed
from genval.batteries.pvalues import Tails
from genval.batteries.registry import register_test
from genval.core.arrays import Floats
from genval.core.block import Block

EXACT_UP_AND_DOWN = 1000


class _Runs:
    """Counts the runs of equal signs in a stream of them."""

    def __init__(self, setup: Setup) -> None:
        setup.require(20)
        self.count = self.runs = 0
        self._sign: bool | None = None

    def _add(self, signs: NDArray[np.bool_]) -> None:
        if len(signs):
            self.runs += int(np.count_nonzero(signs[1:] != signs[:-1]))
            self.runs += bool(signs[0]) != self._sign
            self._sign = bool(signs[-1])

    def _note(self, kind: str, mean: float, variance: float) -> str:
        seen = "There is 1 run" if self.runs == 1 else f"There are {self.runs:,} runs"
        spread = f"{math.sqrt(variance):,.{1 if variance < 100 else 0}f}"
        return f"{seen} {kind}; {mean:,.0f} are expected, give or take {spread}."


@register_test("runs-up-down", Family.INDEPENDENCE)
class RunsUpAndDown(_Runs):
    """The number of rising and falling sequences. Ties in a coarse source fall at random."""

    def __init__(self, setup: Setup) -> None:
        super().__init__(setup)
        self._last = np.empty(0, dtype=np.uint64)

    def update(self, block: Block) -> None:
        if len(block):
            self._add(block.words[0] > self._last)
            self._add(block.words[1:] > block.words[:-1])
            self._last = block.words[-1:].copy()
            self.count += len(block)

    def result(self) -> Outcome:
        n = self.count
        note = self._note("up or down", (2 * n - 1) / 3, (16 * n - 29) / 90)
        return two_tailed(self.runs, Tails(*up_and_down_tails(self.runs, n)), note)


@register_test("runs-median", Family.INDEPENDENCE)
class RunsAboutTheMedian(_Runs):
    """The number of sequences above and below the claimed median (Wald and Wolfowitz).

    The distribution is exact given how many values lie on each side, so a biased stream does not
    fail here.
    """

    def __init__(self, setup: Setup) -> None:
        super().__init__(setup)
        self.above = 0

    def update(self, block: Block) -> None:
        signs = block.words >= np.uint64(2**63)
        self._add(signs)
        self.above += int(np.count_nonzero(signs))
        self.count += len(block)

    def result(self) -> Outcome:
        above, below = self.above, self.count - self.above
        if not above or not below:
            raise Skip("Needs values on both sides of the median.")
        note = self._note("above or below the median", *_median_moments(above, below))
        return two_tailed(self.runs, Tails(*median_tails(self.runs, above, below)), note)


def up_and_down_tails(runs: int, count: int) -> tuple[float, float]:
    """P(R <= runs) and P(R >= runs) for `count` values in random order."""
    if count <= EXACT_UP_AND_DOWN:
        dist = _up_and_down_dist(count)
        return float(dist[: runs + 1].sum()), float(dist[runs:].sum())
    # A binomial distribution with the same mean, variance and skewness. Its kurtosis is lower by
    # 0.4 / n.
    probability = 23 / 42
    trials = (16 * count - 29) / 90 / (probability * (1 - probability))
    hits = min(max(runs - (2 * count - 1) / 3 + trials * probability, 1.0), trials - 1)
    lower = special.betaincc(hits + 1, trials - hits, probability)
    return float(lower), float(special.betainc(hits, trials - hits + 1, probability))


@lru_cache(maxsize=4)
def _up_and_down_dist(count: int) -> Floats:
    """By André's recurrence: a new greatest value adds 0, 1 or 2 runs, as its place decides."""
    runs, dist = np.arange(count + 1.0), np.zeros(count + 1)
    dist[1] = 1
    for n in range(3, count + 1):
        grown = runs * dist
        grown[1:] += 2 * dist[:-1]
        grown[2:] += (n - runs[2:]) * dist[:-2]
        dist = grown / n
    return dist


def median_tails(runs: int, above: int, below: int) -> tuple[float, float]:
    """P(R <= runs) and P(R >= runs) for two kinds of value in random order."""
    mean, variance = _median_moments(above, below)
    # The distribution is summed around its mean and around `runs`, out to where nothing is left of
    # it.
    reach = int(10 * math.sqrt(variance)) + 30
    most = 2 * min(above, below) + (above != below)

    def mass(first: int, last: int) -> float:
        numbers = np.arange(max(2, first), min(most, last) + 1)
        fewer, more = numbers // 2, (numbers + 1) // 2
        logs = np.logaddexp(
            _splits(above, fewer) + _splits(below, more),
            _splits(above, more) + _splits(below, fewer),
        )
        return float(special.logsumexp(logs))

    whole = mass(int(mean) - reach, int(mean) + reach)
    own = math.exp(mass(runs, runs) - whole)
    if runs <= mean:
        lower = math.exp(mass(runs - reach, runs) - whole)
        return lower, 1 - lower + own
    upper = math.exp(mass(runs, runs + reach) - whole)
    return 1 - upper + own, upper


def _splits(count: int, parts: NDArray[np.int64]) -> Floats:
    """The logarithm of the number of ways to cut `count` values into runs, less a constant."""
    return -special.gammaln(parts) - special.gammaln(count - parts + 1)


def _median_moments(above: int, below: int) -> tuple[float, float]:
    count = above + below
    excess = 2 * above * below / count
    return excess + 1, excess * (excess - 1) / (count - 1)
