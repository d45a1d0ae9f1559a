import numpy as np
import pytest
from scipy import stats

from tests.support import assert_valid, outcomes, random_block


def test_the_statistic_is_chi_square_however_the_stream_is_cut():
    block = random_block(20_003)
    greatest = (block.words[:19_998] / 2**64).reshape(-1, 6).max(axis=1)
    expected = stats.chisquare(np.histogram(greatest**6, 1024, (0, 1))[0])
    for cuts in ((), (1, 4, 5, 7000)):
        [outcome] = outcomes("maximum-fine", block, cuts)
        assert outcome.statistic == pytest.approx(expected.statistic)
        assert outcome.p_value == pytest.approx(expected.pvalue, rel=0.1)


@pytest.mark.parametrize("levels", [2**12, 10**6, 2**64])
def test_truly_random_values_are_not_rejected_too_often(levels):
    blocks = (random_block(6144, levels, seed) for seed in range(300))
    assert_valid([outcomes("maximum-fine", block)[0].p_value for block in blocks])


def test_the_lattice_tests_bound_holds_for_truly_random_values():
    blocks = (random_block(100, 2**32, seed) for seed in range(300))
    assert_valid([outcomes("lattice", block)[0].p_value for block in blocks])
