"""What the order of the values shows, whatever their distribution."""

from dataclasses import dataclass, field, replace

import numpy as np

from genval.core.arrays import Floats, Numbers
from genval.core.defaults import LEAST_COUNT
from genval.diagnosis.change import find_change
from genval.diagnosis.fault import DOUBTFUL, Fault
from genval.diagnosis.kinds.copies import Copies
from genval.diagnosis.kinds.correlation import Correlation
from genval.diagnosis.kinds.cycle import Cycle
from genval.diagnosis.kinds.no_replacement import NoReplacement
from genval.diagnosis.kinds.sorted_values import Sorted
from genval.diagnosis.memory import EXAMINED, autocorrelation_time, level_and_spread
from genval.results.result import Family
from genval.runner.session import Reading

MOST_MARGINS = 256
RARELY_EQUAL = 1e-3
THINNING = 3  # autocorrelation times between values that are taken to be independent


@dataclass(frozen=True)
class Order:
    """Faults that were checked on the values, the plainest first.

    Attributes:
        free: Rows that are as good as independent, if the faults would upset the tests of fit.
        inflation: How many times more variance the faults give to a count or a mean.
    """

    faults: list[Fault] = field(default_factory=list)
    free: Numbers | None = None
    inflation: float = 1.0


def examine_order(reading: Reading, shown: list[Fault]) -> Order:
    """For a stream whose failing rows show these faults."""
    flat, width = reading.head.ravel(), reading.mapping.width
    if len(flat) < LEAST_COUNT or not np.isfinite(flat).all():
        return Order()
    rows, whole = (
        flat[: len(flat) - len(flat) % width].reshape(-1, width),
        len(flat) == reading.samples,
    )
    alike = getattr(reading.mapping, "shared", True)
    cycle = next(
        (f for f in shown if isinstance(f, Cycle) and f.row and f.row.pvalue < DOUBTFUL), None
    )
    ordered = Sorted.find(flat[:EXAMINED], cycle is not None)
    if ordered and ordered.group is None:
        return Order([ordered])
    if cycle and (start := _cycle_start(flat, cycle.period) if whole else 0) is not None:
        return Order(
            [cycle], rows[: (start + cycle.period) // width], 2 * len(flat) / (start + cycle.period)
        )
    rows = rows[: EXAMINED // width] if width > 1 else rows
    first = rows[: EXAMINED // width]
    # The resolution may have been measured from these very copies.
    counted = any(f.KIND == "copies" and f.row and f.row.name == "distinct-values" for f in shown)
    copies = Copies.find(
        first.ravel(), width, reading.mapping.resolution.repeat_prob * (not counted)
    )
    if copies and copies.seeds and (not alike or any(each.KIND == "grid" for each in shown)):
        copies = None
    # Margins that differ are in order, or never equal, for that reason alone.
    plain = copies and (
        copies.times or copies.block or copies.position or copies.margin or copies.seeds
    )
    if alike and not plain and (grouped := ordered or NoReplacement.find(flat[: EXAMINED // 4])):
        return Order([grouped])
    if copies and (
        copies.lag not in (1, width) or copies.times or copies.position or copies.margin
    ):
        return _without_copies(first, copies)
    if width > MOST_MARGINS or len(rows) < 50:
        return Order([copies] if copies else [])
    for margin, column in enumerate(rows.T):
        change, rest = find_change(column)
        if change and rest is not None:
            change = replace(change, margin=margin + 1 if width > 1 else None)
            return Order([f for f in (copies, change) if f], None, autocorrelation_time(rest))
    # Tests of order assume the distribution, so where that fails, their word counts for nothing.
    trusted = width == 1 and not any(f.row and f.row.family == Family.UNIFORMITY for f in shown)
    rejected = [f.lag for f in shown if isinstance(f, Correlation) and trusted]
    faults: list[Fault] = [f for f in (copies, Correlation.find(first, rejected)) if f]
    if not faults:
        return Order()
    time = max(autocorrelation_time(s) for column in first.T for s in level_and_spread(column))
    stride = int(np.ceil(THINNING * time)) if time > 1.05 or width == 1 else 1
    lag = faults[-1].figures().get("lag")
    while stride > 1 and lag and lag % stride == 0:
        stride += 1
    return Order(faults, rows[::stride], time)


def _cycle_start(values: Floats, period: int) -> int | None:
    """None if as many values repeat at that distance before the cycle as in it."""
    same = values[period:] == values[:-period]
    start = int(np.flatnonzero(~same[:-1]).max(initial=-1)) + 1
    if period == 1:
        # A stream that often sticks may well end so.
        runs = np.diff(np.flatnonzero(np.append(True, ~same[:start])))
        return start if len(same) - start > 2 * runs.max(initial=0) else None
    luck = np.mean(values[period + 1 :] == values[: -period - 1])
    return start if same[:start].sum() - start * luck < len(same) - start else None


def _without_copies(rows: Numbers, copies: Copies) -> Order:
    flat, width = rows.ravel(), rows.shape[1]
    if copies.margin and copies.margin != copies.original:
        return Order([copies], rows)
    if copies.value is not None and copies.lag and copies.position:
        fresh = np.arange(len(flat)) % copies.lag != copies.position - 1
    elif copies.times:
        block = copies.block or 1
        fresh = np.arange(len(flat)) % (block * copies.times) < block
    elif copies.lag and _repeat_share(flat[: -copies.lag], flat[copies.lag :]) < RARELY_EQUAL:
        fresh = np.append(
            np.ones(copies.lag, dtype=bool), flat[copies.lag :] != flat[: -copies.lag]
        )
    elif copies.lag:
        # Coarse values are equal by luck too, so dropping the equal ones would bias the rest.
        return Order(
            [copies],
            rows[: copies.lag] if copies.position else rows[:0],
            len(flat) / max(1, len(flat) - copies.count) * 2,
        )
    else:
        fresh = np.zeros(len(flat), dtype=bool)
        fresh[np.unique(flat, return_index=True)[1]] = True
    kept = rows[fresh.reshape(-1, width).any(axis=1)]
    return Order([copies], kept, 2 * len(rows) / len(kept))


def _repeat_share(earlier: Numbers, later: Numbers) -> float:
    """The probability that two of the values that are no copies are equal."""
    times = np.unique(later[later != earlier], return_counts=True)[1]
    return float(times @ (times - 1.0)) / max(1, times.sum()) ** 2
