"""Recompute a finding from the raw values, with NumPy and SciPy alone.

A finding is true if its figures match, and if what it names is there: a fault of order must have
been planted, and a fitted distribution must fit. Any kind that is not known here is false.
"""

from types import SimpleNamespace

import numpy as np
from scipy import stats

STATISTICS = {"mean": np.mean, "median": np.median, "sd": np.std, "iqr": stats.iqr}
OF_ORDER = {"correlation", "step", "drift", "copies", "replay", "pool", "sorted"}


def is_true(finding, case):
    check = CHECKS.get(finding.kind)
    values = case.values.astype(float)
    return bool(check and check(SimpleNamespace(**finding.parameters), values, case))


def near(a, b, slack=0.0):
    return abs(a - b) <= slack + 0.02 * max(abs(a), abs(b))


def finite(x):
    return x[np.isfinite(x)]


def planted(case, *faults):
    return bool(set(faults) & set(case.faults))


def departure(f, x, case):
    x, dist = finite(x), case.dist
    if not hasattr(f, "statistic"):  # only a direction, of the ranks
        u = (dist.cdf(x) + dist.cdf(x - hasattr(dist, "pmf"))) / 2
        return f.above in (u.mean() > 0.5, np.mean((u - 0.5) ** 2) > 1 / 12)
    claimed = {
        "mean": dist.mean(),
        "median": dist.median(),
        "sd": dist.std(),
        "iqr": dist.ppf(0.75) - dist.ppf(0.25),
    }[f.statistic]
    seen = STATISTICS[f.statistic](x)
    slack = 0 if f.statistic in ("mean", "sd") else f.error
    return (
        near(f.observed, seen, slack)
        and near(f.claimed, claimed, 1e-9)
        and (seen > claimed) == f.above
    )


def parameters(f, x, case):
    fitted, x = getattr(stats, f.family)(**f.fitted), finite(x)
    low, high = (x - 1, x) if hasattr(fitted, "pmf") else (x - case.step / 2, x + case.step / 2)
    below, up_to = fitted.cdf(low), fitted.cdf(high)
    # The distance between the CDFs, with each value anywhere in the interval that it stands for.
    ranks, order = np.arange(len(x)) / len(x), np.argsort(x)
    distance = max((np.sort(below[order]) - ranks).max(), (ranks - np.sort(up_to[order])).max())
    worth = len(x) / (10 if planted(case, *OF_ORDER - {"sorted"}) else 1)
    return distance * worth**0.5 < 1.95


def shape(f, x, case):
    below, up_to = case.dist.cdf(finite(x) - hasattr(case.dist, "pmf")), case.dist.cdf(finite(x))
    u = below + np.random.default_rng(0).random(len(below)) * (up_to - below)
    z = np.clip(stats.norm.ppf(u), -3.5, 3.5)
    if f.moment == "skewness":
        return (stats.skew(z) > 0) == f.above
    return (stats.kurtosis(z) > 0) == f.above


def outside(f, x, dist):
    """The values beyond the finding's limits, and how many the claim expects."""
    low, high = getattr(f, "low", -np.inf), getattr(f, "high", np.inf)
    below = dist.cdf(np.ceil(low) - 1 if hasattr(dist, "pmf") else low)
    return np.sum((x < low) | (x > high)), len(x) * (below + dist.sf(high)), low, high


def cut_tails(f, x, case):
    beyond, expected, low, high = outside(f, x := finite(x), case.dist)
    allowed = np.sum((x < case.dist.support()[0]) | (x > case.dist.support()[1]))
    rounding = (
        len(x)
        * np.ptp(case.dist.cdf(np.add.outer([low, high], [-case.step, case.step])), axis=1).sum()
    )
    return beyond <= allowed and near(
        f.expected, expected, rounding + 0.2 * expected * (allowed > 0) + 0.5
    )


