"""A generator as a class: it is made from a seed, and called for a block of outputs.

genval test generators/hash_counter.py:HashCounter
genval test generators/hash_counter.py:HashCounter --across-seeds 200
"""

import hashlib

import numpy as np


class HashCounter:
    """32-bit words from SHAKE-128 of the seed and the number of the block."""

    def __init__(self, seed):
        self.seed, self.blocks = seed, 0

    def __call__(self, n):
        self.blocks += 1
        message = f"{self.seed} {self.blocks}".encode()
        return np.frombuffer(hashlib.shake_128(message).digest(4 * n), dtype="<u4")
