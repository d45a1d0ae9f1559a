"""Where two places in the stream agree in some bits, do their surroundings agree too?

A small state shows in the output, so places that share 24 or 32 bits of it often share more. The
test keeps disjoint windows of 8 words, sorts them by a key, and compares those whose keys are
equal. Pairs are chosen by their keys alone, so each count over the other bits is binomial.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from genval.batteries.base import Family, Note, Outcome, Setup, Skip
from genval.batteries.bits.bit_frequency import count_ones
from genval.batteries.nonlinear.pieces import Pieces
from genval.batteries.pvalues import binomial_lower, binomial_upper, least_of, spell_mean
from genval.batteries.registry import register_test
from genval.batteries.views import one_of, places
from genval.core.arrays import Counts, Numbers, Words
from genval.core.block import Block
from genval.core.jit import kernel

Windows = NDArray[np.uint32]

WINDOW, BEFORE = 8, 2  # the words in a window, and those of them that precede its key
KEPT = 2**19
MOST_PAIRS = 2**13
# A window is kept if so many bits of its key are zero: that thins the places and the pairs alike.
FIRST_FILTER, LATER_FILTER = 5, 8
# What is counted at each bit of two words' xor and difference, with its span and probability.
EVENTS = (
    ("agree in bit {}", 1, 1 / 2),
    ("agree in both or neither of bits {} and {}", 2, 1 / 2),
    ("agree in all of bits {} to {}", 4, 1 / 16),
)


@dataclass(frozen=True)
class _Key:
    """`bits` bits at one end of each of `words` successive words."""

    bits: int
    words: int


@register_test("matched-places", Family.BITS)
class MatchedPlaces:
    """Agreement around places that share 24 or 32 low or high bits of up to 4 words."""

    slow_result = True

    def __init__(self, setup: Setup, view: str = "low") -> None:
        self.pieces, self.view = Pieces(setup), one_of("view", view, "low", "high")
        self.width = min(32, self.pieces.width)  # only so many bits of each word are kept
        self.shift = self.pieces.width - self.width if view == "high" else 0
        # Shorter keys suit a short stream, in which long ones would never match.
        shorter = min(24, 2 * self.pieces.sure.bit_length() - 14)
        totals = (shorter, 32) if self.pieces.sure >= 2**20 else (shorter,)
        shapes = [(total // words, words) for total in totals for words in (1, 2, 3, 4)]
        self.keys = [_Key(*shape) for shape in shapes if shape[0] <= self.width]
        self.windows = np.empty((KEPT, WINDOW), dtype=np.uint32)
        self.stored, self.filter = 0, FIRST_FILTER
        # By key, word of the window, xor or difference, event and bit: the cases and the hits.
        self.counts = np.zeros((2, len(self.keys), WINDOW, 2, len(EVENTS), 32), dtype=np.int64)

    def update(self, block: Block) -> None:
        for _, words in self.pieces.cut(block):
            if self.stored + len(words) // 2**self.filter > KEPT:
                self.counts += self._compared()
                self.stored, self.filter = 0, LATER_FILTER
            keys = places(words, 0, self._end(self.filter) << self.shift)
            self.stored = _keep(words, keys, np.uint64(self.shift), self.windows, self.stored)

    def result(self) -> Outcome:
        cases, hits = self.counts + self._compared()
        if not cases.any():
            raise Skip("Needs enough values for two places to match.")
        probs = np.broadcast_to(
            np.array([probability for *_, probability in EVENTS])[:, None], hits.shape
        )
        # The words before a key were passed over by the filter, which biases them this little.
        slack = np.zeros(hits.shape)
        slack[:, :BEFORE] = (2**FIRST_FILTER - 1) ** -2
        gap = hits - cases * probs
        excess = np.maximum(abs(gap) - cases * slack, 0)
        scores = excess / np.sqrt(np.maximum(cases, 1) * probs * (1 - probs))
        at = np.unravel_index(np.argmax(scores), scores.shape)
        count, pairs = int(hits[at]), int(cases[at])
        if gap[at] > 0:
            tail = binomial_upper(count, pairs, probs[at] + slack[at])
        else:
            tail = binomial_lower(count, pairs, probs[at] - slack[at])
        p_value = least_of(tail, 2 * int(np.count_nonzero(cases)))
        note = Note(
            f"Places that share their {self.view} bits agree in others no more than by chance.",
            f"{self._describe(*map(int, at))} in {count:,} of {pairs:,} pairs; "
            f"chance gives {spell_mean(pairs * probs[at])}.",
        )
        return Outcome(float(scores[at]), p_value, note, samples=self.pieces.samples)

    def _describe(self, key: int, word: int, subtracted: int, event: int, bit: int) -> str:
        shape, (text, span, _) = self.keys[key], EVENTS[event]
        words = "x[n]" if shape.words == 1 else f"x[n] to x[n+{shape.words - 1}]"
        other = "x[n]" if word == BEFORE else f"x[n{word - BEFORE:+}]"
        what = text.format(bit + self.shift, bit + self.shift + span - 1)
        other = f"0 and the difference of their {other}" if subtracted else f"their {other}"
        return (
            f"Where two places share the {self.view} {shape.bits} bits of {words}, {other} {what}"
        )

    def _end(self, bits: int) -> int:
        """The mask of so many bits at the viewed end of a kept word."""
        return (2**bits - 1) << (self.width - bits if self.view == "high" else 0)

    def _compared(self) -> Counts:
        """The counts among the windows now stored."""
        counts = np.zeros_like(self.counts)
        for number, key in enumerate(self.keys):
            first, second = self._pairs(key)
            fixed = np.zeros(WINDOW, dtype=np.int64)
            fixed[BEFORE : BEFORE + key.words] = self._end(key.bits)
            fixed[BEFORE] |= self._end(self.filter)
            free = (2**self.width - 1) & ~fixed
            for subtracted, apart in enumerate((first ^ second, first - second)):
                pairs = apart | apart >> 1
                for event, marks in enumerate(
                    (~apart, ~(apart ^ apart >> 1), ~(pairs | pairs >> 2))
                ):
                    whole = np.bitwise_and.reduce(
                        [free >> step for step in range(EVENTS[event][1])]
                    )
                    tested = whole[:, None] >> np.arange(32) & 1
                    counts[0, number, :, subtracted, event] = tested * len(marks)
                    counts[1, number, :, subtracted, event] = tested * _ones(marks)
        return counts

    def _pairs(self, key: _Key) -> tuple[Windows, Windows]:
        """Disjoint pairs of windows with equal keys."""
        # As many windows as give about the most pairs that are wanted, evenly spread.
        enough = 2 ** ((key.bits * key.words - self.filter + MOST_PAIRS.bit_length() + 1) / 2)
        step = max(1, int(self.stored / enough))
        order = np.empty(self.stored // step, dtype=np.uint64)
        drop = self.width - key.bits if self.view == "high" else 0
        _keys(self.windows, step, np.uint64(drop), np.uint64(key.bits), key.words, order)
        order.sort()
        equal = np.flatnonzero((order[1:] ^ order[:-1]) < KEPT)
        equal = equal[np.diff(equal, prepend=-2) > 1][:MOST_PAIRS]
        first, second = ((order[equal + i] % np.uint64(KEPT)).view(np.int64) for i in (0, 1))
        return self.windows.take(first, axis=0), self.windows.take(second, axis=0)


def _ones(marks: Numbers) -> Counts:
    """How often each bit of each column is set."""
    ones = np.zeros((WINDOW // 2, 64), dtype=np.int64)
    for column, total in zip(marks.view("<u8").T.copy(), ones, strict=True):
        count_ones(column, total)
    return ones.reshape(WINDOW, 32)


@kernel
def _keep(words: Words, keys: Counts, shift: np.uint64, windows: Windows, stored: int) -> int:
    """Append the window around each of these places, unless it would share a word with the last."""
    free = BEFORE
    for at in keys:
        if free <= at <= len(words) - WINDOW + BEFORE and stored < len(windows):
            for place in range(WINDOW):
                windows[stored, place] = words[np.uint64(at - BEFORE + place)] >> shift
            stored, free = stored + 1, at + WINDOW
    return stored


@kernel
def _keys(
    windows: Windows, step: int, drop: np.uint64, bits: np.uint64, words: int, order: Words
) -> None:
    """The key of every `step`-th window, above its row number."""
    mask = (np.uint64(1) << bits) - np.uint64(1)
    for i in range(len(order)):
        key = np.uint64(0)
        for place in range(BEFORE, BEFORE + words):
            key = key << bits | (np.uint64(windows[np.uint64(i * step), place]) >> drop) & mask
        order[i] = key * np.uint64(KEPT) + np.uint64(i * step)
