"""Finding the ends of each sequence's inputs, for code that is monotone.

Monotone means that the inputs behind any sequence of draws lie side by side. That is checked on
every input that is run, and assumed of the rest.
"""

import math

import numpy as np

from genval.analyses.resimulation.code.measurement import (
    SCATTERED,
    Irregular,
    Marks,
    Measurement,
    Unmeasurable,
    check_repeats,
    compared,
    outcome_ranks,
    ranked,
)
from genval.analyses.resimulation.code.program import Mark, Program
from genval.core import progress
from genval.core.arrays import Numbers, Words
from genval.theory.resimulation.tally import SequenceCounts, merged, run_starts

BLOCK = 2**16
GRID = 2**12
CHECKED = 2**14
# The draws that counting may cost; past that, deeper figures are estimated.
ARRAY_DRAWS, SCALAR_DRAWS = 2**26, 2**21
UNASKED = 8  # a depth that was not asked about may cost this many times less
NOT_MONOTONE = "it is not monotone"


def countable_depth(program: Program, depth: int, needed: int | None) -> int:
    """How many of these draws can have every sequence counted at a fair cost; at least 1."""
    budget = ARRAY_DRAWS if program.caller.arrays else SCALAR_DRAWS
    for length in range(2, depth + 1):
        sequences = _most_sequences(program, length)
        halvings = 2 + math.log2(program.inputs.levels / sequences)
        if sequences * halvings * max(length, program.depth or 0) > budget / (
            1 if length <= (needed or 0) else UNASKED
        ):
            return length - 1
    return depth


def bisect_all(
    program: Program, depth: int, asked: int
) -> tuple[Measurement, list[Numbers] | None]:
    """Exact figures to `depth`; and the order of the outcomes, if rows are sorted by it.

    A function that is told its depth is told `asked`.
    """
    keys = _Keys(program, depth, depth if program.stepwise else asked)
    starts, found = _run_starts(keys)
    counts = np.diff(np.append(starts.astype(object), program.inputs.levels))
    _verify(keys, starts, found)
    batch, marks = program.run(starts, keys.called), Marks(program.inputs.levels)
    marks.add(batch, starts, counts)
    kept = ~batch.marked(Mark.REJECTED)
    if not kept.any():
        raise Unmeasurable(f"it rejects every input at depth {keys.called:,}")
    rows, counts = batch.labels[:depth, kept], counts[kept]
    _check_monotone(program, rows)
    ranks = outcome_ranks(program, rows[0])
    places = ranked(ranks, rows)
    in_order = (compared(places[:, 1:], places[:, :-1]) >= 0).all()
    rows, counts = merged(rows, counts)
    tally = SequenceCounts(program.claim.steps, int(counts.sum()), depth, whole=True)
    shown = np.array([left is not None for left in batch.left[:depth]])
    tally.add(rows, counts, shown[:, None] * counts, last=True)
    return Measurement("bisection", tally, marks), ranks if in_order else None


class _Keys:
    """What tells one input from another: its first `depth` draws, and its marks."""

    def __init__(self, program: Program, depth: int, called: int) -> None:
        self.program, self.depth, self.called = program, depth, called

    def __call__(self, indices: Words) -> Numbers:
        keys = np.empty((self.depth + len(Mark), len(indices)), np.int32)
        for start in range(0, len(indices), BLOCK):
            batch, part = self.program.run(indices[start:][:BLOCK], self.called), keys[:, start:]
            part = part[:, :BLOCK]
            part[: self.depth] = batch.labels[: self.depth]
            part[: self.depth, batch.marked(Mark.REJECTED)] = -1
            for line, mark in enumerate(Mark, self.depth):
                part[line] = batch.marks.get(mark, self.called)
        return keys


def _most_sequences(program: Program, depth: int) -> int:
    sizes = (len(program.claim.step(position).weights) for position in range(depth))
    return min(math.prod(sizes), program.inputs.levels)


def _run_starts(keys: _Keys) -> tuple[Words, Numbers]:
    """The first input of each run of inputs with one key, and that key."""
    program, inputs = keys.program, keys.program.inputs
    ends = np.array([0, inputs.levels - 1], np.uint64)
    points = np.union1d(inputs.random(np.random.default_rng(3), GRID), ends)
    seen = keys(points)
    _check_monotone(program, seen[: keys.depth, seen[0] >= 0])
    starts, found = [points[:1]], [seen[:, :1]]
    low, high, below, above = points[:-1], points[1:], seen[:, :-1], seen[:, 1:]
    # Marks and rejections may split a sequence's run at either end.
    room = 4 * _most_sequences(program, keys.depth) + 64
    with progress.bar(f"Bisecting {program.name}", inputs.levels.bit_length()) as show:
        for halving in range(inputs.levels.bit_length() + 1):
            differ = (below != above).any(axis=0)
            done = differ & (high - low == 1)
            starts.append(high[done])
            found.append(above[:, done])
            room -= len(starts[-1])
            going = np.flatnonzero(differ & ~done)
            if len(going) > room:
                raise Irregular(_disorder(above))
            low, high, below, above = low[going], high[going], below[:, going], above[:, going]
            middle = low + (high - low >> np.uint64(1))
            between = keys(middle)
            low, high = np.append(low, middle), np.append(middle, high)
            below, above = np.hstack([below, between]), np.hstack([between, above])
            show(halving)
    order = np.argsort(np.hstack(starts))
    return np.hstack(starts)[order], np.hstack(found)[:, order]


def _verify(keys: _Keys, starts: Words, found: Numbers) -> None:
    """Inputs at random, and others near the ends of runs, must give what their run does."""
    program, rng = keys.program, np.random.default_rng(4)
    count = CHECKED if program.caller.arrays else CHECKED // 8
    ends = starts if len(starts) <= count else np.sort(rng.choice(starts, count))
    ends = np.union1d(ends, ends - np.minimum(ends, 1))
    check_repeats(program, ends, program.run(ends, keys.called).labels)
    steps = 2.0 ** rng.uniform(0, math.log2(program.inputs.levels) / 2, count)
    near = rng.choice(starts, count).astype(object) + (steps * rng.choice([-1, 1], count)).astype(
        int
    )
    near = np.clip(near, 0, program.inputs.levels - 1).astype(np.uint64)
    points = np.concatenate([program.inputs.random(rng, count), near, ends])
    seen, due = keys(points), found[:, np.searchsorted(starts, points, "right") - 1]
    # Faults may be strewn within a run. They are then undercounted, and still found.
    if (seen[: keys.depth] != due[: keys.depth]).any():
        raise Irregular(_disorder(seen))


def _disorder(keys: Numbers) -> str:
    return SCATTERED if (keys[0] < 0).any() else NOT_MONOTONE


def _check_monotone(program: Program, rows: Numbers) -> None:
    """Rows from rising inputs must never return to a beginning that they have left."""
    sizes = np.array([len(program.claim.step(place).values) for place in range(len(rows))])
    rows = rows[:, (rows != sizes[:, None]).all(axis=0)]
    if rows.size:
        distinct, _ = merged(rows, np.ones(rows.shape[1]))
        if (run_starts(rows).sum(axis=1) != run_starts(distinct).sum(axis=1)).any():
            raise Irregular(NOT_MONOTONE)
