"""Real numbers in [0, 1], on the grid of the format that they were recorded in."""

import numpy as np

from genval.arrays import Floats, Numbers, Words
from genval.block import Block, Resolution
from genval.mapping.base import Mapping
from genval.mapping.diagnosis import LEAST_EVIDENCE
from genval.mapping.noise import KEY_VALUES, Noise
from genval.mapping.precision import MAX_DIGITS, Precision, infer_precision

BINARY_DIGITS = {"double": 53, "float32": 24}
GRID_SAMPLE = 2048


class UnitMapping(Mapping):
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


class _PrintedFloat32(UnitMapping):
    """Single precision that was printed with just enough digits to tell its values apart."""

    def cells(self, reals: Floats, start: int) -> Words:
        return super().cells(reals.astype(np.float32).astype(np.float64), start)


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


def real_mapping(head: Numbers, inside: Numbers) -> Mapping:
    """For reals with no declared resolution. `inside` holds those of the head that lie in [0, 1]."""
    precision = unit_precision(inside)
    mapping = format_mapping(head, inside, precision)
    if grid := _coarser_grid(inside, precision, mapping.resolution.levels):
        bits, form = grid
        mapping.warnings.append(
            f"Every value has the form {form}, so they hold only {bits} bits, but they were "
            f"tested to {precision}: if this is a {bits}-bit generator, pass --bits {bits}."
        )
    return mapping


def format_mapping(head: Numbers, inside: Numbers, precision: Precision) -> Mapping:
    """The mapping that takes every digit of the format as claimed."""
    if precision.kind not in BINARY_DIGITS:
        return _DecimalMapping(head, precision)
    bits = BINARY_DIGITS[precision.kind]
    description = f"in {precision}, {bits} bits"
    if precision.kind == "float32" and np.any(
        inside[:GRID_SAMPLE] != _single(inside[:GRID_SAMPLE])
    ):
        return _PrintedFloat32(_single(head[:KEY_VALUES]), 2**bits, description)
    return UnitMapping(head, 2**bits, description)


def unit_precision(inside: Numbers) -> Precision:
    """The format of values in [0, 1], which has at least one digit and no more than a double."""
    precision = infer_precision(inside)
    if precision.kind in BINARY_DIGITS:
        return precision
    if not 1 <= precision.digits <= MAX_DIGITS:
        return Precision()
    return Precision("float32") if _printed_float32(inside, precision) else precision


def _single(values: Numbers) -> Floats:
    with np.errstate(over="ignore"):
        return values.astype(np.float32).astype(np.float64)


def _printed_float32(inside: Numbers, precision: Precision) -> bool:
    """Whether decimals finer than float32 all spell a float32, in full or as briefly as can be."""
    sample = np.unique(inside[:GRID_SAMPLE]).astype(np.float64)
    if precision.digits < 8 or np.count_nonzero(sample >= 0.25) < LEAST_EVIDENCE:
        return False
    in_full = np.abs(sample - _single(sample)) <= 0.51 * precision.spacing(sample) + 2.0**-53
    shortest = sample.astype(np.float32).astype(str).astype(np.float64) == sample
    return bool(in_full.all() or shortest.all())


def _coarser_grid(inside: Numbers, precision: Precision, levels: int) -> tuple[int, str] | None:
    """The fewest bits b for which every value is k / 2^b or the like, as far as it was recorded."""
    sample = inside[:GRID_SAMPLE].astype(np.float64)
    if len(sample) < LEAST_EVIDENCE or sample.min() == sample.max():
        return None
    if precision.kind == "float32":
        sample = _single(sample)
    error = 0.51 * precision.spacing(sample) + 2.0**-52 * sample
    for bits in range(1, (levels // 2).bit_length()):
        forms = [(2**bits, 0.0, f"k / 2^{bits}")]
        if 2**bits * error.max() < 0.05 and bits > 1:
            forms += [
                (2**bits - 1, 0.0, f"k / (2^{bits} - 1)"),
                (2**bits, 0.5, f"(k + 1/2) / 2^{bits}"),
            ]
        for divisor, offset, form in forms:
            exact = precision.kind in BINARY_DIGITS and divisor == 2**bits
            scaled = sample * divisor - offset
            if not exact and divisor * error.max() > 0.3:
                continue
            if np.all(np.abs(scaled - np.rint(scaled)) <= (0 if exact else error * divisor)):
                return bits, form
    return None
