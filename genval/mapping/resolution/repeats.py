"""The values that a sample of reals repeats, and whether a shortage of bits would explain them."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np
from scipy import special

from genval.core.arrays import Floats, Numbers

if TYPE_CHECKING:
    from genval.mapping.cdf.cells import CdfCells

SLACK = 4  # a sampler's rounding may favour a value by this factor
MOST_EXPECTED = 1 / 8  # with more repeats than this share, the frequency tests see the values
LEAST_VALUES = 1000
UNEXPLAINED = 1e-6  # below this p-value, a pattern in the repeats is not put down to too few bits
# A sampler with enough bits may still favour one value so much, as an arc cosine does near 1.
HEAVIEST = 2.0**-18


@dataclass
class Repeats:
    """`repeated` holds each of `values` that equals an earlier one, sorted.

    A correct sampler gives no value more probability than `grain`.
    """

    values: Floats
    repeated: Floats
    grain: float

    @classmethod
    def among(cls, values: Floats, grain: float, cells: "CdfCells | None") -> "Repeats | None":
        """Those among the first values, as many as should seldom repeat; None if that is few."""
        if len(values) * grain > 2 * MOST_EXPECTED:
            values = values[: int(2 * MOST_EXPECTED / grain)]
            if len(values) < LEAST_VALUES:
                return None
        repeated = repeats_in(values)
        if cells is not None and len(repeated):
            # Atoms, and values that a pole or the rounding makes heavy, are meant to repeat.
            repeated = repeated[SLACK * np.ptp(cells.interval(repeated), axis=0) <= 1.001 * grain]
        return cls(values, repeated, grain)

    @property
    def pairs(self) -> float:
        """How many pairs of values could be equal."""
        return len(self.values) * (len(self.values) - 1) / 2

    def excess(self, grain: float) -> float:
        """The p-value of so many repeats, if no value has more probability than this."""
        seen, allowed = len(self.repeated), self.pairs * grain
        return _poisson_upper(seen, allowed) if seen > allowed + 1 or allowed < 1 else 1.0

    @cached_property
    def levels(self) -> float:
        """How many equally likely outputs would give so many repeats."""
        count, sizes = len(self.values), 2.0 ** np.arange(0, 64, 1 / 32)
        expected = count + sizes * np.expm1(-count / sizes)
        return float(sizes[np.argmin(np.abs(expected - len(self.repeated)))])

    def stuck(self, grain: float) -> tuple[float, float, int]:
        """The value that occurs too often for a shortage of bits: a p-value, it, and how often.

        A tie for the least or the greatest value, as clamping gives, counts for more than others.
        """
        values, again = np.unique(self.repeated, return_counts=True)
        if not len(values):
            return 1.0, math.nan, 0
        count, grain = len(self.values), max(grain, 1 / self.levels)
        # Some m values are equal with probability at most C(n, m) grain heaviest^(m - 2).
        heaviest = max(HEAVIEST, 16 * grain)
        logs = math.log(count * grain / heaviest) + again * math.log(count * heaviest)
        logs -= special.gammaln(again + 2)
        at_end = (values == self.values.min()) | (values == self.values.max())
        logs = np.minimum(logs, np.where(at_end, math.log(2) + again * math.log(count * grain), 0))
        worst = np.lexsort((-again, logs))[0]
        p_value = min(1.0, 2 * math.exp(min(logs[worst], 0)))
        return p_value, float(values[worst]), int(again[worst]) + 1

    def in_step(self, grain: float) -> tuple[float, int, int]:
        """The lag at which most repeats lie, as when a block is replayed: p-value, lag, count."""
        if not len(self.repeated):
            return 1.0, 0, 0
        count, grain = len(self.values), max(grain, 1 / self.levels)
        lags, times = np.unique(np.subtract(*self.positions), return_counts=True)
        best = int(np.argmax(times))
        p_value = min(1.0, count * _poisson_upper(int(times[best]), count * grain))
        return p_value, int(lags[best]), int(times[best])

    @cached_property
    def positions(self) -> tuple[Numbers, Numbers]:
        """Where each repeat lies, and where its value last occurred."""
        place = np.searchsorted(self.repeated, self.values).clip(max=len(self.repeated) - 1)
        suspects = np.flatnonzero(self.repeated[place] == self.values)
        suspects = suspects[np.argsort(place[suspects], kind="stable")]
        same = np.diff(place[suspects]) == 0
        return suspects[1:][same], suspects[:-1][same]


def repeats_in(values: Floats) -> Floats:
    """Each value that equals an earlier one, sorted."""
    ordered = np.sort(values)
    return ordered[1:][ordered[1:] == ordered[:-1]]


def _poisson_upper(hits: int, mean: float) -> float:
    return float(special.gammainc(hits, mean)) if hits else 1.0
