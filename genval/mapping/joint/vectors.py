"""Vectors and matrices, coded one conditional distribution after another (Rosenblatt).

A recorded row stands for all the rows that round to it. Each family first adds noise that turns
the recorded rows into points with a known continuous distribution, and maps those.
"""

from abc import abstractmethod
from dataclasses import dataclass

import numpy as np

from genval.core.arrays import Floats, Numbers, Words
from genval.distributions.joint import Joint
from genval.mapping.joint.base import Coder
from genval.mapping.resolution.precision import Binary, Precision, infer_precision

KEPT_CELLS = 2**22
# The bits of each uniform that are tested. A correct sampler may be built on 32-bit or 24-bit
# uniforms, and the last eight bits of either show their grid.
DOUBLE_BITS, ROUNDED_BITS = 24, 16
FINEST_STEP = 2.0**-20  # for the same reason, rows closer than this may count as one outcome


@dataclass(frozen=True)
class Kept:
    """The first valid rows: as read, through each coordinate's own CDF, and as coded."""

    rows: Floats
    margins: Floats
    steps: Floats


class Vectors(Coder):
    """Rows of numbers with a joint distribution.

    Attributes:
        mean, variance: Those of each coordinate under the claim.
        columns: The coordinates that `Kept.margins` has.
        steps: The coordinate that each uniform stands for, given those before it.
        rounding: The widest step between recorded values.
        all_nan: How many rows held nothing but NaN.
    """

    kinds: tuple[str, ...] = ("joint",)
    noun = "vector"
    mean: Floats
    variance: Floats
    steps: Numbers
    rounding = 0.0
    all_nan = 0

    def __init__(self, head: Numbers, claim: Joint, stored: Binary | None = None) -> None:
        super().__init__(head, claim.name)
        self.claim, self.columns = claim, np.arange(head.shape[1])
        self._stored = stored
        self._kept: list[tuple[Floats, Floats, Floats]] = []

    @abstractmethod
    def impossible(self, rows: Floats) -> Numbers:
        """Which of these finite rows the claim rules out, however they were rounded."""

    @abstractmethod
    def fault(self, row: Floats) -> str:
        """What is wrong with such a row, to end "Row 7 ..."."""

    @abstractmethod
    def unrounded(self, rows: Floats) -> Floats:
        """The points that `uniforms` and `margins` take."""

    @abstractmethod
    def uniforms(self, points: Floats) -> Floats:
        """Independent uniforms, a row for each point."""

    @abstractmethod
    def margins(self, points: Floats) -> Floats:
        """Each of `columns` through its own CDF: uniform, but not independent."""

    def covariance(self, columns: Numbers) -> Floats:
        """The claimed covariance matrix of these coordinates."""
        return np.diag(self.variance[columns])

    def name(self, column: int) -> str:
        """What to call a coordinate."""
        return f"coordinate {column + 1}"

    def step_name(self, step: int) -> str:
        """What to call the part of a row that a uniform stands for."""
        return self.name(int(self.steps[step]))

    def precision_of(self, values: Numbers) -> Precision:
        """How they were recorded. A value or two would lie on some binary grid by luck."""
        finite = values[np.isfinite(values)]
        found = infer_precision(finite, self._stored)
        few = len(np.unique(np.abs(finite))) <= 2
        rounded = found.printed and (found.digits > 0 or self.claim.family == "dirichlet")
        return Precision(self._stored or "double") if few and not rounded else found

    def recorded(self, *precisions: Precision) -> None:
        """Settle the resolution and the description, given how the values were recorded."""
        double = all(precision.kind == "double" for precision in precisions)
        self.levels = 2 ** (DOUBLE_BITS if double else ROUNDED_BITS)
        forms = dict.fromkeys(precision.phrase for precision in precisions)
        size = " x ".join(map(str, self.claim.shape))
        what = f"{size} matrices" if len(self.claim.shape) > 1 else f"vectors of {size}"
        self.description = f"{what}, {' or '.join(list(forms)[:3])}"

    def code(self, rows: Numbers) -> Words:
        rows = rows + np.float64(0)
        invalid = ~np.isfinite(np.abs(rows).max(axis=1))
        self.all_nan += int(np.isnan(rows[invalid]).all(axis=1).sum())
        with np.errstate(over="ignore", invalid="ignore"):
            invalid[~invalid] = self.impossible(rows[~invalid])
            rows = rows[self.screen(invalid, lambda row: self._fault(rows[row]))]
        points = self.unrounded(rows)
        uniforms = self.uniforms(points)
        if (room := KEPT_CELLS // rows.shape[1] - self.count) > 0:
            self._kept.append((rows[:room], self.margins(points[:room]), uniforms[:room]))
        self.admit(rows)
        return self.cells(uniforms)

    def kept(self) -> Kept:
        """The rows that the explaining tests read."""
        if len(self._kept) > 1:
            rows, margins, steps = map(np.concatenate, zip(*self._kept, strict=True))
            self._kept = [(rows, margins, steps)]
        return Kept(*self._kept[0])

    def _fault(self, row: Floats) -> str:
        if np.isfinite(row).all():
            return self.fault(row)
        return "holds NaN (not a number)" if np.isnan(row).any() else "holds an infinity"


def step_at(precision: Precision, values: Floats) -> Floats:
    """How far apart recorded values lie there, in the printed or the binary format."""
    return np.maximum(precision.spacing(values), precision.binary.spacing(values))


def recorded_cells(values: Floats, precision: Precision) -> tuple[Floats, Floats]:
    """The least and greatest numbers that would be recorded as each value."""
    return (values, values) if precision.kind == "double" else precision.cell(values)
