"""The skewness or the kurtosis is wrong."""

import math
from dataclasses import dataclass
from typing import Self

import numpy as np

from genval.batteries.fit.shape import MOMENTS, trend_sentence
from genval.diagnosis.fault import Fault
from genval.diagnosis.sample import BinnedSample

SHARE = 0.3  # of the deviance: a departure leads only if it accounts for this much
FEW_VALUES = 12  # so few have no shape to speak of


@dataclass(frozen=True)
class WrongShape(Fault):
    KIND, TESTS = "shape", ("shape",)

    moment: str
    above: bool

    @classmethod
    def find(cls, sample: BinnedSample) -> Self | None:
        fit = sample.claimed
        # A change of shape that keeps the mean and the variance moves the lower scores too.
        gains = fit.trend_gains[2:] + np.minimum(fit.trend_gains[:2], 2 * fit.trend_gains[2:])
        # Between two ends, a fault at one of them passes for skewness or kurtosis more easily.
        share = SHARE * (1 + math.isfinite(sample.dist.high - sample.dist.low))
        if not gains.max() >= share * max(fit.deviance - fit.df, 1.0) or fit.df < FEW_VALUES:
            return None
        degree = 2 + int(np.argmax(gains))
        return cls(MOMENTS[degree], bool(fit.trends[degree] > 0))

    def sentence(self) -> str:
        return trend_sentence(MOMENTS.index(self.moment), self.above)
