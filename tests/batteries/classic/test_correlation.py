import numpy as np
import pytest
from scipy import stats
from statsmodels.stats.diagnostic import acorr_ljungbox
from statsmodels.tsa.stattools import acf

from genval.batteries.base import Skip
from genval.batteries.classic.correlation import correlation_p_values, ljung_box_p_value
from tests.batteries.classic.helpers import from_uniforms, sticky
from tests.support import assert_valid, block_of, outcomes, random_block

SAMPLES = pytest.mark.parametrize(("n", "levels"), [(100, 2), (100, 2**64), (70_001, 1000)])


@SAMPLES
def test_serial_correlations_agree_with_statsmodels(n, levels):
    block = random_block(n, levels)
    found = [outcome.statistic for outcome in outcomes("serial-correlation", block)]
    assert found == pytest.approx(acf(block.values.astype(float), nlags=8)[1:], abs=1e-6)


def test_a_large_samples_correlations_have_the_normal_law():
    for outcome in outcomes("serial-correlation", random_block(90_000)):
        normal = 2 * stats.norm.sf(300 * abs(outcome.statistic))
        assert outcome.p_value == pytest.approx(normal, rel=0.02)


def test_a_coins_first_correlation_is_not_overstated_in_the_far_tail():
    # The correlation is settled by the number of heads, of runs, and of heads at the two ends.
    n, rows = 100, []
    for runs in range(2, n + 1):
        for first in (0, 1):
            head_runs, ends = (runs + first) // 2, first + (first + runs - 1) % 2
            heads = np.arange(head_runs, n - (runs - head_runs) + 1)
            ways = stats.binom.pmf(head_runs - 1, heads - 1, 0.5)
            chances = ways * stats.binom.pmf(runs - head_runs - 1, n - heads - 1, 0.5) / 4
            mean = heads / n
            products = heads - head_runs - mean * (2 * heads - ends) + (n - 1) * mean**2
            rows.append([products / (heads * (1 - mean)), chances])
    correlations, chances = np.concatenate(rows, axis=1)
    p_values = correlation_p_values(correlations, 1, n, 2)
    assert chances.sum() == pytest.approx(1)
    for level in 10.0 ** -np.arange(1, 10):
        assert level / 30 < chances[p_values <= level].sum() <= level


@SAMPLES
def test_ljung_box_agrees_with_statsmodels(n, levels):
    block = random_block(n, levels)
    expected = acorr_ljungbox(block.values[:5000].astype(float), lags=[10]).iloc[0]
    [outcome] = outcomes("ljung-box", block.part(0, 5000), lags=10)
    assert outcome.statistic == pytest.approx(expected.lb_stat, rel=1e-4)
    assert outcome.p_value >= 0.999 * expected.lb_pvalue
    assert outcome.p_value == pytest.approx(expected.lb_pvalue, abs=0.01 if n > 100 else 0.1)


def test_ljung_box_holds_at_a_hundred_values_where_the_chi_square_law_does_not():
    n, runs, lags = 100, 60_000, np.arange(1, 11)
    rows = np.random.default_rng(5).random((runs, n))
    rows -= rows.mean(axis=1, keepdims=True)
    sums = np.array([np.einsum("ij,ij->i", rows[:, k:], rows[:, : n - k]) for k in range(11)])
    q = n * (n + 2) / (n - lags) @ (sums[1:] / sums[0]) ** 2
    assert np.mean(stats.chi2.sf(q, 10) <= 1e-3) > 2e-3
    assert_valid([ljung_box_p_value(value, 10, n, 2**20) for value in q.tolist()])


def test_long_lags_agree_with_statsmodels():
    block = sticky(4000, 0.1, lag=607)
    [outcome] = outcomes("long-lags", block)
    assert outcome.statistic == pytest.approx(acf(block.uniforms(), nlags=607)[607], abs=1e-6)
    normal = 2 * stats.norm.sf(outcome.statistic * 4000 / (4000 - 607) ** 0.5)
    assert outcome.p_value == pytest.approx(992 * normal, rel=0.15, abs=0)


@pytest.mark.parametrize("levels", [2, 2**64])
def test_an_echo_fails_at_its_own_lag(levels):
    found = outcomes("serial-correlation", sticky(20_000, 0.07, levels, lag=3))
    assert [outcome.variant for outcome in found if outcome.p_value < 1e-6] == ["lag 3"]
    [outcome] = outcomes("long-lags", sticky(20_000, 0.1, levels, lag=4423))
    assert outcome.p_value < 1e-10 and "4,423 has the strongest" in outcome.sentence(True)


def test_a_slow_wave_fails_ljung_box():
    wave = 0.06 * (1 + np.sin(np.arange(20_000) / 500))
    block = from_uniforms(0.88 * random_block(20_000).uniforms() + wave)
    assert outcomes("ljung-box", block)[0].p_value < 1e-10


@pytest.mark.parametrize("test", ["serial-correlation", "ljung-box", "long-lags"])
def test_a_constant_stream_is_skipped(test):
    with pytest.raises(Skip, match="not all the same"):
        outcomes(test, block_of([5] * 100, 6))
