"""Each sampler's rule on given uniforms, at the ends of [0, 1) too."""

import math
from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

import genval
from genval import samplers
from tests.support import refused

GREATEST = 1 - 2.0**-53
TABLE = "discrete(values=[-2, 3, 4.2], probs=[0.25, 0.10, 0.65])"
SIXTHS = "discrete(values=[-2, 3, 4.2], probs=[2/6, 3/6, 1/6])"


@pytest.mark.parametrize(
    ("spec", "uniforms", "draws"),
    [
        ("uniform(2, 6)", "0,0.25", [2, 3]),
        ("bernoulli(0.3)", "0.29,0.3,0.31", [1, 1, 0]),
        ("bernoulli(0.3, above=true)", "0.29,0.3,0.31", [0, 0, 1]),
        ("binomial(3, 0.5)", "0.1,0.9,0.5,0.6,0.7,0.8", [2, 0]),
        ("die(10)", "0.73", [8]),
        ("die(100)", "0,0.07,0.0701", [1, 7, 8]),
        (TABLE, "0.46,0.25,0.35,0", [4.2, -2, 3, -2]),
        (SIXTHS, "0.46,2/6,5/6,0.84", [3, -2, 3, 4.2]),
        ("discrete(values=[5, 1, 3], probs=[0, 0.5, 0.5])", "0,0.5,0.6", [1, 1, 3]),
        ("exponential(rate=3)", "0.57,0", [0.2813, 0]),
        ("cauchy()", "0.75,0.5,0.25", [1, 0, -1]),
        ("inverse(expon(scale=1/3))", "0.57", [0.2813]),
        ("inverse(bernoulli(0.5))", "0.5,0.51", [0, 1]),
        ("inverse(bernoulli(0.5), strict=true)", "0.49,0.5", [0, 1]),
        ("normal(10, 2)", f"{math.exp(-2)},1/12", [10 + 2 * math.sqrt(3), 12]),
        ("region(disc)", "0.99,0.99,0.5,0.75", [0, 0.5]),
        ("under_curve(beta(2, 1), height=2)", "0.25,0.3,0.75,0.7", [0.75]),
        ("accept_reject(beta(2, 1), uniform(0, 1), k=4)", "0.5,0.26,0.6,0.29", [0.6]),
        ("monte_carlo(sum, die(10), uniform())", "0.73,0.5", [8.5]),
    ],
)
def test_sample_shows_the_draws_for_given_uniforms(cli, spec, uniforms, draws):
    done = cli("sample", spec, "--uniforms", uniforms)
    assert done.code == 0
    assert [float(word) for word in done.out.split()] == pytest.approx(draws, abs=5e-5)


@pytest.mark.parametrize(
    ("spec", "uniforms", "message"),
    [
        ("die(6)", "1", "not a uniform"),
        ("die(6)", "-0.1", "not a uniform"),
        ("die(6)", "half", "must be numbers"),
        ("normal()", "0.5", "make no draw"),
        ("pcg64", "0.5", "feeds a sampler"),
    ],
)
def test_unusable_uniforms_are_refused(cli, spec, uniforms, message):
    done = cli("sample", spec, f"--uniforms={uniforms}")
    assert done.code == 2 and message in done.err


@pytest.mark.parametrize(
    ("spec", "low", "high"),
    [
        ("uniform(1, 3)", 1, np.nextafter(3, 0)),
        ("bernoulli(0)", 0, 0),
        ("bernoulli(1)", 1, 1),
        ("binomial(2, 0)", 0, 0),
        ("die(6)", 1, 6),
        ("die(2^53)", 1, 2**53),
        ("discrete(values=[0, 1, 2, 3], probs=[0, 0.3, 0.7, 0])", 1, 2),
        ("exponential(3)", 0, 13),
        ("cauchy()", -1e16, 1e16),
        ("normal()", -9, 9),
        ("inverse(norm())", -9, 9),
        ("inverse(t(1.5))", -1e11, 1e11),
        ("inverse(poisson(3))", 0, 40),
        ("inverse(zipf(1.5))", 1, 1e32),
        ("accept_reject(norm(), laplace(), 2)", -40, 40),
        ("under_curve(expon())", 0, 40),
    ],
)
@pytest.mark.filterwarnings("error")
def test_the_ends_of_the_unit_interval_give_possible_values(spec, low, high):
    draws = genval.sample(spec, uniforms=[0, 0, 0, GREATEST, GREATEST, 0, GREATEST, GREATEST])
    assert np.all((low <= draws) & (draws <= high))


