"""Totals of losses that arrive at random, with the censored last wait resimulated.

Waits are exponential, one uniform each. The wait that passes the end of the period says only that
U >= c, so (U - c) / (1 - c) is uniform again. It drives the sizes of the losses, and what is left
of it drives the next period's first wait.
"""

import math
from fractions import Fraction
from functools import cached_property
from typing import Any

import numpy as np

from genval.core.arrays import Counts, Floats, Numbers, group_sums
from genval.core.errors import GenvalError
from genval.core.jit import kernel
from genval.core.source import LARGEST_UNIFORM
from genval.core.spec import as_real
from genval.distributions import Distribution, discrete
from genval.samplers.base import UNIFORMS_AT_ONCE, affordable_count
from genval.samplers.resimulation.base import Recycler
from genval.theory.resimulation.partition import exact_number, lowest_terms, partition

MAX_MEAN_COUNT = 10**5
MAX_SUMS = 2**26
# U is reused while its grid and rounding, magnified by its draws so far, could shift the next draw
# by no more than this.
GUARD = 1e-9
_ROUNDING = 2.0**-51
_NEGLIGIBLE = 1e-40

# The columns of a trace, and what its first one holds.
KIND, UNIFORM, LOW, HIGH, VALUE, NEXT, ORIGIN = range(7)
WAIT, CENSORED, LOSS = range(3)


def compound_poisson(rate: float, values: Any, probs: Any, horizon: float = 1) -> "CompoundPoisson":
    """The total of a period's losses. They arrive at `rate`, and have these sizes and
    probabilities.
    """
    return CompoundPoisson(rate, values, probs, horizon)


class CompoundPoisson(Recycler):
    """One total for each period of length `horizon`. Its `law` is the exact distribution of a
    total.
    """

    def __init__(self, rate: Any, values: Any, probs: Any, horizon: Any) -> None:
        self.rate = as_real(rate, "compound_poisson: rate")
        self.horizon = as_real(horizon, "compound_poisson: horizon")
        if not (self.rate > 0 and 0 < self.rate * self.horizon <= MAX_MEAN_COUNT):
            raise GenvalError(
                "compound_poisson: rate and horizon must be positive, and expect at most "
                f"{MAX_MEAN_COUNT:,} losses in a period: fix them"
            )
        self.losses = partition(probs, values)
        sizes = [
            exact_number(self.losses.values[owner], "compound_poisson: a value")
            for owner in self.losses.owners
        ]
        # Totals are summed in whole units, so that 0.1 + 0.2 is the same atom as 0.3.
        scale = math.lcm(*(size.denominator for size in sizes))
        scaled = [int(size * scale) for size in sizes]
        units = lowest_terms(scaled) if any(scaled) else scaled
        self._unit = Fraction(math.gcd(*scaled) or 1, scale)
        self.most_losses = _likely_counts(self.rate * self.horizon).stop
        if max(map(abs, units)) * self.most_losses >= 2**63:
            raise GenvalError(
                "compound_poisson: the values span too many digits to add exactly: round them"
            )
        self._whole = scale == 1 and max(map(abs, scaled)) * self.most_losses < 2**63
        self._units = np.array(units, np.int64)
        self.default_count = affordable_count(1 + self.rate * self.horizon)
        period = "" if self.horizon == 1 else f", horizon={self.horizon:g}"
        name = (
            f"compound_poisson(rate={self.rate:g}, values=[{self.losses.labels}], "
            f"probs=[{self.losses.name}]{period})"
        )
        super().__init__(name, "exponential waits and resimulated losses", None, None)

    @property
    def law(self) -> Distribution:
        """Worked out on first use, since drawing does not need it."""
        return self._dist

    @law.setter
    def law(self, _: Any) -> None:
        pass

    def restart(self) -> None:
        super().restart()
        self._uniforms, self._spent = np.empty(0), 0
        self._carried = np.array([0.0, math.inf])

    def next_batch(self, size: int) -> Numbers | None:
        wanted = min(size * math.ceil(self.rate * self.horizon), UNIFORMS_AT_ONCE)
        fresh = self.supply.uniforms(wanted)
        self._uniforms = np.concatenate([self._uniforms, fresh])
        grid = 1 / self.supply.levels
        totals, costs = self._run(self._uniforms, self._carried, grid, size, np.empty((0, 7)))
        if not len(totals):
            if len(self._uniforms) > 4 * self.most_losses + UNIFORMS_AT_ONCE:
                raise GenvalError(
                    f"{self.generator.name} gives only tiny uniforms, so a period never ends: "
                    "choose another generator"
                )
            return totals if len(fresh) else None
        self.account(costs + self._spent)
        self._uniforms, self._spent = self._uniforms[costs[-1] :], self._spent + int(costs[-1])
        return totals

    def trace(self, uniforms: Floats, periods: int) -> tuple[Numbers, Floats]:
        """The totals of up to `periods` whole periods, and a row for each of their steps."""
        log = np.full((2 * len(uniforms) + 3 * periods, 7), math.nan)
        totals, _ = self._run(uniforms, np.array([0.0, math.inf]), 2.0**-53, periods, log)
        return totals, log[~np.isnan(log[:, KIND])]

    def _run(
        self, uniforms: Floats, carried: Floats, grid: float, size: int, log: Floats
    ) -> tuple[Numbers, Counts]:
        totals, costs = np.empty(size, np.int64), np.empty(size, np.int64)
        model = (self.rate, self.horizon, self.losses.edges, self._units)
        made = _periods(uniforms, carried, grid, *model, totals, costs, log)
        return self._amounts(totals[:made]), costs[:made]

    def _amounts(self, units: Counts) -> Numbers:
        if self._whole:
            return units * self._unit.numerator
        return units * float(self._unit.numerator) / float(self._unit.denominator)

    @cached_property
    def _dist(self) -> Distribution:
        """The counts of the sizes are independent Poisson variables: convolve their sums."""
        totals, probs, work = np.zeros(1, np.int64), np.ones(1), 0
        for unit, weight in zip(self._units, self.losses.weights, strict=True):
            mean = max(self.rate * self.horizon * (weight / self.losses.total), _NEGLIGIBLE)
            counts = np.array(_likely_counts(mean))
            pmf = np.exp([k * math.log(mean) - mean - math.lgamma(k + 1) for k in counts])
            counts, pmf = counts[pmf > _NEGLIGIBLE], pmf[pmf > _NEGLIGIBLE]
            work += len(totals) * len(counts)
            if work > MAX_SUMS or len(totals) * len(counts) > MAX_SUMS // 4:
                raise GenvalError(
                    f"the exact distribution of {self.name} has too many totals to work out: "
                    "round the values to a coarser unit, or lower the rate"
                )
            joint = np.outer(pmf / pmf.sum(), probs)
            sums = np.add.outer(counts * unit, totals)[joint > _NEGLIGIBLE]
            totals, group = np.unique(sums, return_inverse=True)
            probs = group_sums(group, joint[joint > _NEGLIGIBLE])
        law = discrete(self._amounts(totals).tolist(), probs.tolist())
        law.name = self.name
        return law


