"""Chi-square tests on counts: of values, pairs, gaps and poker hands."""

import math
from itertools import pairwise

import numpy as np
from scipy import special

from genval.batteries import chi_square
from genval.batteries.base import Family, Outcome, Skip, Working, within
from genval.batteries.chi_square import pooled_starts
from genval.batteries.pvalues import Tails
from genval.batteries.registry import record_test
from genval.batteries.textbook.sample import LEAST_EXPECTED, TEXTBOOK, Namer, TextbookSample, figure
from genval.core.arrays import Counts, Floats
from genval.results.plots import Layer, Plot, coordinates
from genval.results.run import Table

BINS = 10
MOST_VALUES = 30  # a discrete distribution with no more than these gets a bin for each
_ENOUGH = LEAST_EXPECTED - 1e-9


@record_test("textbook-chi-square", Family.UNIFORMITY, TEXTBOOK)
def frequencies(sample: TextbookSample, bins: int | None = None) -> Outcome:
    """Pearson's chi-square on the counts in bins, as scipy.stats.chisquare gives it."""
    most = len(sample) // LEAST_EXPECTED
    if bins is None:
        sample.require(2 * LEAST_EXPECTED)
        few = sample.discrete and len(sample.steps[0]) < MOST_VALUES
        cells = sample.cells(MOST_VALUES if few else min(BINS, most))
    elif within("bins", bins, 2, 2**20) > most:
        raise Skip(
            f"Needs {LEAST_EXPECTED * bins:,} values for {bins:,} bins, so that each expects "
            f"{LEAST_EXPECTED}." + f" These allow --bins {most}." * (most > 1)
        )
    else:
        cells = sample.cells(bins)
    given, spread = (np.bincount(c, minlength=len(cells)) for c in (cells.given, cells.spread))
    return _fit(sample, "Chi-square", "bin", cells.name, cells.probs, given, spread, bins)


