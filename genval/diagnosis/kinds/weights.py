"""The right values with the wrong probabilities, by a known mistake."""

import itertools
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Self

import numpy as np

from genval.core.arrays import Floats
from genval.core.text import value_text
from genval.diagnosis.fault import Fault
from genval.diagnosis.kinds.value_count import ValueCount
from genval.diagnosis.sample import BinnedSample

MOST_SWAPPED = 24  # pairs of weights are tried in tables up to this long
_SENTENCES = {
    "rounded": "The end values, {} and {}, occur half as often as the others, as when a uniform is "
    "rounded to the nearest in place of down.",
    "ignored": "The values are equally likely: the weights are ignored.",
    "reversed": "The values have their probabilities in reverse order.",
    "swapped": "The values {} and {} have their probabilities swapped.",
}


@dataclass(frozen=True)
class WrongWeights(Fault):
    KIND, TESTS = "weights", ValueCount.TESTS

    mistake: str
    values: list[float] | None = None

    @classmethod
    def models(cls, sample: BinnedSample) -> Iterator[tuple[Self, Floats, int]]:
        claimed, places = sample.claimed.probs, sample.place(sample.points)
        values, places = sample.points[claimed[places] > 0], places[claimed[places] > 0]
        weights = claimed[places]
        if not sample.discrete or len(weights) < 3 or weights.sum() < 1 - 1e-9:
            return

        def spread(new: Floats) -> Floats:
            return np.bincount(places, new, len(claimed)).astype(np.float64)

        if np.ptp(weights) < 1e-12:
            halved = np.concatenate([weights[:1] / 2, weights[1:-1], weights[-1:] / 2])
            yield cls("rounded", values[[0, -1]].tolist()), spread(halved), 0
            return
        yield cls("ignored"), spread(np.ones(len(weights))), 0
        if len(sample.dist.atoms()[0]):
            yield cls("reversed"), spread(weights[::-1]), 0
        for i, j in itertools.combinations(range(len(weights) * (len(weights) <= MOST_SWAPPED)), 2):
            swapped = weights.copy()
            swapped[[i, j]] = weights[[j, i]]
            yield cls("swapped", values[[i, j]].tolist()), spread(swapped), 1

    def sentence(self) -> str:
        return _SENTENCES[self.mistake].format(*map(value_text, self.values or ()))
