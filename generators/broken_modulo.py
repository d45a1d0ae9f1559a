"""A byte mod 100: 0 to 55 come up three times for every two of the rest.

genval test generators/broken_modulo.py:draw --dist "randint(0, 100)"  # exit 1
"""


def draw(rng, n):
    return rng.integers(256, size=n) % 100
