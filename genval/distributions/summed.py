"""The CDF of a distribution on the integers that has only a probability mass function.

SciPy adds the terms one by one for each value, which never ends for a Zipf draw near 10^15.
"""

import math
from collections.abc import Callable

import numpy as np

from genval.core.arrays import Floats
from genval.core.errors import GenvalError

DENSE = 2**16  # every integer this near the centre or an end is summed
GROWTH = 2.0**-10  # beyond that, knots lie this share of their distance apart
REACH = 2.0**50  # and past this, the tail is continued as a power distribution
NEGLIGIBLE = 1e-200
_PROBE_STEP = 64


class SummedMass:
    """Both tails at any integer: exact sums, then the trapezoid rule (relative error 1e-6)."""

    def __init__(
        self, mass: Callable[[Floats], Floats], low: float, high: float, centre: float, name: str
    ) -> None:
        knots = _knots(low, high, centre)
        probes = np.append(np.arange(0, len(knots), _PROBE_STEP), np.searchsorted(knots, centre))
        alive = probes[mass(knots[probes]) > NEGLIGIBLE]
        if len(alive):
            knots = knots[max(0, alive.min() - _PROBE_STEP) : alive.max() + _PROBE_STEP]
        heights = np.nan_to_num(mass(knots))
        self.knots = np.append(knots[0] - 1, knots)
        steps = np.diff(knots)
        panels = np.append(heights[0], ((steps - 1) * heights[:-1] + (steps + 1) * heights[1:]) / 2)
        self.decay, rest = _power_tail(knots, heights) if high > knots[-1] else (1.0, 0.0)
        total = math.fsum(panels) + rest
        if not abs(total - 1) < 1e-4:
            raise GenvalError(
                f"the probabilities of {name} sum to {total:.6g}, not 1: "
                "correct its pmf, or give its CDF"
            )
        self.up_to = np.append(0.0, np.cumsum(panels)) / total
        self.beyond = (np.append(np.cumsum(panels[::-1])[::-1], 0.0) + rest) / total

    def cdf(self, k: Floats) -> Floats:
        """P(X <= k)."""
        return np.where(k > self.knots[-1], 1 - self.sf(k), np.interp(k, self.knots, self.up_to))

    def sf(self, k: Floats) -> Floats:
        """P(X > k)."""
        past = np.maximum(k - self.knots[-1], 0) / max(abs(self.knots[-1]), 1)
        return np.interp(k, self.knots, self.beyond) * (1 + past) ** -self.decay


def _knots(low: float, high: float, centre: float) -> Floats:
    sparse = DENSE * np.exp(GROWTH * np.arange(math.log(REACH / DENSE) / GROWTH))
    offsets = np.append(np.arange(DENSE), np.floor(sparse))
    origins = [origin for origin in (low, centre, high) if math.isfinite(origin)]
    knots = np.concatenate([origin + sign * offsets for origin in origins for sign in (-1, 1)])
    return np.unique(knots[(knots >= low) & (knots <= high)])


def _power_tail(knots: Floats, heights: Floats) -> tuple[float, float]:
    """The exponent with which the tail falls past the last knot, and its probability."""
    if knots[-1] < REACH / 2 or heights[-1] <= 0:
        return 1.0, 0.0
    earlier = np.searchsorted(knots, knots[-1] / 16)
    decay = math.log(heights[earlier] / heights[-1]) / math.log(knots[-1] / knots[earlier]) - 1
    return (decay, heights[-1] * knots[-1] / decay) if decay > 0 else (1.0, 0.0)
