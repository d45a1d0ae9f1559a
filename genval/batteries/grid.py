"""Cutting the unit interval into equal cells that follow the source's own steps."""

import numpy as np
from numpy.typing import NDArray

from genval.arrays import Words
from genval.block import Block
from genval.jit import kernel, multiply_high

Symbols = NDArray[np.int32]
Counts = NDArray[np.int64]

# Scores are whole numbers, so their sums are exact and do not depend on how a stream is cut.
SCORE_LEVELS = 2**20


def grid_size(levels: int, most: int) -> int:
    """How many cells to use, up to `most`, for a source with `levels` steps.

    Cells made of whole steps hold no noise, so a divisor of `levels` is taken if one is near.
    """
    if levels <= most:
        return levels
    sizes = np.arange(most, max(1, (3 * most - 1) // 4), -1, dtype=np.uint64)
    divisors = sizes[np.uint64(levels - 1) % sizes == sizes - np.uint64(1)]
    return int(divisors[0]) if len(divisors) else most


def symbols(words: Words, size: int) -> Symbols:
    """The cell of each word among `size` equal ones."""
    cells = np.empty(len(words), dtype=np.int32)
    _scale(words, np.uint64(size), 1, 0, cells)
    return cells


def packed_symbols(block: Block, size: int, width: int) -> Symbols:
    """One symbol below `size ** width` for each run of `width` values: three bits make an octal."""
    cells = symbols(block.words[: len(block) // width * width], size)
    packed = cells[::width]
    for offset in range(1, width):
        packed = packed * size + cells[offset::width]
    return packed


def alphabet(levels: int, most: int) -> tuple[int, int]:
    """The `size` and `width` for `packed_symbols` that give up to `most` symbols without noise."""
    size, width = grid_size(levels, most), 1
    while size == levels and size ** (width + 1) <= most:
        width += 1
    return size, width


class TupleCounts:
    """How many disjoint tuples of a stream fall in each cell of a grid `size` cells on a side."""

    def __init__(self, size: int, dimension: int) -> None:
        self.size, self.dimension = size, dimension
        self.counts = np.zeros(size**dimension, dtype=np.int64)
        self._unfinished = np.zeros(2, dtype=np.int64)

    def add(self, words: Words) -> None:
        """Count the next words. A tuple may span two calls."""
        _count(words, np.uint64(self.size), self.dimension, self._unfinished, self.counts)


def score_levels(levels: int) -> int:
    """How many different scores a source with `levels` steps has."""
    return min(levels, SCORE_LEVELS)


def scores(words: Words, levels: int) -> Symbols:
    """(u - 1/2) times twice `score_levels`, with u at the middle of its step: free of noise."""
    size = score_levels(levels)
    centred = np.empty(len(words), dtype=np.int32)
    _scale(words, np.uint64(size), 2, 1 - size, centred)
    return centred


@kernel
def _scale(words: Words, size: np.uint64, step: int, first: int, out: Symbols) -> None:
    # The high word of word * size, in halves so that the loop is vectorised.
    half, mask = np.uint64(32), np.uint64(0xFFFFFFFF)
    size &= mask
    for i in range(len(words)):
        cell = ((words[i] >> half) * size + ((words[i] & mask) * size >> half)) >> half
        out[i] = first + step * np.int64(cell)


@kernel
def _count(words: Words, size: np.uint64, dimension: int, state: Counts, counts: Counts) -> None:
    cell, filled = np.uint64(state[0]), state[1]
    for word in words:
        cell = cell * size + multiply_high(word, size)
        filled += 1
        if filled == dimension:
            counts[cell] += 1
            cell, filled = np.uint64(0), 0
    state[0], state[1] = cell, filled
