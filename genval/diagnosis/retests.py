"""The distribution and the independence of the values, each judged with no trust in the other."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace

from genval.batteries.base import MARGIN, STREAM, VECTORS
from genval.batteries.plan import BatteryRow
from genval.core.arrays import Numbers
from genval.diagnosis.order import Order
from genval.generators.adapters import ArraySource
from genval.mapping.base import DrawMapping
from genval.mapping.ranks import RankMapping
from genval.results.result import Family, Result
from genval.results.verdict import Verdict, failures, ran
from genval.runner.battery import Examination, run_battery
from genval.runner.subject import Stream, Subject

RANKED = 2**16
MARGIN_OF_SAFETY = 1.3  # on an inflation, which is itself an estimate
_OF_ORDER = ("too-even", "copies")  # kinds that tests of fit show, but that dependence causes
_OF_MEANS = ("shape", "mean", "variance", "kolmogorov-smirnov", "anderson-darling")


@dataclass
class _Held(Subject):
    stream: Stream

    def streams(self, head: int) -> Iterator[Stream]:
        yield self.stream


def of_fit(found: Examination) -> list[Result]:
    """The rows that bear on the distribution, as passes where they point to a fault of order."""
    kinds = {test: outcome.kind for test, outcome in found.outcomes.items()}
    return [
        replace(row, status="pass", p_value=1.0) if kinds.get(row.test) in _OF_ORDER else row
        for row in ran(found.results)
        if row.family == Family.UNIFORMITY
    ]


def judge_distribution(found: Examination, order: Order) -> Verdict:
    """Whether the values have the claimed distribution, allowing for what their order shows."""
    reading, alpha = found.readings[0], found.settings.alpha
    rows, vectors = of_fit(found), reading.mapping.width > 1
    kinds = {fault.KIND for fault in order.faults}
    if any(row.family == Family.VALIDITY for row in failures(found.results)) or kinds & {
        "step",
        "drift",
    }:
        return "fail"

    def sees_margins(row: BatteryRow) -> bool:
        alone = not vectors or row.definition.applies_to in (MARGIN, VECTORS)
        return row.definition.family == Family.UNIFORMITY and alone

    if vectors and order.faults:
        # Dependent margins upset the tests that read them as one stream.
        names = {row.name for row in found.settings.battery.rows if sees_margins(row)}
        rows = [row for row in rows if row.name in names]
    if order.free is None or not failures(rows):
        return _verdict(rows)
    # For a mean, the logarithm of the p-value shrinks as its variance grows.
    power = 1 / (MARGIN_OF_SAFETY * order.inflation)
    if any(row.name in _OF_MEANS and (row.pvalue + 1e-300) ** power < alpha / 10 for row in rows):
        return "fail"
    if not order.free.size:
        return "inconclusive"
    again = _retest(found, order.free.ravel(), reading.mapping, reading.stream.kinds, sees_margins)
    return _verdict(of_fit(again))


def on_ranks(found: Examination, failed: list[Result]) -> list[Result] | None:
    """Those of these tests of order that fail on the ranks too; None if none can run there."""
    reading = found.readings[0]
    head = reading.head.ravel()[: RANKED - RANKED % reading.mapping.width]
    names = {row.name for row in failed if row.family in (Family.CORRELATION, Family.INDEPENDENCE)}
    mapping = RankMapping(head, reading.mapping.width)
    again = _retest(found, head, mapping, (STREAM,), lambda row: row.name in names)
    rows = [row for row in ran(again.results) if row.name in names]
    return failures(rows) if rows else None


def _retest(
    found: Examination,
    values: Numbers,
    mapping: DrawMapping,
    kinds: tuple[str, ...],
    wanted: Callable[[BatteryRow], bool],
) -> Examination:
    battery = found.settings.battery
    rows = tuple(replace(row, recheck=None) for row in battery.rows if wanted(row))
    settings = replace(
        found.settings, battery=replace(battery, rows=rows), plots=False, stop_early=False
    )
    stream = Stream(
        ArraySource("a part of the values", values), lambda _: mapping, None, kinds, derived=True
    )
    return run_battery(_Held(stream), settings)


def _verdict(rows: list[Result]) -> Verdict:
    return "fail" if failures(rows) else "pass" if rows else "inconclusive"
