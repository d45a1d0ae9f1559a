import numpy as np
import pytest
from scipy import integrate, stats
from statsmodels.stats.diagnostic import anderson_statistic

from genval.batteries.classic.empirical_cdf import anderson_darling_tails, kolmogorov_tails
from tests.batteries.classic.helpers import from_uniforms
from tests.support import outcomes, random_block

BOTH = pytest.mark.parametrize("test", ["kolmogorov-smirnov", "anderson-darling"])


@pytest.mark.parametrize("n", [100, 70_001])
def test_kolmogorov_smirnov_agrees_with_scipy(n):
    block = random_block(n)
    [outcome] = outcomes("kolmogorov-smirnov", block)
    expected = stats.kstest(block.uniforms(), "uniform")
    assert outcome.statistic == pytest.approx(expected.statistic, rel=1e-9)
    smaller = min(expected.pvalue, 1 - expected.pvalue)
    assert outcome.p_value == pytest.approx(2 * smaller, rel=0.01)


@pytest.mark.parametrize("n", [100, 140, 1000])
def test_kolmogorovs_far_tails_are_close_to_the_exact_ones(n):
    for x in (0.24, 0.28, 0.35, 0.5, 0.7, 1, 1.5, 2, 2.5, 3):
        distance = x / n**0.5
        exact = stats.kstwo.cdf(distance, n), stats.kstwo.sf(distance, n)
        ratios = np.divide(kolmogorov_tails(distance, n), exact)
        assert np.all((ratios > 0.99) & (ratios < 3))


@pytest.mark.parametrize("n", [100, 70_001])
def test_anderson_darling_agrees_with_statsmodels(n):
    block = random_block(n)
    expected = anderson_statistic(block.uniforms(), stats.uniform, fit=False)
    assert outcomes("anderson-darling", block)[0].statistic == pytest.approx(expected, rel=1e-6)


@pytest.mark.parametrize("statistic", [0.08, 0.2, 0.499, 0.501, 2.492, 6, 13])
def test_anderson_darlings_limit_law_agrees_with_inverting_its_characteristic_function(statistic):
    def characteristic(t):
        """The product of (1 - 2 i t / (j (j + 1)))^(-1/2), with its late factors lumped."""
        j = np.arange(1, 2001)
        return np.exp(-np.log(1 - 2j * t / (j * (j + 1))).sum() / 2 + 1j * t / 2001)

    def integrand(t):
        return (characteristic(t) * np.exp(-1j * t * statistic)).imag / t

    near = integrate.quad(integrand, 0, 1)[0]
    cosine, sine = (
        integrate.quad(part, 1, 600, weight=weight, wvar=statistic, epsabs=1e-10)[0]
        for part, weight in [
            (lambda t: characteristic(t).imag / t, "cos"),
            (lambda t: characteristic(t).real / t, "sin"),
        ]
    )
    upper = 0.5 + (near + cosine - sine) / np.pi
    found = anderson_darling_tails(statistic, 10**12)
    assert found == pytest.approx((1 - upper, upper), rel=0.01, abs=0)


@BOTH
def test_a_tilted_sample_is_a_poor_fit(test):
    [outcome] = outcomes(test, from_uniforms(random_block(5000).uniforms() ** 1.2))
    assert outcome.p_value < 1e-10 and "a poor fit" in outcome.sentence(True)


@BOTH
def test_the_golden_ratio_sequence_is_too_good_a_fit(test):
    [outcome] = outcomes(test, from_uniforms(np.arange(1, 1001) * (5**0.5 - 1) / 2 % 1))
    assert outcome.p_value < 1e-10 and "too good a fit" in outcome.sentence(True)
