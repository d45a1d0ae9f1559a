"""At the ends of their parameters' ranges, correct samplers pass and known bugs fail."""

import numpy as np
import pytest

from tests.batteries.fit.fitting import fit_run

N = 10_000


@pytest.mark.parametrize(
    ("method", "parameters", "dist"),
    [
        ("gamma", [0.01], "gamma(0.01)"),
        ("gamma", [1e6], "gamma(1e6)"),
        ("beta", [0.001, 0.001], "beta(0.001, 0.001)"),
        ("beta", [1e12, 1e12], "beta(1e12, 1e12)"),
        ("poisson", [1e-3], "poisson(1e-3)"),
        ("binomial", [10**15, 0.3], "binom(1e15, 0.3)"),
        ("binomial", [10**15, 1e-15], "binom(1e15, 1e-15)"),
    ],
)
def test_numpys_sampler_passes(method, parameters, dist):
    draws = getattr(np.random.default_rng(1), method)(*parameters, size=N)
    assert fit_run(draws, dist).verdict == "pass"


def test_a_huge_poisson_passes_unless_its_variance_is_four_per_cent_too_great():
    spread = np.random.default_rng(2).normal(0, 1e15**0.5, 10 * N)
    for ratio, verdict in ((1, "pass"), (1.04, "fail")):
        draws = 10**15 + np.rint(spread * ratio**0.5).astype(np.int64)
        assert fit_run(draws, "poisson(1e15)", only="shape").verdict == verdict


def test_a_beta_that_gives_zero_whenever_its_first_gamma_underflows_fails():
    first, second = np.random.default_rng(3).gamma(0.001, size=(2, N))
    draws = np.divide(first, first + second, out=np.zeros(N), where=first > 0)
    assert fit_run(draws, "beta(0.001, 0.001)").verdict == "fail"
