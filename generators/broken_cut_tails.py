"""Normals that never pass 4.2 sigma, as from a ziggurat whose tail step was left out.

genval test generators/broken_cut_tails.py:draw --dist norm -n 2e6  # exit 1
"""

import numpy as np


def draw(rng, n):
    values = rng.normal(size=n)
    while (far := np.abs(values) > 4.2).any():
        values[far] = rng.normal(size=far.sum())
    return values
