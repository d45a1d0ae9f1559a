"""The data of the standard plots, and the pieces that tests draw their evidence with."""

import math

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from genval.batteries.grid import TupleCounts, grid_size, scores
from genval.core.block import Block
from genval.results.bands import COVERAGE, band_layer, count_band, detrended_qq, qq_band, qq_plot
from genval.results.plots import Layer, Plot, coordinates

HISTOGRAM_BARS = 50
LAGS = 40
CORRELATED_VALUES = 2**18
SCATTER_POINTS = 3000


def counts_plot(
    name: str,
    title: str,
    x_label: str,
    x: ArrayLike,
    counts: ArrayLike,
    probs: ArrayLike,
    total: int = 0,
    examined: int = 0,
) -> Plot:
    """Counts as their excess over what is expected, in standard deviations, with a band.

    If these cells were picked from more, give the `total` count and the number `examined`.
    """
    seen, shares = np.asarray(counts, dtype=np.float64), np.asarray(probs, dtype=np.float64)
    total = total or int(seen.sum())
    deviation = np.sqrt(total * shares * (1 - shares))
    lower, upper, excess = (
        coordinates((column - total * shares) / deviation, 4)
        for column in (*count_band(total, shares, examined=examined), seen)
    )
    places = coordinates(np.asarray(x, dtype=np.float64))
    return Plot(
        name,
        title,
        "Each bar is a count less its expected value. Truly random data scatters the bars over "
        "the band: bars beyond it are a fault, and so are bars that all but vanish.",
        x_label,
        "excess count (standard deviations)",
        [
            band_layer(places, lower, upper, across_bars=True),
            Layer("bars", places, excess, label="seen"),
        ],
    )


def classes_plot(
    name: str, title: str, x_label: str, first: int, counts: ArrayLike, probs: ArrayLike
) -> Plot:
    """`counts_plot` for classes that are numbered from `first`."""
    return counts_plot(name, title, x_label, first + np.arange(np.size(counts)), counts, probs)


def uniform_plots(head: Block) -> list[Plot]:
    """The QQ plot, its detrended form and the histogram."""
    if len(head) < 2:
        return []
    band = qq_band(len(head))
    leading = np.empty(len(head), dtype=np.uint32)  # enough to draw, and sorted in half the time
    np.right_shift(head.words, np.uint64(32), out=leading, casting="unsafe")
    leading.sort()
    ordered = (leading[band.ranks] + 0.5) * 2.0**-32
    spread = " Each value is spread at random over its step." if _coarse(head) else ""
    qq = qq_plot(
        "qq",
        "QQ plot",
        f"The first {len(head):,} values, sorted, against where uniform values would lie. Truly "
        f"random data stays inside the band from end to end in {band.coverage:.0%} of "
        f"runs.{spread}",
        band.expected,
        ordered,
        (band.lower, band.upper),
        axes=("uniform quantile", "sample quantile"),
        square=True,
        group="qq",
    )
    return [qq, detrended_qq("qq-detrended", band, ordered, len(head), "qq"), _histogram(head)]


def _histogram(head: Block) -> Plot:
    levels = head.resolution.levels
    bars = grid_size(levels, min(HISTOGRAM_BARS, max(10, math.isqrt(len(head)))))
    table = TupleCounts(bars, 1)
    table.add(head.words)
    lower, upper = count_band(len(head), np.full(bars, 1 / bars))
    x = coordinates((np.arange(bars) + 0.5) / bars)
    each = ", one for each possible value" if bars == levels else ""
    return Plot(
        "histogram",
        "Histogram",
        f"The first {len(head):,} values in {bars} equal cells{each}. With truly random data, "
        f"every bar ends inside the band in {COVERAGE:.0%} of runs.",
        "value, scaled to the unit interval",
        "count",
        [
            Layer("bars", x, table.counts.astype(np.float64).tolist(), label="seen"),
            band_layer(x, lower.tolist(), upper.tolist(), across_bars=True),
            Layer("hline", y=[len(head) / bars], label="expected", role="expected"),
        ],
    )


def dependence_plots(head: Block) -> list[Plot]:
    """The autocorrelations and the lag plot."""
    if len(head) < 8:
        return []
    part = head.part(0, CORRELATED_VALUES)
    centred = scores(part.words, part.resolution.levels).astype(np.float64)
    centred -= centred.mean()
    lags = np.arange(min(LAGS, len(part) // 4) + 1)
    sums = np.array([np.einsum("i,i", centred[lag:], centred[: len(part) - lag]) for lag in lags])
    plots = [_lag_plot(head)]
    if sums[0] > 0:
        plots.insert(0, correlogram("autocorrelation", lags[1:], sums[1:] / sums[0], len(part)))
        for plot in plots:
            plot.group = "dependence"
    return plots


def correlogram(
    name: str,
    lags: ArrayLike,
    correlations: ArrayLike,
    count: int,
    examined: int | None = None,
    title: str = "Autocorrelations",
    what: str = "each",
) -> Plot:
    """Autocorrelations with a band that holds for all the lags, or for `examined` lags, at once."""
    x, y = coordinates(np.asarray(lags)), coordinates(np.asarray(correlations), 4)
    reach = -special.ndtri((1 - COVERAGE) / (2 * (examined or len(x)))) / math.sqrt(count)
    lower, upper = (coordinates([sign * reach - 1 / count] * len(x), 4) for sign in (-1, 1))
    return Plot(
        name,
        title,
        f"How {what} of {count:,} values goes with the one so many places later. With truly random "
        f"data, every bar stays inside the band in {COVERAGE:.0%} of runs.",
        "lag",
        "correlation",
        [band_layer(x, lower, upper, across_bars=True), Layer("bars", x, y, label="seen")],
    )


def _lag_plot(head: Block) -> Plot:
    uniforms = coordinates(head.part(0, SCATTER_POINTS + 1).uniforms(), 4)
    spread = " Each value is spread at random over its step." if _coarse(head) else ""
    return Plot(
        "lag",
        "Lag plot",
        f"Each of the first {len(uniforms) - 1:,} values against the next. Truly random data "
        f"fills the square with no lines, holes or clumps.{spread}",
        "value",
        "next value",
        [Layer("points", uniforms[:-1], uniforms[1:])],
        square=True,
    )


def _coarse(head: Block) -> bool:
    return head.resolution.repeat_prob >= 1e-3
