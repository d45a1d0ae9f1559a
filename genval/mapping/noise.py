"""The noise that spreads a value over its cell.

It is a keyed hash of the position, so it does not depend on the block size. The key is a digest of
the first values, so the same numbers get the same noise in any file format, different samples get
different noise, and no generator under test can share it.
"""

import hashlib

import numpy as np

from genval.core.arrays import Floats, Numbers, Words
from genval.core.jit import inline, kernel

KEY_VALUES = 4096


class Noise:
    """Uniform words for any block of positions. Each `purpose` is a separate stream."""

    def __init__(self, head: Numbers, purpose: str = "spread") -> None:
        first = np.ascontiguousarray(head[:KEY_VALUES], dtype=np.float64) + 0.0
        digest = hashlib.sha256(purpose.encode() + first.tobytes()).digest()
        self.key = np.frombuffer(digest, dtype="<u8").astype(np.uint64)

    def words(self, start: int, count: int) -> Words:
        """The words at positions start, start + 1, ..."""
        words = np.empty(count, dtype=np.uint64)
        _fill(words, np.uint64(start), self.key)
        return words

    def uniforms(self, start: int, count: int) -> Floats:
        """The same as doubles strictly between 0 and 1."""
        return ((self.words(start, count) >> np.uint64(12)) + 0.5) * 2.0**-52


@inline
def _mix(word: np.uint64) -> np.uint64:
    # Stafford's "variant 13" constants, also those of SplitMix64.
    word = (word ^ (word >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    word = (word ^ (word >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return word ^ (word >> np.uint64(31))


@kernel
def _fill(words: Words, start: np.uint64, key: Words) -> None:
    inner, outer = start + key[0], key[1]
    for i in range(len(words)):
        words[i] = _mix(_mix(inner + np.uint64(i)) ^ outer)
