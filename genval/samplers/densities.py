"""Targets and proposals for rejection: distributions and densities on R^d. Points come one to a
row.
"""

from abc import ABC, abstractmethod
from typing import Any

import numpy as np
from scipy import special

from genval.core.arrays import Floats, Numbers
from genval.core.errors import GenvalError
from genval.core.spec import Call, parse_value, quoted
from genval.core.user_code import is_reference
from genval.distributions import Distribution, as_distribution
from genval.distributions.base import as_floats
from genval.samplers.base import Sampler
from genval.samplers.catalogue import SAMPLERS
from genval.samplers.functions import PointFunction, spell_point
from genval.samplers.parameters import function_from, interval, spell
from genval.samplers.quantiles import Quantiles

MAX_DIMENSION = 64
ROUNDING = 1e-12  # how far below 0 a formula for a density may fall, as sin(pi) does


class Density(ABC):
    """A density on R^d, or a probability mass function."""

    @abstractmethod
    def log(self, points: Numbers) -> Floats:
        """Its logarithm at each point."""


class Drawable(Density):
    """A distribution with a density, one point of which is made from `width` uniforms above 0.

    Attributes:
        margins: The distribution of each coordinate, if they are independent.
    """

    dimension: int
    width: int
    discrete = False
    margins: list[Distribution] | None = None

    @abstractmethod
    def points(self, uniforms: Floats) -> Numbers:
        """The point for each row of uniforms."""


class Product(Drawable):
    """Independent coordinates, each drawn by inversion."""

    def __init__(self, margins: list[Distribution]) -> None:
        self.margins = self._dists = margins
        self.dimension = self.width = len(margins)
        self.discrete = all(law.kind == "discrete" for law in margins)
        self._quantiles = [Quantiles(law) for law in margins]

    def points(self, uniforms: Floats) -> Numbers:
        return np.column_stack([q(u) for q, u in zip(self._quantiles, uniforms.T, strict=True)])

    def log(self, points: Numbers) -> Floats:
        return np.sum([law.logpdf(x) for law, x in zip(self._dists, points.T, strict=True)], axis=0)


class Box(Drawable):
    """The uniform distribution on a box, given as a (low, high) pair for each coordinate."""

    def __init__(self, sides: Any, name: str) -> None:
        sides = sides.tolist() if isinstance(sides, np.ndarray) else sides
        if _is_list(sides) and not any(map(_is_list, sides)):
            sides = [sides]
        if not _is_list(sides) or not all(_is_list(side) and len(side) == 2 for side in sides):
            raise GenvalError(
                f"{name}: the box must have a pair of ends for each coordinate, "
                f"such as [[-1, 1], [0, 2]], not {quoted(spell(sides))}"
            )
        self.dimension = self.width = checked_dimension(len(sides), name)
        self.low, self.high = np.array([interval(low, high, name) for low, high in sides]).T
        self.log_volume = float(np.log(self.high - self.low).sum())
        self.margins = [_Interval(*ends) for ends in zip(self.low, self.high, strict=True)]

    def points(self, uniforms: Floats) -> Floats:
        return np.minimum(self.low + (self.high - self.low) * uniforms, self.high)

    def log(self, points: Numbers) -> Floats:
        within = np.all((points >= self.low) & (points <= self.high), axis=1)
        return np.where(within, -self.log_volume, -np.inf)


class Elliptical(Drawable):
    """SciPy's multivariate normal or t."""

    def __init__(self, frozen: Any) -> None:
        self._frozen = frozen
        self._df = getattr(frozen, "df", None)
        normal = self._df is None
        self._centre = frozen.mean if normal else frozen.loc
        try:
            self._factor = np.linalg.cholesky(frozen.cov if normal else frozen.shape)
        except np.linalg.LinAlgError:
            raise GenvalError(
                "a multivariate distribution with a singular matrix has no density: give it full "
                "rank"
            ) from None
        self.dimension = frozen.dim
        self.width = self.dimension + (not normal)

    def points(self, uniforms: Floats) -> Floats:
        offsets = special.ndtri(uniforms[:, : self.dimension]) @ self._factor.T
        if self._df is not None:
            offsets /= np.sqrt(special.chdtri(self._df, uniforms[:, -1:]) / self._df)
        return self._centre + offsets

    def log(self, points: Numbers) -> Floats:
        return np.reshape(self._frozen.logpdf(points), len(points))


class Curve(Density):
    """A user's function, which need not integrate to 1."""

    def __init__(self, function: Any, role: str, probes: Numbers) -> None:
        callable_ = function_from(getattr(function, "pdf", function), role)
        self.function = PointFunction(callable_, spell(function), probes)
        if self.function.shape:
            raise GenvalError(f"{role} must give one number for each point: fix {spell(function)}")

    def log(self, points: Numbers) -> Floats:
        heights = self.function(points).astype(np.float64)
        for index in np.flatnonzero(~(heights >= -ROUNDING))[:1]:
            raise GenvalError(
                f"{self.function.name} gives {heights[index]:g} at {spell_point(points[index])}, "
                "which no density does: make it 0 outside its support"
            )
        with np.errstate(divide="ignore"):
            return np.log(np.maximum(heights, 0))


class _Interval(Distribution):
    def __init__(self, low: float, high: float) -> None:
        self.low, self.high = float(low), float(high)

    def cdf(self, x: Any) -> Floats:
        return np.clip((as_floats(x) - self.low) / (self.high - self.low), 0, 1)


def as_drawable(law: Any) -> Drawable | None:
    """The distribution in any form that has a known density; None for anything else."""
    if isinstance(law, str):
        if is_reference(law):
            return None
        law = parse_value(law)
    if type(law).__name__ in ("multivariate_normal_frozen", "multivariate_t_frozen"):
        return Elliptical(law)
    if isinstance(law, Sampler):
        law = law.law
    is_dist = isinstance(law, str | Call | dict | list | tuple) or hasattr(law, "cdf")
    if not is_dist or type(law).__module__.startswith("scipy.stats._multivariate"):
        return None
    margins = [_margin(item) for item in (law if _is_list(law) else [law])]
    checked_dimension(len(margins), "accept_reject")
    return Product(margins)


def checked_dimension(dimension: int, name: str) -> int:
    """The number of coordinates, if it is within the limit."""
    if not 1 <= dimension <= MAX_DIMENSION:
        raise GenvalError(f"{name} works in 1 to {MAX_DIMENSION} dimensions, not {dimension}")
    return dimension


def _margin(law: Any) -> Distribution:
    """A distribution in scipy.stats spelling or, failing that, a sampler's."""
    try:
        return as_distribution(law)
    except GenvalError:
        call = Call(law) if isinstance(law, str) else law
        if not (isinstance(call, Call) and call.name in SAMPLERS):
            raise
        return as_distribution(call.apply(SAMPLERS[call.name].factory))


def _is_list(value: Any) -> bool:
    return isinstance(value, list | tuple | np.ndarray)
