"""A sample beside its claimed distribution, counted in cells that follow the sample.

Cells of equal claimed probability would all be empty but one when the claim is far out. These keep
their detail wherever the values lie, and any candidate needs its CDF only at their edges.
"""

import math
from functools import cached_property

import numpy as np

from genval.batteries.deviance import CellFit
from genval.core import defaults
from genval.core.arrays import Floats, Numbers
from genval.distributions.base import Distribution
from genval.mapping.cdf.cells import AtomCells, CdfCells, RealCells
from genval.mapping.resolution.precision import Precision

VISIBLE = 1e-2  # counts with a greater p-value show nothing to explain
BODY_CELLS = 48
MOST_POINTS = 256  # values with a cell of their own
FAR_TAILS = (0.1, 10)  # the values that the claim expects beyond two more edges on each side
OFTEN = 10  # the least that they should hold on average
STANDOUTS = 4
STUCK = 4  # a value that occurs less often never stands out
HOLE = 25  # the values that an empty range must be expected to hold


class BinnedSample:
    """Finite values in order. A value x stands for all from `cell(x)[0]` up to `cell(x)[1]`.

    Attributes:
        edges: The top of each cell but the last.
        range: The bottom of the least value, and the top of the greatest.
        tails: The edges beyond which the claim expects few values, below and above.
        claimed: The fit of the claimed distribution.
        inflation: How many times noisier the counts are than those of independent values.
    """

    def __init__(self, values: Floats, cells: CdfCells, inflation: float) -> None:
        self.values, self.count, self.inflation = np.sort(values), len(values), inflation
        self.dist, self.cell = dist, cell = cells.dist, cells.edges
        self.discrete = isinstance(cells, AtomCells)
        self.points = self._points()
        bottoms, tops = cell(np.append(self.points, self.values[[0, -1]]))
        self.range = bottoms[-2], tops[-1]
        # A slow quantile function is slowest far out.
        far = np.array([] if dist.costly else FAR_TAILS) / self.count
        far = far[far < 0.03]
        self.tails = cell(dist.ppf(far))[0], cell(dist.isf(far))[1]
        edges = [*bottoms[:-1], *np.delete(tops, -2), *cell(self._marks())[1]]
        edges += [*np.ravel(self.tails), *self._support()]
        self._count_between(edges)
        if not self.discrete and not dist.costly:
            self._count_between([*edges, *self._hole()])

    def under(self, cdf: Floats) -> CellFit:
        """The fit of the distribution whose CDF takes these values at the edges."""
        return self.with_probs(np.diff(cdf, prepend=0, append=1))

    def with_probs(self, probs: Floats) -> CellFit:
        # Any shift fixes one real number just outside the support, so that must count for little.
        return CellFit(self.counts, probs, 1e-6 if self.discrete else 0.05)

    def is_visible(self, among: int = 1) -> bool:
        """Whether one of so many samples misses the claim, by more than dependence explains."""
        return self.claimed.p_value(self.inflation) * among < VISIBLE

    def place(self, values: Floats) -> Numbers:
        """The cell of each value."""
        return np.searchsorted(self.edges, values)

    def quantiles(self, shares: Floats) -> Floats:
        return self.values[np.clip(shares * self.count, 0, self.count - 1).astype(np.intp)]

    @cached_property
    def moments(self) -> tuple[float, float]:
        """The claim's mean and variance, which SciPy may have to integrate."""
        return self.dist.moments()

    @cached_property
    def quartiles(self) -> Floats:
        """Those of the claim."""
        return self.dist.ppf([0.25, 0.5, 0.75])

    def _count_between(self, edges: list[float]) -> None:
        self.edges = np.unique(np.extract(np.isfinite(edges), edges))
        self._ends = np.searchsorted(self.values, self.edges, side="right")
        self.counts = np.diff(self._ends, prepend=0, append=self.count)
        self.claimed = self.under(self.dist.cdf(self.edges))

    def _hole(self) -> list[float]:
        """The edges of an empty range inside the emptiest cell, if that accounts for its lack."""
        lacking = (self.claimed.expected - self.counts)[1:-1]
        if not len(lacking) or lacking.max() < HOLE:
            return []
        cell = int(np.argmax(lacking))
        bottoms, tops = self.cell(
            self.values[max(self._ends[cell] - 1, 0) : self._ends[cell + 1] + 1]
        )
        gaps = self.count * (self.dist.cdf(bottoms[1:]) - self.dist.cdf(tops[:-1]))
        if not len(gaps) or gaps.max() < max(HOLE, lacking.max() / 2):
            return []
        return [tops[np.argmax(gaps)], bottoms[np.argmax(gaps) + 1]]

    def _points(self) -> Floats:
        """The values that get a cell to themselves: all of a short range, and those that stand out.

        Choosing values merely for being the commonest would make any distribution fit badly.
        """
        starts = np.flatnonzero(np.append(True, self.values[1:] > self.values[:-1]))
        times = np.diff(starts, append=self.count)
        usual = np.partition(times, -STANDOUTS - 1)[-STANDOUTS - 1] if len(times) > STANDOUTS else 1
        chosen = times > usual + 5 * math.sqrt(usual - 1)
        chosen[[0, -1]] = True
        atoms = self.dist.atoms()[0]
        points = [
            self.values[starts[chosen & (times >= STUCK)]],
            atoms[: MOST_POINTS * (len(atoms) <= MOST_POINTS)],
        ]
        body = self.quantiles(np.array([OFTEN, self.count - OFTEN]) / self.count)
        for low, high in ((self.dist.low, self.dist.high), body) if self.dist.whole else ():
            if high - low < min(MOST_POINTS, self.count / OFTEN):
                points.append(np.arange(low, high + 1))
        return np.unique(np.concatenate(points))

    def _support(self) -> list[float]:
        """Edges that keep impossible values apart from the others."""
        ends = enumerate((self.dist.low, self.dist.high))
        return [self.cell(np.array([end]))[side][0] for side, end in ends if math.isfinite(end)]

    def _marks(self) -> Floats:
        """Values that cut the body into equal parts, and each tail into ever smaller ones."""
        cells = int(np.clip(self.count // 40, 6, BODY_CELLS))
        tail = 4 ** np.arange(1, max(2, math.ceil(math.log(self.count / cells / 2, 4))))
        body = np.arange(1, cells) * self.count // cells
        return self.values[np.clip([*tail, *body, *(self.count - 1 - tail)], 0, self.count - 1)]


def sample_of(
    draws: Numbers, dist: Distribution, cells: CdfCells | None, inflation: float
) -> BinnedSample | None:
    """The finite draws; None if they are too few, or are not of the claim's kind at all."""
    values = draws.astype(np.float64)
    values = values[np.isfinite(values)]
    if len(values) < defaults.LEAST_COUNT:
        return None
    if cells is None and dist.whole:
        cells = AtomCells(dist, Precision(), whole=True)
    cells = cells or RealCells(dist, Precision(), np.array([0.25, 0.75]), 0.5)
    if isinstance(cells, AtomCells):
        if cells.whole and np.any(values != np.floor(values)):
            return None
        return BinnedSample(cells.edges(values)[1], cells, inflation)
    # Rounding may carry a value past an end of the support, or off an atom.
    doubtful = np.flatnonzero(~dist.allows(values) | (dist.kind == "mixed"))
    low, high = cells.edges(values[doubtful])
    values[doubtful] = np.clip(values[doubtful], np.nextafter(low, np.inf), high)
    return BinnedSample(values, cells, inflation)
