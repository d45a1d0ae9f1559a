"""Bands for plots: where the data of a correct source lies, at every point at once."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy import special

from genval.core.arrays import Floats
from genval.results.plots import Layer, Plot, coordinates

COVERAGE = 0.99  # the probability that a correct source stays inside a band at every point
BAND_LABEL = f"{COVERAGE:.0%} simultaneous band"
QQ_POINTS = 300


@dataclass(frozen=True)
class QqBand:
    """Where the sorted values of a uniform sample lie, all at once, with the probability
    `coverage`.

    For another distribution, pass `expected`, `lower` and `upper` through its quantile function.

    Attributes:
        ranks: Indices into the sorted sample, from 0: all of them if it is small, otherwise a few
            hundred that reach both extremes.
    """

    ranks: NDArray[np.int64]
    expected: Floats
    lower: Floats
    upper: Floats
    coverage: float


@lru_cache(maxsize=8)
def qq_band(count: int, coverage: float = COVERAGE, points: int = QQ_POINTS) -> QqBand:
    """The band for `count` values, which is equally likely to be crossed at each point."""
    ranks = np.arange(count)
    if count > points:
        tail = np.geomspace(1, count / 2, points // 6).astype(np.int64) - 1
        body = np.linspace(0, count - 1, points - 2 * len(tail)).astype(np.int64)
        ranks = np.unique(np.concatenate([tail, body, count - 1 - tail]))
    expected = (ranks + 1) / (count + 1)
    probability = _pointwise_tail(np.diff(special.logit(expected)) / 2, 1 - coverage)
    lower = special.betaincinv(ranks + 1, count - ranks, probability)
    upper = special.betainccinv(ranks + 1, count - ranks, probability)
    return QqBand(ranks, expected, lower, upper, coverage)


def _pointwise_tail(steps: Floats, risk: float) -> float:
    """The tail to leave on each side of each point, for a total probability `risk` of a crossing.

    Standardised order statistics are nearly an Ornstein-Uhlenbeck process in half the logit of the
    rank. Its crossing rate is corrected for the `steps` between points by Siegmund's overshoot.
    """
    heights = np.linspace(0.5, 8, 151)[:, None]
    half = heights * np.sqrt(steps / 2)
    density = np.exp(-(half**2) / 2) / math.sqrt(2 * math.pi)
    overshoot = (special.ndtr(half) - 0.5) / half / (half * special.ndtr(half) + density)
    rate = heights * np.exp(-(heights**2) / 2) / math.sqrt(2 * math.pi) * steps * overshoot
    crossings = 2 * (special.ndtr(-heights[:, 0]) + rate.sum(axis=1))
    crossings = np.maximum.accumulate(crossings[::-1])
    return float(special.ndtr(-np.interp(math.log(risk), np.log(crossings), heights[::-1, 0])))


def count_band(
    total: int, probs: ArrayLike, coverage: float = COVERAGE, examined: int = 0
) -> tuple[Floats, Floats]:
    """The least and greatest counts of cells with these probabilities, for all the cells at once.

    If they were picked from more cells, give the number `examined`.
    """
    shares, cell = np.unique(np.asarray(probs, dtype=np.float64), return_inverse=True)
    tail = (1 - coverage) / (2 * (examined or len(cell)))

    def least(shares: Floats) -> Floats:
        """The greatest k with P(count < k) <= tail."""
        low, high = np.zeros(len(shares)), np.full(len(shares), total + 1.0)
        while (high - low > 1).any():
            middle = np.maximum(1, (low + high) // 2)
            rare = special.betaincc(middle, total - middle + 1, shares) <= tail
            low, high = np.where(rare, middle, low), np.where(rare, high, middle)
        return low

    return least(shares)[cell], total - least(1 - shares)[cell]


def qq_plot(
    name: str,
    title: str,
    caption: str,
    expected: Floats,
    seen: Floats,
    band: Sequence[Floats] = (),
    outside: Any = (),
    axes: tuple[str, str] = ("claimed quantile", "sample quantile"),
    digits: int = 7,
    **layout: Any,
) -> Plot:
    """Sample quantiles against the `expected` ones, in a `band` of lower and upper limits.

    The points that `outside` selects are marked.
    """

    def shown(values: Floats) -> list[float]:
        return coordinates(np.clip(np.asarray(values, float), -1e300, 1e300), digits)

    x, marked = shown(expected), np.flatnonzero(outside)
    layers = [
        Layer("line", x, x, label="claimed", role="expected"),
        Layer("points", x, shown(seen), label="sample"),
    ]
    if band:
        # At an atom many ranks share one quantile, and the band spans them all.
        places, first = np.unique(expected, return_index=True)
        lower, upper = np.minimum.reduceat(band[0], first), np.maximum.reduceat(band[1], first)
        # A band that runs far past the points would flatten them.
        ends = np.concatenate([expected, seen])
        lower, upper = np.clip([lower, upper], np.nanmin(ends), np.nanmax(ends))
        layers.insert(0, band_layer(shown(places), shown(lower), shown(upper)))
    layers += _alerts(shown(expected[marked]), shown(seen[marked]))
    return Plot(name, title, caption, *axes, layers, **layout)


def detrended_qq(name: str, band: QqBand, ordered: Floats, count: int, group: str = "") -> Plot:
    """The uniform QQ plot less its diagonal. `ordered` holds the values at `band.ranks`."""
    x = coordinates(band.expected)
    lower, upper, seen = (
        coordinates(column - band.expected, 4) for column in (band.lower, band.upper, ordered)
    )
    layers = [
        band_layer(x, lower, upper),
        Layer("hline", y=[0.0], role="expected"),
        Layer("line", x, seen, label="sample"),
    ]
    outside = np.flatnonzero((ordered < band.lower) | (ordered > band.upper))
    return Plot(
        name,
        "Detrended QQ plot",
        f"The QQ plot of {count:,} values with its diagonal taken away, so that small departures "
        "show. Truly random data wanders inside the band; one that hugs zero is too even.",
        "uniform quantile",
        "sample quantile less uniform quantile",
        layers + _alerts([x[i] for i in outside], [seen[i] for i in outside]),
        group=group,
    )


def band_layer(
    x: list[float], lower: list[float], upper: list[float], across_bars: bool = False
) -> Layer:
    if across_bars and len(x) > 1:
        middles = np.convolve(x, [0.5, 0.5], "valid")
        edges = np.concatenate([[2 * x[0] - middles[0]], middles, [2 * x[-1] - middles[-1]]])
        x = coordinates(np.repeat(edges, 2)[1:-1])
        lower, upper = np.repeat(lower, 2).tolist(), np.repeat(upper, 2).tolist()
    return Layer("band", x, lower, upper, label=BAND_LABEL, role="expected")


def _alerts(x: list[float], y: list[float]) -> list[Layer]:
    return [Layer("points", x, y, label="outside the band", role="alert")] if x else []
