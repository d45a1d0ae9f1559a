"""The values have the wrong sign."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Self

import numpy as np

from genval.core.arrays import Floats
from genval.diagnosis.fault import Fault
from genval.diagnosis.sample import BinnedSample

LEAST_DISTANCE = 0.2  # between the claim's CDF and that of its negative


@dataclass(frozen=True)
class WrongSign(Fault):
    KIND = "sign"

    @classmethod
    def models(cls, sample: BinnedSample) -> Iterator[tuple[Self, Floats, int]]:
        """If the claim is symmetric and centred near 0, any slight shift would pass for this."""
        if not sample.discrete:
            negated = 1 - sample.dist.cdf(-sample.edges)
            distance = np.abs(negated - sample.dist.cdf(sample.edges)).max(initial=0)
            lower, upper = np.diff(sample.quartiles)
            if distance > LEAST_DISTANCE or abs(upper - lower) > 0.05 * (upper + lower):
                yield cls(), np.diff(negated, prepend=0, append=1), 0

    def sentence(self) -> str:
        return "The sign is wrong: the values fit the claimed distribution when negated."
