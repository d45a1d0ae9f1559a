"""How often each value of a discrete distribution, or each atom of a mixed one, occurs."""

from typing import TYPE_CHECKING

import numpy as np
from scipy import special

from genval.batteries import chi_square
from genval.batteries.base import MARGIN, Family, Irrelevant, Note, Outcome, Setup, Skip
from genval.batteries.fit.claims import claim_of, lazy_plot, with_one_plot
from genval.batteries.pvalues import least_of
from genval.batteries.registry import register_test
from genval.core.arrays import Floats
from genval.core.block import Block
from genval.core.text import amount, value_text

if TYPE_CHECKING:
    from genval.distributions.base import Distribution
    from genval.mapping.cdf.transform import CdfMapping

MOST_CELLS = 1024
LEAST_EXPECTED = 10
MOST_ATOMS = 2**16


@register_test("value-counts", Family.UNIFORMITY, MARGIN)
def value_counts(sample: Block, setup: Setup) -> list[Outcome]:
    """Chi-square on the counts of a discrete distribution, and the worst single count, exactly.

    Sparse neighbours are pooled, and the end cells take in the whole tails.
    """
    claim = claim_of(setup)
    dist = claim.dist
    if not claim.discrete and not len(dist.atoms()[0]):
        raise Irrelevant
    values = claim.valid(sample.draws)
    if len(values) < 2:
        raise Skip("Needs values that the distribution allows.")
    tops = _tops(claim, len(values))
    probs = np.diff(dist.cdf(tops), prepend=0, append=1).clip(0, 1)
    if len(tops):
        probs[-1] = dist.sf(tops[-1:])[0]
    recorded = np.sort(claim.cells.edges(values)[1])
    counts = np.diff(np.searchsorted(recorded, tops, side="right"), prepend=0, append=len(values))
    possible = (probs > 0) | (counts > 0)
    if np.count_nonzero(possible) < 2:
        raise Irrelevant
    probs = np.where(possible, np.maximum(probs, max(dist.accuracy, 1e-300)), 0)

    draw = "counts" if claim.discrete else "histogram"
    evidence = lazy_plot(claim, sample.draws, lambda plots: getattr(plots, draw)("value-counts"))
    worst, p_value = _worst(counts[possible], probs[possible])
    worst = int(np.flatnonzero(possible)[worst])
    seen, expected = int(counts[worst]), len(values) * probs[worst]
    value = _single_value(dist, tops, probs, worst)
    counted = {"value": value, "observed": seen, "expected": float(expected)}
    figures = f"{_cell_name(value, tops, worst)} {seen:,} times against {amount(expected)}"
    note = Note(
        f"{figures} expected, which is within chance; no count is further out.",
        f"{figures} expected, which is too {'many' if seen > expected else 'few'}.",
    )
    outcomes = [
        Outcome(seen, p_value, note, "worst", len(values), evidence).showing(
            "value-count", **counted
        )
    ]
    try:
        fit = chi_square.unequal_cells(counts, probs, LEAST_EXPECTED)
    except Skip:
        return outcomes
    subject = f"The counts of the values, in {fit.df + 1:,} cells,"
    return with_one_plot([*outcomes, fit.outcome(subject, "", len(values), evidence)])


def _tops(claim: "CdfMapping", count: int) -> Floats:
    """The greatest value of each cell but the last. They depend on the distribution alone."""
    dist, atoms = claim.dist, claim.dist.atoms()[0]
    if not claim.discrete:
        # Rounding widens an atom to the cell that it is printed in.
        return np.unique(claim.cells.edges(atoms[:MOST_CELLS]))
    if 0 < len(atoms) <= min(MOST_ATOMS, count) and dist.mass(atoms).sum() > 1 - 1e-9:
        return atoms[:-1]
    cells = int(np.clip(count // (2 * LEAST_EXPECTED), 4, MOST_CELLS))
    tail = np.geomspace(0.1 / max(count, 100), 1 / cells, 48)
    tops = dist.ppf(np.concatenate([tail, np.arange(1, cells) / cells, 1 - tail]))
    return np.unique(tops)


def _worst(counts: Floats, probs: Floats) -> tuple[int, float]:
    """The cell whose count is least likely, and the p-value of so unlikely a one among them all."""
    total = counts.sum()
    upper = np.where(
        counts > 0, special.betainc(np.maximum(counts, 1), total - counts + 1, probs), 1
    )
    lower = special.betaincc(counts + 1, np.maximum(total - counts, 1), probs)
    tails = np.minimum(upper, np.where(counts < total, lower, 1))
    distance = np.abs(counts - total * probs) / np.sqrt(probs)
    # Of two cells, each is as far out as the other, and the rarer says more.
    worst = int(np.lexsort((-distance, tails))[0] if len(counts) > 2 else np.argmin(probs))
    return worst, least_of(float(tails[worst]), 2 * len(counts) if len(counts) > 2 else 2)


def _single_value(dist: "Distribution", tops: Floats, probs: Floats, cell: int) -> float | None:
    top = tops[cell : cell + 1] if cell < len(tops) else np.array([dist.high])
    if np.isfinite(top[0]):
        for value in (top, dist.nearest_atom(top)):
            if np.isfinite(value[0]) and abs(dist.mass(value)[0] / probs[cell] - 1) < 1e-2:
                return float(value[0])
    return None


def _cell_name(value: float | None, tops: Floats, cell: int) -> str:
    if value is not None:
        return f"The value {value_text(value)} occurs"
    above = f"above {value_text(tops[cell - 1])}" if cell else ""
    up_to = f"up to {value_text(tops[cell])}" if cell < len(tops) else ""
    return f"Values {' and '.join(filter(None, (above, up_to)))} occur"
