"""Points in the unit disc with a uniform radius, where its square should be: the centre is crowded.

genval test generators/broken_disc.py:draw --dist "region(disc)"  # exit 1
"""

import numpy as np


def draw(rng, n):
    radius, angle = rng.random(n), 2 * np.pi * rng.random(n)
    return np.column_stack([radius * np.cos(angle), radius * np.sin(angle)])
