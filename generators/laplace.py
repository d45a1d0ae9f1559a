"""A sampler in two forms: a function of (rng, n), and a function of uniforms.

genval test generators/laplace.py:draw --dist laplace
genval test --transform generators/laplace.py:from_uniforms --dist laplace
"""

import numpy as np


def draw(rng, n):
    """The difference of two exponentials. `rng` is a seeded numpy.random.Generator."""
    return rng.exponential(size=n) - rng.exponential(size=n)


def from_uniforms(u, v):
    """The same, finite at U = 0 and at the greatest U."""
    return np.log1p(-v) - np.log1p(-u)
