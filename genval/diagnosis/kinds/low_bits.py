"""The residues of the integers are biased."""

from dataclasses import dataclass

from genval.diagnosis.fault import Detail


@dataclass(frozen=True)
class LowBits(Detail):
    KIND = "low-bits"

    modulus: int
