"""The values are spread too widely or too narrowly."""

import math
from dataclasses import dataclass
from typing import Self

import numpy as np

from genval.core.text import to_error
from genval.diagnosis.departures import Departure, quartiles, standardised
from genval.diagnosis.kinds.step import NAMES
from genval.diagnosis.sample import BinnedSample


@dataclass(frozen=True)
class WrongScale(Departure):
    KIND = "scale"

    @classmethod
    def find(cls, sample: BinnedSample, by_moments: bool) -> Self | None:
        if not by_moments:
            (seen, errors), unit = quartiles(sample), np.ptp(sample.quartiles)
            if not unit > 0:
                return None
            width = seen[2] - seen[0]
            error = math.hypot(errors[0], errors[2]) * 0.82  # the quartiles have correlation 1/3
            size = abs(math.log(max(width / unit, 1e-300)))
            return cls(
                bool(width > unit), "iqr", width, unit, error, size, abs(width - unit) / error
            )
        if sample.discrete and sample.dist.high - sample.dist.low == 1:
            return None  # a coin's spread follows from its mean
        standard, unit = standardised(sample), sample.moments[1] ** 0.5
        squares = np.square(standard - standard.mean())
        ratio, error = squares.mean(), max(squares.std(), 0.5) / math.sqrt(sample.count)
        # Rounding adds to the variance (Sheppard's correction).
        widths = np.ptp(sample.cell(sample.quantiles(np.linspace(0.05, 0.95, 19))), axis=0)
        blur = 0.0 if sample.discrete else np.mean(np.square(widths / unit)) / 12
        size, z = abs(math.log(max(ratio, 1e-300))) / 2, max(0.0, abs(ratio - 1) - blur) / error
        error = unit * error / 2 / max(ratio, 1) ** 0.5
        return cls(bool(ratio > 1), "sd", unit * ratio**0.5, unit, error, size, z)

    def text(self, follows: bool = False) -> str:
        if self.row:
            return self.row.note
        claimed, error, variance = self.claimed, self.error, ""
        exact = min(error, claimed / 100)
        if self.statistic == "sd":
            ratio = (self.observed / claimed) ** 2
            relative = 2 * error * max(ratio, 1) ** 0.5 / claimed
            times, exact = (
                to_error(ratio, min(relative, ratio / 10)),
                claimed * min(relative, 0.01) / 2,
            )
            variance = f" (the variance is {times} times the claimed one)"
        return (
            f"{'They are also' if follows else 'The values are'} spread too "
            f"{'widely' if self.above else 'narrowly'}: their {NAMES[self.statistic or '']} is "
            f"{to_error(self.observed, error)}, not {to_error(claimed, exact)}{variance}."
        )
