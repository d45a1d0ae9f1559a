"""One value lies too far out."""

from dataclasses import dataclass

from genval.diagnosis.fault import Detail


@dataclass(frozen=True)
class Wild(Detail):
    KIND = "wild-value"

    value: float
    position: int
