"""A test rejects, and nothing more particular is known."""

from dataclasses import dataclass

from genval.diagnosis.fault import Fault


@dataclass(frozen=True)
class Rejection(Fault):
    KIND = "rejection"

    family: str
