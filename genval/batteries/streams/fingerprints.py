"""Hashes of windows of a stream, by which overlaps are found without comparing pairs.

A window is kept if its hash is small, so two streams keep the same windows wherever those lie. A
long stream lowers that limit as it goes, and so takes bounded memory.
"""

import math
from dataclasses import dataclass, field

import numpy as np

from genval.core.arrays import Numbers, Words

WINDOWS = (4, 8, 16, 64, 256, 1024, 4096)
WINDOW_BITS = 80  # two windows are equal by luck once in 2^80 tries
TURNS = 128  # the window of the pattern of rises and falls
MOST_TIES = 0.02  # coarser values have no such pattern
_MIXER = np.uint64(0x9E3779B97F4A7C15)


def match_prob(values: Numbers) -> float:
    """An upper estimate of the probability that two draws are equal."""
    counts = np.unique(values[: 2**16], return_counts=True)[1].astype(np.float64)
    n = float(counts.sum())
    pairs, shares = float(counts @ (counts - 1)) / 2, counts / n
    spread = 2 * math.sqrt(max(0.0, np.sum(shares**3) - np.sum(shares**2) ** 2) / n)
    return min(1.0, (pairs + 3) / max(1.0, n * (n - 1) / 2) + 2 * spread)


@dataclass
class Prints:
    """Those of one length of `window`: of the values, or else of their `turns`.

    Attributes:
        luck: A bound on the probability that two independent windows are equal.
        changes: A window with fewer is left out: sorted or sticky streams share such windows.
    """

    window: int
    turns: bool
    luck: float
    changes: float
    quota: int
    hashes: Words = field(default_factory=lambda: np.empty(0, np.uint64))
    places: Numbers = field(default_factory=lambda: np.empty(0, np.int64))
    _limit: int = 2**64 - 1
    _last: Numbers | None = None
    _start: int = 0

    @classmethod
    def suited_to(cls, match: float, quota: int) -> list["Prints"]:
        """Two lengths, so that streams with a like number of values share one."""
        sizes = [size for size in WINDOWS if match**size < 2.0**-WINDOW_BITS][:2]
        found = [cls(size, False, match**size, size * (1 - match) / 3, quota) for size in sizes]
        if match < MOST_TIES:
            # No pattern of rises and falls is likelier than a zigzag, which has about (2 / pi)^n.
            found.append(cls(TURNS, True, 4 * (2 / math.pi + match) ** TURNS, TURNS / 8, quota))
        return found

    def add(self, block: Numbers) -> None:
        """The next values."""
        values = block if self._last is None else np.concatenate([self._last, block])
        reach = self.window + 2 * self.turns - 1
        start, self._last = self._start, values[-reach:].copy()
        self._start += len(values) - len(self._last)
        if len(values) <= reach:
            return
        hashes = self._symbols(values)
        changed = np.append(0, np.cumsum(hashes[1:] != hashes[:-1], dtype=np.int32))
        for step in 2 ** np.arange(self.window.bit_length() - 1):
            hashes = _mixed(hashes[:-step] + np.uint64(step)) + hashes[step:]
        hashes = _mixed(hashes)
        varied = changed[self.window - 1 :] - changed[: len(hashes)] >= self.changes
        kept = np.flatnonzero(varied & (hashes <= np.uint64(self._limit)))
        self.hashes = np.append(self.hashes, hashes[kept])
        self.places = np.append(self.places, kept + start)
        if len(self.hashes) > self.quota:
            order = np.argsort(self.hashes, kind="stable")
            # A stream that cycles gives each hash many times, and twice is enough to show that.
            order = order[
                np.append([True, True], self.hashes[order[2:]] != self.hashes[order[:-2]])
            ]
            if len(order) > self.quota:
                order, self._limit = order[: self.quota], int(self.hashes[order[self.quota]])
            self.hashes, self.places = self.hashes[order], self.places[order]

    def _symbols(self, values: Numbers) -> Words:
        if not self.turns:
            return _mixed((values.astype(np.float64) + 0.0).view(np.uint64))
        # A turn is the same in a stream and in its mirror image.
        rises = values[1:] > values[:-1]
        return (rises[1:] != rises[:-1]).astype(np.uint64)


def _mixed(words: Words) -> Words:
    words = (words ^ (words >> np.uint64(32))) * _MIXER
    return (words ^ (words >> np.uint64(29))) * _MIXER
