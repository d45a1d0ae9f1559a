"""A generator as a Python iterator. A parameter called `seed` gets the run's seed.

genval test generators/splitmix64.py:words
genval test normal --source generators/splitmix64.py:uniforms
"""

MASK = 2**64 - 1


def words(seed):
    """Steele, Lea and Flood's SplitMix64: a counter, scrambled."""
    state = seed
    while True:
        state = (state + 0x9E3779B97F4A7C15) & MASK
        z = (state ^ state >> 30) * 0xBF58476D1CE4E5B9 & MASK
        z = (z ^ z >> 27) * 0x94D049BB133111EB & MASK
        yield z ^ z >> 31


def uniforms(seed):
    """Its top 53 bits as a number in [0, 1)."""
    return ((word >> 11) / 2**53 for word in words(seed))
