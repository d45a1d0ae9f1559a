"""Too few distinct values: reals that come from fewer random bits than their format holds."""

import math
from typing import Any

import numpy as np

from genval.batteries.base import MARGIN, Family, Irrelevant, Note, Outcome, Setup, Skip
from genval.batteries.pvalues import least_of
from genval.batteries.registry import register_test
from genval.core.arrays import Floats
from genval.core.block import Block
from genval.core.spec import spell_integer
from genval.core.text import amount, value_text
from genval.mapping.resolution.grids import SAMPLE
from genval.mapping.resolution.measures import ENOUGH_BITS, ENOUGH_LEVELS
from genval.mapping.resolution.repeats import SLACK, UNEXPLAINED, Repeats
from genval.results.plots import Layer, Plot, coordinates

UNIFORM_GRAIN = 2.0**-50
GRID_VALUES = 4096
GRIDS = sorted({2**bits for bits in range(8, 41)} | {2**b - 1 for b in (15, 16, 24, 31, 32)})


@register_test("distinct-values", Family.UNIFORMITY, MARGIN)
def distinct_values(sample: Block, setup: Setup) -> Outcome:
    """Counts repeated values, against the most that the distribution and the precision allow.

    Among n draws from N possible values, about n^2 / 2N are repeats. The test is one-sided.
    With no `--bits`, N may be as low as 2^30. So that this allowance hides no other fault, the
    repeats must not then gather on one value or at one lag.
    """
    claim = setup.claim
    if claim is None:
        values, cells = _unit_reals(sample), None
        grain = max(UNIFORM_GRAIN, SLACK * setup.resolution.repeat_prob)
        measured = setup.resolution.measured is not None and setup.resolution.levels < 2**40
    else:
        values, cells = claim.valid(sample.draws), claim.cells
        if len(values) < 100 or (sample.draws.dtype.kind != "f" and np.abs(values).max() > 2**53):
            raise Irrelevant
        grain, measured = claim.repeat_grain, claim.measures
    if (repeats := Repeats.among(values, grain, cells)) is None:
        raise Irrelevant
    if lenient := measured and grain < 1 / ENOUGH_LEVELS:
        grain = 1 / ENOUGH_LEVELS
    p_value = repeats.excess(grain)
    if lenient:
        p_value = least_of(min(p_value, repeats.stuck(grain)[0], repeats.in_step(grain)[0]), 3)
    seen = len(repeats.repeated)
    usual = f"{seen:,} of the values repeat an earlier one, which their precision allows."
    fault, kind, figures = _fault(repeats, grain, lenient) if p_value < 1 else (usual, "", {})
    note = Note(usual, fault)
    outcome = Outcome(seen, p_value, note, "", len(repeats.values), lambda: _plot(repeats, grain))
    return outcome.showing(kind, **figures)


@register_test("value-grid", Family.UNIFORMITY, MARGIN)
def value_grid(sample: Block, setup: Setup) -> Outcome:
    """Whether F(x) keeps to the multiples of 1/N, as it does when N uniforms are inverted.

    Rayleigh's test on the phases of N F(x). It needs no repeats, so a hundred values will do.
    """
    claim, part = setup.claim, sample.part(0, GRID_VALUES)
    measure = setup.resolution.measured
    if measure and measure.p_value is not None:
        outcome = Outcome(1.0, measure.p_value, measure.finding, samples=min(len(part), SAMPLE))
        return outcome.showing("grid", levels=measure.levels)
    if claim is None:
        if setup.resolution.levels != 2**53:
            raise Irrelevant
        uniforms, finest, measured = np.unique(_unit_reals(part)), GRIDS[-1], measure is not None
    else:
        dist = claim.dist
        if dist.kind != "continuous" or dist.costly or claim.cells.precision.kind != "double":
            raise Irrelevant
        below, up_to = claim.cells.interval(np.unique(claim.valid(part.draws)))
        uniforms = up_to[(up_to - below < 2.0**-48) & (np.abs(up_to - 0.5) < 0.49)]
        finest, measured = int(1 / claim.trust.grain), claim.measures
    if measured:
        finest = min(finest, int(ENOUGH_LEVELS))
    grids = [grid for grid in GRIDS if grid <= finest]
    if not grids:
        raise Irrelevant
    if len(uniforms) < 50:
        raise Skip("Needs 50 distinct values in full precision.")
    # Values huddled within a few steps, as under far too wide a distribution, are on no grid for
    # that.
    spread = np.ptp(np.quantile(uniforms, [0.25, 0.75]))
    strengths = np.array([_coherence(uniforms, grid) * (grid * spread > 16) for grid in grids])
    best = float(strengths.max())
    p_value = least_of(math.exp(-len(uniforms) * best**2), len(grids))
    grid = grids[int(np.argmax(strengths >= 0.9 * best))]
    bits = (grid - 1).bit_length()
    fault = (
        f"Too few distinct values are possible: {'they' if best > 0.9 else 'many'} lie on a grid "
        f"of {spell_integer(grid)} steps, and so hold {bits} random bits, not a double's 53. "
        f"If that is meant, pass --bits {bits}."
    )
    usual = f"The values keep to no grid of up to {spell_integer(grids[-1])} steps."
    return Outcome(best, p_value, Note(usual, fault), samples=len(uniforms)).showing(
        "grid", levels=grid
    )


