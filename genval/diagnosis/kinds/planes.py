"""Successive values lie on a few parallel planes, to which `vector` is normal."""

from dataclasses import dataclass

from genval.diagnosis.fault import Fault


@dataclass(frozen=True)
class Planes(Fault):
    KIND = "planes"

    dimension: int
    vector: list[int]
    count: int | None = None
