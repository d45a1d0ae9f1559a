"""The shuffles fit a well-known wrong method."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Self

import numpy as np

from genval.batteries import chi_square
from genval.batteries.objects.counts import tied_cells
from genval.batteries.objects.shuffles import pattern_probs
from genval.core.arrays import Counts, Floats
from genval.diagnosis.fault import Fault
from genval.diagnosis.support import FITS, SUPPORT, support
from genval.mapping.joint.arrangements import PATTERNS, Arrangements, count_patterns, relative

MOST_RIFFLES = 24
SIMULATED = 2**19  # cards


_SATTOLO = (
    "single cycle, as Sattolo's algorithm gives: that is Fisher-Yates with an index that "
    "stops one short. Let position i swap with itself too."
)
_SENTENCES = {
    "sattolo": f"Every rearrangement is a {_SATTOLO}",
    "sattolo-from-start": f"Every row differs from one starting order by a {_SATTOLO}",
    "riffle": "The counts fit those of {riffles} riffle{s}, too few to mix {items} items.",
    "inverse-riffle": "The counts fit those of {riffles} inverse riffle{s}, too few to mix {items} "
    "items.",
    "naive-swap": "The table of items and positions fits a loop that swaps each position with any "
    "position. Swap position i only with one from i on (Fisher-Yates).",
}


@dataclass(frozen=True)
class ShuffleMethod(Fault):
    KIND = "shuffle-method"

    method: str
    items: int
    riffles: int | None = None

    @classmethod
    def find(cls, rows: Arrangements) -> Iterator[tuple[str, Self]]:
        """Those that fit, each with the test that shows it."""
        if not rows.patterns.size or rows.n < 3:
            return
        for test, histograms in zip(
            ("shuffle-patterns", "shuffle-steps"), rows.patterns, strict=True
        ):
            _, cycles, rising, descents, _ = histograms
            if cycles[1] == cycles.sum():
                yield f"{test} fixed-points", cls("sattolo", rows.n)
            for name, counts in (("rising-sequences", rising), ("descents", np.roll(descents, 1))):
                riffles, inverse = _riffles(counts), name == "descents"
                if riffles and _are_like_riffles(rows, histograms, riffles, inverse):
                    yield f"{test} {name}", cls("inverse-" * inverse + "riffle", rows.n, riffles)
        if len(rows.positions) == rows.n and _are_cycles_of_some_start(rows):
            yield "item-positions", cls("sattolo-from-start", rows.n)
        if len(rows.positions) == rows.n and any(
            _table_fits(rows, t) for t in _swap_tables(rows.n)
        ):
            yield "item-positions", cls("naive-swap", rows.n)

    def sentence(self) -> str:
        return _SENTENCES[self.method].format(**self.figures(), s="s" * (self.riffles != 1))


def _riffles(rising: Counts) -> int | None:
    """The number of Gilbert-Shannon-Reeds riffles that fits a histogram of rising sequences.

    After s riffles, a permutation with r of them has probability C(2^s + n - r, n) / 2^(s n).
    """
    n = len(rising) - 1
    fair, r = pattern_probs(n)["rising-sequences"], np.arange(n + 1)
    fits = []
    for riffles in range(1, MOST_RIFFLES):
        terms = (r[:, None] - np.arange(1, n + 1)) / 2.0**riffles
        with np.errstate(divide="ignore"):
            gains = np.log(np.maximum(1 - terms, 0)).sum(axis=1)
            probs = np.exp(np.log(fair) + gains)
        if abs(probs.sum() - 1) < 1e-6:
            fits.append((rising[rising > 0] @ gains[rising > 0], riffles, probs))
    gain, riffles, probs = max(fits, key=lambda fit: fit[0], default=(0, 0, fair))
    if gain < SUPPORT:
        return None
    if rising.sum() * (1 - probs.max()) < 3:
        return riffles if rising.sum() - rising[probs.argmax()] < 10 else None
    return riffles if chi_square.unequal_cells(rising, probs).upper > FITS else None


def _are_like_riffles(rows: Arrangements, seen: Counts, riffles: int, inverse: bool) -> bool:
    """Whether the other patterns, too, are those of simulated riffles. A cut deck's are not."""
    piles = rows.noise.integers(2**riffles, size=(max(200, SIMULATED // rows.n), rows.n))
    decks = piles.argsort(kind="stable")
    made = np.zeros_like(seen)
    count_patterns(decks if inverse else decks.argsort(), made)
    for ours, theirs in zip(seen, made, strict=True):
        # Classes of about equal size, so that no cell of the table is small.
        both = np.cumsum(ours + theirs)
        classes = 8 * (2 * both - ours - theirs) // (2 * both[-1])
        table = [np.bincount(classes, counts) for counts in (ours, theirs)]
        if chi_square.contingency(table).upper < FITS / len(seen):
            return False
    return True


def _are_cycles_of_some_start(rows: Arrangements) -> bool:
    """Labels need not begin sorted. Under Sattolo, the start is where each is never seen."""
    never = rows.positions == 0
    if (never.sum(axis=0) != 1).any() or (never.sum(axis=1) != 1).any():
        return False
    starts = np.tile(never.argmax(axis=0), (len(rows.opening), 1))
    histograms = np.zeros((len(PATTERNS), rows.n + 1), dtype=np.int64)
    count_patterns(relative(rows.opening, starts), histograms)
    return bool(histograms[1, 1] == len(starts))


def _swap_tables(n: int) -> list[Floats]:
    """The probability of each item at each position after that loop, run up or run down."""
    item, place = np.ogrid[:n, :n]
    stays = 1 - 1 / n
    # The item is moved either by no later step, or from the place that it was last sent to.
    table = stays ** (n - 1 - place) + stays**item * (1 - stays ** (n - 1 - place))
    table = np.where(place < item, stays ** (n - 1 - place) + stays**item, table) / n
    return [table, table[::-1, ::-1]]


def _table_fits(rows: Arrangements, probs: Floats) -> bool:
    counts, n = rows.positions, rows.n
    # Along the fault's own direction, the counts must stray as far as it says, and no further.
    weights = probs - 1 / n
    size = (counts / rows.count - 1 / n).ravel() @ weights.ravel() / np.square(weights).sum()
    error = 1 / math.sqrt((n - 1) * rows.count * np.square(weights).sum())
    fit = tied_cells(counts, rows.count * probs, 1 - 1 / n, (n - 1) ** 2)
    return abs(size - 1) < 4 * error and fit.upper > FITS and support(counts, probs) > SUPPORT
