"""The draws from one uniform are not shown to be within the tolerance of independent ones."""

from dataclasses import dataclass

from genval.diagnosis.fault import Fault


@dataclass(frozen=True)
class TooDeep(Fault):
    KIND = "distance"

    distance: float
