"""inf {x : F(x) >= U} for many U at once, where a distribution has no fast inverse of its own."""

from functools import cached_property

import numpy as np

from genval.core.arrays import Floats, Numbers
from genval.core.source import LARGEST_UNIFORM
from genval.distributions import Distribution
from genval.distributions.tables import EqualIntegers, TableDistribution

FEW = 64  # this many are left to the distribution's own search
KNOTS_BETWEEN = 16
# Half the share of a bracket kept by each round of interpolation; bisection does the rest.
NARROWING = (2.0**-9, 2.0**-17, 2.0**-13)


class Quantiles:
    """Its quantile function on (0, 1). Integers come as int64 where they always fit."""

    def __init__(self, law: Distribution) -> None:
        self.law = law
        self._direct = isinstance(law, TableDistribution) or _has_closed_inverse(law)

    def __call__(self, uniforms: Floats) -> Numbers:
        if self._direct or len(uniforms) <= FEW:
            values = self.law.ppf(uniforms)
        else:
            values = self._search(uniforms)
        if not (lost := ~np.isfinite(values)).any():
            return values.astype(np.int64) if self._fits_int64 else values
        # SciPy's inverses give NaN or infinity in some far tails; its CDFs still work there.
        values[lost] = Distribution.ppf(self.law, uniforms[lost])
        return values

    @cached_property
    def _fits_int64(self) -> bool:
        ends = np.array([1 - LARGEST_UNIFORM, LARGEST_UNIFORM])
        return self.law.whole and bool(np.all(np.abs(self.law.ppf(ends)) < 2.0**62))

    @cached_property
    def _knots(self) -> tuple[Floats, Floats]:
        """Points that bracket all but 2e-9 of the distribution, and F at each."""
        tail = np.geomspace(1e-9, 1 / 256, 48)
        points = self.law.ppf(np.concatenate([tail, np.arange(1, 256) / 256, 1 - tail]))
        points = np.unique(points[np.isfinite(points)])
        between = np.linspace(points[:-1], points[1:], KNOTS_BETWEEN + 1).ravel()
        points = np.concatenate([points, np.floor(between) if self.law.whole else between])
        # With a knot on each side of a jump, a U that falls in the jump needs no search.
        jumps = np.concatenate([points, self.law.atoms()[0]])
        jumps = jumps[jumps > points.min()]
        before = jumps - 1 if self.law.whole else np.nextafter(jumps, -np.inf)
        points = np.unique(np.concatenate([points, jumps, before]))
        return points, np.maximum.accumulate(self.law.cdf(points))

    def _search(self, uniforms: Floats) -> Floats:
        points, heights = self._knots
        index = np.searchsorted(heights, uniforms)
        inner = (index > 0) & (index < len(points))
        values = np.empty(len(uniforms))
        if not inner.all():
            outer = uniforms[~inner]
            # Every U up to F(first knot) gives that knot, if the least of them does.
            first = outer <= heights[0]
            settled = first & (first.any() and self.law.ppf(outer.min()) == points[0])
            outer[settled] = points[0]
            outer[~settled] = self.law.ppf(outer[~settled])
            values[~inner] = outer
        index = index[inner]
        ends = np.stack([points[index - 1], points[index], heights[index - 1], heights[index]])
        values[inner] = self._close(ends, uniforms[inner])
        return values

    def _close(self, ends: Floats, uniforms: Floats) -> Floats:
        """Shrink brackets (a, b, F(a), F(b)), with F(a) < U <= F(b), until nothing lies between."""
        low, high, at_low, at_high = ends
        # A CDF got by integration is noise below its accuracy, and too slow to chase that.
        enough = self.law.accuracy if self.law.costly and self.law.kind == "continuous" else 0.0

        def probe(rows: Numbers, points: Floats) -> Numbers:
            points = np.floor(points) if self.law.whole else points
            between = (low[rows] < points) & (points < high[rows])
            between &= at_high[rows] - at_low[rows] > enough
            rows, points = rows[between], points[between]
            heights = self.law.cdf(points) if len(rows) else points
            reached = heights >= uniforms[rows]
            high[rows[reached]], at_high[rows[reached]] = points[reached], heights[reached]
            low[rows[~reached]], at_low[rows[~reached]] = points[~reached], heights[~reached]
            return rows

        rows = np.arange(len(uniforms))
        for share in NARROWING:
            width = high - low
            guess = low + width * (uniforms - at_low) / (at_high - at_low)
            probe(rows, guess - share * width)
            probe(rows, guess + share * width)
        while len(rows):
            rows = probe(rows, low[rows] / 2 + high[rows] / 2)
        return high


def _has_closed_inverse(law: Distribution) -> bool:
    """Whether `law.ppf` is a formula. SciPy's generic one finds each root apart, in Python."""
    if (
        isinstance(law, EqualIntegers)
        or law.kind != "continuous"
        or type(law).ppf is Distribution.ppf
    ):
        return False
    frozen = getattr(getattr(law, "functions", {}).get("ppf"), "__self__", None)
    inverse = getattr(getattr(frozen, "dist", None), "_ppf", None)
    return not getattr(inverse, "__qualname__", "").startswith("rv_continuous.")
