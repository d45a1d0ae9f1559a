"""Counts that are closer to the expected ones than random counts would be."""

from dataclasses import dataclass

from genval.diagnosis.fault import CERTAIN, Fault
from genval.results.result import Family

_LOOK = (
    " They look like low-discrepancy (quasi-random) or stratified points, or much of a "
    "generator's period. Those suit integration, but are not independent draws."
)


@dataclass(frozen=True)
class TooEven(Fault):
    KIND = "too-even"

    def text(self, follows: bool = False) -> str:
        plain = self.row and self.row.family == Family.UNIFORMITY and self.row.pvalue < CERTAIN**0.5
        return super().text() + _LOOK * bool(plain)
