"""False alarms of `genval streams`, and its cost beside a default run.

    python -m benchmarks.streams [--runs 200] [--alpha 0.05]
    python -m benchmarks.streams --cost

Exits with 1 if correct streams fail clearly more often than alpha.
"""

import argparse
import os
import subprocess
import sys
import time

import numpy as np
from scipy import stats
from tabulate import tabulate

import genval

MIXED = (
    lambda rng, n: rng.normal(size=n).round(1),
    lambda rng, n: rng.integers(1, 7, n // 2),
    lambda rng, n: rng.random(n) < 0.01,
    lambda rng, n: rng.pareto(1, n),
)
LARGE = (
    "import genval, numpy; "
    "genval.streams(numpy.random.default_rng(1).spawn(1000), n=10_000).exit_code()"
)


def spawned(seed, count, n):
    return np.random.default_rng(seed).spawn(count)


def jumped(seed, count, n):
    return [np.random.PCG64(seed).jumped(jumps) for jumps in range(count)]


def mixed(seed, count, n):
    return [MIXED[i % len(MIXED)](rng, n) for i, rng in enumerate(spawned(seed, count, n))]


# How the streams are made, how many, their length, and the share of the runs.
CASES = [
    (spawned, 2, 5000, 1),
    (jumped, 2, 5000, 1),
    (spawned, 30, 1000, 1),
    (jumped, 30, 1000, 1),
    (mixed, 8, 2000, 1),
    (spawned, 1000, 200, 0.2),
    (jumped, 1000, 200, 0.2),
]


def false_alarms(runs, alpha):
    rows = []
    for number, (make, count, n, share) in enumerate(CASES):
        seeds = [[number, run] for run in range(round(runs * share))]
        length = None if make is mixed else n
        verdicts = [
            genval.streams(make(seed, count, n), n=length, alpha=alpha, jobs=1).verdict
            for seed in seeds
        ]
        rows.append([make.__name__, count, n, len(seeds), len(seeds) - verdicts.count("pass")])
    print(tabulate(rows, ["streams", "count", "values", "runs", "not passed"], "github"))
    return any(stats.binom.sf(failed - 1, runs, alpha) < 1e-3 for *_, runs, failed in rows)


def measured(*arguments):
    """Seconds and peak MiB of a whole process, at its second run."""
    for _ in range(2):
        start = time.perf_counter()
        child = subprocess.Popen([sys.executable, *arguments], stdout=subprocess.DEVNULL)
        usage = os.wait4(child.pid, 0)[2]
    return time.perf_counter() - start, usage.ru_maxrss / 1024


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--runs", type=int, default=200)
    parser.add_argument("--alpha", type=float, default=0.05)
    parser.add_argument("--cost", action="store_true")
    options = parser.parse_args()
    if not options.cost:
        return int(false_alarms(options.runs, options.alpha))
    (usual, _), (large, memory) = measured("-m", "genval", "test", "pcg64"), measured("-c", LARGE)
    print(f"1,000 streams of 10^4: {large / usual:.1f} times a default run, {memory:,.0f} MiB")
    return 0


if __name__ == "__main__":
    sys.exit(main())
