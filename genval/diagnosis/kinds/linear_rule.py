"""The values obey a linear rule, whose size was measured or only `estimated`."""

from dataclasses import dataclass

from genval.diagnosis.fault import Fault


@dataclass(frozen=True)
class LinearRule(Fault):
    KIND = "linear-rule"

    state_bits: int | None = None
    estimated: bool = False
