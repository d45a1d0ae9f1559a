"""What the audit's tests see: a row of draws for each uniform, as cells of known probability."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property, wraps
from typing import Any

import numpy as np

from genval.batteries.base import Family, Outcome, Skip
from genval.batteries.pvalues import poisson_upper
from genval.batteries.registry import record_test
from genval.core import defaults
from genval.core.arrays import Floats, Numbers
from genval.mapping.noise import Noise
from genval.mapping.validity import Validity

# The probability that a correct sample holds more rows than its allowance that ideal draws would
# not.
ALLOWANCE_RISK = 1e-6
MAX_STARTS = 12


@dataclass
class Rows:
    """What the tests see. Arrays have a line for each position and a column for each row.

    Attributes:
        cells: For each step, an object with the `probs` of its cells.
        leftovers: The U' after each draw, NaN where there is none; None if it is not known.
        uniforms_used: None if that is not known.
        validity: The impossible draws or U', whose rows are left out; None for our own code.
        distance: How far from ideal a correct row may be.
        coarseness: How far from uniform a correct U' may be, after each draw.
        faulty: How many rows were left out.
        last_is_used: Whether the U' after a row's last draw is handed on, and so must be uniform.
    """

    cells: Sequence[Any]
    labels: Numbers
    leftovers: Numbers | None = None
    uniforms_used: int | None = None
    validity: Validity | None = None
    warnings: list[str] = field(default_factory=list)
    distance: float = 0.0
    coarseness: Sequence[float] = ()
    faulty: int = 0
    last_is_used: bool = False

    @property
    def depth(self) -> int:
        """Draws in a row."""
        return len(self.labels)

    @property
    def count(self) -> int:
        """The number of rows."""
        return self.labels.shape[1]

    @property
    def certain(self) -> bool:
        """Whether every draw has only one possible outcome."""
        return all(np.count_nonzero(cells.probs) < 2 for cells in self.cells)

    @cached_property
    def allowance(self) -> int:
        """How many rows a correct sample may hold that ideal draws would not."""
        allowance = 0
        while poisson_upper(allowance + 1, self.count * self.distance) > ALLOWANCE_RISK:
            allowance += 1
        return allowance

    @cached_property
    def codes(self) -> dict[int, Floats]:
        """A random point of each row's subinterval, from its first draw on and from some later."""
        starts = set(np.linspace(0, max(self.depth - 3, 0), MAX_STARTS).astype(int).tolist())
        code = Noise(self.labels[0], "codes").uniforms(0, self.count)
        found = {}
        for position in reversed(range(self.depth)):
            probs, labels = self.probs(position), self.labels[position]
            code = (np.cumsum(probs) - probs)[labels] + probs[labels] * code
            if position in starts:
                found[position] = np.minimum(code, 1 - 2.0**-53)
        return found

    def first(self, count: int, depth: int) -> "Rows":
        """The first `depth` draws of the first `count` rows."""
        leftovers = None if self.leftovers is None else self.leftovers[:depth, :count]
        labels = self.labels[:depth, :count]
        validity = self.validity and replace(self.validity, checked=labels.shape[1])
        return replace(self, labels=labels, leftovers=leftovers, validity=validity)

    def probs(self, position: int) -> Floats:
        """The probabilities of the cells at a position, counted from 0."""
        return self.cells[position % len(self.cells)].probs


def rows_test(name: str, family: Family) -> Callable[[Callable[[Rows], Outcome]], Any]:
    """Register a test of rows. It is skipped where they are too few, or all certain."""

    def register(test: Callable[[Rows], Outcome]) -> Any:
        @wraps(test)
        def checked(rows: Rows) -> Outcome:
            if rows.count < defaults.LEAST_COUNT:
                raise Skip.needs(defaults.LEAST_COUNT, "rows")
            if rows.certain:
                raise Skip("The outcome is certain, so there is nothing to count.")
            return replace(test(rows), samples=rows.count)

        return record_test(name, family, "resimulation")(checked)

    return register
