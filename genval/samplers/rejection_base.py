"""What all rejection samplers share: trying until a point is accepted, and counting the trials."""

from abc import abstractmethod
from collections.abc import Callable
from typing import Any

import numpy as np

from genval.core import defaults
from genval.core.arrays import Counts, Numbers
from genval.core.errors import GenvalError
from genval.core.source import TrialCounts
from genval.samplers.base import Sampler, affordable_count
from genval.samplers.record import Record

# Trials in a row without a hit, after which a sampler gives up: a second or two of work.
PATIENCE = 2**23
# A function that takes one point at a time makes each trial this much dearer.
SCALAR_COST = 8
# Once there are hits, it waits this many mean gaps, which chance outlasts once in e^50.
MEAN_GAPS = 50
# Directions in which a point just outside is moved by one step, to see if rounding put it there.
NUDGES = 64

Spacing = Callable[[Numbers], Numbers]


class Rejection(Sampler):
    """Draws points until one is accepted. On the line they come as plain numbers.

    Attributes:
        dimension: The number of coordinates.
        probability: The probability that a trial is accepted, if it is known.
        trials: The trials behind the draws given so far; `accepted` is their number.
    """

    dimension: int
    probability: float | None = None
    vectorised = True
    spread = "with the target's density"
    hopeless: str  # the message for giving up, with {trials} in it

    chance = property(lambda self: self.probability, doc="Its name in the first releases.")

    @abstractmethod
    def try_points(self, size: int) -> tuple[Numbers, Numbers]:
        """Up to `size` proposed points, and which are accepted; none once the uniforms end."""

    @abstractmethod
    def allows(self, points: Numbers) -> Numbers:
        """Whether each point could be accepted."""

    def nearly_allows(self, points: Numbers, spacing: Spacing = np.spacing) -> Numbers:
        """Whether each point is allowed, or could be an allowed one rounded to this spacing."""
        finite: Numbers = np.asarray(np.isfinite(points).all(axis=1))
        possible = finite.copy()
        possible[finite] = self.allows(points[finite])
        rng = np.random.default_rng(0)
        for _ in range(NUDGES):
            doubtful = np.flatnonzero(finite & ~possible)
            if len(doubtful):
                step = np.maximum(np.abs(spacing(points[doubtful])), 1e-15)
                moved = points[doubtful] + step * rng.integers(-1, 2, self.dimension)
                possible[doubtful] = self.allows(moved)
        return possible

    @property
    def acceptance_rate(self) -> float:
        """The share of trials accepted so far."""
        return self.accepted / self.trials if self.trials else float("nan")

    def trial_counts(self) -> Counts:
        """How many trials each draw took, the accepted one included; for the first 2^20 draws."""
        return self._counts.values().astype(np.int64)

    def restart(self) -> None:
        super().restart()
        self.trials = self.accepted = 0
        self._tried = self._hits = self._misses = 0
        self._waiting: list[Counts] = []
        self._counts, self._points = Record(), Record()

    def next_batch(self, size: int) -> Numbers | None:
        points, accepted = self.try_points(size)
        if not len(points):
            return None
        hits = np.flatnonzero(accepted)
        if len(hits):
            self._waiting.append(np.diff(hits, prepend=-1 - self._misses))
            self._misses = len(points) - 1 - int(hits[-1])
        else:
            self._misses += len(points)
        self._tried += len(points)
        self._hits += len(hits)
        mean_gap = (self._tried - self._misses) / max(self._hits, 1)
        patience = (
            PATIENCE // (1 if self.vectorised else SCALAR_COST) // max(self.dimension // 4, 1)
        )
        if self._misses >= max(patience, MEAN_GAPS * mean_gap):
            message = self.hopeless.format(trials=f"{self._misses:,} trials")
            if self._hits:
                message = (
                    f"{self.name} accepted nothing in {self._misses:,} trials after a good start: "
                    f"{self.generator.name} may be stuck in a short cycle, so choose another"
                )
            raise GenvalError(message)
        return points[hits, 0] if self.dimension == 1 else points[hits]

    def delivered(self, draws: Numbers) -> None:
        if not len(draws):
            return
        waiting = self._waiting[0] if len(self._waiting) == 1 else np.concatenate(self._waiting)
        counts, self._waiting = waiting[: len(draws)], [waiting[len(draws) :]]
        self.trials += int(counts.sum())
        self.accepted += len(draws)
        self._counts.add(counts)
        self._points.add(draws)
        expected = "" if self.probability is None else f"; {self.probability:.4g} expected"
        self.facts["Accepted"] = f"{self.acceptance_rate:.4g} of {self.trials:,} trials{expected}"

    def records(self) -> dict[str, Any]:
        if self.accepted < defaults.LEAST_COUNT:
            return {}
        kept = self.trial_counts(), self._points.values()
        return {"trials": TrialCounts(*kept, self.trials, self.accepted, self.probability)}

    def budget(self, probability: float, width: int) -> None:
        """Set how many draws are tested by default, for about this probability of accepting."""
        cost = width * (1 if self.vectorised else SCALAR_COST) / max(probability, 1 / PATIENCE)
        self.default_count = affordable_count(cost)
