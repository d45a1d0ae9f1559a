"""The values run too high or too low."""

import math
from dataclasses import dataclass
from typing import Self

import numpy as np

from genval.core.text import to_error
from genval.diagnosis.departures import Departure, quartiles, standardised
from genval.diagnosis.sample import BinnedSample


@dataclass(frozen=True)
class Shift(Departure):
    KIND = "shift"

    @classmethod
    def find(cls, sample: BinnedSample, by_moments: bool) -> Self | None:
        """Standard errors come from the sample, so that a few wild values make nothing clear."""
        if by_moments:
            standard, claimed, unit = (
                standardised(sample),
                sample.moments[0],
                sample.moments[1] ** 0.5,
            )
            name, seen = "mean", claimed + standard.mean() * unit
            error = unit * math.sqrt(max(standard.var(), 1) / sample.count)
        else:
            (_, seen, _), (_, error, _) = quartiles(sample)
            name, claimed, unit = "median", sample.quartiles[1], np.ptp(sample.quartiles) / 1.35
        if not unit > 0:
            return None
        gap = abs(seen - claimed)
        return cls(bool(seen > claimed), name, seen, claimed, error, gap / unit, gap / error)

    def text(self, follows: bool = False) -> str:
        if self.row:
            return self.row.note
        claimed, unit = self.claimed, abs(self.observed - self.claimed) / self.size
        exact = to_error(claimed, min(self.error, unit / 100, abs(claimed) / 100 or self.error))
        return (
            f"{'They also' if follows else 'The values'} run too "
            f"{'high' if self.above else 'low'}: "
            f"their {self.statistic} is {to_error(self.observed, self.error)}, "
            f"not {exact if abs(claimed) > 1e-9 * unit else 0}."
        )
