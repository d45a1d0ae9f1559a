import numpy as np
import pytest
from scipy import stats

from genval.batteries.saddlepoint import sum_upper_tail

COIN = np.array([[0.0, 1.0]])


def tail(total, copies, chance=0.3):
    return sum_upper_tail(COIN, np.log([[1 - chance, chance]]), np.array([float(copies)]), total)


@pytest.mark.parametrize("copies", [1000, 10**6, 10**10])
@pytest.mark.parametrize("z", [-3, -0.5, 0, 0.02, 1, 4, 7])
def test_a_binomial_tail_has_a_small_relative_error(copies, z):
    hits = round(0.3 * copies + z * (0.21 * copies) ** 0.5)
    exact = stats.binom.sf(hits - 1, copies, 0.3)
    assert tail(hits - 0.5, copies) == pytest.approx(exact, rel=0.02, abs=0)


def test_terms_of_different_laws_agree_with_convolution():
    chances = np.array([[0.5, 0.3, 0.1, 0.1], [0.1, 0.2, 0.3, 0.4]])
    law = np.ones(1)
    for row in [0] * 60 + [1] * 40:
        law = np.convolve(law, chances[row])
    values, copies = np.tile(np.arange(4.0), (2, 1)), np.array([60.0, 40.0])
    for total in (140, 160, 190):
        found = sum_upper_tail(values, np.log(7 * chances), copies, total - 0.5)
        assert found == pytest.approx(law[total:].sum(), rel=0.03, abs=0)


def test_totals_beyond_the_range_are_certain_or_impossible():
    assert (tail(-1, 50), tail(51, 50)) == (1, 0)


def test_a_sum_that_cannot_vary_always_reaches_its_value():
    assert sum_upper_tail(COIN, np.array([[-np.inf, 0.0]]), np.array([5.0]), 5) == 1
