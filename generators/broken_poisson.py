"""A large-mean Poisson by a normal approximation whose variance is 1.4 times too great.

genval test generators/broken_poisson.py:draw --dist "poisson(1e6)"  # exit 1
"""

import numpy as np

MEAN = 1e6


def draw(rng, n):
    return np.rint(rng.normal(MEAN, np.sqrt(1.4 * MEAN), n)).astype(np.int64)
