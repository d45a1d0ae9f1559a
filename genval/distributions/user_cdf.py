"""A distribution known only by a user's CDF."""

import copy
import math
from collections.abc import Callable
from typing import Any

import numpy as np

from genval.core.arrays import Floats
from genval.core.errors import GenvalError, describe_exception
from genval.distributions.base import Distribution, as_floats, quietly

NOISE = 1e-7  # a CDF that goes back by more than this has left its support


class UserCdf(Distribution):
    """P(X <= x) as a function of an array, or of one number at a time. It may jump."""

    kind = "unknown"
    costly = True
    accuracy = 1e-12

    def __init__(self, function: Callable[..., Any], name: str) -> None:
        self.function = function
        self.name = name
        self._body = (-math.inf, math.inf)
        self._levels = (0.0, 1.0)

    def known_between(self, first: float, last: float) -> "UserCdf":
        """The same distribution, given that draws lie from `first` to `last`.

        A formula such as sqrt(x) or x^2 holds only on the support. Beyond these points, wherever it
        raises, gives NaN or turns back, the support is taken to have ended.
        """
        dist = copy.copy(self)
        lowest, highest = self.cdf([first, last]).tolist()
        dist._body, dist._levels = (first, last), (lowest, highest)
        return dist

    def cdf(self, x: Any) -> Floats:
        points = as_floats(x).ravel()
        values = self.unchecked(points).copy()
        first, last = self._body
        for outside, edge, end in ((points < first, first, 0), (points > last, last, 1)):
            if outside.any():
                own, inward = values[outside], 1 - 2 * end
                nearer = self.unchecked(points[outside] * (15 / 16) + edge / 16)
                setback = np.maximum(inward * (own - nearer), inward * (own - self._levels[end]))
                values[outside] = np.where(setback <= NOISE, own, end)
        return np.clip(values, 0, 1).reshape(np.shape(x))

    def unchecked(self, points: Floats) -> Floats:
        """What the function returns. Outside the support, a formula may leave [0, 1]."""
        try:
            values = as_floats(quietly(self.function, points.copy()))
            if values.shape == points.shape:
                return values
        except Exception:
            pass  # It takes one number at a time, or will raise again below.
        return quietly(lambda: np.array([self._at(point) for point in points.tolist()]))

    def ppf(self, u: Any) -> Floats:
        # Step outwards first: few formulas survive a call at 1e300.
        target = np.clip(as_floats(u), self.accuracy, 1 - self.accuracy)
        if not target.size:
            return target
        bracket = _Bracket(self, self._reach(-1, target.min()), self._reach(1, target.max()))
        return bracket.ppf(target)

    def isf(self, q: Any) -> Floats:
        return self.ppf(1 - as_floats(q))

    def _reach(self, direction: int, level: float) -> float:
        for power in (*range(64), *range(64, 1024, 16)):
            point = direction * 2.0**power
            value = np.nan_to_num(self.unchecked(np.array([point]))[0])
            if (value >= level) == (direction > 0):
                return point
        raise GenvalError(
            f"the CDF {self.name} never passes {level:g}: it must rise from 0 to 1 as x grows"
        )

    def _at(self, point: float) -> float:
        try:
            return float(self.function(point))
        except Exception as error:
            if not self._body[0] <= point <= self._body[1]:
                return math.nan
            raise GenvalError(
                f"the CDF {self.name} raised {describe_exception(error)} at x = {point:g}: "
                "it must return P(X <= x) for every x"
            ) from error


class _Bracket(Distribution):
    """A user's CDF between two points that hold all the quantiles sought."""

    def __init__(self, dist: UserCdf, low: float, high: float) -> None:
        self.dist, self.low, self.high = dist, low, high

    def cdf(self, x: Any) -> Floats:
        points, owner = np.unique(x, return_inverse=True)
        return np.nan_to_num(self.dist.unchecked(points))[owner]
