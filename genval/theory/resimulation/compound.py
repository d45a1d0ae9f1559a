"""A bound for a compound Poisson period whose censored wait chooses the sizes of its losses.

The wait after arrival k is reached with probability P(N >= k). Its censored interval, followed by
the losses, is a sequence of pieces like any other, so the bound of bound.py applies to that wait's
uniform. docs/explanation/resimulation.md has the argument.
"""

from itertools import islice

import numpy as np
from scipy import special

from genval.core.arrays import Floats
from genval.theory.resimulation.bound import MARGIN, bounds, grid_error
from genval.theory.resimulation.machine import Machine

# In units of the last place: the rescaling of the censored wait, and its expm1 and log1p.
CENSORING_ULPS = 8


def period_bounds(losses: Machine, mean: float, most: int, depth: int) -> Floats:
    """For d = 1 to `depth`: the distance of a period's count and its first d losses, at most.

    The count has this mean, and is negligibly often over `most`.
    """
    censoring = CENSORING_ULPS * 2.0**-losses.precision
    one_wait = grid_error(losses) + censoring
    per_uniform = np.array([0, *(b.distance for b in islice(bounds(losses, censoring), depth))])
    counts = np.arange(most + 1)
    reached = np.append(1.0, special.pdtrc(counts[:-1], mean))
    probability = np.exp(special.xlogy(counts, mean) - mean - special.gammaln(counts + 1))
    waits = one_wait * float(reached @ (counts + 1))
    found = [
        waits + np.minimum(probability, reached * per_uniform[np.minimum(counts, deepest)]).sum()
        for deepest in range(1, depth + 1)
    ]
    return np.minimum(np.array(found) * MARGIN, 1.0)