def tail_weight(f, x, case):
    if not hasattr(f, "low") and not hasattr(f, "high"):
        u, p = case.dist.cdf(x := finite(x)), f.expected / len(x)
        counts = [np.sum(u < p), np.sum(u > 1 - p), np.sum(abs(u - 0.5) > 0.5 - p / 2)]
        coarse = hasattr(case.dist, "pmf") or case.step
        return coarse or any(near(f.observed, count, 2) for count in counts)
    beyond, expected, low, _ = outside(f, finite(x), case.dist)
    return near(f.observed, beyond, np.sum(x == low)) and (beyond > expected) == (
        f.observed > f.expected
    )


def range_count(f, x, case):
    low, high = getattr(f, "low", -np.inf), getattr(f, "high", np.inf)
    expected = len(finite(x)) * (case.dist.cdf(high) - case.dist.cdf(low))
    return near(f.observed, np.sum((x > low) & (x <= high)), 1) and near(f.expected, expected, 0.1)


def copies(f, x, case):
    if not planted(case, "copies", "replay", "pool"):
        return False
    if hasattr(f, "position"):
        return np.array_equal(
            x[f.position - 1 :][: f.count], x[f.position - 1 - f.lag :][: f.count]
        )
    if hasattr(f, "lag"):  # a test that samples the copies gives only a least count
        equal = np.sum(x[f.lag :] == x[: -f.lag])
        return f.count == equal if hasattr(f, "among") else f.count <= equal
    first = finite(x)[: f.among]
    return f.count <= len(first) - len(np.unique(first)) and (
        not hasattr(f, "distinct") or f.distinct == len(np.unique(first))
    )


def correlation(f, x, case):
    a, b = x[: -f.lag], x[f.lag :]
    if f.of != "values":
        a, b = (stats.rankdata(side) - (len(side) + 1) / 2 for side in (a, b))
    value = stats.pearsonr(*(np.abs([a, b]) if f.of == "magnitudes" else (a, b))).statistic
    return planted(case, *OF_ORDER) and near(f.value, value, 0.002)


def step(f, x, case):
    if not hasattr(f, "statistic"):
        return planted(case, "step")
    before, after = map(STATISTICS[f.statistic], (x[: f.position], x[f.position :]))
    named = planted(case, "step") or (f.doubtful and planted(case, "drift"))
    return named and near(f.before, before) and near(f.after, after)


def drift(f, x, case):
    first, last = map(STATISTICS[f.statistic], (x[: len(x) // 4], x[-(len(x) // 4) :]))
    named = planted(case, "drift") or (f.doubtful and planted(case, "step"))
    return named and near(f.first, first) and near(f.last, last)


def impossible(f, x, case):
    low, high = case.dist.support()
    surely = np.sum(~((x >= low - case.step) & (x <= high + case.step)))
    return surely - len(x) // 1000 <= f.count <= np.sum(~((x >= low) & (x <= high)))


def value_count(f, x, case):
    return not hasattr(f, "value") or f.observed == np.sum(np.isclose(x, f.value, 1e-12, 0))


CHECKS = {
    "shift": departure,
    "scale": departure,
    "parameters": parameters,
    "shape": shape,
    "cut-tails": cut_tails,
    "tail-weight": tail_weight,
    "range-count": range_count,
    "copies": copies,
    "correlation": correlation,
    "step": step,
    "drift": drift,
    "impossible": impossible,
    "value-count": value_count,
    "wild-value": lambda f, x, case: x[f.position - 1] == f.value,
    "sorted": lambda f, x, case: not hasattr(f, "group") and np.all(np.diff(finite(x)) >= 0),
    "cycle": lambda f, x, case: np.array_equal(x[-9:-1], x[-9 - f.period : -1 - f.period]),
    # These say only that a test rejects.
    "rejection": lambda f, x, case: True,
    "too-even": lambda f, x, case: True,
    "linear-rule": lambda f, x, case: not hasattr(f, "state_bits"),
}
