"""The exact distance at depths 1, 2, ..., by three kinds of enumeration.

Each adds up (Q - P)+ over the sequences that occur, and stops when it would cost too much. A
sequence ends at a continuous draw, since the next draw has a fresh uniform.
"""

import math
from collections.abc import Iterator
from fractions import Fraction
from itertools import count, islice, repeat

import numpy as np

from genval.core.arrays import Floats, Numbers, group_sums
from genval.core.jit import kernel
from genval.theory.resimulation.machine import Machine

MAX_GRID = 2**20
MAX_SEQUENCES = 2**20
MAX_WORK = 2**25
FRACTION_BITS = 160


def exact_distances(machine: Machine) -> Iterator[tuple[float, float]]:
    """The distance, and the same with room for its own rounding, for as long as is feasible."""
    small = machine.levels <= MAX_GRID
    done = 0
    for distance in by_progressions(machine) if _powers_of_two(machine) else ():
        done += 1
        yield distance, distance
    for distance in islice(by_sequences(machine, 2**14 if small else MAX_SEQUENCES), done, None):
        done += 1
        yield distance, distance
    for distance in islice(by_uniforms(machine), done, None) if small else ():
        done += 1
        yield distance, distance + (done + 64) * 2.0**-51


def by_sequences(machine: Machine, limit: int = MAX_SEQUENCES) -> Iterator[float]:
    """Count the uniforms behind each sequence, by pulling its ends back through the steps."""
    paths = np.empty((1, 0), np.int32)
    first, beyond = np.zeros(1, np.uint64), np.array([machine.levels], np.uint64)
    # Paths with the same outcomes share a group. Expected counts are rounded down in fixed point.
    group = np.zeros(1, np.int64)
    expected = np.array([machine.levels << FRACTION_BITS], object)
    settled = work = 0
    for position in count():
        step, span = machine.step(position), machine.pieces(position)
        children = len(paths) * len(step.weights)
        work += children * (position + 1)
        if children > max(limit, len(step.weights)) or work > MAX_WORK:
            return
        inner = np.tile(machine.begin[span][1:], (len(paths), 1))
        cuts = np.column_stack([first, machine.count_before(paths, inner), beyond])
        row, piece = np.nonzero(cuts[:, 1:] > cuts[:, :-1])
        first, beyond = cuts[row, piece], cuts[row, piece + 1]
        keys = group[row] * len(step.values) + step.owners[piece]
        keys, group = np.unique(keys, return_inverse=True)
        parent, outcome = np.divmod(keys, len(step.values))
        expected = expected[parent] * np.array(step.outcome_weights, object)[outcome] // step.total
        counts = np.zeros(len(keys), np.uint64)
        np.add.at(counts, group, beyond - first)
        surplus = np.maximum((counts.astype(object) << FRACTION_BITS) - expected, 0)
        distance = _rounded_up(Fraction(settled + surplus.sum(), machine.levels << FRACTION_BITS))
        yield distance
        ended = step.continuous[outcome] | (expected == 0)
        settled += surplus[ended].sum()
        if ended.all():
            yield from repeat(distance)
        kept = ~ended[group]
        paths = np.column_stack([paths[row[kept]], (piece[kept] + span.start).astype(np.int32)])
        first, beyond, group = first[kept], beyond[kept], group[kept]


def by_uniforms(machine: Machine) -> Iterator[float]:
    """Run the method on every value that the uniform can take."""
    uniforms = machine.start(np.arange(machine.levels, dtype=np.uint64))
    # Uniforms with the same draws so far are neighbours, and the first of them opens their run.
    opens = np.arange(machine.levels) == 0
    expected = np.full(machine.levels, float(machine.levels))
    settled = 0.0
    for position in count():
        step = machine.step(position)
        outcomes = machine.owner[machine.advance(uniforms, position)]
        if any(each.split for each in machine.steps):
            order = np.argsort(np.cumsum(opens) * len(step.values) + outcomes, kind="stable")
            uniforms, outcomes = uniforms[order], outcomes[order]
        surplus = np.zeros(len(uniforms))
        _split_runs(outcomes, step.probs, opens, expected, surplus)
        yield (settled + float(surplus.sum())) / machine.levels
        ended = expected < 2.0**-64
        if step.continuous.any():
            ended |= step.continuous[outcomes]
        if ended.any():
            settled += float(surplus[ended].sum())
            uniforms, opens, expected = uniforms[~ended], opens[~ended], expected[~ended]


def by_progressions(machine: Machine) -> Iterator[float]:
    """For probabilities that are powers of two, where no step rounds.

    The uniforms behind a sequence then stay evenly spaced, so sequences that have spent the same
    number of bits and have the same least U behave alike, and are carried as one.
    """
    least, mass = np.zeros(1), np.ones(1)
    spacing = np.array([1 / machine.levels])
    work = 0
    for position in count():
        span = machine.pieces(position)
        low, width = machine.begin[span].astype(float), machine.width[span].astype(float)
        work += len(mass) * len(low)
        if len(mass) * len(low) > 4 * MAX_SEQUENCES or work > MAX_WORK:
            return
        # A spacing of 1 or more leaves a single uniform.
        stride = np.minimum(spacing, 1)[:, None]
        offset = (least[:, None] - low) % stride
        row, piece = np.nonzero(offset < width)
        mass = mass[row] * np.maximum(width[piece], stride[row, 0])
        spacing = np.minimum(spacing[row] / width[piece], 2.0**80)
        states = offset[row, piece] / width[piece] + 1j * spacing
        states, group = np.unique(states, return_inverse=True)
        least, spacing, mass = states.real, states.imag, group_sums(group, mass)
        lone = spacing > 1
        yield math.fsum([*mass[lone], *(-mass[lone] / spacing[lone])])


def _powers_of_two(machine: Machine) -> bool:
    return machine.binary and all(
        not (step.split or step.continuous.any())
        and step.total <= 2**machine.precision
        and all(number.bit_count() == 1 for number in (step.total, *step.weights))
        for step in machine.steps
    )


def _rounded_up(number: Fraction) -> float:
    nearest = float(number)
    return nearest if nearest >= number else math.nextafter(nearest, 1)


@kernel
def _split_runs(
    outcomes: Numbers, probs: Floats, opens: Numbers, expected: Floats, surplus: Floats
) -> None:
    """Split runs by the latest outcome, and note at each run's head its count beyond expected."""
    length = 0
    for i in range(len(outcomes) - 1, -1, -1):
        expected[i] *= probs[outcomes[i]]
        length += 1
        if opens[i] or outcomes[i] != outcomes[i - 1]:
            opens[i] = True
            surplus[i] = max(length - expected[i], 0.0)
            length = 0
