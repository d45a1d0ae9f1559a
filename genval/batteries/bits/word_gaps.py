"""Does a 16-bit word come back too soon, too late, or at favourite distances?

Gaps of different words depend on one another, so their counts have no simple distribution. But
given the past, each word that is waiting to return does so with probability 2^-16. So the returns R
at any set of distances, against the waits W spent at those distances, make exp(s R - (e^s - 1) W /
2^16) a supermartingale for every fixed s. One over a fixed average of these is a valid p-value.
"""

import numpy as np
from scipy import special

from genval.batteries.base import Family, Outcome, Setup, within
from genval.batteries.registry import register_test
from genval.batteries.views import Packer
from genval.core.arrays import Counts, Floats, Words
from genval.core.block import Block
from genval.core.jit import kernel

WORDS = 2**16
LONGEST = 2**18
BIN_WIDTHS = (1, 8, 64, 512, 4096, 32768)
MOST_BINS = 4096
EXCESSES = np.array([[4.0], [8.0]])  # the standard errors that the exponents s are tuned to


@register_test("word-gaps", Family.BITS)
class WordGaps:
    """Distances between equal 16-bit words, singly and in bins of every width.

    It reads `most` such words, or all: a limit in values would give narrow values less work.
    """

    slow_result = True

    def __init__(self, setup: Setup, most: int = 2**62) -> None:
        self.packer, self.most = Packer(setup.resolution), within("most", most, 2**12, 2**62)
        setup.require(self.packer.values_for(1024))
        self.last = np.full(WORDS, -1, dtype=np.int64)
        self.gaps = np.zeros(LONGEST + 2, dtype=np.int64)
        self.seen = 0

    def update(self, block: Block) -> None:
        if self.seen + 4 > self.most:
            return
        words = self.packer.pack(block)[: (self.most - self.seen) // 4]
        _count_gaps(words, self.seen, self.last, self.gaps)
        self.seen += 4 * len(words)

    def result(self) -> Outcome:
        ages = np.minimum(self.seen - 1 - self.last[self.last >= 0], LONGEST + 1)
        spells = self.gaps + np.bincount(ages, minlength=LONGEST + 2)
        due = np.cumsum(spells[::-1])[::-1][1:-1] / WORDS
        distance = np.arange(1, LONGEST + 1)
        typical = np.maximum(self.seen - distance, 0) * np.exp(-distance / WORDS) / WORDS

        scales = []
        for width in BIN_WIDTHS:
            bins = min(MOST_BINS, min(LONGEST, self.seen // 2) // width)
            if bins:
                returns, expected, mean = (
                    series[: bins * width].reshape(bins, width).sum(axis=1)
                    for series in (self.gaps[1:], due, typical)
                )
                logs = _log_evidence(returns, expected, mean) - np.log(bins)
                at = int(np.argmax(logs))
                scales.append((special.logsumexp(logs), width, at, returns[at], expected[at]))
        evidence = float(special.logsumexp([scale[0] for scale in scales]) - np.log(len(scales)))
        _, width, at, count, due_count = max(scales)
        apart = f"{at + 1:,}" if width == 1 else f"{at * width + 1:,} to {(at + 1) * width:,}"
        note = (
            f"Equal 16-bit words lie {apart} words apart {count:,} times, against "
            f"{due_count:,.1f} expected; no distance is further off."
        )
        samples = self.packer.values_for(self.seen // 4) if self.seen + 4 > self.most else None
        return Outcome(evidence, float(np.exp(-max(evidence, 0))), note, samples=samples)


def _log_evidence(returns: Counts, expected: Floats, mean: Floats) -> Floats:
    """For each bin, the log of the supermartingales' average. `mean` must not depend on data."""
    excess = np.log1p(EXCESSES / np.sqrt(mean))
    exponents = np.vstack([excess, -excess])
    logs = exponents * returns - np.expm1(exponents) * expected
    return special.logsumexp(logs, axis=0) - np.log(len(exponents))


@kernel
def _count_gaps(words: Words, position: int, last: Counts, gaps: Counts) -> None:
    for i in range(len(words)):
        for part in range(4):
            word = (words[i] >> np.uint64(16 * part)) & np.uint64(0xFFFF)
            if last[word] >= 0:
                gaps[min(position - last[word], LONGEST + 1)] += 1
            last[word] = position
            position += 1
