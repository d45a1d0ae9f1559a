"""The CDF of the stable distributions, where SciPy's would fail a correct sampler.

Its integral collapses to 0 or 1 in the far tails, and it is held constant in a window around 0.
"""

import math
from collections.abc import Callable

import numpy as np
from numpy.polynomial import Polynomial
from scipy import special

from genval.core.arrays import Floats

FAR = 0.005  # the series takes over where its variable is below this
FAR_CAUCHY = 50  # and for alpha = 1, where only two terms are used, beyond this x
TERMS = np.arange(1, 13)
FLAT = 0.0075  # times alpha^(1/alpha), half as wide again as SciPy's window


def stable_tail(x: Floats, alpha: float, beta: float, near: Callable[[Floats], Floats]) -> Floats:
    """P(X > x) for a standard stable distribution in the S1 form. `near` is SciPy's value."""
    if alpha == 1 and beta == 0:
        return np.arctan2(1, x) / math.pi
    upper, lower = _far(x, alpha, beta), _far(-x, alpha, -beta)
    tail = np.where(np.isnan(upper), 1 - lower, upper)
    window = FLAT * alpha ** (1 / alpha)
    if (flat := np.abs(x) < window).any():
        knots = window * np.array([-2.0, -1, 1, 2])
        tail[flat] = Polynomial.fit(knots, near(knots), 3)(x[flat])
    if (middle := np.isnan(tail) & ~np.isnan(x)).any():
        tail[middle] = near(x[middle])
    return tail


def _far(x: Floats, alpha: float, beta: float) -> Floats:
    """P(X > x) from its series in x^-alpha, or NaN where x is not far into the upper tail."""
    if alpha == 1:
        x = np.where(x > FAR_CAUCHY, np.minimum(x, 1e300), np.nan)
        correction = 2 * beta / math.pi * (np.log(x) - special.digamma(2)) / x
        return (1 + beta) / (math.pi * x) * (1 + correction)
    angle = math.atan(beta * math.tan(math.pi * alpha / 2))
    sines = np.sin(TERMS * (math.pi * alpha / 2 + angle))
    sizes = special.gamma(alpha * TERMS) / special.factorial(TERMS)
    series = Polynomial(np.append(0, -((-1.0) ** TERMS) * sizes * sines / math.pi))
    variable = np.where(x > 0, x, np.nan) ** -alpha / math.cos(angle)
    return np.maximum(series(np.where(variable < FAR, variable, np.nan)), 0)
