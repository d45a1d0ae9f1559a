import itertools
import math

import numpy as np
import pytest
from scipy import special, stats

from tests.batteries.classic.helpers import assert_agrees, sticky
from tests.support import block_of, outcomes, random_block


def test_poker_agrees_with_listing_every_hand():
    def kinds(hands):
        return np.bincount([len(set(hand)) for hand in hands], minlength=6)[1:]

    block = random_block(100_000, levels=6)
    chances = kinds(itertools.product(range(6), repeat=5)) / 6**5
    expected = stats.chisquare(kinds(block.values.reshape(-1, 5).tolist()), 20_000 * chances)
    [outcome] = outcomes("poker", block)
    assert_agrees(outcome, expected, caution=2)


def test_coupons_agree_with_a_walk_and_stirlings_numbers():
    block = random_block(30_000, levels=2**64)
    [outcome] = outcomes("coupon-collector", block, symbols=2)
    longest = int(outcome.evidence().layers[-1].x[-2])
    lengths = np.arange(2, longest + 1)
    chances = math.factorial(2) * special.stirling2(lengths - 1, 1) / 2.0**lengths
    chances = np.append(chances, 1 - chances.sum())
    counts, held, length = np.zeros(len(chances)), set(), 0
    for coupon in (block.uniforms() > 0.5).tolist():
        held, length = held | {coupon}, length + 1
        if len(held) == 2 or length == longest:
            counts[length - 2 if len(held) == 2 else -1] += 1
            held, length = set(), 0
    expected = stats.chisquare(counts, counts.sum() * chances)
    assert_agrees(outcome, expected, caution=2)


@pytest.mark.parametrize("test", ["poker", "coupon-collector"])
@pytest.mark.parametrize("levels", [2, 6, 2**64])
def test_repeated_symbols_fail(test, levels):
    width = 3 if levels == 2 else 1
    assert outcomes(test, sticky(50_000, 0.3, levels, lag=width))[0].p_value < 1e-10


@pytest.mark.parametrize("test", ["poker", "coupon-collector"])
def test_dealing_from_a_shuffled_pack_fails(test):
    packs = np.random.default_rng(0).permuted(np.tile(np.arange(8), (500, 1)), axis=1)
    assert outcomes(test, block_of(packs.ravel(), 8))[0].p_value < 1e-10


def test_a_missing_coupon_fails():
    block = block_of(random_block(5000, levels=5).values, 6)
    assert outcomes("coupon-collector", block)[0].p_value < 1e-20
