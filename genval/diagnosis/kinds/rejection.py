"""A test rejects, and nothing more particular is known."""

from dataclasses import dataclass

from genval.diagnosis.fault import Fault


@dataclass(frozen=True)
class Unexplained(Fault):
    KIND = "rejection"

    family: str
