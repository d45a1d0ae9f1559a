"""Does a sequence of the stream turn up again, however far back it first appeared?

Sequences that hold at least 128 bits are fingerprinted. Only those whose opening values hash low
enough are kept, fewer as the stream grows; a replayed sequence opens with the same values, so both
copies are kept or neither.
"""

import math

import numpy as np

from genval.batteries.base import Family, Irrelevant, Outcome, Setup, within
from genval.batteries.pvalues import poisson_upper
from genval.batteries.registry import register_test
from genval.core.arrays import Counts, Words
from genval.core.block import Block
from genval.core.jit import kernel

SEGMENT_BITS = 128
OPENING = 4
MAX_REPEAT_PROB = 1 / 64  # four coarser values are too few to choose sequences by
_RUN = 128


@register_test("replays", Family.PERIOD)
class Replays:
    """Sequences of values that appear twice, as after a reseeding, a fork or a rewound file."""

    def __init__(self, setup: Setup, kept: int = 2**18) -> None:
        self.probability = setup.resolution.repeat_prob
        if self.probability > MAX_REPEAT_PROB:
            raise Irrelevant
        self.length = max(OPENING, math.ceil(SEGMENT_BITS / -math.log2(self.probability)))
        self.kept = within("kept", kept, 2**12, 2**22)
        self.store = np.empty((2 * kept, 3), dtype=np.uint64)  # opening hash, print, position
        self.stored = self.seen = 0
        self.thinning = (max(0, setup.size - 1) // self.kept).bit_length()
        self.tail = np.empty(0, dtype=np.uint64)

    def update(self, block: Block) -> None:
        values, overlap = block.identities(), self.length - 1
        start, self.seen = self.seen, self.seen + len(block)
        if self.seen > self.kept << self.thinning:
            self.thinning = ((self.seen - 1) // self.kept).bit_length()
            rows = self.store[: self.stored]
            rows = rows[rows[:, 0] <= self._ceiling]
            self.store[: len(rows)], self.stored = rows, len(rows)
        seam = np.concatenate([self.tail, values[:overlap]])
        for piece, position in ((seam, start - len(self.tail)), (values, start)):
            self.stored = _fingerprint(
                piece, position, self.length, self._ceiling, self.store, self.stored
            )
        self.tail = np.concatenate([self.tail, values[-overlap:]])[-overlap:]

    @property
    def _ceiling(self) -> np.uint64:
        return np.uint64((2**64 - 1) >> self.thinning)

    def result(self) -> Outcome:
        prints = np.sort(self.store[: self.stored, 1])
        twice = int(np.count_nonzero(prints[1:] == prints[:-1]))
        if not twice:
            return Outcome(0, 1.0, f"None of {self.stored:,} sequences of values appears twice.")
        # Either two sequences are truly equal by chance, or only their fingerprints are.
        truly = self.seen**2 / 2 * self.probability**self.length
        p_value = min(1.0, truly + poisson_upper(twice, self.stored**2 / 2 / 2**64))
        first, again = self._earliest_replay()
        note = (
            f"The values from number {again + 1:,} on replay those from number {first + 1:,} on, "
            f"{again - first:,} earlier; {twice:,} of {self.stored:,} sequences tried are replays."
        )
        return Outcome(twice, p_value, note).showing("copies", count=twice, lag=int(again - first))

    def _earliest_replay(self) -> Counts:
        rows = self.store[: self.stored]
        rows = rows[np.argsort(rows[:, 1], kind="stable")]
        equal = np.flatnonzero(rows[1:, 1] == rows[:-1, 1])
        at = equal[np.argmin(rows[equal + 1, 2])]
        return rows[at : at + 2, 2].astype(np.int64)


@kernel
def _fingerprint(
    values: Words, position: int, length: int, ceiling: np.uint64, store: Words, stored: int
) -> int:
    odd, half, low = np.uint64(0xD1342543DE82EF95), np.uint64(32), np.uint64(2**32 - 1)
    mixed, openings = np.empty(_RUN + OPENING, dtype=np.uint32), np.empty(_RUN, dtype=np.uint32)
    highest = np.uint32(ceiling >> half)
    for begin in range(0, len(values) - length + 1, _RUN):
        # Hashes of 32 bits, a short run at a time: these loops are vectorised, and few runs count.
        size = min(_RUN, len(values) - length + 1 - begin)
        run, least = values[begin : begin + size + OPENING - 1], np.uint32(low)
        for i in range(len(run)):
            product = ((run[i] ^ (run[i] >> half) * np.uint64(0x85EBCA6B)) & low) * (odd & low)
            mixed[i] = product ^ (product >> half)
        for i in range(size):
            older = mixed[i] * np.uint32(0x9E3779B1) + mixed[i + 1] * np.uint32(0xC2B2AE35)
            newer = mixed[i + 2] * np.uint32(0x27D4EB2F) + mixed[i + 3] * np.uint32(0x165667B1)
            openings[i] = older + newer
            least = np.minimum(least, np.uint32(older + newer))
        for i in range(size if least <= highest else 0):
            if openings[i] <= highest and stored < len(store):
                mark = np.uint64(0)
                for j in range(begin + i, begin + i + length):
                    mark = (mark ^ values[j]) * odd
                    mark = (mark ^ (mark >> half)) * odd
                    mark ^= mark >> np.uint64(29)
                store[stored, 0], store[stored, 1] = np.uint64(openings[i]) << half, mark
                store[stored, 2] = position + begin + i
                stored += 1
    return stored