@pytest.mark.parametrize("spec", ["normal()", "cauchy()", "inverse(norm())"])
def test_an_lcg_s_zero_gives_a_draw_no_wilder_than_its_grid(spec):
    draws = genval.sample(spec, 64, generator="lcg(a=1, c=1, m=15)")
    assert np.abs(draws).max() < 10


def test_a_wide_lcg_s_greatest_output_stays_below_one():
    m = 2**64 - 59
    source = f"lcg(a=1, c=0, m={m}, seed={m - 1})"
    assert genval.sample("exponential()", 1, generator=source) == pytest.approx(53 * math.log(2))


@given(st.integers(1, 10**6), st.integers(0, 10**6))
def test_a_die_is_the_exact_ceiling_of_a_decimal_uniform(sides, millionths):
    u = Fraction(min(millionths, 10**6 - 1), 10**6)
    assert samplers.die(sides).from_uniforms([float(u)]) == max(1, math.ceil(sides * u))


def test_cauchy_keeps_its_digits_in_the_far_tails():
    uniforms = [1e-15, 1e-9, 1 - 2.0**-40]
    expected = [-1 / (math.pi * 1e-15), -1 / (math.pi * 1e-9), 2.0**40 / math.pi]
    assert samplers.cauchy().from_uniforms(uniforms) == pytest.approx(expected, rel=1e-12)


@pytest.mark.parametrize(
    "law",
    [stats.gamma(0.3), stats.poisson(40), stats.geom(0.01), stats.exponnorm(2), stats.rice(2)],
    ids=lambda law: law.dist.name,
)
def test_inversion_agrees_with_scipy_s_quantiles(law):
    uniforms = np.random.default_rng(1).random(100)
    assert samplers.inverse(law).from_uniforms(uniforms) == pytest.approx(law.ppf(uniforms))


@pytest.mark.parametrize("copies", [1, 20], ids=["few", "many"])
def test_a_bare_cdf_is_inverted_through_jumps_and_flat_stretches(copies):
    def cdf(x):
        """Uniform on [0, 1/4], an atom of 1/4 at 1, then uniform on [2, 2.5]."""
        return np.clip(x, 0, 0.25) + 0.25 * (x >= 1) + np.clip(x - 2, 0, 0.5)

    draws = samplers.inverse(cdf).from_uniforms([0.1, 0.25, 0.3, 0.5, 0.6] * copies)
    assert draws == pytest.approx([0.1, 0.25, 1, 1, 2.1] * copies, abs=1e-12)


@pytest.mark.parametrize(
    ("pmf", "start", "law"),
    [
        (lambda k: math.exp(-4) * 4**k / math.factorial(k), 0, stats.poisson(4)),
        (lambda k: 0.5**k, 1, stats.geom(0.5)),
        (lambda k: 6 / math.pi**2 / k**2, 1, stats.zipf(2)),
    ],
    ids=["overflowing", "light", "heavy"],
)
def test_an_endless_pmf_is_inverted(pmf, start, law):
    uniforms = [0.01, 0.4, 0.9, 0.999]
    draws = samplers.discrete(pmf=pmf, start=start).from_uniforms(uniforms)
    assert draws.tolist() == law.ppf(uniforms).tolist()


@pytest.mark.parametrize(
    ("spec", "message"),
    [
        ("uniform(2, 1)", "low must be below high"),
        ("uniform(0, inf)", "finite"),
        ("bernoulli(1.5)", "from 0 to 1"),
        ("bernoulli(0.5, above=2)", "true or false"),
        ("binomial(1e7, 0.5)", "inverse(binom("),
        ("die(0)", "at least 1"),
        ("die(2.5)", "whole number"),
        ("discrete(values=[1, 2], probs=[0.5, 0.6])", "sum to 1.1"),
        ("discrete()", "a table or a pmf"),
        ("exponential(rate=-1)", "above 0"),
        ("exponential(scale=2)", "write exponential(rate)"),
        ("normal(0, 1e308)", "overflow"),
    ],
)
def test_bad_parameters_are_refused_with_the_remedy(cli, spec, message):
    done = cli("sample", spec)
    assert done.code == 2 and message in done.err


def test_a_pmf_that_does_not_sum_to_one_is_refused():
    with refused("sum to 2"):
        samplers.discrete(pmf=lambda k: 0.5**k)
