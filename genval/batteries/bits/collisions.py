"""Do values recur as often as chance says, no more and no less?

A generator whose output is its whole state never repeats a value; one with few outputs repeats
too many. The number of repeats among n values in k cells is a sum of independent indicators
(its generating function has real roots), so Poisson tails with the exact mean are on the safe side.
"""

import math

import numpy as np

from genval.batteries.base import Family, Irrelevant, Outcome, Setup, two_tailed, within
from genval.batteries.pvalues import Tails, poisson_lower, poisson_upper, spell_mean
from genval.batteries.registry import register_test
from genval.batteries.views import Packer, field, field_width, places
from genval.core.arrays import Words
from genval.core.block import Block

LEAST_LEVELS = 2**12


@register_test("collisions", Family.BITS)
class Collisions:
    """Repeats of whole values anywhere in the stream, too few as well as too many.

    To stay near `kept` values in memory, it halves the part of the range that it watches each
    time the stream doubles.
    """

    slow_result = True

    def __init__(self, setup: Setup, kept: int = 2**21) -> None:
        self.mapped = setup.claim is not None
        self.levels = setup.resolution.levels
        if self.levels < LEAST_LEVELS:
            raise Irrelevant
        self.kept = within("kept", kept, 2**12, 2**23)
        self.store = np.empty(2 * kept, dtype=np.uint64)
        self.stored = self.seen = 0
        self.watched, self.sure = self.levels, min(setup.size, self.levels)

    def update(self, block: Block) -> None:
        # With more values than cells nearly all would be repeats, whatever the source.
        values = block.values[: min(len(block), self.levels - self.seen)]
        self.seen += len(values)
        while max(self.seen, self.sure) * self.watched > self.kept * self.levels:
            self.watched //= 2
            self.stored = self._keep(self.store[: self.stored], 0)
        self.stored = self._keep(values, self.stored)

    def _keep(self, values: Words, stored: int) -> int:
        """Put the watched values in the store from `stored` on, as far as it has room."""
        kept = values[places(values, self.watched - 1)][: len(self.store) - 1 - stored]
        self.store[stored : stored + len(kept)] = kept
        return stored + len(kept)

    def result(self) -> Outcome:
        part = round(self.levels / self.watched)
        among = "values" if part == 1 else f"values in the lowest 1/{part:,} of the range"
        among += ", as uniforms of this resolution," * self.mapped
        return _outcome(self.store[: self.stored], self.watched, among, self.seen)


@register_test("half-word-collisions", Family.BITS)
def half_word_collisions(sample: Block, setup: Setup, view: str = "high") -> Outcome:
    """Repeats of the high or low 32 bits of wide values, or of narrow ones joined to 32 bits."""
    width = field_width(sample.resolution, view)
    if width >= 40:
        return _outcome(field(sample, view, 32).astype(np.uint32), 2**32, f"{view} 32-bit halves")
    if width > 16 or view == "high":
        raise Irrelevant
    packer = Packer(sample.resolution)
    setup.require(packer.values_for(50))
    return _outcome(packer.pack(sample).view(np.uint32), 2**32, "32-bit words of joined values")


def expected_collisions(count: int, cells: int) -> float:
    """count - cells (1 - (1 - 1/cells)^count), without cancellation."""
    if count / cells < 1e-4:
        return count * (count - 1) / (2 * cells) * (1 - (count - 2) / (3 * cells))
    return count + cells * math.expm1(count * math.log1p(-1 / cells))


def _outcome(values: np.ndarray, cells: int, among: str, samples: int | None = None) -> Outcome:
    """`values` is sorted in place."""
    values.sort()
    repeats = int(np.count_nonzero(values[1:] == values[:-1]))
    mean = expected_collisions(len(values), cells)
    tails = Tails(poisson_lower(repeats, mean), poisson_upper(repeats, mean))
    note = (
        f"{repeats:,} of {len(values):,} {among} repeat an earlier one; "
        f"chance gives {spell_mean(mean)}."
    )
    return two_tailed(repeats, tails, note, samples=samples)
