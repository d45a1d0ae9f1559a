"""Samplers by inversion: of a table, of an endless list of probabilities, or of any CDF."""

import math
from collections.abc import Callable, Mapping
from typing import Any

import numpy as np

from genval.core.arrays import Floats, Numbers
from genval.core.errors import GenvalError
from genval.core.source import LARGEST_UNIFORM
from genval.core.spec import as_integer, as_real
from genval.distributions import Distribution, as_distribution
from genval.distributions.base import as_floats
from genval.distributions.summed import DENSE, REACH, SummedMass
from genval.distributions.tables import SUM_TOLERANCE, TableDistribution, listed
from genval.samplers.base import Formula, Sampler
from genval.samplers.functions import PROBES, PointFunction
from genval.samplers.parameters import function_from, is_function, spell, spell_call, switch
from genval.samplers.quantiles import Quantiles
from genval.samplers.uniforms import DOUBLE_LEVELS

NEGLIGIBLE = 2.0**-60  # far below the gap between two uniforms
SLOW_DIST_COUNT = 2**14


def discrete(values: Any = None, probs: Any = None, pmf: Any = None, start: Any = 0) -> Sampler:
    """The first value whose cumulative probability reaches U.

    Give `values` with `probs` (equal if left out), a mapping from value to probability, or a
    function `pmf` of the integers from `start` on.
    """
    if pmf is None and is_function(values):
        values, pmf = None, values
    if (values is None) == (pmf is None) or (pmf is not None and probs is not None):
        raise GenvalError(
            "discrete takes a table or a pmf: write discrete(values=[1, 2], probs=[0.3, 0.7]) "
            'or discrete(pmf="my_file.py:name")'
        )
    if pmf is not None:
        first = as_integer(start, "discrete: start")
        name = spell_call("discrete", pmf=pmf, start=first)
        law = _dist_of_pmf(function_from(pmf, "discrete: pmf"), spell(pmf), first)
        return Formula(name, "inversion of a pmf", law, Quantiles(law), pole=True)
    if isinstance(values, Mapping) and probs is None:
        values, probs = list(values), list(values.values())
    values, probs = listed(values, "values"), probs if probs is None else listed(probs, "probs")
    law = TableDistribution(values, probs)
    if law.whole and max(-law.low, law.high) > DOUBLE_LEVELS:
        raise GenvalError("discrete: values beyond 2^53 would be rounded; draw their index instead")
    outcomes = np.array([as_real(value, "each value") for value in values])
    outcomes = outcomes.astype(np.int64) if law.whole else outcomes
    # The values are taken in the order given, which the distribution does not keep.
    positions = TableDistribution(range(len(values)), probs)
    name = spell_call("discrete", values=values, probs=probs)
    return Formula(
        name, "inversion of a table", law, lambda u: outcomes[positions.ppf(u).astype(int)]
    )


def inverse(law: Any, strict: bool = False) -> Sampler:
    """inf {x : F(x) >= U}; with `strict`, inf {x : F(x) > U}.

    `law` is anything that `--dist` takes, a bare CDF with jumps and flat intervals included.
    """
    claimed, strict = as_distribution(law), switch(strict, "inverse: strict")
    quantiles = Quantiles(claimed)

    def strictly(uniforms: Floats) -> Numbers:
        return quantiles(np.minimum(np.nextafter(uniforms, 1), LARGEST_UNIFORM))

    name = spell_call("inverse", law if is_function(law) else claimed.name, strict=strict)
    sampler = Formula(name, "inversion", claimed, strictly if strict else quantiles, pole=True)
    if claimed.costly and claimed.kind != "unknown":
        sampler.default_count = SLOW_DIST_COUNT
    return sampler


class _HeavyTailed(Distribution):
    """A pmf with too much tail to list. Far from its start and its peak it is taken as smooth."""

    kind = "discrete"
    whole = True

    def __init__(self, mass: Callable[[Floats], Floats], name: str, start: int) -> None:
        self.name, self.low = name, float(start)
        grid = start + np.unique(np.floor(np.geomspace(1, REACH, 2**14))) - 1
        peak = float(grid[np.argmax(mass(grid))])
        self._sums = SummedMass(mass, self.low, math.inf, peak, name)

    def cdf(self, x: Any) -> Floats:
        return self._sums.cdf(np.floor(as_floats(x)))

    def sf(self, x: Any) -> Floats:
        return self._sums.sf(np.floor(as_floats(x)))

    def allows(self, x: Any) -> Numbers:
        return super().allows(x) & (np.floor(as_floats(x)) == x)


def _dist_of_pmf(pmf: Callable[..., Any], name: str, start: int) -> Distribution:
    """Terms are listed only until they are spent, since many formulas overflow soon after."""

    def term(k: Any) -> Any:
        # Factorials need ints, but an int power far out would never finish.
        return pmf(int(k) if isinstance(k, float) and k <= start + DENSE else k)

    function = PointFunction(term, name, start + np.arange(float(PROBES))[:, None])

    def mass(points: Floats) -> Floats:
        return _checked(function(points[:, None]), points, name)

    terms, total = np.empty(0), 0.0
    while len(terms) < DENSE:
        points = start + np.arange(float(len(terms)), min(len(terms) * 5 // 4 + 16, DENSE))
        more = function.attempt(points[:, None])[0].astype(np.float64)
        usable = np.logical_and.accumulate(np.isfinite(more) & (more >= 0))
        terms = np.append(terms, more[usable])
        total = math.fsum(terms)
        if total > 1 - SUM_TOLERANCE and (not usable.all() or more.sum() < NEGLIGIBLE):
            break
        if not usable.all():
            mass(points)
    else:
        if terms[DENSE // 2 :].any() or not total:
            return _HeavyTailed(mass, name, start)
    if abs(total - 1) > SUM_TOLERANCE:
        raise GenvalError(
            f"the probabilities of {name} from k = {start} on sum to {total:.6g}, not 1: "
            "correct it, or give its first k as start"
        )
    table = TableDistribution(range(start, start + len(terms)), terms)
    table.name = name
    return table


def _checked(masses: Numbers, points: Floats, name: str) -> Floats:
    for index in np.flatnonzero(~(np.isfinite(masses) & (masses >= 0)))[:1]:
        raise GenvalError(
            f"{name} gives {masses[index]:g} at k = {points[index]:.0f}, which is no probability: "
            "correct it, or give its first k as start"
        )
    return masses.astype(np.float64)
