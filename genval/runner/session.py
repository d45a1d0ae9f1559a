"""Reading one stream into its tests, on threads, in bounded memory.

The head of a stream is read first: it settles the resolution and the tests' sizes, and feeds
the tests that want one sample. The rest goes block by block to the streaming tests, while the
calling thread reads the next block, and some later blocks are tested afresh. Each test sees its
blocks in order, so the results do not depend on the number of threads.
"""

import hashlib
from collections.abc import Callable
from concurrent.futures import Future
from dataclasses import dataclass, replace
from functools import partial
from typing import Any, Literal

import numpy as np

from genval.batteries.base import VECTORS, Outcome, Setup
from genval.batteries.fit.margins import by_margin
from genval.batteries.overview import overview
from genval.batteries.plan import Battery, BatteryRow
from genval.core import defaults, progress
from genval.core.arrays import Numbers, join
from genval.core.block import Block
from genval.core.source import Source
from genval.core.workers import Pool
from genval.mapping.base import DrawMapping
from genval.results.plots import Plot
from genval.results.result import Result
from genval.results.verdict import Verdict, decide, failures
from genval.runner.onset import Onset, locate, position_plot
from genval.runner.recheck import Cutter, Probes
from genval.runner.subject import Stream
from genval.runner.trial import Scored, Trial

BLOCK_SIZE = 2**19
FIRST_READ = 2**12  # reads grow from here, so that Ctrl-C on a slow source still has data
LARGE_HEAD = 2**22  # past this, for the same reason, the functions of the head take turns
MAX_EVIDENCE_PLOTS = 3

Ending = Literal["complete", "exhausted", "interrupted", "stopped"]


@dataclass(frozen=True)
class Look:
    """The state of a long run at one doubling."""

    samples: int
    verdict: Verdict
    failed: list[str]


@dataclass
class Reading:
    """How a stream was read. `ending` says why that stopped, and `shown` names each test's plot."""

    stream: Stream
    mapping: DrawMapping
    samples: int
    ending: Ending
    sha256: str
    looks: list[Look]
    plots: list[Plot]
    shown: dict[str, str]
    head: Numbers  # the first draws, as they were read
    onsets: list[Onset]  # where the weightiest failures begin, the best placed first


class _Reader:
    """Reads no more than was asked for, and notes why it stopped."""

    def __init__(self, source: Source, count: int | None, advance: Callable[[int], None]) -> None:
        self.source, self.count, self.advance = source, count, advance
        self.position = 0
        self.ending: Ending | None = None

    def read(self, size: int) -> Numbers:
        if self.count is not None:
            size = min(size, self.count - self.position)
        draws = self.source.read(size)
        self.position += len(draws)
        self.advance(self.position)
        if self.position == self.count:
            self.ending = "complete"
        elif len(draws) < size:
            self.ending = "exhausted"
        return draws

    def head(self, size: int) -> Numbers:
        pieces: list[Numbers] = []
        try:
            while self.ending is None and self.position < size:
                step = min(max(FIRST_READ, self.position), BLOCK_SIZE, size - self.position)
                pieces.append(self.read(step))
        except KeyboardInterrupt:
            if not pieces:
                raise
            self.ending = "interrupted"
        return join(pieces)


