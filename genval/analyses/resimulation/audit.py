"""What an audit is asked, and what its exact part found."""

import math
from dataclasses import dataclass, replace
from functools import cached_property

from genval.theory.resimulation.distances import MAX_DEPTH, Depth
from genval.theory.resimulation.machine import Machine
from genval.theory.resimulation.tally import OutcomeErrors
from genval.theory.resimulation.tree import Tree

ESTIMATE_MARGIN = 10


@dataclass(frozen=True)
class AuditRequest:
    """The user's choices, checked. None where they made none. `levels` is from `--bits`."""

    tolerance: float
    alpha: float
    depth: int | None
    count: int | None
    levels: int | None = None
    command: str = ""


@dataclass(frozen=True)
class Audit:
    """The distances, and the question that they answer.

    Attributes:
        machine: The distributions and the arithmetic. For the user's code, the nearest model of
            them.
        depths: From depth 1; they may go beyond `asked`. For a tree, its levels.
        asked: The depth that the user wants judged, if any.
        errors: Of the first draw, or of a tree's leaves.
        of_code: Whether the figures are those of the user's code.
        inputs: How many the code has, where the machine's arithmetic cannot hold them all.
        too_few_bits_at: The draws that leave too few bits for the continuous one that follows them.
    """

    machine: Machine
    tolerance: float
    depths: list[Depth]
    safe_depth: int
    asked: int | None
    errors: OutcomeErrors | None = None
    tree: Tree | None = None
    of_code: bool = False
    inputs: int | None = None
    too_few_bits_at: int | None = None

    @property
    def levels(self) -> int:
        """How many values the uniform takes."""
        return self.inputs or self.machine.levels

    @property
    def listed(self) -> list[Depth]:
        """The depths that the run reports."""
        return self.depths[: self.asked]

    @property
    def judged(self) -> Depth:
        """The depth asked about, or else the safe one (the first, if none is safe)."""
        return self.depths[min(self.asked or max(self.safe_depth, 1), len(self.depths)) - 1]

    @property
    def within(self) -> bool:
        """Whether that depth is shown to be within the tolerance."""
        return self.judged.upper_bound <= self.tolerance

    @property
    def unlimited(self) -> bool:
        """Whether every depth that the audit looked at is safe."""
        looked_at = len(self.depths) if self.of_code else MAX_DEPTH
        return self.safe_depth == looked_at and not self.tree and not self.too_few_bits_at

    def surely_over(self, row: Depth) -> bool:
        """Whether the distance is over the tolerance: exactly, or by an estimate's wide margin."""
        return row.depth >= self._first_over

    def checked_for_continuous(self) -> "Audit":
        """With the safe depth cut where a continuous draw is left too coarse a U'.

        On n values, a draw's CDF is off by 1 / 2n at least. A fresh uniform's own grid is no fault.
        """
        for row in self.depths[: min(self.safe_depth, len(self.machine.steps) - 1)]:
            follows = self.machine.step(row.depth).continuous.all()
            error = 0 if row.leftover_bits is None else 2.0 ** -(row.leftover_bits + 1)
            coarse = error > self.tolerance >= 1 / self.machine.levels
            if follows and coarse and (self.asked or math.inf) > row.depth:
                depths = self.depths[: self.asked or row.depth + 1]
                return replace(self, depths=depths, safe_depth=row.depth, too_few_bits_at=row.depth)
        return self

    @cached_property
    def _first_over(self) -> float:
        # An estimate overstates the distance where an outcome owns several intervals.
        split = any(step.split for step in self.machine.steps)
        for row in self.depths:
            least = row.distance if row.exact else 0 if split else row.distance / ESTIMATE_MARGIN
            if self.of_code and not row.exact:
                least = max(least, 2 * row.distance - row.upper_bound)
            if least > self.tolerance:
                return row.depth
        return math.inf


def safe_among(depths: list[Depth], tolerance: float) -> int:
    """How many of these depths, from the first, are within the tolerance."""
    return next((row.depth - 1 for row in depths if row.upper_bound > tolerance), len(depths))
