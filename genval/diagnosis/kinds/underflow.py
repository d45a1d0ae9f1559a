"""A Dirichlet sampler's gamma draws all underflow to 0."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any, Self

from scipy import special

from genval.batteries.pvalues import binomial_tails
from genval.diagnosis.fault import Fault
from genval.diagnosis.support import FITS


@dataclass(frozen=True)
class Underflow(Fault):
    KIND = "underflow"

    arithmetic: str
    draws: int

    @classmethod
    def find(cls, vectors: Any) -> Iterator[tuple[str, Self]]:
        """A gamma draw is below t with probability t^alpha / Gamma(alpha + 1), for small t."""
        found, alpha = vectors.validity, vectors.alpha
        if not found.impossible or vectors.all_nan != found.impossible:
            return
        for name, bits in (("float64", 1075), ("float32", 150)):
            probability = math.exp(
                -bits * math.log(2) * alpha.sum() - special.gammaln(alpha + 1).sum()
            )
            if binomial_tails(found.impossible, found.checked, probability).p_value > FITS:
                yield "valid-values", cls(name, len(alpha))

    def sentence(self) -> str:
        return (
            f"That is how often all {self.draws} gamma draws underflow to 0 in {self.arithmetic}, "
            "which gives 0/0. Work with their logs, or break a stick with betas."
        )
