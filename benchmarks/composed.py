"""Is every finding true, on cases that nobody chose?

    python -m benchmarks.composed [--cases 2000] [--first-seed 3000000] [--jobs 2]

A seed picks a distribution, a size, a rounding, and none, one or two faults. `checker.py` then
recomputes the figures of each finding from the values. Exits with 1 if a finding is false, if
correct data fail too often, or if under 90% of the single faults that fail lead the headline.
"""

import argparse
import sys
from collections import Counter
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass

import numpy as np
from scipy import signal, special, stats
from tabulate import tabulate

import genval
from benchmarks.checker import is_true

ALPHA = 0.01
CLAIMS = [
    lambda g: ("norm", number(g, -3, 3) * g.choice([-1, 0, 1]), number(g, -2, 2)),
    lambda g: ("expon", 0, number(g, -2, 3)),
    lambda g: ("gamma", number(g, -0.3, 1.5), 0, number(g, -1, 2)),
    lambda g: ("lognorm", number(g, -0.7, 0.1), 0, number(g, -1, 4)),
    lambda g: ("beta", number(g, 0, 1), number(g, 0, 1)),
    lambda g: ("uniform", number(g, -1, 2), number(g, 0, 2)),
    lambda g: ("t", number(g, 0.5, 1.3)),
    lambda g: ("laplace", number(g, -1, 2), number(g, -1, 1)),
    lambda g: ("weibull_min", number(g, 0, 0.6), 0, number(g, 0, 2)),
    lambda g: ("poisson", number(g, 0.5, 3)),
    lambda g: ("binom", int(number(g, 1.2, 2.5)), number(g, -0.7, -0.15)),
    lambda g: ("geom", number(g, -2, -0.6)),
]
# The kinds that may lead the headline for each fault.
LEADS = {
    "shift": {"shift", "parameters"},
    "scale": {"scale", "shift", "parameters"},
    "cut": {"cut-tails"},
    "clamp": {"cut-tails", "value-count"},
    "wild": {"wild-value", "tail-weight"},
    "nan": {"impossible"},
    "correlation": {"correlation"},
    "step": {"step"},
    "drift": {"drift"},
    "copies": {"copies"},
    "replay": {"copies", "cycle"},
    "pool": {"copies"},
    "sorted": {"sorted"},
}


@dataclass
class Composed:
    values: np.ndarray
    claim: str
    dist: object
    faults: list
    step: float  # of the rounding


def number(rng, least, most):
    """Two digits, between these powers of ten."""
    return float(f"{10 ** rng.uniform(least, most):.2g}")


