"""One row of a battery at work on one stream or record."""

import math
from collections import defaultdict
from collections.abc import Callable
from dataclasses import replace
from typing import Any, NamedTuple

from genval.batteries.base import Irrelevant, Outcome, Setup, Skip, StreamingTest
from genval.batteries.plan import BatteryRow
from genval.batteries.pvalues import least_of
from genval.core.block import Block
from genval.core.calling import guarded
from genval.core.errors import GenvalError
from genval.results.result import Result, label_of
from genval.runner.recheck import Trail


class Scored(NamedTuple):
    """A row before the correction, and the outcome behind it, which has yet to word its note."""

    result: Result
    outcome: Outcome | None = None


class Trial:
    """Feeds a test of any form, and turns what it gives or raises into rows of the table.

    Attributes:
        trails: For each variant, what it has found along the stream.
    """

    def __init__(self, row: BatteryRow, stream: str = "") -> None:
        self.row, self.stream = row, stream
        self.trails: defaultdict[str, Trail] = defaultdict(Trail)
        self._seen = self._concluded = 0
        self._test: StreamingTest | None = None
        self._outcomes: list[Outcome] = []
        self._declined: Skip | Irrelevant | None = None

    @property
    def wants_more(self) -> bool:
        """Whether it reads values beyond those that it has seen."""
        return self._test is not None and (self.row.limit is None or self._seen < self.row.limit)

    def judge(self, record: Any) -> list[Scored]:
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
            self._declined = reason.with_traceback(None)
        for begin in range(0, len(head), block_size):
            self.update(head.part(begin, begin + block_size))

    def update(self, block: Block) -> None:
        """Give it the next block, or as much of it as the limit allows."""
        test = self._test
        if test is None or not self.wants_more:
            return
        if self.row.limit is not None:
            block = block.part(0, self.row.limit - self._seen)
        self._call(lambda: test.update(block))
        self._seen += len(block)

    def on_block(self, block: Block, setup: Setup) -> list[Outcome]:
        """What a fresh run of the test gives on this block alone."""
        irrelevant = self._test is None and isinstance(self._declined, Irrelevant)
        if self.row.recheck is None or irrelevant:
            return []
        fresh = Trial(self.row.recheck)
        fresh.start(block, replace(setup, size=len(block)), len(block))
        return [outcome for _, outcome in fresh.results() if outcome]

    def recheck(self, block: Block, setup: Setup) -> None:
        """Add the evidence of a later block."""
        for outcome in self.on_block(block, setup):
            self.trails[outcome.variant].add(block.start, outcome)

    def results(self, interim: bool = False, least_p_value: float = 0.0) -> list[Scored]:
        """Its rows so far, with raw p-values. For an `interim` look, a slow test may repeat."""
        slow = interim and getattr(self._test, "slow_result", False)
        recent = slow and self._seen < min(8 * self._concluded, self._concluded + 2**27)
        if self._test is not None and self._concluded != self._seen and not recent:
            self._conclude(self._test.result)
            self._concluded = self._seen
        if isinstance(skip := self._declined, Skip):
            reason = {"note": str(skip), "skip_reason": skip.reason, "needed": skip.needed}
            return [Scored(self._result("", None, status="skip", **reason))]
        for first in self._outcomes:
            self.trails[first.variant].looks[self._concluded or self._seen] = first.p_value
        outcomes = (self.trails[first.variant].combined(first) for first in self._outcomes)
        return [self._scored(outcome, least_p_value) for outcome in outcomes]

    def _conclude(self, compute: Callable[[], Any]) -> None:
        try:
            given, self._declined = self._call(compute), None
        except (Skip, Irrelevant) as reason:
            given, self._declined = [], reason.with_traceback(None)
        self._outcomes = list(map(self._checked, given if isinstance(given, list) else [given]))

    def _call(self, step: Callable[[], Any]) -> Any:
        """A fault in a user's test, or in its parameters, is bad input; one in ours is a bug."""
        try:
            if self.row.definition.code.__module__.startswith("genval."):
                return step()
            return guarded("it", step, passing=(Skip, Irrelevant))
        except GenvalError as error:
            raise GenvalError(f"test {self.row.name}: {error.message}") from error

    def _checked(self, outcome: Any) -> Outcome:
        if not isinstance(outcome, Outcome) or not 0 <= outcome.p_value <= 1 + 1e-9:
            raise GenvalError(
                f"test {self.row.name} did not give an Outcome with a p-value from 0 to 1: fix "
                f"it, or pass --skip {self.row.name}"
            )
        # What would draw or word a fault holds on to the sample, and so to much memory.
        if outcome.p_value >= 1:
            outcome = replace(outcome, note=outcome.sentence(False), evidence=None)
        samples = self._seen if outcome.samples is None else int(outcome.samples)
        return replace(outcome, p_value=min(1.0, float(outcome.p_value)), samples=samples)

    def _scored(self, outcome: Outcome, least_p_value: float) -> Scored:
        shared = ("samples", "df", "critical_value", "rejects_alone", "state_bits")
        result = self._result(
            outcome.variant,
            outcome.family,
            status="pass",
            statistic=float(outcome.statistic) if math.isfinite(outcome.statistic) else None,
            p_value=max(outcome.p_value, least_p_value),
            lower_p_value=outcome.tails
            and least_of(float(outcome.tails.lower), outcome.tails.looks),
            upper_p_value=outcome.tails
            and least_of(float(outcome.tails.upper), outcome.tails.looks),
            **{key: getattr(outcome, key) for key in shared},
        )
        return Scored(result, outcome)

    def _result(self, variant: str, family: str | None, **fields: Any) -> Result:
        names: dict[str, Any] = {"name": self.row.name, "variant": variant, "stream": self.stream}
        return Result(
            label_of(**names), str(family or self.row.definition.family), **names, **fields
        )
