"""Autocorrelation: lag by lag, over many lags together, and at long lags."""

import math

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from genval.batteries.base import Family, Outcome, Setup, Skip, two_tailed, within
from genval.batteries.classic.sums import LaggedSums
from genval.batteries.evidence import correlogram
from genval.batteries.grid import score_levels, scores
from genval.batteries.pvalues import Tails
from genval.batteries.registry import register_test
from genval.core.arrays import Floats
from genval.core.block import Block
from genval.results.plots import Plot

# How much heavier than chi-square the tail of Ljung and Box's Q is taken to be.
# `benchmarks/classic_tails.py` prints the least value that holds in its simulations.
LJUNG_BOX_DAMPING = 3.5
MAX_LAGS = 256


class _Autocorrelations:
    sums: LaggedSums

    def update(self, block: Block) -> None:
        self.sums.add(block)


@register_test("serial-correlation", Family.CORRELATION)
class SerialCorrelation(_Autocorrelations):
    """The correlation of each value with the one 1, 2, ... places later."""

    def __init__(self, setup: Setup, lags: int = 8) -> None:
        setup.require(100)
        lags = min(within("lags", lags, 1, MAX_LAGS), setup.size // 4)
        self.sums, self.scale = LaggedSums(setup.resolution.levels, lags), _scale(setup)

    def result(self) -> list[Outcome]:
        correlations, count = self.sums.autocorrelations(), self.sums.count
        lags = np.arange(1, len(correlations) + 1)
        p_values = correlation_p_values(correlations, lags, count, self.sums.size)
        return [
            two_tailed(
                r,
                signed(p_value, r),
                f"The correlation{self.scale} at lag {lag} is {r:.2g}; chance gives about "
                f"±{count**-0.5:.2g}.",
                f"lag {lag}",
                # One plot shows every lag.
                evidence=(lambda: _plot(correlations, count)) if p_value == min(p_values) else None,
            ).showing("correlation", lag=int(lag), value=float(r))
            for lag, r, p_value in zip(lags, correlations, p_values, strict=True)
        ]


@register_test("ljung-box", Family.CORRELATION)
class LjungBox(_Autocorrelations):
    """The autocorrelations at many lags, taken together.

    Finds weak correlation that is spread over many lags, as a drift or a slow wave leaves it.
    """

    def __init__(self, setup: Setup, lags: int = 32) -> None:
        setup.require(100)
        lags = min(within("lags", lags, 1, MAX_LAGS), math.isqrt(setup.size))
        self.sums = LaggedSums(setup.resolution.levels, lags)

    def result(self) -> Outcome:
        correlations, n, lags = self.sums.autocorrelations(), self.sums.count, self.sums.lags
        q = float(n * (n + 2) * np.sum(correlations**2 / (n - np.arange(1, lags + 1))))
        note = f"The correlations at lags 1 to {lags} give Q = {q:,.1f}, against {lags} on average."
        p_value = ljung_box_p_value(q, lags, n, self.sums.size)
        return Outcome(q, p_value, note, evidence=lambda: _plot(correlations, n))


@register_test("long-lags", Family.CORRELATION)
def long_lags(sample: Block, setup: Setup, first: int = 9) -> Outcome:
    """The strongest autocorrelation at any lag up to a quarter of the sample."""
    first = within("first", first, 1, 2**20)
    setup.require(max(100, 4 * first))
    count, last, levels = len(sample), len(sample) // 4, setup.resolution.levels
    centred = scores(sample.words, levels).astype(np.float64)
    centred -= centred.mean()
    if not centred.any():
        raise Skip("Needs values that are not all the same.")
    length = 5 << (math.ceil((count + last) / 5) - 1).bit_length()  # padded, so no lag wraps round
    spectrum = np.fft.rfft(centred, length)
    sums = np.fft.irfft(spectrum.real**2 + spectrum.imag**2, length)
    lags, correlations = np.arange(first, last + 1), sums[first : last + 1] / sums[0]
    best = int(np.argmax(_deviations(correlations, lags, count, score_levels(levels))))
    lag, r = int(lags[best]), float(correlations[best])
    p_value = float(correlation_p_values(r, lag, count, score_levels(levels)))
    note = (
        f"Of the lags from {first:,} to {last:,}, {lag:,} has the strongest "
        f"correlation{_scale(setup)}: {r:.2g}."
    )
    near = slice(max(0, best - 30), best + 31)
    return two_tailed(
        r,
        signed(p_value, r).among(len(lags)),
        note,
        evidence=lambda: correlogram("long-lags", lags[near], correlations[near], count, len(lags)),
    ).showing("correlation", lag=lag, value=r)


def _scale(setup: Setup) -> str:
    return " of the values mapped to uniforms" * (setup.claim is not None)


def signed(p_value: float, correlation: float) -> Tails:
    """The tails of a correlation that has this two-sided p-value."""
    near, far = p_value / 2, 1 - p_value / 2
    return Tails(far, near) if correlation > 0 else Tails(near, far)


def correlation_p_values(correlations: ArrayLike, lags: ArrayLike, count: int, size: int) -> Floats:
    """Two-sided, for scores with `size` levels.

    Dividing by the sample's own variance leaves tails that are lighter than the normal ones.
    """
    return 2 * special.ndtr(-np.maximum(0, _deviations(correlations, lags, count, size)))


def ljung_box_p_value(
    q: float, lags: int, count: int, size: int, damping: float = LJUNG_BOX_DAMPING
) -> float:
    """P(Q >= q), far tail included.

    One chance wave in the sample lifts every correlation at once, so far out the logarithm of the
    tail falls as the root of q, not as q. The excess of q over its mean is shrunk to match.
    """
    q = max(0.0, math.sqrt(q) - _half_step(count, size) * math.sqrt(count)) ** 2
    excess = max(0.0, q - lags)
    shrunk = 2 * excess / (1 + math.sqrt(1 + damping * excess * math.sqrt(lags - 1) / count))
    return float(special.chdtrc(lags, q - excess + shrunk))


def _deviations(correlations: ArrayLike, lags: ArrayLike, count: int, size: int) -> Floats:
    pairs = count - np.asarray(lags)
    distance = abs(np.asarray(correlations) + pairs / (count * (count - 1.0)))
    return (distance - _half_step(count, size)) * count / np.sqrt(pairs)


def _half_step(count: int, size: int) -> float:
    """A correlation of coarse values moves in steps: for a coin, of 2 / count."""
    return 3 / (count * (size**2 - 1))


def _plot(correlations: Floats, count: int) -> Plot:
    return correlogram("correlations", np.arange(len(correlations)) + 1, correlations, count)
