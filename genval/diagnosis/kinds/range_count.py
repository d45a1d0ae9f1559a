"""One range holds too many or too few of the values."""

import math
from dataclasses import dataclass
from typing import Self

import numpy as np

from genval.core.text import amount, value_text
from genval.diagnosis.fault import Fault
from genval.diagnosis.sample import BinnedSample


@dataclass(frozen=True)
class RangeCount(Fault):
    """The range is above `low` and up to `high`. If it holds one `value`, that is given."""

    KIND = "range-count"

    low: float | None
    high: float | None
    value: float | None
    observed: int
    expected: float

    @classmethod
    def find(cls, sample: BinnedSample) -> Self:
        """The least likely."""
        cells = sample.claimed.worst_range[0]
        ends = np.array([-np.inf, *sample.edges, np.inf])[[cells.start, cells.stop]]
        inside = sample.points[(sample.points > ends[0]) & (sample.points <= ends[1])]
        low, high = (float(end) if math.isfinite(end) else None for end in ends)
        value = float(inside[0]) if cells.stop - cells.start == 1 == len(inside) else None
        expected = sample.count * sample.claimed.probs[cells].sum()
        return cls(low, high, value, int(sample.counts[cells].sum()), expected)

    def sentence(self) -> str:
        limits = (("above", self.low), ("up to", self.high))
        where = "lie " + " and ".join(
            f"{way} {value_text(x)}" for way, x in limits if x is not None
        )
        if self.value is not None:
            where = f"equal {value_text(self.value)}"
        return (
            f"Too {'many' if self.observed > self.expected else 'few'} values {where}: "
            f"{self.observed:,}, against {amount(round(self.expected, 6))} expected."
        )
