"""The mean, the standard deviation and quantiles of the values, each with a confidence interval."""

import math
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import special

from genval.core.arrays import Floats
from genval.core.errors import GenvalError
from genval.distributions.base import Distribution

QUANTILES = (0.005, 0.05, 0.5, 0.95, 0.99, 0.995)
NODES = 801
FEW_EVENTS = 10
CDF_POINTS = 2**13


@dataclass(frozen=True)
class IntervalEstimate:
    """`name` is "mean", "sd", or a quantile such as "q0.995"."""

    name: str
    claimed: float
    observed: float
    low: float
    high: float

    def __post_init__(self) -> None:
        for key in ("claimed", "observed", "low", "high"):
            object.__setattr__(self, key, float(getattr(self, key)))

    @property
    def reach(self) -> float:
        """The greatest error that the interval leaves possible."""
        return max(self.high - self.claimed, self.claimed - self.low)


class SampleFigures:
    """Finite values beside their claim. Each interval misses with probability `risk` at most.

    Dependent values are worth `inflation` times fewer. `cells` says what a rounded value stands
    for.
    """

    def __init__(
        self, values: Floats, dist: Distribution, cells: Any, risk: float, inflation: float
    ) -> None:
        self.values, self.dist, self.risk = np.sort(values), dist, risk
        self.size = max(2, round(len(values) / inflation))
        self.rounded = cells is not None and dist.kind != "discrete"
        self.unknown: dict[str, float] = {}  # what rounding hides of an estimate, at any size
        self._cell = cells.edges if cells is not None else lambda x: (x, x)

    def estimates(self, quantiles: list[float]) -> list[IntervalEstimate]:
        """Less any moment that the claim lacks, and any quantile that is too far out."""
        found: list[IntervalEstimate | None] = []
        with suppress(GenvalError), np.errstate(all="ignore"):  # a user's CDF may fail far out
            found += [self._quantile(level) for level in sorted({*QUANTILES, *quantiles})]
            found[:0] = self._moments()
        return [e for e in found if e and np.isfinite([e.claimed, e.observed, e.low, e.high]).all()]

    def cdf_error_bound(self) -> float:
        """The distance between the CDFs, plus Massart's bound on the error of the sample's."""
        n = len(self.values)
        points = np.unique(self.values[np.linspace(0, n - 1, CDF_POINTS).astype(np.intp)])
        low, high = self._cell(points)
        below = self.dist.cdf(low) if self.rounded else self.dist.below(high)
        claimed = np.column_stack([below, self.dist.cdf(high)]).ravel()
        seen = np.column_stack([self.values.searchsorted(points, s) for s in ("left", "right")])
        # Between two of the points, the sample's CDF moves by no more than the values left out.
        skipped = np.max(seen[1:, 0] - seen[:-1, 1], initial=0) / n
        distance = np.nanmax(np.abs(seen.ravel() / n - claimed)) + skipped
        return min(1.0, float(distance) + math.sqrt(math.log(2 / self.risk) / (2 * self.size)))

    def _quantile(self, level: float) -> IntervalEstimate | None:
        """The interval runs between two order statistics, and holds for any distribution."""
        size, n = self.size, len(self.values)
        first, last = (_binomial_limit(size, p, self.risk / 2) for p in (level, 1 - level))
        if min(first, last) < 1:
            return None
        ends = self.values[[(first - 1) * n // size, n - 1 - (last - 1) * n // size]]
        if self.rounded:
            cells = np.array(self._cell(ends))
            ends, self.unknown[f"q{level:g}"] = np.diagonal(cells), np.ptp(cells, axis=0).min()
        place = (n - 1) * level
        observed = float(np.interp(place % 1, [0, 1], self.values[int(place) :][:2]))
        if self.dist.kind == "discrete":
            observed = float(self.values[math.ceil(n * level) - 1])
        return IntervalEstimate(
            f"q{level:g}", float(self.dist.ppf([level])[0]), observed, *ends.tolist()
        )

    def _moments(self) -> list[IntervalEstimate]:
        mean, variance = self.dist.moments()
        if not math.isfinite(mean):
            return []
        # Rounding moves the mean if digits were cut, and adds to the variance (Sheppard).
        some = self.values[:: len(self.values) // 1024 + 1]
        low, high = self._cell(some) if self.rounded else (some, some)
        blur, lost = np.mean(np.square(high - low)) / 12, 2 * self._lost(some, low, high)
        offset = math.sqrt(3 * blur) * (3 * blur > variance)
        self.unknown["mean"] = abs(lost) + offset
        nodes, weights = self._nodes()
        centre, squares = self.values.mean(), np.square(self.values - self.values.mean())
        under, over = self._errors(nodes - mean, weights, self.values - centre)
        least = max(centre - over - offset + min(lost, 0), min(self.dist.low, self.values[0]))
        most = min(centre + under + offset + max(lost, 0), max(self.dist.high, self.values[-1]))
        found = [IntervalEstimate("mean", mean, centre, least, most)]
        if 0 < variance < math.inf:
            seen = squares.sum() / (len(squares) - 1)
            under, over = self._errors(
                np.square(nodes - mean) - variance, weights, squares - squares.mean()
            )
            ends = (
                max(0, seen - over - 2 * blur),
                seen + under + blur + min(under, under**2 / variance / 2),
            )
            found.append(IntervalEstimate("sd", *map(math.sqrt, (variance, seen, *ends))))
        return found

    def _lost(self, values: Floats, low: Floats, high: Floats) -> float:
        """What recording took from the mean, if the claim holds within each value's cell."""
        if not self.rounded or self.dist.costly:
            return float(np.mean((low + high) / 2 - values))
        below, up_to = self.dist.cdf(low), self.dist.cdf(high)
        inside = [self.dist.ppf(below + (up_to - below) * k / 8) for k in (1, 3, 5, 7)]
        return float(np.mean(np.clip(np.nan_to_num(inside), low, high) - values))

    def _nodes(self) -> tuple[Floats, Floats]:
        """Quantiles of the claim, out to where no sample of this size is likely to reach."""
        logits = np.linspace(-1, 1, NODES) * math.log(8 * self.size / self.risk)
        tail = special.expit(logits[: NODES // 2 + 1])
        weights = np.diff(special.expit((logits[1:] + logits[:-1]) / 2), prepend=0, append=1)
        if self.dist.costly:
            return np.quantile(self.values, special.expit(logits)), weights
        return np.concatenate([self.dist.ppf(tail), self.dist.isf(tail[-2::-1])]), weights

    def _errors(self, terms: Floats, weights: Floats, own: Floats) -> tuple[float, float]:
        """How far under and over 0 the mean of so many terms can fall.

        Student's interval is too short for a long tail, since a sample seldom shows all of it. So
        the claim's own tail is used too: one term far out can carry the mean with it, and without
        any the mean falls short. The sample's `own` terms count too, with their skewness, since the
        claim may be wrong. `benchmarks/coverage.py` measures the result.
        """
        n, z = self.size, -special.stdtrit(self.size - 1, self.risk / 2)
        errors, spread = [], math.sqrt(np.mean(np.square(own)))
        # A skewed sum is like a Poisson count of equal steps. Where the sample shows next to none,
        # they are taken to have the size that the claim gives them.
        step = float(own @ np.square(own / spread)) / len(own) if spread else 0.0
        if np.count_nonzero(own != own[len(own) // 2]) < FEW_EVENTS:
            claimed = float(weights @ terms**3) / max(float(weights @ terms**2), 1e-300)
            step = step if abs(step) > abs(claimed) else claimed
        for sign in (-1, 1):
            order = np.argsort(sign * terms)
            y, w = sign * terms[order], weights[order]
            levels = np.cumsum(w)
            jump = max(0.0, y[int(np.searchsorted(levels[:-1], 1 - self.risk / 3 / n))])
            bounds = []
            for missed in (1e-3, 0.1, 1, 10):
                kept = np.clip(y, y[int(np.searchsorted(levels[: NODES // 2], missed / n))], jump)
                usual = z * math.sqrt(w @ np.square(kept) / n)
                bounds.append(max(0, w @ kept) + max(usual + jump / n / 4, usual / 4 + jump / n))
            skew = max(0.0, -sign * step) / n
            seen = z * math.hypot(spread / math.sqrt(n), skew) + skew * (z * z + 2) / 3
            errors.append(max(min(bounds), seen))
        return errors[0], errors[1]


def _binomial_limit(trials: int, probability: float, tail: float) -> int:
    """The greatest k with P(X < k) <= tail."""
    low, high = 0, trials + 1
    while high - low > 1:
        middle = (low + high) // 2
        rare = special.betaincc(middle, trials - middle + 1, probability) <= tail
        low, high = (middle, high) if rare else (low, middle)
    return low
