"""Measuring how many random bits lie behind each draw from a continuous distribution.

Inversion leaves the grid of its uniforms in F(x), which a hundred draws show. Other methods hide
it, and only their repeats tell how many outputs they have.
"""

import numpy as np

from genval.core.arrays import Floats
from genval.core.block import Measure
from genval.core.defaults import LEAST_COUNT
from genval.mapping.cdf.accuracy import Trust
from genval.mapping.cdf.cells import AtomCells, CdfCells
from genval.mapping.resolution import measures
from genval.mapping.resolution.grids import GAP_SAMPLE, find_grid, thinned
from genval.mapping.resolution.precision import HALVES
from genval.mapping.resolution.repeats import SLACK, Repeats

PROBES = 1024
CDF_ERROR = 2.0**-50
FEWEST_LEVELS = 2**16  # a coarser sampler is still held to this, so that any battery fails it


def repeat_grain(cells: CdfCells, trust: Trust, values: Floats) -> float:
    """The most probability that the format and a sampler's arithmetic put on a usual value."""
    if not len(values):
        return trust.lump
    masses = np.ptp(cells.interval(values[:PROBES]), axis=0)
    # A broken sampler's draws must not set the bar, so doubles have a fixed one.
    doubles = not isinstance(cells, AtomCells) and cells.precision.kind == "double"
    if doubles and not (np.median(masses) < 1e-4 and masses.min() > 0):
        return trust.lump
    return max(trust.lump, SLACK * float(np.quantile(masses, 0.7)))


def measure_draws(
    cells: CdfCells, grain: float, values: Floats, tied: bool
) -> tuple[Measure | None, int | None]:
    """What was measured, and how many values the sampler has if that is fewer than its format's.

    Args:
        grain: From `repeat_grain`.
        tied: Whether any two of the values are equal.
    """
    if len(values) < LEAST_COUNT:
        return None, None
    below, up_to = cells.interval(thinned(values, GAP_SAMPLE))
    masses = up_to - below
    if np.median(masses) > 2.0**-16 or cells.precision.binary.kind in HALVES:
        # The format is far coarser than any generator, so its entropy is the resolution.
        if cells.dist.kind != "continuous" or not masses.any():
            return None, None
        return measures.of_format(cells.precision, -np.log2(masses[masses > 0]).mean()), None

    usual = (masses <= np.quantile(masses, 0.9)) & (np.abs(up_to - 0.5) < 0.49)
    width = max(CDF_ERROR, float(masses[usual].max(initial=0)))
    if grid := find_grid((below + up_to)[usual] / 2, width, inverted=True):
        measure = measures.of_grid(grid, 1 / grain, inverted=True)
        return measure, max(grid.steps, FEWEST_LEVELS)

    repeats = Repeats.among(values, grain, cells) if tied else None
    if repeats and (repeating := measures.of_repeats(repeats)):
        return repeating, max(round(repeats.levels), FEWEST_LEVELS)
    return None, None
