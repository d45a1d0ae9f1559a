"""Uniform directions, and orthogonal matrices as one direction after another.

Normal noise with the same deviation on every entry looks alike from every direction. So it hides
the grid that the entries were rounded to, and leaves a uniform direction uniform.
"""

import math

import numpy as np
from scipy import special

from genval.core.arrays import Floats, Numbers
from genval.distributions.joint import Joint
from genval.mapping.joint.normal import too_coarse
from genval.mapping.joint.vectors import FINEST_STEP, Vectors, step_at
from genval.mapping.resolution.precision import Binary

SMOOTHING = 2  # in steps of the grid
COARSEST = 0.02
SLACK = 1e-4  # for arithmetic in float32, and for an epsilon that guards a division


class Directions(Vectors):
    """Unit vectors. Each coordinate is a symmetric beta on what the earlier ones leave."""

    noun = "direction"

    def __init__(self, head: Numbers, claim: Joint, stored: Binary | None = None) -> None:
        super().__init__(head, claim, stored)
        d = self.dimension = claim.shape[0]
        self.mean, self.variance = np.zeros(head.shape[1]), np.full(head.shape[1], 1 / d)
        self.steps = self.columns[:-1]
        precision = self.precision_of(head)
        self.recorded(precision)
        self.rounding = float(step_at(precision, np.array([min(0.99, 6 / math.sqrt(d))]))[0])
        self._slack = SLACK + 2 * math.sqrt(d) * self.rounding
        if self.rounding > COARSEST:
            raise too_coarse(self.description, claim)
        area = math.log(2) + d / 2 * math.log(math.pi) - math.lgamma(d / 2)
        cell = (d - 1) * math.log(max(self.rounding, FINEST_STEP))
        self.log_heaviest = min(0, math.log(2 * d) + cell - area)

    def impossible(self, rows: Floats) -> Numbers:
        return ~(np.abs(np.linalg.norm(rows, axis=1) - 1) <= self._slack)

    def fault(self, row: Floats) -> str:
        return f"has length {np.linalg.norm(row):.7g}, not 1"

    def unrounded(self, rows: Floats) -> Floats:
        points = rows + SMOOTHING * self.rounding * self.noise.standard_normal(rows.shape)
        return points.reshape(len(rows), *self.claim.shape)

    def uniforms(self, points: Floats) -> Floats:
        return _direction_uniforms(points)

    def margins(self, points: Floats) -> Floats:
        cosines = points / np.linalg.norm(points, axis=1, keepdims=True)
        return _cosine_cdf(cosines, self.dimension).reshape(len(points), len(self.columns))


class Rotations(Directions):
    """Haar matrices. A reflection takes the first column to an axis, and leaves a smaller one."""

    noun = "matrix"

    def __init__(self, head: Numbers, claim: Joint, stored: Binary | None = None) -> None:
        super().__init__(head, claim, stored)
        d, self.special = self.dimension, claim.family == "special_ortho_group"
        self.kinds = ("joint",) if self.special else ("joint", "reflections")
        below = [row * d + column for column in range(d) for row in range(column, d - 1)]
        self.steps = np.array(below if self.special else [*below, d * d - 1])

    def name(self, column: int) -> str:
        return f"entry ({column // self.dimension + 1}, {column % self.dimension + 1})"

    def step_name(self, step: int) -> str:
        """Later columns are taken in turned axes, so their steps are no single entries."""
        row, column = divmod(int(self.steps[step]), self.dimension)
        if step == len(self.steps) - 1 and not self.special:
            return "the determinant"
        return f"angle {row - column + 1} of column {column + 1}"

    def matrices(self, rows: Floats) -> Floats:
        """Rows as square matrices."""
        return rows.reshape(-1, self.dimension, self.dimension)

    def impossible(self, rows: Floats) -> Numbers:
        invalid = ~(self._skew(rows) <= self._slack)
        return invalid | (np.linalg.det(self.matrices(rows)) < 0) if self.special else invalid

    def fault(self, row: Floats) -> str:
        if (skew := self._skew(row)[0]) <= self._slack:
            return "has determinant -1: it is a reflection, which only ortho_group allows"
        return f"is not orthogonal: an entry of Q'Q is {skew:.3g} away from the identity's"

    def uniforms(self, points: Floats) -> Floats:
        uniforms, rest = [], points
        while rest.shape[1] > 1:
            normal = rest[:, :, 0].copy()
            uniforms.append(_direction_uniforms(normal))
            normal[:, 0] += np.copysign(np.linalg.norm(normal, axis=1), normal[:, 0])
            normal /= np.linalg.norm(normal, axis=1, keepdims=True)
            along = normal[:, None, :] @ rest[:, :, 1:]
            rest = rest[:, 1:, 1:] - 2 * normal[:, 1:, None] * along
        if not self.special:
            kept_side = np.linalg.det(points)[:, None] > 0
            uniforms.append((kept_side + self.noise.random(kept_side.shape)) / 2)
        return np.hstack(uniforms)

    def _skew(self, rows: Floats) -> Floats:
        matrices = self.matrices(rows)
        return np.abs(matrices.mT @ matrices - np.eye(self.dimension)).max(axis=(1, 2))


def _direction_uniforms(points: Floats) -> Floats:
    """For vectors of any length: d - 2 cosines, then the angle of the last two coordinates."""
    d = points.shape[1]
    tails = np.sqrt(np.cumsum(np.square(points[:, ::-1]), axis=1))[:, :1:-1]
    cosines = points[:, :-2] / np.maximum(tails, 1e-300)
    angle = np.arctan2(points[:, -1], points[:, -2]) / (2 * np.pi) + 0.5
    return np.column_stack([_cosine_cdf(cosines, np.arange(d, 2, -1)), angle])


def _cosine_cdf(cosines: Floats, dimension: int | Numbers) -> Floats:
    """The CDF of one coordinate of a uniform direction."""
    half = (dimension - 1) / 2
    return special.betainc(half, half, np.clip((cosines + 1) / 2, 0, 1))
