"""Linear dependence: sections 2.5 and 2.10."""

from functools import cache

import numpy as np

from genval.batteries.base import Family, within
from genval.batteries.nist.base import (
    Bits,
    blocks,
    likelihood_ratio,
    needs,
    nist_test,
    pearson,
)
from genval.batteries.nist.tally import Scores
from genval.batteries.structure.matrix_rank import rank_at_most
from genval.core.arrays import Counts, Floats
from genval.core.jit import kernel

SIDE = 32
_COMPLEXITIES = np.array([1 / 96, 1 / 32, 1 / 8, 1 / 2, 1 / 4, 1 / 16, 1 / 48])
# NIST's published p-values come out only with 0.01047 for the first class, which is 0.010417.
_NIST_COMPLEXITIES = (0.01047, 0.03125, 0.125, 0.5, 0.25, 0.0625, 0.020833)


@nist_test("nist-rank", Family.STRUCTURE, "the ranks of 32 by 32 matrices")
def rank(bits: Bits) -> Scores:
    """The ranks over GF(2) of 32 by 32 matrices. SP 800-22, 2.5."""
    rows = np.packbits(blocks(bits, SIDE**2)).view(np.uint32).reshape(-1, SIDE).T.copy()
    for i, pivot in enumerate(rows):  # in every matrix at once
        rows[i + 1 :] ^= pivot * (rows[i + 1 :] & (pivot & -pivot) != 0)
    counts = np.bincount(np.minimum(np.count_nonzero(rows == 0, axis=0), 2), minlength=3)
    probs, doubt = _rank_probs(), needs(bits, 38 * SIDE**2)
    return Scores(pearson(counts, probs), likelihood_ratio(counts, probs), doubt=doubt)


@nist_test("nist-linear-complexity", Family.STRUCTURE, "the linear complexity of each block")
def linear_complexity(bits: Bits, block: int = 500) -> Scores:
    """The length of the shortest LFSR that makes each block. SP 800-22, 2.10."""
    lengths = shortest_registers(blocks(bits, within("block", block, 100, 5000)))
    # The publication's T, less terms that vanish at these sizes.
    excess = (-1) ** block * (lengths - (block + 1) // 2)
    counts = np.bincount(np.clip(excess, -3, 3) + 3, minlength=7)
    refined = likelihood_ratio(counts, _COMPLEXITIES)
    return Scores(pearson(counts, _NIST_COMPLEXITIES), refined, doubt=needs(bits, 200 * block))


@cache
def _rank_probs() -> Floats:
    """Of full rank, of one less, and of any lower."""
    return -np.diff([rank_at_most(SIDE - lost, SIDE, SIDE) for lost in range(3)], append=0)


@kernel
def shortest_registers(rows: Bits) -> Counts:
    """Berlekamp-Massey on 64 rows at once: a word holds a coefficient of each row's polynomial."""
    count, size = rows.shape
    lengths, one = np.zeros(count + 64, np.int64), np.uint64(1)
    for first in range(0, count, 64):
        backwards = np.zeros(size, np.uint64)
        for lane in range(min(64, count - first)):
            row = rows[first + lane]
            for i in range(size):
                backwards[i] |= np.uint64(row[np.uint64(size - 1 - i)]) << np.uint64(lane)
        current, store = np.zeros(size + 2, np.uint64), np.zeros(size + 2, np.uint64)
        current[0] = store[size] = ~np.uint64(0)
        length = lengths[first : first + 64]
        for n in range(size):
            # Each step sees the saved polynomial from one place earlier: that multiplies it by x.
            recent, saved = backwards[size - 1 - n :], store[size - 1 - n :]
            wrong = grows = np.uint64(0)
            for i in range(n + 1):
                wrong ^= current[i] & recent[i]
            for lane in range(64):
                longer = (wrong >> np.uint64(lane)) & one & np.uint64(2 * length[lane] <= n)
                grows |= longer << np.uint64(lane)
                length[lane] += -np.int64(longer) & (n + 1 - 2 * length[lane])
            for i in range(n + 2):
                old, other = current[i], saved[i]
                current[i] = old ^ (other & wrong)
                saved[i] = other ^ ((other ^ old) & grows)
    return lengths[:count]
