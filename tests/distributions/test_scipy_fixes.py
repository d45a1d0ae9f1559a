"""The laws whose functions are ours rather than SciPy's."""

import numpy as np
import pytest
from scipy import integrate, special, stats

from genval.distributions import as_distribution
from tests.support import refused


@pytest.mark.parametrize("z", [4.1, 6, 8])
def test_the_far_tail_of_a_huge_gamma_is_that_of_the_cube_root_rule(z):
    shape = 1e12
    x = shape - z * np.sqrt(shape)
    wilson_hilferty = special.ndtr((np.cbrt(x / shape) - 1 + 1 / (9 * shape)) * 3 * np.sqrt(shape))
    assert as_distribution("gamma(1e12)").cdf(x) == pytest.approx(wilson_hilferty, rel=1e-6, abs=0)
    assert as_distribution("chi2(2e12)").cdf(2 * x) == pytest.approx(
        wilson_hilferty, rel=1e-6, abs=0
    )


def test_the_far_tail_of_a_large_poisson_is_the_sum_of_its_terms():
    terms = stats.poisson.pmf(np.arange(1_006_001, 1_012_000), 1e6)
    assert as_distribution("poisson(1e6)").sf(1_006_000) == pytest.approx(
        terms.sum(), rel=1e-6, abs=0
    )


def test_the_probabilities_of_a_huge_poisson_are_the_steps_of_its_cdf():
    for mean in (1e6, 1e15):
        law, k = (
            as_distribution(f"poisson({mean})"),
            np.rint(mean + np.array([-3, 0, 2]) * mean**0.5),
        )
        assert law.mass(k) == pytest.approx(law.cdf(k) - law.cdf(k - 1), rel=1e-6, abs=0)


def test_a_huge_beta_meets_scipys_where_that_is_still_accurate():
    frozen = stats.beta(1e10, 3e10)
    x = frozen.mean() + np.array([-5, -1, 0.3, 2]) * frozen.std()
    law = as_distribution(frozen)
    assert law.cdf(x) == pytest.approx(frozen.cdf(x), rel=1e-6, abs=0)
    assert law.ppf(law.cdf(x)) == pytest.approx(x, abs=1e-6 * frozen.std())


@pytest.mark.parametrize("name", ["poisson(0.5)", "skellam(3, 40)", "hypergeom(2000, 900, 500)"])
def test_the_quantiles_of_integers_are_the_least_that_reach(name):
    law, u = as_distribution(name), np.linspace(0.001, 0.999, 200)
    k = law.ppf(u)
    assert np.all(k == np.floor(k)) and np.all(law.cdf(k) >= u) and np.all(law.cdf(k - 1) < u)


def test_a_law_with_only_a_pmf_has_its_tail_summed():
    k = np.array([1, 50, 1e5, 1e9, 1e18])
    hurwitz = special.zeta(1.5, k + 1) / special.zeta(1.5)
    assert as_distribution("zipf(1.5)").sf(k) == pytest.approx(hurwitz, rel=1e-5, abs=0)


def test_a_pmf_that_does_not_sum_to_one_is_refused():
    class Half(stats.rv_discrete):
        def _pmf(self, k):
            return 0.5 ** (k + 2)

    with refused(r"sum to 0\.5"):
        as_distribution(Half()).cdf(3)


def test_the_far_tail_of_a_stable_law_is_levys_in_closed_form():
    x = np.array([1e6, 1e9, 1e15])
    law = as_distribution("levy_stable(0.5, 1, 2, 3)")
    assert law.sf(x) == pytest.approx(special.erf(np.sqrt(1.5 / (x - 2))), rel=1e-9, abs=0)


@pytest.mark.parametrize(("alpha", "beta", "x"), [(1.5, 0.3, 45), (1.5, 0.3, -45), (1, 0.5, 60)])
def test_the_series_of_a_stable_law_meets_scipys_integral(alpha, beta, x):
    frozen = stats.levy_stable(alpha, beta)
    assert as_distribution(frozen).cdf(x) == pytest.approx(frozen.cdf(x), abs=2e-6)


def test_a_stable_cdf_has_its_true_slope_at_zero():
    low, high = as_distribution("levy_stable(1.5, 0)").cdf([-0.001, 0.001])
    assert (high - low) / 0.002 == pytest.approx(special.gamma(1 + 1 / 1.5) / np.pi, rel=1e-5)


def test_von_mises_angles_wrap_to_minus_pi_to_pi():
    law = as_distribution("vonmises(2, 2.5)")
    area = integrate.quad(stats.vonmises(2, 2.5).pdf, -np.pi, 1)[0]
    assert law.cdf([-4, 1, 4]) == pytest.approx([0, area, 1])
    assert law.ppf([area]) == pytest.approx([1])
