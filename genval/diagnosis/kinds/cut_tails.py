"""No value lies beyond a limit: those that should are dropped, or `clamped` to it."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Self

import numpy as np

from genval.batteries.fit.tails import cut_sentence, tails_beyond
from genval.core.arrays import Floats
from genval.core.text import amount
from genval.diagnosis.fault import Case, Detail, Standing
from genval.diagnosis.sample import BinnedSample


@dataclass(frozen=True)
class Truncated(Detail):
    KIND, TESTS, FINE = "cut-tails", ("cut-tails",), False

    expected: float
    low: float | None = None
    high: float | None = None
    clamped: bool = False

    @classmethod
    def models(cls, sample: BinnedSample) -> Iterator[tuple[Self, Floats, int]]:
        """The claim holds within the sample's range."""
        probs, ends = sample.claimed.probs, sample.values[[0, -1]]
        places = sample.place(ends)
        beyond = [slice(0, places[0]), slice(places[1] + 1, None)]
        for sides in ([0], [1], [0, 1]) if places[0] < places[1] else ():
            cut, clamped = probs.copy(), probs.copy()
            for side in sides:
                clamped[places[side]] += probs[beyond[side]].sum()
                cut[beyond[side]] = clamped[beyond[side]] = 0
            missing = sample.count * (probs - cut).sum()
            low, high = (float(ends[side]) if side in sides else None for side in (0, 1))
            yield cls(missing, low, high), cut, len(sides)
            piles, usual = sample.counts[places[sides]], sample.claimed.expected[places[sides]]
            if np.isin(ends[sides], sample.points).all() and np.all(piles > usual + 3 * usual**0.5):
                yield cls(missing, low, high, clamped=True), clamped, len(sides)

    def sentence(self) -> str:
        if not self.clamped:
            return cut_sentence(self.low, self.high, self.expected)
        return (
            f"The values are clamped: none lies {tails_beyond(self.low, self.high)[1]}, where "
            f"{amount(self.expected)} are expected, and too many lie on the limit."
        )

    def standing(self, case: Case) -> Standing:
        """Missing tails are told with a fit that is at most partly about them."""
        own, fit = super().standing(case), case.open_fit
        beside = fit and not fit.explains and (not fit.tests or self.TESTS[0] in fit.tests)
        return min(own, Standing.FIT) if beside else own