def compose(seed):
    g = np.random.default_rng(seed)
    name, *parameters = CLAIMS[g.integers(len(CLAIMS))](g)
    dist, n = getattr(stats, name)(*parameters), int(10 ** g.uniform(2.4, 4.5))
    whole, (low, high) = hasattr(dist, "pmf"), dist.support()
    able = {"wild": high == np.inf, "pool": not whole, "scale": not whole}
    faults = g.choice(
        [f for f in LEADS if able.get(f, True)], g.choice([0, 1, 1, 2]), False
    ).tolist()
    size = min(1.0, g.uniform(3, 25) / n**0.5)  # in standard deviations: from unseen to plain

    z = g.normal(size=n + 500)
    if "correlation" in faults:
        rho, lag = g.choice([-1, 1, 1]) * min(0.9, size), g.choice([1, 1, 2, 7])
        z = signal.lfilter([(1 - rho**2) ** 0.5], [1, *[0] * (lag - 1), -rho], z)
    z = z[500:]
    if "step" in faults:
        z[int(n * g.uniform(0.15, 0.85)) :] += 2 * size * g.choice([-1, 1])
    if "drift" in faults:
        z += np.linspace(-2, 2, n) * size * g.choice([-1, 1])
    u, share = special.ndtr(z), min(0.3, size**2 / 3)
    x = dist.ppf(u * (1 - share * ("cut" in faults)))
    if "clamp" in faults:
        x = np.minimum(x, dist.ppf(1 - share))
    if "scale" in faults:
        centre = low if np.isfinite(low) else dist.median()
        x = centre + (x - centre) * (1 + size) ** g.choice([-1, 1])
    if "shift" in faults:
        x += (np.ceil if whole else float)(size * dist.std()) * g.choice([-1, 1])
    if "wild" in faults:
        x[g.choice(n, g.integers(1, 4))] = dist.ppf(1 - 1e-13) + np.ceil(5 * dist.std())
    if "pool" in faults:
        x = x[g.integers(n * g.uniform(0.2, 1), size=n)]
    if "copies" in faults:
        for at in np.flatnonzero(g.random(n - 1) < min(0.6, size)):
            x[at + 1] = x[at]
    if "replay" in faults:
        length, start = int(n * g.uniform(0.1, 0.3)), int(n * g.uniform(0.4, 0.7))
        x[start : start + length] = x[:length]
    if "sorted" in faults:
        x = np.sort(x)
    if "nan" in faults:
        x[g.choice(n, g.integers(1, 9))] = np.nan

    rounding, step = "none" if whole else g.choice(["none", "float32", "decimals", "digits"]), 0
    if rounding == "decimals":
        decimals = int(np.ceil(-np.log10(dist.std()))) + g.integers(1, 6)
        x, step = x.round(decimals), 10.0**-decimals
    elif rounding == "digits":
        spent = max(0, int(np.ceil(np.log10(abs(dist.median()) / dist.std() + 1e-9))))
        digits = spent + g.integers(2, 8)
        x = np.array([float(f"{value:.{digits}g}") for value in x])
        step = np.nanmax(np.abs(x)) * 10.0 ** (1 - digits)
    elif rounding == "float32":
        x = x.astype(np.float32)
    return Composed(x, f"{name}({', '.join(map(str, parameters))})", dist, faults, step)


def trial(seed):
    """The number of faults, the outcome, and what to print."""
    case = compose(seed)
    run = genval.validate(case.values, case.claim, alpha=ALPHA, jobs=1)
    told = f"seed {seed}, {case.claim}, n {len(case.values)}, {case.faults}: {run.summary}"
    if run.verdict == "pass":
        return len(case.faults), "passed", ""
    # A false alarm's findings are about a freak sample, and are counted as that.
    if not case.faults:
        return 0, "failed", told
    if false := [each.kind for each in run.diagnoses if not is_true(each, case)]:
        return len(case.faults), "false finding", f"{false}: {told}"
    leads = set().union(*map(LEADS.get, case.faults))
    return (
        (len(case.faults), "led", "")
        if run.diagnoses[0].kind in leads
        else (len(case.faults), "failed", told)
    )


def main():
    parser = argparse.ArgumentParser(description=__doc__.partition("\n")[0])
    parser.add_argument("--cases", type=int, default=2000)
    parser.add_argument("--first-seed", type=int, default=3_000_000)
    parser.add_argument("--jobs", type=int)
    options = parser.parse_args()
    seeds, tally = range(options.first_seed, options.first_seed + options.cases), Counter()
    with ProcessPoolExecutor(options.jobs) as pool:
        for faults, outcome, told in pool.map(trial, seeds, chunksize=10):
            tally[faults, outcome] += 1
            if told:
                print(f"{outcome}: {told}", file=sys.stderr, flush=True)
    outcomes = ("passed", "led", "failed", "false finding")
    table = [[faults, *(tally[faults, each] for each in outcomes)] for faults in range(3)]
    columns = [
        "faults",
        "passed",
        "a planted fault leads",
        "failed otherwise",
        "a finding is false",
    ]
    print(tabulate(table, columns, "github"))
    alarms = stats.binom.sf(tally[0, "failed"] - 1, sum(table[0][1:]), ALPHA)
    return any(row[-1] for row in table) or alarms < 0.01 or table[1][2] < 0.9 * sum(table[1][2:])


if __name__ == "__main__":
    sys.exit(main())
