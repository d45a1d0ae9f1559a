"""What a claimed distribution offers. Its methods take a number or an array, and give an array."""

import math
import threading
import warnings
from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping
from types import MappingProxyType
from typing import Any, Literal

import numpy as np

from genval.core.arrays import Floats, Numbers
from genval.core.errors import GenvalError

Kind = Literal["continuous", "discrete", "mixed", "unknown"]

_MAGNITUDE = np.int64(2**63 - 1)
_LARGEST = float(np.finfo(np.float64).max)
_FOREIGN_CODE = threading.RLock()


class Distribution(ABC):
    """A probability distribution on the real line.

    Attributes:
        name: What reports call it; where possible, as `--dist` spells it.
        family: Its name in scipy.stats, if it has one, and `parameters` its shapes by name, then
            `loc` and `scale`.
        kind: "unknown" for a bare CDF, which may or may not jump.
        low: The least value of the support; `high` is the greatest. Either may be infinite.
        whole: Whether every value is an integer.
        costly: Whether the CDF may be too slow to call on every draw.
        accuracy: The absolute error to allow for in a tail probability.
    """

    name = "the claimed distribution"
    family = ""
    parameters: Mapping[str, float] = MappingProxyType({})
    kind: Kind = "continuous"
    low = -math.inf
    high = math.inf
    whole = False
    costly = False
    accuracy = 1e-15

    @abstractmethod
    def cdf(self, x: Any) -> Floats:
        """P(X <= x)."""

    def sf(self, x: Any) -> Floats:
        """P(X > x)."""
        return 1 - self.cdf(x)

    def before(self, x: Any) -> Floats:
        """A point below x with no probability between the two."""
        return np.nextafter(as_floats(x), -np.inf)

    def below(self, x: Any) -> Floats:
        """P(X < x)."""
        return self.cdf(x if self.kind == "continuous" else self.before(x))

    def mass(self, x: Any) -> Floats:
        """P(X = x)."""
        return np.maximum(self.cdf(x) - self.below(x), 0)

    def logpdf(self, x: Any) -> Floats:
        """The log of the density; for a discrete distribution, of the probability."""
        if self.kind != "discrete":
            raise GenvalError(f"{self.name} has no known density: use a scipy.stats distribution")
        with np.errstate(divide="ignore"):
            return np.log(self.mass(x))

    def ppf(self, u: Any) -> Floats:
        """The least x with P(X <= x) >= u."""
        target = np.maximum(as_floats(u), 5e-324)
        return self._least(lambda x, rows: self.cdf(x) >= target.flat[rows], target.shape)

    def isf(self, q: Any) -> Floats:
        """The least x with P(X > x) <= q."""
        target = as_floats(q)
        return self._least(lambda x, rows: self.sf(x) <= target.flat[rows], target.shape)

    def allows(self, x: Any) -> Numbers:
        """Whether x is a finite number in the support."""
        x = as_floats(x)
        return np.isfinite(x) & (x >= self.low) & (x <= self.high)

    def atoms(self) -> tuple[Floats, Floats]:
        """The values of a table or a mixture that have probability, in order, and how much."""
        return np.empty(0), np.empty(0)

    def nearest_atom(self, x: Any) -> Floats:
        """The known atom that lies nearest to x; NaN if none is known."""
        values = self.atoms()[0]
        if not len(values):
            return np.full(np.shape(x), np.nan)
        return values[np.searchsorted(values[:-1] / 2 + values[1:] / 2, as_floats(x))]

    def rounded_cdf(self, x: Floats) -> tuple[Floats, Floats]:
        """P(Y < x) and P(Y <= x), where Y is X rounded to the nearest double."""
        previous = self.before(x)
        earlier, below, at = self.cdf(self.before(previous)), self.cdf(previous), self.cdf(x)
        later = self.cdf(np.nextafter(x, np.inf))
        atom = at - below > 100 * (below - earlier + later - at)
        if self.kind == "discrete":
            atom[:] = True
        return np.where(atom, below, (below + at) / 2), np.where(atom, at, (at + later) / 2)

    def moments(self) -> tuple[float, float]:
        """The mean and the variance; NaN where one does not exist or is not cheaply known."""
        return math.nan, math.nan

    def __repr__(self) -> str:
        return self.name

    def _least(self, reached: Callable[[Floats, Numbers], Numbers], shape: Any) -> Floats:
        """Bisect on the doubles themselves, so that jumps and flat intervals come out exactly."""
        ends = _ordinal(np.clip([self.low, self.high], -_LARGEST, _LARGEST).astype(np.float64))
        size = math.prod(shape)
        short, enough = np.full(size, ends[0] - 1), np.full(size, ends[1])
        while len(rows := np.flatnonzero(short + 1 < enough)):
            a, b = short[rows], enough[rows]
            middle = (a >> 1) + (b >> 1) + (a & b & 1)
            hit = reached(_ordinal(middle).view(np.float64), rows)
            enough[rows], short[rows] = np.where(hit, middle, b), np.where(hit, a, middle)
            if self.whole:
                # One integer is left: the doubles around it need no further steps.
                low, high = (_ordinal(end[rows]).view(np.float64) for end in (short, enough))
                found = np.floor(high) <= np.floor(low - 5e-324) + 1
                found &= np.abs(high) < 2.0**52
                short[rows[found]] = enough[rows[found]] = _ordinal(np.floor(high[found]))
        return _ordinal(enough).view(np.float64).reshape(shape) + 0.0


def as_floats(x: Any) -> Floats:
    """A number or an array as an array of doubles."""
    return np.asarray(x, dtype=np.float64)


def quietly(function: Callable[..., Any], *args: Any) -> Any:
    """Call someone else's code without its warnings, and on one thread at a time."""
    with _FOREIGN_CODE, warnings.catch_warnings(), np.errstate(all="ignore"):
        warnings.simplefilter("ignore")
        return function(*args)


def spell_number(number: Any) -> str:
    """A value as a reader would write it: 3, 0.25, 1e+20."""
    value = float(number)
    return str(int(value)) if value.is_integer() and abs(value) < 1e15 else f"{value:.12g}"


def _ordinal(doubles: Numbers) -> Numbers:
    """Doubles as integers in the same order. It is its own inverse."""
    bits = doubles.view(np.int64)
    return bits ^ ((bits >> 63) & _MAGNITUDE)
