"""False alarms on correct shuffles, vectors and strings, and the headlines on faulty ones.

    python benchmarks/object_calibration.py --rows 100 1000 --seeds 40
    python benchmarks/object_calibration.py --rows 1000000 --seeds 1 --match dirichlet
    python benchmarks/object_calibration.py --faults --seeds 5
    python benchmarks/object_calibration.py --own --rows 100 --seeds 1000

With `--own`, only the objects' own tests run, and the share of their raw p-values under each level
is counted too.
"""

import argparse
import tomllib
from collections import Counter
from importlib import resources

import numpy as np
from object_cases import CORRECT, FAULTY, leads

import genval

LEVELS = (0.05, 0.01, 0.001, 0.0001)


def own_tests():
    plan = resources.files("genval.batteries").joinpath("plans/subjects/objects.toml")
    return [row["test"] for row in tomllib.loads(plan.read_text())["test"]]


def false_alarms(cases, sizes, seeds, **options):
    runs, raw, number = [], [], 0
    for name, (draw, claim) in cases.items():
        for size in sizes:
            least = []
            for _ in range(seeds):
                number += 1
                run = genval.validate(draw, claim, size, seed=size + number, jobs=1, **options)
                tested = [row for row in run.results if row.p_value is not None]
                least.append(min(row.adjusted_p_value for row in tested))
                raw += [row.p_value for row in tested if row.family != "validity"]
                if run.verdict != "pass":
                    print(f"  {name}, seed {size + number}: {run.verdict}. {run.summary}")
            print(f"{name:40}{size:>10,} rows: least adjusted p {min(least):.2g}", flush=True)
            runs += least
    for what, values in (("runs", runs), ("raw p-values", raw)):
        shares = (f"{np.sum(np.array(values) <= level):,} at {level:g}" for level in LEVELS)
        print(f"Of {len(values):,} {what}: {', '.join(shares)}")


def faults(cases, seeds, **options):
    for name, (draw, claim, expected, size) in cases.items():
        tally = Counter()
        for seed in range(seeds):
            run = genval.validate(draw, claim, size, seed=seed, jobs=1, **options)
            tally.update(failed=run.verdict == "fail", named=leads(expected, run))
        print(
            f"{name:26}{size:>8,} rows: {tally['failed']} of {seeds} fail, "
            f"{tally['named']} lead with {expected}",
            flush=True,
        )


def main():
    parser = argparse.ArgumentParser(description=__doc__.partition("\n")[0])
    parser.add_argument("--rows", type=int, nargs="+", default=[100, 1000])
    parser.add_argument("--seeds", type=int, default=20)
    parser.add_argument("--match", nargs="+", default=[""], help="only cases with such a name")
    parser.add_argument("--battery", default="standard")
    parser.add_argument("--own", action="store_true")
    parser.add_argument("--faults", action="store_true")
    flags = parser.parse_args()
    options = {"battery": flags.battery, "only": own_tests() if flags.own else None}
    cases = FAULTY if flags.faults else CORRECT
    cases = {name: case for name, case in cases.items() if any(m in name for m in flags.match)}
    if flags.faults:
        faults(cases, flags.seeds, **options)
    else:
        false_alarms(cases, flags.rows, flags.seeds, **options)


if __name__ == "__main__":
    main()
