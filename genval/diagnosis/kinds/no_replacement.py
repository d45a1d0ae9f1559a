"""No group of values holds the same one twice."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from genval.core.arrays import Numbers
from genval.diagnosis.fault import Fault, Standing

LONGEST_GROUP = 128
LEAST_MISSING = 25  # the repeats that independent groups would hold


@dataclass(frozen=True)
class NoReplacement(Fault):
    KIND, STANDING = "no-replacement", Standing.PATTERN

    group: int

    @classmethod
    def find(cls, values: Numbers) -> Self | None:
        lengths, match = range(min(LONGEST_GROUP, len(values) // 4), 1, -1), _match(values)
        return next((cls(size) for size in lengths if never_repeats(values, size, match)), None)

    def sentence(self) -> str:
        return (
            f"No group of {self.group} values holds the same one twice, as when they are shuffled "
            "or drawn without replacement."
        )


def never_repeats(values: Numbers, length: int, match: float | None = None) -> bool:
    """Whether no group repeats a value, though two values are equal with probability `match`."""
    rows = values[: len(values) // length * length].reshape(-1, length)
    pairs = len(rows) * length * (length - 1) / 2
    if pairs * (_match(values) if match is None else match) < LEAST_MISSING:
        return False
    return all(np.diff(np.sort(part, axis=1), axis=1).all() for part in (rows[:16], rows))


def _match(values: Numbers) -> float:
    """Less the commonest value, which may be a stuck one."""
    times = np.sort(np.unique(values, return_counts=True)[1])[:-1]
    return float(times @ (times - 1)) / (len(values) * (len(values) - 1))
