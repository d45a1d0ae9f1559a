"""Telling the columns that number or time the rows from those that hold draws."""

import math
import re
from collections import Counter
from itertools import pairwise

from genval.files.readers.cells import Cell

# Draws fall into such an order less than once in 2^30 tries.
ORDER_BITS = 30.0
MOST_RESETS = 0.05
_EPOCH = (0.6e9, 2.2e9)  # seconds since 1970, for the years 1989 to 2039
_NAMES = re.compile(
    r"(?:.*[ _.])?(?:id|idx|index|no|nr|date|datum|time|zeit|timestamp)\.?|unnamed: 0|#|"
    r"[inkt]|ts|row|line|seq|sequence|step|iter|iteration|trial|run|draw|tick|ticks|offset|epoch|"
    r"clock|millis|micros|ms|us|s|sec|seconds?|minutes?|hours?|day|week|month|year|elapsed|uptime"
)


def names_index(name: str) -> bool:
    """Whether a heading is one such as "id", "Draw No." or "time (s)"."""
    return bool(_NAMES.fullmatch(re.sub(r"\s*[(\[].*|_[mun]?s$", "", name.lower())))


def index_columns(columns: dict[int, list[Cell]], names: list[str]) -> list[int]:
    """Those of these columns that number or time the rows. At least one is always left.

    `names` is the header, if there is one.
    """
    numbers = {
        column: [cell for cell in cells if isinstance(cell, int | float) and math.isfinite(cell)]
        for column, cells in columns.items()
    }
    named = {c for c in columns if c < len(names) and names_index(names[c])}
    counted = [c for c, values in numbers.items() if _counts(values, c == 0 or c in named)]
    if all(len(values) > 2 and _order_bits(values) > ORDER_BITS for values in numbers.values()):
        # Sorted draws in a grid put every column in order.
        ones = [c for c in counted if abs(numbers[c][1] - numbers[c][0]) == 1 or c in named]
        return ones if len(ones) < len(columns) else ones[:-1]
    found = list(counted)
    for column, values in numbers.items():
        if column in counted or len(values) < 3:
            continue
        whole = all(value % 1 == 0 for value in values)
        # Draws may be sorted too, so a column in order must also stand or look as an index does.
        placed = column == 0 or (whole and not any(names))
        others = [value for c, cells in numbers.items() if c != column for value in cells]
        apart = not others or min(values) > max(others) or max(values) < min(others)
        # A slow clock hardly moves, so its size must give it away.
        slow = len(set(values)) < len(values) / 4 and values == sorted(values)
        clock = _is_epoch(values) or (placed and apart and whole and min(values) >= 100)
        bits = _order_bits(values)
        if column in named:
            fits = slow or bits > 2
        else:
            fits = (slow and clock) or (bits > ORDER_BITS and (placed or clock))
        found += [column] * fits
    # In a table that is sorted by its draws, it is the row numbers that look random.
    left = set(columns) - set(found)
    return sorted(found if left - named or (left and found == counted) else counted)


def _counts(values: list[float], expected: bool) -> bool:
    """Whether the values go by equal steps, but for the odd gap or fresh start."""
    if len(values) < 3 or not all(value % 1 == 0 for value in values):
        return False
    step, times = Counter(b - a for a, b in pairwise(values)).most_common(1)[0]
    if times == len(values) - 1 and expected and step == 1 and values[0] in (0, 1):
        return True
    steady = times >= 0.8 * len(values) - 1 and times >= (7 if expected else 19)
    return steady and (abs(step) == 1 or (expected and step != 0 and times == len(values) - 1))


def _order_bits(values: list[float]) -> float:
    """-log2 of a bound on the probability that a shuffle leaves as few rising or falling runs."""
    count = len(values)
    orders = math.lgamma(count + 1) - sum(math.lgamma(n + 1) for n in Counter(values).values())
    steps = [later - earlier for earlier, later in pairwise(values) if later != earlier]
    falls = sum(step < 0 for step in steps)
    resets = min(falls, len(steps) - falls)
    if resets > MOST_RESETS * len(steps):
        return 0.0
    # An order with r runs is fixed by saying which run each value is in.
    return (orders - count * math.log(resets + 1)) / math.log(2)


def _is_epoch(values: list[float]) -> bool:
    """Whether these are times of day in seconds, or in thousandths, millionths or billionths."""
    low, high = min(values), max(values)
    return any(_EPOCH[0] < low / 1000**k <= high / 1000**k < _EPOCH[1] for k in range(4))
