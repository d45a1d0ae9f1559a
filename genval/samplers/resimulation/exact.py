"""Recycling with no error: Z is uniform below M, and fresh bits keep M large.

For weights w that sum to T, let q = M // T. If Z >= qT, the remainder Z - qT is uniform below
M - qT and is kept. Otherwise Z lies in one outcome's interval of q w integers, and is uniform
there.
"""

from itertools import accumulate
from typing import Any

import numpy as np

from genval.core.arrays import Counts, Numbers
from genval.core.errors import GenvalError
from genval.core.jit import kernel
from genval.samplers.resimulation.supply import Supply
from genval.theory.resimulation.partition import Partition

# M is kept this many bits above T where it can be, so that hardly a bit goes on remainders.
HEADROOM = 30
WORD_LIMIT = 2**62
# Each bit could end a run of remainders, so a run this long means that the bits are not random.
STUCK_BITS = 2**16


class IntegerState:
    """The state, and the distributions' cumulative weights end to end."""

    def __init__(self, steps: list[Partition]) -> None:
        greatest = max(step.total for step in steps)
        compiled = greatest <= WORD_LIMIT
        # Wider weights need Python's integers, and the same code runs on them uncompiled.
        self._dtype: Any = np.int64 if compiled else object
        self._run = _compiled if compiled else _recycle
        self._least = min(greatest << HEADROOM, WORD_LIMIT) if compiled else greatest << HEADROOM
        self._offsets = np.array([0, *accumulate(len(step.cuts) for step in steps)])
        self._cuts = np.array([cut for step in steps for cut in step.cuts], self._dtype)
        self._state = np.array([0, 1, 0, 0], self._dtype)
        self._bits: Numbers = np.empty(0, np.uint8)
        self._ends = np.empty(0, np.int64)
        self._spent = 0

    def draw(self, supply: Supply, size: int) -> tuple[Numbers, Counts] | None:
        """Up to `size` pieces, and the generator's values used up to each. None at its end."""
        unused = 0
        while True:
            pieces, read = np.empty(size, np.int32), np.empty(size, np.int64)
            tables = (self._offsets, self._cuts, self._least)
            made = self._run(self._bits, self._state, *tables, pieces, read)
            if made:
                return pieces[:made], self._spent + 1 + np.searchsorted(self._ends, read[:made])
            if unused > STUCK_BITS:
                raise GenvalError(
                    f"{supply.generator.name} is stuck at its greatest values, which yield no "
                    "draw: choose another generator"
                )
            self._spent += len(self._ends)
            bits, widths = supply.bits(max(1, size // 16))
            if not len(widths):
                return None
            unused += len(bits) + len(widths)
            self._bits = bits if self._dtype is np.int64 else bits.astype(object)
            self._ends, self._state[2] = np.cumsum(widths), 0


def _recycle(
    bits: Numbers,
    state: Numbers,
    offsets: Counts,
    cuts: Numbers,
    least: int,
    pieces: Numbers,
    read: Counts,
) -> int:
    value, span, cursor, phase = state[0], state[1], state[2], state[3]
    made = 0
    while made < len(pieces):
        while span < least and cursor < len(bits):
            value, span, cursor = 2 * value + bits[cursor], 2 * span, cursor + 1
        if span < least:
            break
        low, high = offsets[phase], offsets[phase + 1] - 1
        unit = span // cuts[high]
        if value >= unit * cuts[high]:
            value, span = value - unit * cuts[high], span - unit * cuts[high]
            continue
        size = high - low
        while size > 1:
            half = size >> 1
            low += half * (unit * cuts[low + half] <= value)
            size -= half
        value, span = value - unit * cuts[low], unit * (cuts[low + 1] - cuts[low])
        # Each distribution before this one has one more cut than it has pieces.
        pieces[made], read[made] = low - phase, cursor
        made += 1
        phase = phase + 1 if phase + 2 < len(offsets) else 0
    state[0], state[1], state[2], state[3] = value, span, cursor, phase
    return made


_compiled = kernel(_recycle)
