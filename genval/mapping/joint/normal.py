"""The multivariate normal, whitened by a Cholesky factor.

Rounding to steps of h adds a variance of h^2 / 12 (Sheppard). Normal noise of a little over h then
smooths the grid away, and leaves a normal whose covariance is known. That holds for a coordinate
whose deviation, given those before it, is near h or more. Any other, as in a singular covariance,
is only checked to lie where the others put it.
"""

import math

import numpy as np
from scipy import linalg, special

from genval.core.arrays import Floats, Numbers
from genval.core.errors import GenvalError
from genval.distributions.joint import Joint
from genval.mapping.joint.vectors import FINEST_STEP, Vectors, recorded_cells, step_at
from genval.mapping.resolution.precision import Binary

SMOOTHING = 1.25  # in steps of the grid; what is left of the grid is then under 1 part in 1,000
LEAST_DEVIATION = 0.75  # likewise in steps
SINGULAR = 1e-10  # a smaller share of a coordinate's variance is lost in the factorisation
MOST_FORMATS = 64  # with more columns, all are taken to be recorded alike
REACH = 9  # deviations that no correct draw passes


class Normal(Vectors):
    """Whitening, then the normal CDF."""

    def __init__(self, head: Numbers, claim: Joint, stored: Binary | None = None) -> None:
        super().__init__(head, claim, stored)
        self.mean, cov = claim.parameters["mean"], claim.parameters["cov"]
        self.variance, deviation = np.diag(cov), np.sqrt(np.abs(np.diag(cov)))
        if len(cov) <= MOST_FORMATS:
            self._precisions = [self.precision_of(column) for column in head.T]
        else:
            self._precisions = [self.precision_of(head)] * len(cov)
        self.recorded(*self._precisions)
        extremes = (np.abs(self.mean) + 5 * deviation)[:, None]
        step = np.hstack([step_at(p, x) for p, x in zip(self._precisions, extremes, strict=True)])
        least = np.maximum(np.square(LEAST_DEVIATION * step), SINGULAR * self.variance)
        free, factor, left = _factor(cov, least)
        self.columns = self.steps = free
        if not len(free):
            raise too_coarse(self.description, claim)
        bound = self._bound = np.setdiff1d(np.arange(len(cov)), free)
        self.rounding = float(step[free].max())

        own = factor[free]
        self._slopes = linalg.solve_triangular(own.T, factor[bound].T)
        # A sampler's own factorisation errs by about the root of its precision, in any direction.
        slack = (1e-6 if self.levels > 2**16 else 2e-3) * deviation.max() + 4 * step
        self._slack = REACH * np.sqrt(left[bound]) + slack[bound]
        self._slack += slack[free] @ np.abs(self._slopes)
        for column in bound[left[bound] > 1e-6 * self.variance[bound]][:1]:
            self.warnings.append(
                f"Coordinate {column + 1} is rounded too coarsely for its own variation to be "
                "tested, so only its range was checked: save more digits."
            )

        self._added = np.square(step[free]) * (SMOOTHING**2 + 1 / 12)
        smoothed = cov[np.ix_(free, free)] + np.diag(self._added)
        self._factor, self._deviation = np.linalg.cholesky(smoothed), np.sqrt(np.diag(smoothed))
        widths = np.maximum(step, FINEST_STEP * deviation)[free] / np.diag(own)
        self.log_heaviest = float(np.log(np.minimum(1, widths / math.sqrt(2 * math.pi))).sum())

    def covariance(self, columns: Numbers) -> Floats:
        return self.claim.parameters["cov"][np.ix_(columns, columns)]

    def impossible(self, rows: Floats) -> Numbers:
        return ~(np.abs(self._residuals(rows)) <= self._slack).all(axis=1)

    def fault(self, row: Floats) -> str:
        residuals = self._residuals(row[None])[0]
        worst = np.argmax(np.abs(residuals) - self._slack)
        seen = row[self._bound[worst]]
        return (
            f"has {seen:.7g} as {self.name(self._bound[worst])}, where the claimed covariance "
            f"and the other coordinates put it at {seen - residuals[worst]:.7g}"
        )

    def unrounded(self, rows: Floats) -> Floats:
        points = np.empty((len(rows), len(self.columns)))
        for place, column in enumerate(self.columns):
            low, high = recorded_cells(rows[:, column], self._precisions[column])
            missing = np.maximum(self._added[place] - np.square(high - low) / 12, 0)
            points[:, place] = low / 2 + high / 2 - self.mean[column]
            points[:, place] += np.sqrt(missing) * self.noise.standard_normal(len(rows))
        return points

    def uniforms(self, points: Floats) -> Floats:
        bounded = np.clip(points, -1e100 * self._deviation, 1e100 * self._deviation)
        return special.ndtr(linalg.solve_triangular(self._factor, bounded.T, lower=True).T)

    def margins(self, points: Floats) -> Floats:
        return special.ndtr(points / self._deviation)

    def _residuals(self, rows: Floats) -> Floats:
        centred = rows - self.mean
        return centred[:, self._bound] - centred[:, self.columns] @ self._slopes


def too_coarse(description: str, claim: Joint) -> GenvalError:
    """For rows whose rounding hides their spread."""
    return GenvalError(
        f"the rows are {description}, which is too coarse to show the spread of {claim.name}: "
        "save more digits, or check --dist"
    )


def _factor(cov: Floats, least: Floats) -> tuple[Numbers, Floats, Floats]:
    """The coordinates that vary freely, a factor with a column for each, and the variances left.

    They are taken in order, but a pivot must pass `least` and be near the best, or the errors of a
    nearly singular matrix would grow.
    """
    factor, left = np.zeros_like(cov), np.diag(cov).copy()
    free: list[int] = []
    while (eligible := left > least).any():
        shares = np.where(eligible, left / np.maximum(np.diag(cov), 1e-300), 0)
        j, taken = int(np.argmax(shares >= shares.max() / 4)), len(free)
        factor[:, taken] = (cov[j] - factor[:, :taken] @ factor[j, :taken]) / math.sqrt(left[j])
        left = np.maximum(left - np.square(factor[:, taken]), 0)
        left[j] = 0
        free.append(j)
    return np.array(free, dtype=np.intp), factor[:, : len(free)], left
