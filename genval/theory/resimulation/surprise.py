"""What follows from the bits that ideal draws spend, log2(1 / P), whatever the arithmetic."""

import math
from collections.abc import Iterator, Sequence
from itertools import cycle, islice

import numpy as np

from genval.core.arrays import Floats, group_sums
from genval.theory.resimulation.machine import Machine
from genval.theory.resimulation.partition import Partition

BINS_PER_BIT = 32
BITS_BEYOND = 24


def leftover_bits(machine: Machine) -> Iterator[float | None]:
    """After draws 1, 2, ...: the mean of log2(P x levels), the inputs that share their draws.

    It is a mean over the rows that no continuous draw has ended; None if there are none.
    """
    bits = math.log2(machine.levels)
    left = bits - np.arange(math.ceil(bits * BINS_PER_BIT)) / BINS_PER_BIT
    spending = [_spending(step, len(left), down=False) for step in machine.steps]
    spent = np.ones(1)
    for each in cycle(spending):
        if not each.any():
            break
        spent = np.convolve(spent, each / each.sum())[: len(left)]
        spent[spent < 1e-100] = 0
        yield round(float(spent @ left[: len(spent)]), 6)
    while True:
        yield None


def least_distance(steps: Sequence[Partition], levels: int, depth: int) -> float:
    """A lower bound on the distance of any function of one uniform.

    It gives at most `levels` sequences. Of those with P <= 2^-t, it therefore misses all but a
    probability of levels x 2^-t.
    """
    size = math.ceil((math.log2(levels) + BITS_BEYOND) * BINS_PER_BIT)
    spending = [np.append(_spending(step, size, down=True), 0) for step in steps]
    spent, going = np.ones(1), 1.0
    for each in islice(cycle(spending), depth):
        spent, going = np.convolve(spent, each)[:size], going * float(each.sum())
        spent[spent < 1e-100] = 0
    rarer = going - np.cumsum(spent)
    reached = levels * 2.0 ** -(np.arange(1, len(spent) + 1) / BINS_PER_BIT)
    return max(0.0, float((rarer - reached).max()) - 1e-9)


def _spending(step: Partition, size: int, down: bool) -> Floats:
    """The probability of spending each number of bins on an atom; at most `size`.

    The number is rounded down, or shared between its two neighbours so as to keep its mean.
    """
    probs = step.probs[(step.probs > 0) & ~step.continuous]
    bins = np.minimum(-np.log2(probs) * BINS_PER_BIT, size)
    whole = np.floor(bins).astype(np.int64)
    upper = probs * (0 if down else bins - whole)
    return group_sums(np.append(whole, whole + 1), np.append(probs - upper, upper))
