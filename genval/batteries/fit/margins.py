"""Vectors: the tests of fit on each margin, and the independence of the margins.

The stream holds the vectors one after another, so with correct margins it is uniform as a whole.
"""

import itertools
from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np

from genval.batteries import chi_square
from genval.batteries.base import (
    MARGIN,
    VECTORS,
    Family,
    Irrelevant,
    Note,
    Outcome,
    Setup,
    Skip,
    two_tailed,
)
from genval.batteries.evidence import SCATTER_POINTS
from genval.batteries.fit.claims import with_one_plot
from genval.batteries.fit.dependence import centred, folded, signed
from genval.batteries.pvalues import least_of, normal_tails
from genval.batteries.registry import Definition, register_test
from genval.core.arrays import Numbers, Words, centred_ranks, correlation
from genval.core.block import Block
from genval.results.plots import Layer, Plot, coordinates

LEAST_VECTORS = 100
MOST_TABLES = 128


@register_test("margins", Family.INDEPENDENCE, VECTORS)
def margins(sample: Block, setup: Setup) -> list[Outcome]:
    """For vectors: whether margins are correlated, in value or in size, or otherwise dependent."""
    width = setup.claim.width
    setup.require(LEAST_VECTORS * width)
    rows = sample.words[: len(sample) // width * width].reshape(-1, width)
    columns = np.ascontiguousarray(rows.T)
    outcomes = with_one_plot([_correlations(columns, sample.draws), _tables(columns, 2)])
    return outcomes + [
        _tables(columns, size) for size in sorted({3, width}) if 3 <= size <= min(width, 16)
    ]


@register_test("margin-fit", Family.UNIFORMITY, VECTORS, part_of="margins")
def margin_fit(sample: Block, setup: Setup) -> list[Outcome]:
    """For vectors: chi-square on equally likely cells of each margin."""
    return _each_margin(_fit)(sample, setup)


def _fit(sample: Block, setup: Setup) -> Outcome:
    setup.require(LEAST_VECTORS)
    bits = int(np.clip(len(sample).bit_length() // 2 - 1, 2, 8))
    counts = np.bincount(_top(sample.words, bits), minlength=2**bits)
    return chi_square.equal_cells(counts).outcome(f"The counts in {2**bits} equally likely cells")


def by_margin(test: Definition) -> Definition:
    """A test as vectors get it. One that applies to a margin runs on each, and gives the worst."""
    wrap = _streaming_margins if test.streams else _each_margin
    return replace(test, code=wrap(test.code)) if test.applies_to == MARGIN else test


def _each_margin(test: Callable[..., Any]) -> Callable[..., Any]:
    def run(sample: Block, setup: Setup, **parameters: Any) -> list[Outcome]:
        vectors = setup.claim

        def one(margin: int) -> Any:
            return test(vectors.margin(sample, margin), _setup(setup, margin), **parameters)

        return _worst(_attempt(one, vectors.width))

    return run


def _streaming_margins(test: Callable[..., Any]) -> type:
    class EachMargin:
        def __init__(self, setup: Setup, **parameters: Any) -> None:
            self.vectors = setup.claim
            self.tests = _attempt(lambda m: test(_setup(setup, m), **parameters), setup.claim.width)

        def update(self, block: Block) -> None:
            for margin, own in self.tests.items():
                own.update(self.vectors.margin(block, margin))

        def result(self) -> list[Outcome]:
            def one(margin: int) -> Any:
                if margin not in self.tests:
                    raise Irrelevant
                return self.tests[margin].result()

            return _worst(_attempt(one, self.vectors.width))

    return EachMargin


def _setup(setup: Setup, margin: int) -> Setup:
    mapping, size = setup.claim.margins[margin], setup.size // setup.claim.width
    if size < LEAST_VECTORS:
        raise Skip.needs(LEAST_VECTORS * setup.claim.width)
    return Setup(mapping.resolution, size, mapping.claim)


def _attempt(step: Callable[[int], Any], width: int) -> dict[int, Any]:
    """What each margin gives. If all decline, so does the test, with a reason if there is one."""
    given: dict[int, Any] = {}
    reason: Exception = Irrelevant()
    for margin in range(width):
        try:
            given[margin] = step(margin)
        except Skip as skip:
            reason = skip
        except Irrelevant:
            continue
    if not given:
        raise reason
    return given


def _worst(given: dict[int, Any]) -> list[Outcome]:
    variants: dict[str, list[tuple[int, Outcome]]] = {}
    for margin, outcomes in given.items():
        for outcome in outcomes if isinstance(outcomes, list) else [outcomes]:
            variants.setdefault(outcome.variant, []).append((margin, outcome))
    worst = []
    for group in variants.values():
        margin, outcome = min(group, key=lambda pair: pair[1].p_value)
        note = outcome.located(f"Margin {margin + 1}, the worst of {len(group)}")
        figures = outcome.figures | {"margin": margin + 1}
        worst.append(replace(outcome, note=note, figures=figures).among(len(group)))
    return worst


def _correlations(columns: Words, draws: Numbers) -> Outcome:
    """Self-normalised sums of products of symmetric scores, as in the test of a shared scale."""
    width = len(columns)
    scores = centred(np.vstack([signed(columns), folded(columns)]))
    products, squares = scores @ scores.T, np.square(scores)
    z = products / np.sqrt(np.maximum(squares @ squares.T, 1e-300))
    owner = np.arange(2 * width) % width
    z[owner[:, None] >= owner] = 0
    first, second = np.unravel_index(np.argmax(np.abs(z)), z.shape)
    tails = normal_tails(z[first, second]).among(2 * width * (width - 1))
    pair = owner[first], owner[second]

    def fault() -> str:
        # Of the values themselves: the noise that breaks their ties would weaken it.
        ranks = [centred_ranks(draws[m : columns.size : width]) for m in pair]
        sides = [
            np.abs(r) if at >= width else r for r, at in zip(ranks, (first, second), strict=True)
        ]
        figure = correlation(*sides)
        what = ("their ranks", "one's rank and the other's magnitude", "their magnitudes")
        sizes = int(first >= width) + int(second >= width)
        cause = ", as when they share a random scale" if sizes == 2 and figure > 0 else ""
        return (
            f"Margins {pair[0] + 1} and {pair[1] + 1} are dependent: {what[sizes]} have "
            f"correlation {figure:.2g}{cause}."
        )

    usual = "No correlation is seen between margins, in their values or their magnitudes."
    note = Note(usual, fault)
    return two_tailed(
        z[first, second], tails, note, "correlation", None, lambda: _plot(columns, *pair)
    )


def _tables(columns: Words, size: int) -> Outcome:
    """Contingency tables of one margin against the joint cell of `size` - 1 others."""
    width, count = columns.shape
    bits = int(np.clip((count // 20).bit_length() // size, 1, max(1, 10 // size)))
    if size > 3 and count < 10 * 2**size:
        size = max(3, (count // 10).bit_length() - 1)
        variant = "all"
    else:
        variant = {2: "pairs", 3: "triples"}.get(size, "all")
    groups = list(itertools.islice(itertools.combinations(range(width), size), MOST_TABLES + 1))
    if len(groups) > MOST_TABLES:
        groups = [tuple(range(first, first + size)) for first in range(width - size + 1)]
    cells = _top(columns, bits)
    fits = []
    for group in groups:
        joint = sum(cells[margin] << bits * place for place, margin in enumerate(group))
        table = np.bincount(joint, minlength=1 << bits * size).reshape(2**bits, -1)
        fits.append((chi_square.contingency(table), group))
    fit, group = min(fits, key=lambda pair: (pair[0].upper, -pair[0].statistic))
    p_value = least_of(fit.upper, len(groups))
    named = f"{', '.join(str(margin + 1) for margin in group[:-1])} and {group[-1] + 1}"
    note = Note(
        f"Taken {size} at a time, the margins fill a grid as independent ones would.",
        f"Margins {named} are dependent: on a grid of {1 << bits * size:,} cells, chi-square "
        f"is {fit.statistic:,.0f}, against {fit.df:,} on average.",
    )
    evidence = (lambda: _plot(columns, *group)) if size == 2 else None
    return Outcome(fit.statistic, p_value, note, variant, None, evidence)


def _top(words: Words, bits: int) -> Numbers:
    return (words >> np.uint64(64 - bits)).view(np.int64)


def _plot(columns: Words, first: int, second: int) -> Plot:
    x, y = (coordinates(columns[m, :SCATTER_POINTS] * 2.0**-64, 4) for m in (first, second))
    return Plot(
        "margins",
        f"Margin {first + 1} against margin {second + 1}",
        "Each point is one vector, with both margins put through their CDFs. Independent margins "
        "fill the square evenly, with no lean, holes or crowded corners.",
        f"CDF of margin {first + 1}",
        f"CDF of margin {second + 1}",
        [Layer("points", x, y)],
        square=True,
    )
