"""Is each value a multiple of one far back, as in multiply-with-carry generators of long lag?

Two successive 32-bit outputs, read as one number X, obey X[n] = a X[n-r] + carry modulo 2^64, with
a and the carry under 2^32 in size. For one fixed X[n-r] the points (a, a X[n-r]) form a plane
lattice, so one reduced basis gives the only possible a at every lag r. The best lag is confirmed
on values that the search never saw, where a correct source's count is exactly binomial.
"""

import numpy as np

from genval.batteries.base import Family, Irrelevant, Outcome, Setup, within
from genval.batteries.pvalues import binomial_upper
from genval.batteries.registry import register_test
from genval.core.arrays import Counts, Words
from genval.core.block import Block

LEAST_VALUES = 200
TRAINING = 8
CONFIRMING = 64
SLACK = 2**34  # covers the carries of a difference of two windows


@register_test("lagged-product", Family.STRUCTURE)
def lagged_product(sample: Block, setup: Setup, reach: int = 2**15) -> Outcome:
    """A value that is a multiple of one up to `reach` steps back, plus a carry."""
    within("reach", reach, 2, 2**20)
    if sample.resolution.levels not in (2**32, 2**64):
        raise Irrelevant
    setup.require(LEAST_VALUES)
    far = min(reach, (len(sample) - 2 * (TRAINING + CONFIRMING)) // 2 - 2)
    split = far + 2 * TRAINING + 2
    found = _learn(_changes(sample.part(0, split)), far)
    if found is None:
        return Outcome(0, 1.0, f"No value is a multiple of another at lags up to {far:,}.")
    multiplier, lag = found
    changes = _changes(sample.part(split, split + lag + 2 * CONFIRMING + 2))
    # Every second window, so that each ends in 64 bits that no earlier one has seen.
    fits = _fits(changes[lag::2], changes[:-lag:2], np.int64(multiplier))
    hits = int(fits.sum())
    note = (
        f"x[n] is {multiplier} x[n-{lag}] plus a carry, modulo the range, in {hits} of "
        f"{len(fits)} fresh cases: a multiply-with-carry generator."
    )
    state = lag * sample.resolution.bits + abs(multiplier).bit_length() if hits else None
    return Outcome(hits, binomial_upper(hits, len(fits), SLACK / 2**63), note, state_bits=state)


def _changes(sample: Block) -> Words:
    """X[n + 2] - X[n], which loses the constant that a complemented generator adds."""
    words = sample.digits
    if sample.resolution.bits == 32:
        words = words[1:] << np.uint64(32) | words[:-1]
    return words[2:] - words[:-2]


def _fits(newer: Words, older: Words, multipliers: Counts | np.int64) -> np.ndarray:
    return newer - multipliers.view(np.uint64) * older + np.uint64(SLACK) < np.uint64(2 * SLACK)


def _learn(changes: Words, far: int) -> tuple[int, int] | None:
    """The multiplier and the least lag that fit every training window."""
    from flint import fmpz_mat

    lags = np.arange(1, far + 1)
    basis = fmpz_mat([[1, int(changes[0])], [0, 2**64]]).lll()
    a, _, b, _ = (int(entry) for entry in basis.entries())
    if not changes[0] or abs(b) > 2**56:  # a stream this tame is left to the other tests
        return None
    # The coordinates of (0, X) in that basis; the true point is within a few steps of them.
    targets = changes[lags].view(np.int64) / int(basis.det())
    first, second = (np.rint(targets * factor).astype(np.int64) for factor in (-b, a))
    near = np.array([i * a + j * b for i in range(-2, 3) for j in range(-2, 3)])
    multipliers = ((first * a + second * b)[:, None] + near).ravel()
    lags = lags.repeat(len(near))
    for step in range(1, TRAINING):
        kept = _fits(changes[lags + step], changes[step : step + 1], multipliers)
        lags, multipliers = lags[kept], multipliers[kept]
    found = zip(multipliers.tolist(), lags.tolist(), strict=True)
    return next(((multiplier, lag) for multiplier, lag in found if abs(multiplier) > 1), None)
