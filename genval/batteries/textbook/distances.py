"""Distances between the sample's CDF and the claimed one."""

import math
from functools import lru_cache

import numpy as np
from scipy import special

from genval.batteries.base import Family, Outcome, Skip, Working
from genval.batteries.classic.empirical_cdf import anderson_darling_tails
from genval.batteries.pvalues import Tails
from genval.batteries.registry import record_test
from genval.batteries.textbook.sample import TEXTBOOK, TextbookSample, figure
from genval.batteries.views import one_of
from genval.core.arrays import Floats
from genval.results.plots import Layer, Plot, coordinates
from genval.results.run import Table

LISTED = 30  # up to this many values, the table has a row for each
EXACT_CRITICAL = (
    20_000  # beyond this the exact value is slow, and the limit agrees to about five digits
)
PLOTTED = 500
_LIMIT = 10**18  # a sample size at which A^2 has its limiting distribution


@record_test("textbook-kolmogorov-smirnov", Family.UNIFORMITY, TEXTBOOK)
def kolmogorov_smirnov(sample: TextbookSample, alternative: str = "two-sided") -> Outcome:
    """D, with its exact p-value, as scipy.stats.kstest gives them."""
    from scipy import stats

    sample.require_continuous()
    n, x = len(sample), np.sort(sample.values)
    claimed = sample.dist.cdf(x)
    one_of("alternative", alternative, "two-sided", "less", "greater")
    fit = stats.kstest(claimed, "uniform", alternative=alternative)
    check = stats.kstest(sample.spread, "uniform", alternative=alternative).pvalue
    above, below = np.arange(1, n + 1) / n - claimed, claimed - np.arange(n) / n
    found = f"D+ = {figure(above.max())} and D- = {figure(below.max())}"
    listed = range(n) if n <= LISTED else sorted({int(above.argmax()), int(below.argmax())})
    table = Table(
        "Kolmogorov-Smirnov",
        ["i", "x(i)", "F(x(i))", "i/n - F", "F - (i-1)/n"],
        [
            [
                f"{i + 1:,}",
                f"{x[i]:.10g}",
                *(figure(c[i]) for c in (claimed, above, below)),
            ]
            for i in listed
        ],
        f"The last two columns are greatest at {found}, and D is the greater."
        + " Only the rows that give them are shown." * (n > LISTED),
    )
    working = Working(float(fit.pvalue), table, _plot(x, claimed, above, below))
    note = f"The sample's CDF strays from the claimed one by {found}."
    critical = _critical_d(sample.alpha, n) if alternative == "two-sided" else None
    return sample.outcome(fit.statistic, critical, working, check, note)


@record_test("textbook-anderson-darling", Family.UNIFORMITY, TEXTBOOK)
def anderson_darling(sample: TextbookSample) -> Outcome:
    """A^2 for a fully specified distribution, with the p-value of its limit, as tables give it."""
    sample.require_continuous()
    if np.any((sample.values <= sample.dist.low) | (sample.values >= sample.dist.high)):
        raise Skip("Needs every value strictly inside the support: at an end, A^2 is infinite.")
    statistic = _a_squared(sample.dist.cdf(sample.values))
    check = anderson_darling_tails(_a_squared(sample.spread), len(sample))[1]
    critical = _critical_a_squared(sample.alpha)
    note = f"A^2 is {figure(statistic)}, against 1 on average."
    tails = Tails(*anderson_darling_tails(statistic, _LIMIT))
    return sample.outcome(statistic, critical, Working(tails.upper, tails=tails), check, note)


@lru_cache(maxsize=64)
def _critical_d(alpha: float, n: int) -> float:
    from scipy import stats

    if n <= EXACT_CRITICAL:
        return float(stats.kstwo.isf(alpha, n))
    return float(special.kolmogi(alpha) - 1 / (6 * math.sqrt(n))) / math.sqrt(n)


@lru_cache(maxsize=64)
def _critical_a_squared(alpha: float) -> float:
    from scipy import optimize

    return float(optimize.brentq(lambda x: _limit_tail(x) - alpha, 0.01, 1000))


def _limit_tail(statistic: float) -> float:
    return anderson_darling_tails(statistic, _LIMIT)[1]


def _a_squared(uniforms: Floats) -> float:
    from scipy import stats
    from statsmodels.stats.diagnostic import anderson_statistic

    inside = np.clip(uniforms, 1e-300, 1 - 2.0**-53)  # a far tail may round to 0 or 1
    return float(anderson_statistic(inside, dist=stats.uniform, fit=False))


def _plot(x: Floats, claimed: Floats, above: Floats, below: Floats) -> Plot:
    n, high, low = len(x), int(above.argmax()), int(below.argmax())
    shown = np.union1d(np.linspace(0, n - 1, min(n, PLOTTED)).astype(int), [high, low])
    corners = coordinates([0, *np.repeat(claimed[shown], 2), 1])
    heights = coordinates(np.repeat([0, *((shown + 1) / n)], 2))

    def gap(index: int, rank: int) -> tuple[list[float], list[float]]:
        return coordinates([claimed[index]] * 2), coordinates([claimed[index], rank / n])

    return Plot(
        "cdf",
        "The sample's CDF",
        "The share of values up to x, against the claimed probability F(x). D+ is the greatest "
        "distance above the diagonal, and D- the greatest below it.",
        "F(x)",
        "share of the values",
        [
            Layer("line", [0.0, 1.0], [0.0, 1.0], label="claimed", role="expected"),
            Layer("line", corners, heights, label="sample"),
            Layer("line", *gap(high, high + 1), label="D+, above", role="alert"),
            Layer("line", *gap(low, low), label="D-, below", role="alert"),
        ],
        square=True,
        group="fit",
    )
