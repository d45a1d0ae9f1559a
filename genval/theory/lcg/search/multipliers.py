"""The full-period multipliers of a modulus, in a seeded order that never repeats one.

Each has a position, and any segment of positions can be listed on its own. That is what makes a
search the same on any number of cores or machines. A checkpoint saves a position, so the order
must never change.
"""

import hashlib
import math
from abc import ABC, abstractmethod
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from genval.core.arrays import Numbers
from genval.core.errors import GenvalError
from genval.theory.factoring import Factorizer
from genval.theory.lcg.period import carmichael, carmichael_primes, hull_dobell_step
from genval.theory.lcg.recurrence import Recurrence

WORD = 2**64


@dataclass(frozen=True)
class Multipliers(ABC):
    """The multipliers of one search.

    Attributes:
        size: The number of positions. Not each one holds a multiplier.
        copies: How many multipliers of equal merit each listed one stands for.
        lattice: The modulus m' that they share; None if it depends on the multiplier.
    """

    m: int
    size: int
    copies: int
    lattice: int | None

    @abstractmethod
    def listed(self, start: int, stop: int, compiled: bool = True) -> Numbers:
        """Those at these positions: as uint64 if they fit and `compiled`, else as objects."""

    def twins(self, a: int) -> list[int]:
        """The multipliers that a listed one stands for."""
        return [a]

    def lattice_of(self, a: int) -> int:
        """m' from a seed coprime to m."""
        return self.lattice or Recurrence(a, 0, self.m, 1).lattice_modulus

    def by_lattice(self, values: Numbers) -> Iterator[tuple[int, Numbers]]:
        """The multipliers in groups, each with its m'."""
        if self.lattice:
            yield self.lattice, values
            return
        # m' depends only on what a - 1 shares with m, and a + 1 with its power of two.
        twos = self.m & -self.m
        shared = np.gcd(values - 1, self.m).tolist(), np.gcd(values + 1, twos).tolist()
        groups: dict[tuple[int, int], list[int]] = {}
        for index, key in enumerate(zip(*shared, strict=True)):
            groups.setdefault(key, []).append(index)
        for indices in groups.values():
            yield self.lattice_of(int(values[indices[0]])), values[indices]


