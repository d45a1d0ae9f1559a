"""The rules that turn the exact facts about any recurrence into a verdict."""

import math
from abc import ABC, abstractmethod
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from typing import Literal

from genval.theory.factoring import Factorizer
from genval.theory.lcg.lattice import Component, lattice_test
from genval.theory.lcg.orbit import count_planes
from genval.theory.lcg.period import Period
from genval.theory.lcg.spectral import DEFAULT_DIMS, KNUTH_DIMS, LEAST_MU, Dimension
from genval.theory.lcg.streams import Streams
from genval.theory.shortest import Vector


@dataclass(frozen=True)
class Criteria:
    """How the generator is used, and what is tested beyond the period and Knuth's mu."""

    dims: int = DEFAULT_DIMS
    lag: int = 1
    min_merit: float | None = None
    normalizer: str = "best"
    stride: int | None = None
    draws: int | None = None


@dataclass(frozen=True)
class Judgement(ABC):
    """A generator under some criteria. Each fact is worked out when it is first asked for."""

    criteria: Criteria
    factorizer: Factorizer

    @cached_property
    @abstractmethod
    def period(self) -> Period:
        """The generator's own period from its seed, whatever the lag."""

    @cached_property
    @abstractmethod
    def tail(self) -> int | None:
        """The steps before the cycle."""

    @cached_property
    @abstractmethod
    def max_period(self) -> int | None:
        """The longest period that a generator of this kind and size can have."""

    @cached_property
    def is_longest(self) -> bool | None:
        """Whether the period is that long; None if factoring left it open."""
        return None if self.max_period is None else self.period.reaches(self.max_period)

    @cached_property
    def stream_period(self) -> int | None:
        """The period of every lag-th state."""
        period = self.period.exact
        return period and period // math.gcd(period, self.criteria.lag)

    @property
    def safe_draws(self) -> int | None:
        """The square root of the stream's period."""
        return self.stream_period and math.isqrt(self.stream_period)

    @property
    def lag_passes(self) -> bool | None:
        """Whether every lag-th state lasts for the square root of the generator's own period."""
        if self.period.exact is None or self.stream_period is None:
            return None
        return self.stream_period**2 >= self.period.exact

    @property
    def components(self) -> tuple[Component, ...]:
        """The recurrences whose lattice is tested, if any."""
        return ()

    @property
    def order(self) -> int:
        """So many successive values are free, and the lattice shows in more."""
        return max((len(part.a) for part in self.components), default=0)

    @property
    def knuth_dims(self) -> int:
        """Knuth's rule holds from the first dimension tested up to this one."""
        return max(KNUTH_DIMS, self.order + 1)

    @cached_property
    def all_dimensions(self) -> list[Dimension]:
        """Those asked for, and any more that Knuth's rule needs."""
        if not self.components:
            return []
        indices = [t * self.criteria.lag for t in range(max(self.criteria.dims, self.knuth_dims))]
        first = self.order + 1
        return list(lattice_test(self.components, indices, first, self.criteria.normalizer))

    @property
    def dimensions(self) -> list[Dimension]:
        """Those asked for, and at least the first."""
        return self.all_dimensions[: max(1, self.criteria.dims - self.order)]

    @cached_property
    def least_merit(self) -> Dimension:
        """The worst of the dimensions asked for."""
        return min(self.dimensions, key=lambda dimension: dimension.merit)

    @property
    def least_mu(self) -> Dimension:
        """The worst of Knuth's dimensions by his mu."""
        ruled = self.all_dimensions[: self.knuth_dims - self.order]
        return min(ruled, key=self.ruled_log_mu)

    def ruled_log_mu(self, dimension: Dimension) -> float:
        """The logarithm of the mu that Knuth's rule is applied to."""
        return dimension.log_mu

    @property
    def mu_passes(self) -> bool:
        """Knuth's rule."""
        return not self.components or math.exp(self.ruled_log_mu(self.least_mu)) >= LEAST_MU

    @property
    def merit_passes(self) -> bool:
        """The user's rule, if there is one."""
        bar = self.criteria.min_merit
        return not (self.components and bar) or self.least_merit.merit >= bar

    def offsets(self, vector: Vector) -> list[Fraction]:
        """The scalar product of a dual vector and a tuple, modulo 1, at even and odd steps."""
        return [Fraction(0), Fraction(0)]

    def planes(self, vector: Vector) -> int:
        """How many planes normal to a dual vector can hold a tuple."""
        m = math.prod(part.m for part in self.components)
        return count_planes(vector, self.offsets(vector), m)

    @cached_property
    def streams(self) -> Streams | None:
        """The parallel streams, if a stride was given."""
        asked = self.criteria
        if asked.stride is None:
            return None
        period = self.period.exact
        return Streams(asked.stride, asked.draws, period, self.components, asked.min_merit)

    @property
    def is_faulty(self) -> bool:
        """Whether a fault is proved in the one stream, at its lag."""
        if self.is_longest is False or self.lag_passes is False:
            return True
        return not (self.mu_passes and self.merit_passes)

    @property
    def verdict(self) -> Literal["pass", "fail", "inconclusive"]:
        """A fault that is proved fails; a period that is left open cannot pass."""
        if self.is_faulty or (self.streams and not self.streams.passes):
            return "fail"
        return "pass" if self.is_longest else "inconclusive"
