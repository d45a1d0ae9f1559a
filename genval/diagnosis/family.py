"""The claimed distribution with other parameters."""

import math
from typing import Any

import numpy as np
from scipy import special

from genval.core.arrays import Floats
from genval.diagnosis.sample import BinnedSample
from genval.distributions.base import quietly, spell_number

Parameters = dict[str, float]


class ParametricFamily:
    """Any claim can be shifted and scaled. One of SciPy's can have its shapes changed too.

    Attributes:
        name: As in scipy.stats; empty for any other claim.
        claimed: The shapes by name, then `loc` and `scale`.
        shapes: The names of the shapes that can be fitted.
    """

    def __init__(self, sample: BinnedSample) -> None:
        self.sample, self.name = sample, ""
        dist, (lower, median, upper) = sample.dist, sample.quartiles
        mean, variance = sample.moments
        anchors = (dist.low, dist.high, mean, median)
        self.claimed: Parameters = {
            "loc": 0.0 if sample.discrete else float(next(filter(math.isfinite, anchors))),
            "scale": math.sqrt(variance) if 0 < variance < math.inf else float(upper - lower) or 1,
        }
        self.shapes: list[str] = []
        self._scipy: Any = None
        if dist.family:
            self._take_family()
        self._cdf = self._tabulated() if dist.costly and not sample.discrete else dist.cdf

    def changed(self, changes: Parameters) -> Parameters:
        """All the parameters. A `factor` multiplies the values, as a change of units does."""
        new = self.claimed | changes
        factor = new.pop("factor", 1.0)
        return new | {"loc": new["loc"] * factor, "scale": new["scale"] * factor}

    def arguments(self, changes: Parameters) -> Parameters:
        """The same, as SciPy takes them: a discrete family has no scale."""
        new = self.changed(changes)
        return {k: x for k, x in new.items() if k != "scale" or not self.sample.discrete}

    def cdf(self, changes: Parameters, x: Floats) -> Floats:
        """The CDF with some parameters changed. It is NaN if they are out of range."""
        new, old = self.changed(changes), self.claimed
        if not new["scale"] > 0:
            return np.full(len(x), np.nan)
        if not changes.keys() & self.shapes:
            if new["scale"] == old["scale"]:
                return self._cdf(x - (new["loc"] - old["loc"]))
            return self._cdf(old["loc"] + (x - new["loc"]) * (old["scale"] / new["scale"]))
        return quietly(lambda: self._scipy.cdf(x, **self.arguments(changes)))

    def spell(self, changes: Parameters) -> str:
        """The call that `--dist` would take; empty if the claim has no such name."""
        new = self.changed(changes)
        loc, scale = new.pop("loc"), new.pop("scale")
        if self.name == "randint":
            new, loc = {end: value + loc for end, value in new.items()}, 0
        words = [spell_number(value) for value in new.values()]
        if not new and (loc or self.name in ("norm", "uniform")):
            words = [spell_number(loc), spell_number(scale)]
        else:
            words += [f"loc={spell_number(loc)}"] * (loc != 0)
            words += [f"scale={spell_number(scale)}"] * (scale != 1)
        return f"{self.name}({', '.join(words)})" if self.name else ""

    def _take_family(self) -> None:
        from scipy import stats

        from genval.distributions.scipy_families import SLOW

        dist = self.sample.dist
        self.name, self._scipy = dist.family, getattr(stats, dist.family)
        self.claimed = {name: float(value) for name, value in dist.parameters.items()}
        # SciPy's generic CDFs integrate or sum, which is too slow to search with.
        if self.name not in SLOW and "_cdf" in vars(type(self._scipy)):
            self.shapes = [name for name in self.claimed if name not in ("loc", "scale")]

    def _tabulated(self) -> Any:
        """A slow CDF, interpolated in its normal scores between a few hundred points."""
        from scipy.interpolate import PchipInterpolator

        dist, (lower, median, upper) = self.sample.dist, self.sample.quartiles
        spread = upper - lower or 1.0
        near = np.geomspace(1e-9, 1, 60) * spread
        grid = median + spread * np.sinh(np.linspace(-1, 1, 241) ** 3 * 8 + np.linspace(-2, 2, 241))
        grid = np.unique([*grid, *(dist.low + near), *(dist.high - near)])
        grid = grid[(grid > dist.low) & (grid < dist.high)]
        scores = special.ndtri(np.clip(np.nan_to_num(dist.cdf(grid)), 1e-12, 1 - 1e-12))
        curve = PchipInterpolator(grid, np.maximum.accumulate(scores))
        return lambda x: special.ndtr(curve(np.clip(x, grid[0], grid[-1])))
