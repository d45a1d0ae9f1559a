"""Whether the two outputs of each Box-Muller step are independent."""

import math

import numpy as np
from scipy import special

from genval.batteries import chi_square
from genval.batteries.base import Family, Note, Outcome, Skip
from genval.batteries.chi_square import PER_CELL, cross_table, figure
from genval.batteries.pvalues import least_of
from genval.batteries.registry import record_test
from genval.core.arrays import Floats


@record_test("box-muller-pairs", Family.INDEPENDENCE, "box-muller")
def box_muller_pairs(standard: Floats) -> Outcome:
    """For Box-Muller: tables of a pair's two outputs: by value, and by size far into the tails."""
    pairs = standard[: len(standard) // 2 * 2].reshape(-1, 2)
    side = min(128, math.isqrt(len(pairs) // PER_CELL))
    if side < 2:
        raise Skip.needs(8 * PER_CELL)
    by_value = np.minimum(special.ndtr(pairs) * side, side - 1).astype(np.int64)
    # Each class of size is half as likely as the last, and the last two are alike.
    halvings = 0.5 ** np.arange(1, side.bit_length())
    by_size = np.searchsorted(-special.ndtri(halvings / 2), np.abs(pairs))
    fits = {
        kind: chi_square.contingency(cross_table(*classes.T))
        for kind, classes in (("values", by_value), ("sizes", by_size))
    }
    kind, fit = min(fits.items(), key=lambda item: item[1].upper)
    findings = ("show no link", "depend on each other")
    note = Note(
        *(f"The {kind} of Box-Muller's two outputs {f}: {figure(fit)}." for f in findings),
    )
    return Outcome(fit.statistic, least_of(fit.upper, len(fits)), note, samples=pairs.size)
