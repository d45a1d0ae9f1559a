"""A steady rise or fall from the start to the end."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from genval.core.arrays import Numbers
from genval.core.text import value_text
from genval.diagnosis.fault import Fault, Standing

BATCHES = 16
EXAMINED = 2**16  # of each batch


@dataclass(frozen=True)
class Drift(Fault):
    """The medians are those of the first and the last quarter."""

    KIND, STANDING = "drift", Standing.PATTERN

    upward: bool
    first_median: float
    last_median: float

    @classmethod
    def find(cls, values: Numbers) -> Self | None:
        size = len(values) // BATCHES
        batches = values[: size * BATCHES].reshape(BATCHES, size)[:, :: size // EXAMINED + 1]
        median = np.median(batches)
        shares = np.mean(batches > median, axis=1) - np.mean(batches < median, axis=1)
        slope = np.corrcoef(shares, np.arange(BATCHES))[0, 1]
        if not (abs(slope) > 0.9 and shares.std() * batches.size**0.5 > 7):
            return None
        return cls(bool(slope > 0), float(np.median(batches[:4])), float(np.median(batches[-4:])))

    def sentence(self) -> str:
        first, last = (value_text(float(f"{x:.4g}")) for x in (self.first_median, self.last_median))
        medians = f": their median is {first} in the first quarter, and {last} in the last"
        way = "up" if self.upward else "down"
        return f"The values drift {way} along the sequence{medians * (first != last)}."
