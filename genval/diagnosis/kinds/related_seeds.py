"""Nearby seeds give related streams."""

from dataclasses import dataclass

from genval.diagnosis.fault import Fault


@dataclass(frozen=True)
class RelatedSeeds(Fault):
    KIND = "related-seeds"

    seeds: int
    first_seed: int

    def sentence(self) -> str:
        return "Nearby seeds give related streams."
