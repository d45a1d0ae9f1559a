"""Plots of objects in their own terms."""

import itertools
from collections.abc import Iterator

import numpy as np
from scipy import special

from genval.batteries.objects.shuffles import grouped_positions, pattern_probs
from genval.batteries.objects.vectors import scores, worst_table
from genval.core.arrays import Floats, Numbers
from genval.mapping.joint.arrangements import Arrangements
from genval.mapping.joint.base import Coder
from genval.mapping.joint.strings import Strings
from genval.mapping.joint.vectors import Vectors
from genval.results.bands import COVERAGE, band_layer, count_band, qq_band, qq_plot
from genval.results.plots import Layer, Plot, coordinates

MOST_BARS = 200
MOST_POSITIONS = 64
SCATTERED = 1500
PALE = 6  # the colour scale reaches at least so many deviations, so that noise stays pale

Plots = Iterator[tuple[tuple[str, ...], Plot]]  # each with the names or labels of its tests


def object_plots(coder: Coder) -> Plots:
    """Those that suit its kind of object."""
    if coder.count and isinstance(coder, Arrangements):
        yield from arrangement_plots(coder)
    elif coder.count and isinstance(coder, Strings):
        yield from string_plots(coder)
    elif coder.count and isinstance(coder, Vectors):
        yield from vector_plots(coder)


