"""The greatest of a few values, in cells fine enough to show a shift register's small steps.

In a xorshift generator a few bits of one value decide the top bits of its neighbours. Which value
is the greatest then depends on its own lower bits, and the ripple that this leaves is far too fine
for the cells of `maximum-of-t`. It is a fault in the values themselves, so it is not `linear`.
"""

import numpy as np
from scipy import special

from genval.batteries import chi_square
from genval.batteries.base import Family, Irrelevant, Note, Outcome, Setup, within
from genval.batteries.pvalues import least_of
from genval.batteries.registry import register_test
from genval.core.arrays import Counts, Words
from genval.core.block import Block
from genval.core.jit import kernel
from genval.results.bands import COVERAGE, band_layer
from genval.results.plots import Layer, Plot, coordinates

CELL_BITS = (10, 14, 18)
LEAST_BITS = 12  # in a coarser source these cells would hold only noise
BARS = 64


@register_test("maximum-fine", Family.INDEPENDENCE)
class FineMaximum:
    """The greatest of t successive values, in 2^10, 2^14 and 2^18 equally likely cells."""

    def __init__(self, setup: Setup, length: int = 6) -> None:
        self.length = within("length", length, 2, 64)
        if setup.resolution.high_bits < LEAST_BITS:
            raise Irrelevant
        setup.require(self.length << CELL_BITS[0])
        self.scales = [bits for bits in CELL_BITS if self.length << bits <= setup.size]
        self.counts = np.zeros(2 ** self.scales[-1], dtype=np.int64)
        self._unfinished = np.empty(0, dtype=np.uint64)

    def update(self, block: Block) -> None:
        missing = -len(self._unfinished) % self.length
        spanning = np.concatenate([self._unfinished, block.words[:missing]])
        rest = block.words[missing:]
        for part in (spanning, rest):
            _count_maxima(part, self.length, self.counts)
        last = rest if len(rest) else spanning
        self._unfinished = last[len(last) - len(last) % self.length :].copy()

    def result(self) -> Outcome:
        tables = [self.counts.reshape(2**bits, -1).sum(axis=1) for bits in self.scales]
        fits = [(chi_square.equal_cells(table), table) for table in tables]
        fit, table = min(fits, key=lambda pair: pair[0].upper)
        p_value = least_of(fit.upper, len(fits))
        subject = f"The counts of the greatest of {self.length} values, in {len(table):,} cells,"
        note = Note(
            f"{subject} fit the expected ones: {chi_square.figure(fit)}.",
            f"{subject} stray far from the expected ones: {chi_square.figure(fit)}.",
        )
        return Outcome(fit.statistic, p_value, note, evidence=lambda: _plot(table, self.length))


def _plot(table: Counts, length: int) -> Plot:
    """The scatter of the counts in each run of cells, since no single count need stand out."""
    runs = (np.square(table - table.mean()) / table.mean()).reshape(BARS, -1)
    cells, tail = runs.shape[1], (1 - COVERAGE) / (2 * BARS)
    lower, upper = special.chdtri(cells, [1 - tail, tail]) / cells
    # Small counts scatter more than normal ones do.
    upper = 1 + (upper - 1) * (1 + 0.5 / table.mean()) ** 0.5
    places = coordinates((np.arange(BARS) + 0.5) / BARS)
    return Plot(
        "fine-maxima",
        f"The greatest of {length} values, in {len(table):,} cells",
        f"Each point is the variance of the counts in {cells:,} neighbouring cells, over the "
        "variance that chance gives. A correct generator keeps the points in the band, around 1.",
        "quantile of the greatest value",
        "variance of the counts / expected variance",
        [
            band_layer(places, [float(lower)] * BARS, [float(upper)] * BARS),
            Layer("points", places, coordinates(runs.mean(axis=1), 4), label="seen"),
        ],
    )


@kernel
def _count_maxima(words: Words, length: int, counts: Counts) -> None:
    """Cells are found for a batch first, so that the processor can overlap the slow counting."""
    groups, last = len(words) // length, len(counts) - 1
    roots, powers = np.empty(512), np.empty(512)
    for first in range(0, groups, 512):
        size = min(512, groups - first)
        for group in range(size):
            start = np.uint64((first + group) * length)
            greatest = words[start]
            for place in range(1, length):
                greatest = np.maximum(greatest, words[start + np.uint64(place)])
            roots[group] = np.int64(greatest >> np.uint64(11)) * 2.0**-53
        powers[:] = len(counts)
        for _ in range(length):
            for group in range(size):
                powers[group] *= roots[group]
        for group in range(size):
            counts[np.uint64(np.minimum(np.int64(powers[group]), last))] += 1
