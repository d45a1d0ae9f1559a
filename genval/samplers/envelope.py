"""Is p <= k q everywhere? A search before the first draw, since a rare point may never come up."""

import math
from dataclasses import dataclass

import numpy as np

from genval.core.arrays import Floats, Numbers
from genval.core.errors import GenvalError
from genval.samplers.densities import Density, Drawable
from genval.samplers.functions import spell_point

TOLERANCE = 1e-9  # rounding in log p - log q, where k is the exact bound
UNBOUNDED = 1e6  # a ratio this far above k is taken to have no bound
UNDERFLOW = -600.0  # below this log density, a log taken of a product means nothing
# Room above the greatest ratio found, on the line and in R^d, where the search is less sure.
MARGINS = (1.0001, 1.01)
SCATTERED = 2**12
CLIMBS = 40
STEPS = 64


@dataclass(frozen=True)
class Envelope:
    """A target p, a proposal q, and the words for them.

    Attributes:
        log_volume: For a box, whose envelope is spoken of as a height: k = height * volume.
    """

    target: Density
    proposal: Density
    log_volume: float | None = None

    def log_ratios(self, points: Numbers) -> Floats:
        """log p / q; -inf where p is 0. A user's formula is called only where q is not 0."""
        ratios = np.full(len(points), -np.inf)
        log_q = self.proposal.log(points)
        asked = np.isfinite(points).all(axis=1)
        if self.log_volume is not None or not isinstance(self.target, Drawable):
            asked &= log_q > -np.inf
        if asked.any():
            log_p, log_q = self.target.log(points[asked]), log_q[asked]
            with np.errstate(invalid="ignore"):
                found = log_p - log_q
            lost = np.isnan(found) | ((log_p < UNDERFLOW) & (log_q == -np.inf))
            ratios[asked] = np.where(lost, -np.inf, found)
        return ratios

    def survey(self, starts: Numbers, discrete: bool) -> tuple[Numbers, Floats]:
        """These points and the best that a climb from them reaches, with log p / q at each."""
        ratios = self.log_ratios(starts)
        if discrete:
            return starts, ratios
        best, height = starts[np.argmax(ratios)], ratios.max()
        reach = np.subtract(*np.percentile(starts, [75, 25], axis=0)) / 4
        rng = np.random.default_rng(0)
        for _ in range(CLIMBS * len(best)):
            near = best + reach * rng.uniform(-1, 1, (STEPS, len(best)))
            found = self.log_ratios(near)
            if found.max() > height:
                best, height = near[np.argmax(found)], found.max()
            reach *= 0.6 ** (1 / len(best))
        return np.vstack([starts, best]), np.append(ratios, height)

    def least_bound(self, points: Numbers, ratios: Floats) -> float:
        """log k for an envelope just above all the points surveyed, if there is one."""
        most = float(ratios.max())
        if most == -math.inf:
            raise GenvalError(
                "the target is 0 at every point tried: check it and where it is sought"
            )
        # Between two distributions, k is the mean number of trials, so a huge one is as good as
        # none.
        two_dists = isinstance(self.target, Drawable) and self.log_volume is None
        if most == math.inf or (two_dists and most >= math.log(UNBOUNDED)):
            finite = ratios[np.isfinite(ratios)]
            self.check(points, ratios, min(0.0, float(np.median(finite))) if len(finite) else 0.0)
        return most + math.log(MARGINS[points.shape[1] > 1])

    def peak(self, points: Numbers, ratios: Floats) -> str:
        """Where the ratio is greatest, as the reason that nothing is accepted."""
        where = f"at x = {spell_point(points[np.argmax(ratios)])}"
        if self.log_volume is not None:
            return f"the density has a pole or a narrow peak {where}, so use accept_reject"
        return f"p / q may have no bound {where}, so choose a proposal with more weight there"

    def check(self, points: Numbers, ratios: Floats, log_k: float) -> None:
        """Refuse an envelope that is too low, at the point where most density is left out."""
        over = ratios > log_k + TOLERANCE
        if not over.any():
            return
        points, most = points[over], float(ratios.max())
        log_p, log_kq = self.target.log(points), log_k + self.proposal.log(points)
        with np.errstate(all="ignore"):
            worst = int(np.argmax(np.nan_to_num(log_p + np.log(-np.expm1(log_kq - log_p)))))
            p, kq = _apart(float(np.exp(log_p[worst])), float(np.exp(log_kq[worst])))
        where = f"at x = {spell_point(points[worst])}"
        bounded = most < log_k + math.log(UNBOUNDED)
        if self.log_volume is not None:
            needed = _rounded_up(most - self.log_volume) if bounded else ""
            remedy = f"raise height to at least {needed}" if bounded else "it seems to have a pole"
            raise GenvalError(
                f"the box is too low: {where} the density is {p}, above the height {kq}; {remedy}"
            )
        if bounded:
            remedy = f"raise k to at least {_rounded_up(most)}"
        elif log_kq[worst] == -np.inf:
            remedy = "the proposal never goes there, so choose one that covers the target"
        else:
            remedy = "p / q seems to have no bound, so choose a proposal with more weight there"
        raise GenvalError(
            f"the envelope is too low: {where} the target p = {p} exceeds k q = {kq}; {remedy}"
        )


def spread_uniforms(width: int) -> Floats:
    """Rows of uniforms that reach the middle, the far tails and the corners."""
    tail = np.geomspace(2.0**-53, 1 / SCATTERED, 128)
    levels = np.concatenate([tail, np.arange(1, SCATTERED) / SCATTERED, 1 - tail])
    rng = np.random.default_rng(0)
    rows = np.column_stack([rng.permutation(levels) for _ in range(width)])
    return np.vstack([np.full(width, 0.5), rows, np.tile(levels[::16, None], width)])


def _apart(first: float, second: float) -> tuple[str, str]:
    """Two numbers with as many digits as it takes to tell them apart."""
    digits = next((d for d in range(4, 17) if f"{first:.{d}g}" != f"{second:.{d}g}"), 17)
    return f"{first:.{digits}g}", f"{second:.{digits}g}"


def _rounded_up(log_value: float) -> str:
    value = math.exp(min(log_value - TOLERANCE / 2, 700))
    unit = 10.0 ** (math.floor(math.log10(value)) - 4)
    return f"{math.ceil(value / unit) * unit:.5g}"
