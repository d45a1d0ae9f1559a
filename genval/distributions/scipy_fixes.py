"""Functions in place of SciPy's, for the distributions where those would fail a correct sampler."""

import math
from typing import Any

import numpy as np
from scipy import special

from genval.core.arrays import Floats
from genval.distributions.gamma_tails import HUGE_SHAPE, lower_gamma, upper_gamma
from genval.distributions.stable import stable_tail

Functions = dict[str, Any]

HUGE_BETA = 1e10  # SciPy's CDF is slow here, and out by 0.001 at ten times this


def fixed_functions(frozen: Any, given: dict[str, Any], loc: Any) -> Functions:
    """What to replace for one of SciPy's distributions, with these shapes, scale and location."""
    family = frozen.dist.name
    if any(np.ndim(value) for value in (loc, *given.values())):
        return {}
    scale = given.get("scale", 1)
    if family == "poisson" and given["mu"] >= HUGE_SHAPE:
        return _poisson(given["mu"])
    if family in ("gamma", "erlang") and given["a"] >= HUGE_SHAPE:
        return _gamma(given["a"], loc, scale)
    if family == "chi2" and given["df"] >= 2 * HUGE_SHAPE:
        return _gamma(given["df"] / 2, loc, 2 * scale)
    if family == "beta" and min(given["a"], given["b"]) >= HUGE_BETA:
        return _beta(given["a"], given["b"], loc, scale)
    if family == "levy_stable" and 0 < given["alpha"] < 2 and scale > 0:
        return _stable(frozen, given["alpha"], given["beta"], loc, scale)
    return {}


def _poisson(mean: float) -> Functions:
    def pmf(k: Floats) -> Floats:
        """By Stirling's series. SciPy's takes the difference of two huge logarithms."""
        t = (k - mean) / mean
        series = sum((-t) ** j / ((j + 1) * (j + 2)) for j in range(12))
        exponent = np.where(np.abs(t) < 0.05, mean * t * t * series, np.inf) + 1 / (12 * mean)
        return np.exp(-exponent) / np.sqrt(2 * np.pi * np.maximum(k, 1))

    return {
        "pmf": pmf,
        "cdf": lambda k: upper_gamma(np.maximum(k + 1, 0), mean),
        "sf": lambda k: lower_gamma(np.maximum(k + 1, 0), mean),
    }


def _gamma(shape: float, loc: float, scale: float) -> Functions:
    return {
        "cdf": lambda x: lower_gamma(shape, np.maximum(x - loc, 0) / scale),
        "sf": lambda x: upper_gamma(shape, np.maximum(x - loc, 0) / scale),
    }


def _beta(a: float, b: float, loc: float, scale: float) -> Functions:
    """The normal limit, corrected for skewness. What is left is of order 1 / min(a, b)."""
    mean = a / (a + b)
    deviation = math.sqrt(mean * (b / (a + b)) / (a + b + 1))
    skewness = 2 * (b - a) / (a + b + 2) * math.sqrt((a + b + 1) / a / b)

    def score(x: Floats) -> Floats:
        z = np.clip(((x - loc) / scale - mean) / deviation, -50, 50)
        return z - skewness * (z * z - 1) / 6

    def value(z: Floats) -> Floats:
        z = np.clip(z, -50, 50)
        return loc + scale * (mean + deviation * (z + skewness * (z * z - 1) / 6))

    return {
        "cdf": lambda x: special.ndtr(score(x)),
        "sf": lambda x: special.ndtr(-score(x)),
        "ppf": lambda u: value(special.ndtri(u)),
        "isf": lambda q: value(-special.ndtri(q)),
    }


def _stable(frozen: Any, alpha: float, beta: float, loc: float, scale: float) -> Functions:
    if frozen.parameterization == "S0" and alpha != 1:
        loc -= beta * scale * math.tan(math.pi * alpha / 2)
    elif frozen.parameterization == "S1" and alpha == 1:
        loc += 2 / math.pi * beta * scale * math.log(scale)

    def cdf(x: Floats) -> Floats:
        return stable_tail((loc - x) / scale, alpha, -beta, lambda z: frozen.cdf(loc - scale * z))

    def sf(x: Floats) -> Floats:
        return stable_tail((x - loc) / scale, alpha, beta, lambda z: frozen.sf(loc + scale * z))

    return {"cdf": cdf, "sf": sf}
