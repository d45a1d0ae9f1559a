"""Points against reference points, for a distribution on R^d that has no usable formula.

A pilot sample of the reference fixes the cells. Fresh points of both streams are then counted in
them, and if the two follow one distribution, the table of counts is a contingency table with
independent rows and columns, whatever the cells' probabilities are.
"""

from collections.abc import Callable
from dataclasses import dataclass
from operator import itemgetter

import numpy as np

from genval.batteries import chi_square
from genval.batteries.base import POINTS, Family, Irrelevant, Note, Outcome, Setup
from genval.batteries.chi_square import PER_CELL, figure
from genval.batteries.points.tree import TreeCells
from genval.batteries.pvalues import least_of
from genval.batteries.registry import register_test
from genval.core import defaults
from genval.core.arrays import Counts, Floats, Numbers

DEEPEST = 14
LINE_DEPTH = 7
LEVEL_STEP = 3  # a coarse fault shows best in few cells and a fine one in many, so try several

Feature = Callable[[Numbers], Numbers]


@dataclass(frozen=True)
class PointBlock:
    """Points in rows, which of them the claim allows, and as many reference points."""

    draws: Floats
    possible: Numbers
    reference: Floats

    def __len__(self) -> int:
        return len(self.draws)

    def part(self, begin: int, end: int | None = None) -> "PointBlock":
        """The points from `begin` up to `end`."""
        return PointBlock(*(array[begin:end] for array in vars(self).values()))


class PairedCounts:
    """Counts of both streams in the cells of a tree over some feature of the points."""

    def __init__(self, pilot: Numbers, feature: Feature, depth: int) -> None:
        self._feature = feature
        sample = feature(pilot)
        self._depth = min(depth, len(sample).bit_length() - 2)
        self._cells = TreeCells(sample, self._depth)
        self._counts: Counts = np.zeros((2, 1 << self._depth), dtype=np.int64)

    def update(self, points: Numbers, reference: Numbers) -> None:
        """Count the next points of each stream."""
        for counts, block in zip(self._counts, (points, reference), strict=True):
            counts += np.bincount(self._cells.of(self._feature(block)), minlength=len(counts))

    def fits(self) -> list[chi_square.ChiSquare]:
        """The table's test at several levels of the tree, from the finest that the counts fill."""
        filled = max(1, (int(self._counts[0].sum()) // PER_CELL).bit_length() - 1)
        levels = range(min(self._depth, filled), 0, -LEVEL_STEP)
        return [
            chi_square.contingency(self._counts.reshape(2, 1 << level, -1).sum(axis=2))
            for level in levels
        ]


class _Comparison:
    """Counts in trees over `features` of the points. `setup.claim` has the pilot sample."""

    subject: str
    depth = DEEPEST

    def __init__(self, setup: Setup) -> None:
        pilot, self._spread, self._samples = setup.claim.pilot, setup.claim.spread, 0
        self._tallies = [
            PairedCounts(pilot, feature, self.depth) for feature in self.features(pilot)
        ]

    def features(self, pilot: Numbers) -> list[Feature]:
        return [lambda points: points]

    def update(self, block: PointBlock) -> None:
        points = block.draws[block.possible]
        for tally in self._tallies:
            tally.update(points, block.reference)
        self._samples += len(points)

    def result(self) -> Outcome:
        if self._samples < defaults.LEAST_COUNT:
            raise Irrelevant
        fits = [(fit, number) for number, t in enumerate(self._tallies, 1) for fit in t.fits()]
        fit, number = min(fits, key=lambda pair: (pair[0].upper, -pair[0].df))
        p_value = least_of(fit.upper, len(fits))
        subject = self.subject.format(number)
        rest = (
            f"spread as for independent points {self._spread}: "
            f"in {fit.df + 1:,} cells, {figure(fit)}."
        )
        note = Note(f"{subject} are {rest}", f"{subject} are not {rest}")
        return Outcome(fit.statistic, p_value, note, samples=self._samples)


@register_test("points-cells", Family.UNIFORMITY, POINTS)
class Whole(_Comparison):
    """For points: their counts in the cells of a k-d tree, against those of reference points."""

    subject = "The points"


@register_test("points-margins", Family.UNIFORMITY, POINTS)
class Coordinates(_Comparison):
    """For points: each coordinate, against that of reference points."""

    subject, depth = "The values of coordinate {}", LINE_DEPTH

    def features(self, pilot: Numbers) -> list[Feature]:
        return [itemgetter(np.s_[:, axis : axis + 1]) for axis in range(pilot.shape[1])]


@register_test("points-radius", Family.UNIFORMITY, POINTS)
class Radius(_Comparison):
    """For points: their distances from the centre, against those of reference points."""

    subject, depth = "The distances from the centre", LINE_DEPTH

    def features(self, pilot: Numbers) -> list[Feature]:
        centre = np.median(pilot, axis=0)
        spread = np.abs(pilot - centre).mean(axis=0)
        spread[spread == 0] = 1
        return [lambda points: np.square((points - centre) / spread).sum(axis=1, keepdims=True)]


@register_test("points-pairs", Family.INDEPENDENCE, POINTS)
class Pairs(_Comparison):
    """For points: successive pairs, against those of reference points."""

    subject = "Pairs of successive points"

    def features(self, pilot: Numbers) -> list[Feature]:
        return [lambda points: points[: len(points) // 2 * 2].reshape(-1, 2 * points.shape[1])]