def _unit_reals(sample: Block) -> Floats:
    """The draws of a plain source of reals; integers have the tests of collisions instead."""
    draws = sample.draws
    if draws.dtype.kind != "f":
        raise Irrelevant
    inside = (draws >= 0) & (draws <= 1)
    values = (draws if inside.all() else draws[inside]).astype(np.float64, copy=False)
    if 2 * len(values) < len(draws) or not np.any((values > 0) & (values < 1)):
        raise Irrelevant
    return values


def _coherence(uniforms: Floats, grid: int) -> float:
    """The length of the mean of exp(2 pi i N u). Scaling by a power of two is exact."""
    power = 1 << (grid - 1).bit_length()
    phases = (uniforms * power) % 1 - (power - grid) * uniforms
    return float(np.abs(np.exp(2j * np.pi * phases).mean()))


def _fault(repeats: Repeats, grain: float, lenient: bool) -> tuple[str, str, dict[str, Any]]:
    """The note, and the kind and the figures of the finding."""
    seen, count = len(repeats.repeated), len(repeats.values)
    stuck, value, times = repeats.stuck(grain)
    in_step, lag, lagged = repeats.in_step(grain)
    telling = max(UNEXPLAINED, repeats.excess(grain))
    if (stuck < telling and stuck <= in_step) or times > max(2, seen / 5):
        note = (
            f"The value {value_text(value)} occurs {times:,} times, though the distribution gives "
            "it no such weight: are values clamped or stuck there?"
        )
        return note, "value-count", {"value": value, "observed": times, "expected": 0.0}
    if in_step < telling:
        note = f"{lagged:,} values repeat the one exactly {lag:,} step{'s' * (lag > 1)} before."
        return note, "copies", {"count": lagged, "lag": lag}
    bar, bits = f"{ENOUGH_BITS} random bits allow", math.log2(repeats.levels)
    note = (
        f"{seen:,} of {count:,} values repeat an earlier one, where "
        f"{bar if lenient else 'their precision allows'} {amount(repeats.pairs * grain)}, as if "
        f"only about 2^{bits:.0f} outputs or seeds were possible."
    )
    widened = " If they come from float32 uniforms, and that is meant, pass --bits 24."
    return note + widened * (22 < bits < 26), "copies", {"count": seen, "among": count}


def _plot(repeats: Repeats, grain: float) -> Plot:
    again = np.sort(repeats.positions[0])
    marks = np.linspace(0, len(repeats.values), 101)
    x = coordinates(marks)
    return Plot(
        "repeats",
        "Repeated values",
        "How many values have repeated an earlier one as the sample grows. A correct sampler "
        "stays near or under the line; the fewer outputs it has, the faster repeats pile up.",
        "values drawn",
        "repeats",
        [
            Layer("line", x, coordinates(np.searchsorted(again, marks)), label="seen"),
            Layer("line", x, coordinates(marks**2 / 2 * grain), [], [], "allowed", "expected"),
        ],
    )