def arrangement_plots(rows: Arrangements) -> Plots:
    """Item against position, the patterns of shuffles, and the counts of each item."""
    first = rows.labels.first
    item = "item, in sorted order" if first is None else "item"
    first = 1 if first is None else first
    if rows.positions.size:
        counts, expected = grouped_positions(rows)
        x, y = (
            start + np.arange(cells) * total / cells
            for start, cells, total in ((1, counts.shape[1], rows.k), (first, len(counts), rows.n))
        )
        excess = (counts - expected) / np.sqrt(expected * (1 - 1 / len(counts)))
        plot = _heatmap("item-positions", "Item against position", item, x, y, excess)
        yield ("item-positions",), plot
    if rows.patterns.size and rows.n > 2:
        for test, place in (("fixed-points", 0), ("rising-sequences", 2)):
            probs, counts = pattern_probs(rows.n)[test], rows.patterns[0, place]
            shown = np.flatnonzero((counts > 0) | (probs > 1e-4))
            shown = np.arange(shown[0], shown[-1] + 1)
            what = test.replace("-", " ")
            plot = _bars(
                test, f"Number of {what}", what, shown, counts[shown], rows.count, probs[shown]
            )
            plot.caption = (
                f"Each shuffle is compared with the labels in sorted order. {plot.caption}"
            )
            plot.group = "patterns"
            yield (f"shuffle-patterns {test}",), plot
    if rows.items.size:
        starts = np.arange(0, rows.n, -(-rows.n // MOST_BARS))
        sizes, counts = np.diff(starts, append=rows.n), np.add.reduceat(rows.items, starts)
        alone = sizes[0] == 1
        trials, probs = (rows.count, sizes * rows.k) if alone else (rows.count * rows.k, sizes)
        title = "Draws of each item" if alone else f"Draws of each group of {sizes[0]:,} items"
        plot = _dots("item-counts", title, item, first + starts, counts, trials, probs / rows.n)
        yield ("item-counts", "item-pairs", "item-positions"), plot


def string_plots(rows: Strings) -> Plots:
    """Symbol against position, and the counts of each symbol."""
    size, total = rows.levels, int(rows.totals.sum())
    order = np.argsort(rows.format.symbols)
    axis, numbers = f"symbol, in the order {rows.format.spelled}", np.arange(1, size + 1)
    places = [place for place in rows.by_position(10) if place < MOST_POSITIONS]
    if len(places) > 1 and size <= MOST_BARS:
        excess = np.full((size, places[-1] + 1), np.nan)
        for place, (counts, symbols) in itertools.islice(rows.by_position(10).items(), len(places)):
            own = [rows.format.symbols.index(symbol) for symbol in symbols]
            excess[own, place] = (counts - counts.mean()) / np.sqrt(
                counts.mean() * (1 - 1 / len(own))
            )
        x, title = np.arange(1, places[-1] + 2), "Symbol against position"
        plot = _heatmap("symbol-positions", title, axis, x, numbers, excess[order])
        yield ("symbol-positions",), plot
    if total and size <= 4096:
        probs, title = np.full(size, 1 / size), "Counts of each symbol"
        plot = _dots("symbol-counts", title, axis, numbers, rows.totals[order], total, probs)
        yield ("symbol-counts",), plot


def vector_plots(vectors: Vectors) -> Plots:
    """Pairs of coordinates as read and after whitening, and a QQ plot of the radius."""
    kept = vectors.kept()
    if len(kept.rows) < 20:
        return
    rows, normal = kept.rows[:SCATTERED], scores(kept.steps)
    lead = f"The first {len(rows):,} rows"
    for i, j in itertools.combinations(range(min(3, rows.shape[1])), 2):
        names = vectors.name(i), vectors.name(j)
        caption = f"{lead}, as they were read."
        yield (), _scatter(f"pairs-{i + 1}-{j + 1}", "pairs", caption, names, rows[:, [i, j]])
    if len(vectors.steps) > 1:
        i, j = worst_table(kept.steps)[2]
        names = (
            f"CDF of {vectors.step_name(i)}",
            f"CDF of {vectors.step_name(j)}",
        )
        caption = (
            f"{lead}, with each coordinate put through its CDF given the earlier ones. A correct "
            "generator fills the square evenly. This is the least even pair of those tested."
        )
        plot = _scatter(
            "whitened-pairs", "whitened", caption, names, kept.steps[:SCATTERED, [i, j]]
        )
        plot.title = "Pairs after whitening"
        yield ("coordinates", "covariances", "conditionals"), plot
    band, df = qq_band(len(normal)), normal.shape[1]
    levels = np.array([band.expected, band.lower, band.upper])
    expected, *limits = np.sqrt(special.chdtri(df, 1 - levels))
    seen = np.sort(np.linalg.norm(normal, axis=1))[band.ranks]
    caption = (
        f"The length of each of {len(normal):,} rows, once the claim has turned it into "
        "independent standard normals. For a multivariate normal that is the Mahalanobis "
        f"distance. A correct generator stays inside the band in {band.coverage:.0%} of runs."
    )
    title = "QQ plot of the radius"
    yield (
        ("radius",),
        qq_plot("radius", title, caption, expected, seen, limits, square=True, group="whitened"),
    )


def _scatter(name: str, group: str, caption: str, axes: tuple[str, str], points: Floats) -> Plot:
    x, y = (coordinates(column, 6) for column in points.T)
    title = f"{axes[1].capitalize()} against {axes[0]}"
    return Plot(name, title, caption, *axes, [Layer("points", x, y)], square=True, group=group)


def _heatmap(name: str, title: str, y_label: str, x: Numbers, y: Numbers, excess: Floats) -> Plot:
    cells = [[None if z != z else round(z, 2) for z in row] for row in excess.tolist()]
    label = "excess count (standard deviations)"
    return Plot(
        name,
        title,
        "Each cell is a count less its expected value: red for too often, blue for too seldom. A "
        "correct generator gives pale noise, with no stripes, bands or single strong cells.",
        "position",
        y_label,
        [Layer("heatmap", coordinates(x), coordinates(y), [PALE], cells, label)],
    )


def _bars(
    name: str, title: str, x_label: str, x: Numbers, counts: Numbers, trials: int, probs: Floats
) -> Plot:
    places = coordinates(x, 15)
    lower, upper = count_band(trials, probs)
    return Plot(
        name,
        title,
        f"With a correct generator, every count lies inside the band in {COVERAGE:.0%} of runs.",
        x_label,
        "count",
        [
            Layer("bars", places, coordinates(counts, 15), label="seen"),
            band_layer(places, lower.tolist(), upper.tolist(), across_bars=True),
        ],
    )


def _dots(
    name: str, title: str, x_label: str, x: Numbers, counts: Numbers, trials: int, probs: Floats
) -> Plot:
    """For counts that are all alike, whose differences bars from zero would hide."""
    plot = _bars(name, title, x_label, x, counts, trials, probs)
    seen, (lower, upper) = plot.layers[0], count_band(trials, probs)
    seen.mark = "points"
    if len(outside := np.flatnonzero((counts < lower) | (counts > upper))):
        across, up = ([values[i] for i in outside] for values in (seen.x, seen.y))
        plot.layers.append(Layer("points", across, up, label="outside the band", role="alert"))
    return plot
