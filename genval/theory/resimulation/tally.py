"""Exact figures from the number of inputs behind each sequence of outcomes.

Sequences come as the columns of an array, with a line for each draw. A distribution of K outcomes
has two labels more: K for a draw that it cannot give, and K + 1 for no draw, after a continuous
one.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from genval.core.arrays import Floats, Numbers
from genval.theory.resimulation.enumeration import FRACTION_BITS
from genval.theory.resimulation.partition import Partition


@dataclass
class DepthFigures:
    """Sums over the sequences of one depth that occur.

    Attributes:
        surplus: The inputs beyond each sequence's due.
        bits: log2 of the number of values of U' that share its draws, summed over `continuing`
            inputs.
        fewest: The least such number of values.
    """

    surplus: float = 0.0
    bits: float = 0.0
    continuing: float = 0.0
    fewest: float = math.inf


@dataclass(frozen=True)
class OutcomeErrors:
    """How single outcomes fare.

    Attributes:
        worst: The outcome whose Q / P is furthest from 1.
        error: Its Q / P - 1.
        excess: The outcome with the greatest Q / P, and that ratio.
        unreachable: The outcomes of positive probability that no input gives.
        lost: Their probability in all.
    """

    worst: int
    error: float
    excess: tuple[int, float]
    unreachable: Numbers
    lost: float


def outcome_errors(step: Partition, counts: Numbers, inputs: int) -> OutcomeErrors:
    """From the number of inputs that give each outcome, out of so many."""
    weights = np.array(step.outcome_weights, object)
    possible = np.flatnonzero(weights)
    due, given = weights[possible] * inputs, counts[possible].astype(object) * step.total
    errors = (np.minimum(given - due, due << 1000) / due).astype(np.float64)
    worst, most = int(np.argmax(abs(errors))), int(np.argmax(errors))
    never = possible[counts[possible] == 0]
    excess = (int(possible[most]), 1 + float(errors[most]))
    lost = float(step.probs[never].sum())
    return OutcomeErrors(int(possible[worst]), float(errors[worst]), excess, never, lost)


def run_starts(rows: Numbers) -> Numbers:
    """For each line and column: whether the column differs from the one before, down to there."""
    starts = np.ones(rows.shape, bool)
    np.not_equal(rows[:, 1:], rows[:, :-1], out=starts[:, 1:])
    for line in range(1, len(rows)):
        starts[line] |= starts[line - 1]
    return starts


def merged(rows: Numbers, counts: Numbers) -> tuple[Numbers, Numbers]:
    """The distinct sequences in lexicographic order, and the total count of each."""
    order = np.lexsort(rows[::-1])
    rows = rows[:, order]
    heads = np.flatnonzero(np.append(True, (rows[:, 1:] != rows[:, :-1]).any(axis=0)))
    return rows[:, heads], np.add.reduceat(counts[order], heads)


class SequenceCounts:
    """Takes sequences in batches, in any order that keeps those with a common beginning together.

    Attributes:
        first_counts: The inputs that give each label as their first draw.
    """

    def __init__(
        self, steps: Sequence[Partition], inputs: int, depth: int, whole: bool = False
    ) -> None:
        """`whole` sums in whole numbers: slower, but doubles cannot resolve 1 input in 2^53."""
        self.steps, self.inputs = steps, inputs
        self.figures = [DepthFigures() for _ in range(depth)]
        self._whole = whole
        self._dtype = object if self._whole else np.int64
        self.first_counts = np.zeros(len(steps[0].values) + 2, self._dtype)
        self._weights = [
            np.array([*s.outcome_weights, 0, s.total], object)
            if self._whole
            else np.append(s.probs, [0, 1])
            for s in steps
        ]
        self._leaves = [np.append(~step.continuous, [False, False]) for step in steps]
        # The latest sequence, whose runs may go on in the next batch, and their sums so far.
        self._open: Numbers | None = None
        self._carried = np.zeros((depth, 2), self._dtype)

    def add(
        self, rows: Numbers, counts: Numbers, novel: Numbers | None = None, last: bool = False
    ) -> None:
        """`novel` counts, for each draw, the inputs whose U' no earlier one with its draws has."""
        counts = counts.astype(self._dtype)
        np.add.at(self.first_counts, rows[0], counts)
        if self._open is not None:
            rows, counts = np.column_stack([self._open, rows]), np.append(0, counts)
            novel = None if novel is None else np.pad(novel, ((0, 0), (1, 0)))
        self._open, closed = rows[:, -1], slice(None if last else -1)
        due = np.array([self.inputs << FRACTION_BITS] if self._whole else [self.inputs * 1.0])
        starts = np.arange(len(counts)) == 0
        for position, line in enumerate(rows):
            phase, earlier = position % len(self.steps), starts.copy()
            starts[1:] |= line[1:] != line[:-1]
            heads = np.flatnonzero(starts)
            due = due[np.cumsum(earlier[heads]) - 1] * self._weights[phase][line[heads]]
            due = due // self.steps[phase].total if self._whole else due
            sums = np.zeros((2, len(heads)), self._dtype)
            sums[0] = np.add.reduceat(counts, heads)
            if novel is not None:
                sums[1] = np.add.reduceat(novel[position], heads, dtype=self._dtype)
            sums[:, 0] += self._carried[position]
            self._carried[position] = sums[:, -1]
            self.figures[position].surplus += self._surplus(sums[0, closed], due[closed], position)
            kept = (self._leaves[phase][line[heads]] & (sums[1] > 0))[closed]
            self.add_leftovers(position, *sums[:, closed][:, kept].astype(np.float64))

    def add_leftovers(self, position: int, counts: Floats, values: Floats) -> None:
        """Sequences that so many inputs give, and whose U' takes so many values."""
        figures = self.figures[position]
        figures.bits += float((counts * np.log2(values)).sum())
        figures.continuing += float(counts.sum())
        figures.fewest = float(values.min(initial=figures.fewest))

    def _surplus(self, counts: Numbers, due: Numbers, position: int) -> float:
        if self._whole:
            excess = (counts << FRACTION_BITS) - due
            return excess[excess > position].sum() / 2**FRACTION_BITS
        # What is within the rounding of `due` is no excess: exact code must come to exactly 0.
        excess = counts - due
        return float(excess[excess > due * (position + 2) * 2.0**-52].sum())
