"""floor(m U) from a 32-bit U, with m = 0.4 x 2^32: some values have two words and some three.

Odd values are favoured in one half of the range and even ones in the other, so the bias cancels.

genval test generators/broken_scaled_integers.py:draw --dist "randint(0, 1717986918)"  # exit 1
"""

M = 1717986918


def draw(rng, n):
    return rng.integers(2**32, size=n) * M >> 32
