"""Values that are exact copies of earlier ones."""

import math
from dataclasses import dataclass
from typing import Self

import numpy as np

from genval.core.arrays import Numbers
from genval.diagnosis.fault import Detail, Standing
from genval.diagnosis.kinds.sorted_values import group_length


@dataclass(frozen=True)
class Copies(Detail):
    """`count` of them, `lag` places after the original, or each value given so many `times`."""

    KIND, STANDING = "copies", Standing.PATTERN

    count: int
    lag: int | None = None
    times: int | None = None

    @classmethod
    def find(cls, values: Numbers) -> Self | None:
        changes = np.flatnonzero(values[1:] != values[:-1]) + 1
        if (times := group_length(values)) < 2 or np.gcd.reduce(changes) != times:
            return None
        return cls(len(values) - math.ceil(len(values) / times), 1, times)

    def sentence(self) -> str:
        return f"Each value is given {self.times} times in a row."
