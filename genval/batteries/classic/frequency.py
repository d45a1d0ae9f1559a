"""Chi-square on equal cells."""

import numpy as np

from genval.batteries import chi_square
from genval.batteries.base import Family, Outcome, Setup, within
from genval.batteries.evidence import counts_plot
from genval.batteries.grid import TupleCounts, grid_size
from genval.batteries.registry import register_test
from genval.core.arrays import Counts
from genval.core.block import Block
from genval.results.plots import Plot

MAX_BARS = 256
BROAD_CELLS = 64


@register_test("chi-square", Family.UNIFORMITY)
class EqualCells:
    """Chi-square on equal cells, both tails: too uneven, or too even.

    One table of `cells` cells, by default up to 64, finds broad slopes. A fine one, with a cell
    for each value of a coarse source, finds missing values and a cycle that deals each one out in
    turn. Knuth, TAOCP 3.3.2 A.
    """

    def __init__(self, setup: Setup, cells: int | None = None, fine_cells: int = 2**16) -> None:
        setup.require(20)
        self.levels = setup.resolution.levels
        fine_cells = within("fine_cells", fine_cells, 2, 2**22)
        if cells is None:
            # Mann and Wald's rule has the best number of cells grow as n^(2/5).
            self.broad = grid_size(self.levels, min(BROAD_CELLS, round(1.6 * setup.size**0.4)))
        else:
            self.broad = within("cells", cells, 2, 2**22)
            setup.require(self.broad)
        most = min(fine_cells, 2 * setup.size)
        fine = grid_size(self.levels, most)
        if fine == most < self.levels or (cells and fine != self.broad):
            fine -= fine % self.broad
        self.table = TupleCounts(max(fine, self.broad), 1)
        self.cells_are_values = not setup.claim or bool(getattr(setup.claim, "integer_range", None))

    def update(self, block: Block) -> None:
        self.table.add(block.words)

    def result(self) -> list[Outcome]:
        fine = self.table.counts
        counts, probs, _ = _merged(fine, self.broad)
        fit = chi_square.unequal_cells(counts, probs)
        outcomes = [
            fit.outcome(self._subject(self.broad), evidence=lambda: _plot(fine, self.broad))
        ]
        if len(fine) > self.broad:
            subject = self._subject(len(fine))
            fit = chi_square.equal_cells(fine)
            outcomes.append(fit.outcome(subject, "fine", evidence=lambda: _fine_plot(fine)))
        return outcomes

    def _subject(self, cells: int) -> str:
        if cells == self.levels and self.cells_are_values:
            return f"The counts of the {cells:,} possible values"
        return f"The counts in {cells:,} cells"


def _merged(fine: Counts, cells: int) -> tuple[Counts, np.ndarray, np.ndarray]:
    """Counts, probabilities and middles of `cells` groups of neighbours, as equal as possible."""
    edges = np.arange(cells + 1) * len(fine) // cells
    middles = (edges[1:] + edges[:-1]) / (2 * len(fine))
    return np.add.reduceat(fine, edges[:-1]), np.diff(edges) / len(fine), middles


def _plot(fine: Counts, cells: int) -> Plot:
    counts, probs, middles = _merged(fine, min(cells, MAX_BARS))
    title = f"Counts in {len(counts)} cells"
    return counts_plot("cells", title, "value, scaled to the unit interval", middles, counts, probs)


def _fine_plot(fine: Counts) -> Plot:
    """The cells around the oddest one, since merging cells would hide the fault."""
    if len(fine) <= MAX_BARS:
        return _plot(fine, len(fine))
    oddest = int(np.argmax(abs(fine - fine.mean())))
    first = min(max(0, oddest - MAX_BARS // 4), len(fine) - MAX_BARS // 2)
    shown = np.arange(first, first + MAX_BARS // 2)
    title = f"Counts in {len(shown)} of {len(fine):,} cells"
    probs = np.full(len(shown), 1 / len(fine))
    return counts_plot(
        "fine-cells", title, "cell", shown, fine[shown], probs, int(fine.sum()), len(fine)
    )
