"""From the distributions that a user names to the pieces that resimulation works on."""

import re
from collections.abc import Iterable, Mapping
from fractions import Fraction
from typing import Any

import numpy as np

from genval.core.arrays import Floats, Numbers
from genval.core.errors import GenvalError
from genval.core.spec import Call, as_real, looks_like_call, parse_value
from genval.distributions import Distribution, as_distribution, discrete
from genval.distributions.base import as_floats, spell_number
from genval.theory.resimulation.partition import (
    MAX_OUTCOMES,
    Partition,
    exact_number,
    listed,
    partition,
    whole_weights,
)

MAX_STEPS = 256
# An endless discrete distribution keeps this many atoms. A draw from the rest uses its uniform up.
LISTED_ATOMS = 4096
# Less probability than this between two atoms is the rounding of the CDF.
_GAP = 1e-13
_BETWEEN_STEPS = re.compile(r";|\]\s*,\s*\[")


class Censored(Distribution):
    """min(X, upper): the probability of passing `upper` becomes an atom there."""

    def __init__(self, law: Any, upper: Any) -> None:
        self.dist = _dist(law)
        self.high = min(as_real(upper, "the censoring point"), self.dist.high)
        self.low = min(self.dist.low, self.high)
        self.name = f"censored({self.dist.name}, upper={spell_number(self.high)})"
        self.kind = "mixed" if self.dist.kind == "continuous" else self.dist.kind
        self.whole = self.dist.whole and self.high.is_integer()
        self.costly, self.accuracy = self.dist.costly, self.dist.accuracy

    def cdf(self, x: Any) -> Floats:
        return np.where(as_floats(x) < self.high, self.dist.cdf(x), 1.0)

    def sf(self, x: Any) -> Floats:
        return np.where(as_floats(x) < self.high, self.dist.sf(x), 0.0)

    def mass(self, x: Any) -> Floats:
        passing = self.dist.sf(self.high) + self.dist.mass(self.high)
        return np.where(as_floats(x) < self.high, self.dist.mass(x), passing * (x == self.high))

    def ppf(self, u: Any) -> Floats:
        return np.minimum(self.dist.ppf(u), self.high)

    def allows(self, x: Any) -> Numbers:
        return np.where(as_floats(x) < self.high, self.dist.allows(x), x == self.high)

    def atoms(self) -> tuple[Floats, Floats]:
        inner = _atoms(self.dist)
        values = np.append(inner[inner < self.high], self.high)
        return values, self.mass(values)


def as_steps(probs: Any = None, values: Any = None, dist: Any = None) -> list[Partition]:
    """The distribution of each step, from probabilities or from distributions; one of either, or a
    list of them.
    """
    if dist is None and (hasattr(probs, "cdf") or isinstance(probs, Call)):
        probs, dist = None, probs
    if (probs is None) == (dist is None):
        raise GenvalError(
            "give the distribution in one way: as probabilities (--probs 0.2,0.5,0.3), or by "
            "name (--dist)"
        )
    if dist is not None:
        if values is not None:
            raise GenvalError("--values goes with --probs, and --dist has its own: leave it out")
        dist = parse_value(dist) if isinstance(dist, str) and looks_like_call(dist) else dist
        return _within_limits(_from_dist(_dist(each)) for each in _several(dist))
    rows = rows_of(probs, "probabilities")
    names = [None] if values is None else rows_of(values, "values")
    if len(names) not in (1, len(rows)):
        raise GenvalError(
            f"there are {len(rows)} lists of probabilities and {len(names)} of values: "
            "give one list of values, or one for each step"
        )
    return _within_limits(partition(row, names[i % len(names)]) for i, row in enumerate(rows))


def claimed_dist(step: Partition) -> Distribution:
    """The Distribution of a step whose values are numbers."""
    if any(isinstance(value, str) for value in step.values):
        raise GenvalError("a source gives numbers: write its values as numbers, such as [0, 1]")
    return step.dist or discrete(step.values, step.probs)


def _several(items: Any) -> list[Any]:
    return list(items) if isinstance(items, list | tuple) else [items]


def rows_of(items: Any, what: str) -> list[Any]:
    """One list for each step. In text, semicolons part the steps."""
    if isinstance(items, str) and (";" in items or items.lstrip().startswith("[[")):
        return _BETWEEN_STEPS.split(items.strip("[]; "))
    if isinstance(items, Mapping):
        return [items]
    found = listed(items, what)
    nested = "," in found[0] if isinstance(found[0], str) else np.iterable(found[0])
    return found if nested else [found]


def _within_limits(steps: Iterable[Partition]) -> list[Partition]:
    kept: list[Partition] = []
    for step in steps:
        kept.append(step)
        if len(kept) > MAX_STEPS or sum(len(each.weights) for each in kept) > MAX_OUTCOMES:
            raise GenvalError(
                f"the steps pass the limit of {MAX_STEPS} distributions, or of {MAX_OUTCOMES:,} "
                "outcomes in all: list fewer, as they are used over again in turn"
            )
    if not kept:
        raise GenvalError("the list of distributions is empty: give at least one")
    return kept


def _dist(dist: Any) -> Distribution:
    dist = parse_value(dist) if isinstance(dist, str) and looks_like_call(dist) else dist
    if isinstance(dist, Call) and dist.name == "censored":
        return dist.apply(Censored)
    law = as_distribution(dist)
    if law.kind == "unknown":
        raise GenvalError(
            f"{law.name} is a bare CDF, which does not say where its atoms are: write the "
            "distribution with mixed(...) or discrete(...)"
        )
    return law


def _atoms(law: Distribution) -> Floats:
    values = law.atoms()[0]
    if law.kind != "discrete" or not law.whole or (len(values) and not hasattr(law, "parts")):
        parts = [_atoms(part) for part in getattr(law, "parts", [])]
        return np.unique(np.concatenate([values, *parts]))
    if law.high - law.low < MAX_OUTCOMES:
        return np.arange(law.low, law.high + 1)
    first = max(law.low, float(law.ppf(0.5)) - LISTED_ATOMS // 2)
    central = np.arange(first, min(first + LISTED_ATOMS, law.high + 1))
    if law.mass(central).sum() < 0.5:
        raise GenvalError(
            f"{law.name} passes the limit of {MAX_OUTCOMES:,} outcomes, and is too spread out for "
            f"its middle {LISTED_ATOMS:,} to stand for it: use a narrower distribution"
        )
    return central


def _from_dist(law: Distribution) -> Partition:
    """A piece for each atom, and a continuous interval for what lies between them."""
    atoms = _atoms(law)
    masses = law.mass(atoms)
    atoms, masses = atoms[masses > 1e-30], masses[masses > 1e-30]
    reached = np.append(0.0, law.cdf(atoms))
    gaps = np.append(reached[1:] - masses, 1.0) - reached
    values: list[Any] = []
    widths: list[Fraction] = []
    for atom, mass, gap in zip([*atoms.tolist(), None], [*masses, 0.0], gaps, strict=True):
        if gap > max(_GAP, 4 * law.accuracy):
            values.append(None)
            widths.append(exact_number(float(gap), "a probability"))
        if atom is not None:
            values.append(int(atom) if law.whole and abs(atom) < 2**63 else atom)
            widths.append(exact_number(float(mass), "a probability"))
    weights = whole_weights(widths)
    return Partition(law.name, weights, np.arange(len(weights)), tuple(values), law)
