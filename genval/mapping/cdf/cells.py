"""The interval of probability that each recorded value stands for.

A recorded value stands for an atom of the distribution, or for all the reals that round to it. If
that interval runs from F = below to F = up_to, then below + V (up_to - below) is exactly uniform
for an independent uniform V.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable

import numpy as np

from genval.core.arrays import Floats, Numbers
from genval.core.errors import GenvalError
from genval.distributions.base import Distribution, spell_number
from genval.mapping.resolution.precision import Precision

Pair = tuple[Floats, Floats]

NEGLIGIBLE = 2.0**-40  # the probability of a double's own width matters only above this
ROUNDING_ULPS = 4  # how far arithmetic may carry a value from an atom, or past an end
# Near a pole, a sampler's last bits are not those of correct rounding. So the values this many
# steps from it, and those near underflow, count as one.
POLE_ULPS = 4096
UNDERFLOW = {False: 1e-290, True: 1e-34}


class CdfCells(ABC):
    """Methods take finite doubles. `edges` are points a < b such that a value means a < X <= b."""

    def __init__(self, dist: Distribution, precision: Precision) -> None:
        self.dist, self.precision = dist, precision
        # Half precision is for storage: the arithmetic behind it is taken to be float32.
        self.binary = Precision("double" if precision.binary.kind == "double" else "float32")
        self.repeats = True

    @abstractmethod
    def edges(self, x: Floats) -> Pair:
        """The ends of each value's cell."""

    @abstractmethod
    def allows(self, x: Floats) -> Numbers:
        """Whether the distribution can give a value that is recorded so."""

    def interval(self, x: Floats) -> Pair:
        """The probability below each value's cell, and that up to its top."""
        below, up_to = _once_each(self._interval, x) if self.repeats else self._interval(x)
        if (broken := np.isnan(below + up_to)).any():
            raise GenvalError(
                f"the CDF of {self.dist.name} is NaN at {spell_number(x[np.argmax(broken)])}: "
                "check its parameters, or give a CDF of your own"
            )
        return below, np.maximum(below, up_to)

    def upper_interval(self, x: Floats) -> Pair:
        """The probability above each value's cell, and that from its bottom; exact far out."""
        below, up_to = self.interval(x)
        low, high = self.edges(x)
        far = up_to - below <= NEGLIGIBLE
        return (
            np.where(far, np.nan_to_num(self.dist.sf(high)), 1 - up_to),
            np.where(far, np.nan_to_num(self.dist.sf(low)), 1 - below),
        )

    def is_at_end(self, value: float, upper: bool) -> bool:
        """Whether a value is the end of the support, but for rounding."""
        point = np.array([value])
        reach = ROUNDING_ULPS * self.binary.spacing(point)[0] + np.ptp(self.edges(point))
        return bool(abs(value - (self.dist.high if upper else self.dist.low)) <= reach)

    def snapped(self, x: Floats) -> Floats:
        """Each value, or the atom that it is a rounding of: 0.3333 for 1/3, but never 4 for 4.2."""
        atom = self.dist.nearest_atom(x)
        reach = ROUNDING_ULPS * self.binary.spacing(x)
        reach = np.maximum(reach, 0.51 * self.precision.binary.spacing(x))
        if self.precision.printed:
            printing = np.minimum(0.51 * self.precision.spacing(x), 0.011 * np.abs(x))
            reach = np.maximum(reach, np.where(self.precision.digits > 0, printing, 0))
        return np.where(np.abs(atom - x) <= reach, atom, x)

    def _interval(self, x: Floats) -> Pair:
        low, high = self.edges(x)
        return self.dist.cdf(low), self.dist.cdf(high)


class AtomCells(CdfCells):
    """For a discrete distribution. With `whole`, its CDF need only be right at the integers."""

    def __init__(self, dist: Distribution, precision: Precision, whole: bool) -> None:
        super().__init__(dist, precision)
        self.whole = whole

    def edges(self, x: Floats) -> Pair:
        if self.whole:
            return np.minimum(x - 1, self.dist.before(x)), x
        atom = self.snapped(x)
        return self.dist.before(atom), atom

    def allows(self, x: Floats) -> Numbers:
        if self.whole:
            allowed = self.dist.allows(x) & (x == np.floor(x))
        else:
            allowed = self.dist.allows(self.snapped(x))
        if self.dist.kind == "unknown":
            below, up_to = self.interval(x)
            allowed &= (up_to > below) | (below < 1e-9) | (up_to > 1 - 1e-9)
        return allowed


