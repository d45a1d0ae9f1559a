"""Is there a hidden rhythm, or an echo at some long lag?"""

import math

import numpy as np
from scipy import special

from genval.batteries.base import Family, Outcome, Setup
from genval.batteries.pvalues import least_of
from genval.batteries.registry import register_test
from genval.batteries.views import one_bit
from genval.core.arrays import Floats
from genval.core.block import Block
from genval.results.plots import Layer, Plot, coordinates

_PLOTTED = 1000


@register_test("fourier", Family.CORRELATION)
def fourier(sample: Block, setup: Setup, view: str = "high") -> Outcome:
    """The highest peak in the spectrum of the values ("high"), or of one lower bit.

    Centred uniforms and fair signs are sub-Gaussian with their own variance, so a coefficient of r
    standard errors has chance at most exp(r^2 / 2) / I0(r^2), at any sample size.
    """
    if view == "high":
        series, subject = (sample.uniforms() - 0.5) * math.sqrt(12), "the values"
    else:
        bits, subject = one_bit(sample, view)
        series = 2.0 * bits - 1
    coefficients = np.fft.rfft(series)[1:]
    power = (coefficients.real**2 + coefficients.imag**2) / len(series)
    if len(series) % 2 == 0:
        power[-1] /= 2  # the last coefficient is real, with all the variance in that one direction
    at = int(np.argmax(power))
    peak = float(power[at])
    p_value = least_of(math.exp(-peak) / special.i0e(2 * peak), len(power))
    note = (
        f"The strongest rhythm in {subject} repeats every {len(series) / (at + 1):,.2f} steps, "
        f"with {peak:,.1f} times the average power; "
        f"chance gives about {math.log(len(power)) + 0.6:.0f}."
    )
    return Outcome(peak, p_value, note, evidence=lambda: _spectrum(power, subject))


@register_test("bit-echo", Family.CORRELATION)
def bit_echo(sample: Block, setup: Setup, view: str = "low") -> Outcome:
    """Agreement of one bit with itself at every lag up to half the sample.

    At one lag the agreements are fair coin flips, so Hoeffding's inequality bounds their excess.
    """
    bits, subject = one_bit(sample, view)
    count, lags = len(bits), len(bits) // 2
    padded = 3 << (lags - 1).bit_length()
    padded += padded // 3 * (padded < count + lags)
    spectrum = np.fft.rfft(2.0 * bits - 1, padded)
    excess = np.rint(np.fft.irfft(spectrum.real**2 + spectrum.imag**2, padded)[1 : lags + 1])
    pairs = count - np.arange(1, lags + 1)
    at = int(np.argmax(excess**2 / pairs))
    score = float(excess[at] / math.sqrt(pairs[at]))
    note = (
        f"Of {lags:,} lags, {subject} echoes most at lag {at + 1:,}, "
        f"where it agrees with itself {(1 + excess[at] / pairs[at]) / 2:.2%} of the time."
    )
    return Outcome(score, least_of(2 * math.exp(-(score**2) / 2), lags), note)


def _spectrum(power: Floats, subject: str) -> Plot:
    starts = np.unique(np.linspace(0, len(power), _PLOTTED, endpoint=False).astype(np.int64))
    peaks = np.maximum(np.maximum.reduceat(power, starts), 0.01)
    return Plot(
        "spectrum",
        f"Spectrum of {subject}",
        "The highest power in each band of frequencies. Independent draws stay under the line; "
        "a spike is a rhythm.",
        "cycles per value",
        "power (1 is average)",
        [
            Layer("line", coordinates((starts + 1) / (2 * len(power))), coordinates(peaks, 4)),
            Layer(
                "hline", y=[math.log(1000 * len(power))], label="limit of chance", role="expected"
            ),
        ],
        y_scale="log",
    )
