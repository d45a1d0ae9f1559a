"""A bound close to the true distance, from exact counts of sampled sequences.

The proof in bound.py gives each sequence a ceiling c(s) = min(P, e) on its shortfall (P - Q)+. If
s is sampled in proportion to c(s), its shortfall over its ceiling lies in [0, 1], and the distance
is the sum of the ceilings times the mean of that ratio. A bounded mean obeys Hoeffding's
inequality however skewed the distribution is, so the result is wrong with probability at most RISK.
"""

import math
from dataclasses import dataclass

import numpy as np

from genval.core.arrays import Counts, Floats, group_sums
from genval.theory.resimulation.bound import MARGIN, edge_error, grid_error, rounding_errors
from genval.theory.resimulation.machine import Machine

RISK = 1e-18
BATCH = 2**12
LOOKS = (1, 4, 16, 64)  # batches, in all, after which the sample is judged
MAX_DRAWS = 2**23
MAX_WORK = 2**24
KINDS_PER_OCTAVE = 4


@dataclass(frozen=True)
class Certificate:
    """An unbiased estimate of the distance, and a bound on it."""

    estimate: float
    upper_bound: float


def certify(machine: Machine, depth: int, tolerance: float) -> Certificate | None:
    """Sample until the distance is clearly on one side of the tolerance. None if out of reach."""
    if machine.naive or machine.spends.any():
        return None
    ceilings = _Ceilings(machine, depth)
    if ceilings.work > MAX_WORK:
        return None
    total = ceilings.total()
    # The edges are rounded, and so is each product P(s) below.
    shifts = [edge_error(machine, phase) for phase in range(min(depth, len(machine.steps)))]
    slack = sum(shifts[place % len(shifts)] for place in range(depth)) + depth * 2.0**-51
    widths = machine.end.astype(np.float64) - machine.begin
    rng, ratios = np.random.default_rng(depth), np.empty(0)
    for batches in (look for look in LOOKS if look == 1 or look * BATCH * depth <= MAX_DRAWS):
        while len(ratios) < batches * BATCH:
            paths, most = ceilings.sample(BATCH, rng)
            shortfall = 1 - machine.count_of(paths) / (widths[paths].prod(axis=1) * machine.levels)
            ratios = np.append(ratios, np.clip(shortfall / most, 0, 1))
        mean, error = float(ratios.mean()), float(ratios.std()) / math.sqrt(len(ratios))
        ceiling = total * mean_ceiling(mean, len(ratios), RISK / len(LOOKS)) * MARGIN + slack
        if ceiling <= tolerance or total * (mean - 2 * error) + slack > tolerance:
            break
    return Certificate(total * mean, min(ceiling, 1.0))


def mean_ceiling(mean: float, count: int, risk: float) -> float:
    """Hoeffding's upper confidence limit, in its entropy form, for a variable in [0, 1]."""
    low, high = mean, 1.0
    while high - low > 1e-12:
        trial = (low + high) / 2
        pairs = ((mean, trial), (1 - mean, 1 - trial))
        divergence = sum(seen * math.log(seen / true) for seen, true in pairs if seen)
        low, high = (trial, high) if count * divergence < -math.log(risk) else (low, trial)
    return high


class _Ceilings:
    """c(s) / P(s) = min(1, e / P), followed draw by draw on a ladder of values.

    A piece of width p turns the ratio x into (x + r) / p. Each move is rounded up to the next
    rung, and pieces of like width move as the worst of them, so the ceilings stay valid.
    """

    def __init__(self, machine: Machine, depth: int) -> None:
        least = min(grid_error(machine), 1.0)
        self._rungs = np.geomspace(least, 1, 2 + int(-math.log2(least) * 2 * depth))
        kinds = [_Kinds(machine, phase) for phase in range(min(depth, len(machine.steps)))]
        self._steps = [kinds[place % len(kinds)] for place in range(depth)]
        self.work = len(self._rungs) * sum(len(step.probs) for step in self._steps)
        self._tables: list[tuple[Counts, Floats]] = []

    def total(self) -> float:
        """The sum of the ceilings. Works out, from the last draw back, how to sample by them."""
        rungs = value = self._rungs
        for step in reversed(self._steps):
            raised = (rungs[:, None] + step.rounding) / step.narrowest * MARGIN
            moves = np.minimum(np.searchsorted(rungs, raised), len(rungs) - 1)
            shares = np.cumsum(step.probs * value[moves], axis=1)
            value = shares[:, -1]
            self._tables.insert(0, (moves, shares / value[:, None]))
        return float(value[0])

    def sample(self, size: int, rng: np.random.Generator) -> tuple[Counts, Floats]:
        """Paths of pieces, drawn in proportion to c(s), and c(s) / P(s) for each."""
        rung, pieces = np.zeros(size, np.int64), []
        for step, (moves, shares) in zip(self._steps, self._tables, strict=True):
            kind = np.count_nonzero(shares[rung] <= rng.random((size, 1)), axis=1)
            pieces.append(step.pick(kind, rng))
            rung = moves[rung, kind]
        return np.column_stack(pieces), self._rungs[rung]


class _Kinds:
    """A step's pieces of positive width, in kinds of like width."""

    def __init__(self, machine: Machine, position: int) -> None:
        span = machine.pieces(position)
        widths = machine.end[span].astype(np.float64) - machine.begin[span]
        order = np.argsort(widths, kind="stable")[np.count_nonzero(widths == 0) :]
        widths, self._pieces = widths[order], order + span.start
        keys = np.floor(KINDS_PER_OCTAVE * np.log2(widths))
        _, self._first, kind = np.unique(keys, return_index=True, return_inverse=True)
        self.probs, self.narrowest = group_sums(kind, widths), widths[self._first]
        self.rounding = np.maximum.reduceat(rounding_errors(machine, position)[order], self._first)
        # Kind k fills [k, k + 1), and each of its pieces a part in proportion to its width.
        shares = widths / self.probs[kind]
        self._starts = np.cumsum(shares) - shares
        self._last = np.append(self._first[1:], len(widths)) - 1

    def pick(self, kind: Counts, rng: np.random.Generator) -> Counts:
        """A piece of each of these kinds, in proportion to its width."""
        if len(self._pieces) == len(self.probs):
            return self._pieces[kind]
        place = np.searchsorted(self._starts, kind + rng.random(len(kind)), "right") - 1
        return self._pieces[np.clip(place, self._first[kind], self._last[kind])]
