import numpy as np
import pytest
from scipy import stats

from tests.batteries.classic.helpers import assert_agrees, from_uniforms, sticky
from tests.support import outcomes, random_block


def test_orderings_agree_with_sorting_each_group():
    block = random_block(100_000)
    orders = np.argsort(block.words.reshape(-1, 5)) @ 5 ** np.arange(5)
    counts = np.unique(orders, return_counts=True)[1]
    assert len(counts) == 120
    assert_agrees(outcomes("permutation", block)[0], stats.chisquare(counts), caution=1.2)


def test_a_leaning_to_one_order_fails():
    groups = random_block(20_000).uniforms().reshape(-1, 5)
    groups[::30] = np.sort(groups[::30])
    assert outcomes("permutation", from_uniforms(groups.ravel()))[0].p_value < 1e-10


def test_the_eighth_power_of_the_maximum_agrees_with_scipy():
    block = random_block(8 * 2**15)
    powers = block.uniforms().reshape(-1, 8).max(axis=1) ** 8
    counts, _ = np.histogram(powers, 102, (0, 1))
    assert_agrees(outcomes("maximum-of-t", block)[0], stats.chisquare(counts), caution=1.2)


def test_the_maximum_of_dice_has_its_exact_law():
    block = random_block(90_000, levels=6)
    greatest = block.values.reshape(-1, 3).max(axis=1).astype(int)
    expected = stats.chisquare(np.bincount(greatest), 30_000 * np.diff((np.arange(7) / 6) ** 3))
    assert_agrees(outcomes("maximum-of-t", block, length=3)[0], expected, caution=1.2)


@pytest.mark.parametrize("levels", [2, 1000, 2**64])
def test_repeats_lower_the_maximum(levels):
    assert outcomes("maximum-of-t", sticky(50_000, 0.3, levels))[0].p_value < 1e-10
