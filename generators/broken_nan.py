"""Box-Muller with a guard against ln(0) that lets U pass 1: a NaN once in 10^5 draws.

genval test generators/broken_nan.py:draw --dist norm  # exit 1
"""

import numpy as np


def draw(rng, n):
    with np.errstate(invalid="ignore"):
        radius = np.sqrt(-2 * np.log(rng.random(n) + 1e-5))
    return radius * np.cos(2 * np.pi * rng.random(n))
