"""The tail of a sum of independent terms, with a relative error that stays small far out."""

import math

import numpy as np
from scipy import special

from genval.core.arrays import Floats


def sum_upper_tail(values: Floats, log_probs: Floats, copies: Floats, total: float) -> float:
    """P(sum >= total), by Barndorff-Nielsen's r* form of the saddlepoint approximation.

    Row i of `values` and `log_probs` is a discrete distribution, of which the sum has `copies[i]`
    terms. The probabilities need not be normalised. For a sum on a lattice, lower `total` by half a
    step.
    """
    total = float(total)  # unlike NumPy's, this overflows to infinity without a warning
    top = np.where(np.isfinite(log_probs), values, -np.inf).max(axis=1)
    if total > copies @ top:
        return 0.0
    origin, mean, variance = _cumulants(values, log_probs, copies, 0.0)
    if variance <= 0:
        return 1.0
    z = (total - mean) / math.sqrt(variance)
    if z < -0.01:
        return 1 - sum_upper_tail(-values, log_probs, copies, -total)
    if z < 0.01:  # r* is 0 / 0 at the mean
        return float(special.ndtr(-z))

    low, high, tilt = 0.0, math.inf, z / math.sqrt(variance)
    for _ in range(100):
        generating, mean, variance = _cumulants(values, log_probs, copies, tilt)
        if (mean - total) ** 2 <= 1e-10 * variance:
            break
        low, high = (tilt, high) if mean < total else (low, tilt)
        newton = tilt + (total - mean) / max(variance, 1e-300)
        ceiling = min(high, 4 * tilt)
        tilt = newton if low < newton < ceiling else (low + ceiling) / 2
    exponent = tilt * total - (generating - origin)
    # With very many terms, rounding swamps the exponent near the mean, where the normal
    # distribution holds.
    if exponent < 1e-11 * copies.sum() and z < 1:
        return float(special.ndtr(-z))
    w = math.sqrt(2 * max(exponent, 1e-300))
    u = max(tilt * math.sqrt(variance), 1e-300)
    return min(float(special.ndtr(-w - math.log(u / w) / w)), math.exp(-exponent))  # Chernoff


def _cumulants(
    values: Floats, log_probs: Floats, copies: Floats, tilt: float
) -> tuple[float, float, float]:
    """The cumulant generating function of the sum at `tilt`, and its first two derivatives."""
    exponents = log_probs + tilt * values
    peak = exponents.max(axis=1, keepdims=True)
    weights = np.exp(exponents - peak)
    mass = weights.sum(axis=1, keepdims=True)
    weights /= mass
    means = (weights * values).sum(axis=1, keepdims=True)
    variances = (weights * (values - means) ** 2).sum(axis=1)
    logs = (peak + np.log(mass))[:, 0]
    return float(copies @ logs), float(copies @ means[:, 0]), float(copies @ variances)
