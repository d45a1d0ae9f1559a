"""Do walks that step up or down by one bit of each value wander as they should?"""

import numpy as np
from scipy import special

from genval.batteries.base import Family, Outcome, Setup, two_tailed, within
from genval.batteries.chi_square import unequal_cells
from genval.batteries.registry import register_test
from genval.batteries.views import one_bit
from genval.core.arrays import Counts, Floats, Words
from genval.core.block import Block
from genval.core.jit import kernel

LEAST_WALKS = 200
LEAST_STEPS = 8
CELLS = 20
MEASURES = ("end points", "highest points", "times spent above zero")


@register_test("random-walk", Family.BITS)
def random_walk(sample: Block, setup: Setup, view: str = "high", steps: int = 512) -> Outcome:
    """The end, the maximum and the time above zero of walks, against their exact distributions."""
    within("steps", steps, LEAST_STEPS, 2**16)
    bits, subject = one_bit(sample, view)
    setup.require(LEAST_WALKS * LEAST_STEPS)
    steps = min(steps, len(bits) // LEAST_WALKS) // 2 * 2
    walks = len(bits) // steps
    counts = np.zeros((len(MEASURES), steps + 1), dtype=np.int64)
    _walk(bits, steps, counts)
    fits = [
        unequal_cells(seen, probs, least=walks / CELLS / 2)
        for seen, probs in zip(counts, walk_dists(steps), strict=True)
    ]
    fit, measure = min(zip(fits, MEASURES, strict=True), key=lambda pair: pair[0].p_value)
    note = fit.outcome(f"The {measure} of {walks:,} walks of {steps} steps on {subject}").note
    return two_tailed(fit.statistic, fit.tails.among(len(fits)), note, samples=walks * steps)


def walk_dists(steps: int) -> tuple[Floats, Floats, Floats]:
    """The distributions of the steps up, the maximum (by reflection) and the time above zero
    (arcsine).
    """
    outcome = np.arange(steps + 1)
    ups = _coin_probs(steps, outcome)
    highest = ups[(steps + outcome + 1) // 2]
    half = outcome[: steps // 2 + 1]
    level = _coin_probs(2 * half, half)
    above = np.zeros(steps + 1)
    above[::2] = level * level[::-1]
    return ups, highest, above


def _coin_probs(flips: int | Counts, heads: Counts) -> Floats:
    ways = special.gammaln(flips + 1) - special.gammaln(heads + 1)
    logs = ways - special.gammaln(flips - heads + 1) - flips * np.log(2)
    return np.exp(np.maximum(logs, -700))


@kernel
def _walk(bits: Words, steps: int, counts: Counts) -> None:
    for begin in range(0, len(bits) - steps + 1, steps):
        height = highest = above = 0
        for i in range(begin, begin + steps):
            before = height
            height += 1 if bits[i] else -1
            highest = max(highest, height)
            above += before + height > 0
        counts[0, (height + steps) // 2] += 1
        counts[1, highest] += 1
        counts[2, above] += 1
