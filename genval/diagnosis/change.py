"""Whether the values change along the stream, in one step or steadily."""

import math
from typing import NamedTuple

import numpy as np

from genval.core.arrays import Floats, Numbers
from genval.diagnosis.kinds.drift import Drift
from genval.diagnosis.kinds.step import StepChange
from genval.diagnosis.memory import EXAMINED, autocorrelation_time, level_and_spread

CLEAR = 25.0  # a squared score; the best of all steps in independent values reaches about 10
POSITION_COST = 4.0  # what a step gains over a trend merely by choosing its place
TIE = 12.0
LEAST_EFFECTIVE = 60  # with fewer values' worth, a slow wander would pass for a step


class _Change(NamedTuple):
    """`lead` is how much better a step after `position` fits than a trend. `rest` is what the
    better of the two leaves.
    """

    score: float
    lead: float
    position: int
    rest: Floats


def find_change(values: Numbers) -> tuple[StepChange | Drift | None, Floats | None]:
    """The change in level, or failing that in spread; and the scores with it taken out."""
    stride = len(values) // EXAMINED + 1 | 1 if len(values) > EXAMINED else 1
    level, spread = (_fitted(scores) for scores in level_and_spread(values[::stride]))
    in_spread = spread.score > max(2 * level.score, CLEAR)
    if (best := spread if in_spread else level).score < CLEAR:
        return None, None
    floats, doubtful = values.astype(np.float64), bool(abs(best.lead) < TIE)
    if best.lead > 0:
        position = best.position * stride
        figures = _compared(floats[:position], floats[position:], in_spread)
        return figures and StepChange(position, None, *figures, doubtful), level.rest
    quarter = len(values) // 4
    figures = _compared(floats[:quarter], floats[-quarter:], in_spread)
    return figures and Drift(*figures, doubtful), level.rest


def _fitted(scores: Floats) -> _Change:
    n = len(scores)
    sizes, line = np.arange(1, n), np.linspace(-1, 1, n)
    gains = np.cumsum(scores)[:-1] ** 2 * n / sizes / (n - sizes)
    least = max(10, n // 500)
    position = least + int(np.argmax(gains[least - 1 : n - least]))
    step, trend = float(gains[position - 1]), float((scores @ line) ** 2 / (line @ line))
    shape = np.arange(n) >= position if step > trend else line
    shape = shape - shape.mean()
    rest = scores - shape * (scores @ shape) / (shape @ shape)
    time = autocorrelation_time(rest)
    noise = max(rest.var(), 1e-9) * time
    # A gross trend bends the ranks, which leaves them a long memory but little variance.
    steady = n / time > LEAST_EFFECTIVE or rest.var() < 0.1 * scores.var()
    return _Change(
        max(step, trend) / noise * steady, (step - trend) / noise - POSITION_COST, position, rest
    )


def _compared(
    first: Floats, second: Floats, spread: bool
) -> tuple[str, float, float, float] | None:
    """A statistic that differs clearly between two parts, its two values, and their error."""
    parts = (first, second)
    terms = [np.square(x - x.mean()) if spread else x for x in parts]
    error = math.sqrt(sum(x.var() / len(x) for x in terms))
    a, b = (float(x.mean()) for x in terms)
    if abs(a - b) > 3 * error:
        return (
            ("sd", a**0.5, b**0.5, error / (a**0.5 + b**0.5)) if spread else ("mean", a, b, error)
        )
    low, middle, high = np.transpose([np.quantile(x, [0.25, 0.5, 0.75]) for x in parts]).tolist()
    a, b = (high[0] - low[0], high[1] - low[1]) if spread else middle
    error = max(h - x for x, h in zip(low, high, strict=True)) / math.sqrt(min(map(len, parts)))
    return ("iqr" if spread else "median", a, b, error) if abs(a - b) > 3 * error else None
