"""Uniform reals with no declared resolution: measuring it, and the mapping that tests at it."""

import math

import numpy as np

from genval.core.arrays import Numbers
from genval.core.block import Measure, Resolution
from genval.core.defaults import LEAST_COUNT
from genval.mapping.base import DrawMapping
from genval.mapping.resolution import measures
from genval.mapping.resolution.grids import ValueGrid, find_grid, uneven_bits
from genval.mapping.resolution.precision import Binary, Precision
from genval.mapping.resolution.repeats import Repeats, repeats_in
from genval.mapping.uniform_grid import GridMapping, ScaledIntegers, cut_mapping, finer_grid_mapping
from genval.mapping.uniform_reals import format_levels, format_mapping, unit_precision

LEAST_STEPS = 2**8  # a coarser grid is no approximation to the uniform distribution
MARGIN_BITS = 8  # where the integers cannot be recovered, a cell holds 2^8 of them
SPARE_BITS = 2  # rounding leaves a fainter trace in the bits above those where it is seen
HIDDEN = 32  # a grid that is so many times coarser than the decimals shows in them
LEAST_REPEATS = 10  # fewer say too little about the number of outputs


def measured_mapping(head: Numbers, inside: Numbers, stored: Binary | None) -> DrawMapping:
    """The mapping, with what was measured. `inside` is the head less its values outside [0, 1]."""
    precision = unit_precision(inside, stored)
    if mapping := finer_grid_mapping(head, inside, precision):
        bits = math.log2(mapping.resolution.levels)
        return _with(measures.of_format(precision, bits), mapping)
    recorded = format_levels(precision)
    if grid := find_grid(inside, 1 / recorded):
        measure = measures.of_grid(grid, recorded / 2)
        if grid.steps < LEAST_STEPS:
            # Its repeats must not pass for a cycle.
            return _with(measure, format_mapping(head, precision), 1 / grid.steps)
        return _with(measure, _on_grid(head, inside, grid, precision))
    if len(inside) < LEAST_COUNT:
        return format_mapping(head, precision)
    return _off_grid(head, inside, precision)


def _on_grid(head: Numbers, inside: Numbers, grid: ValueGrid, precision: Precision) -> DrawMapping:
    """The mapping that recovers k. It may run from 0 or 1, to the divisor or one less."""
    steps = grid.steps
    if not grid.exact:
        return cut_mapping(head, max(LEAST_STEPS, steps >> MARGIN_BITS), precision)
    low, high = 0, steps - 1
    if grid.offset == 0:
        least, most = np.rint(np.array([inside.min(), inside.max()], dtype=float) * grid.divisor)
        # Until every k should have come up, assume the ends that make a whole word.
        seen_all = len(inside) > 20 * steps
        high += bool(most == steps or ((steps + 1).bit_count() == 1 and not seen_all))
        low += bool(least > 0 and (seen_all or high.bit_count() == 1))
    return GridMapping(head, ScaledIntegers(low, high, grid.divisor, grid.offset, Precision()))


def _off_grid(head: Numbers, inside: Numbers, precision: Precision) -> DrawMapping:
    """For values on no grid that can be seen. Their repeats or last bits may still show one."""
    recorded, values = format_levels(precision), inside.astype(np.float64, copy=False)
    repeats = Repeats(values, repeats_in(values), 1 / recorded)
    # Decimals can hide a modulus that is only a little under their own number of values.
    hidden = precision.printed and recorded >= measures.ENOUGH_LEVELS
    hidden &= repeats.levels >= max(measures.ENOUGH_LEVELS, recorded / HIDDEN)
    if hidden and (measure := measures.of_repeats(repeats)):
        return _with(measure, cut_mapping(head, 2 ** int(measure.bits - MARGIN_BITS), precision))
    if len(repeats.repeated) >= LEAST_REPEATS and repeats.levels < recorded / 4:
        # They use every digit, so it is the generator that has too few outputs: that is tested.
        return _with(Measure(round(math.log2(repeats.levels))), format_mapping(head, precision))
    if precision.kind == "double" and (uneven := uneven_bits(values)):
        mapping = cut_mapping(head, 2 ** (53 - uneven - SPARE_BITS), precision)
        return _with(measures.of_uneven_bits(uneven), mapping)
    measure = measures.of_format(precision, math.log2(recorded))
    return _with(measure, format_mapping(head, precision))


def _with(measure: Measure, mapping: DrawMapping, heaviest: float = 0.0) -> DrawMapping:
    own = mapping.resolution
    mapping.resolution = Resolution(own.levels, max(own.heaviest, heaviest), measure)
    return mapping