@record_test("textbook-pairs", Family.INDEPENDENCE, TEXTBOOK)
def pairs(sample: TextbookSample, cells: int | None = None) -> Outcome:
    """The serial test: chi-square on pairs that do not overlap. Knuth, TAOCP 3.3.2 B."""
    count = len(sample) // 2
    affordable = min(BINS, max(2, math.isqrt(count // LEAST_EXPECTED)))
    side = sample.cells(affordable if cells is None else within("cells", cells, 2, 1024))
    sample.require(2 * LEAST_EXPECTED * len(side) ** 2)
    given, spread = (
        np.bincount(c[: 2 * count : 2] * len(side) + c[1::2], minlength=len(side) ** 2)
        for c in (side.given, side.spread)
    )
    probs = np.outer(side.probs, side.probs).ravel()

    def name(first: int, last: int) -> str:
        named = " then ".join(side.name(cell, cell) for cell in divmod(first, len(side)))
        return named + f", and the next {last - first}" * (last > first)

    return _fit(sample, "Pairs", "pair", name, probs, given, spread)


@record_test("textbook-gap", Family.INDEPENDENCE, TEXTBOOK)
def gap(sample: TextbookSample, cells: int = 2) -> Outcome:
    """Chi-square on the gaps between values in the lowest of so many cells. Knuth, 3.3.2 D."""
    classes = sample.cells(within("cells", cells, 2, 1024))
    probability = float(classes.probs[0])
    if probability == 1:
        raise Skip("Needs two possible values.")
    sample.require(math.ceil(3 * LEAST_EXPECTED / probability / min(probability, 1 - probability)))
    # Gaps of `longest` or more share a class, which still expects enough of them.
    longest = int(math.log(LEAST_EXPECTED / (len(sample) * probability)) / math.log1p(-probability))
    probs = (1 - probability) ** np.arange(longest + 1) * np.append(
        np.full(longest, probability), 1
    )

    def counts(cell: Counts) -> Counts:
        gaps = np.diff(np.flatnonzero(cell == 0), prepend=-1) - 1
        return np.bincount(np.minimum(gaps, longest), minlength=longest + 1)

    def name(first: int, last: int) -> str:
        return f"{first} or more" if last == longest else _span(first, last)

    title = f"Gaps between values in {classes.name(0, 0)}"
    return _fit(sample, title, "gap", name, probs, counts(classes.given), counts(classes.spread))


@record_test("textbook-poker", Family.INDEPENDENCE, TEXTBOOK)
def poker(sample: TextbookSample, hand: int = 5, cells: int = BINS) -> Outcome:
    """Chi-square on the number of different cells in each hand of five. Knuth, 3.3.2 C."""
    hand, cards = within("hand", hand, 2, 32), sample.cells(within("cells", cells, 2, 1024))
    sample.require(2 * LEAST_EXPECTED * hand)
    kinds = min(hand, len(cards))

    def counts(cell: Counts) -> Counts:
        hands = np.sort(cell[: len(cell) // hand * hand].reshape(-1, hand))
        return np.bincount(np.count_nonzero(np.diff(hands), axis=1), minlength=kinds)

    def name(first: int, last: int) -> str:
        return f"{_span(first + 1, last + 1)} different"

    probs = different_probs(cards.probs, hand)[1 : kinds + 1]
    title = f"Poker hands of {hand} from {len(cards)} cells"
    return _fit(sample, title, "hand", name, probs, counts(cards.given), counts(cards.spread))


def different_probs(probs: Floats, hand: int) -> Floats:
    """The probability that a hand shows 0, 1, 2, ... different cells, which may be unequal."""
    terms = np.zeros((hand + 1, hand + 1))  # by cells shown and cards dealt, each over dealt!
    terms[0, 0] = 1
    for probability in probs:
        before = terms.copy()
        for dealt in range(1, hand + 1):
            terms[1:, dealt:] += before[:-1, :-dealt] * probability**dealt / math.factorial(dealt)
    return terms[:, hand] * float(math.factorial(hand))


def _fit(
    sample: TextbookSample,
    title: str,
    noun: str,
    name: Namer,
    probs: Floats,
    given: Counts,
    spread: Counts,
    asked: int | None = None,
) -> Outcome:
    """The test, once neighbouring classes are merged so that each expects five."""
    from scipy import stats

    starts = pooled_starts(given.sum() * probs, _ENOUGH)
    if len(starts) < 2:
        raise Skip(f"Needs enough values for two classes that each expect {LEAST_EXPECTED}.")
    labels = [name(first, end - 1) for first, end in pairwise([*starts, len(probs)])]
    probs, given, spread = (np.add.reduceat(row, starts) for row in (probs, given, spread))
    expected, df = given.sum() * probs / probs.sum(), len(starts) - 1
    fit = stats.chisquare(given, expected)
    try:
        check = chi_square.unequal_cells(spread, probs).upper
    except Skip:
        check = 1.0
    terms = (given - expected) ** 2 / expected
    rows = [
        [label, f"{seen:,}", figure(mean), figure(term)]
        for label, seen, mean, term in zip(labels, given, expected, terms, strict=True)
    ]
    rows.append(["total", f"{given.sum():,}", figure(expected.sum()), figure(fit.statistic)])
    table = Table(title, [noun, "observed", "expected", "(O - E)^2 / E"], rows)
    worst = int(np.argmax(terms))
    note = (
        f"The count furthest out is that of the {noun} {labels[worst]}: {given[worst]:,} observed, "
        f"{figure(expected[worst])} expected."
    )
    if asked and asked != len(labels):
        note += f" The distribution cannot fill {asked} bins that each expect {LEAST_EXPECTED}."
    tails = Tails(float(special.chdtr(df, fit.statistic)), float(fit.pvalue))
    working = Working(tails.upper, table, _plot(title, noun, given, expected), tails)
    return sample.outcome(fit.statistic, special.chdtri(df, sample.alpha), working, check, note, df)


def _span(first: int, last: int) -> str:
    return f"{first}" + f" to {last}" * (last > first)


def _plot(title: str, noun: str, given: Counts, expected: Floats) -> Plot | None:
    if len(given) > 1000:
        return None
    places = coordinates(np.arange(1, len(given) + 1))
    return Plot(
        f"{noun}-counts",
        title,
        "The observed and expected counts, in the order of their table.",
        "row of the table",
        "count",
        [
            Layer("bars", places, coordinates(given), label="observed"),
            Layer("line", places, coordinates(expected), label="expected", role="expected"),
        ],
        group="counts",
    )
