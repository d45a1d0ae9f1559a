"""Angles, which samplers give from -pi to pi, from 0 to 2 pi, or around their centre.

All are wrapped into the turn around the centre, so that the tails of the sample are the tails of
the distribution, and a sample that is too concentrated is seen as that.
"""

import numpy as np

from genval.core.arrays import Floats, Numbers
from genval.distributions.circular import Circular
from genval.mapping.resolution.precision import Binary, Precision, infer_precision
from genval.mapping.resolution.readings import MOST_DISTINCT, find_lattice


class Angles:
    """How a sample of angles was recorded: in the turn from `start` to `end`, to `precision`.

    Attributes:
        dist: The distribution on the turn that they are wrapped into.
        moved: Whether that is another turn than the one they were recorded in.
    """

    def __init__(self, head: Numbers, dist: Circular, stored: Binary | None) -> None:
        self.turn, self.precision = dist.turn, infer_precision(head, stored)
        distinct = np.unique(head[np.isfinite(head)].astype(np.float64))
        if stored is None and 1 < len(distinct) <= MOST_DISTINCT:
            self.precision = find_lattice(dist, self.precision, distinct) or self.precision
        self._rounded = self.precision != Precision()
        low = dist.centre - self.turn / 2
        ends = self._recorded(head[np.isfinite(head)].astype(np.float64))
        self.start = max([low, -self.turn / 2, 0.0], key=lambda at: self._inside(ends, at).sum())
        self.end, self.moved = self.start + self.turn, self.start != low
        if self.moved and self._rounded:
            # Wrapping must not cut a recorded value's cell in two.
            opposite = self._into(np.array([low]), self.start)
            low += max(self._recorded(opposite)[0][0], self.start) - opposite[0]
        self.dist = dist.starting_at(low)

    def wrapped(self, draws: Numbers) -> Floats:
        """The angles in the turn of `dist`; NaN for one outside the turn that the rest lie in."""
        angles = draws.astype(np.float64)
        finite = np.isfinite(angles)
        ends = self._recorded(np.where(finite, angles, 0))
        # A value rounded to just past an end is put in the part of its cell that lies inside.
        middles = np.clip(ends, self.start, self.end).mean(axis=0)
        inside = finite & self._inside(ends, self.start)
        return np.where(inside, self._into(middles, self.dist.low), np.nan)

    def cell(self, wrapped: Floats) -> tuple[Floats, Floats]:
        """The least and the greatest wrapped angle that would be recorded as each value."""
        angles = self._into(wrapped, self.start)
        low, high = np.clip(self._recorded(angles), self.start, self.end) + (wrapped - angles)
        return low, high

    def _recorded(self, angles: Floats) -> tuple[Floats, Floats]:
        return self.precision.cell(angles) if self._rounded else (angles, angles)

    def _inside(self, ends: tuple[Floats, Floats], start: float) -> Numbers:
        slack = 2.0**-50 * (abs(start) + self.turn)
        return (ends[1] >= start - slack) & (ends[0] <= start + self.turn + slack)

    def _into(self, angles: Floats, start: float) -> Floats:
        return angles - np.floor((angles - start) / self.turn) * self.turn
