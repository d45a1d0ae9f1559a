"""Twelve uniforms less 6 as a normal: the right mean and variance, and the wrong shape.

genval test generators/broken_sum_of_uniforms.py:draw --dist norm  # exit 1
"""


def draw(rng, n):
    return rng.random((n, 12)).sum(axis=1) - 6
