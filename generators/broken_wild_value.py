"""Box-Muller on a short uniform whose 0 is replaced by a tiny number: a few draws are wild.

genval test generators/broken_wild_value.py:draw --dist norm  # exit 1
"""

import numpy as np


def draw(rng, n):
    u = np.maximum(rng.integers(2**18, size=n) / 2**18, 1e-300)
    return np.sqrt(-2 * np.log(u)) * np.cos(2 * np.pi * rng.random(n))
