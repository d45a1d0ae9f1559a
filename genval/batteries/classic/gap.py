"""The gap test."""

import math
from functools import partial

import numpy as np

from genval.batteries import chi_square
from genval.batteries.base import Family, Outcome, Setup, within
from genval.batteries.evidence import classes_plot
from genval.batteries.grid import grid_size, symbols
from genval.batteries.registry import register_test
from genval.core.block import Block


@register_test("gap", Family.INDEPENDENCE)
def gap(sample: Block, setup: Setup, cells: int | None = None) -> list[Outcome]:
    """The waits between visits to the lowest cell, and to the highest, which should be geometric.

    Knuth, TAOCP 3.3.2 D. A wait that reaches the longest class is counted there and begun again,
    so a source that never visits the cell fails.
    """
    setup.require(100)
    count, levels = len(sample), setup.resolution.levels
    size = grid_size(levels, min(16, math.isqrt(count) // 5))
    if cells is not None:
        size = within("cells", cells, 2, 1024)
        setup.require((5 * size) ** 2)
    longest = math.ceil(math.log(5 * size / count) / math.log(1 - 1 / size))
    probs = (1 - 1 / size) ** np.arange(longest + 1) / size
    probs[-1] *= size
    visited = symbols(sample.words, size)
    outcomes = []
    for variant, cell in (("low", 0), ("high", size - 1)):
        waits = np.diff(np.flatnonzero(visited == cell), prepend=-1, append=count) - 1
        counts = np.bincount(waits[:-1] % longest, minlength=longest + 1)
        counts[-1] = np.sum(waits // longest)
        place = f"the {variant}est {'value' if size == levels else f'1/{size} of the range'}"
        plot = partial(classes_plot, f"gap-{variant}", f"Gaps at {place}", "gap", 0, counts, probs)
        fit = chi_square.unequal_cells(counts, probs, least=3)
        subject = f"The counts of gaps between visits to {place}"
        outcomes.append(fit.outcome(subject, variant, evidence=plot))
    return outcomes
