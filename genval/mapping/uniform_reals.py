"""Real numbers in [0, 1], on the grid of the format that they were recorded in."""

from dataclasses import replace

import numpy as np

from genval.core.arrays import Floats, Numbers, Words
from genval.core.block import Block, Resolution
from genval.mapping.base import DrawMapping
from genval.mapping.noise import KEY_VALUES, Noise
from genval.mapping.resolution.precision import (
    HALVES,
    MAX_DIGITS,
    Binary,
    Precision,
    infer_precision,
)

SINGLE_DIGITS = 8  # fewer decimals do not tell all float32 values under 1 apart


class UnitMapping(DrawMapping):
    """Reals from 0 to 1. This one cuts the interval into `levels` equal cells."""

    def __init__(self, head: Numbers, levels: int, description: str) -> None:
        super().__init__(head, Resolution(levels), f"reals from 0 to 1 {description}")

    def map(self, draws: Numbers, start: int) -> Block:
        invalid = ~((draws >= 0) & (draws <= 1))
        self.record_invalid(invalid, draws, start, "[0, 1]")
        reals = np.where(invalid, 0, draws) if invalid.any() else draws
        cells = self.cells(reals.astype(np.float64, copy=False), start)
        return self.from_cells(draws, cells, start, invalid)

    def cells(self, reals: Floats, start: int) -> Words:
        """The cell of each value."""
        levels = self.resolution.levels
        cells = (reals * float(levels)).astype(np.int64)
        return np.minimum(cells, levels - 1, out=cells).view(np.uint64)


class _PrintedSingles(UnitMapping):
    """Single precision that was printed with enough digits to tell its values apart."""

    def __init__(self, head: Numbers, precision: Precision, description: str) -> None:
        super().__init__(_singles(head[:KEY_VALUES], precision), 2**24, description)
        self.precision = precision

    def cells(self, reals: Floats, start: int) -> Words:
        return super().cells(_singles(reals, self.precision), start)


class _DecimalMapping(UnitMapping):
    """Decimals. Rounding leaves half a cell at 0 and half at 1, and here the two make one cell.

    So the cells are equally likely whether the digits were rounded, cut off or rounded up, and
    there is no need to guess which.
    """

    def __init__(self, head: Numbers, precision: Precision) -> None:
        super().__init__(head, 10**precision.digits, f"to {precision}")
        self.precision = precision
        self.ties = Noise(head, "ties")

    def cells(self, reals: Floats, start: int) -> Words:
        levels = self.resolution.levels
        scaled = reals * float(levels)
        if self.precision.kind == "significant":
            # Values under 0.1 have further digits. One on the edge of a cell came from either side.
            small = np.flatnonzero(reals < 0.1)
            jitter = self.ties.uniforms(start, len(reals))[small] - 0.5
            scaled[small] += jitter * self.precision.spacing(reals[small]) * levels
        cells = np.rint(scaled).astype(np.int64)
        cells[cells == levels] = 0
        return cells.view(np.uint64)


class _HalfMapping(UnitMapping):
    """float16 or bfloat16. As with decimals, the half cells at 0 and 1 make one."""

    def __init__(self, head: Numbers, precision: Precision) -> None:
        super().__init__(head, 2**precision.bits, f"in {precision.binary}, {precision.bits} bits")
        self.precision, self.ties = precision, Noise(head, "ties")
        if precision.printed and 10**precision.digits < 2**precision.bits:
            heaviest = 10.0**-precision.digits + 2.0**-precision.bits
            self.resolution = Resolution(2**precision.bits, heaviest)

    def cells(self, reals: Floats, start: int) -> Words:
        low, high = np.clip(self.precision.cell(reals), 0, 1)
        spread = low + self.ties.uniforms(start, len(reals)) * (high - low)
        levels = self.resolution.levels
        return (np.rint(spread * levels).astype(np.int64) % levels).view(np.uint64)


def format_mapping(head: Numbers, precision: Precision) -> DrawMapping:
    """The mapping that takes every digit of the format as claimed."""
    if precision.binary.kind in HALVES:
        return _HalfMapping(head, precision)
    if precision.printed and precision.stored == "double":
        return _DecimalMapping(head, precision)
    description = f"in {precision.binary}, {precision.bits} bits"
    if precision.printed:
        return _PrintedSingles(head, precision, description)
    return UnitMapping(head, 2**precision.bits, description)


def format_levels(precision: Precision) -> int:
    """How many equal cells of [0, 1) the format tells apart."""
    in_decimals = precision.printed and precision.stored == "double"
    return 10**precision.digits if in_decimals else 2**precision.bits


def unit_precision(inside: Numbers, stored: Binary | None = None) -> Precision:
    """The format of values in [0, 1], which has at least one digit and no more than a double."""
    precision = infer_precision(inside, stored)
    if precision.printed and not 1 <= precision.digits <= MAX_DIGITS:
        return Precision(stored or "double")
    if precision.stored == "float32" and precision.digits < SINGLE_DIGITS:
        return replace(precision, stored="double")
    return precision


def _singles(values: Numbers, precision: Precision) -> Floats:
    """The float32 values that were printed; a multiple of 2^-24 where one would print alike."""
    with np.errstate(all="ignore"):
        multiples = np.rint(values * 2.0**24) / 2.0**24
        alike = np.abs(multiples - values) <= 0.51 * precision.spacing(values)
        return np.where(alike, multiples, values.astype(np.float32))
