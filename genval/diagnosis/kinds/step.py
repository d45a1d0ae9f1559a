"""The stream is correct at first, and goes wrong between two positions."""

from dataclasses import dataclass

from genval.diagnosis.fault import Fault, Standing


@dataclass(frozen=True)
class LateFault(Fault):
    KIND, STANDING = "step", Standing.OTHER

    position: int
    by_position: int

    def sentence(self) -> str:
        return f"The fault begins between values {self.position:,} and {self.by_position:,}."
