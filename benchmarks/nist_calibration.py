"""False alarms of `--battery nist` on a correct generator, and the error of its p-values.

    python benchmarks/nist_calibration.py [LENGTH:SEQUENCES ...]

Each sequence is scored once, and then counted in runs of 1, 10, 100 and all the sequences, with
the battery's own tallies and correction. The second table is what SLACK and HIGHEST_MEAN in
`genval/batteries/nist/tally.py` must cover.
"""

import contextlib
import sys

import numpy as np
from tabulate import tabulate

from genval.batteries.base import Skip
from genval.batteries.nist.tally import SLACK, SequenceScores
from genval.batteries.plan import load_battery
from genval.results.result import Result
from genval.runner.holm import holm

SIZES = ["100:20000", "1000:20000", "10000:10000", "100000:10000", "1000000:5000"]
ALPHAS = (0.05, 0.01, 0.001)
ROWS = [row for row in load_battery("nist").rows if row.definition.applies_to == "nist"]


def scored(length, count):
    """Each test's scores, for every sequence."""
    generator, scores = np.random.default_rng(length), {}
    for _ in range(count):
        bits = generator.integers(2, size=length, dtype=np.uint8)
        for row in ROWS:
            with contextlib.suppress(Skip):
                found = row.definition.code.score(bits, **row.parameters)
                scores.setdefault(row.name, []).append(found)
    return scores


def judged(scores, length, part):
    """A run's least adjusted p-value, and whether NIST's criteria mark any of its rows."""
    results, marked = [], False
    for name, each in scores.items():
        tally = SequenceScores(length)
        tally.add(each[part])
        marked |= bool(tally.count and tally.marked().any())
        with contextlib.suppress(Skip):
            results.append(Result(name, "bits", "pass", p_value=tally.outcome("").p_value))
    return min(row.adjusted_p_value for row in holm(results, ALPHAS[0])), marked


def errors(scores):
    """For each test in the verdict, how far its refined p-values are from uniform."""
    for name, each in scores.items():
        p = np.concatenate([np.atleast_1d(one.refined) for one in each])
        if len(p) and not each[0].doubt:
            tail = [f"{np.sum(p ** (1 / SLACK) <= t)}/{len(p) * t:.3g}" for t in (1e-3, 1e-4, 1e-5)]
            yield [name, len(p), f"{-np.log(p).mean():.3f}", f"{p.mean():.3f}", *tail]


def main():
    for size in sys.argv[1:] or SIZES:
        length, count = map(int, size.split(":"))
        scores, rates = scored(length, count), []
        for run in sorted({1, 10, 100, count}):
            parts = [slice(k, k + run) for k in range(0, count - run + 1, run)]
            least, marked = np.transpose([judged(scores, length, part) for part in parts])
            alarms = [int(np.sum(least <= alpha)) for alpha in ALPHAS]
            rates.append([run, len(parts), *alarms, int(marked.sum())])
        print(f"\n{count:,} sequences of {length:,} bits\n")
        print(tabulate(rates, ["sequences", "runs", *(f"fail at {a}" for a in ALPHAS), "marked"]))
        columns = ["test", "p-values", "mean -log p", "mean p", "<1e-3", "<1e-4", "<1e-5"]
        print("\n" + tabulate(errors(scores), columns, disable_numparse=True), flush=True)


if __name__ == "__main__":
    main()
