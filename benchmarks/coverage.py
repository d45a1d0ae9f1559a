"""Do the intervals of a run's estimates hold the true figures as often as they say?

    python -m benchmarks.coverage [--runs 1000] [--alpha 0.001] [--suites 0]

Each distribution is sampled at three sizes. With `--suites`, that many suites of four correct
checks are run too. Exits with 1 if an interval misses, or a suite fails, clearly too often.
"""

import argparse
import sys
import tempfile
from collections import Counter
from pathlib import Path

import numpy as np
from scipy import stats
from tabulate import tabulate

import genval
from genval.analyses.validation.estimates import SampleFigures
from genval.distributions import as_distribution

CLAIMS = {
    "norm(0, 1)": stats.norm(),
    "lognorm(1.2)": stats.lognorm(1.2),
    "pareto(2.5)": stats.pareto(2.5),
    "pareto(1.5)": stats.pareto(1.5),
    "poisson(4)": stats.poisson(4),
    "bernoulli(0.0001)": stats.bernoulli(0.0003),  # a wrong claim, but a bounded one
}
# With a heavier tail than is claimed, no interval for a moment can keep its rate. This shows the
# cost.
WRONG = {"lognorm(1)": stats.lognorm(1.2)}
CLAIMS |= WRONG
SIZES = (100, 2000, 20_000)
NAMES = ("mean", "sd", "q0.005", "q0.5", "q0.95", "q0.995")


def misses(claim, size, runs, alpha):
    """For each estimate, how often it was given and how often it missed."""
    rng, given, missed = np.random.default_rng([size, len(claim)]), Counter(), Counter()
    truth, dist = CLAIMS[claim], as_distribution(claim)
    true = {"mean": truth.mean(), "sd": truth.std()}
    true |= {name: truth.ppf(float(name[1:])) for name in (*NAMES[2:], "q0.05", "q0.99")}
    for _ in range(runs):
        values = truth.rvs(size=size, random_state=rng).astype(float)
        for each in SampleFigures(values, dist, None, alpha, 1).estimates([]):
            given[each.name] += 1
            missed[each.name] += not each.low <= true[each.name] <= each.high
    return given, missed


def failed_suites(count, alpha):
    failed, samplers = 0, ("normal", "exponential(2)", "die(6)", "bernoulli(0.3)")
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "suite.toml")
        for seed in range(count):
            checks = [
                f'[[check]]\nname = "{name}"\nsource = "{name}"\nn = 1000\nseed = {4 * seed + at}\n'
                'battery = "classic"\nwithin = { sd = "30%" }'
                for at, name in enumerate(samplers)
            ]
            path.write_text("\n".join([f"version = 1\nalpha = {alpha}", *checks]))
            failed += genval.suite(path).verdict == "fail"
    return failed


def main():
    parser = argparse.ArgumentParser(description=__doc__.partition("\n")[0])
    parser.add_argument("--runs", type=int, default=1000)
    parser.add_argument("--alpha", type=float, default=0.001)
    parser.add_argument("--suites", type=int, default=0)
    options = parser.parse_args()
    table, least = [], 1.0
    for claim in CLAIMS if options.runs else ():
        for size in SIZES:
            given, missed = misses(claim, size, options.runs, options.alpha)
            table.append([claim, size, *(missed[name] if given[name] else "-" for name in NAMES)])
            tails = (stats.binom.sf(missed[name] - 1, given[name], options.alpha) for name in given)
            least = least if claim in WRONG else min(least, *tails)
    print(f"Misses in {options.runs} runs, where up to {options.runs * options.alpha:g} are due:")
    print(tabulate(table, ["claim", "n", *NAMES], "github"))
    if options.suites:
        # Once in this process, so that the suites' processes inherit the compiled tests.
        genval.validate("normal", n=1000, battery="classic")
        failed = failed_suites(options.suites, options.alpha)
        print(f"{failed} of {options.suites} correct suites failed.")
        least = min(least, stats.binom.sf(failed - 1, options.suites, options.alpha))
    return int(least < 1e-4)


if __name__ == "__main__":
    sys.exit(main())
