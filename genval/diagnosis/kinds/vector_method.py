"""The vectors or matrices fit a well-known wrong method: undoing it leaves no fault."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Self

import numpy as np
from scipy import linalg, special

from genval.batteries.objects.vectors import (
    scores,
    strongest_correlation,
    worst_column,
    worst_table,
)
from genval.core.arrays import Floats
from genval.diagnosis.fault import Fault
from genval.diagnosis.support import FITS
from genval.mapping.joint.normal import Normal
from genval.mapping.joint.rotations import Directions, Rotations
from genval.mapping.joint.simplex import Dirichlet
from genval.mapping.joint.vectors import Vectors

LEAST_ROWS = 500  # with fewer, a wrong cause may fit as well
_NORMAL = "The rows fit a normal whose covariance is "
_SENTENCES = {
    "transposed-factor": f"{_NORMAL}L'L, where the claim is LL': the Cholesky factor L is "
    "transposed.",
    "diagonal": f"{_NORMAL}the claim's diagonal alone: the coordinates were drawn independently.",
    "squared": f"{_NORMAL}the claim's square: the covariance was used in place of its Cholesky "
    "factor.",
    "normalised-uniforms": "The rows fit uniforms that were divided by their sum. Divide gamma "
    "draws by theirs: exponentials, where every alpha is 1.",
    "normalised-cube": "The rows fit points of a cube that were scaled to length 1, which crowds "
    "its corners. Scale a vector of independent normals.",
    "uniform-polar-angle": "The rows fit a polar angle that is uniform, which crowds the poles. "
    "Its cosine should be uniform.",
    "qr-signs": "With random signs on their columns the matrices pass, as when Q is taken from QR "
    "with no sign correction. Multiply each column by the sign of R's diagonal entry.",
    "uniform-euler-angles": "The matrices fit three Euler angles that are each uniform. The middle "
    "one needs a uniform cosine, or a uniform sine if it is a pitch.",
}


@dataclass(frozen=True)
class VectorMethod(Fault):
    KIND = "vector-method"
    TESTS = ("coordinates", "covariances", "determinants", "conditionals single")

    method: str

    @classmethod
    def find(cls, vectors: Vectors) -> Iterator[tuple[str, Self]]:
        if vectors.count and len(rows := vectors.kept().rows) >= LEAST_ROWS:
            with np.errstate(all="ignore"):
                method = next(_methods(vectors, rows), "")
            yield from ((test, cls(method)) for test in cls.TESTS if method)

    def sentence(self) -> str:
        return _SENTENCES[self.method]


def _methods(vectors: Vectors, rows: Floats) -> Iterator[str]:
    if isinstance(vectors, Normal):
        yield from _wrong_factor(vectors, rows)
    elif isinstance(vectors, Dirichlet):
        if _fits(_over_largest(vectors, rows)):
            yield "normalised-uniforms"
    elif isinstance(vectors, Rotations):
        yield from _wrong_rotations(vectors, vectors.unrounded(rows))
    elif isinstance(vectors, Directions):
        if _fits((_over_largest(vectors, rows) + 1) / 2):
            yield "normalised-cube"
        if vectors.dimension == 3:
            for x, y, z in (np.roll(_dithered(vectors, rows).T, turn, axis=0) for turn in range(3)):
                if _fits(np.column_stack([_polar(x, y, z), _azimuth(x, y)])):
                    yield "uniform-polar-angle"


def _wrong_factor(vectors: Normal, rows: Floats) -> Iterator[str]:
    cov = vectors.claim.parameters["cov"]
    if len(vectors.columns) < len(cov):
        return
    lower = np.linalg.cholesky(cov)
    suspects = {
        "transposed-factor": lower.T @ lower,
        "diagonal": np.diag(np.diag(cov)),
        "squared": cov @ cov,
    }
    for method, suspect in suspects.items():
        try:
            white = linalg.solve_triangular(
                np.linalg.cholesky(suspect), (rows - vectors.mean).T, lower=True
            )
        except (np.linalg.LinAlgError, ValueError):
            continue
        if not np.allclose(suspect, cov) and _fits(special.ndtr(white.T)):
            yield method


def _wrong_rotations(vectors: Rotations, matrices: Floats) -> Iterator[str]:
    d = vectors.dimension
    signs = vectors.noise.choice([-1.0, 1.0], (len(matrices), 1, d))
    one_sided = abs(np.sign(matrices[:, 0, 0]).mean()) > 0.9
    if one_sided and _fits(vectors.uniforms(matrices * signs)):
        yield "qr-signs"
    for i, j in np.ndindex(3, 3) if d == 3 else ():
        # In any convention, the middle angle is that between one axis and the image of another.
        row, column = (
            np.delete(line, skip, 1).T
            for line, skip in ((matrices[:, i], j), (matrices[:, :, j], i))
        )
        angles = [_polar(row[0], row[1], matrices[:, i, j]), _azimuth(*row), _azimuth(*column)]
        if _fits(np.column_stack(angles)):
            yield "uniform-euler-angles"


def _fits(uniforms: Floats) -> bool:
    """Whether the columns pass for independent uniforms."""
    if not np.isfinite(uniforms).all() or uniforms.min() < 0:
        return False
    if worst_column(uniforms).p_value < FITS:
        return False
    if uniforms.shape[1] < 2:
        return True
    return min(strongest_correlation(scores(uniforms))[0], worst_table(uniforms)[0]) > FITS


def _dithered(vectors: Vectors, rows: Floats) -> Floats:
    return rows + vectors.rounding * (vectors.noise.random(rows.shape) - 0.5)


def _over_largest(vectors: Vectors, rows: Floats) -> Floats:
    """The others over the largest coordinate in size: uniform, if they were before scaling."""
    rows = _dithered(vectors, rows)
    rows = np.abs(rows) if isinstance(vectors, Dirichlet) else rows
    others = np.arange(rows.shape[1]) != np.abs(rows).argmax(axis=1)[:, None]
    return rows[others].reshape(len(rows), -1) / np.abs(rows).max(axis=1, keepdims=True)


def _polar(x: Floats, y: Floats, z: Floats) -> Floats:
    return np.arctan2(np.hypot(x, y), z) / np.pi


def _azimuth(x: Floats, y: Floats) -> Floats:
    return np.arctan2(y, x) / (2 * np.pi) + 0.5
