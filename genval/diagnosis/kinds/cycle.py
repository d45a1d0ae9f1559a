"""The stream repeats itself."""

from dataclasses import dataclass

from genval.diagnosis.fault import Fault


@dataclass(frozen=True)
class Cycle(Fault):
    KIND = "cycle"

    period: int
