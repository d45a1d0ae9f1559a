"""Tests on the empirical distribution function: Kolmogorov-Smirnov and Anderson-Darling."""

import math

import numpy as np
from scipy import special

from genval.batteries.base import Family, Note, Outcome, Setup, two_tailed
from genval.batteries.pvalues import Tails
from genval.batteries.registry import register_test
from genval.core.arrays import Floats, Words
from genval.core.block import Block

# At n values, both tails of A^2 are a little heavier than in the limit. These allow for it, and
# `benchmarks/classic_tails.py` checks them.
UPPER_SHRINK = 2.0
LOWER_SHIFT = 0.2
_CHUNK = 2**15


@register_test("kolmogorov-smirnov", Family.UNIFORMITY)
def kolmogorov_smirnov(sample: Block, setup: Setup) -> Outcome:
    """The greatest distance between the sample's CDF and the claimed one: too large or small."""
    setup.require(100)
    ordered, count = np.sort(sample.words), len(sample)
    distance = 0.0
    for begin in range(0, count, _CHUNK):
        gaps = _uniforms(ordered[begin : begin + _CHUNK])
        gaps -= np.arange(begin + 0.5, begin + len(gaps)) / count
        distance = max(distance, float(gaps.max()), -float(gaps.min()))
    distance += 0.5 / count
    seen = f"The sample's CDF lies within {distance:.2g} of the claimed one"
    usual = f"{0.83 / math.sqrt(count):.2g}"
    return _outcome(distance, kolmogorov_tails(distance, count), seen, usual)


@register_test("anderson-darling", Family.UNIFORMITY)
def anderson_darling(sample: Block, setup: Setup) -> Outcome:
    """The squared distance between the CDFs, weighted to the tails: too large or small."""
    setup.require(100)
    ordered, count = np.sort(sample.words), len(sample)
    terms = []
    for begin in range(0, count, _CHUNK):
        uniforms = _uniforms(ordered[begin : begin + _CHUNK])
        weights = np.arange(begin + 0.5, begin + len(uniforms)) / count
        above = np.log(1 - uniforms)
        terms.append(float(np.sum(weights * (np.log(uniforms) - above) + above + 0.5)))
    statistic = -2 * math.fsum(terms)
    seen = f"The weighted squared distance between the CDFs is {statistic:.3g}"
    return _outcome(statistic, anderson_darling_tails(statistic, count), seen, "0.77")


def kolmogorov_tails(distance: float, count: int) -> tuple[float, float]:
    """P(D <= distance) and P(D >= distance): their limits, with Vrbik's correction for n."""
    x = distance * math.sqrt(count)
    x += 1 / (6 * math.sqrt(count)) + (x - 1) / (4 * count)
    upper = float(special.kolmogorov(x))
    if x > 0.6:
        return 1 - upper, upper
    return math.sqrt(2 * math.pi) / x * math.exp(-(math.pi**2) / (8 * x * x)), upper


def anderson_darling_tails(statistic: float, count: int) -> tuple[float, float]:
    """P(A2 <= statistic) and P(A2 >= statistic)."""
    low, high = statistic + LOWER_SHIFT / count, statistic * (1 - UPPER_SHRINK / count)
    return _limit_tails(low)[0], _limit_tails(high)[1]


def _limit_tails(x: float) -> tuple[float, float]:
    """The tails of the sum of chi-square(1) variables with weights 1 / (j (j + 1))."""
    if x < 0.5:
        # The first term of Anderson and Darling's series; the second is under 1e-20.
        scale = math.pi**2 / (8 * max(x, 1e-4))
        nodes, weights = np.polynomial.hermite.hermgauss(16)
        integral = weights @ np.exp(x / (8 * (nodes**2 / scale + 1))) / (2 * math.sqrt(scale))
        lower = float(math.sqrt(2 * math.pi) / max(x, 1e-4) * math.exp(-scale) * integral)
        return lower, 1 - lower
    # Smirnov's formula, in r = sqrt(y + 1/4), by Chebyshev quadrature between the poles.
    j = np.arange(1, 8)[:, None]
    angles = (np.arange(128) + 0.5) * math.pi / 128
    r = 2 * j + np.cos(angles) / 2
    y = r * r - 0.25
    heights = np.exp(-x * y / 2) * r * np.sin(angles) * np.sqrt(math.pi / (y * np.cos(math.pi * r)))
    upper = float(np.sum((-1.0) ** (j + 1) * heights) / 128)
    return 1 - upper, upper


def _uniforms(words: Words) -> Floats:
    return ((words >> np.uint64(12)).view(np.int64) + 0.5) * 2.0**-52


def _outcome(statistic: float, tails: tuple[float, float], seen: str, usual: str) -> Outcome:
    finding = "too good a fit" if tails[0] < tails[1] else "a poor fit"
    fault = f"{seen}, where about {usual} is usual: {finding}."
    note = Note(f"{seen}; about {usual} is usual.", fault)
    outcome = two_tailed(statistic, Tails(*tails), note)
    return outcome.showing("too-even") if tails[0] < tails[1] else outcome