def _likely_counts(mean: float) -> range:
    """The Poisson counts outside which the probability is negligible."""
    reach = 15 * math.sqrt(mean) + 70
    return range(max(0, int(mean - reach)), int(mean + reach))


@kernel
def _periods(
    uniforms: Floats,
    carried: Floats,
    grid: float,
    rate: float,
    horizon: float,
    edges: Floats,
    units: Counts,
    totals: Counts,
    costs: Counts,
    log: Floats,
) -> int:
    """Simulate whole periods. `carried` holds the U left over and a bound on its error."""
    uniform, error = carried[0], carried[1]
    made = used = logged = kept = arrivals = total = 0
    remaining, waiting = horizon, True
    while made < len(totals):
        if error * len(edges) > GUARD:
            if used == len(uniforms):
                break
            uniform, error, used = uniforms[used], grid, used + 1
        if waiting:
            cut = -math.expm1(-rate * remaining)
            waiting = uniform < cut
            kind, low, high = (WAIT, 0.0, cut) if waiting else (CENSORED, cut, 1.0)
            value = -math.log1p(-uniform) / rate
            remaining, arrivals = max(remaining - value, 0.0), arrivals + waiting
        else:
            piece = 0
            while edges[piece + 1] <= uniform:
                piece += 1
            kind, low, high, value = LOSS, edges[piece], edges[piece + 1], float(piece)
            total, arrivals = total + units[piece], arrivals - 1
        following = min((uniform - low) / (high - low), LARGEST_UNIFORM)
        if logged < len(log):
            for column, entry in enumerate((float(kind), uniform, low, high, value, following)):
                log[logged, column] = entry
            log[logged, ORIGIN] = used
            logged += 1
        uniform = following
        error = math.inf if waiting else (error + _ROUNDING) / (high - low)
        if not waiting and arrivals == 0:
            totals[made], costs[made] = total, used
            carried[0], carried[1] = uniform, error
            made, kept, total, remaining, waiting = made + 1, logged, 0, horizon, True
    for row in range(kept, logged):
        log[row, KIND] = math.nan
    return made
