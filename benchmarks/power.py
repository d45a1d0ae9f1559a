"""Which flawed generators does each suite catch? All read the same words from a pipe.

    python -m benchmarks.power [NAME ...] [--suites genval,PractRand]

Peers come from PATH, and are left out if absent: PractRand's `RNG_test`, `smokerand`, and
`smallcrush`, any program that runs TestU01's SmallCrush on 32-bit words from standard input.
Exits with 1 if genval misses a flaw or fails a control.
"""

import argparse
import json
import re
import shutil
import subprocess
import sys
from collections.abc import Callable
from dataclasses import dataclass

from tabulate import tabulate

from benchmarks.flawed import CASES

SMALLCRUSH_LEVEL = 0.001 / 15  # genval's alpha, shared among SmallCrush's statistics


@dataclass(frozen=True)
class Suite:
    command: str
    caught: Callable[[str], bool]


def genval_caught(text):
    return json.loads(text)["verdict"] in ("fail", "linear")


def practrand_caught(text):
    assert "FAIL" in text or "1 gigabyte" in text, text
    return "FAIL" in text


def smallcrush_caught(text):
    summary = text.split("Summary results")[1]
    tails = re.findall(r"^ +\d+ .*?  +(?:1 - +)?(eps1?|[\d.]+e-?\s*\d+)$", summary, re.MULTILINE)
    return any(t.startswith("eps") or float(t.replace(" ", "")) < SMALLCRUSH_LEVEL for t in tails)


def smokerand_caught(text):
    return int(re.search(r"Failed: +(\d+)", text)[1]) > 0


SUITES = {
    "genval": Suite("genval test - --format u{bits} --json", genval_caught),
    "PractRand": Suite(
        "RNG_test stdin{bits} -tlmin 1MB -tlmax 1GB -multithreaded", practrand_caught
    ),
    "SmallCrush": Suite("smallcrush", smallcrush_caught),
    "SmokeRand": Suite("smokerand express stdin{bits}", smokerand_caught),
}


def examine(case, suites):
    size = 2**27 if list(suites) == ["genval"] else 2**30 + 2**24  # peers read a little ahead
    data = case.words(size // (case.bits // 8)).data.cast("B")
    caught = {}
    for name, suite in suites.items():
        command = suite.command.format(bits=case.bits).split()
        done = subprocess.run(command, input=data, capture_output=True)
        caught[name] = suite.caught(done.stdout.decode())
    print(case.name, *(f"{name}={hit}" for name, hit in caught.items()), file=sys.stderr)
    return caught


def main():
    parser = argparse.ArgumentParser(description=__doc__.partition("\n")[0])
    parser.add_argument("names", nargs="*", default=list(CASES), help="generators to try")
    parser.add_argument("--suites", default=",".join(SUITES))
    options = parser.parse_args()
    suites = {name: SUITES[name] for name in options.suites.split(",")}
    suites = {name: s for name, s in suites.items() if shutil.which(s.command.split()[0])}
    found = {CASES[name]: examine(CASES[name], suites) for name in options.names}

    flawed = [case for case in found if case.kind != "sound"]
    groups = {c.kind: [other for other in found if other.kind == c.kind] for c in flawed}
    groups |= {"all flawed": flawed, "sound": [case for case in found if case not in flawed]}
    table = [
        [label, len(cases), *(sum(found[case][name] for case in cases) for name in suites)]
        for label, cases in groups.items()
    ]
    print(tabulate(table, ["kind", "generators", *suites], "github"))
    return any(caught.get("genval") == (case.kind == "sound") for case, caught in found.items())


if __name__ == "__main__":
    sys.exit(main())
