"""Each kind of sampler fault fails, and the headline has the finding that names the cause."""

import numpy as np
import pytest
from scipy import special

from tests.batteries.fit.fitting import fit_run, with_one
from tests.support import assert_figures, finding, kinds

N = 20_000


@pytest.fixture
def rng():
    return np.random.default_rng(4)


def assert_fails(draws, dist, kind, figures=None, **options):
    run = fit_run(draws, dist, **options)
    assert run.verdict == "fail" and kind in kinds(run), run.diagnoses
    assert_figures(finding(run, kind), figures or {})
    return run


def words(rng, bits, n=N):
    return rng.integers(2**bits, size=n)


def test_one_nan_among_normals_is_a_failure_of_validity_alone(rng):
    run = assert_fails(with_one(rng.normal(size=10**5), np.nan), "norm", "impossible", {"count": 1})
    assert [row.test for row in run.results if row.status == "fail"] == ["valid-values"]


@pytest.mark.parametrize(
    ("draw", "value", "law"),
    [
        (lambda rng: rng.normal(size=500), np.inf, "norm()"),
        (lambda rng: rng.exponential(size=500), -1e-9, "expon()"),
        (lambda rng: rng.exponential(size=500).round(2), -0.01, "expon()"),
        (lambda rng: rng.beta(2, 2, 500), 1 + 1e-12, "beta(2, 2)"),
        (lambda rng: rng.poisson(3, 500), 2.5, "poisson(3)"),
        (lambda rng: rng.poisson(3, 500), -(2**63), "poisson(3)"),
        (lambda rng: rng.geometric(0.3, 500), 0, "geom(0.3)"),
        (lambda rng: rng.integers(1, 7, 500), 7, "randint(1, 7)"),
        (lambda rng: rng.choice([-2, 3, 4.2], 500), 4, "discrete([-2, 3, 4.2])"),
        (
            lambda rng: rng.random(500) + rng.choice([0, 2], 500),
            1.5,
            "mixed([uniform(), uniform(2, 1)])",
        ),
    ],
)
def test_one_value_outside_the_support_is_enough(rng, draw, value, law):
    assert_fails(with_one(draw(rng), value), law, "impossible")


def test_nothing_but_nan_is_a_failure_too():
    assert_fails(np.full(500, np.nan), "norm()", "impossible", {"count": 500})


def test_one_value_at_fifty_sigma_in_a_million_is_wild(rng):
    draws = with_one(rng.normal(size=10**6), 50)
    assert_fails(draws, "norm()", "wild-value", {"position": 100, "value": 50}, only="wild-value")


@pytest.mark.parametrize(
    ("draw", "value", "law"),
    [
        (lambda rng: rng.normal(size=N), -8, "norm()"),
        (lambda rng: rng.normal(size=N), 1e308, "norm()"),
        (lambda rng: rng.poisson(3, N), 40, "poisson(3)"),
        (lambda rng: rng.gamma(30, size=N).astype(np.float32), 0.5, "gamma(30)"),
        (lambda rng: rng.gamma(30, size=N).round(3), 0.5, "gamma(30)"),
        (lambda rng: np.sqrt(rng.random(N)), -0.01, lambda x: x * x),
    ],
)
def test_a_wild_value_shows_under_any_law_and_precision(rng, draw, value, law):
    assert_fails(with_one(draw(rng), value), law, "wild-value")


def test_normals_never_beyond_4_2_sigma_have_cut_tails(rng):
    draws = rng.normal(size=2 * 10**6)
    assert_fails(
        draws[abs(draws) < 4.2], "norm()", "cut-tails", {"low": -4.2, "high": 4.2}, only="cut-tails"
    )


def test_one_cut_tail_of_a_discrete_law_is_named(rng):
    draws = rng.zipf(2, N)
    assert_fails(draws[draws < 500], "zipf(2)", "cut-tails")


def test_clamped_values_are_named(rng):
    assert_fails(
        np.minimum(rng.normal(size=N), 3), "norm()", "cut-tails", {"clamped": True, "high": 3}
    )


def test_a_wrong_tail_behind_a_sound_body_is_too_heavy(rng):
    draws = rng.normal(size=2 * 10**5)
    far = abs(draws) > 3.44
    draws[far] = np.sign(draws[far]) * (3.44 + rng.uniform(0, 1.5, far.sum()))
    assert_fails(draws, "norm()", "tail-weight")


def test_a_large_poisson_with_too_much_variance_gives_the_ratio(rng):
    draws = np.rint(rng.normal(1e10, np.sqrt(1.4e10), N))
    assert_fails(draws, "poisson(1e10)", "scale", {"observed": (1.44e10) ** 0.5})


def test_a_sum_of_uniforms_is_too_flat_for_a_normal(rng):
    assert_fails(
        rng.random((2 * 10**5, 12)).sum(axis=1) - 6,
        "norm()",
        "shape",
        {"moment": "kurtosis", "above": False},
    )


