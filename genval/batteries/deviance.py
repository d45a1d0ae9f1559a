"""How badly a set of probabilities fits some counts, and whether a fault explains them."""

import math
from functools import cached_property

import numpy as np
from scipy import special

from genval.core.arrays import Floats, Numbers

DEGREES = 4
REACH = 3.5  # normal scores are held within this, so that one wild value cannot sway a trend
LEFTOVER = 1e-3  # a fault explains the counts unless what it leaves has a smaller p-value
LEAST_GAIN = 12.0  # in deviance: about 3.5 standard deviations
RIVAL_LEAD = 4.0  # how much better a plain trend may fit than a fault that is named
RANGE_COST = 8.0  # what choosing the two ends of a range gains by chance
LEAST_IN_RANGE = 0.05


class CellFit:
    """Counts in ordered cells, against a probability for each.

    A cell is taken to expect at least `least` values, so that an impossible one weighs finitely.
    """

    def __init__(self, counts: Numbers, probs: Floats, least: float = 1e-6) -> None:
        self.counts, self.total = counts, float(counts.sum())
        self.probs = np.maximum(np.nan_to_num(probs), 0)
        self._least = least * (counts > 0)
        self.expected = np.maximum(self.total * self.probs, self._least)
        self.deviance = float(cell_deviances(counts, self.expected).sum())
        if not self.probs.sum() > 0.999:  # parameters out of range
            self.deviance = math.inf

    @property
    def df(self) -> int:
        return max(1, int(np.count_nonzero(self.expected >= 0.2)) - 1)

    @cached_property
    def scores(self) -> Floats:
        """Orthonormal polynomials in each cell's normal score: centre, spread, skew, kurtosis."""
        return polynomial_scores(self.probs)

    @cached_property
    def trends(self) -> Floats:
        """The mean of each of the `scores`, in standard errors."""
        return self.scores @ self.counts / math.sqrt(self.total)

    @cached_property
    def trend_gains(self) -> Floats:
        """The deviance that is removed by tilting the probabilities along each of the `scores`."""
        tilts = np.geomspace(0.5 / math.sqrt(self.total), 8, 200)
        gains = np.zeros(DEGREES)
        for degree, (score, trend) in enumerate(zip(self.scores, self.trends, strict=True)):
            tilted = self.probs * np.exp(np.clip(np.outer(tilts, score * np.sign(trend)), -99, 99))
            expected = np.maximum(self.total * tilted / tilted.sum(axis=1)[:, None], self._least)
            deviances = cell_deviances(self.counts, expected).sum(axis=1)
            gains[degree] = max(0.0, self.deviance - deviances.min())
        return gains

    @cached_property
    def worst_range(self) -> tuple[slice, float]:
        """The run of cells whose count is least likely, and the deviance that it accounts for."""
        counts, means = (np.append(0, np.cumsum(each)) for each in (self.counts, self.expected))
        first, last = np.triu_indices(len(counts), 1)
        seen, expected = counts[last] - counts[first], means[last] - means[first]
        gains = cell_deviances(seen, np.maximum(expected, LEAST_IN_RANGE))
        gains += cell_deviances(self.total - seen, np.maximum(means[-1] - expected, LEAST_IN_RANGE))
        # A range and all the rest are equally unlikely, and the smaller says more.
        worst = int(np.argmax(gains * np.where(expected > self.total / 2, 0.9, 1)))
        return slice(first[worst], last[worst]), float(gains[worst])

    def p_value(self, inflation: float = 1.0) -> float:
        """Roughly, for the deviance, the trends and the worst cell. Dependence inflates all."""
        worst = cell_deviances(self.counts, self.expected).max()
        looks = (
            special.chdtrc(self.df, self.deviance / inflation),
            special.chdtrc(1, np.square(self.trends).max(initial=0) / inflation) * DEGREES,
            # The margin is for sparse cells, and for edges that were set by the data.
            special.chdtrc(1, max(0.0, worst - 3) / inflation) * (self.df + 1),
        )
        return min(1.0, len(looks) * float(min(looks)))

    def explained_by(self, fault: "CellFit", least_gain: float = LEAST_GAIN) -> bool:
        """Whether the fault fits, fits much better than this, and nothing plainer fits better."""
        gain = self.deviance - fault.deviance
        rival = max(self.trend_gains.max(), self.worst_range[1] - RANGE_COST)
        if not gain >= max(least_gain, 0.98 * rival - RIVAL_LEAD):
            return False
        return fault.p_value() > LEFTOVER


def cell_deviances(counts: Numbers, expected: Floats) -> Floats:
    """Twice the log likelihood ratio of each count, taken as Poisson."""
    return 2 * special.kl_div(counts, expected)


def polynomial_scores(probs: Floats) -> Floats:
    """A row for each degree from 1, as far as the number of likely cells allows."""
    middles = np.clip(np.cumsum(probs) - probs / 2, 0, 1)
    normal = np.clip(special.ndtri(middles), -REACH, REACH)
    degrees = min(DEGREES, len(np.unique(normal[probs > 1e-9])) - 1)
    if degrees < 1:
        return np.empty((0, len(probs)))
    powers = np.vander(normal, degrees + 1, increasing=True)
    triangle = np.linalg.qr(powers * np.sqrt(probs)[:, None], mode="r")
    return (powers @ np.linalg.pinv(triangle) * np.sign(np.diag(triangle))).T[1:]
