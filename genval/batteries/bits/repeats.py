"""Does a value come back a few steps later, as from a stale buffer or a race?"""

import numpy as np

from genval.batteries.base import Family, Irrelevant, Outcome, Setup, two_tailed, within
from genval.batteries.pvalues import binomial_tails, binomial_upper, spell_mean
from genval.batteries.registry import register_test
from genval.core.arrays import Counts, Words
from genval.core.block import Block
from genval.core.jit import kernel


@register_test("repeats", Family.INDEPENDENCE)
class LaggedRepeats:
    """Values equal to the one 1, 2, ... steps before: exactly binomial at each lag."""

    def __init__(self, setup: Setup, lags: int = 8) -> None:
        self.lags = within("lags", lags, 1, 64)
        self.levels = setup.resolution.levels
        self.hits = np.zeros(lags, dtype=np.int64)
        self.tail = np.empty(0, dtype=np.uint64)
        self.seen = 0

    def update(self, block: Block) -> None:
        seam = np.concatenate([self.tail, block.values[: self.lags]])
        _count_equal(seam, len(self.tail), self.hits)
        _count_equal(block.values, self.lags, self.hits)
        self.tail = np.concatenate([self.tail, block.values[-self.lags :]])[-self.lags :]
        self.seen += len(block)

    def result(self) -> Outcome:
        looks = [
            (binomial_tails(hits, self.seen - lag, 1 / self.levels), lag, hits)
            for lag, hits in enumerate(self.hits.tolist(), start=1)
        ]
        tails, lag, hits = min(looks, key=lambda look: look[0].p_value)
        note = (
            f"{hits:,} values equal the one {lag} step{'s' * (lag > 1)} before; "
            f"chance gives {spell_mean((self.seen - lag) / self.levels)}."
        )
        return two_tailed(hits, tails.among(self.lags), note)


@register_test("recent-repeats", Family.INDEPENDENCE)
class RecentRepeats:
    """Values found in a table of recent ones, which reaches about `reach` steps back.

    The table never holds more than `reach` values, so a hit has at most reach / levels probability.
    """

    def __init__(self, setup: Setup, reach: int = 2**10) -> None:
        self.bits = within("reach", reach, 2, 2**22).bit_length() - 1
        self.probability = 2**self.bits / setup.resolution.levels
        if self.probability > 1 / 16:
            raise Irrelevant
        setup.require(2**self.bits // 16)
        # Arbitrary first entries, unlike zeros, are no likelier to be hit by a faulty source.
        self.table = np.full(2**self.bits, 0x5851F42D4C957F2D, dtype=np.uint64)
        self.hits = self.seen = 0
        self.what = "values" if setup.claim is None else "values, as uniforms of this resolution,"

    def update(self, block: Block) -> None:
        self.hits += _count_recent(block.values, np.uint64(64 - self.bits), self.table)
        self.seen += len(block)

    def result(self) -> Outcome:
        note = (
            f"{self.hits:,} {self.what} repeat one of about {len(self.table):,} recent ones; "
            f"chance gives at most {spell_mean(self.seen * self.probability)}."
        )
        return Outcome(self.hits, binomial_upper(self.hits, self.seen, self.probability), note)


@kernel
def _count_equal(values: Words, first: int, hits: Counts) -> None:
    """For each lag, count the positions from `first` on that equal the value that far back."""
    for begin in range(first, len(values), 2048):
        end = min(begin + 2048, len(values))
        for lag in range(1, len(hits) + 1):
            count = 0
            for i in range(max(begin, lag), end):
                count += values[np.uint64(i)] == values[np.uint64(i - lag)]
            hits[lag - 1] += count


@kernel
def _count_recent(values: Words, shift: np.uint64, table: Words) -> int:
    hits = 0
    for i in range(len(values)):
        value = values[i]
        slot = (value * np.uint64(0x9E3779B97F4A7C15)) >> shift
        hits += table[slot] == value
        table[slot] = value
    return hits
