"""False alarms: every test of the standard battery on sound sources, by size and resolution.

    python -m benchmarks.calibration [--effort 1] [--only NAMES] [--jobs J]

For each level t it counts the p-values at or under t, which may be at most a share t of them. A
test is flagged if its count, overall or in any one setting, is too high for chance. Exits with 1
if any is.
"""

import argparse
import itertools
import sys
from collections import defaultdict
from concurrent.futures import ProcessPoolExecutor

import numpy as np
from scipy import stats
from tabulate import tabulate

from genval.batteries.base import MARGIN, STREAM, Setup
from genval.batteries.plan import load_battery
from genval.core import defaults
from genval.mapping.uniform import uniform_mapping
from genval.results.verdict import failures
from genval.runner.holm import holm
from genval.runner.session import BLOCK_SIZE
from genval.runner.trial import Trial

# Runs at each resolution, for an effort of 1.
RUNS = {100: 400, 1000: 200, 10**4: 60, 10**5: 24, 2**20: 10, 2**24: 3}
RESOLUTIONS = {
    "1 bit": 2,
    "3 levels": 3,
    "a die": 6,
    "0 to 99": 100,
    "8 bits": 2**8,
    "3 decimals": None,
    "15 bits": 2**15,
    "16 bits": 2**16,
    "31 bits": 2**31,
    "2^31 - 1": 2**31 - 1,
    "32 bits": 2**32,
    "53 bits": 2**53,
    "64 bits": 2**64,
}
LEVELS = (0.05, 0.01, 1e-3, 1e-4, 1e-5)
FLAG = 0.001  # the chance that anything is flagged when every p-value is valid


def sound_run(battery, size, resolution, seed):
    """The results, after Holm's correction, for one sound sample."""
    rng = np.random.default_rng([size, list(RESOLUTIONS).index(resolution), seed])
    levels = RESOLUTIONS[resolution]
    draws = rng.integers(levels, size=size, dtype="u8") if levels else rng.random(size).round(3)
    mapping = uniform_mapping(draws[: battery.head], levels, None, None)
    block = mapping.map(draws, 0)
    head = block.part(0, battery.head)
    results = []
    for row in (r for r in battery.rows if r.definition.applies_to in (STREAM, MARGIN)):
        trial = Trial(row)
        trial.start(head, Setup(mapping.resolution, len(head)), BLOCK_SIZE)
        for start in range(len(head), size, BLOCK_SIZE):
            trial.update(block.part(start, start + BLOCK_SIZE))
        results += [scored.result for scored in trial.results()]
    return [result for result in holm(results, defaults.ALPHA) if result.p_value is not None]


def excess_chance(p_values):
    """The chance of so many small p-values, at the level where they are most in excess."""
    counts = [np.sum(np.asarray(p_values) <= level) for level in LEVELS]
    return min(1, len(LEVELS) * stats.binom.sf(np.subtract(counts, 1), len(p_values), LEVELS).min())


def setting(job):
    size, resolution, runs, only = job
    battery = load_battery("standard").select(only)
    return [sound_run(battery, size, resolution, seed) for seed in range(runs)]


def summary(label, runs):
    p_values = np.array([row.p_value for run in runs for row in run])
    rates = [f"{np.sum(p_values <= level) / max(1, len(p_values)) / level:.2f}" for level in LEVELS]
    return [label, len(runs), sum(bool(failures(run)) for run in runs), len(p_values), *rates]


def main():
    parser = argparse.ArgumentParser(description=__doc__.partition("\n")[0])
    parser.add_argument("--effort", type=float, default=1, help="multiplies the number of runs")
    parser.add_argument("--smallest", type=int, default=min(RUNS), help="the smallest size")
    parser.add_argument("--largest", type=int, default=max(RUNS), help="the largest size")
    parser.add_argument("--only", help="tests or families")
    parser.add_argument("--jobs", type=int)
    options = parser.parse_args()
    sizes = [size for size in RUNS if options.smallest <= size <= options.largest]
    jobs = [
        (size, resolution, max(1, round(RUNS[size] * options.effort)), options.only)
        for size, resolution in itertools.product(sizes, RESOLUTIONS)
    ]
    groups, samples = defaultdict(list), defaultdict(list)
    with ProcessPoolExecutor(defaults.job_count(options.jobs)) as pool:
        for (size, resolution, *_), runs in zip(jobs, pool.map(setting, jobs), strict=True):
            for label in (size, resolution, "all"):
                groups[label] += runs
            for row in itertools.chain.from_iterable(runs):
                for where in ("overall", size, resolution, (size, resolution)):
                    samples[row.test, where].append(row.p_value)

    table = [summary(label, groups[label]) for label in (*sizes, *RESOLUTIONS, "all")]
    header = ["setting", "runs", "runs failed", "p-values", *(f"rate / {t:g}" for t in LEVELS)]
    print(tabulate(table, header, "github", disable_numparse=True))
    chances = sorted((excess_chance(p), str(key)) for key, p in samples.items())
    flagged = [key for chance, key in chances if chance * len(chances) < FLAG]
    print(f"\nOf {len(chances):,} tests and settings, flagged: {', '.join(flagged) or 'none'}.")
    print("The greatest excesses, each with its own chance:")
    print(*(f"  {chance:.1e}  {key}" for chance, key in chances[:5]), sep="\n")
    return bool(flagged)


if __name__ == "__main__":
    sys.exit(main())
