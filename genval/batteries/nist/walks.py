"""The bits as a random walk: sections 2.13 to 2.15."""

import math

import numpy as np
from scipy import special

from genval.batteries.base import Family
from genval.batteries.nist.base import (
    Bits,
    likelihood_ratio,
    needs,
    nist_test,
    normal_p_values,
    pearson,
)
from genval.batteries.nist.tally import Scores
from genval.core.arrays import Counts, Floats
from genval.core.jit import kernel

NEAR, FAR = 4, 9  # the states that the excursions test and its variant watch
MOST_VISITS = 5
# In a shorter walk, having enough cycles makes them shorter than usual, and so less far-reaching.
LEAST_LENGTH = 10**6


@nist_test("nist-cumulative-sums", Family.BITS, "the reach of the walk")
def cumulative_sums(bits: Bits) -> Scores:
    """How far the walk strays from its start, and from its end. SP 800-22, 2.13."""
    low, high, end = _extremes(bits)
    p = [_reach_tail(z, len(bits)) for z in (max(high, -low), max(high - end, end - low))]
    return Scores(p, p, ("forward", "backward"))


@nist_test("nist-random-excursions", Family.BITS, "the visits to a state in each cycle")
def random_excursions(bits: Bits) -> Scores:
    """How often each cycle of the walk visits the states -4 to 4. SP 800-22, 2.14."""
    states, labels = _states(NEAR)
    cycles, by_cycle, _ = _excursions(bits)
    if _too_few(cycles, bits):
        return Scores([], [], labels, needs(bits, LEAST_LENGTH))
    leave = 1 / (2 * np.abs(states)[:, None])
    at_least = np.hstack([np.ones_like(leave), leave * (1 - leave) ** np.arange(MOST_VISITS)])
    counts, probs = by_cycle[states + NEAR], -np.diff(at_least, append=0)
    refined = likelihood_ratio(counts, probs)
    return Scores(pearson(counts, probs), refined, labels, needs(bits, LEAST_LENGTH))


@nist_test("nist-random-excursions-variant", Family.BITS, "all the visits to a state")
def random_excursions_variant(bits: Bits) -> Scores:
    """How often the whole walk visits the states -9 to 9. SP 800-22, 2.15."""
    states, labels = _states(FAR)
    cycles, _, totals = _excursions(bits)
    if _too_few(cycles, bits):
        return Scores([], [], labels, needs(bits, LEAST_LENGTH))
    visits, spread = totals[states + FAR], np.sqrt(4 * np.abs(states) - 2)
    p = normal_p_values((visits - cycles) / (spread * math.sqrt(cycles)))
    # The visits come in clumps, which skews their number. Its square root is not skewed.
    refined = normal_p_values(2 * (np.sqrt(visits) - math.sqrt(cycles)) / spread)
    return Scores(p, refined, labels, needs(bits, LEAST_LENGTH))


def _states(reach: int) -> tuple[Counts, list[str]]:
    states = [x for x in range(-reach, reach + 1) if x]
    return np.array(states), [f"x = {x:+}" for x in states]


def _too_few(cycles: int, bits: Bits) -> bool:
    return cycles < max(500, 0.005 * math.sqrt(len(bits)))


def _reach_tail(z: int, n: int) -> Floats:
    """P(max |S| >= z) for Brownian motion: the publication's series, summed from its tail."""
    step = z / math.sqrt(n)
    k = np.arange(int(5 / step) + 2)
    return 4 * ((-1.0) ** k * special.ndtr(-(2 * k + 1) * step)).sum()


@kernel
def _extremes(bits: Bits) -> tuple[int, int, int]:
    """The walk's lowest and highest points, its start included, and its end."""
    low = high = place = 0
    for bit in bits:
        place += 2 * int(bit) - 1
        low, high = min(low, place), max(high, place)
    return low, high, place


@kernel
def _excursions(bits: Bits) -> tuple[int, Counts, Counts]:
    """The cycles; for each near state, the cycles by their visits; each state's visits in all."""
    by_cycle = np.zeros((2 * NEAR + 1, MOST_VISITS + 1), np.int64)
    totals, before = np.zeros(2 * FAR + 1, np.int64), np.zeros(2 * NEAR + 1, np.int64)
    cycles = place = i = 0
    while i < len(bits):
        # From far away, the walk needs so many steps to come back that they can be summed at once.
        steps = bits[i : i + max(1, abs(place) - FAR)]
        ones = 0
        for j in range(len(steps)):
            ones += steps[j]
        place, i = place + 2 * ones - len(steps), i + len(steps)
        if abs(place) <= FAR:
            totals[place + FAR] += 1
        if place == 0 or i == len(bits):
            cycles += 1
            for state in range(2 * NEAR + 1):
                seen = totals[state + FAR - NEAR]
                by_cycle[state, min(seen - before[state], MOST_VISITS)] += 1
                before[state] = seen
    return cycles, by_cycle, totals