def test_a_rounded_normal_lacks_the_skew_of_a_poisson(rng):
    assert_fails(np.rint(rng.normal(36, 6, 2 * N)), "poisson(36)", "shape", {"moment": "skewness"})


def test_a_far_too_wide_law_is_not_mistaken_for_a_grid(rng):
    assert_fails(rng.normal(size=1000), "norm(0, 1e6)", "scale", {"observed": 1.0})


def test_a_rare_event_that_never_happens_is_named():
    assert_fails(
        np.zeros(N), "bernoulli(1e-3)", "value-count", {"value": 1, "observed": 0, "expected": 20.0}
    )


@pytest.mark.parametrize(("bits", "m"), [(8, 100), (15, 10_000), (32, 3 * 10**9)])
def test_modulo_bias_names_the_size_of_the_word(rng, bits, m):
    assert_fails(words(rng, bits) % m, f"randint(0, {m})", "modulo-bias", {"word_bits": bits})


def test_modulo_bias_is_found_with_a_range_in_place_of_a_law(rng):
    assert_fails(words(rng, 8) % 100 + 1, None, "modulo-bias", {"word_bits": 8}, range="1:100")


@pytest.mark.parametrize(("m", "centre"), [(2**33 // 5, 0), (2 * 10**9, 0), (2 * 10**9, 0.5)])
def test_scaling_a_32_bit_uniform_to_near_2_to_the_31_is_named(rng, m, centre):
    draws = np.floor(m * (words(rng, 32) + centre) / 2**32)
    assert_fails(draws, f"randint(0, {m})", "modulo-bias", {"word_bits": 32, "scaled": True})


def test_residues_that_cancel_over_the_whole_range_show_in_its_parts(rng):
    draws = rng.integers(5 * 10**8, size=N) * 2
    draws += rng.random(N) < np.where(draws < 5 * 10**8, 0.45, 0.55)
    assert_fails(draws, "randint(0, 1e9)", "low-bits")


def test_integers_that_are_50_4_percent_odd_fail(rng):
    draws = rng.integers(5 * 10**8, size=10**6) * 2 + (rng.random(10**6) < 0.504)
    assert_fails(draws, "randint(0, 1e9)", "low-bits", {"modulus": 2}, only="residues")


def test_parity_is_tested_under_a_wide_law_that_is_not_uniform(rng):
    draws = rng.geometric(1e-12, N) // 2 * 2 + (rng.random(N) < 0.53)
    assert_fails(draws, "geom(1e-12)", "low-bits", {"modulus": 2})


@pytest.mark.parametrize(
    ("inverse", "law"),
    [(lambda u: u, None), (lambda u: 2 + 3 * u, "uniform(2, 3)"), (special.ndtri, "norm()")],
)
def test_28_bits_passed_off_as_doubles_fail_unless_declared(rng, inverse, law):
    draws = inverse(words(rng, 28, 500) / 2**28)
    assert_fails(draws, law, "grid", {"levels": 2**28})
    assert fit_run(draws, law, bits=28).verdict == "pass"


@pytest.mark.parametrize(("inverse", "law"), [(lambda u: u, None), (special.ndtri, "norm()")])
def test_few_outputs_on_no_grid_show_by_their_repeats(rng, inverse, law):
    table = inverse(rng.random(2**20))
    assert_fails(rng.choice(table, N), law, "copies")


def test_two_outputs_that_share_a_scale_are_dependent(rng):
    pairs = rng.normal(size=(N, 2)) / np.sqrt(rng.chisquare(5, (N, 1)) / 5)
    assert_fails(pairs.ravel(), "t(5)", "correlation", {"of": "magnitudes"})
    assert_fails(pairs, "t(5)", "correlation", {"of": "magnitudes", "lag": 0})


def test_plain_correlation_is_not_called_a_shared_scale(rng):
    noise = rng.normal(size=N)
    assert_fails(
        (noise[1:] + noise[:-1]) / np.sqrt(2), "norm()", "correlation", {"lag": 1, "value": 0.5}
    )


def test_rare_events_that_come_in_pairs_cluster(rng):
    starts = rng.random(5 * N) < 2.5e-4
    assert_fails(starts | np.roll(starts, 3), "bernoulli(5e-4)", "correlation", {"lag": 3})


def test_margins_that_are_independent_only_in_pairs_fail(rng):
    rows = rng.normal(size=(2000, 4))
    rows[:, 2] = abs(rows[:, 2]) * np.sign(rows[:, 0] * rows[:, 1])
    assert_fails(rows, "norm()", "rejection", {"family": "independence"})


def test_the_one_wrong_margin_is_named(rng):
    rows = rng.normal(size=(2000, 4)) * [1, 1, 1.2, 1]
    assert_fails(rows, "norm()", "scale", {"margin": 3, "above": True})
