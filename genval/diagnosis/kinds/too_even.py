"""Counts that are closer to the expected ones than random counts would be."""

from dataclasses import dataclass

from genval.diagnosis.fault import Fault


@dataclass(frozen=True)
class TooEven(Fault):
    KIND = "too-even"
