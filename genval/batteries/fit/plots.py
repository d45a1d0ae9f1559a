"""Plots of the fit in the distribution's own units."""

import math
from typing import TYPE_CHECKING

import numpy as np
from scipy import special

from genval.core.arrays import Floats, Numbers
from genval.core.block import Block
from genval.distributions.base import Distribution
from genval.results.bands import BAND_LABEL, COVERAGE, count_band, detrended_qq, qq_band, qq_plot
from genval.results.plots import Layer, Plot, Scale, coordinates

if TYPE_CHECKING:
    from genval.mapping.cdf.transform import CdfMapping

MOST_BARS = 60
HEAVY = 30  # extremes this many times further out than the central 80% call for a log axis
SKEWED = 6  # as do fewer, for positive values


class FitPlots:
    """A sample beside its distribution, with what the plots share: order, quantiles and axis."""

    def __init__(self, claim: "CdfMapping", draws: Numbers) -> None:
        self.claim, self.dist = claim, claim.dist
        self.ordered = np.sort(claim.valid(draws))
        self.count = len(self.ordered)
        self.discrete = claim.discrete
        self.band = qq_band(max(self.count, 2))
        if self.count < 2:
            return
        self.seen = self.ordered[self.band.ranks]
        levels = np.array([self.band.expected, self.band.lower, self.band.upper])
        self.expected, self.lower, self.upper = (
            self.dist.ppf(levels) if self.discrete else _quantiles(self.dist, levels, self.seen)
        )
        first, middle, last = np.interp([0.1, 0.5, 0.9], self.band.expected, self.expected)
        width = (last - first) or np.ptp(self.expected) or 1.0
        self.digits = int(np.clip(6 + math.log10(max(abs(middle) / width, 1)), 6, 17))
        ends = np.array([self.expected[0], self.expected[-1], self.seen[0], self.seen[-1]])
        self.scale: Scale = "linear"
        positive = min(ends.min(), self.lower[0]) > 1e-12 * width
        reach = SKEWED if positive and not self.discrete else HEAVY
        if np.abs(ends - middle).max() > reach * width and abs(middle) < HEAVY * width:
            self.scale = "log" if positive else "symlog"

    def numbers(self, values: Floats) -> list[float]:
        """Coordinates with as many digits as the distribution's location needs."""
        return coordinates(np.clip(values, -1e300, 1e300), self.digits)

    def qq(self, name: str = "qq", group: str = "") -> Plot:
        """Sorted values against the distribution's quantiles."""
        low, high = self.claim.cells.edges(self.seen)
        axes = "" if self.scale == "linear" else " The axes are logarithmic, for the long tails."
        return qq_plot(
            name,
            "QQ plot",
            f"The first {self.count:,} possible values, sorted, against where {self.dist.name} "
            "would put "
            f"them. A correct sampler stays inside the band in {COVERAGE:.0%} of runs.{axes}",
            self.expected,
            self.seen,
            (self.lower, self.upper),
            (high < self.lower) | (low > self.upper),
            ("quantile of the claimed distribution", "quantile of the sample"),
            self.digits,
            x_scale=self.scale,
            y_scale=self.scale,
            group=group,
        )

    def cdf(self) -> Plot:
        """The empirical CDF over the claimed one."""
        levels = self.band.expected
        points = np.unique(
            np.append(self.expected, self.seen)[np.tile(abs(levels - 0.5) < 0.499, 2)]
        )
        if self.discrete or self.dist.kind != "continuous":
            pad = 0.05 * (np.ptp(points) or 1.0) * (self.scale == "linear")
            atoms = self.dist.atoms()[0][:MOST_BARS]
            points = np.union1d(points, atoms[self.dist.mass(atoms) > 0.001])
            points = np.unique(
                [points[0] - pad, *self.dist.before(points), *points, points[-1] + pad]
            )
        printed = self.claim.cells.precision.printed and self.dist.kind == "continuous"
        tops = self.claim.cells.edges(points)[1] if printed else points
        seen = np.searchsorted(self.ordered, tops, side="right") / self.count
        x = self.numbers(points)
        return Plot(
            "cdf",
            "Distribution function",
            f"The share of the {self.count:,} values that lie at or below each point, over that "
            f"which {self.dist.name} gives. The two should coincide.",
            "value",
            "share at or below",
            [
                Layer("line", x, coordinates(seen, 5), label="sample"),
                Layer(
                    "line", x, coordinates(self.dist.cdf(tops), 5), [], [], "claimed", "expected"
                ),
            ],
            self.scale,
            group="law",
        )

    def tail(self, upper: bool, name: str = "", group: str = "") -> Plot:
        """How many values lie beyond each point of one tail, on a log scale."""
        side = slice(None, None, -1 if upper else 1)
        beyond = (self.count - self.band.ranks if upper else self.band.ranks + 1)[side]
        shown = beyond <= max(0.1 * self.count, 20)
        counts = beyond[shown].astype(np.float64).tolist()
        seen, expected, least, most = (
            self.numbers(column[side][shown])
            for column in (self.seen, self.expected, self.lower, self.upper)
        )
        spread = max(map(abs, seen + expected)) > 10 * abs(expected[-1])
        scale = self.scale if spread else "linear"
        if not upper and 0 < min(seen + least) < expected[-1] / 1000:
            scale = "log"
        word, order = ("upper", "largest") if upper else ("lower", "smallest")
        return Plot(
            name or f"{word}-tail",
            f"The {word} tail",
            f"The {order} of the {self.count:,} values, with the most extreme at the left, beside "
            "where the distribution would put them. A tail that is cut short levels off outside "
            "the band; a heavy tail or a wild value leaves it on the far side.",
            f"rank from the {order}",
            "value",
            [
                Layer("band", counts, least, most, label=BAND_LABEL, role="expected"),
                Layer("line", counts, expected, label="claimed distribution", role="expected"),
                Layer("points", counts, seen, label="sample"),
            ],
            "log",
            scale,
            group=group,
        )

    def histogram(self, name: str) -> Plot:
        """Observed against expected counts in equal steps across the body of the distribution."""
        if self.discrete:
            return self.counts(name)
        reach = 0.001 if self.scale == "linear" else 0.05
        first, last = np.interp([reach, 1 - reach], self.band.expected, self.expected)
        points = np.linspace(first, last, min(MOST_BARS, math.isqrt(self.count) + 2))
        tops = np.unique(self.claim.cells.edges(points)[1])
        middles = tops - (last - first) / (len(points) - 1) / 2
        return self._bars(name, "", middles, tops)

    def counts(self, name: str = "counts", group: str = "") -> Plot:
        """Observed against expected counts of a discrete distribution."""
        first, last = np.interp([0.001, 0.999], self.band.expected, self.expected)
        points = self.dist.atoms()[0]
        if not 0 < len(points) <= 2 * MOST_BARS:
            points = np.unique(np.append(self.expected, self.seen))
            if self.scale != "linear":
                last = min(last, first + MOST_BARS)
            if len(points) > 2 * MOST_BARS or np.ptp(points) > 2 * MOST_BARS:
                points = points[(points >= first) & (points <= last)]
            if len(points) and np.all(points % 1 == 0):
                step = max(1, math.ceil(np.ptp(points) / (2 * MOST_BARS)))
                points = np.arange(points[0], points[-1] + step, step)
        return self._bars(name, group, points, self.claim.cells.edges(points)[1])

    def _bars(self, name: str, group: str, points: Floats, tops: Floats) -> Plot:
        probs = np.diff(self.dist.cdf(tops[:-1]), prepend=0, append=1).clip(0, 1)
        cell = np.searchsorted(tops[:-1], self.claim.cells.edges(self.ordered)[1])
        seen = np.bincount(cell, minlength=len(points)).astype(np.float64)
        lower, upper = count_band(self.count, probs)
        x = self.numbers(points)
        layers = [
            Layer("bars", x, seen.tolist(), label="seen"),
            Layer("points", x, coordinates(self.count * probs), [], [], "expected", "expected"),
        ]
        if (outside := (seen < lower) | (seen > upper)).any():
            marked = (self.numbers(points[outside]), seen[outside].tolist())
            layers.append(Layer("points", *marked, label="too far from expected", role="alert"))
        return Plot(
            name,
            "Observed and expected counts",
            f"Where the {self.count:,} values fall, beside what {self.dist.name} expects. "
            "The end bars take in the whole tails.",
            "value",
            "count",
            layers,
            y_scale="symlog" if np.sort(probs)[:-1].sum() < 0.02 else "linear",
            group=group,
        )


