"""Distributions that are written out: a table of values, equally likely integers, a mixture."""

import math
from collections.abc import Sequence
from fractions import Fraction
from itertools import accumulate
from typing import Any

import numpy as np

from genval.core.arrays import Floats, Numbers
from genval.core.errors import GenvalError
from genval.core.spec import as_real, quoted
from genval.distributions.base import Distribution, as_floats, spell_number

SUM_TOLERANCE = 1e-6
_SPELLED = 8


class TableDistribution(Distribution):
    """Finitely many values, each with its probability."""

    kind = "discrete"
    accuracy = 0.0

    def __init__(self, values: Any, probs: Any) -> None:
        points = np.array([as_real(value, "each value") for value in listed(values, "values")])
        weights = checked_probabilities(probs, len(points), "values")
        if not np.all(np.isfinite(points)):
            raise GenvalError("a table's values must be finite: remove the infinite one")
        self.name = f"discrete(values={_spell(points)}, probs={_spell(weights)})"
        self.values, owner = np.unique(points[weights > 0], return_inverse=True)
        self.probs = as_floats(np.bincount(owner, weights[weights > 0]))
        self.low, self.high = float(self.values[0]), float(self.values[-1])
        self.whole = bool(np.all(self.values == np.rint(self.values)))
        self._up_to = np.append(0.0, _running_shares(self.probs))
        self._beyond = np.append(_running_shares(self.probs[::-1])[::-1], 0.0)

    def cdf(self, x: Any) -> Floats:
        return self._up_to[np.searchsorted(self.values, as_floats(x), side="right")]

    def sf(self, x: Any) -> Floats:
        return self._beyond[np.searchsorted(self.values, as_floats(x), side="right")]

    def mass(self, x: Any) -> Floats:
        index = np.minimum(np.searchsorted(self.values, as_floats(x)), len(self.values) - 1)
        return np.where(self.values[index] == x, self.probs[index], 0.0)

    def ppf(self, u: Any) -> Floats:
        return self.values[np.searchsorted(self._up_to[1:-1], as_floats(u))]

    def allows(self, x: Any) -> Numbers:
        return self.mass(x) > 0

    def atoms(self) -> tuple[Floats, Floats]:
        return self.values, self.probs

    def moments(self) -> tuple[float, float]:
        mean = float(self.probs @ self.values)
        return mean, float(self.probs @ (self.values - mean) ** 2)


class EqualIntegers(Distribution):
    """The integers from `first` to `last`, equally likely. The ends are exact at any size."""

    kind = "discrete"
    whole = True

    def __init__(self, first: int, last: int) -> None:
        self.name, self.family = f"randint({first}, {last + 1})", "randint"
        self.parameters = {"low": first, "high": last + 1, "loc": 0, "scale": 1}
        if last < first:
            raise GenvalError(f"{self.name} has no values: the second number must be the greater")
        self.first, self.last, self.count = first, last, last - first + 1
        self.low, self.high = float(first), float(last)

    def cdf(self, x: Any) -> Floats:
        return np.clip((np.floor(as_floats(x)) - self.low + 1) / float(self.count), 0, 1)

    def sf(self, x: Any) -> Floats:
        return np.clip((self.high - np.floor(as_floats(x))) / float(self.count), 0, 1)

    def mass(self, x: Any) -> Floats:
        return self.allows(x) / float(self.count)

    def allows(self, x: Any) -> Numbers:
        return super().allows(x) & (np.floor(as_floats(x)) == x)

    def moments(self) -> tuple[float, float]:
        return (self.first + self.last) / 2, (self.count**2 - 1) / 12


class Mixture(Distribution):
    """Each of `parts` with its probability."""

    def __init__(self, parts: Sequence[Distribution], probs: Any) -> None:
        weights = checked_probabilities(probs, len(parts), "parts")
        names = [spell_number(p.low) if p.low == p.high else p.name for p in parts]
        self.name = f"mixed(parts=[{', '.join(names)}], probs={_spell(weights)})"
        self.parts = [part for part, weight in zip(parts, weights, strict=True) if weight > 0]
        self.probs = weights[weights > 0]
        kinds = {part.kind for part in self.parts}
        self.kind = "unknown" if "unknown" in kinds else "mixed" if len(kinds) > 1 else kinds.pop()
        self.low = min(part.low for part in self.parts)
        self.high = max(part.high for part in self.parts)
        self.whole = all(part.whole for part in self.parts)
        self.costly = any(part.costly for part in self.parts)
        self.accuracy = max(part.accuracy for part in self.parts)

    def cdf(self, x: Any) -> Floats:
        return np.where(as_floats(x) >= self.high, 1.0, self._average("cdf", x))

    def sf(self, x: Any) -> Floats:
        return self._average("sf", x)

    def mass(self, x: Any) -> Floats:
        return self._average("mass", x)

    def allows(self, x: Any) -> Numbers:
        return np.any([part.allows(x) for part in self.parts], axis=0)

    def atoms(self) -> tuple[Floats, Floats]:
        values = np.unique(np.concatenate([part.atoms()[0] for part in self.parts]))
        return values, self.mass(values)

    def rounded_cdf(self, x: Floats) -> tuple[Floats, Floats]:
        below, up_to = np.tensordot(self.probs, [part.rounded_cdf(x) for part in self.parts], 1)
        return below, up_to

    def moments(self) -> tuple[float, float]:
        means, variances = np.array([part.moments() for part in self.parts]).T
        mean = float(self.probs @ means)
        return mean, float(self.probs @ (variances + (means - mean) ** 2))

    def _average(self, method: str, x: Any) -> Floats:
        terms = zip(self.parts, self.probs, strict=True)
        return np.minimum(sum(weight * getattr(part, method)(x) for part, weight in terms), 1.0)


def listed(items: Any, name: str) -> list[Any]:
    """The items of a non-empty sequence."""
    if isinstance(items, str) or not np.iterable(items) or not (found := list(items)):
        raise GenvalError(f"{name} must be a list such as [1, 2, 3], not {quoted(items)}")
    return found


def checked_probabilities(probs: Any, count: int, owners: str) -> Floats:
    """One probability for each of `count` things; equal ones if `probs` is None."""
    if probs is None:
        return np.full(count, 1 / count)
    weights = np.array([as_real(item, "each probability") for item in listed(probs, "probs")])
    if len(weights) != count:
        raise GenvalError(
            f"there are {count} {owners} and {len(weights)} probs: give one probability for each"
        )
    if weights.min() < 0:
        raise GenvalError(f"a probability is {weights.min():g}: none may be negative")
    total = math.fsum(weights)
    if abs(total - 1) > SUM_TOLERANCE:
        raise GenvalError(
            f"the probabilities sum to {total:.10g}, not 1: correct them, "
            "or write exact fractions such as 1/3"
        )
    return weights / total


def _running_shares(probs: Floats) -> Floats:
    """Cumulative sums that end at 1; in a short table each is rounded only once."""
    if len(probs) > 4096:
        running = np.cumsum(probs)
        return running / running[-1]
    # The shortest decimal, so that 0.25 + 0.1 reaches 0.35 as the user meant it to.
    exact = list(accumulate(Fraction(repr(prob)) for prob in probs.tolist()))
    return np.array([float(total / exact[-1]) for total in exact])


def _spell(numbers: Floats) -> str:
    shown = [spell_number(number) for number in numbers[:_SPELLED]]
    return f"[{', '.join(shown)}{', ...' if len(numbers) > _SPELLED else ''}]"
