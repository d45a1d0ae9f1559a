"""Values with no claimed distribution, mapped to uniforms by their ranks.

If they are independent and identically distributed, their ranks, with ties broken by noise, are a
uniform permutation. The r-th least of as many fresh uniforms then goes in the place of rank r.
"""

import math

import numpy as np

from genval.core.arrays import Numbers
from genval.core.block import Block, Resolution
from genval.mapping.base import DrawMapping
from genval.mapping.noise import Noise


class RankMapping(DrawMapping):
    """The whole sample must be in `head`. Each of the `width` margins is ranked by itself."""

    claim_name = "any"

    def __init__(self, head: Numbers, width: int = 1) -> None:
        self.width, self._words = width, np.empty(len(head), dtype=np.uint64)
        key, most = np.sort(head), 1
        fresh = Noise(key[:: len(key) // 4096 + 1], "ranks").words(0, 2 * len(head)).reshape(2, -1)
        for margin in range(width):
            values, own = head[margin::width], fresh[:, margin::width]
            self._words[margin::width][np.lexsort((own[0], values))] = np.sort(own[1])
            most = max(most, int(np.unique(values, return_counts=True)[1].max(initial=1)))
        rows = max(1, len(head) // width)
        heaviest = min(1.0, (most + 3 * math.sqrt(most)) / rows)
        bits = max(2, min(16, int(math.log2(len(np.unique(key)) + 1))))
        super().__init__(head, Resolution(2**bits, heaviest), "numbers, by their ranks")

    def map(self, draws: Numbers, start: int) -> Block:
        self.record_invalid(~np.isfinite(draws), draws, start, "the finite numbers")
        return self.from_words(draws, self._words[start : start + len(draws)], start)