def fit_plots(claim: "CdfMapping", head: Block) -> list[Plot] | None:
    """The QQ plot and its detrended form, the CDF, the counts of a discrete distribution, and the
    tails.
    """
    fit = FitPlots(claim, head.draws)
    if fit.count < 2:
        return None
    band = qq_band(len(head))
    uniforms = np.sort(head.uniforms())[band.ranks]
    detrended = detrended_qq("qq-detrended", band, uniforms, len(head), "qq")
    detrended.x_label, detrended.y_label = "claimed CDF", "sample's excess over it"
    plots = [fit.qq(group="qq"), detrended, fit.cdf()]
    if fit.discrete:
        plots.append(fit.counts(group="law"))
    if not fit.discrete or len(np.unique(fit.expected)) > 8:
        plots += [fit.tail(upper, group="tails") for upper in (False, True)]
    return plots


def _quantiles(dist: Distribution, levels: Floats, known: Floats) -> Floats:
    """Quantiles good enough to draw, from the CDF alone: many distributions invert slowly or not at
    all.
    """
    points = np.unique(known)
    heights = dist.cdf(points)
    for side, level in ((0, levels.min()), (-1, levels.max())):
        sign, end = (1, dist.high) if side else (-1, dist.low)
        step = float(np.subtract(*np.quantile(known, [0.9, 0.1]))) or abs(points[side]) or 1.0
        for round_ in range(40):
            if not sign * (level - heights[side]) > 0 or points[side] == end:
                break
            point = np.clip(
                points[side] + sign * step, max(dist.low, -1e300), min(dist.high, 1e300)
            )
            place = len(points) if side else 0
            points = np.insert(points, place, point)
            heights = np.insert(heights, place, dist.cdf(np.array([point]))[0])
            step = min(step * (2 if round_ < 12 else 1e3), 1e300)
    wanted = np.sort(special.logit(levels), axis=None)
    for _ in range(24):
        heights = np.maximum.accumulate(np.nan_to_num(heights))
        logits = special.logit(heights.clip(1e-15, 1 - 1e-15))
        used = np.diff(np.searchsorted(wanted, logits)) > 0
        coarse = np.flatnonzero(used & (np.diff(logits) > 0.25))
        middles = points[coarse] / 2 + points[coarse + 1] / 2
        if not len(middles):
            break
        points = np.insert(points, coarse + 1, middles)
        heights = np.insert(heights, coarse + 1, dist.cdf(middles))
    logits = special.logit(np.maximum.accumulate(np.nan_to_num(heights)).clip(1e-15, 1 - 1e-15))
    return np.interp(special.logit(levels), logits, points)
