"""Pairs, triples and longer tuples on a grid."""

import math
from dataclasses import replace
from functools import cache

import numpy as np

from genval.batteries import chi_square
from genval.batteries.base import Family, Outcome, Setup, within
from genval.batteries.classic.planes import Wave, strongest_wave
from genval.batteries.grid import TupleCounts, grid_size
from genval.batteries.registry import register_test
from genval.core.block import Block

MAX_DIMENSION = 22
KEPT_TUPLES = 3000
CELLS_PER_TUPLE = 2  # a sparse grid resolves planes that a well-filled one blurs
EXPLAINED = 1e-5  # below this p-value, the note looks for planes


@register_test("tuples", Family.INDEPENDENCE)
class SerialTuples:
    """Chi-square on disjoint tuples in a grid of equal cells, both tails.

    Catches points that lie on few planes, as RANDU's triples do. Knuth, TAOCP 3.3.2 B. With no
    `dimension`, the tuples are as long as the sample allows, with two cells to a side. The grid is
    the finest that has at most `cells` cells; without that, one that suits the data.
    """

    def __init__(
        self,
        setup: Setup,
        dimension: int | None = None,
        cells: int | None = None,
        most_cells: int = 2**16,
    ) -> None:
        chosen = cells is not None
        cells = within("cells", most_cells if cells is None else cells, 4, 2**22)
        if dimension is None:
            fitting = range(2, cells.bit_length())
            dimension = max((t for t in fitting if _least_size(t) <= setup.size), default=2)
        self.dimension = within(
            "dimension", dimension, 2, min(MAX_DIMENSION, cells.bit_length() - 1)
        )
        setup.require(_least_size(dimension))
        most = min(cells, CELLS_PER_TUPLE * (setup.size // dimension))
        side = max(2, int(((cells if chosen else most) + 0.5) ** (1 / dimension)))
        if chosen:
            setup.require(dimension * math.ceil(side**dimension / CELLS_PER_TUPLE))
        else:
            side = grid_size(setup.resolution.levels, side)
        self.table = TupleCounts(side, dimension)
        self.kept = np.empty(0, dtype=np.float64)

    def update(self, block: Block) -> None:
        self.table.add(block.words)
        if (wanted := KEPT_TUPLES * self.dimension - len(self.kept)) > 0:
            self.kept = np.concatenate([self.kept, block.part(0, wanted).uniforms()])

    def result(self) -> Outcome:
        dimension, counts = self.dimension, self.table.counts
        noun = {2: "pairs", 3: "triples"}.get(dimension, f"{dimension}-tuples")
        points = self.kept[: len(self.kept) // dimension * dimension].reshape(-1, dimension)

        @cache
        def wave() -> Wave:
            return strongest_wave(counts.reshape([self.table.size] * dimension), points)

        fit = chi_square.equal_cells(counts)
        outcome = fit.outcome(f"The counts of {noun} in {len(counts):,} cells")
        if fit.upper > fit.lower:
            return outcome
        outcome = replace(outcome, evidence=lambda: wave().plot(noun))
        if fit.p_value < EXPLAINED and wave().planes:
            figures = {
                "dimension": dimension,
                "count": wave().planes,
                "vector": wave().vector.tolist(),
            }
            return replace(outcome, note=wave().describe(noun)).showing("planes", **figures)
        return outcome


def _least_size(dimension: int) -> int:
    """Enough values for 16 tuples, and for a quarter of one in each cell of the coarsest grid."""
    return dimension * max(16, 2 ** (dimension - 2))
