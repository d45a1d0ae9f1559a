"""One row of a battery at work on one stream or record."""

import math
from collections import defaultdict
from collections.abc import Callable
from dataclasses import replace
from typing import Any

from genval.batteries.base import Irrelevant, Outcome, Setup, Skip, StreamingTest
from genval.batteries.notes import settled
from genval.batteries.plan import BatteryRow
from genval.batteries.pvalues import upper_tail
from genval.core.block import Block
from genval.core.errors import GenvalError
from genval.core.user_code import guarded
from genval.results.plots import Plot
from genval.results.run import Result
from genval.runner.recheck import Trail


class Trial:
    """Feeds a test of any form, and turns what it gives or raises into rows of the table."""

    def __init__(self, row: BatteryRow) -> None:
        self.row = row
        self.evidence: dict[str, Callable[[], Plot]] = {}
        self.trails: defaultdict[str, Trail] = defaultdict(Trail)
        self._seen = self._concluded = 0
        self._test: StreamingTest | None = None
        self._results: list[Result] | None = None

    @property
    def hungry(self) -> bool:
        """Whether it wants values beyond those that it has seen."""
        return self._test is not None and (self.row.limit is None or self._seen < self.row.limit)

    def judge(self, record: Any) -> list[Result]:
        """The rows of a test that is a function of a record."""
        self._conclude(lambda: self.row.definition.code(record, **self.row.parameters))
        return self.results()

    def start(self, head: Block, setup: Setup, block_size: int) -> None:
        """Give it the head of the stream."""
        setup = replace(setup, size=min(setup.size, self.row.limit or setup.size))
        code, parameters = self.row.definition.code, self.row.parameters
        if not self.row.definition.streams:
            self._seen = setup.size
            self._conclude(lambda: code(head.part(0, self._seen), setup, **parameters))
            return
        try:
            self._test = self._call(lambda: code(setup, **parameters))
        except (Skip, Irrelevant) as reason:
            self._results = self._declined(reason)
        for begin in range(0, len(head), block_size):
            self.update(head.part(begin, begin + block_size))

    def update(self, block: Block) -> None:
        """Give it the next block, or as much of it as the limit allows."""
        test = self._test
        if test is None or not self.hungry:
            return
        if self.row.limit is not None:
            block = block.part(0, self.row.limit - self._seen)
        self._call(lambda: test.update(block))
        self._seen += len(block)

    def on_block(self, block: Block, setup: Setup) -> list[Result]:
        """The rows that a fresh run of the test gives on this block alone."""
        if self.row.recheck is None or (self._test is None and self._results == []):
            return []
        fresh = Trial(self.row.recheck)
        fresh.start(block, replace(setup, size=len(block)), len(block))
        return fresh.results()

    def recheck(self, block: Block, setup: Setup) -> None:
        """Add the evidence of a later block."""
        for result in self.on_block(block, setup):
            self.trails[result.test].add(block.start, result)

    def results(self, hasty: bool = False) -> list[Result]:
        """Its rows so far, with raw p-values. If `hasty`, a slow test may repeat recent ones."""
        slow = getattr(self._test, "slow_result", False)
        recent = hasty and slow and self._seen < min(8 * self._concluded, self._concluded + 2**27)
        if self._test is not None and self._concluded != self._seen and not recent:
            self._conclude(self._test.result)
            self._concluded = self._seen
        results = []
        for first in self._results or []:
            trail = self.trails[first.test]
            if first.p_value is not None:
                trail.looks[self._concluded or self._seen] = first.p_value
            result, as_first = trail.combined(first)
            if not as_first:
                self.evidence.pop(first.test, None)  # it draws values that were not at fault
            results.append(replace(result))
        return results

    def _conclude(self, compute: Callable[[], Any]) -> None:
        try:
            given = self._call(compute)
        except (Skip, Irrelevant) as reason:
            self._results = self._declined(reason)
        else:
            self._results = [
                self._result(o) for o in (given if isinstance(given, list) else [given])
            ]

    def _call(self, step: Callable[[], Any]) -> Any:
        """A fault in a user's test, or in its parameters, is bad input; one in ours is a bug."""
        try:
            if self.row.definition.code.__module__.startswith("genval."):
                return step()
            return guarded("it", step, passing=(Skip, Irrelevant))
        except GenvalError as error:
            raise GenvalError(f"test {self.row.name}: {error}") from error

    def _declined(self, reason: Exception) -> list[Result]:
        if isinstance(reason, Irrelevant):
            return []
        return [Result(self.row.name, self.row.definition.family.value, "skip", note=str(reason))]

    def _result(self, outcome: Any) -> Result:
        if not isinstance(outcome, Outcome) or not 0 <= outcome.p_value <= 1 + 1e-9:
            raise GenvalError(
                f"test {self.row.name} did not give an Outcome with a p-value from 0 to 1: fix "
                f"it, or pass --skip {self.row.name}"
            )
        name = f"{self.row.name} {outcome.variant}".strip()
        # What would draw or word a fault holds on to the sample, and so to much memory.
        if outcome.p_value >= 1:
            outcome = replace(outcome, note=settled(outcome.note, False), evidence=None)
        if outcome.evidence is not None:
            self.evidence[name] = outcome.evidence
        return Result(
            name,
            (outcome.family or self.row.definition.family).value,
            "pass",
            statistic=float(outcome.statistic) if math.isfinite(outcome.statistic) else None,
            p_value=min(1.0, float(outcome.p_value)),
            samples=self._seen if outcome.samples is None else int(outcome.samples),
            note=outcome.note,
            upper_p_value=upper_tail(outcome.p_value),
            df=outcome.df,
            critical_value=outcome.critical_value,
            rejects_alone=outcome.rejects_alone,
            state_bits=outcome.state_bits,
        )
