"""Dealing a search out to threads or a cluster, and merging what comes back.

Segments are merged in order, and each is pruned only by multipliers that lie before it. The best
of a set, under one total order, do not depend on how the set was cut, so neither does the result.
"""

import time
from collections import deque
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

from genval.analyses.search.job import SearchJob, State
from genval.core.workers import Pool
from genval.theory.lcg.search.multipliers import Multipliers
from genval.theory.lcg.search.scan import Ranking, Segment, scan

FIRST_SEGMENT = 256
SEGMENT_SECONDS = 0.25


def advance(job: SearchJob, multipliers: Multipliers, state: State, pool: Pool) -> Iterator[State]:
    """The state after each segment, to the end of the search."""
    pending: deque[tuple[Segment, Any]] = deque()
    dealt, length, width = state.position, FIRST_SEGMENT, 1
    clock = time.monotonic() - state.seconds
    while not state.complete:
        left = None if job.candidates is None else job.candidates - state.examined
        # About the position at which the count will be reached; a poor guess only costs time.
        goal = multipliers.size
        if left is not None:
            goal = min(
                goal, state.position + left * (state.position + 1) // (state.examined + 1) + 64
            )
        while dealt < multipliers.size and len(pending) < width and (dealt < goal or not pending):
            stop = min(dealt + length, max(goal, dealt + FIRST_SEGMENT), multipliers.size)
            segment = Segment(multipliers, job.dims, job.top, dealt, stop, left, state.ranking.cut)
            pending.append((segment, pool.submit(scan, segment)))
            dealt = stop
        segment, future = pending.popleft()
        scanned = pool.result(future)
        if left is not None and scanned.examined > left:
            # It was dealt out before the count of the segments ahead of it was known.
            scanned = pool.result(pool.submit(scan, replace(segment, limit=left)))
        state = State(
            segment.stop,
            state.examined + scanned.examined,
            Ranking(job.top, [*state.ranking.entries, *scanned.best]),
            time.monotonic() - clock,
            complete=scanned.examined == left or segment.stop == multipliers.size,
        )
        growth = min(8.0, SEGMENT_SECONDS / max(scanned.seconds, 1e-6))
        length = max(FIRST_SEGMENT, int((segment.stop - segment.start) * growth))
        # Early segments have a low bar to prune by, so few are dealt out at first.
        width = min(2 * width, 2 * pool.width())
        yield state
