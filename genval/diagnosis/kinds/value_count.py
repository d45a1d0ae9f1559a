"""One value is too common or too rare."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Self

import numpy as np

from genval.batteries.deviance import cell_deviances
from genval.core.arrays import Floats
from genval.core.text import amount, value_text
from genval.diagnosis.fault import Detail
from genval.diagnosis.sample import BinnedSample


@dataclass(frozen=True)
class ValueCount(Detail):
    KIND, FINE = "value-count", False
    TESTS = ("value-counts worst", "distinct-values", "chi-square")

    value: float | None
    observed: int
    expected: float

    @classmethod
    def models(cls, sample: BinnedSample) -> Iterator[tuple[Self, Floats, int]]:
        """The other values keep their proportions."""
        claimed, places = sample.claimed, sample.place(sample.points)
        if not len(places) or np.count_nonzero(claimed.probs) < 3:
            return
        for worst in np.argsort(-cell_deviances(sample.counts, claimed.expected)[places])[:3]:
            place, probs = places[worst], claimed.probs.copy()
            seen, expected = int(sample.counts[place]), sample.count * probs[place]
            probs[place] = 0
            probs *= (1 - seen / sample.count) / max(probs.sum(), 1e-300)
            probs[place] = seen / sample.count
            yield cls(float(sample.points[worst]), seen, expected), probs, 1

    def sentence(self) -> str:
        return (
            f"The value {value_text(self.value or 0)} occurs {self.observed:,} times against "
            f"{amount(round(self.expected, 6))} expected, which is too "
            f"{'many' if self.observed > self.expected else 'few'}. "
            "The other values are in proportion."
        )
