"""The residues of the integers are biased, or their lowest bit runs in a short cycle."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from genval.core.arrays import Numbers
from genval.diagnosis.fault import Detail, Standing

LONGEST = 64


@dataclass(frozen=True)
class LowBits(Detail):
    KIND, STANDING, TESTS = (
        "low-bits",
        Standing.LOW_BITS,
        ("fourier-low", "bit-frequency", "bit-echo"),
    )

    modulus: int
    period: int | None = None
    bit: int | None = None  # its value, if it never changes

    @classmethod
    def find(cls, integers: Numbers) -> Self | None:
        bits = integers[: 2**16] & 1
        for period in range(1, min(LONGEST, len(bits) - 64) + 1):
            if np.array_equal(bits[period:], bits[:-period]):
                return cls(2, period, int(bits[0]) if period == 1 else None)
        return None

    def sentence(self) -> str:
        if self.period == 1:
            return f"The lowest bit is always {self.bit}."
        if self.period == 2:
            return "The lowest bit alternates between 0 and 1."
        return f"The lowest bit repeats every {self.period} values."
