"""Faults that move probability between cells: cut or clamped tails, a stuck value, a bad table."""

import itertools
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from genval.batteries.deviance import CellFit, cell_deviances
from genval.batteries.fit.claims import amount, value_text
from genval.core.arrays import Floats
from genval.diagnosis.sample import BinnedSample, Cause

MOST_SWAPPED = 24  # pairs of weights are tried in tables up to this long
_COUNTS = ("value-counts worst", "distinct-values", "chi-square")


@dataclass(frozen=True)
class Mechanism:
    """A fault, its fit, and how many of its parameters were chosen to suit the sample."""

    cause: Cause
    misfit: CellFit
    free: int


def mechanisms(sample: BinnedSample) -> Iterator[Mechanism]:
    """Every fault of this kind that the sample could have."""
    for faults in (_ends, _outliers, _one_value, _table, _mirror):
        for chances, free, cause in faults(sample):
            if chances.sum() > 0:
                yield Mechanism(cause, sample.with_chances(chances / chances.sum()), free)


_Faults = Iterator[tuple[Floats, int, Cause]]


def _ends(sample: BinnedSample) -> _Faults:
    """The claim holds within the sample's range, and what lies beyond is dropped or clamped."""
    chances, ends = sample.claimed.chances, sample.values[[0, -1]]
    places = sample.place(ends)
    beyond = [slice(0, places[0]), slice(places[1] + 1, None)]
    for sides in ([0], [1], [0, 1]) if places[0] < places[1] else ():
        cut, clamped = chances.copy(), chances.copy()
        for side in sides:
            clamped[places[side]] += chances[beyond[side]].sum()
            cut[beyond[side]] = clamped[beyond[side]] = 0
        missing = amount(sample.count * (chances - cut).sum())
        tails, limits = _tails(sides), _beyond(ends, sides)
        sentence = f"The {tails} cut short: no value lies {limits}, where {missing} are expected."
        yield cut, len(sides), Cause(sentence, ("cut-tails",), fitted=True)
        piles, usual = sample.counts[places[sides]], sample.claimed.expected[places[sides]]
        if np.isin(ends[sides], sample.points).all() and np.all(piles > usual + 3 * usual**0.5):
            sentence = (
                f"The values are clamped: none lies {limits}, and the {missing} expected there "
                "are piled on the limit."
            )
            yield clamped, len(sides), Cause(sentence, ("distinct-values", "cut-tails"), True)


def _outliers(sample: BinnedSample) -> _Faults:
    """The claim holds but for an excess of values far out, where its tails have no end."""
    claimed, law = sample.claimed, sample.law
    bottoms, tops = np.append(-np.inf, sample.edges), np.append(sample.edges, np.inf)
    for limits in zip(*sample.tails, strict=True):
        far = [(tops <= limits[0]) & np.isinf(law.low), (bottoms >= limits[1]) & np.isinf(law.high)]
        for sides in ([0], [1], [0, 1]):
            freed = np.any([far[side] for side in sides], axis=0)
            seen, expected = sample.counts[freed].sum(), sample.count * claimed.chances[freed].sum()
            if not 2 * expected < seen < sample.count / 5 or not all(far[s].any() for s in sides):
                continue
            chances = claimed.chances * (sample.count - seen) / (sample.count - expected)
            chances[freed] = sample.counts[freed] / sample.count
            sentence = (
                f"The {_tails(sides)} too heavy: {seen:,} values lie {_beyond(limits, sides)}, "
                f"where {amount(expected)} are expected. The rest fit."
            )
            free = 1 + int(np.count_nonzero(sample.counts[freed])) // 2
            yield chances, free, Cause(sentence, ("tail-weight", "wild-value"), fitted=True)


def _tails(sides: list[int]) -> str:
    return "tails are" if len(sides) == 2 else f"{('lower', 'upper')[sides[0]]} tail is"


def _beyond(limits: Any, sides: list[int]) -> str:
    return " or ".join(f"{('below', 'above')[side]} {value_text(limits[side])}" for side in sides)


def _one_value(sample: BinnedSample) -> _Faults:
    """One value is too common or too rare, and the others keep their proportions."""
    claimed, places = sample.claimed, sample.place(sample.points)
    if not len(places) or np.count_nonzero(claimed.chances) < 3:
        return
    deviances = cell_deviances(sample.counts, claimed.expected)[places]
    for worst in np.argsort(-deviances)[:3]:
        place, chances = places[worst], claimed.chances.copy()
        seen, expected = int(sample.counts[place]), sample.count * chances[place]
        chances[place] = 0
        chances *= (1 - seen / sample.count) / max(chances.sum(), 1e-300)
        chances[place] = seen / sample.count
        sentence = (
            f"The value {value_text(sample.points[worst])} occurs {seen:,} times against "
            f"{amount(round(expected, 6))} expected, which is too "
            f"{'many' if seen > expected else 'few'}. The other values are in proportion."
        )
        yield chances, 1, Cause(sentence, _COUNTS, fitted=True)


def _table(sample: BinnedSample) -> _Faults:
    """The right values with the wrong weights."""
    claimed, places = sample.claimed.chances, sample.place(sample.points)
    values, places = sample.points[claimed[places] > 0], places[claimed[places] > 0]
    weights = claimed[places]
    if not sample.discrete or len(weights) < 3 or weights.sum() < 1 - 1e-9:
        return

    def fault(new: Floats, free: int, sentence: str) -> tuple[Floats, int, Cause]:
        chances = np.zeros(len(claimed))
        chances[places] = new
        return chances, free, Cause(sentence, _COUNTS, fitted=True, slip=True)

    halved = np.concatenate([weights[:1] / 2, weights[1:-1], weights[-1:] / 2])
    if np.ptp(weights) < 1e-12:
        yield fault(
            halved,
            0,
            f"The end values, {value_text(values[0])} and {value_text(values[-1])}, occur half as "
            "often as the others, as when a uniform is rounded to the nearest in place of down.",
        )
        return
    yield fault(np.ones(len(weights)), 0, "The values are equally likely: the weights are ignored.")
    if len(sample.law.atoms()[0]):
        yield fault(weights[::-1], 0, "The values have their probabilities in reverse order.")
    for first, second in itertools.combinations(
        range(len(weights) * (len(weights) <= MOST_SWAPPED)), 2
    ):
        swapped = weights.copy()
        swapped[[first, second]] = weights[[second, first]]
        pair = f"{value_text(values[first])} and {value_text(values[second])}"
        yield fault(swapped, 1, f"The values {pair} have their probabilities swapped.")


def _mirror(sample: BinnedSample) -> _Faults:
    if not sample.discrete:
        chances = np.diff(1 - sample.law.cdf(-sample.edges), prepend=0, append=1)
        sentence = "The sign is wrong: the values fit the claimed distribution when negated."
        yield chances, 0, Cause(sentence, fitted=True, slip=True)
