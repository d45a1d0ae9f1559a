"""The values are sorted: all of them, or each group by itself."""

from dataclasses import dataclass
from itertools import permutations
from typing import Self

import numpy as np

from genval.core.arrays import Numbers
from genval.core.text import count
from genval.diagnosis.fault import Fault, Standing
from genval.diagnosis.kinds.no_replacement import never_repeats


@dataclass(frozen=True)
class Sorted(Fault):
    KIND, STANDING = "sorted", Standing.PATTERN

    group: int | None = None
    distinct: bool | None = None
    mean_gap: float | None = None  # given if they rise at a steady rate, by uneven steps
    breaks: int | None = None  # the steps that go the other way, if a few do

    @classmethod
    def find(cls, values: Numbers, cyclic: bool) -> Self | None:
        """In a cycle, groups are no news."""
        if not (np.any(values[1:] > values[:-1]) and np.any(values[1:] < values[:-1])):
            # Random order would have to put all but the commonest value in just these places.
            others = len(values) - np.unique(values, return_counts=True)[1].max()
            floats = values.astype(np.float64)
            gaps, straight = np.diff(floats), np.corrcoef(floats, np.arange(len(floats)))[0, 1]
            times = straight > 0.99 and 0.05 < gaps.std() / gaps.mean() < 2
            return cls(mean_gap=float(gaps.mean()) if times else None) if others >= 10 else None
        if cyclic:
            return None
        if (length := group_length(values)) < 2:
            few, many = sorted(
                int(np.sum(a < b)) for a, b in permutations([values[1:], values[:-1]])
            )
            # A smooth curve has few turns too, but it rises as often as it falls.
            return cls(breaks=few) if many > max(100, 20 * few) else None
        return cls(length, never_repeats(values, length))

    def sentence(self) -> str:
        if self.mean_gap:
            return (
                f"The values are sorted, and look like event times, {self.mean_gap:.3g} apart on "
                "average. To test the gaps, give their differences (numpy.diff) instead, with "
                "their distribution: expon for a Poisson process."
            )
        if self.breaks:
            return (
                f"The values are sorted, but for {count(self.breaks, 'step')} the other way, as "
                "when they are sorted as text or in batches."
            )
        if self.group is None:
            return "The values are sorted."
        unique = " and holds no value twice" * bool(self.distinct)
        return f"Each group of {self.group:,} values is sorted{unique}."


def group_length(values: Numbers) -> int:
    """The length of the groups within which the values never fall, or never rise; else 1."""
    for turned in (values[1:] < values[:-1], values[1:] > values[:-1]):
        turns = np.flatnonzero(turned) + 1
        if len(turns) >= 30 and (length := int(np.gcd.reduce(turns))) > 1:
            return length
    return 1
