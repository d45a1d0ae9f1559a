"""What a mapping is, and how cells and words become a Block."""

from abc import ABC, abstractmethod

import numpy as np

from genval.core.arrays import Numbers, Words
from genval.core.block import Block, Resolution
from genval.core.jit import kernel, multiply_high
from genval.mapping.noise import Noise
from genval.mapping.validity import Validity


class DrawMapping(ABC):
    """Turns draws into blocks that are uniform if the claim about them is true.

    It is made from the head of the stream, from which it may learn the precision.

    Attributes:
        description: The range and resolution taken, as a phrase: "integers from 1 to 6".
        claim_name: The claimed distribution in a word or a call.
        width: How many of the values make one draw.
        warnings: Signs that the input was misread, each with the flag that settles it.
    """

    claim_name = "uniform"
    width = 1

    def __init__(self, head: Numbers, resolution: Resolution, description: str) -> None:
        self.resolution = resolution
        self.description = description
        self.warnings: list[str] = []
        self.noise = Noise(head)
        self._padding = Noise(head, "padding")
        self._validity = Validity()

    @abstractmethod
    def map(self, draws: Numbers, start: int) -> Block:
        """The block for the draws from position `start` on. Called in order, once for each."""

    @property
    def claim(self) -> "DrawMapping | None":
        """What tests get as `Setup.claim`: this mapping, if it holds a distribution."""
        return self if hasattr(self, "dist") else None

    def sample_prob(self) -> float:
        """The probability of just the draws mapped so far, or 0 where that is negligible.

        No true p-value is smaller. It matters for rare events: a run of zeros may be the likeliest
        sample of all, and always gets the same noise, on which no test may be allowed to fail.
        """
        return 0.0

    def validity(self) -> Validity | None:
        """Whether every draw was possible under the claim; None if none could be otherwise."""
        return self._validity if self._validity.checked else None

    def record_invalid(self, invalid: Numbers, draws: Numbers, start: int, allowed: str) -> None:
        """Note the draws marked in `invalid`. `allowed` ends "..., which is outside "."""

        def describe(index: int) -> str:
            x = draws[index]
            what = "NaN (not a number)" if x != x else f"{x}, which is outside {allowed}"
            return f"Value number {start + index + 1:,} is {what}"

        self._validity.add(invalid, describe)

    def from_cells(
        self, draws: Numbers, cells: Words, start: int, invalid: Numbers | None = None
    ) -> Block:
        """The block for draws that lie in these equally likely cells.

        Invalid draws get a random cell, so that one fault does not fail every other test too.
        """
        levels = self.resolution.levels
        if invalid is not None and invalid.any():
            spare = self._padding.words(start, len(cells))
            cells = np.where(invalid, spare % np.uint64(levels) if levels < 2**64 else spare, cells)
        if levels == 2**64:
            return Block(start, self.resolution, draws, cells, cells, cells)
        words = self.noise.words(start, len(cells))
        if self.resolution.binary:
            _prefix(cells, np.uint64(self.resolution.bits), words)
        else:
            width, fraction = divmod(2**128 // levels, 2**64)
            _spread(cells, np.uint64(width), np.uint64(fraction), words)
        return Block(start, self.resolution, draws, cells, words, self._digits(cells, start))

    def from_words(self, draws: Numbers, words: Words, start: int) -> Block:
        """The block for draws already mapped to uniform words. The resolution must be binary."""
        cells = words >> np.uint64(64 - self.resolution.high_bits)
        return Block(start, self.resolution, draws, cells, words, cells)

    def _digits(self, cells: Words, start: int) -> Words:
        """Low bits that are exactly uniform, though `levels` is no multiple of their range."""
        if self.resolution.binary:
            return cells
        levels, size = self.resolution.levels, 1 << self.resolution.bits
        excess, mask = levels % size, np.uint64(size - 1)
        digits = cells & mask
        if excess == 0:
            return digits
        spare = self._padding.words(start, len(cells))
        if excess <= size // 2:
            # The last, incomplete round of residues is replaced by noise.
            chosen = np.flatnonzero(cells >= np.uint64(levels - excess))
            digits[chosen] = spare[chosen] & mask
        else:
            # The residues missing from the last round are mixed in, each as often as a real cell.
            missing = size - excess
            chosen = np.flatnonzero(spare < np.uint64((missing << 64) // (levels + missing)))
            digits[chosen] = spare[chosen] % np.uint64(missing) + np.uint64(excess)
        return digits


@kernel
def _prefix(cells: Words, bits: np.uint64, words: Words) -> None:
    """`_spread` for 2^bits cells, in a form that vectorises."""
    for i in range(len(cells)):
        words[i] = cells[i] << (np.uint64(64) - bits) | words[i] >> bits


@kernel
def _spread(cells: Words, width: np.uint64, fraction: np.uint64, words: Words) -> None:
    """Turn noise V into (cell + V) / levels, where 2^64 / levels = width + fraction / 2^64."""
    for i in range(len(cells)):
        edge = cells[i] * width + multiply_high(cells[i], fraction)
        words[i] = edge + multiply_high(words[i], width)
