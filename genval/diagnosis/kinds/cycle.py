"""The stream repeats itself."""

from dataclasses import dataclass

from genval.diagnosis.fault import Case, Fault, Standing


@dataclass(frozen=True)
class Cycle(Fault):
    KIND = "cycle"

    period: int

    def standing(self, case: Case) -> Standing:
        return Standing.PATTERN
