"""Two ways in which a seed shows through: steps from seed to seed, and overlapping streams."""

import math
from dataclasses import dataclass

import numpy as np

from genval.batteries.base import Family, Irrelevant, Note, Outcome
from genval.batteries.pvalues import binomial_upper, least_of
from genval.batteries.registry import record_test
from genval.core.arrays import Floats, Words

# How near to a whole number a difference may fall; the nearest that the resolution shows is best.
NEARNESS = 2.0 ** -np.array([2, 4, 6, 9, 13, 18, 24, 32])
OPENING_BITS = 96  # an opening is long enough to recur by chance once in 2^96 places
LONGEST_OPENING = 128
_MIXER = np.uint64(0x9E3779B97F4A7C15)


@dataclass(frozen=True)
class SeedGrid:
    """Arrays with a row for each output and a column for each seed, from `start` on.

    Attributes:
        identities: Words that are equal exactly where the draws are.
        repeat_prob: An upper bound on the probability that a draw equals any given value.
    """

    uniforms: Floats
    identities: Words
    repeat_prob: float
    start: int


@record_test("seed-steps", Family.INDEPENDENCE, "seeds")
def seed_steps(grid: SeedGrid, outputs: str = "first") -> Outcome:
    """How often a first or second difference from seed to seed is near 0 modulo 1.

    Each difference brings in a value that the earlier ones lack, so modulo 1 they are independent
    and uniform, and each count is exactly binomial.
    """
    uniforms = grid.uniforms[:1] if outputs == "first" else grid.uniforms[1:]
    found: list[tuple[float, float, int, int, int]] = []
    for order in (1, 2):
        differences = np.diff(uniforms, order, axis=1).ravel()
        distances = np.abs(differences - np.rint(differences))
        for nearness in NEARNESS if len(distances) else ():
            hits = int(np.count_nonzero(distances <= nearness))
            p_value = binomial_upper(hits, len(distances), 2 * nearness)
            found.append((p_value, nearness, order, hits, len(distances)))
    if not found:
        raise Irrelevant
    # Of findings that are all certain, tell of the one that most of the differences share.
    p_value, nearness, order, hits, total = min(
        found, key=lambda f: (max(f[0], 1e-30), -round(f[3] / f[4], 1), f[1], f[2])
    )
    p_value = least_of(min(f[0] for f in found), len(found))
    subject = "the first output" if outputs == "first" else "an output"
    by_chance = 2 * nearness * total
    pattern = "stays the same" if order == 1 else "moves in equal steps, as an LCG's does,"
    note = Note(
        f"From one seed to the next, {subject} changes as freely as chance would have it.",
        f"From one seed to the next, {subject} {pattern} in {hits:,} of {total:,} cases "
        f"(to within {nearness:.1g} of the range), where chance gives {by_chance:.2g}.",
    )
    return Outcome(hits, p_value, note, samples=uniforms.size)


@record_test("seed-overlap", Family.INDEPENDENCE, "seeds")
def seed_overlap(grid: SeedGrid) -> Outcome:
    """Whether one seed's opening values turn up anywhere in the stream of another.

    k values recur at a given place of an independent stream with probability at most
    `repeat_prob`^k, and the p-value is the sum of that over the openings and the places.
    """
    identities, repeat_prob, start = grid.identities, grid.repeat_prob, grid.start
    length, seeds = identities.shape
    size = math.ceil(OPENING_BITS / max(-math.log2(repeat_prob), 1e-9))
    if size > min(length, LONGEST_OPENING):
        raise Irrelevant
    places = length - size + 1
    match = _first_overlap(identities, size)
    p_value, note = 1.0, "No seed's opening values turn up in the stream of another."
    if match is not None:
        opener, other, place = match
        p_value = least_of(repeat_prob**size, seeds * (seeds - 1) * places)
        note = (
            f"The streams overlap: seed {start + opener} starts with the values that seed "
            f"{start + other} gives from number {place + 1:,} on."
        )
    return Outcome(match is not None, p_value, note, samples=identities.size)


def _first_overlap(identities: Words, size: int) -> tuple[int, int, int] | None:
    """A column whose first `size` values occur in another, that other, and the row there."""
    places = len(identities) - size + 1
    hashes = np.zeros_like(identities[:places])
    for offset in range(size):
        hashes ^= identities[offset : offset + places]
        hashes ^= hashes >> np.uint64(32)
        hashes *= _MIXER
    openings, openers = np.unique(hashes[0], return_index=True)
    nearest = np.searchsorted(openings, hashes).clip(max=len(openings) - 1)
    shared = (openings[nearest] == hashes) & (openers[nearest] != np.arange(hashes.shape[1]))
    for place, other in np.argwhere(shared):
        opener = openers[nearest[place, other]]
        if np.array_equal(identities[:size, opener], identities[place : place + size, other]):
            return int(opener), int(other), int(place)
    return None
