"""The matrix of the pairs of streams, and the worst pair."""

import numpy as np

from genval.batteries.streams.dependence import correlations
from genval.batteries.streams.held import SuspectPair
from genval.diagnosis.across import Across
from genval.diagnosis.ties import StreamPair
from genval.results.plots import Layer, Plot, coordinates

MOST_CELLS = 64  # along a side
POINTS = 1500
TIED = 10.0  # the score that marks a tied pair
WORST_PAIR = "worst-pair"


def pair_plots(across: Across) -> list[Plot]:
    """With no tie, the worst pair is the most correlated."""
    held = across.held
    if np.count_nonzero(held.lengths) < 2:
        return []
    scores = np.minimum(np.abs(correlations(held)), TIED)
    np.fill_diagonal(scores, 0)
    first, second = divmod(int(np.argmax(scores)), len(scores))
    worst = SuspectPair(1.0, first, second)
    for tie, _ in reversed(across.ties):
        scores[tie.first, tie.second] = scores[tie.second, tie.first] = TIED
        worst = SuspectPair(0.0, tie.first, tie.second, tie.offset)
    starts = np.arange(0, len(scores), -(-len(scores) // MOST_CELLS))
    cells = np.maximum.reduceat(np.maximum.reduceat(scores, starts, 0), starts, 1)
    names = [stream.name for stream in held.streams]
    from_zero = names == [*map(str, range(len(names)))]
    label = held.noun if from_zero else f"{held.noun}, counted from 1"
    ticks = coordinates(starts + (not from_zero))
    matrix = Plot(
        "pairs",
        "Every pair",
        "The size of each pair's rank correlation, in standard errors. Up to about 4 is luck. A "
        f"pair that is tied in any way, at any offset, is shown as {TIED:g}."
        + " Each cell shows the worst of several pairs."
        * (len(starts) < len(scores)),
        label,
        label,
        [Layer("heatmap", ticks, ticks, [TIED], [[*coordinates(row, 2)] for row in cells])],
        square=True,
        group="pairs",
    )
    return [matrix, *_scatter(across, worst)]


def _scatter(across: Across, worst: SuspectPair) -> list[Plot]:
    held, rng = across.held, np.random.default_rng(0)
    axes, spread = [], False
    for values in StreamPair(held, worst).values:
        shown = values[:POINTS].astype(np.float64)
        if 1 < len(levels := np.unique(shown)) < 30:
            shown += np.diff(levels).min() * rng.uniform(-0.3, 0.3, len(shown))
            spread = True
        axes.append(coordinates(shown))
    if not axes[0]:
        return []
    shift = f", value i {'-+'[worst.offset > 0]} {abs(worst.offset):,}" * bool(worst.offset)
    plot = Plot(
        WORST_PAIR,
        "The worst pair" if across.ties else "The most correlated pair",
        f"{len(axes[0]):,} values of one against those of the other. If they are independent, "
        "where a point lies across says nothing of where it lies upwards."
        + " Equal values are spread out a little, so that they show."
        * spread,
        held.named(worst.first) + ", value i" * bool(shift),
        held.named(worst.second) + shift,
        [Layer("points", axes[0], axes[1])],
        square=True,
        group="pairs",
    )
    return [plot]
