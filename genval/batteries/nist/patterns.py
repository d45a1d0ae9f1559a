"""Counts of short patterns, and the gaps between them: sections 2.7, 2.9, 2.11 and 2.12."""

import math
from functools import cache

import numpy as np
from scipy import special

from genval.batteries.base import Family, within
from genval.batteries.nist.base import Bits, blocks, needs, nist_test, normal_p_values, require
from genval.batteries.nist.tally import Scores
from genval.core.arrays import Counts, Floats, Numbers
from genval.core.jit import kernel

TEMPLATE_BLOCKS = 8
LEAST_MATCHES = 10  # that a block should expect, for the verdict
# For blocks of L bits, the mean and variance of log2 of a gap, as section 2.9 gives them.
_GAPS = {
    6: (5.2177052, 2.954),
    7: (6.1962507, 3.125),
    8: (7.1836656, 3.238),
    9: (8.1764248, 3.311),
    10: (9.1723243, 3.356),
    11: (10.170032, 3.384),
    12: (11.168765, 3.401),
    13: (12.168070, 3.410),
    14: (13.167693, 3.416),
    15: (14.167488, 3.419),
    16: (15.167379, 3.421),
}


@nist_test("nist-non-overlapping-template", Family.BITS, "the counts of a template")
def non_overlapping_template(bits: Bits, m: int = 9) -> Scores:
    """How often each aperiodic pattern of m bits occurs in eight blocks. SP 800-22, 2.7."""
    templates, labels = aperiodic_templates(within("m", m, 2, 10))
    require(bits, TEMPLATE_BLOCKS * m)
    size = len(bits) // TEMPLATE_BLOCKS
    # An aperiodic template cannot overlap itself, so every occurrence of it counts.
    found = np.array([_pattern_counts(row, m) for row in blocks(bits, size)[:TEMPLATE_BLOCKS]])
    found = found[:, templates]
    mean, variance = (size - m + 1) / 2**m, size * (1 / 2**m - (2 * m - 1) / 4**m)
    p = special.chdtrc(TEMPLATE_BLOCKS, np.square(found - mean).sum(axis=0) / variance)
    if doubt := needs(bits, TEMPLATE_BLOCKS * (LEAST_MATCHES * 2**m + m - 1)):
        return Scores(p, p, labels, doubt)
    # The deviance of a binomial count with this mean and variance.
    trials = mean**2 / (mean - variance)
    misses = np.maximum(trials - found, 0)
    deviance = 2 * (special.kl_div(found, mean) + special.kl_div(misses, trials - mean))
    return Scores(p, special.chdtrc(TEMPLATE_BLOCKS, np.abs(deviance.sum(axis=0))), labels)


@nist_test("nist-universal", Family.BITS, "the gaps between equal patterns")
def universal(bits: Bits) -> Scores:
    """Maurer's test of the gaps between equal patterns. SP 800-22, 2.9."""
    require(bits, 1010 * 6 * 2**6)
    width = max(width for width in _GAPS if len(bits) >= 1010 * width * 2**width)
    gaps = _gaps(blocks(bits, width))[10 * 2**width :]
    mean, variance = _GAPS[width]
    c = 0.7 - 0.8 / width + (4 + 32 / width) * len(gaps) ** (-3 / width) / 15
    z = (np.log2(gaps).mean() - mean) / (c * math.sqrt(variance / len(gaps)))
    # The true spread is a little wider than c makes it.
    return Scores(normal_p_values(z), normal_p_values(z / 1.02))


@nist_test("nist-approximate-entropy", Family.INDEPENDENCE, "the bit that follows each pattern")
def approximate_entropy(bits: Bits, m: int = 10) -> Scores:
    """The entropy of the bit that follows each pattern of m bits. SP 800-22, 2.12."""
    zeros, ones = _circular_counts(bits, within("m", m, 1, 20) + 1).reshape(-1, 2).T
    total = zeros + ones
    # This is the publication's 2n (log 2 - ApEn), without the loss of digits in its difference.
    statistic = 2 * (special.kl_div(zeros, total / 2) + special.kl_div(ones, total / 2)).sum()
    p = special.chdtrc(2**m, max(statistic, 0))
    return Scores(p, _balance(zeros - ones, total), doubt=needs(bits, 2 ** (m + 6)))


@nist_test("nist-serial", Family.INDEPENDENCE, "the counts of overlapping patterns")
def serial(bits: Bits, m: int = 16) -> Scores:
    """How often each pattern of m bits occurs, overlaps counted. SP 800-22, 2.11."""
    zeros, ones = _circular_counts(bits, within("m", m, 2, 21)).reshape(-1, 2).T
    # The two differences of psi squared are sums of squares of these contrasts.
    first, total = zeros - ones, zeros + ones
    second, joint = np.subtract(*first.reshape(2, -1)), np.add(*total.reshape(2, -1))
    p = [special.chdtrc(len(d), np.square(d).sum() * len(d) / len(bits)) for d in (first, second)]
    refined = [_balance(first, total), _balance(second, joint)]
    labels = ("first difference", "second difference")
    return Scores(p, refined, labels, needs(bits, 2 ** (m + 3)))


@cache
def aperiodic_templates(m: int) -> tuple[Numbers, list[str]]:
    """The patterns of m bits that cannot overlap themselves, in order, as numbers and as text."""
    patterns = (f"{number:0{m}b}" for number in range(2**m))
    kept = [text for text in patterns if all(text[:k] != text[-k:] for k in range(1, m))]
    return np.array([int(text, 2) for text in kept]), kept


def _balance(contrasts: Floats, totals: Floats) -> float:
    """The p-value for sums of `totals` random signs. So scaled, no long run can swamp the rest."""
    return float(special.chdtrc(len(totals), (contrasts**2 / np.maximum(totals, 1)).sum()))


def _circular_counts(bits: Bits, m: int) -> Floats:
    return _pattern_counts(np.concatenate([bits, bits[: m - 1]]), m).astype(np.float64)


@kernel
def _pattern_counts(bits: Bits, m: int) -> Numbers:
    counts = np.zeros(1 << m, np.int32)
    window, mask = np.uint64(0), np.uint64((1 << m) - 1)
    for bit in bits[: m - 1]:
        window = window + window + np.uint64(bit)
    for bit in bits[m - 1 :]:
        window = window + window + np.uint64(bit)
        counts[window & mask] += 1
    return counts


@kernel
def _gaps(rows: Bits) -> Counts:
    """How many rows back each row was last seen, or its own number if never."""
    last, gaps = np.zeros(1 << rows.shape[1], np.int64), np.empty(len(rows), np.int64)
    for i in range(len(rows)):
        pattern = 0
        for j in range(rows.shape[1]):
            pattern = 2 * pattern + rows[i, j]
        gaps[i] = i + 1 - last[pattern]
        last[pattern] = i + 1
    return gaps
