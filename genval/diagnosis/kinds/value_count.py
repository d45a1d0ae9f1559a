"""One value is too common or too rare, or two are."""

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
    other: float | None = None
    other_observed: int | None = None
    other_expected: float | None = None

    @classmethod
    def models(cls, sample: BinnedSample) -> Iterator[tuple[Self, Floats, int]]:
        """The other values keep their proportions."""
        claimed, places = sample.claimed, sample.place(sample.points)
        if not len(places) or np.count_nonzero(claimed.probs) < 3:
            return
        worst = np.argsort(-cell_deviances(sample.counts, claimed.expected)[places])[:3].tolist()
        pairs = [sorted(worst[:2])] * (len(worst) > 1 and int(np.count_nonzero(claimed.probs)) > 6)
        for chosen in [*([one] for one in worst), *pairs]:
            cells, probs = places[chosen], claimed.probs.copy()
            seen, expected = sample.counts[cells], sample.count * probs[cells]
            probs[cells] = 0
            probs *= (1 - seen.sum() / sample.count) / max(probs.sum(), 1e-300)
            probs[cells] = seen / sample.count
            each = zip(
                sample.points[chosen].tolist(), seen.tolist(), expected.tolist(), strict=True
            )
            # Two cells that are free to take any count fit too many other faults as well.
            yield cls(*(x for figures in each for x in figures)), probs, 3 * len(chosen) - 2

    def sentence(self) -> str:
        told = [
            f"{value_text(value or 0)} occurs {seen:,} times against "
            f"{amount(round(expected, 6))} expected, which is too "
            f"{'many' if seen > expected else 'few'}"
            for value, seen, expected in (
                (self.value, self.observed, self.expected),
                (self.other, self.other_observed, self.other_expected),
            )
            if seen is not None and expected is not None
        ]
        return f"The value {'; and '.join(told)}. The other values are in proportion."
