"""The frequency test of a tally."""

from dataclasses import dataclass, replace

import numpy as np

from genval.batteries import chi_square
from genval.batteries.base import Family, Note, Outcome, Skip
from genval.batteries.registry import record_test
from genval.core.arrays import Floats
from genval.core.defaults import LEAST_COUNT

TALLY = "tally"


@dataclass(frozen=True)
class Frequencies:
    """Every value that the claim allows, with its count and its probability."""

    labels: list[str]
    counts: Floats
    probs: Floats


@record_test("tally-frequency", Family.UNIFORMITY, TALLY)
def tally_frequency(cells: Frequencies) -> Outcome:
    """For a tally: chi-square on its counts, both tails."""
    total = int(cells.counts.sum())
    if total < LEAST_COUNT:
        raise Skip.needs(LEAST_COUNT)
    if np.ptp(cells.probs) == 0:
        fit = chi_square.equal_cells(cells.counts)
    else:
        fit = chi_square.unequal_cells(cells.counts, cells.probs, least=5)
    outcome = fit.outcome("The counts", samples=total)
    if fit.lower < fit.upper:
        return outcome
    expected = total * cells.probs
    worst = int(np.argmax(abs(cells.counts - expected) / np.sqrt(expected + 1)))
    fault = (
        f"{outcome.sentence(True)} The furthest is that of {cells.labels[worst]}: "
        f"{cells.counts[worst]:,.0f}, against {expected[worst]:,.1f} expected."
    )
    return replace(outcome, note=Note(outcome.sentence(False), fault))
