"""Do all bytes and all 16-bit words turn up equally often, wherever they sit in a value?"""

from dataclasses import replace

import numpy as np

from genval.batteries.base import Family, Outcome, Setup
from genval.batteries.chi_square import equal_cells
from genval.batteries.registry import register_test
from genval.batteries.views import Packer
from genval.core.arrays import Counts, Numbers, Words
from genval.core.block import Block
from genval.core.jit import kernel

LEAST_WORDS = {8: 100, 16: 4096}
# Past so many values of over 32 bits, the positions take turns: small generators have narrow words.
DENSE, TURN = 2**24, 2**19


@register_test("word-frequency", Family.BITS)
class WordFrequency:
    """Chi-square, in both tails, on the 8- and 16-bit words at each position."""

    def __init__(self, setup: Setup) -> None:
        self.packer = Packer(setup.resolution, narrow_only=True)
        setup.require(self.packer.values_for(LEAST_WORDS[8]))
        width, self.seen = self.packer.width, 0
        self.shifts = sorted({*range(0, width - 15, 16), width - 16})
        # Bytes that stay in cache, and what has overflowed them.
        self.low = np.zeros((len(self.shifts), 2**16), dtype=np.uint8)
        self.carried = np.zeros(self.low.shape, dtype=np.int64)

    def update(self, block: Block) -> None:
        words = self.packer.pack(block)
        while len(words):
            turn, done = divmod(self.seen, TURN)
            part, words = words[: TURN - done], words[TURN - done :]
            every = self.packer.bits <= 32 or self.seen < DENSE
            for place in range(len(self.shifts)) if every else [turn % len(self.shifts)]:
                shift = np.uint64(self.shifts[place])
                _count_words(part, shift, self.low[place], self.carried[place])
            self.seen += len(part)

    def result(self) -> list[Outcome]:
        words = dict(zip(self.shifts, self.carried + self.low, strict=True))
        octets = {}
        for shift, counts in words.items():
            square = counts.reshape(256, 256)
            octets[shift], octets[shift + 8] = square.sum(axis=0), square.sum(axis=1)
        seen = words[0].sum()
        tables = {8: octets, 16: words}
        return [self._worst(size, tables[size]) for size in tables if seen >= LEAST_WORDS[size]]

    def _worst(self, size: int, tables: dict[int, Counts]) -> Outcome:
        fits = {shift: equal_cells(counts) for shift, counts in tables.items()}
        shift = min(fits, key=lambda shift: fits[shift].p_value)
        joined = "" if self.packer.width == self.packer.bits else " of the joined values"
        worst = fits[shift].outcome(f"The counts of bits {shift} to {shift + size - 1}{joined}")
        return replace(worst, variant=f"{size}-bit", df=None).among(len(fits))


@kernel
def _count_words(words: Words, shift: np.uint64, low: Numbers, carried: Counts) -> None:
    for i in range(len(words)):
        word = (words[i] >> shift) & np.uint64(0xFFFF)
        count = np.uint8(low[word] + 1)
        low[word] = count
        if count == 0:
            carried[word] += 256
