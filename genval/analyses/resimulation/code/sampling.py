"""Estimates for monotone code, where it has too many sequences to count them all."""

from collections.abc import Callable
from functools import cache

import numpy as np

from genval.analyses.resimulation.code.measurement import SCATTERED, Irregular, compared, ranked
from genval.analyses.resimulation.code.program import Mark, Program
from genval.core.arrays import Counts, Numbers
from genval.theory.resimulation.distances import Depth
from genval.theory.resimulation.estimate import Estimator
from genval.theory.resimulation.machine import Machine

STANDARD_ERRORS = 4
ARRAY_SAMPLE, SCALAR_SAMPLE = 2**12, 2**9
MOST_ESTIMATED = 8
LEFTOVER_SAMPLE = 96


def estimated_depths(
    program: Program,
    ranks: list[Numbers],
    last: Depth,
    tolerance: float,
    needed: int | None,
    most: int,
) -> list[Depth]:
    """The depths after `last`: to `needed`, and to just past the safe depth if within `most`.

    Some are sampled, those on either side of the safe depth among them. The rest are filled in.
    """
    machine = Machine(program.claim.steps)
    counter = _Counter(program, machine, ranks, None if program.stepwise else most)
    estimator = Estimator(machine, program.inputs.levels, counter.count_of)
    found = {last.depth: (last.distance, last.upper_bound)}

    @cache
    def safe(depth: int) -> bool:
        size = ARRAY_SAMPLE if program.caller.arrays else SCALAR_SAMPLE
        for more in (1, 8):
            mean, error = estimator.at(depth, more * max(size * 16 // max(depth, 16), 128))
            mean, margin = max(mean, last.distance), STANDARD_ERRORS * error
            found[depth] = (mean, min(mean + margin, 1.0))
            if abs(mean - tolerance) > margin or not margin:
                break
        return found[depth][1] <= tolerance

    low = high = last.depth
    if last.upper_bound <= tolerance:
        while high < most and safe(high := min(most, high + max(high // 2, 2))):
            low = high
        while high - low > 1:
            middle = (low + high) // 2
            low, high = (middle, high) if safe(middle) else (low, middle)
    end = max(needed or 0, min(high + (0 if needed else 2), most))
    for depth in {*np.linspace(last.depth, needed or end, MOST_ESTIMATED).round().astype(int), end}:
        if depth > last.depth:
            safe(int(depth))
    sampled = sorted(depth for depth in found if depth <= end)
    means, ceilings = (np.maximum.accumulate([found[d][k] for d in sampled]) for k in (0, 1))
    depths = np.arange(last.depth + 1, end + 1)
    filled = np.exp(np.interp(depths, sampled, np.log(np.maximum(means, 1e-300))))
    following = np.searchsorted(sampled, depths)
    # Between a depth with no error and the next that was sampled, nothing says where error begins.
    filled = np.where(np.isin(depths, sampled), means[following], filled * (filled > 1e-30))
    columns = (depths.tolist(), filled.tolist(), ceilings[following].tolist())
    return [Depth(*cells, exact=False) for cells in zip(*columns, strict=True)]


def merged_bits(program: Program, depth: int, called: int) -> float:
    """The bits that rounding has cost U': the mean log2 of the inputs that share a row and a U'."""
    points = program.inputs.random(np.random.default_rng(5), LEFTOVER_SAMPLE)
    own = program.run(points, called)
    kept = np.flatnonzero(~own.marked(Mark.REJECTED))
    points, labels = points[kept].astype(object), own.labels[:depth, kept]
    left = np.asarray(own.left[depth - 1])[kept]

    def same(indices: Numbers, lanes: Counts) -> Numbers:
        batch = program.run(indices.astype(np.uint64), called)
        alike = (batch.labels[:depth] == labels[:, lanes]).all(axis=0)
        return alike & (batch.left[depth - 1] == left[lanes])

    levels = program.inputs.levels
    first = _first_not(lambda x, at: (x < points[at]) & ~same(x, at), points, levels)
    beyond = _first_not(lambda x, at: (x <= points[at]) | same(x, at), points + 1, levels)
    return float(np.log2((beyond - first).astype(np.float64)).mean())


class _Counter:
    """Counts the inputs behind any sequence, for code whose rows rise with the input."""

    def __init__(
        self, program: Program, machine: Machine, ranks: list[Numbers], called: int | None
    ) -> None:
        self._program, self._machine, self._ranks, self._called = program, machine, ranks, called

    def count_of(self, paths: Numbers) -> Numbers:
        """For paths of the machine's pieces."""
        program, depth = self._program, paths.shape[1]
        ended = np.array([len(program.claim.step(place).values) + 1 for place in range(depth)])
        labels = np.where(paths == self._machine.idle, ended, self._machine.owner[paths]).T
        wanted = ranked(self._ranks, labels)

        def order(indices: Numbers, lanes: Counts) -> Numbers:
            batch = program.run(indices.astype(np.uint64), self._called or depth)
            if Mark.REJECTED in batch.marks:
                raise Irregular(SCATTERED)
            return compared(ranked(self._ranks, batch.labels[:depth]), wanted[:, lanes])

        levels = program.inputs.levels
        start, width = self._ideal(labels)
        first = _first_not(lambda x, at: order(x, at) < 0, _whole(start * levels), levels)
        beyond = _first_not(lambda x, at: order(x, at) <= 0, first + _whole(width * levels), levels)
        return np.maximum(beyond - first, 0).astype(np.float64)

    def _ideal(self, labels: Numbers) -> tuple[Numbers, Numbers]:
        """Where exact arithmetic would begin each sequence, and its probability."""
        start, width = np.zeros(labels.shape[1]), np.ones(labels.shape[1])
        for position in reversed(range(len(labels))):
            probs = np.append(self._program.claim.step(position).probs, [0, 1])
            rank, line = self._ranks[position % len(self._ranks)], labels[position]
            before = np.append(np.append(0, np.cumsum(probs[np.argsort(rank)]))[rank[:-1]], 0)
            start, width = before[line] + probs[line] * start, probs[line] * width
        return start, width


def _whole(numbers: Numbers) -> Numbers:
    return np.array([int(number) for number in numbers.tolist()], object)


def _first_not(holds: Callable[[Numbers, Counts], Numbers], guess: Numbers, levels: int) -> Numbers:
    """In each lane, the first input for which `holds` does not, sought outwards from a guess."""
    low, high = np.full(len(guess), -1, object), np.full(len(guess), levels, object)
    stride, lanes = 1, np.arange(len(guess))
    trial = np.clip(guess, 0, levels - 1)
    while len(lanes):
        held = holds(trial, lanes).astype(bool)
        low[lanes[held]], high[lanes[~held]] = trial[held], trial[~held]
        lanes = lanes[high[lanes] - low[lanes] > 1]
        below, above = low[lanes], high[lanes]
        trial = (below + above) // 2
        trial = np.where(below < 0, np.maximum(above - stride, trial), trial)
        trial = np.where(above == levels, np.minimum(below + stride, trial), trial)
        stride *= 4
    return high
