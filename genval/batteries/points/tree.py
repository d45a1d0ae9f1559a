"""Cells of about equal probability for points whose distribution is known only by a sample."""

import numpy as np

from genval.core.arrays import Counts, Numbers


class TreeCells:
    """A k-d tree: each level halves the sample along the next coordinate.

    Cell c of one level splits into cells 2c and 2c + 1, so `cell >> k` is the cell k levels up.
    """

    def __init__(self, sample: Numbers, depth: int) -> None:
        """`sample` has a point in each row, and at least 2^depth rows."""
        points = sample[: len(sample) >> depth << depth]
        self._cuts: list[Numbers] = []
        for level in range(depth):
            groups = points.reshape(1 << level, -1, sample.shape[1])
            along = groups[:, :, level % sample.shape[1]]
            middle = along.shape[1] // 2
            order = np.argpartition(along, middle - 1, axis=1)
            points = np.take_along_axis(groups, order[:, :, None], axis=1)
            self._cuts.append(points[:, middle - 1, level % sample.shape[1]].copy())

    def of(self, points: Numbers) -> Counts:
        """The cell of each point."""
        coordinates = np.ascontiguousarray(points.T)
        cells = np.zeros(len(points), dtype=np.int64)
        for level, cuts in enumerate(self._cuts):
            cells = 2 * cells + (coordinates[level % len(coordinates)] > cuts[cells])
        return cells
