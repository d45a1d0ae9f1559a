"""Time and peak memory of whole processes on one pipe, beside PractRand's `RNG_test` from PATH.

    python -m benchmarks.speed [--rounds 3]

The pipe replays 1 GiB of sound words from a temporary file, so that it is never the bottleneck.
The runs that show how time and memory grow draw from pcg64 itself.
"""

import argparse
import os
import shutil
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from tabulate import tabulate

PEER = "RNG_test stdin64 -tlmin 1GB -tlmax 1GB -multithreaded"
WORDS = "genval sample pcg64 -n 1.4e8 --format u64"
DEFAULT = "genval test - --format u64"
COMMANDS = [
    DEFAULT,
    f"{DEFAULT} -n 2^27",
    f"{DEFAULT} --battery quick",
    f"{DEFAULT} --battery classic",
    "genval test pcg64 -n 1e8",
    "genval test pcg64 -n 1e9",
]


def measure(command, words, environment=None):
    """Seconds of wall time and MiB at the peak."""
    with subprocess.Popen(["cat", words], stdout=subprocess.PIPE) as feed:
        start = time.perf_counter()
        quiet = dict.fromkeys(("stdout", "stderr"), subprocess.DEVNULL)
        process = subprocess.Popen(command.split(), stdin=feed.stdout, env=environment, **quiet)
        _, status, usage = os.wait4(process.pid, 0)
        seconds = time.perf_counter() - start
        feed.kill()
    if status:
        sys.exit(f"`{command}` ended with status {status}")
    return seconds, usage.ru_maxrss / 1024


def main():
    parser = argparse.ArgumentParser(description=__doc__.partition("\n")[0])
    parser.add_argument("--rounds", type=int, default=3, help="the median of these is shown")
    rounds = parser.parse_args().rounds
    if not shutil.which(PEER.split()[0]):
        sys.exit("PractRand's RNG_test is not on PATH")
    with tempfile.TemporaryDirectory() as folder:
        words = Path(folder) / "words.u64"
        with words.open("wb") as stream:
            subprocess.run(WORDS.split(), stdout=stream, check=True)
        environment = {**os.environ, "NUMBA_CACHE_DIR": folder}
        first = measure(DEFAULT, words, environment)
        measure(COMMANDS[-2], words, environment)  # any kernel that only a long run needs
        seen = {command: [] for command in (PEER, *COMMANDS)}
        for _ in range(rounds):
            for command, runs in seen.items():
                runs.append(measure(command, words, environment))
    seen["the first run, compiling"] = [first]
    medians = {command: statistics.median(t for t, _ in runs) for command, runs in seen.items()}
    table = [
        [f"`{command}`", seconds, seconds / medians[PEER], max(peak for _, peak in seen[command])]
        for command, seconds in medians.items()
    ]
    header = ["command", "seconds", "ratio to PractRand", "peak MiB"]
    print(tabulate(table, header, "github", floatfmt=("", ".1f", ".2f", ".0f")))


if __name__ == "__main__":
    main()
