"""Figures of an LCG: its pairs, its triples seen along their planes, and its streams."""

import math
from fractions import Fraction

import numpy as np

from genval.core.arrays import Floats
from genval.results.plots import Layer, Plot, coordinates
from genval.theory.lcg.assessment import Assessment
from genval.theory.lcg.orbit import ResidueClass, covering_classes, plane_count
from genval.theory.lcg.recurrence import Recurrence
from genval.theory.lcg.spectral import Dimension
from genval.theory.lcg.streams import Group
from genval.theory.shortest import reduced

MOST_POINTS = 2000
PAIRS_ACROSS = 24
PLANES_ACROSS = 12
FINEST_STEP = 4096  # points closer than this share of the window would be drawn as one


def lattice_plots(assessment: Assessment) -> list[Plot]:
    """The figures that apply: a fixed point has no pairs or triples to show."""
    if assessment.stream.span == 1:
        return []
    pairs, triples = assessment.all_dimensions[:2]
    return [_pair_plot(assessment, pairs), _triple_plot(assessment, triples)]


def tie_plot(lcg: Recurrence, group: Group) -> Plot:
    """One value of a group of streams against the sum of the others that best predicts it."""
    terms = [(h, i) for h, i in zip(group.dimension.vector, group.indices, strict=True) if h]
    *others, (_, last) = sorted(terms, key=lambda term: -abs(term[0]))
    columns = [[h * x for x in lcg.advanced(i).states(MOST_POINTS // 2)] for h, i in others]
    sums = (-sum(values) % lcg.m / lcg.m for values in zip(*columns, strict=True))
    own = (x / lcg.m for x in lcg.advanced(last).states(MOST_POINTS // 2))
    return Plot(
        "stream-tie",
        "One stream against its neighbours",
        f"Each point joins {group.streams} neighbouring streams, by the vector of least merit. "
        "An even scatter is good. A few lines mean that the other values nearly fix this one.",
        "weighted sum of the other values, modulo 1",
        "value of one stream",
        [Layer("points", coordinates(sums, 5), coordinates(own, 5))],
        square=True,
    )


def _pair_plot(assessment: Assessment, dimension: Dimension) -> Plot:
    side = max(
        Fraction(PAIRS_ACROSS, math.isqrt(dimension.modulus)),
        Fraction(PLANES_ACROSS // 2, math.isqrt(dimension.nu_squared)),
    )
    points, power, scope = _tuples(assessment, 2, side)
    unit = f", in units of 1e-{power}" if power else ""
    return Plot(
        "pairs",
        "Successive pairs",
        f"Each point is a value and the next, {scope}. An even mesh is good; a few lines with "
        "wide gaps between them are bad.",
        f"U(n){unit}",
        f"U(n+{assessment.criteria.lag}){unit}",
        [Layer("points", coordinates(points[:, 0], 5), coordinates(points[:, 1], 5))],
        square=True,
        group="lattice",
    )


def _triple_plot(assessment: Assessment, dimension: Dimension) -> Plot:
    nu = math.isqrt(dimension.nu_squared)
    points, power, scope = _tuples(assessment, 3, Fraction(PLANES_ACROSS, nu))
    across = np.array([entry / nu for entry in dimension.vector])
    across /= np.linalg.norm(across)
    along = np.cross(across, np.eye(3)[np.argmin(np.abs(across))])
    along /= np.linalg.norm(along)
    unit = f", in units of 1e-{power}" if power else ""
    planes = plane_count(assessment.stream, dimension.vector)
    count = f"{planes:,}" if planes < 10**15 else f"about 10^{round(math.log10(planes))}"
    return Plot(
        "triples",
        "Successive triples, seen along their planes",
        f"Each point is three successive values, {scope}, turned so that each plane is seen edge "
        f"on as a stripe. At most {count} planes hold every triple; none falls between them.",
        f"across the planes{unit}",
        f"along the planes{unit}",
        [Layer("points", coordinates(points @ across, 5), coordinates(points @ along, 5))],
        square=True,
        group="lattice",
    )


def _tuples(assessment: Assessment, t: int, side: Fraction) -> tuple[Floats, int, str]:
    """t-tuples in the cube of this side at the origin, times 10^power; the power; what they are."""
    cycle, period = assessment.stream, assessment.stream_period
    if period is not None and period <= MOST_POINTS:
        values = [state / cycle.m for state in cycle.states(period + t - 1)]
        return np.array([values[i : i + t] for i in range(period)]), 0, "over the whole cycle"
    side = min(side, Fraction(1))
    classes = covering_classes(cycle)
    parts = [_lattice_points(cycle, part, t, side) for part in classes]
    points = np.concatenate([part[: MOST_POINTS // len(parts)] for part in parts])
    power = (
        0 if side > 0.01 else math.ceil(math.log10(side.denominator) - math.log10(side.numerator))
    )
    scope = "over the whole range" if side == 1 else "magnified near the origin"
    if period is None or period < sum(part.size for part in classes) - 1:
        scope += " (the lattice is drawn, of which the cycle may visit only a part)"
    return points * float(side * 10**power), power, scope


def _lattice_points(cycle: Recurrence, part: ResidueClass, t: int, side: Fraction) -> Floats:
    """Tuples that start in a residue class, in units of the side, and in no particular order.

    Points spread over the cube are each rounded to the lattice, so a sparse lattice is drawn
    whole, and a dense or skewed one is sampled evenly.
    """
    from flint import fmpq_mat

    gap, width = cycle.m // part.size, side * cycle.m
    rows = [tuple(gap * pow(cycle.a, i, part.size) for i in range(t))]
    rows += [tuple(cycle.m * (i == j) for j in range(t)) for i in range(1, t)]
    basis = [
        [entry * math.ceil(width / (FINEST_STEP * max(map(abs, row)))) for entry in row]
        for row in reduced(rows)
    ]
    start = Recurrence(cycle.a, cycle.c, cycle.m, part.member).states(t)
    steps = (fmpq_mat([start]) * fmpq_mat(basis).inv()).entries()
    corner = [
        start[i] - sum(int(step.floor()) * row[i] for step, row in zip(steps, basis, strict=True))
        for i in range(t)
    ]
    origin = np.array([float(entry / width) for entry in corner])
    cell = np.array([[float(entry / width) for entry in row] for row in basis])
    targets = np.random.default_rng(0).uniform(-0.1, 1.1, (6 * MOST_POINTS, t))
    rounded = np.rint((targets - origin) @ np.linalg.inv(cell))
    points = origin + rounded[np.sort(np.unique(rounded, axis=0, return_index=True)[1])] @ cell
    return points[np.all((points > -1e-9) & (points < 1 - 1e-9), axis=1)].clip(0)
