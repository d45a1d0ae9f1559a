"""Defaults that the command line and the Python interface share."""

import os

from genval.core.errors import GenvalError
from genval.core.spec import as_integer, as_real

ALPHA = 0.001
SEED = 1
GENERATOR = "pcg64"
GENERATOR_COUNT = 2**24
SAMPLER_COUNT = 2**20
LEAST_COUNT = 100


def checked_alpha(alpha: float | str) -> float:
    """The probability that a correct source fails a run."""
    level = as_real(alpha, "--alpha")
    if not 0 < level < 1:
        raise GenvalError(
            f"--alpha must lie between 0 and 1, not {level:g}; the default is {ALPHA}"
        )
    return level


def job_count(jobs: int | str | None) -> int:
    """The threads to use: as asked, or one for each core that this process may run on."""
    if jobs is not None:
        return as_integer(jobs, "--jobs", least=1)
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1
