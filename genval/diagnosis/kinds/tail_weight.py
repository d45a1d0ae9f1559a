"""Too many or too few values lie far out: below `low` or above `high`, if those are known."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Self

import numpy as np

from genval.batteries.fit.tails import tails_beyond
from genval.core.arrays import Floats
from genval.core.text import amount
from genval.diagnosis.fault import Detail
from genval.diagnosis.sample import BinnedSample


@dataclass(frozen=True)
class WrongTails(Detail):
    KIND, TESTS, FINE = "tail-weight", ("tail-weight", "wild-value"), False

    observed: int
    expected: float
    low: float | None = None
    high: float | None = None

    @classmethod
    def models(cls, sample: BinnedSample) -> Iterator[tuple[Self, Floats, int]]:
        """The claim holds but for an excess of values far out, where its tails have no end."""
        claimed, dist, count = sample.claimed, sample.dist, sample.count
        bottoms, tops = np.append(-np.inf, sample.edges), np.append(sample.edges, np.inf)
        for ends in zip(*sample.tails, strict=True):
            far = [
                (tops <= ends[0]) & np.isinf(dist.low),
                (bottoms >= ends[1]) & np.isinf(dist.high),
            ]
            for sides in ([0], [1], [0, 1]):
                freed = np.any([far[side] for side in sides], axis=0)
                seen, expected = sample.counts[freed].sum(), count * claimed.probs[freed].sum()
                if 2 * expected < seen < count / 5 and all(
                    sample.counts[far[side]].any() for side in sides
                ):
                    probs = claimed.probs * (count - seen) / (count - expected)
                    probs[freed] = sample.counts[freed] / count
                    low, high = (float(ends[side]) if side in sides else None for side in (0, 1))
                    free = 1 + int(np.count_nonzero(sample.counts[freed])) // 2
                    yield cls(int(seen), expected, low, high), probs, free

    def sentence(self) -> str:
        tails, beyond = tails_beyond(self.low, self.high)
        return (
            f"The {tails} too heavy: {self.observed:,} values lie {beyond}, "
            f"where {amount(self.expected)} are expected. The rest fit."
        )
