"""A sequence of the stream, in the forms that tests read."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from genval.core.arrays import Floats, Numbers, Words

# The share of values that may be replaced by noise to make `Block.digits` exactly uniform.
MAX_REPLACED = 1 / 32


@dataclass(frozen=True)
class Measure:
    """A resolution that was measured, where none was declared.

    Attributes:
        bits: The random bits in a value.
        finding: What was seen, if a reader would not expect it of the format.
        p_value: Given only for a grid that is too coarse, which is a fault. It has so many
            `levels`.
    """

    bits: float
    finding: str = ""
    p_value: float | None = None
    levels: int | None = None


@dataclass(frozen=True)
class Resolution:
    """How finely the source claims to resolve the unit interval.

    Attributes:
        levels: The number of equally likely cells, from 2 to 2^64.
        heaviest: The probability of the likeliest single draw, where that exceeds 1 / levels,
            as it does for a discrete distribution.
    """

    levels: int
    heaviest: float = 0.0
    measured: Measure | None = None

    @property
    def binary(self) -> bool:
        """Whether `levels` is a power of two."""
        return self.levels & (self.levels - 1) == 0

    @property
    def high_bits(self) -> int:
        """How many top bits of a word come from the source rather than from noise."""
        return self.levels.bit_length() - 1

    @cached_property
    def bits(self) -> int:
        """The width of `Block.digits`: all the bits on a binary grid, and maybe 0 on another."""
        for width in range((self.levels - 1).bit_length(), 0, -1):
            excess = min(self.levels % (1 << width), -self.levels % (1 << width))
            if excess <= MAX_REPLACED * self.levels:
                return width
        return 0

    @property
    def repeat_prob(self) -> float:
        """An upper bound on the probability that a draw equals any given value."""
        return max(self.heaviest, 1 / self.levels)

    repeat_chance = repeat_prob  # as plug-in tests of the first releases call it


@dataclass(frozen=True)
class Block:
    """Consecutive values. The arrays are contiguous, shared between threads, and never changed.

    If the source is correct, each of `values`, `words` and `digits` is exactly independent and
    uniform on its range, whatever the resolution or the distribution.

    Attributes:
        start: The position of the first value in the stream.
        draws: The numbers as they were read, in their own units.
        values: The cell of each draw, from 0 to levels - 1.
        words: The draw as a 64-bit fraction of the unit interval, spread over its cell by noise.
        digits: The low `resolution.bits` bits of `values`.
    """

    start: int
    resolution: Resolution
    draws: Numbers
    values: Words
    words: Words
    digits: Words

    def __len__(self) -> int:
        return len(self.words)

    def part(self, begin: int, end: int | None = None) -> "Block":
        """The values from `begin` up to `end`, counted within this block, without copying."""
        span = slice(begin, end)
        arrays = (self.draws[span], self.values[span], self.words[span], self.digits[span])
        return Block(self.start + begin, self.resolution, *arrays)

    def uniforms(self) -> Floats:
        """`words` as doubles strictly between 0 and 1, in a new array."""
        uniforms = (self.words >> np.uint64(12)).view(np.int64).astype(np.float64)
        uniforms += 0.5
        uniforms *= 2.0**-52
        return uniforms

    def identities(self) -> Words:
        """Words that are equal exactly where the draws are."""
        if self.draws.dtype.itemsize == 8:
            return self.draws.view(np.uint64)
        return self.draws.astype(np.float64).view(np.uint64)
