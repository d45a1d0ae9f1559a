"""A proven upper bound on the distance at each depth, from docs/explanation/resimulation.md.

The rounded edges stand for a distribution P that is a known distance from the one asked for. Each
sequence s of pieces has an error e(s) >= |Q(s) - P(s)|, with e(s then j) = e(s) + P(s) r(j), where
r(j) bounds what rounding does in piece j. The distance from P is at most the sum of min(P, e), and
at most half the sum of e. Adding up P and e within any groups of sequences can only raise the first
sum, so sequences with a like ratio e / P are carried as one.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import count, repeat

import numpy as np

from genval.core.arrays import Floats, Numbers, group_sums
from genval.theory.resimulation.machine import Machine
from genval.theory.resimulation.partition import as_whole

GROUPS_PER_OCTAVE = 8
# Covers the rounding of this module's own sums, whose terms are all positive.
MARGIN = 1 + 1e-7
NEGLIGIBLE = 1e-40


@dataclass(frozen=True)
class Bound:
    """What is proven at one depth.

    Attributes:
        distance: At least the total variation distance from independent draws.
        coarseness: At least the mean Kolmogorov distance from uniform of the U left over, given
            the draws so far, if it is rescaled within the piece that was hit.
    """

    distance: float
    coarseness: float


def bounds(machine: Machine, earlier: float = 0.0) -> Iterator[Bound]:
    """The bounds at depths 1, 2, ..., without end. `earlier` adds to the first uniform's error."""
    pooled = [_pooled(machine, phase) for phase in range(len(machine.steps))]
    edges = [edge_error(machine, phase) for phase in range(len(machine.steps))]
    mass: Floats = np.ones(1)
    error = np.array([grid_error(machine) + earlier])
    settled, shifted, going, all_errors = 0.0, 0.0, 1.0, float(error[0])
    # Bits left for distributions whose edges are short binary fractions: these are exact while bits
    # last.
    spare = math.log2(machine.levels) if machine.binary and not earlier else -1.0
    for position in count():
        step = machine.step(position)
        probability, pieces, rounding, spends = pooled[position % len(pooled)]
        spare -= step.total.bit_length() - 1 if step.total.bit_count() == 1 else math.inf
        all_errors = min(2.0, all_errors * len(step.weights) + float(rounding.sum()))
        shifted += going * edges[position % len(edges)]
        going *= float(probability[~spends].sum())
        if len(mass) and (len(step.weights) > 1 or spends.any()):
            error = np.outer(error, pieces) + np.outer(mass, rounding)
            mass = np.outer(mass, probability)
            # What follows a sequence can never be off by more than its whole probability.
            ended = (error >= mass) | (mass < NEGLIGIBLE)
            settled += float(mass[ended].sum() + error[spends & ~ended].sum())
            mass, error = _merged(mass[~(ended | spends)], error[~(ended | spends)])
        summed = min(1.0, (shifted + settled + float(error.sum())) * MARGIN)
        halved = (shifted + all_errors / 2) * MARGIN
        distance = 0.0 if spare >= 0 else min(summed, halved)
        yield Bound(distance, summed)
        if machine.naive and step.split:
            yield from repeat(Bound(1.0, 1.0))


def grid_error(machine: Machine) -> float:
    """The range of P(U < y) - y for a fresh uniform."""
    if machine.binary:
        return 1 / machine.levels
    # X / levels is rounded once, or three times if both pass 2^53; float32 rounds it again.
    rounding = 2.0**-53 if machine.levels <= 2**53 else 2.0**-50
    return 1 / machine.levels + rounding + (2.0**-23 if machine.precision < 53 else 0.0)


def rounding_errors(machine: Machine, position: int) -> Floats:
    """r(j) for each piece of a step: what its subtraction and its division may do."""
    span = machine.pieces(position)
    low, high = machine.begin[span], machine.end[span]
    width = high - low
    # U - low is exact if U <= 2 low (Sterbenz), or if low is a multiple of the last place of U.
    exact = (high <= 2 * low) | (low % np.spacing(high) == 0)
    subtraction = np.where(exact, 0, 1.5 * np.spacing(width).astype(np.float64))
    division = np.where(np.frexp(width)[0] == 0.5, 0, width).astype(np.float64)
    return subtraction + division * 2.0**-machine.precision


def edge_error(machine: Machine, position: int) -> float:
    """The distance from a step's distribution to the one that its rounded edges stand for."""
    step, span = machine.step(position), machine.pieces(position)
    edges, scale = as_whole(np.append(machine.begin[span], 1.0))
    shifts = edges * step.total - np.array(step.cuts, object) * scale
    return abs(np.diff(shifts)).sum() / (2 * step.total * scale)


def _pooled(machine: Machine, position: int) -> tuple[Numbers, ...]:
    """Pieces of like width as one: summed probability, count, summed rounding, and being
    continuous.
    """
    span = machine.pieces(position)
    probability = np.maximum(machine.end[span].astype(np.float64) - machine.begin[span], NEGLIGIBLE)
    keys = 2 * np.floor(GROUPS_PER_OCTAVE * np.log2(probability)) + machine.spends[span]
    kinds, group = np.unique(keys, return_inverse=True)
    rounding = group_sums(group, rounding_errors(machine, position))
    return group_sums(group, probability), np.bincount(group) * 1.0, rounding, kinds % 2 == 1


def _merged(mass: Floats, error: Floats) -> tuple[Floats, Floats]:
    group = (GROUPS_PER_OCTAVE * np.log2(mass / error)).astype(np.int64)
    mass, error = group_sums(group, mass), group_sums(group, error)
    return mass[mass > 0], error[mass > 0]
