"""Running the user's code on every input."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from genval.analyses.resimulation.code.measurement import (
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
from genval.core.arrays import Numbers
from genval.theory.resimulation.tally import SequenceCounts, merged, run_starts

BLOCK = 2**16  # inputs at once: the code's arrays then stay in the processor's cache
RUNS_AT_ONCE = 2**20
MOST_SEQUENCES = 2**25
MOST_LEFTOVERS = 2**25
ARRAY_REPEATS, SCALAR_REPEATS = 2**11, 2**6  # in a block


@dataclass
class _Intervals:
    """Neighbouring inputs that give the same row, as one. `novel` is as `Tally.add` takes it."""

    rows: Numbers
    counts: Numbers
    novel: Numbers
    ordered: bool


def run_all(program: Program, depth: int) -> Measurement:
    """Exact figures. Rows that come in order are summed as they pass; any others are kept."""
    scan = _Scan(program, depth)
    tally = _in_order(scan, None)
    if tally is None and scan.complete:
        tally = _in_order(scan, scan.accepted)
    return Measurement("exhaustive", tally or _in_any_order(scan), scan.marks)


class _Scan:
    """A pass over the inputs, a block at a time. Rejected ones are left out."""

    def __init__(self, program: Program, depth: int) -> None:
        self.program, self.depth, self.levels = program, depth, program.inputs.levels
        spread = np.unique(np.linspace(0, self.levels - 1, 2**12).astype(np.uint64))
        self._ranks = outcome_ranks(program, program.run(spread, depth).labels[0])
        self.marks, self.accepted, self.complete = Marks(self.levels), 0, False

    def __iter__(self) -> Iterator[_Intervals]:
        self.marks, self.accepted, self.complete = Marks(self.levels), 0, False
        # Each block begins with the last accepted input of the one before, to compare with.
        last = np.empty(0, np.uint64)
        with progress.bar(f"Running {self.program.name} on every input", self.levels) as show:
            for start in range(0, self.levels, BLOCK):
                block = np.arange(start, min(start + BLOCK, self.levels), dtype=np.uint64)
                indices, overlap = np.append(last, block), len(last)
                batch = self.program.run(indices, self.depth)
                self.marks.add(batch, indices, np.arange(len(indices)) >= overlap)
                labels, left = batch.labels, batch.left
                if Mark.REJECTED in batch.marks:
                    kept = np.flatnonzero(~batch.marked(Mark.REJECTED))
                    indices, labels = indices[kept], labels.take(kept, axis=1)
                    left = [None if each is None else each[kept] for each in left]
                if len(indices) > overlap:
                    self.accepted += len(indices) - overlap
                    yield self._runs(indices, labels, left, overlap)
                    last = indices[-1:]
                show(start + len(block))
        if not self.accepted:
            raise Unmeasurable(f"it rejects every input at depth {self.depth:,}")
        self.complete = True

    def _runs(
        self, indices: Numbers, labels: Numbers, left: list[Numbers | None], overlap: int
    ) -> _Intervals:
        starts = run_starts(labels)
        heads = np.flatnonzero(starts[-1])
        rows = labels.take(heads, axis=1)
        places = ranked(self._ranks, rows)
        backward = np.flatnonzero(compared(places[:, 1:], places[:, :-1]) < 0) + 1
        # A row that was drawn afresh is out of order, or at least differs from its neighbours.
        doubtful = heads[backward] if len(backward) else heads
        most = ARRAY_REPEATS if self.program.caller.arrays else SCALAR_REPEATS
        doubtful = doubtful[:: 1 + len(doubtful) // most]
        doubtful = np.union1d(doubtful, np.maximum(doubtful - 1, 0))
        check_repeats(self.program, indices[doubtful], labels[:, doubtful])
        novel, ordered = np.zeros(rows.shape, np.int32), not len(backward)
        for position, values in enumerate(left):
            if values is not None and ordered:
                within = ~starts[position, 1:]
                rises, falls = (
                    (values[1:] > values[:-1]) & within,
                    (values[1:] < values[:-1]) & within,
                )
                ordered = not (falls.any() and rises.any())
                new = starts[position] | np.append(False, rises | falls)
                new[:overlap] = False
                novel[position] = np.add.reduceat(new.view(np.uint8), heads, dtype=np.int32)
        counts = np.diff(heads, append=len(indices))
        counts[0] -= overlap
        return _Intervals(rows, counts, novel, ordered)


def _in_order(scan: _Scan, accepted: int | None) -> SequenceCounts | None:
    """None if the rows are out of order, or if summing began before `accepted` was known."""
    steps, waiting, tally = scan.program.claim.steps, list[_Intervals](), None
    held = 0
    for runs in scan:
        if not runs.ordered:
            return None
        if held > RUNS_AT_ONCE:
            tally = tally or SequenceCounts(steps, accepted or scan.levels, scan.depth)
            if accepted or not scan.marks.count(Mark.REJECTED, 1):
                tally.add(*_joined(waiting))
            waiting, held = [], 0
        waiting.append(runs)
        held += len(runs.counts)
    tally = tally or SequenceCounts(steps, scan.accepted, scan.depth)
    if tally.inputs != scan.accepted:
        return None
    tally.add(*_joined(waiting), last=True)
    return tally


def _joined(runs: list[_Intervals]) -> tuple[Numbers, Numbers, Numbers]:
    rows, counts, novel = zip(*((r.rows, r.counts, r.novel) for r in runs), strict=True)
    return np.hstack(rows), np.hstack(counts), np.hstack(novel)


def _in_any_order(scan: _Scan) -> SequenceCounts:
    rows: list[Numbers] = []
    counts: list[Numbers] = []
    held = 0
    for runs in scan:
        rows.append(runs.rows)
        counts.append(runs.counts)
        held += len(runs.counts)
        if held > MOST_SEQUENCES:
            rows, counts = ([part] for part in merged(np.hstack(rows), np.hstack(counts)))
            if (held := len(counts[0])) > MOST_SEQUENCES // 2:
                raise Unmeasurable("it is not monotone, and gives too many sequences to hold")
    distinct, totals = merged(np.hstack(rows), np.hstack(counts))
    tally = SequenceCounts(scan.program.claim.steps, scan.accepted, scan.depth)
    for start in range(0, len(totals), RUNS_AT_ONCE):
        part = slice(start, start + RUNS_AT_ONCE)
        tally.add(distinct[:, part], totals[part], last=part.stop >= len(totals))
    _count_leftovers(scan.program, tally)
    return tally


def _count_leftovers(program: Program, tally: SequenceCounts) -> None:
    """The values of U' after the first draws, as many as memory allows, by sorting them."""
    levels, depth = program.inputs.levels, len(tally.figures)
    depth = min(depth, MOST_LEFTOVERS // levels) if program.stepwise else depth
    if levels > MOST_LEFTOVERS or all(
        x is None for x in program.run(np.zeros(1, np.uint64), depth).left
    ):
        return
    labels, left = [], []
    for start in range(0, levels, BLOCK):
        batch = program.run(np.arange(start, min(start + BLOCK, levels), dtype=np.uint64), depth)
        kept = ~batch.marked(Mark.REJECTED)
        labels.append(batch.labels[:, kept])
        left.append([None if each is None else each[kept] for each in batch.left])
    group = np.zeros(tally.inputs, np.int64)
    for position, line in enumerate(np.hstack(labels)):
        step = program.claim.step(position)
        group = group * (len(step.values) + 2) + line
        if group.max() >= 2**32:
            group = np.unique(group, return_inverse=True)[1]
        if parts := [part for each in left if (part := each[position]) is not None]:
            going = np.append(~step.continuous, [False, False])[line]
            tally.add_leftovers(position, *_distinct(group[going], np.hstack(parts)[going]))


def _distinct(group: Numbers, values: Numbers) -> tuple[Numbers, Numbers]:
    """For each group: its size, and how many values it holds."""
    small = values.dtype == np.float32
    codes = values.view(np.uint32) if small else np.unique(values, return_inverse=True)[1]
    keys = np.sort(group.astype(np.uint64) << np.uint64(32) | codes.astype(np.uint64))
    heads = np.flatnonzero(np.diff(keys >> np.uint64(32), prepend=np.uint64(2**32)))
    new = np.append(True, keys[1:] != keys[:-1])[: len(keys)]
    return np.diff(heads, append=len(keys)) * 1.0, np.add.reduceat(new, heads, dtype=np.float64)
