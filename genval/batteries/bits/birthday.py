"""Marsaglia's birthday spacings: points on a lattice leave too many equal gaps when sorted."""

import math

import numpy as np

from genval.batteries.base import Family, Irrelevant, Outcome, Setup, two_tailed, within
from genval.batteries.pvalues import Tails, poisson_lower, poisson_upper
from genval.batteries.registry import register_test
from genval.batteries.views import field_width
from genval.core.arrays import Words
from genval.core.block import Block
from genval.core.jit import kernel

LEAST_POINTS = 256
LEAST_BITS = 20
MEAN_BITS = 4  # each round expects up to 2^4 equal spacings


@register_test("birthday-spacings", Family.BITS)
def birthday_spacings(
    sample: Block, setup: Setup, dimension: int = 2, view: str = "high", stride: int = 1
) -> Outcome:
    """Equal spacings between sorted points made of the high or low bits of several values.

    The values of a point lie `stride` apart. Among n points in k cells, the equal spacings are
    close to Poisson with mean n^3 / 4k, which overstates them by less than n^2 / k + 3 / n.
    Rounds of n points are added up.
    """
    within("dimension", dimension, 1, 64)
    within("stride", stride, 1, 2**20)
    available = field_width(sample.resolution, view)
    if available * dimension < LEAST_BITS:
        raise Irrelevant
    setup.require(dimension * max(LEAST_POINTS, stride))
    points = len(sample) // (dimension * stride) * stride
    wanted = max(LEAST_BITS, round(3 * math.log2(points)) - 2 - MEAN_BITS)
    width = min(available, 64 // dimension, -(-wanted // dimension))
    if view == "low" and width == available and sample.resolution.binary:
        raise Irrelevant  # the high view has seen these same bits

    cells = 2 ** (width * dimension)
    size = min(points, int((4 * 2**MEAN_BITS * cells) ** (1 / 3)))
    # More rounds than this would let the error of the mean outgrow the noise.
    rounds = min(points // size, size // 2**MEAN_BITS)
    days = np.empty(rounds * size, dtype=np.uint64)
    values, shift = (sample.words, 64 - width) if view == "high" else (sample.digits, 0)
    _join_fields(values, np.uint64(shift), np.uint64(width), dimension, stride, days)
    equal = equal_spacings(days.reshape(rounds, size))

    mean = rounds * size**3 / (4 * cells)
    least_mean = mean * max(0.0, 1 - size**2 / cells - 3 / size)
    tails = Tails(poisson_lower(equal, least_mean), poisson_upper(equal, mean))
    what = "a value" if dimension == 1 else f"{dimension} values"
    apart = f" {stride:,} apart" if stride > 1 else ""
    note = (
        f"Points made from the {view} {width} bits of {what}{apart} leave {equal:,} equal gaps "
        f"when sorted, against {mean:,.1f} expected; a lattice leaves many more."
    )
    return two_tailed(equal, tails, note, samples=len(days) * dimension)


def equal_spacings(days: Words) -> int:
    """In all rows together, the spacings that equal another, not counting the first of a kind.

    `days` is overwritten.
    """
    days.sort(axis=1)
    spacings = days[:, :-1]  # worked out in place, a piece at a time, to spare memory
    for begin in range(0, spacings.shape[1], 2**16):
        spacings[:, begin : begin + 2**16] = np.diff(days[:, begin : begin + 2**16 + 1], axis=1)
    spacings.sort(axis=1)
    return int(np.count_nonzero(spacings[:, 1:] == spacings[:, :-1]))


@kernel
def _join_fields(
    values: Words, shift: np.uint64, width: np.uint64, dimension: int, stride: int, days: Words
) -> None:
    mask = ~np.uint64(0) >> (np.uint64(64) - width)
    first, phase = 0, 0
    for i in range(len(days)):
        day = np.uint64(0)
        for axis in range(dimension):
            value = (values[np.uint64(first + phase + axis * stride)] >> shift) & mask
            day |= value << (width * np.uint64(dimension - 1 - axis))
        days[i] = day
        phase += 1
        if phase == stride:
            first, phase = first + dimension * stride, 0
