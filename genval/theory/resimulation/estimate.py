"""The distance E[(1 - Q/P)+] by importance sampling, where it cannot be enumerated.

Sequences about as likely as one value of the uniform carry the distance, and for a skewed
distribution they are rare. So half of the sample comes from the distribution tilted, P^theta, to
make those typical. Each sampled sequence's Q is exact.
"""

import math
from collections.abc import Callable

import numpy as np

from genval.core.arrays import Floats, Numbers
from genval.theory.resimulation.machine import Machine

MAX_ESTIMATED = 32
SAMPLED_DRAWS = 2**22
FEWEST, MOST = 256, 2**13
TILTS = np.linspace(0, 1, 41)


def estimates(machine: Machine, depths: list[int]) -> Floats:
    """Estimates at these rising depths. Of a long list, some are sampled and the rest filled in."""
    chosen = depths
    if len(depths) > MAX_ESTIMATED:
        spread = np.geomspace(depths[0], depths[-1], MAX_ESTIMATED)
        chosen = sorted(set(np.rint(spread).astype(int).tolist()))
    size = min(MOST, max(FEWEST, SAMPLED_DRAWS // sum(chosen)))
    estimator = Estimator(machine, machine.levels, machine.count_of)
    found = [max(estimator.at(depth, size)[0], 1e-300) for depth in chosen]
    return np.exp(np.interp(np.log(depths), np.log(chosen), np.log(found)))


class Estimator:
    """Samples paths of the machine's pieces. `count_of` says how many of `levels` follow each."""

    def __init__(
        self, machine: Machine, levels: int, count_of: Callable[[Numbers], Numbers]
    ) -> None:
        self._machine, self._levels, self._count_of = machine, levels, count_of
        probs = [
            np.maximum([weight / step.total for weight in step.weights], 1e-300)
            for step in machine.steps
        ]
        self._probs = np.concatenate([*probs, [1.0]])
        self._logs = [np.log(each) for each in probs]
        self._surprise = np.array(
            [[-_tilted(each, tilt) @ each for tilt in TILTS] for each in self._logs]
        )
        self._rng = np.random.default_rng(0)

    def at(self, depth: int, size: int) -> tuple[float, float]:
        """The estimate from `size` sequences, and its standard error."""
        machine, logs = self._machine, self._logs
        uses = np.bincount(np.arange(depth) % len(logs), minlength=len(logs))
        tilt = TILTS[np.argmin(abs(uses @ self._surprise - math.log(self._levels)))]
        paths = np.empty((2, size // 2, depth), np.int32)
        for phase, each in enumerate(logs):
            for half, power in zip(paths[:, :, phase :: len(logs)], (1.0, tilt), strict=True):
                drawn = self._rng.choice(len(each), half.shape, p=_tilted(each, power))
                half[:] = machine.offsets[phase] + drawn
        rows = paths.reshape(-1, depth)
        if machine.spends.any():
            ended = np.logical_or.accumulate(machine.spends[rows], axis=1)[:, :-1]
            rows[:, 1:][ended] = machine.idle
        tilted = np.concatenate([*(_tilted(each, tilt) for each in logs), [1.0]])
        odds = np.log(tilted / self._probs)[rows].sum(axis=1)
        expected = np.maximum(self._probs[rows].prod(axis=1) * self._levels, 1e-280)
        shortfall = np.maximum(1 - self._count_of(rows) / expected, 0)
        terms = 2 / (1 + np.exp(np.minimum(odds, 700))) * shortfall
        return min(float(terms.mean()), 1.0), float(terms.std() / math.sqrt(len(terms)))


def _tilted(logs: Floats, tilt: float) -> Floats:
    weights = np.exp(tilt * logs)
    return weights / weights.sum()
