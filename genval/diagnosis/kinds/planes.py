"""Successive values lie on a few parallel planes, to which `vector` is normal."""

from dataclasses import dataclass

from genval.diagnosis.fault import Case, Fault, Standing


@dataclass(frozen=True)
class Planes(Fault):
    KIND = "planes"

    dimension: int
    vector: list[int]
    count: int | None = None

    def standing(self, case: Case) -> Standing:
        return Standing.PLANES
