"""Ones and their runs: sections 2.1 to 2.4, and 2.8."""

import math
from functools import cache

import numpy as np
from scipy import special

from genval.batteries.base import Family, Skip, within
from genval.batteries.nist.base import (
    Bits,
    blocks,
    likelihood_ratio,
    needs,
    nist_test,
    normal_p_values,
    pearson,
    require,
)
from genval.batteries.nist.tally import Scores
from genval.core.arrays import Counts, Floats
from genval.core.jit import kernel

# From this length of sequence on: the length of a block, and the first and last class of run.
_RUN_CLASSES = ((750_000, 10_000, 10, 16), (6272, 128, 4, 9), (128, 8, 1, 4))
# The publication's probabilities for blocks of 10,000. The true ones begin 0.0866, 0.2082.
_PUBLISHED_RUNS = (0.0882, 0.2092, 0.2483, 0.1933, 0.1208, 0.0675, 0.0727)
OVERLAPPING_BLOCK = 1032
MOST_MATCHES = 5


@nist_test("nist-frequency", Family.UNIFORMITY, "the number of ones")
def frequency(bits: Bits) -> Scores:
    """The number of ones in each sequence. SP 800-22, 2.1."""
    p = normal_p_values((2 * np.count_nonzero(bits) - len(bits)) / math.sqrt(len(bits)))
    return Scores(p, p)


@nist_test("nist-block-frequency", Family.BITS, "the number of ones in each block")
def block_frequency(bits: Bits, block: int = 128) -> Scores:
    """The number of ones in each block of a sequence. SP 800-22, 2.2."""
    ones = blocks(bits, within("block", block, 2, 2**30)).sum(axis=1, dtype=np.int32)
    p = special.chdtrc(len(ones), np.square(2.0 * ones - block).sum() / block)
    return Scores(p, p, doubt=Skip("Needs blocks of at least 20 bits.") if block < 20 else None)


@nist_test("nist-runs", Family.INDEPENDENCE, "the number of runs")
def runs(bits: Bits) -> Scores:
    """The number of runs of equal bits. SP 800-22, 2.3."""
    n = len(bits)
    share, changes = np.count_nonzero(bits) / n, np.count_nonzero(bits[1:] != bits[:-1])
    refined = normal_p_values((2 * changes - (n - 1)) / math.sqrt(n - 1))
    # This prerequisite gives p = 0 to one truly random sequence in 16,000.
    if abs(share - 0.5) > 2 / math.sqrt(n):
        return Scores(0.0, refined)
    spread = 2 * share * (1 - share)
    return Scores(normal_p_values((changes + 1 - n * spread) / (math.sqrt(n) * spread)), refined)


@nist_test("nist-longest-run", Family.BITS, "the longest run of ones in each block")
def longest_run(bits: Bits) -> Scores:
    """The longest run of ones in each block. SP 800-22, 2.4."""
    require(bits, _RUN_CLASSES[-1][0])
    _, size, first, last = next(row for row in _RUN_CLASSES if len(bits) >= row[0])
    longest, _ = _runs_of_ones(blocks(bits, size), size)
    counts = np.bincount(np.clip(longest, first, last) - first, minlength=last - first + 1)
    exact = np.diff([0, *(match_probs(k + 1, size)[0] for k in range(first, last)), 1])
    published = _PUBLISHED_RUNS if size == 10_000 else exact
    doubt = needs(bits, 256)
    return Scores(pearson(counts, published), likelihood_ratio(counts, exact), doubt=doubt)


@nist_test("nist-overlapping-template", Family.BITS, "overlapping runs of ones")
def overlapping_template(bits: Bits, m: int = 9) -> Scores:
    """How often m ones in a row occur in each block, overlaps counted. SP 800-22, 2.8."""
    _, matches = _runs_of_ones(blocks(bits, OVERLAPPING_BLOCK), within("m", m, 2, 21))
    counts = np.bincount(np.minimum(matches, MOST_MATCHES), minlength=MOST_MATCHES + 1)
    p, exact = pearson(counts, _compound_poisson(m)), match_probs(m, OVERLAPPING_BLOCK)
    if doubt := needs(bits, OVERLAPPING_BLOCK * math.ceil(5 / max(exact.min(), 1e-9))):
        return Scores(p, p, doubt=doubt)
    return Scores(p, likelihood_ratio(counts, exact))


@cache
def match_probs(m: int, size: int) -> Floats:
    """The exact probabilities that `size` bits hold m ones in a row 0, 1, ... 5 or more times."""
    step = np.zeros((MOST_MATCHES + 1, m, MOST_MATCHES + 1, m))
    for seen, run in np.ndindex(MOST_MATCHES + 1, m):
        step[seen, run, seen, 0] += 0.5
        step[seen, run, min(seen + (run == m - 1), MOST_MATCHES), min(run + 1, m - 1)] += 0.5
    states = (MOST_MATCHES + 1) * m
    return np.linalg.matrix_power(step.reshape(states, -1), size)[0].reshape(-1, m).sum(axis=1)


@cache
def _compound_poisson(m: int) -> list[float]:
    """The approximation of section 3.8, on which NIST's program and worked example rest."""
    eta = (OVERLAPPING_BLOCK - m + 1) / 2 ** (m + 1)
    probs = [math.exp(-eta)]
    for u in range(1, MOST_MATCHES):
        terms = (math.comb(u - 1, k - 1) * eta**k / math.factorial(k) for k in range(1, u + 1))
        probs.append(math.exp(-eta) / 2**u * sum(terms))
    return [*probs, 1 - sum(probs)]


@kernel
def _runs_of_ones(rows: Bits, m: int) -> tuple[Counts, Counts]:
    """For each row, its longest run of ones, and the places at which m ones in a row end."""
    longest, matches = np.empty(len(rows), np.int64), np.empty(len(rows), np.int64)
    for i in range(len(rows)):
        run = most = found = 0
        for bit in rows[i]:
            run = (run + 1) * bit
            most = max(most, run)
            found += run >= m
        longest[i], matches[i] = most, found
    return longest, matches
