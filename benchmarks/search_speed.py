"""Candidates a second of `genval search`, beside Steele and Vigna's CPRNG `search` from PATH.

    python benchmarks/search_speed.py [--candidates 3e7] [--peer-candidates 5000] [--one-core]

Both rank full-period LCG multipliers in dimensions 2 to 8. Each is timed as a whole process,
start-up included: by CPU time on one core, and genval also by the clock on all cores.
"""

import argparse
import os
import resource
import shutil
import subprocess
import sys
import time

from tabulate import tabulate

TARGETS = {32: 200, 64: 100}  # the least ratio on one core, by the bits of the modulus
DIMS = 8


def timed(*command):
    """The CPU seconds and the wall seconds of a command."""
    before, started = resource.getrusage(resource.RUSAGE_CHILDREN), time.perf_counter()
    subprocess.run(list(map(str, command)), check=True, capture_output=True)
    after, wall = resource.getrusage(resource.RUSAGE_CHILDREN), time.perf_counter() - started
    return after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime, wall


def genval(bits, candidates, *flags):
    search = ["search", "-m", f"2^{bits}", "--dims", DIMS, "--candidates", candidates, *flags]
    return timed(sys.executable, "-m", "genval", *search)


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--candidates", type=float, default=3e7)
    parser.add_argument("--peer-candidates", type=float, default=5000)
    parser.add_argument("--one-core", action="store_true", help="leave out the run on all cores")
    options = parser.parse_args()
    count, peer_count = int(options.candidates), int(options.peer_candidates)
    if (peer := shutil.which("search")) is None:
        sys.exit("CPRNG's `search` is not on PATH: build it, and add its folder")

    genval(32, 10_000)  # compiles the kernels if they are not cached
    rows = []
    for bits, target in TARGETS.items():
        theirs = peer_count / timed(peer, 1, DIMS, f"2^{bits}", bits, peer_count)[0]
        ours = count / genval(bits, count, "--jobs", 1)[0]
        spread = None if options.one_core else count / genval(bits, count)[1]
        rows.append([f"2^{bits}", theirs, ours, ours / theirs, target, spread])
    columns = ["m", "CPRNG /s", "genval /s", "ratio", "target", f"on {os.cpu_count()} cores /s"]
    print(tabulate(rows, columns, "github", floatfmt=",.0f", missingval="-"))
    return int(any(ratio < target for *_, ratio, target, _ in rows))


if __name__ == "__main__":
    sys.exit(main())
