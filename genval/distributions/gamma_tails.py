"""The incomplete gamma ratios for huge shapes, which the Poisson and gamma distributions need.

Beyond 4.5 standard deviations on the low side SciPy stops its series too soon: at shape 10^12 it
gives a hundredth of the true tail, which would make correct extremes look wild.
"""

import numpy as np
from scipy import special

from genval.core.arrays import Floats
from genval.distributions.base import as_floats

HUGE_SHAPE = 1e6


def lower_gamma(shape: Floats | float, x: Floats | float) -> Floats:
    """P(shape, x), the regularised lower incomplete gamma function."""
    a, x = np.broadcast_arrays(as_floats(shape), as_floats(x))
    far = (a >= HUGE_SHAPE) & (x < a - 4 * np.sqrt(np.abs(a))) & (x > 0.95 * a)
    result = np.empty(a.shape)
    result[~far] = special.gammainc(a[~far], x[~far])
    result[far] = _uniform_expansion(a[far], x[far])
    return result


def upper_gamma(shape: Floats | float, x: Floats | float) -> Floats:
    """Q(shape, x) = 1 - P(shape, x)."""
    a, x = np.broadcast_arrays(as_floats(shape), as_floats(x))
    low = x < a - 4 * np.sqrt(np.abs(a))
    result = np.empty(a.shape)
    result[low] = 1 - lower_gamma(a[low], x[low])
    result[~low] = special.gammaincc(a[~low], x[~low])
    return result


def _uniform_expansion(a: Floats, x: Floats) -> Floats:
    """The leading terms of Temme's expansion in eta, where eta^2 / 2 = t - ln(1 + t)."""
    t = (x - a) / a
    eta = t * np.sqrt(2 * sum((-t) ** k / (k + 2) for k in range(12)))
    z = eta * np.sqrt(a)
    correction = 1 / 3 - eta / 12 + 2 * eta**2 / 135
    return special.ndtr(z) + np.exp(-z * z / 2) / np.sqrt(2 * np.pi * a) * correction
