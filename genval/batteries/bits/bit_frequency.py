"""Is each bit set half of the time?"""

import numpy as np

from genval.batteries.base import Family, Outcome, Setup, two_tailed
from genval.batteries.pvalues import binomial_tails
from genval.batteries.registry import register_test
from genval.batteries.views import require_digits
from genval.core.arrays import Counts, Words
from genval.core.block import Block
from genval.core.jit import kernel
from genval.results.plots import Layer, Plot, coordinates


@register_test("bit-frequency", Family.BITS)
class BitFrequency:
    """The share of ones at each bit position, by the exact binomial distribution."""

    def __init__(self, setup: Setup) -> None:
        self.bits = require_digits(setup.resolution)
        self.ones = np.zeros(64, dtype=np.int64)
        self.seen = 0

    def update(self, block: Block) -> None:
        count_ones(block.digits, self.ones)
        self.seen += len(block)

    def result(self) -> Outcome:
        ones = self.ones[: self.bits]
        scores = (2 * ones - self.seen) / np.sqrt(self.seen)
        bit = int(np.argmax(np.abs(scores)))
        tails = binomial_tails(int(ones[bit]), self.seen, 0.5).among(self.bits)
        note = (
            f"Bit {bit} (0 is the lowest), the least balanced of {self.bits}, "
            f"is 1 in {ones[bit] / self.seen:.3%} of the values."
        )
        plot = Plot(
            "bit-frequency",
            "Balance of each bit",
            "Each bar is a bit's excess of ones, in standard errors. Chance rarely passes 4.",
            "bit (0 is the lowest)",
            "excess of ones (standard errors)",
            [
                Layer("bars", coordinates(range(self.bits)), coordinates(scores)),
                Layer("hline", y=[-4.0, 4.0], role="expected"),
            ],
        )
        return two_tailed(float(scores[bit]), tails, note, evidence=lambda: plot)


@kernel
def count_ones(digits: Words, ones: Counts) -> None:
    """Each byte of `lanes` counts one bit, so eight passes over 224 values count all 64."""
    for begin in range(0, len(digits), 224):
        chunk = digits[begin : begin + 224]
        for shift in range(8):
            lanes = np.uint64(0)
            for i in range(len(chunk)):
                lanes += (chunk[i] >> np.uint64(shift)) & np.uint64(0x0101010101010101)
            for byte in range(8):
                ones[8 * byte + shift] += np.int64(lanes >> np.uint64(8 * byte)) & 0xFF
