"""Distributions of angles, for which x and x plus a full turn are the same value."""

import math
from typing import Any

import numpy as np

from genval.core.arrays import Floats
from genval.distributions.base import Distribution, as_floats


class Circular(Distribution):
    """`one_turn`, a distribution whose support is one turn, with its angles counted from `start`.

    Attributes:
        turn: The length of a full turn: 2 pi, for radians.
        centre: The angle that the draws gather around.
    """

    def __init__(self, one_turn: Distribution, centre: float, start: float) -> None:
        self.one_turn, self.centre = one_turn, centre
        self.name, self.costly, self.accuracy = one_turn.name, one_turn.costly, one_turn.accuracy
        self.turn = one_turn.high - one_turn.low
        self.low, self.high = start, start + self.turn
        self._before = float(self._winding(as_floats(start)))

    def starting_at(self, start: float) -> "Circular":
        """The same distribution, with its angles from `start` to one turn further."""
        turned = Circular(self.one_turn, self.centre, start)
        turned.family, turned.parameters = self.family, self.parameters
        return turned

    def cdf(self, x: Any) -> Floats:
        return np.clip(self._winding(np.clip(x, self.low, self.high)) - self._before, 0, 1)

    def ppf(self, u: Any) -> Floats:
        if self.costly:
            return super().ppf(u)
        turns, rest = np.divmod(as_floats(u) + self._before, 1)
        return np.clip(self.one_turn.ppf(rest) + turns * self.turn, self.low, self.high)

    def logpdf(self, x: Any) -> Floats:
        inside = as_floats(x) - self._turns(as_floats(x)) * self.turn
        return np.where(self.allows(x), self.one_turn.logpdf(inside), -math.inf)

    def _turns(self, x: Floats) -> Floats:
        return np.floor((x - self.one_turn.low) / self.turn)

    def _winding(self, x: Floats) -> Floats:
        """The CDF, which gains 1 with each turn."""
        turns = self._turns(x)
        return turns + self.one_turn.cdf(x - turns * self.turn)
