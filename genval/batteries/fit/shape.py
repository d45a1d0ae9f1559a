"""Centre, spread, skewness and kurtosis, judged through the distribution's CDF.

Each value is scored by a polynomial in its normal score, held within about 3.5 standard
deviations. So the test needs no moments of the distribution, and one wild value cannot sway it.
"""

import math
from functools import cache

import numpy as np
from scipy import special

from genval.batteries.base import MARGIN, Family, Note, Outcome, Setup
from genval.batteries.fit.claims import PLOTTED, claim_of, lazy_plot
from genval.batteries.pvalues import least_of
from genval.batteries.registry import register_test
from genval.batteries.saddlepoint import sum_upper_tail
from genval.core.arrays import Floats, Numbers
from genval.core.block import Block
from genval.core.text import to_error
from genval.results.plots import Plot

CELL_BITS = 11
MOMENTS = ("mean", "variance", "skewness", "kurtosis")
DEGREES = len(MOMENTS)
GROSS = 0.25  # the mean of a score
# With fewer values the outermost cells, which carry the higher scores, are too often empty.
LEAST_FOR_SHAPE = 4096


@register_test("shape", Family.UNIFORMITY, MARGIN)
class Shape:
    """Neyman's smooth test on normal scores: the centre, spread, skewness and kurtosis."""

    def __init__(self, setup: Setup) -> None:
        self.claim = claim_of(setup)
        self.counts = np.zeros(2**CELL_BITS, dtype=np.int64)
        self.kept: list[Numbers] = []

    def update(self, block: Block) -> None:
        if (room := PLOTTED - int(self.counts.sum())) > 0:
            self.kept.append(block.draws[:room])
        cells = (block.words >> np.uint64(64 - CELL_BITS)).view(np.int64)
        self.counts += np.bincount(cells, minlength=len(self.counts))

    def result(self) -> Outcome:
        count = int(self.counts.sum())
        scores = _scores()[: DEGREES if count >= LEAST_FOR_SHAPE else 2]
        totals = scores @ self.counts
        tails = [_two_sided(row, count, total) for row, total in zip(scores, totals, strict=True)]
        p_value = least_of(min(tails), len(tails))
        kept = list(self.kept)

        def evidence() -> Plot:
            return lazy_plot(self.claim, np.concatenate(kept), lambda p: p.histogram("shape"))()

        # The scores are bounded, so a gross fault drives them all: the first that is clear leads.
        sizes = np.abs(totals)
        degree = int(np.argmax(sizes >= min(0.8 * sizes.max(), GROSS * count)))
        above = bool(totals[degree] > 0)
        usual = "No departure is seen in the centre, spread or shape of the values."
        note = Note(usual, lambda: self._sentence(degree, above, np.concatenate(kept)))
        outcome = Outcome(sizes.max() / math.sqrt(count), p_value, note, evidence=evidence)
        if degree < 2:
            return outcome.showing(("shift", "scale")[degree], above=above)
        return outcome.showing("shape", above=above, moment=MOMENTS[degree])

    def _sentence(self, degree: int, above: bool, draws: Numbers) -> str:
        """With the mean or the standard deviation, if the claim has one and they bear it out."""
        values, said = draws[np.isfinite(draws)].astype(np.float64), trend_sentence(degree, above)
        if degree > 1 or not len(values) or self.claim.dist.costly:
            return said
        with np.errstate(all="ignore"):
            mean, variance = self.claim.dist.moments()
            sd, seen = np.sqrt(variance), values.std() if degree else values.mean()
        claimed, error = sd if degree else mean, sd / math.sqrt(len(values))
        if not (0 < sd < math.inf and 3 * error < (seen - claimed) * (2 * above - 1) < math.inf):
            return said
        figures = f"{to_error(seen, error)}, not {to_error(claimed, min(error, sd / 100))}"
        return f"{said[:-1]}: their {'standard deviation' if degree else 'mean'} is {figures}."


def trend_sentence(degree: int, above: bool) -> str:
    """What a trend in one of the MOMENTS means."""
    if degree == 0:
        return f"The values run too {'high' if above else 'low'}."
    if degree == 1:
        return f"The values are spread too {'widely' if above else 'narrowly'}."
    if degree == 2:
        way = "high" if above else "low"
        return f"The shape is wrong: the values are more skewed to the {way} side than claimed."
    form = "sharper and the tails heavier" if above else "flatter and the tails lighter"
    return f"The shape is wrong (kurtosis): the peak is {form} than claimed."


@cache
def _scores() -> Floats:
    """Polynomials in the normal score of each cell, orthonormal for equally likely cells."""
    cells = 2**CELL_BITS
    z = special.ndtri((np.arange(cells) + 0.5) / cells)
    basis, triangle = np.linalg.qr(np.vander(z, DEGREES + 1, increasing=True))
    return (basis * np.sign(np.diag(triangle))).T[1:] * math.sqrt(cells)


def _two_sided(scores: Floats, count: int, total: float) -> float:
    sign = 1 if total >= 0 else -1
    probs, copies = np.zeros((1, len(scores))), np.array([float(count)])
    return min(1.0, 2 * sum_upper_tail(sign * scores[None], probs, copies, abs(total)))
