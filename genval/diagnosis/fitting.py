"""How a sample misses its claim: the simplest fault that explains it, or else what is seen."""

import math
from dataclasses import replace
from typing import NamedTuple

from genval.batteries.deviance import CellFit
from genval.core.arrays import Numbers
from genval.diagnosis.claims import binned
from genval.diagnosis.departures import Departure, has_light_tails
from genval.diagnosis.fault import Fault, Fit
from genval.diagnosis.kinds.cut_tails import Truncated
from genval.diagnosis.kinds.parameters import WrongParameters
from genval.diagnosis.kinds.range_count import RangeCount
from genval.diagnosis.kinds.scale import WrongScale
from genval.diagnosis.kinds.shape import SHARE, WrongShape
from genval.diagnosis.kinds.shift import Shift
from genval.diagnosis.kinds.sign import WrongSign
from genval.diagnosis.kinds.tail_weight import WrongTails
from genval.diagnosis.kinds.value_count import ValueCount
from genval.diagnosis.kinds.weights import WrongWeights
from genval.diagnosis.refit import Refit, refits
from genval.diagnosis.sample import BinnedSample
from genval.mapping.base import DrawMapping

# Each has `models`, which yields a fault, the cells' probabilities under it, and how many of its
# parameters were chosen to suit the sample.
MODELLED = (Truncated, WrongTails, ValueCount, WrongWeights, WrongSign)
# In deviance, for fitting no parameter, one, or two. An end of the support is a noisy one to fit.
COSTS = (0.0, 7.0, 19.0)
FURTHER_COST = 7.0
SHARP = 100.0  # with less to gain, a mistake may only happen to lie near the fitted value
TIE = 6.0  # a second fit within this deviance of the best is named beside it
CLEAR = 3.5  # standard errors
LARGE = 0.25  # the `size` of a departure
MOST_MARGINS = 256


class _Model(NamedTuple):
    fault: Fault
    cells: CellFit
    free: int


def worst_fit(
    margins: list[DrawMapping], head: Numbers, pooled: bool, inflation: float
) -> Fit | None:
    """Of the margin that fits worst, or of all together if they have one claim and one fault."""
    width, alike = len(margins), len(set(margins)) == 1
    if width == 1 or pooled or width > MOST_MARGINS:
        sample = binned(margins[0], head, inflation) if alike else None
        return explained(sample) if sample and sample.is_visible() else None
    samples = [binned(margin, head[m::width], inflation) for m, margin in enumerate(margins)]
    wrong = {m: each for m, each in enumerate(samples) if each and each.is_visible(width)}
    if not wrong:
        return None
    whole = worst_fit(margins, head, True, inflation) if len(wrong) == width and alike else None
    if whole and whole.explains:
        return whole
    worst = max(wrong, key=lambda margin: wrong[margin].claimed.deviance)
    return replace(explained(wrong[worst]), margin=(worst + 1, width))


def explained(sample: BinnedSample) -> Fit:
    """The cause of a visible departure."""
    claimed, p_value = sample.claimed, sample.claimed.p_value(sample.inflation)
    models: list[Refit | _Model] = [*refits(sample)]
    for fault, probs, free in (model for kind in MODELLED for model in kind.models(sample)):
        if probs.sum() > 0:
            models.append(_Model(fault, sample.with_probs(probs / probs.sum()), free))
    least = min((model.cells.deviance for model in models), default=0.0)

    def cost(model: Refit | _Model) -> float:
        vague = not model.free and claimed.deviance - model.cells.deviance < SHARP
        price = COSTS[min(model.free, 2)] + FURTHER_COST * max(0, model.free - 2)
        if vague and model.cells.deviance > least + 1:
            price = 2 * COSTS[1]
        # Of equals, such as a shifted exponential and one cut from below, the refit is plainer.
        return model.cells.deviance + price + isinstance(model, _Model)

    ranked = sorted(models, key=cost)
    close = [model for model in ranked if cost(model) <= cost(ranked[0]) + TIE]
    explaining = [model for model in close if claimed.explained_by(model.cells)]
    if not (explaining := [m for m in explaining if isinstance(m, _Model) or m.holds()]):
        return _described(sample, p_value)
    best, *others = explaining
    if isinstance(best, _Model):
        tests = ("distinct-values",) * getattr(best.fault, "clamped", False) + best.fault.TESTS
        return Fit(
            [best.fault], p_value, tests, True, isinstance(best.fault, WrongWeights | WrongSign)
        )
    # One wrong parameter needs one figure, and a wrong end point says more than any.
    at_end = best.mistake and best.changes.keys() & {"low", "high"}
    figures = 0 if at_end else best.free or len(best.changes)
    found: list[Fault] = [*(_departures(sample) or _departures(sample, robust=True))[:figures]]
    rivals = [
        r for r in others if isinstance(r, Refit) and r.free == best.free and not best.mistake
    ]
    doubtful = bool(best.free) and claimed.deviance - best.cells.deviance < SHARP
    refit = WrongParameters.of(best, next(iter(rivals), None), doubtful)
    if doubtful and found:
        return Fit(found, p_value, refit.TESTS, explains=True, plain=True, aside=refit)
    return Fit([*found, refit], p_value, refit.TESTS, True, bool(best.mistake), bool(found))


def _described(sample: BinnedSample, p_value: float) -> Fit:
    """The largest plain departure, for a sample that no fault explains."""
    found, excess = _departures(sample), max(sample.claimed.deviance - sample.claimed.df, 1.0)
    if any(each.size >= LARGE or each.z**2 >= SHARE * excess for each in found):
        # A missing tail is no part of a spread that is too wide.
        wide = all(each.KIND == "scale" and each.above for each in found)
        return Fit([*found], p_value, Departure.TESTS + Truncated.TESTS * wide, plain=True)
    if shape := WrongShape.find(sample):
        light = shape.moment == "kurtosis" and not shape.above
        return Fit([shape], p_value, shape.TESTS + Truncated.TESTS * light)
    return Fit([RangeCount.find(sample)], p_value)


def _departures(sample: BinnedSample, robust: bool = False) -> list[Departure]:
    """The clear ones. The centre comes first, unless the spread is much further out."""
    by_moments = not robust and has_light_tails(sample)
    found = [each for kind in (Shift, WrongScale) if (each := kind.find(sample, by_moments))]
    if by_moments and not sample.discrete:
        # A few wild values move the moments, but leave the quartiles where they were.
        found = [
            f
            for f in found
            if f.size < LARGE or not (own := f.find(sample, False)) or own.size > f.size / 8
        ]
    if len(found) == 2 and found[0].size < min(LARGE, found[1].size / 4):
        found.reverse()
    clear = [each for each in found if each.z >= CLEAR * math.sqrt(sample.inflation)]
    # A gross fault moves everything a little, which is not worth a clause.
    return [each for each in clear if each.size >= min(LARGE, max(c.size for c in clear) / 4)]