class Session:
    """The trials on one stream, and the work that they have under way."""

    def __init__(
        self,
        stream: Stream,
        advance: Callable[[int], None],
        battery: Battery,
        pool: Pool,
        plots: bool = True,
    ) -> None:
        self.reader, self.pool = _Reader(stream.source, stream.count, advance), pool
        self.stream, self.kinds = stream, stream.kinds
        self.block_size = stream.block_size or BLOCK_SIZE
        draws = self.reader.head(stream.block_size or battery.head)
        self.mapping = stream.make_mapping(draws)
        head = self.mapping.map(draws, 0)
        self.samples, self.head = len(head), head.draws
        self.enough = self.samples >= stream.least
        self.digest = hashlib.sha256()
        self.looks: list[Look] = []
        self.share = 1.0
        self.interim = False  # whether results are wanted only to show progress
        rows = [row for row in battery.rows if row.definition.applies_to in self.kinds]
        if VECTORS in self.kinds:
            rows = list(map(_by_margin, rows))
        self.trials = [Trial(row, stream.name) for row in rows] if self.enough else []
        self.setup = Setup(self.mapping.resolution, len(head), self.mapping.claim)
        start = (head, self.setup, self.block_size)
        schedule = battery.schedule if any(row.recheck for row in rows) else None
        self.cutter = schedule and Cutter(schedule, self.mapping.width)
        self.probes = Probes(self.mapping.width, len(head))
        # Functions of the head run in the background; streaming tests are waited for by block.
        self.pending = [pool.submit(self._hash, head.draws)]
        self.background: list[Future[Any]] = []
        in_turn = []
        for trial in self.trials:
            if trial.row.definition.streams:
                self.pending.append(pool.submit(trial.start, *start))
            elif len(head) > LARGE_HEAD:
                in_turn.append(trial)
            else:
                self.background.append(pool.submit(trial.start, *start))
        self.background.append(pool.submit(_start_each, in_turn, *start))
        self.plots = pool.submit(self._overview if plots else lambda _: [], head)
        self._recheck(head)

    def read_on(self, judge: Callable[[float], list[Result]], stop_early: bool) -> None:
        """Feed the rest of the stream to the streaming tests, looking at each doubling."""
        reader = self.reader
        next_look = self.samples if stop_early else max(self.samples, defaults.GENERATOR_COUNT)
        try:
            while reader.ending is None:
                draws = reader.read(self.block_size)
                if not len(draws):
                    break
                _wait(self.pending)
                if self.samples >= next_look:
                    next_look = 2 * self.samples
                    if self._look(judge, stop_early):
                        reader.ending = "stopped"
                        break
                self._feed(self.mapping.map(draws, self.samples))
            _wait(self.pending + self.background)
        except KeyboardInterrupt:
            reader.ending = "interrupted"

    def conclude(self, results: list[Result], outcomes: dict[str, Outcome]) -> Reading:
        """The reading, with the plots that show the failures among its corrected results."""
        failed = failures(results)
        plots = self._evidence({row.test: outcomes.get(row.test) for row in failed})
        shown = {test: plot.name for test, plot in plots.items()}
        onsets = locate(failed, self.trials, self.probes.blocks, self.setup, self.pool)
        position = [position_plot(onset, self.samples) for onset in onsets[:1]]
        if onsets and not onsets[0].from_start:
            shown.setdefault(onsets[0].test, position[0].name)
        return Reading(
            self.stream,
            self.mapping,
            self.samples,
            self.reader.ending or "complete",
            self.digest.hexdigest(),
            self.looks,
            [*plots.values(), *position, *self.plots.result()],
            shown,
            self.head,
            onsets,
        )

    def _feed(self, block: Block) -> None:
        # Filled in place, so that Ctrl-C cannot leave work that nobody waits for.
        self.pending.clear()
        self.samples += len(block)
        self.pending.append(self.pool.submit(self._hash, block.draws))
        for trial in self.trials:
            if trial.wants_more:
                self.pending.append(self.pool.submit(trial.update, block))
        self._recheck(block)

    def _recheck(self, block: Block) -> None:
        if self.stream.watch:
            self.stream.watch(block)
        if self.cutter:
            self.probes.keep(block)
            if due := list(self.cutter.cut(block)):
                for trial in self.trials:
                    self.pending.append(self.pool.submit(_recheck_each, trial, due, self.setup))

    def _look(self, judge: Callable[[float], list[Result]], may_stop: bool) -> bool:
        """Report on the data so far, and say whether to stop.

        Look k may spend 1 / (2k (k + 1)) of alpha, half of it in all, and the final look has what
        is left. Looks that cannot stop the run spend nothing.
        """
        number = len(self.looks) + 1
        share = 1 / (2 * number * (number + 1)) if may_stop else 1.0
        self.interim = not may_stop
        try:
            results = judge(share)
        finally:
            self.interim = False
        look = Look(self.samples, decide(results), [row.test for row in failures(results)])
        self.looks.append(look)
        named = ", ".join(look.failed[:3]) + (", ..." if len(look.failed) > 3 else "")
        progress.say(f"{look.samples:,} values: {look.verdict} so far" + (named and f" ({named})"))
        if not may_stop:
            return False
        self.share = share if look.verdict == "fail" else self.share - share
        return look.verdict == "fail"

    def results(self) -> list[Scored]:
        """The trials' rows so far, with raw p-values."""
        _wait(self.pending + self.background)
        least = self.mapping.sample_prob()
        each = self.pool.map(lambda trial: trial.results(self.interim, least), self.trials)
        return [row for rows in each for row in rows]

    def _evidence(self, failed: dict[str, Outcome | None]) -> dict[str, Plot]:
        """The plots of the weightiest failures, by test, and no two of a kind."""
        makers = [(test, each.evidence) for test, each in failed.items() if each and each.evidence]
        plots: dict[str, Plot] = {}
        overview = {plot.name for plot in self.plots.result()}
        for test, make in makers[:MAX_EVIDENCE_PLOTS]:
            plot = make()
            if plot.name in overview:
                plot.name += "-evidence"
            # The same planes show in triples, 4-tuples and so on.
            if all(_kind(plot) != _kind(other) for other in plots.values()):
                plots[test] = plot
        return plots

    def _overview(self, head: Block) -> list[Plot]:
        return (self.stream.plots or partial(overview, self.mapping))(head) if self.enough else []

    def _hash(self, draws: Numbers) -> None:
        """Integers are hashed as little-endian 64-bit words, and real numbers as doubles."""
        wide = {"f": "<f8", "i": "<i8"}.get(draws.dtype.kind, "<u8")
        self.digest.update(np.ascontiguousarray(draws, dtype=wide).data)


def _by_margin(row: BatteryRow) -> BatteryRow:
    again = row.recheck and _by_margin(row.recheck)
    return replace(row, definition=by_margin(row.definition), recheck=again)


def _start_each(trials: list[Trial], *start: Any) -> None:
    for trial in trials:
        trial.start(*start)


def _recheck_each(trial: Trial, blocks: list[Block], setup: Setup) -> None:
    for block in blocks:
        trial.recheck(block, setup)


def _kind(plot: Plot) -> str:
    return "planes" if plot.name.endswith("-planes") else plot.name


def _wait(futures: list[Future[Any]]) -> None:
    for future in futures:
        future.result()
