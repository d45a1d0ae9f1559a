"""What samplers that reuse uniforms share: an exact account of how many they have spent."""

import math
from typing import Any

import numpy as np

from genval.core.arrays import Counts, Numbers
from genval.samplers.base import Sampler
from genval.samplers.resimulation.supply import Supply
from genval.samplers.uniforms import DOUBLE_LEVELS


class Recycler(Sampler):
    """A sampler that reports its uniforms and bits per draw beside the distribution's entropy.

    Attributes:
        uniforms_used: How many uniforms the draws given so far have needed.
        draws_given: How many draws those are.
    """

    _supply: Supply | None

    def __init__(self, name: str, method: str, law: Any, entropy: float | None) -> None:
        self.entropy = entropy
        super().__init__(name, method, law)

    @property
    def supply(self) -> Supply:
        """The generator, with its resolution."""
        if self._supply is None:
            self._supply = Supply(self.generator)
        return self._supply

    @property
    def bits_per_uniform(self) -> float:
        """What one uniform costs."""
        return math.log2(min(self.supply.levels, DOUBLE_LEVELS))

    @property
    def uniforms_per_draw(self) -> float:
        """The mean so far."""
        return self.uniforms_used / max(self.draws_given, 1)

    @property
    def bits_per_draw(self) -> float:
        """The mean so far. No exact method can stay below the entropy."""
        return self.uniforms_per_draw * self.bits_per_uniform

    def restart(self) -> None:
        super().restart()
        self.uniforms_used = self.draws_given = 0
        self._supply = None
        self._costs = np.empty(0, np.int64)

    def account(self, costs: Counts) -> None:
        """Note, for each row of a new batch, the uniforms used up to and including it."""
        self._costs = np.concatenate([self._costs, costs])

    def delivered(self, draws: Numbers) -> None:
        if not len(draws):
            return
        self.uniforms_used = int(self._costs[len(draws) - 1])
        self._costs = self._costs[len(draws) :]
        self.draws_given += draws.size
        self.facts["Uniforms per draw"] = f"{self.uniforms_per_draw:.4g}"
        self.facts["Bits per draw"] = f"{self.bits_per_draw:.4g}"
        if self.entropy is not None:
            bits = f"{self.entropy:.4g} bit{'' if self.entropy == 1 else 's'} per draw"
            finite = math.isfinite(self.entropy)
            self.facts["Entropy"] = bits if finite else "unbounded, as it is continuous"
