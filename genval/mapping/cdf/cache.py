"""A slow CDF made fast: verified polynomials where the draws are dense, a cache elsewhere."""

from typing import Any

import numpy as np
from numpy.polynomial import chebyshev

from genval.core.arrays import Floats, Numbers
from genval.distributions.base import Distribution, as_floats

DEGREE = 8
FEW = 24  # an interval with no more distinct draws than this is cheaper to evaluate exactly
LEAST_DISTINCT = 1024
# A panel of probability m may be out by TOLERANCE sqrt(m). That adds n TOLERANCE^2 to a
# chi-square statistic on n draws. Each halving doubles the allowance, up to LOOSEST times,
# so that a CDF with integration noise is not chased for ever.
TOLERANCE = 1e-6
LOOSEST = 128
CACHED = 2**20

_NODES = -np.cos(np.pi * np.arange(DEGREE + 1) / DEGREE)
_POINTS = np.append(_NODES, [-0.83, -0.19, 0.55])  # the last three only check the fit


class CachedCdf(Distribution):
    """The same distribution, interpolated between `distinct`, the sorted distinct values of a
    sample.

    A panel that cannot be verified, at a jump or a pole, is left to the distribution itself. So are
    the tails beyond the sample, where the extreme values are judged.
    """

    def __init__(self, dist: Distribution, distinct: Floats) -> None:
        self.dist = dist
        self.name, self.kind, self.whole = dist.name, dist.kind, dist.whole
        self.family, self.parameters = dist.family, dict(dist.parameters)
        self.low, self.high, self.accuracy, self.costly = dist.low, dist.high, dist.accuracy, True
        self._cache = (np.empty(0), np.empty(0))
        self._starts, self._ends = np.empty(0), np.empty(0)
        self._coefficients = np.empty((DEGREE + 1, 0))
        if len(distinct) >= LEAST_DISTINCT:
            self._fit(distinct)

    def cdf(self, x: Any) -> Floats:
        points = as_floats(x).ravel()
        points = np.floor(points) if self.whole else points
        if not len(self._starts):
            return self._exact(points).reshape(np.shape(x))
        panel, outside = self._locate(points)
        starts, ends = self._starts[panel], self._ends[panel]
        place = _place(np.where(outside, starts, points), starts, ends)
        values = self._coefficients[DEGREE][panel]
        for row in self._coefficients[-2::-1]:
            values *= place
            values += row[panel]
        values[outside] = self._exact(points[outside])
        return np.clip(values, 0, 1).reshape(np.shape(x))

    def sf(self, x: Any) -> Floats:
        return self.dist.sf(np.floor(as_floats(x)) if self.whole else x)

    def ppf(self, u: Any) -> Floats:
        if len(self._starts) and self.dist.kind == "discrete":
            return super().ppf(u)
        quantiles = self.dist.ppf(u)
        return np.ceil(quantiles - 1e-9) + 0.0 if self.whole else quantiles

    def allows(self, x: Any) -> Numbers:
        return self.dist.allows(x)

    def nearest_atom(self, x: Any) -> Floats:
        return self.dist.nearest_atom(x)

    def atoms(self) -> tuple[Floats, Floats]:
        return self.dist.atoms()

    def moments(self) -> tuple[float, float]:
        return self.dist.moments()

    def rounded_cdf(self, x: Floats) -> tuple[Floats, Floats]:
        if not len(self._starts):
            return self.dist.rounded_cdf(x)
        outside, ends = self._locate(x)[1], np.empty((2, len(x)))
        ends[:, outside] = self.dist.rounded_cdf(x[outside])
        ends[:, ~outside] = super().rounded_cdf(x[~outside])
        return ends[0], ends[1]

    def _locate(self, points: Floats) -> tuple[Numbers, Numbers]:
        """The panel nearest below each point, and whether the point lies outside it."""
        panel = np.maximum(np.searchsorted(self._starts, points, side="right") - 1, 0)
        return panel, ~((points >= self._starts[panel]) & (points <= self._ends[panel]))

    def _exact(self, points: Floats) -> Floats:
        if not len(points):
            return points
        wanted, owner = np.unique(points, return_inverse=True)
        known, values = self._cache
        new = np.setdiff1d(wanted, known, assume_unique=True)
        if len(new):
            place = np.searchsorted(known, new)
            known, values = (
                np.insert(known, place, new),
                np.insert(values, place, self.dist.cdf(new)),
            )
            if len(known) <= CACHED:
                self._cache = (known, values)
        return values[np.searchsorted(known, wanted)][owner]

    def _fit(self, distinct: Floats) -> None:
        """Start with panels that halve towards each tail, and split those that fail."""
        count = len(distinct)
        tail = 4 * 4 ** np.arange(int(np.log(count / 32) / np.log(4)) + 1)
        ranks = np.unique([*tail, *(np.arange(1, 8) * count // 8), *(count - 1 - tail)])
        first, last = ranks[:-1], ranks[1:]
        kept, slack = [], 1
        while (wide := last - first > FEW).any():
            first, last = first[wide], last[wide]
            coefficients, error = self._panels(distinct[first], distinct[last])
            good = error <= slack * TOLERANCE
            kept.append(np.vstack([distinct[first], distinct[last], coefficients])[:, good])
            first, last = first[~good], last[~good]
            middle = (first + last) // 2
            first, last = np.append(first, middle), np.append(middle, last)
            slack = min(2 * slack, LOOSEST)
        table = np.hstack(kept)
        table = np.ascontiguousarray(table[:, np.argsort(table[0])])
        self._starts, self._ends, self._coefficients = table[0], table[1], table[2:]

    def _panels(self, starts: Floats, ends: Floats) -> tuple[Floats, Floats]:
        """A polynomial for each panel, and its error over the root of the panel's probability."""
        starts, ends = starts[:, None], ends[:, None]
        share = (_POINTS + 1) / 2
        with np.errstate(all="ignore"):
            geometric = np.sign(starts) * np.abs(starts) ** (1 - share) * np.abs(ends) ** share
        points = np.where(_spans_scales(starts, ends), geometric, starts + (ends - starts) * share)
        points[:, :1], points[:, DEGREE : DEGREE + 1] = starts, ends
        points = np.floor(points) if self.whole else points
        values = self._exact(points.ravel()).reshape(points.shape)
        place = _place(points, starts, ends)
        coefficients, errors = np.zeros((DEGREE + 1, len(points))), np.full(len(points), np.inf)
        for panel, (t, seen) in enumerate(zip(place, values, strict=True)):
            mass = seen[DEGREE] - seen[0]
            if len(set(t)) < len(t) or not np.all(np.isfinite(seen)) or mass < 0:
                continue
            series = chebyshev.chebfit(t[: DEGREE + 1], seen[: DEGREE + 1], DEGREE)
            powers = chebyshev.cheb2poly(series)
            coefficients[: len(powers), panel] = powers
            error = np.abs(chebyshev.chebval(t, series) - seen).max() + abs(series[-1])
            errors[panel] = error / np.sqrt(max(mass, 1e-12))
        return coefficients, errors


def _spans_scales(starts: Floats, ends: Floats) -> Numbers:
    """Whether a panel is better treated in the logarithm, as at a pole or in a heavy tail."""
    return ((starts > 0) & (starts < ends / 4)) | ((ends < 0) & (ends > starts / 4))


def _place(points: Floats, starts: Floats, ends: Floats) -> Floats:
    """Where each point lies in its panel, from -1 to 1."""
    points, starts, ends = np.broadcast_arrays(points, starts, ends)
    share = (points - starts) / (ends - starts)
    wide = _spans_scales(starts, ends)
    point, start, end = (np.log(np.abs(array[wide])) for array in (points, starts, ends))
    share[wide] = (point - start) / (end - start)
    return 2 * share - 1