class RealCells(CdfCells):
    """For a distribution with a continuous part. `probes` are values at which the cells may be
    heavy.

    `recorded` gives the cells of values that were moved after they were rounded.
    """

    def __init__(
        self,
        dist: Distribution,
        precision: Precision,
        probes: Floats,
        commonest: float,
        recorded: Callable[[Floats], Pair] | None = None,
    ) -> None:
        super().__init__(dist, precision)
        self._recorded = recorded or precision.cell
        self.pools = self._pools(commonest, probes[-1] / 2 - probes[0] / 2)
        self._one_point = False
        below, up_to = self.interval(probes)
        masses = up_to - below
        self.repeats = bool(np.median(masses) > 1e-5)
        self._one_point = (
            dist.kind == "continuous"
            and precision.kind == "double"
            and masses.max() <= NEGLIGIBLE
            and not self.pools
        )

    def edges(self, x: Floats) -> Pair:
        x = self._pulled_in(x if self.dist.kind == "continuous" else self.snapped(x))
        low, high = (x, x) if self.precision.kind == "double" else self._recorded(x)
        low, high = np.where(low < x, low, self.dist.before(x)), np.maximum(high, x)
        for start, end in self.pools:
            pooled = (x > start) & (x <= end)
            low, high = np.where(pooled, start, low), np.where(pooled, end, high)
        return low, high

    def allows(self, x: Floats) -> Numbers:
        allowed = self.dist.allows(x)
        if len(doubtful := np.flatnonzero(~allowed)):
            low, high = self.edges(x[doubtful])
            allowed[doubtful] = self.dist.allows(high) | (self.dist.cdf(high) > self.dist.cdf(low))
        return allowed

    def _interval(self, x: Floats) -> Pair:
        if self._one_point:
            up_to = self.dist.cdf(x)
            return up_to, up_to
        low, high = self.edges(x)
        below, up_to = self.dist.cdf(low), self.dist.cdf(high)
        # The true edges of a double's cell lie between doubles.
        heavy = np.flatnonzero((up_to - below > NEGLIGIBLE) & (low == self.dist.before(high)))
        if len(heavy):
            below[heavy], up_to[heavy] = _once_each(self.dist.rounded_cdf, high[heavy])
        return below, up_to

    def _pulled_in(self, x: Floats) -> Floats:
        """Values that rounding has carried just past an end of the support, put back on it."""
        ends = np.array([self.dist.low, self.dist.high])
        finite = np.where(np.isfinite(ends), ends, 0)
        reach = ROUNDING_ULPS * self.binary.spacing(np.abs(finite).max(keepdims=True))
        reach = np.where(finite != 0, reach, 0)
        near = (x >= ends[0] - reach[0]) & (x <= ends[1] + reach[1])
        return np.where(near, np.clip(x, *ends), x)

    def _pools(self, commonest: float, extent: float) -> list[tuple[float, float]]:
        """The intervals around underflow and around poles that hold any probability."""
        dist = self.dist
        pools: list[tuple[float, float]] = []
        for centre in sorted({0.0, dist.low, dist.high, commonest}):
            if not np.isfinite(centre) or not dist.low <= centre <= dist.high:
                continue
            point = np.array([centre])
            reach = (POLE_ULPS + 0.5) * float(self.binary.spacing(point * (1 - 1e-7))[0])
            if centre == 0:
                reach = UNDERFLOW[self.binary.kind == "float32"]
            if 16 * self.precision.spacing(point)[0] > reach or (centre and 64 * reach > extent):
                continue
            try:
                levels = dist.cdf(centre + reach * np.array([-16.0, -1, 1, 16]))
            except GenvalError:
                continue  # a user's formula need not hold outside the support
            inner, outer = levels[2] - levels[1], levels[3] - levels[0]
            pole = centre == 0 or 1.2 / 16 * outer < inner < outer
            if inner > NEGLIGIBLE and pole and all(end < centre - reach for _, end in pools):
                pools.append((centre - reach, centre + reach))
        return pools


def _once_each(function: Callable[[Floats], Pair], x: Floats) -> Pair:
    """Evaluate at each distinct value only; small integers need no sorting for that."""
    if len(x) > 4096 and 0 <= np.ptp(x) < 2**16 and np.all(x == np.floor(x)):
        least = x.min()
        offsets = (x - least).astype(np.intp)
        present = np.bincount(offsets) > 0
        distinct, owner = least + np.flatnonzero(present), (np.cumsum(present) - 1)[offsets]
    else:
        distinct, owner = np.unique(x, return_inverse=True)
    first, second = function(distinct)
    return first[owner], second[owner]
