"""Running tests again on blocks spread over a long stream, and combining what they find.

A test of the head would never see a fault that starts later, and a test of the whole stream dilutes
one that lasts a short time. The blocks lie at fixed positions, so that the results do not depend on
whether the length was known beforehand.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass, field, replace

import numpy as np

from genval.batteries.base import Outcome
from genval.batteries.schedule import Schedule
from genval.core.arrays import Numbers, join
from genval.core.block import Block

FIRST_SHARE = 0.8  # of a row's risk of a false alarm; the blocks have the rest
PROBE = 3 * 2**14  # enough to show the linear rule of the Mersenne Twister
MOST_PROBES = 32


class Cutter:
    """Cuts the scheduled blocks out of a stream. Each holds whole draws of `width` values."""

    def __init__(self, schedule: Schedule, width: int) -> None:
        self.ends, self.length, self.width = schedule.ends(), schedule.length, width
        self.end = next(self.ends)
        self.parts: list[Block] = []

    def cut(self, block: Block) -> Iterator[Block]:
        """The scheduled blocks that this one completes."""
        while True:
            begin, end = _whole_draws(self.end - self.length, self.end, self.width)
            if block.start + len(block) > begin:
                self.parts.append(
                    block.part(max(0, begin - block.start), max(0, end - block.start))
                )
            if block.start + len(block) < end:
                return
            parts, self.parts, self.end = self.parts, [], next(self.ends)
            yield _joined(parts) if len(parts) > 1 else parts[0]


class Probes:
    """Short blocks kept from evenly spaced places. They only serve to say where a fault lies."""

    def __init__(self, width: int, head: int) -> None:
        self.width, self.spacing = width, max(PROBE, head // 8)
        self.blocks: list[Block] = []
        self._parts: list[Block] = []

    def keep(self, block: Block) -> None:
        """Take what is due from the next block. When full, drop every second probe."""
        while True:
            start = len(self.blocks) * self.spacing
            begin, end = _whole_draws(start, start + PROBE, self.width)
            if block.start + len(block) <= begin:
                return
            self._parts.append(block.part(max(0, begin - block.start), end - block.start))
            if block.start + len(block) < end:
                return
            self.blocks.append(_joined(self._parts))
            self._parts = []
            if len(self.blocks) > MOST_PROBES:
                self.blocks, self.spacing = self.blocks[::2], 2 * self.spacing


@dataclass(frozen=True)
class Spot:
    """A p-value from the values after the first `begin`, up to number `end`."""

    begin: int
    end: int
    p_value: float

    def __str__(self) -> str:
        return f"values {self.begin + 1:,} to {self.end:,}"


@dataclass
class Trail:
    """What one row has found in the scheduled blocks, and in the stream up to each look."""

    spots: list[Spot] = field(default_factory=list)
    looks: dict[int, float] = field(default_factory=dict)
    best: tuple[Spot, Outcome] | None = None

    def add(self, start: int, outcome: Outcome) -> None:
        """Note the row's outcome on the block that begins at `start`."""
        self.spots.append(Spot(start, start + (outcome.samples or 0), outcome.p_value))
        if self.best is None or outcome.p_value < self.best[0].p_value:
            self.best = self.spots[-1], replace(outcome, evidence=None)

    def combined(self, first: Outcome) -> Outcome:
        """The row with all its evidence. It keeps its plot only if the first run saw the fault."""
        if self.best is None:
            return first
        (spot, shown), seen = self.best, first.samples or 0
        own = first.p_value / FIRST_SHARE
        later = blocks_p_value([spot.p_value for spot in self.spots]) / (1 - FIRST_SHARE)
        p_value = min(1.0, own, later)
        seen += sum(max(0, spot.end - max(spot.begin, seen)) for spot in self.spots)
        # Where both are beyond doubt, the first run has the more data, and a plot.
        if own <= max(later, 1e-12) or later >= 1:
            return replace(first, p_value=p_value, samples=seen)
        return replace(shown, p_value=p_value, samples=seen, note=shown.located(f"In {spot}"))


def blocks_p_value(p_values: list[float]) -> float:
    """One p-value from those of disjoint blocks, for a fault in one block or a little in all.

    Half of the risk goes to the least of them (Bonferroni). For the other half, 1 / (2 sqrt(p)) has
    a mean of at most 1, and so has its product over the blocks (Markov). Unlike Fisher's method,
    that leaves room for a small error in each p-value, however many blocks there are.
    """
    if not (least := min(p_values)):
        return 0.0
    product = math.exp(min(0.0, sum(math.log(2 * math.sqrt(p)) for p in p_values)))
    return min(1.0, 2 * min(least * len(p_values), product))


def _whole_draws(begin: int, end: int, width: int) -> tuple[int, int]:
    return begin + -begin % width, end - end % width


def _joined(parts: list[Block]) -> Block:
    """A copy, which holds no larger block in memory. Forms that were one array stay one."""
    copies: dict[tuple[int, np.dtype], Numbers] = {}

    def copy(form: str) -> Numbers:
        pieces = [getattr(part, form) for part in parts]
        key = pieces[0].ctypes.data, pieces[0].dtype
        if key not in copies:
            copies[key] = join(pieces)
        return copies[key]

    forms = map(copy, ("draws", "values", "words", "digits"))
    return Block(parts[0].start, parts[0].resolution, *forms)
