"""The values have the wrong sign."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Self

import numpy as np

from genval.core.arrays import Floats
from genval.diagnosis.fault import Fault
from genval.diagnosis.sample import BinnedSample


@dataclass(frozen=True)
class WrongSign(Fault):
    KIND = "sign"

    @classmethod
    def models(cls, sample: BinnedSample) -> Iterator[tuple[Self, Floats, int]]:
        if not sample.discrete:
            yield cls(), np.diff(1 - sample.dist.cdf(-sample.edges), prepend=0, append=1), 0

    def sentence(self) -> str:
        return "The sign is wrong: the values fit the claimed distribution when negated."
