"""Doubles that look 53 bits wide, but are a function of one 32-bit word.

genval test generators/broken_few_values.py:draw  # exit 1
"""

import numpy as np


def draw(rng, n):
    z = rng.integers(2**32, size=n, dtype=np.uint64)
    z = (z ^ z >> 30) * np.uint64(0xBF58476D1CE4E5B9)
    z = (z ^ z >> 27) * np.uint64(0x94D049BB133111EB)
    return ((z ^ z >> 31) >> 11) / 2**53
