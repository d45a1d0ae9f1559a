import numpy as np
import pytest
from scipy import stats

from genval.batteries.base import Irrelevant
from genval.batteries.classic.moments import mean_tails, variance_tails
from tests.batteries.classic.helpers import from_uniforms
from tests.support import outcomes, random_block


def exact_p_values(terms, count):
    """Sums of `count` draws from `terms`, with twice their smaller tail, down to 1e-9."""
    step = np.gcd.reduce(terms - terms.min())
    single, law = np.bincount((terms - terms.min()) // step) / len(terms), np.ones(1)
    for _ in range(count):
        law = np.convolve(law, single)
    p_values = 2 * np.minimum(law.cumsum(), law[::-1].cumsum()[::-1])
    chosen = np.flatnonzero((p_values > 1e-9) & (p_values < 0.01) & (law > 0))
    chosen = chosen[:: len(chosen) // 30 + 1]
    return zip((count * terms.min() + step * chosen).tolist(), p_values[chosen], strict=True)


def test_a_large_sample_agrees_with_the_normal_law():
    block = random_block(100_000)
    uniforms = block.uniforms()
    squares = (uniforms - 0.5) ** 2
    for test, terms, mean, variance in [
        ("mean", uniforms, 1 / 2, 1 / 12),
        ("variance", squares, 1 / 12, 1 / 180),
    ]:
        [outcome] = outcomes(test, block)
        z = (terms.mean() - mean) / (variance / len(terms)) ** 0.5
        assert outcome.statistic == pytest.approx(terms.mean(), abs=1e-8)
        assert outcome.p_value == pytest.approx(2 * stats.norm.sf(abs(z)), rel=0.01)


@pytest.mark.parametrize("size", [2, 3, 6, 20])
def test_the_means_far_tails_agree_with_convolution(size):
    for total, exact in exact_p_values(np.arange(1 - size, size, 2), 100):
        assert 0.999 * exact <= mean_tails(total, 100, size).p_value <= 3 * exact


@pytest.mark.parametrize("size", [3, 4, 5, 6, 7, 20])
def test_the_variances_far_tails_agree_with_convolution(size):
    for squares, exact in exact_p_values(np.arange(1 - size, size, 2) ** 2, 100):
        assert 0.95 * exact <= variance_tails(squares, 100, size).p_value <= 1.2 * exact


def test_a_squeezed_sample_fails_the_variance_and_a_shifted_one_the_mean():
    uniforms = random_block(20_000).uniforms()
    squeezed, shifted = from_uniforms(0.02 + 0.96 * uniforms), from_uniforms(0.96 * uniforms)
    assert outcomes("variance", squeezed)[0].p_value < 1e-10
    assert outcomes("mean", squeezed)[0].p_value > 0.01
    assert outcomes("mean", shifted)[0].p_value < 1e-10


def test_a_coin_has_no_variance_to_test():
    with pytest.raises(Irrelevant):
        outcomes("variance", random_block(100, levels=2))
