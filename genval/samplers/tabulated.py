"""The distribution of what rejection accepts on the line, where the target is only a formula.

On the scale t = Q(y) of the proposal's CDF, the probability w(t) of accepting is bounded by 1 and
lives on [0, 1], whatever the tails and poles of the target. Its integral is the acceptance rate,
and its running integral, rescaled, is the CDF.
"""

from collections.abc import Callable
from typing import Any

import numpy as np

from genval.core.arrays import Floats
from genval.core.source import LARGEST_UNIFORM
from genval.distributions import Distribution

FIRST_PANELS = 2**15
MOST_KNOTS = 2**19
PANEL_ERROR = 1e-13  # as a share of the whole integral


class Accepted(Distribution):
    """The distribution of a proposal's draws, each kept with probability `weight(t)`.

    Attributes:
        probability: The share of draws kept.
    """

    accuracy = 1e-10

    def __init__(
        self, name: str, proposal: Distribution, weight: Callable[[Floats], Floats]
    ) -> None:
        self.name, self.low, self.high = name, proposal.low, proposal.high
        self._proposal = proposal
        self._knots, self._weights = _refine(
            lambda t: weight(np.clip(t, 1 - LARGEST_UNIFORM, LARGEST_UNIFORM))
        )
        panels = np.diff(self._knots) * (self._weights[:-1] + self._weights[1:]) / 2
        self._up_to = np.append(0.0, np.cumsum(panels))
        self.probability = float(self._up_to[-1])

    def cdf(self, x: Any) -> Floats:
        t = self._proposal.cdf(x)
        panel = np.clip(np.searchsorted(self._knots, t, side="right") - 1, 0, len(self._knots) - 2)
        mean_weight = (self._weights[panel] + np.interp(t, self._knots, self._weights)) / 2
        area = self._up_to[panel] + (t - self._knots[panel]) * mean_weight
        return np.clip(area / self.probability, 0, 1)


def _refine(weight: Callable[[Floats], Floats]) -> tuple[Floats, Floats]:
    """Knots, halved wherever the trapezoid rule errs, and the weight at each."""
    knots = np.linspace(0, 1, FIRST_PANELS + 1)
    weights = weight(knots)
    rough = np.arange(FIRST_PANELS)
    while len(rough) and len(knots) + len(rough) <= MOST_KNOTS:
        middles = (knots[rough] + knots[rough + 1]) / 2
        found = weight(middles)
        error = np.abs(found - (weights[rough] + weights[rough + 1]) / 2) * (middles - knots[rough])
        knots, weights = np.insert(knots, rough + 1, middles), np.insert(weights, rough + 1, found)
        inserted = rough + 1 + np.arange(len(rough))
        inserted = inserted[error > max(PANEL_ERROR * np.trapezoid(weights, knots), 2.0**-54)]
        rough = np.column_stack([inserted - 1, inserted]).ravel()
    return knots, weights
