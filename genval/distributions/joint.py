"""Distributions whose draw is a whole row: a shuffle, a subset, a vector or a matrix."""

import inspect
import math
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from genval.core.arrays import Floats
from genval.core.errors import GenvalError
from genval.core.spec import as_integer, parse_call
from genval.core.user_code import is_reference, load_object
from genval.distributions.base import spell_number

MOST_CELLS = 2**20
MOST_COORDINATES = 4096
MOST_SPELLED = 16  # longer lists of parameters are named by their shape


@dataclass(frozen=True)
class Joint:
    """A claim about whole rows.

    Attributes:
        family: Its name without parameters, as `--dist` spells it.
        shape: The shape of one draw. It is empty if the data is to settle that.
        parameters: Checked, and by the names that `--dist` takes.
    """

    family: str
    shape: tuple[int, ...]
    parameters: dict[str, Any] = field(default_factory=dict)

    @property
    def name(self) -> str:
        """What reports call it."""
        return f"{self.family}({', '.join(map(_spelled, self.parameters.values()))})"

    @property
    def size(self) -> int:
        """How many values a draw has; 0 if the data is to settle that."""
        return math.prod(self.shape) if self.shape else 0

    def sized(self, shape: tuple[int, ...]) -> "Joint":
        """This claim for draws of that shape, if it named no size of its own."""
        if self.shape:
            return self
        side = shape[0] if len(shape) > 1 else round(shape[0] ** 0.5)
        return FAMILIES[self.family](side if self.family.endswith("group") else shape[0])


def permutation(n: Any = None, k: Any = None) -> Joint:
    """All orders of n labels are equally likely; with k, all ordered choices of k of them."""
    if n is None:
        return Joint("permutation", ())
    items = _size(n, "n of permutation", 2, MOST_CELLS if k is None else 2**48)
    drawn = items if k is None else _size(k, "k of permutation", 1, min(items, MOST_CELLS))
    sizes = {"n": items} if drawn == items else {"n": items, "k": drawn}
    return Joint("permutation", (drawn,), sizes)


def subset(n: Any, k: Any) -> Joint:
    """All sets of k among n labels are equally likely. The order in a row means nothing."""
    items = _size(n, "n of subset(n, k)", 2, 2**48)
    drawn = _size(k, "k of subset(n, k)", 1, min(items - 1, MOST_CELLS))
    return Joint("subset", (drawn,), {"n": items, "k": drawn})


def multivariate_normal(mean: Any = None, cov: Any = 1, allow_singular: Any = True) -> Joint:
    """As in SciPy, `cov` may be a number or a diagonal. It may always be singular."""
    spread = _reals(cov, "cov")
    centre = np.zeros(len(np.atleast_1d(spread))) if mean is None else _vector(mean, "mean", 1)
    size = len(centre)
    if spread.shape in ((), (size,)):
        spread = spread * np.eye(size)
    if spread.shape != (size, size):
        raise GenvalError(f"cov has shape {spread.shape}: give {size} rows of {size}, as mean has")
    scale = np.sqrt(np.abs(np.diag(spread)))
    scaled = spread / np.outer(*[np.where(scale > 0, scale, 1)] * 2)
    if np.abs(scaled - scaled.T).max() > 1e-6:
        raise GenvalError("cov is not symmetric: give the covariance matrix, not a factor of it")
    if np.linalg.eigvalsh(scaled)[0] < -1e-6 or not spread.any():
        raise GenvalError(
            "cov is not a covariance matrix, as it is zero or has a negative eigenvalue: "
            "check its entries, and write them in full"
        )
    return Joint("multivariate_normal", (size,), {"mean": centre, "cov": (spread + spread.T) / 2})


def dirichlet(alpha: Any) -> Joint:
    """Shares that sum to 1."""
    weights = _vector(alpha, "alpha", 2)
    if weights.min() <= 0:
        raise GenvalError("each alpha of dirichlet must be above 0")
    return Joint("dirichlet", weights.shape, {"alpha": weights})


def multinomial(n: Any, p: Any) -> Joint:
    """Counts that sum to n."""
    probs = _vector(p, "p", 2)
    if probs.min() < 0 or abs(probs.sum() - 1) > 1e-6 or np.count_nonzero(probs) < 2:
        raise GenvalError(
            f"p of multinomial sums to {probs.sum():.9g}: give probabilities that sum to 1, "
            "at least two of them above 0; fractions such as 1/3 are exact"
        )
    trials = _size(n, "n of multinomial", 1, 2**53)
    return Joint("multinomial", probs.shape, {"n": trials, "p": probs / probs.sum()})


def _by_dimension(family: str, axes: int, most: int) -> Callable[..., Joint]:
    def make(dim: Any = None, d: Any = None) -> Joint:
        if dim is None and d is None:
            return Joint(family, ())
        size = _size(d if dim is None else dim, f"the dimension of {family}", 2, most)
        return Joint(family, (size,) * axes, {"dim": size})

    return make


FAMILIES: dict[str, Callable[..., Joint]] = {
    "permutation": permutation,
    "subset": subset,
    "multivariate_normal": multivariate_normal,
    "dirichlet": dirichlet,
    "multinomial": multinomial,
    "uniform_direction": _by_dimension("uniform_direction", 1, MOST_COORDINATES),
    "ortho_group": _by_dimension("ortho_group", 2, 256),
    "special_ortho_group": _by_dimension("special_ortho_group", 2, 256),
}


def as_joint(dist: Any) -> Joint | None:
    """The claim about rows that `dist` makes, as text or as SciPy's frozen object; else None."""
    if isinstance(dist, str) and is_reference(dist):
        dist = load_object(dist)
    if isinstance(dist, Joint):
        return dist
    if isinstance(dist, str):
        if dist.partition("(")[0].strip().rpartition(".")[2] not in FAMILIES:
            return None
        call = parse_call(dist)
        return call.apply(FAMILIES[call.name])
    family, _, kind = type(dist).__name__.rpartition("_")
    if family not in FAMILIES or not type(dist).__module__.startswith("scipy."):
        return None
    if kind != "frozen":
        raise GenvalError(f"{family} has no parameters yet: call it with them, as {family}(...)")
    names = inspect.signature(FAMILIES[family]).parameters
    return FAMILIES[family](**{name: getattr(dist, name) for name in names if hasattr(dist, name)})


def _size(value: Any, name: str, least: int, most: int) -> int:
    size = as_integer(value, name, least)
    if size > most:
        raise GenvalError(f"{name} must be at most {most:,}, not {size:,}")
    return size


def _reals(values: Any, name: str) -> Floats:
    try:
        array = np.asarray(values, dtype=np.float64)
    except (TypeError, ValueError, OverflowError):
        array = np.asarray(np.nan)
    if not np.isfinite(array).all():
        raise GenvalError(f"{name} must hold finite numbers, in lists of equal length")
    return array


def _vector(values: Any, name: str, least: int) -> Floats:
    array = np.atleast_1d(_reals(values, name))
    if array.ndim != 1 or not least <= len(array) <= MOST_COORDINATES:
        raise GenvalError(f"{name} must be a list of {least} to {MOST_COORDINATES:,} numbers")
    return array


def _spelled(value: Any) -> str:
    if np.size(value) > MOST_SPELLED:
        return f"[{' x '.join(map(str, np.shape(value)))} values]"
    return f"[{', '.join(map(_spelled, value))}]" if np.ndim(value) else spell_number(value)
