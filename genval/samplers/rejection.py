"""Rejection samplers on R^d: a region of a box, the area under a curve, and accept-reject."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np

from genval.core.arrays import Floats, Numbers
from genval.core.errors import GenvalError
from genval.core.spec import as_integer, quoted
from genval.distributions import Distribution
from genval.samplers.base import Sampler
from genval.samplers.densities import Box, Curve, Density, Drawable, as_drawable, checked_dimension
from genval.samplers.envelope import SCATTERED, Envelope, spread_uniforms
from genval.samplers.functions import PROBES, PointFunction, probe_uniforms
from genval.samplers.parameters import function_from, positive, spell, spell_call
from genval.samplers.rejection_base import Rejection
from genval.samplers.tabulated import Accepted

LEAST_BOX_PROB = 1e-3
REGION_PROBES = 2053


def region(inside: Any, box: Any = None, dimension: Any = None) -> Rejection:
    """Points uniform in a region: draw in a box until one lies inside.

    Args:
        inside: A function of a point, or of its coordinates, that is true in the region; or
            "my_file.py:name"; or a unit shape: disc, ball or simplex.
        box: A (low, high) pair for each coordinate. A unit shape needs none.
        dimension: Of a ball or a simplex. Default 3.
    """
    name = spell_call("region", inside, box=box, dimension=dimension)
    if isinstance(inside, str) and inside in ("disc", "disk", "ball", "simplex"):
        return _shape(name, inside, box, dimension)
    function = function_from(inside, "region: inside, unless disc, ball or simplex,")
    if box is None:
        raise GenvalError("region needs a box around it: add box=[[-1, 1], [-1, 1]] or the like")
    bounds = Box(box, "region")
    if dimension is not None and as_integer(dimension, "region: dimension") != bounds.dimension:
        raise GenvalError(f"region: the box has {bounds.dimension} dimensions; leave dimension out")
    return _Region(name, function, spell(inside), bounds)


def under_curve(density: Any, low: Any = None, high: Any = None, height: Any = None) -> Rejection:
    """The x of a point uniform under the graph of a density, which x then has.

    Args:
        density: A distribution, or a function that need not integrate to 1.
        low: The box's lower end, or one for each coordinate; `high` is its upper end. A
            distribution's box holds all but 2^-52 of it by default; a smaller one truncates it.
        height: The box's height. Default: just above the density's peak.
    """
    name = spell_call("under_curve", density, low=low, high=high, height=height)
    law = as_drawable(density)
    if law is not None and law.discrete:
        raise GenvalError(f"under_curve: {spell(density)} has no density; use inverse(...) for it")
    box = Box(_sides(law, low, high), "under_curve")
    target = law or Curve(density, "under_curve: density", box.points(probe_uniforms(box.width)))
    log_k = None if height is None else math.log(positive(height, "height")) + box.log_volume
    sampler = _AcceptReject(name, Envelope(target, box, box.log_volume), box, log_k)
    if (low is None or high is None) and (sampler.probability or 0) < LEAST_BOX_PROB:
        raise GenvalError(
            f"under_curve: {spell(density)} fills too little of any box around all of it; "
            "give low and high, or use accept_reject"
        )
    return sampler


def accept_reject(
    target: Any, proposal: Any, k: Any = None, proposal_density: Any = None
) -> Rejection:
    """Draw Y from the proposal q, and accept it if k q(Y) U <= p(Y).

    Args:
        target: The density p: a distribution, a list of distributions for independent coordinates,
            a multivariate distribution of SciPy's, or a function that need not integrate to 1.
        proposal: A distribution, a list of distributions, or SciPy's multivariate normal or t. Any
            sampler will do if `proposal_density` gives its density.
        k: A bound on p / q. Default: just above the greatest ratio found.

    Raises:
        GenvalError: If p > k q at some point, now or in a later draw. The message has the point.
    """
    name = spell_call("accept_reject", target=target, proposal=proposal, k=k)
    log_k = None if k is None else math.log(positive(k, "accept_reject: k"))
    density: Density | None
    if proposal_density is not None and isinstance(proposal, Sampler):
        maker, probes = proposal, proposal.on().draw(PROBES).reshape(PROBES, -1)
        density = Curve(proposal_density, "accept_reject: proposal_density", probes)
    elif proposal_density is None and (density := as_drawable(proposal)) is not None:
        maker, probes = density, density.points(probe_uniforms(density.width))  # type: ignore[assignment]
    else:
        raise GenvalError(
            f"accept_reject cannot draw from the proposal {quoted(spell(proposal))}: give a "
            "distribution such as cauchy(0, 1), or else a sampler together with proposal_density"
        )
    wanted = as_drawable(target) or Curve(target, "accept_reject: target", probes)
    return _AcceptReject(name, Envelope(wanted, density), maker, log_k)


class _Region(Rejection):
    spread = "uniform in the region"
    hopeless = "the region was never hit in {trials}: check its condition, or use a tighter box"

    def __init__(
        self,
        name: str,
        inside: Callable[..., Any],
        label: str,
        box: Box,
        probability: float | None = None,
    ) -> None:
        self._box, self.dimension, self.probability = box, box.dimension, probability
        # Many probes, since calls on arrays cannot be checked by points that all lie outside.
        probes = box.points(probe_uniforms(box.width, REGION_PROBES))
        self._inside = PointFunction(inside, label, probes)
        self.vectorised = self._inside.vectorised
        answers = self._inside(probes)
        if answers.ndim > 1 or not np.isin(answers, (0, 1)).all():
            raise GenvalError(f"region: {label} must give one true or false for each point")
        law = None
        if box.margins and self.dimension == 1:
            law = Accepted(
                name, box.margins[0], lambda t: 1.0 * self.allows(box.points(t[:, None]))
            )
            self.probability = law.probability or None
        self.joint = law is None or not law.probability
        self.budget(self.probability or answers.mean(), box.width)
        super().__init__(name, "rejection from a box", None if self.joint else law)

    def try_points(self, size: int) -> tuple[Numbers, Numbers]:
        points = self._box.points(self.take_rows(size, self.dimension))
        return points, self._inside(points) > 0 if len(points) else points

    def allows(self, points: Numbers) -> Numbers:
        allowed = self._box.log(points) > -np.inf
        allowed[allowed] = self._inside(points[allowed]) > 0
        return allowed


class _AcceptReject(Rejection):
    hopeless = (
        "no point was accepted in {trials}: check that the target is above 0 where the proposal "
        "goes, and lower the envelope"
    )

    def __init__(
        self, name: str, envelope: Envelope, maker: Drawable | Sampler, log_k: float | None
    ) -> None:
        self._envelope, self._maker = envelope, maker
        target = envelope.target
        if isinstance(maker, Sampler):
            starts = maker.on().draw(SCATTERED).reshape(SCATTERED, -1)
        else:
            starts = maker.points(spread_uniforms(maker.width))
        self.dimension, discrete = starts.shape[1], starts.dtype.kind != "f"
        discrete |= isinstance(maker, Drawable) and maker.discrete
        proposed = len(starts)
        if isinstance(target, Drawable):
            _check_alike(target, self.dimension, discrete)
            starts = np.vstack([starts, target.points(spread_uniforms(target.width))])
        points, ratios = envelope.survey(starts, discrete)
        self._log_k = envelope.least_bound(points, ratios) if log_k is None else log_k
        if log_k is None:
            self.hopeless = f"no point was accepted in {{trials}}: {envelope.peak(points, ratios)}"
        envelope.check(points, ratios, self._log_k)
        self.k = math.exp(min(self._log_k, 700))
        self.vectorised = not isinstance(target, Curve) or target.function.vectorised
        law = self._own_dist(name)
        self.joint = law is None
        self.budget(
            self.probability or np.exp(ratios[:proposed] - self._log_k).mean(), self.dimension + 1
        )
        method = "accept-reject" if envelope.log_volume is None else "rejection under a curve"
        super().__init__(name, method, law)

    def restart(self) -> None:
        super().restart()
        self._proposals: Sampler | None = None

    def try_points(self, size: int) -> tuple[Numbers, Numbers]:
        if isinstance(self._maker, Sampler):
            self._proposals = self._proposals or self.driving(self._maker)
            points = self._proposals.read(min(size, self._proposals.largest_batch))
            uniforms = self.take(len(points))
            points = points[: len(uniforms)].reshape(-1, self.dimension)
        else:
            rows = self.take_rows(size, self._maker.width + 1)
            points, uniforms = self._maker.points(self.above_zero(rows[:, :-1])), rows[:, -1]
        probs = self._probs(points)
        return points, (uniforms <= probs) & (probs > 0)

    def allows(self, points: Numbers) -> Numbers:
        return self._envelope.log_ratios(points) > -np.inf

    def _probs(self, points: Numbers) -> Floats:
        """p / (k q) at each point."""
        ratios = self._envelope.log_ratios(points) if len(points) else np.empty(0)
        self._envelope.check(points, ratios, self._log_k)
        return np.exp(ratios - self._log_k)

    def _own_dist(self, name: str) -> Distribution | list[Distribution] | None:
        """The distribution of the draws, if the battery can map it. Sets `probability` where that
        is known.
        """
        target, maker = self._envelope.target, self._maker
        if isinstance(target, Drawable) and not _truncates(self._envelope, target):
            self.probability = min(1.0, 1 / self.k)
            return target.margins[0] if target.margins and self.dimension == 1 else target.margins
        if isinstance(maker, Sampler) or maker.discrete or not maker.margins or self.dimension > 1:
            return None
        law = Accepted(name, maker.margins[0], lambda t: self._probs(maker.points(t[:, None])))
        self.probability = min(1.0, law.probability) or None
        return law if law.probability else None


def _shape(name: str, shape: str, box: Any, dimension: Any) -> Rejection:
    flat = shape in ("disc", "disk")
    if box is not None or (flat and dimension not in (None, 2)):
        raise GenvalError(
            "region: a unit shape has its own box; write region(disc), "
            "region(ball, dimension=3) or region(simplex, dimension=3)"
        )
    d = 2 if flat else 3 if dimension is None else as_integer(dimension, "region: dimension")
    checked_dimension(d, "region")
    if shape == "simplex":
        cube = Box([(0, 1)] * d, "region")
        return _Region(name, lambda *x: sum(x) <= 1, shape, cube, 1 / math.factorial(d))
    probability = (math.pi / 4) ** (d / 2) / math.gamma(d / 2 + 1)
    cube = Box([(-1, 1)] * d, "region")
    return _Region(name, lambda *x: sum(c * c for c in x) <= 1, shape, cube, probability)


def _sides(law: Drawable | None, low: Any, high: Any) -> list[Any]:
    """The box for `under_curve`: as given, or where not, the distribution's own reach."""
    if low is None or high is None:
        if law is None or law.margins is None:
            raise GenvalError("under_curve needs the ends of its box: give low and high")
        far = 2.0**-53
        lows = [m.low if math.isfinite(m.low) else float(m.ppf(far)) for m in law.margins]
        highs = [m.high if math.isfinite(m.high) else float(m.isf(far)) for m in law.margins]
        low, high = lows if low is None else low, highs if high is None else high
    ends = [np.array(end, dtype=object, ndmin=1) for end in (low, high)]
    try:
        return np.column_stack(
            np.broadcast_arrays(*ends, np.ones(law.dimension if law else 1))[:2]
        ).tolist()
    except ValueError:
        raise GenvalError("under_curve: give low and high one number for each coordinate") from None


def _truncates(envelope: Envelope, target: Drawable) -> bool:
    """Whether the box of `under_curve` omits a part of the distribution that draws could show."""
    box = envelope.proposal
    if not isinstance(box, Box):
        return False
    if target.margins is None:
        return True
    sides = zip(target.margins, box.low, box.high, strict=True)
    return any(law.cdf(low) + law.sf(high) > 1e-14 for law, low, high in sides)


def _check_alike(target: Drawable, dimension: int, discrete: bool) -> None:
    if target.dimension != dimension:
        raise GenvalError(
            f"the target has {target.dimension} coordinates and the proposal {dimension}: "
            "give both the same number"
        )
    if target.discrete != discrete:
        raise GenvalError(
            "one of the target and the proposal is discrete and the other is not: give two "
            "densities, or two discrete distributions"
        )
