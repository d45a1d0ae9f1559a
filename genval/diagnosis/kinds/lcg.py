"""The values are the states of X' = (a X + c) mod m."""

from dataclasses import dataclass

from genval.diagnosis.fault import Fault


@dataclass(frozen=True)
class RecoveredLcg(Fault):
    KIND = "lcg"

    a: int
    c: int
    m: int
