"""Periodic features: section 2.6."""

import math
from functools import lru_cache

import numpy as np

from genval.batteries.base import Family
from genval.batteries.nist.base import Bits, needs, nist_test, normal_p_values
from genval.batteries.nist.tally import Scores
from genval.core.arrays import Numbers

PEAKS = 0.05  # the share of the spectrum that should pass the threshold


@nist_test("nist-fft", Family.CORRELATION, "the number of peaks in the spectrum")
def spectral(bits: Bits) -> Scores:
    """The number of high peaks in the discrete Fourier transform. SP 800-22, 2.6."""
    n, half = len(bits), len(bits) // 2
    low = count_low(bits, math.sqrt(-math.log(PEAKS) * n))
    p = normal_p_values((low - (1 - PEAKS) * n / 2) / math.sqrt(n * PEAKS * (1 - PEAKS) / 4))
    # The squared heights have a fixed sum, which takes this much from the binomial variance.
    # That makes the publication's divisor 3.79, and not 4.
    variance = PEAKS * (1 - PEAKS) - (PEAKS * math.log(PEAKS)) ** 2
    refined = normal_p_values((low - (1 - PEAKS) * half) / math.sqrt(variance * half))
    return Scores(p, refined, doubt=needs(bits, 1000))


def count_low(bits: Bits, threshold: float) -> int:
    """How many of the first n // 2 Fourier coefficients of 2 bits - 1 are under the threshold.

    The bits are transformed as a table, down and then across (Bailey's four steps). That stays in
    the cache, and takes half the time of one long transform.
    """
    from scipy import fft

    rows, twiddles, wanted = _plan(len(bits))
    table = fft.rfft(bits.reshape(rows, -1) - 0.5, axis=0)
    table *= twiddles
    heights = np.abs(fft.fft(table, axis=1, overwrite_x=True))
    return int(np.count_nonzero((heights < threshold / 2) & wanted))


@lru_cache(maxsize=1)
def _plan(n: int) -> tuple[int, Numbers, Numbers]:
    """The rows of the table, its twiddle factors, and which of its cells hold wanted heights."""
    rows = next(k for k in range(math.isqrt(n), 0, -1) if n % k == 0)
    down, across = np.ogrid[: rows // 2 + 1, : n // rows]
    frequency = down + rows * across
    # The rows that a real transform leaves out mirror the inner ones: k stands for n - k too.
    mirrored = (2 * down % rows != 0) & (n - frequency < n // 2)
    return rows, np.exp(-2j * np.pi / n * (down * across)), (frequency < n // 2) | mirrored
