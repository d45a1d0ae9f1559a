"""A mapped stream's claim and values, in the values' own units."""

import copy
from types import MappingProxyType
from typing import Any

import numpy as np

from genval.core.arrays import Floats, Numbers
from genval.diagnosis.sample import BinnedSample, sample_of
from genval.distributions.base import Distribution, as_floats
from genval.distributions.tables import EqualIntegers
from genval.mapping.base import DrawMapping
from genval.mapping.uniform_integers import IntegerMapping
from genval.mapping.uniform_reals import UnitMapping

FINE_LEVELS = 2**22  # reals on a coarser grid are read as mapped, since their rounding would show


def binned(mapping: DrawMapping, draws: Numbers, inflation: float) -> BinnedSample | None:
    """The draws beside the mapping's claim; None if they are too few, or not of its kind."""
    dist = claimed_dist(mapping)
    assert dist is not None
    if isinstance(inner := getattr(mapping, "inner", mapping), UnitMapping):
        if inner.resolution.levels < FINE_LEVELS:
            spread = copy.deepcopy(inner).map(np.ascontiguousarray(draws), 0).uniforms()
            draws = np.where((draws >= 0) & (draws <= 1), spread, draws)
        return sample_of(draws, dist, None, inflation)
    return sample_of(draws, dist, getattr(mapping, "cells", None), inflation)


def claimed_dist(mapping: Any) -> Distribution | None:
    """The claim in the values' own units, if it is a distribution of single numbers."""
    if isinstance(getattr(mapping, "dist", None), Distribution) and hasattr(mapping, "cells"):
        return mapping.dist
    if isinstance(mapping, IntegerMapping) and not mapping.shift:
        return EqualIntegers(mapping.low, mapping.high)
    return UnitInterval() if isinstance(mapping, UnitMapping) else None


class UnitInterval(Distribution):
    """The default claim, without the cost of importing scipy.stats."""

    name, low, high = "uniform(0, 1)", 0.0, 1.0
    family, parameters = "uniform", MappingProxyType({"loc": 0.0, "scale": 1.0})

    def cdf(self, x: Any) -> Floats:
        return np.clip(as_floats(x), 0, 1)

    def moments(self) -> tuple[float, float]:
        return 0.5, 1 / 12
