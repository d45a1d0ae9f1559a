"""Is the cause in the headline the fault that was planted?

    python -m benchmarks.causes [NAME ...] [--set first|second|third] [--seeds 3] [--show]

Each fault is planted at three sizes, from barely visible to gross, in 10,000 values. The findings
of the headline are scored. It is right if the first cause that it states is the planted one, and
wrong if any cause that it states is untrue of the planted distribution. Otherwise it is only true.
Exits with 1 if a headline is wrong, or under 90% of those of rejected samples are right.
"""

import argparse
import sys
import zlib
from collections import Counter
from types import SimpleNamespace

import numpy as np
from tabulate import tabulate

import genval
from benchmarks.causes_planted import SETS

COUNT = 10_000
SIZES = ("small", "medium", "gross")

# The planted faults' names for the kinds of finding and for the mistakes in parameters.
NAMES = {
    "wild-value": "wild",
    "value-count": "value",
    "low-bits": "digits",
    "grid": "few",
    "too-even": "even",
    "correlation": "order",
    "cycle": "order",
    "planes": "order",
    "no-replacement": "unique",
    "rate-for-scale": "rate",
    "variance-for-sd": "variance",
    "misplaced": "place",
}
FITS = ("shift", "rescale", "refit")


def causes(finding):
    """What one finding states."""
    figures = SimpleNamespace(**finding.parameters)
    match finding.kind:
        case "shift":
            return ["high" if figures.above else "low"]
        case "scale":
            return ["wide" if figures.above else "narrow"]
        case "shape" if figures.moment == "skewness":
            return ["skew-high" if figures.above else "skew-low"]
        case "shape":
            return ["heavy" if figures.above else "light"]
        case "tail-weight":
            return ["heavy" if figures.observed > figures.expected else "light"]
        case "cut-tails":
            return ["clamped" if figures.clamped else "cut"]
        case "range-count":
            return ["value" if hasattr(figures, "value") else "range"]
        case "modulo-bias":
            return ["scaling" if figures.scaled else "modulo"]
        case "copies":
            return ["twice" if hasattr(figures, "times") else "few"]
        case "weights":
            return [figures.mistake]
        case "parameters" if hasattr(figures, "mistake"):
            return [NAMES.get(figures.mistake, figures.mistake)]
        case "parameters":
            moves = {"loc": "shift", "scale": "rescale", "factor": "rescale"}
            return [moves.get(name, "refit") for name in figures.changed]
        case "rejection":
            return ["order"] * (figures.family != "uniformity")
    return [NAMES.get(finding.kind, finding.kind)]


def score(fault, findings):
    said, right = [name for finding in findings for name in causes(finding)], fault.right.split()
    allowed = {*right, *fault.true.split(), "range"}
    if any("alternative" in each.parameters for each in findings) and allowed.intersection(FITS):
        allowed |= set(FITS)  # two fits are offered as equals, and one is the planted one
    if set(said) - allowed:
        return "wrong"
    return "right" if said and said[0] in right else "only true"


def headline(fault, size, seed):
    """The findings in that of a run that fails; None if the fault went unseen."""
    rng = np.random.default_rng([zlib.crc32(fault.name.encode()), size, seed])
    amount = fault.sizes[size]
    dist = fault.dist(amount) if callable(fault.dist) else fault.dist
    run = genval.validate(fault.draw(rng, COUNT, amount), dist, jobs=1, **fault.options)
    return [each for each in run.diagnoses if each.headline] if run.verdict == "fail" else None


def main():
    parser = argparse.ArgumentParser(description=__doc__.partition("\n")[0])
    parser.add_argument("names", nargs="*", help="faults to plant")
    parser.add_argument("--set", choices=SETS, action="append", dest="sets")
    parser.add_argument("--seeds", type=int, default=3)
    parser.add_argument("--first-seed", type=int, default=0)
    parser.add_argument("--show", action="store_true", help="print the right headlines too")
    options = parser.parse_args()
    table, missed = [], False
    for name in options.sets or SETS:
        faults = [f for f in SETS[name] if not options.names or f.name in options.names]
        tallies = [Counter() for _ in SIZES]
        for fault in faults:
            for size, tally in enumerate(tallies):
                for seed in range(options.first_seed, options.first_seed + options.seeds):
                    found = headline(fault, size, seed)
                    tally[mark := score(fault, found) if found else "unseen"] += 1
                    text = " ".join(each.text for each in found or ())
                    if mark != "right" or options.show:
                        print(f"{mark}: {fault.name}, {SIZES[size]}: {text}", file=sys.stderr)
        total = sum(tallies, Counter())
        for label, tally in (*zip(SIZES, tallies, strict=True), ("all", total)):
            marks = [tally[mark] for mark in ("unseen", "right", "only true", "wrong")]
            share = marks[1] / max(sum(marks[1:]), 1)
            table.append([name, len(faults), label, *marks, f"{share:.1%}"])
        missed |= bool(faults) and (total["wrong"] > 0 or share < 0.9)
    columns = ["set", "kinds", "size", "passed", "right", "only true", "wrong", "share right"]
    print(tabulate(table, columns, "github"))
    return missed


if __name__ == "__main__":
    sys.exit(main())
