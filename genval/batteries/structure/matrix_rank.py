"""Is some xor of nearby bits always zero?"""

import math

import numpy as np

from genval.batteries.base import Family, Outcome, Setup, within
from genval.batteries.registry import register_test
from genval.batteries.views import Packer, one_bit, one_of
from genval.core.arrays import Words
from genval.core.block import Block
from genval.core.jit import kernel

SPARE_ROWS = 64  # with these, a single missing dimension already has chance 2^-64


@register_test("matrix-rank", Family.STRUCTURE)
def matrix_rank(sample: Block, setup: Setup, view: str = "all", columns: int = 4096) -> Outcome:
    """The rank over GF(2) of a tall matrix of successive bits: all, or one of each value."""
    within("columns", columns, 64, 2**14)
    if one_of("view", view, "all", "high", "middle", "low") == "all":
        packer = Packer(sample.resolution)
        # Rows must start at the same bit of a value, or a relation would move from row to row.
        per_value, unit = packer.bits, packer.bits // math.gcd(packer.bits, 64)
    else:
        bits, subject = one_bit(sample, view)
        per_value, unit = 1, 1

    def values_for(width: int) -> int:
        return -(-(64 * width + SPARE_ROWS) * -(-width // unit) * unit * 64 // per_value)

    setup.require(values_for(1))
    width = max(w for w in range(1, columns // 64 + 1) if values_for(w) <= len(sample))
    rows, used = 64 * width + SPARE_ROWS, values_for(width)
    if view == "all":
        words, subject = packer.pack(sample.part(0, used)), "successive bits"
    else:
        words = np.packbits(bits[:used].astype(np.uint8)).view(np.uint64)
    rank = binary_rank(words.reshape(rows, -1)[:, :width].copy())
    note = (
        f"A {rows:,} by {64 * width:,} matrix of {subject} has rank {rank:,}; "
        "less than its width means that some xor of the bits is always 0."
    )
    p_value = rank_at_most(rank, rows, 64 * width)
    # The rank is the size of the state only if further columns would add nothing to it.
    saturated = rank <= 64 * width - min(32 * width, 128)
    return Outcome(rank, p_value, note, samples=used, state_bits=rank if saturated else None)


def rank_at_most(rank: int, rows: int, columns: int) -> float:
    """The probability that a random binary matrix has no greater rank than this."""
    if rank >= min(rows, columns):
        return 1.0
    total = 0.0
    for lower in range(rank, max(rank - 8, -1), -1):  # each term is under 2^-(2k) of the first
        i = np.arange(lower)
        factors = np.log1p(-np.exp2(i - rows)) + np.log1p(-np.exp2(i - columns))
        factors -= np.log1p(-np.exp2(i - lower))
        total += math.exp(factors.sum() - (rows - lower) * (columns - lower) * math.log(2))
    return min(1.0, total)


@kernel
def binary_rank(matrix: Words) -> int:
    """Gaussian elimination on rows of packed bits, in place.

    Eight rows at a time are reduced among themselves. A table of their 256 sums then clears their
    pivots from each later row in one pass (the method of four Russians).
    """
    rows, width = matrix.shape
    sums = np.zeros((256, width), dtype=np.uint64)
    words, bits = np.zeros(8, dtype=np.int64), np.zeros(8, dtype=np.uint64)
    rank = 0
    for first in range(0, rows, 8):
        found = 0
        for i in range(first, rows):
            row, entry = matrix[i], 0
            for k in range(found):
                entry |= (1 if row[words[k]] & bits[k] else 0) << k
            for k in range(width):
                row[k] ^= sums[np.uint64(entry), np.uint64(k)]
            word = 0 if i < first + 8 else width
            while word < width and row[word] == 0:
                word += 1
            if word == width:
                continue
            # Entry e must have just the pivots that e names, so the old ones lose the new pivot.
            words[found], bits[found] = word, row[word] & (~row[word] + np.uint64(1))
            for entry in range(1 << found):
                old, new = sums[entry], sums[entry + (1 << found)]
                clash = ~np.uint64(0) if old[word] & bits[found] else np.uint64(0)
                for k in range(width):
                    old[k] ^= row[k] & clash
                    new[k] = old[k] ^ row[k]
            found += 1
        rank += found
    return rank