@dataclass(frozen=True)
class _Residues(Multipliers):
    """Numbers that leave one of `remainders` modulo `step`, taken with a stride coprime to `size`.

    With an `order`, only those that have it: `order_primes` are its primes.
    """

    step: int
    remainders: tuple[int, ...]
    first: int
    order: int | None = None
    order_primes: tuple[int, ...] = ()

    def listed(self, start: int, stop: int, compiled: bool = True) -> Numbers:
        dtype = np.uint64 if compiled and self.m <= WORD else object
        stride = _golden_stride(self.size)
        indices = np.array([(self.first + start * stride) % self.size], dtype=dtype)
        while len(indices) < stop - start:
            jump = len(indices) * stride % self.size
            back = self.size - jump
            indices = np.append(indices, np.where(indices < back, indices + jump, indices - back))
        indices, kinds = indices[: stop - start], len(self.remainders)
        if kinds == 1:
            values = indices * self.step + self.remainders[0]
        else:
            remainders = np.array(self.remainders, dtype=dtype)
            values = indices // kinds * self.step + remainders[(indices % kinds).astype(np.intp)]
        if self.order is None:
            return values
        for prime in self.order_primes:
            values = values[~_power_is_one(values, self.order // prime, self.m)]
        return values[_power_is_one(values, self.order, self.m)]

    def twins(self, a: int) -> list[int]:
        if self.copies == 1:
            return [a]
        # Only a modulo m/4 shapes the lattice, and -a gives its mirror image.
        return [(sign * a + k * self.m // 4) % self.m for sign in (1, -1) for k in range(4)]


@dataclass(frozen=True)
class _PrimitiveRoots(Multipliers):
    """The powers of one primitive root, from exponent `first`, that are primitive roots too."""

    root: int
    first: int
    order_primes: tuple[int, ...]

    def listed(self, start: int, stop: int, compiled: bool = True) -> Numbers:
        m, exponent = self.m, self.first + start
        value = pow(self.root, exponent, m)
        coprime = np.ones(stop - start, dtype=bool)
        for prime in self.order_primes:
            coprime[-exponent % prime :: prime] = False
        if not (compiled and m < WORD):
            states = Recurrence(self.root, 0, m, value).states(stop - start)
            return np.array(states, dtype=object)[coprime]
        from genval.theory.lcg.search.kernels import fill_powers

        powers = np.empty(stop - start, dtype=np.uint64)
        constants = [m, pow(m, -1, WORD), value, self.root * WORD % m]
        return powers[: fill_powers(np.array(constants, dtype=np.uint64), coprime, powers)]

    def twins(self, a: int) -> list[int]:
        # The inverse runs the same sequence backwards.
        return [a, pow(a, -1, self.m)][: self.copies]


def full_period_multipliers(
    m: int, kind: str, factorizer: Factorizer, seed: int | None, bits: int | None = None
) -> Multipliers:
    """Those below m and 2^bits. Without a seed all will be examined, so twins are listed once."""
    factors = factorizer.factor(m)
    primes = tuple(carmichael_primes(m, factorizer)) if kind == "mcg" else ()
    order = carmichael(factors)
    if order is None or (kind == "mcg" and factorizer.unsplit):
        raise GenvalError(
            f"{factorizer.shortfall()}, so the full-period multipliers are not known: "
            "pass its primes with --factors, or raise --factor-seconds"
        )
    limit = m if bits is None or bits >= m.bit_length() else 2**bits
    whole = seed is None and limit == m
    digest = hashlib.shake_256(f"genval search {seed}".encode()).digest(m.bit_length() // 8 + 9)
    first = int.from_bytes(digest, "little")

    def below(top: int, step: int, remainders: tuple[int, ...]) -> int:
        return sum(max(0, (top - remainder - 1) // step + 1) for remainder in remainders)

    if kind == "lcg":
        step = hull_dobell_step(factors)
        return _Residues(m, below(limit, step, (1,)), 1, m, step, (1,), first)
    if m.bit_count() == 1 and m >= 32:
        if whole:
            return _Residues(m, m // 32, 8, m // 4, 8, (5,), first)
        return _Residues(m, below(limit, 8, (3, 5)), 1, m // 4, 8, (3, 5), first)
    cyclic = len(factors.primes) == 1 and m % 2 == 1 and m > 3
    primes = tuple(prime for prime in primes if order % prime == 0)
    if not (cyclic and limit == m):
        return _Residues(m, limit - 1, 1, m if cyclic else None, 1, (1,), first, order, primes)
    least = next(
        a
        for a in range(2, m)
        if math.gcd(a, m) == 1 and all(pow(a, order // prime, m) != 1 for prime in primes)
    )
    root = pow(least, _golden_stride(order), m)
    if whole:
        return _PrimitiveRoots(m, order // 2, 2, m, root, 0, primes)
    return _PrimitiveRoots(m, order, 1, m, root, first % order, primes)


def _golden_stride(size: int) -> int:
    """A step coprime to `size` whose multiples spread as evenly as any can."""
    stride = (math.isqrt(5 * size * size) - size) // 2
    while math.gcd(stride, size) > 1:
        stride += 1
    return stride


def _power_is_one(values: Numbers, exponent: int, m: int) -> Numbers:
    if values.dtype == object:
        from flint import fmpz

        return np.array([pow(fmpz(a), exponent, m) == 1 for a in values], dtype=bool)
    from genval.theory.lcg.search.kernels import power_is_one

    twos = m & -m
    odd = m // twos
    constants = [odd, pow(odd, -1, WORD), WORD**2 % odd, twos - 1, exponent]
    answers = np.empty(len(values), dtype=np.int64)
    power_is_one(values, np.array(constants, dtype=np.uint64), answers)
    return answers.astype(bool)
