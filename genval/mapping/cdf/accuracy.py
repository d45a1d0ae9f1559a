"""How finely a correct sampler can be held to its distribution.

It is lumpy at the scale of its own uniforms and of its own arithmetic. So words keep only the bits
that lie well above both scales, and the rest are noise.
"""

import math
from dataclasses import dataclass

import numpy as np

from genval.core.arrays import Floats, Words
from genval.mapping.cdf.cells import CdfCells, RealCells
from genval.mapping.resolution.precision import HALVES, Precision

DOUBLE_BITS = 32
SINGLE_BITS = 16
FEWEST_BITS = 4
MARGIN_BITS = 8  # a kept cell holds 2^8 of the source's uniforms
MARGIN_ULPS = 512  # and this many steps of the sampler's arithmetic
HALF_MARGIN_BITS = 4  # half precision cannot spare so many
LUMP_ULPS = 64  # a cube or an exponential may skip this many steps from one output to the next
# Too few values reach the tails for lumps to show there, so they keep this many significant bits.
TAIL_BITS = 5
# These leave room for methods that lose digits, such as an arc cosine near 1.
DOUBLE_GRAIN = 2.0**-44
SINGLE_GRAIN = 2.0**-22
# Decimals with cells heavier than this may have been float32 before they were printed.
MAY_HIDE_SINGLES = 2.0**-30


@dataclass(frozen=True)
class Trust:
    """What is taken as claimed.

    Attributes:
        bits: How many top bits of a word are kept in the body of the distribution.
        grain: The least probability that the sampler must resolve, as in a far tail.
        lump: The most probability that it may put on one value of a continuous distribution.
    """

    bits: int
    grain: float
    lump: float

    def noisy_bits(self, uniforms: Floats) -> Words:
        """For each uniform, a mask of the bits of its word that are not kept.

        The kept cells halve towards each end and tile the interval, so words stay uniform.
        """
        deepest = max(self.bits, int(-math.log2(self.grain)))
        masks = np.full(len(uniforms), 2 ** (64 - self.bits) - 1, dtype=np.uint64)
        outer = np.minimum(uniforms, 1 - uniforms)
        far = np.flatnonzero(outer < 2.0 ** (TAIL_BITS - self.bits - 1))
        depth = -np.frexp(np.maximum(outer[far], 2.0**-64))[1]
        masks[far] >>= (np.minimum(depth + TAIL_BITS, deepest) - self.bits).astype(np.uint64)
        return masks


def trust_in(cells: CdfCells, typical: Floats, source_levels: int | None) -> Trust:
    """The trust for draws such as `typical`, made from uniforms with so many values, if known."""
    bits, grain, lump = DOUBLE_BITS, DOUBLE_GRAIN, 0.0
    if isinstance(cells, RealCells):
        recorded = float(np.median(np.ptp(cells.interval(typical), axis=0)))
        arithmetic = cells.binary
        if cells.precision.printed and recorded > MAY_HIDE_SINGLES:
            bits, grain = SINGLE_BITS, SINGLE_GRAIN
            # Digits finer than a float32 would have shown it.
            ratios = cells.precision.spacing(typical) / Precision("float32").spacing(typical)
            arithmetic = Precision("float32") if np.median(ratios) > 0.5 else arithmetic
        if arithmetic.kind == "float32":
            bits, grain = SINGLE_BITS, SINGLE_GRAIN
        if cells.precision.binary.kind in HALVES:
            bits = cells.precision.bits - HALF_MARGIN_BITS
        further = typical + LUMP_ULPS * arithmetic.spacing(typical)
        lump = float(np.median(np.nan_to_num(cells.dist.cdf(further) - cells.dist.cdf(typical))))
        safe_cell = lump * MARGIN_ULPS / LUMP_ULPS
        if safe_cell > recorded:
            bits = min(bits, int(-math.log2(safe_cell)))
    if source_levels is not None:
        bits = min(bits, source_levels.bit_length() - 1 - MARGIN_BITS)
        grain = max(grain, 4 / source_levels)
    return Trust(max(bits, FEWEST_BITS), grain, max(lump, grain))
