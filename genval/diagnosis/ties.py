"""How two streams are tied, checked on their own values."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property, partial
from typing import Any

import numpy as np
from scipy import special

from genval.batteries.streams.bits import differing_bits, words_of
from genval.batteries.streams.dependence import tails_of
from genval.batteries.streams.held import LEAST_LENGTH, HeldStream, StreamSet, SuspectPair
from genval.core.arrays import Numbers, centred_ranks, correlation
from genval.core.text import amount, count, rough, sentence, value_text
from genval.diagnosis.memory import EXAMINED, autocorrelation_time, level_and_spread

CLEAR = 4.0  # standard errors
ORDERED = 2**16  # values checked for a monotone relation
FEW_LEVELS = 16
_SEED = "as when two generators get one seed, or a process is forked with its generator"
_STRETCH = "as when both take stretches of one sequence that overlap"


@dataclass(frozen=True)
class Tie:
    """Value i of the `first` stream is tied to value i + `offset` of the `second`."""

    kind: str
    first: int
    second: int
    offset: int
    figures: dict[str, Any]
    text: str


@dataclass
class StreamPair:
    """The values of two suspected streams, side by side at their offset."""

    held: StreamSet
    suspect: SuspectPair

    @cached_property
    def values(self) -> tuple[Numbers, Numbers]:
        """As many as are held."""
        first, second = (self.held.streams[place].head for place in self.suspect[1:3])
        offset = self.suspect.offset
        first, second = first[max(0, -offset) :], second[max(0, offset) :]
        return first[: len(second)], second[: len(first)]

    def tie(self, test: str) -> Tie | None:
        """The plainest that the values bear out, of those that this test can notice."""
        if test == "stream-steps":
            return self._steps()
        if self.suspect.span and not self.suspect.turns:
            return self._copies()
        named = any(self.held.streams[place].labels for place in self.suspect[1:3])
        if named and max(len(np.unique(values)) for values in self.values) > 2:
            return self._region()  # their order is arbitrary
        checks: list[Callable[[], Tie | None]] = [self._monotone]
        if named:
            checks.append(self._region)
        elif not self.suspect.span:
            checks += [
                partial(self._correlation, True),
                self._region,
                self._correlation,
                self._bits,
            ]
        return next(filter(None, (check() for check in checks)), None)

    def inflation(self) -> float:
        """How many times more the scores of the pair vary, if each stream has a memory."""
        times = [
            max(map(autocorrelation_time, level_and_spread(values[:EXAMINED])))
            for values in self.values
        ]
        return max(1.0, min(times))

    @property
    def _who(self) -> str:
        return self.held.named(*self.suspect[1:3])

    @property
    def _apart(self) -> str:
        return f", {count(abs(self.suspect.offset), 'step')} apart" * bool(self.suspect.offset)

    def _made(self, kind: str, text: str, **figures: Any) -> Tie:
        return Tie(kind, *self.suspect[1:4], figures, sentence(text))

    def _copies(self) -> Tie:
        (x, y), offset = self.values, self.suspect.offset
        same = x == y if x.dtype == y.dtype else x.astype(np.float64) == y.astype(np.float64)
        first, second = (self.held.streams[place] for place in self.suspect[1:3])
        shared = min(first.samples, second.samples - offset) - max(0, -offset)
        start, end = self.suspect.span or (0, 0)
        whole = len(x) and same.all() and (len(x) == shared or end - start > 0.9 * shared)
        if whole or (not len(x) and end - start > 0.9 * shared):
            cause = _STRETCH if offset else _SEED
            text = f"{self._who} give the same values{self._apart}, {cause}"
            return self._made("copies", text, count=shared)
        if len(x) == shared:
            text = f"{self._who} give the same value in {same.sum():,} of {shared:,} places"
            return self._made("copies", text + self._apart, count=int(same.sum()))
        where = f"near value {start + 1:,} of {self.held.named(self.suspect.first)}"
        return self._made("copies", f"{self._who} share a stretch of values{self._apart}, {where}")

    def _monotone(self) -> Tie | None:
        x, y = (values[:ORDERED] for values in self.values)
        span, unseen = self.suspect.span, len(x) < LEAST_LENGTH
        if not unseen and not span and np.array_equal(x, y):
            return self._copies()
        ways = [False, True] if not unseen and np.ptp(x) and np.ptp(y) else []
        mirrored = next((way for way in ways if _is_monotone(x, y, way)), None)
        if mirrored is None:
            text = f"{self._who} turn up and down at the same steps for a stretch{self._apart}"
            return self._made("shared-uniform", text) if span else None
        figures: dict[str, Any] = {"mirrored": mirrored}
        if max(len(np.unique(x)), len(np.unique(y))) == 2:
            counts, said = self._decisions(mirrored)
            cause = f"One random number seems to decide both{self._apart}"
            return self._made("shared-uniform", f"{said}. {cause}", **figures, **counts)
        fine = min(len(np.unique(x)), len(np.unique(y))) > FEW_LEVELS
        antithetic = ", as when one uses U and the other 1 - U (antithetic draws)" * fine
        text = (
            f"{self._who} mirror each other{self._apart}: one falls as the other rises, so both "
            f"are functions of one random number{antithetic}"
            if mirrored
            else f"{self._who} rise and fall together{self._apart}: both are increasing functions "
            "of one random number, as when one seed feeds two samplers"
        )
        return self._made("shared-uniform", text, **figures)

    def _decisions(self, mirrored: bool) -> tuple[dict[str, Any], str]:
        """For two streams of two values each: the outcome of one that settles the other."""
        sides = list(zip(self.suspect[1:3], self.values, strict=True))
        if np.mean(sides[0][1] == sides[0][1].max()) > np.mean(sides[1][1] == sides[1][1].max()):
            sides.reverse()
        (cause, x), (effect, y) = sides
        given, then = x.max(), y.min() if mirrored else y.max()
        if np.any(y[x == given] != then):
            given, then = x.min(), y.max() if mirrored else y.min()
        rows, hits = int(np.sum(x == given)), int(np.sum((x == given) & (y == then)))
        share, other = float(np.mean(y == then)), self.held.named(effect)
        said, follows = self.held.streams[cause].spell(given), self.held.streams[effect].spell(then)
        result = f"so is {other}" if said == follows else f"{other} is {follows}"
        text = (
            f"whenever {self.held.named(cause)} is {said}, {result} "
            f"({hits:,} of {rows:,}; {rough(100 * share)}% expected)"
        )
        return {"count": hits, "among": rows, "expected": share * rows}, text

    def _correlation(self, chief: bool = False) -> Tie | None:
        """It is `chief` if it accounts for much of what the test saw."""
        value = correlation(*map(centred_ranks, self.values))
        score, seen = abs(value) * math.sqrt(len(self.values[0])), self.suspect.p_value + 1e-300
        if score < CLEAR or (chief and score**2 < -math.log(seen) / 2):
            return None
        text = f"{self._who} have rank correlation {value:.2g}{self._apart}"
        return self._made("correlation", text, value=value, lag=self.suspect.offset)

    def _region(self) -> Tie | None:
        """The range of one, and that of the other, that come together most out of proportion."""
        x, y = (values[:EXAMINED] for values in self.values)
        (first, in_first), (second, in_second) = (
            _ranges(values, self.held.streams[place])
            for values, place in zip((x, y), self.suspect[1:3], strict=True)
        )
        both = (in_first @ in_second.T).astype(np.float64)
        sizes = in_first.sum(axis=1, dtype=np.float64)
        expected = np.outer(sizes, in_second.mean(axis=1, dtype=np.float64))
        deviance = 2 * (special.rel_entr(both, expected) - both + expected)
        a, b = np.unravel_index(np.argmax(deviance), deviance.shape)
        if not deviance[a, b] > CLEAR**2:
            return None
        one, other = (self.held.named(place) for place in self.suspect[1:3])
        text = (
            f"{self._who} are dependent{self._apart}. Where {one} is {first[a]}, {other} is "
            f"{second[b]} in {both[a, b]:,.0f} of {sizes[a]:,.0f} places, against "
            f"{amount(float(expected[a, b]))} expected"
        )
        figures = {
            "count": int(both[a, b]),
            "among": int(sizes[a]),
            "expected": expected[a, b].item(),
        }
        return self._made("dependence", text, **figures)

    def _bits(self) -> Tie | None:
        first, second = map(words_of, self.values)
        if first is None or second is None:
            return None
        seen, expected, error = (float(x[0, 1]) for x in differing_bits(np.array([first, second])))
        if abs(seen - expected) < CLEAR * error:
            return None
        digits = max(1, 1 - math.floor(math.log10(abs(seen - expected))))
        text = (
            f"the bits of {self._who} are related: their values differ in {seen:.{digits}f} bits "
            f"on average, against {expected:.{digits}f} expected, as when two generators start "
            "from related states"
        )
        return self._made("related-bits", text, observed=seen, expected=expected)

    def _steps(self) -> Tie | None:
        first = self.suspect.first
        a, b, c = self.held.centred[first : first + 3, : self.held.lengths[first : first + 3].min()]
        # Streams that are nearly equal are nearly in step too.
        if np.cos(2 * np.pi * (a - 2 * b + c)).mean() < 0.6 or correlation(a, b) > 0.85:
            return None
        text = (
            f"{self.held.named(first, first + 1, first + 2)} move in step: as uniforms, their "
            "values lie equally far apart modulo 1, as when a linear generator gets "
            "seeds in equal steps"
        )
        return self._made("equal-steps", text)


def _is_monotone(x: Numbers, y: Numbers, falling: bool) -> bool:
    ranks = -centred_ranks(y) if falling else centred_ranks(y)
    return bool(np.all(np.diff(ranks[np.lexsort((ranks, x))]) >= 0))


def _ranges(values: Numbers, stream: HeldStream) -> tuple[list[str], Numbers]:
    """Its values if they are few, or else its eighths and tails: in words, and as rows of marks."""
    levels = np.unique(values)
    if stream.labels:
        common = levels[np.argsort(-np.bincount(values)[levels])[: 4 * FEW_LEVELS]]
        return [*map(stream.spell, common)], np.equal.outer(common, values).astype(np.float32)
    if len(levels) > FEW_LEVELS:
        levels = np.unique(np.quantile(values, np.arange(1, 9) / 8, method="lower"))
    cells = np.searchsorted(levels, values)
    marks = [cells == cell for cell in range(len(levels))] + list(tails_of(values))
    ends = [(value_text(values[own].min()), value_text(values[own].max())) for own in marks]
    words = [low if low == high else f"from {low} to {high}" for low, high in ends]
    return words, np.array(marks, dtype=np.float32)
