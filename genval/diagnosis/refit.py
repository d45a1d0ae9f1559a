"""The claimed distribution shifted, scaled, or with one shape changed, fitted to the sample."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import special

from genval.batteries.deviance import CellFit
from genval.diagnosis.family import Parameters, ParametricFamily
from genval.diagnosis.mistakes import Mistake, mistakes
from genval.diagnosis.sample import BinnedSample
from genval.distributions.base import quietly

CHECK_LEVEL = 0.05
ROUNDING_COST = 3.0  # the deviance that may be given up for a rounder parameter


@dataclass(frozen=True)
class Refit:
    """The claim with other parameters. `free` of them were fitted; a `mistake` has none."""

    family: ParametricFamily
    changes: Parameters
    free: int
    cells: CellFit
    mistake: Mistake | None = None

    @classmethod
    def of(
        cls,
        family: ParametricFamily,
        changes: Parameters,
        free: int,
        mistake: Mistake | None = None,
    ) -> "Refit":
        cells = family.sample.under(family.cdf(changes, family.sample.edges))
        return cls(family, changes, free, cells, mistake)

    def holds(self) -> bool:
        """Whether the sample passes tests of shape that allow for the fitting.

        Its normal scores are tested by Shapiro and Wilk's test, which no shift or scale affects.
        """
        from scipy.stats import shapiro

        sample, level = self.family.sample, CHECK_LEVEL / (1 if self.free else 5)
        noise = np.random.default_rng(0)
        values = noise.choice(sample.values, min(sample.count, 5000), replace=False)
        below, up_to = (self.family.cdf(self.changes, end) for end in sample.cell(values))
        uniforms = below + noise.random(len(values)) * (up_to - below)
        scores = special.ndtri(np.clip(uniforms, 0.2 / len(values), 1 - 0.2 / len(values)))
        trends = np.abs(self.cells.trends[2:]).max(initial=0)
        return quietly(shapiro, scores).pvalue > level and trends < 3

    @cached_property
    def rounded(self) -> Parameters:
        """The roundest values that fit about as well."""
        changes, worst = dict(self.changes), self.cells.deviance + ROUNDING_COST
        for name, value in self.changes.items():
            if self.mistake and float(value).is_integer():
                continue
            words = [2.0 ** round(math.log2(value))] if name == "high" and value > 1000 else []
            lengths = range(
                6 if self.mistake else 1, 13
            )  # a mistake's value is exact, so it keeps more
            for rounded in (*words, *(float(f"{value:.{digits}g}") for digits in lengths)):
                tried = changes | {name: rounded}
                if Refit.of(self.family, tried, self.free).cells.deviance <= worst:
                    changes = tried
                    break
        return changes


def refits(sample: BinnedSample) -> Iterator[Refit]:
    """Every mistake, and the best fit of each parameter or of location and scale together."""
    family = ParametricFamily(sample)
    if sample.discrete and not sample.dist.whole:
        return
    for mistake in mistakes(family):
        if family.claimed | mistake.changes != family.claimed:
            yield Refit.of(family, mistake.changes, 0, mistake)
    if sample.discrete:
        yield from _whole_steps(family)
    else:
        for names in (["loc"], ["scale"], ["loc", "scale"]):
            yield _polished(family, _matched(family, names))
        if family.claimed["loc"]:
            yield _polished(family, _matched(family, ["factor"]))
    for shape in family.shapes if family.name != "randint" else ():
        yield _shape(family, shape)


def _best(family: ParametricFamily, starts: list[Parameters]) -> Refit:
    fits = (Refit.of(family, start, len(start)) for start in starts)
    return min(fits, key=lambda fit: fit.cells.deviance)


def _whole_steps(family: ParametricFamily) -> Iterator[Refit]:
    """A shift by a whole number, and for equally likely integers, other ends."""
    sample, loc = family.sample, family.claimed["loc"]
    least, most = sample.values[[0, -1]].tolist()
    gaps = [sample.quantiles(np.array([0.5]))[0] - sample.quartiles[1], least - sample.dist.low]
    gaps.append(float(sample.values.mean()) - sample.moments[0])
    steps = [round(gap) + step for gap in gaps if math.isfinite(gap) for step in (-1, 0, 1)]
    yield _best(family, [{"loc": loc + step} for step in steps])
    if family.name == "randint":
        for ends in ({"high": most + 1}, {"low": least}, {"low": least, "high": most + 1}):
            yield _best(family, [ends])


def _matched(family: ParametricFamily, names: list[str]) -> list[Parameters]:
    """Starting points that match the quartiles, or the ends of the sample to the support."""
    sample, loc, scale = family.sample, family.claimed["loc"], family.claimed["scale"]
    seen = [*sample.quantiles(np.array([0.25, 0.5, 0.75])), *sample.range]
    standard = (np.array([*sample.quartiles, sample.dist.low, sample.dist.high]) - loc) / scale
    starts = [{name: family.claimed.get(name, 1.0) for name in names}]
    for first, second in ((0, 2), (1, 2), (2, 0), (3, 2), (4, 0), (3, 4)):
        x, z = seen[first], standard[first]
        slope = (seen[second] - x) / (standard[second] - z)
        if names == ["loc"]:
            starts.append({"loc": x - scale * z})
        elif names == ["factor"]:
            starts.append({"factor": x / (loc + scale * z)})
        elif names == ["scale"]:
            starts += [{"scale": (x - loc) / z}, {"scale": slope}]
        else:
            starts.append({"loc": x - slope * z, "scale": slope})
    return [start for start in starts if np.isfinite(list(start.values())).all()]


def _shape(family: ParametricFamily, name: str) -> Refit:
    """One shape, started where it moves the CDF through the sample's, or from a coarse search."""
    sample, claimed = family.sample, family.claimed[name]
    grid = (claimed or 0.01) * 2.0 ** np.arange(-12, 13)
    if 0 < claimed < 1:
        grid = np.union1d(grid, grid / (grid + 1 - claimed))
    below = np.cumsum(sample.counts)[:-1] / sample.count
    middle = np.argsort(abs(below - 0.5), kind="stable")[:3]

    def excess(value: float) -> float:
        return float(np.sum(family.cdf({name: value}, sample.edges[middle]) - below[middle]))

    whole = sample.discrete and claimed.is_integer() and math.isnan(excess(claimed + 0.5))
    grid = np.unique(np.rint(grid)) if whole else grid
    signs = np.sign([excess(value) for value in grid])
    starts = grid[np.isfinite(signs) & (abs(grid) <= 16 * abs(claimed))][-9:].tolist() or [claimed]
    for crossing in np.flatnonzero(signs[1:] * signs[:-1] < 0)[:1]:
        low, high = grid[crossing : crossing + 2]
        for _ in range(30):
            between = (low + high) // 2 if whole else (low + high) / 2
            low, high = (between, high) if excess(between) * signs[crossing] > 0 else (low, between)
        starts += [low, high]
    tried = [{name: start} for start in starts]
    return _best(family, tried) if whole else _polished(family, tried)


def _polished(family: ParametricFamily, starts: list[Parameters]) -> Refit:
    """The least deviance near the best start. The search needs no slope, since ends make kinks."""
    from scipy.optimize import minimize

    start = _best(family, starts)
    if not math.isfinite(start.cells.deviance):
        return start
    names, origin = list(start.changes), np.array(list(start.changes.values()))
    scale = (family.claimed | start.changes)["scale"]
    units = np.where([name == "loc" for name in names], scale, origin)
    units /= math.sqrt(family.sample.count)

    def at(steps: np.ndarray) -> Refit:
        values = (origin + steps * units).tolist()
        return Refit.of(family, dict(zip(names, values, strict=True)), len(names))

    simplex = np.vstack([np.zeros(len(names)), np.eye(len(names))])
    options = {"initial_simplex": simplex, "xatol": math.inf, "fatol": 0.02, "maxfev": 150}
    found = minimize(
        lambda s: at(s).cells.deviance, simplex[0], method="Nelder-Mead", options=options
    )
    return at(found.x)
