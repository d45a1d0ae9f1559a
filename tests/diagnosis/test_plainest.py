"""The plainest fault leads, with figures from the values, and the distribution is judged apart."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats

import genval
from benchmarks import object_cases
from benchmarks.composed import trial
from genval.mapping.cdf.transform import cdf_mapping
from tests.support import (
    assert_figures,
    assert_valid,
    finding,
    kinds,
    outcomes,
    random_block,
    refused,
)

R = np.random.default_rng


def metropolis(power, count=20_000):
    rng, x, chain = R(1), 0.0, []
    for step, u in zip(rng.normal(0, 2.4, count), rng.random(count), strict=True):
        x += step * (u < np.exp(power * (x * x - (x + step) ** 2) / 2))
        chain.append(x)
    return np.array(chain)


@pytest.mark.parametrize(
    ("values", "dist"),
    [
        (R(1).normal(170, 10, 10_000).round(1), "norm(170, 10)"),
        (R(1).normal(22, 1, 10_000).round(1), "norm(22, 1)"),
        (R(1).normal(0.5, 0.2, 5000).round(), "norm(0.5, 0.2)"),
        (np.rint(R(1).normal(120, 15, 5000) / 5) * 5, "norm(120, 15)"),
        (R(1).normal(293.15, 2, 2000).round(1) - 273.15, "norm(20, 2)"),
        (R(1).normal(67, 4, 5000).round() * 2.54, "norm(170.18, 10.16)"),
        (np.diff(np.cumsum(R(1).exponential(2, 2000).round(2))), "expon(0, 2)"),
        (np.floor(R(1).gamma(9, 4, 20_000)), "gamma(9, scale=4)"),
        (np.trunc(R(1).normal(size=20_000) * 10) / 10, "norm"),
    ],
)
def test_a_guess_at_the_rounding_causes_no_failure(values, dist):
    run = genval.validate(values, dist, battery="quick")
    assert run.verdict == "pass" and "float16" not in run.source["read_as"]


@settings(max_examples=150)
@given(st.floats(-2, 4), st.floats(-2, 0), st.integers(0, 3), st.integers(0, 2**32))
def test_decimals_are_read_as_decimals_at_any_scale(size, spread, extra, seed):
    mean, sd = 10**size, 10 ** (size + spread)
    decimals = extra - int(np.floor(np.log10(sd)))
    values = R(seed).normal(mean, sd, 3000).round(decimals)
    precision = cdf_mapping(values, stats.norm(mean, sd)).cells.precision
    assert (precision.stored, precision.cut) == ("double", "")
    assert precision.spacing(np.array([mean + sd])) == pytest.approx(10.0**-decimals)


def test_values_that_were_rounded_to_one_get_no_verdict_unless_they_are_exact():
    with refused("save more digits"):
        genval.validate(R(1).dirichlet([5e4, 5e4], 500).round(1), "dirichlet([5e4, 5e4])")
    with refused("--precision double"):
        genval.validate(np.full(500, 5.0), "norm(5, 0.01)")
    assert genval.validate(np.full(500, 5.0), "norm(5, 0.01)", precision="double").verdict == "fail"


@pytest.mark.parametrize(
    "values",
    [
        np.arange(1, 20_001) * 2**0.5 % 1,
        ((16 * R(1).integers(512, size=140) + np.resize([6, 9], 140)) / 8192).round(4),
    ],
)
def test_no_grid_is_named_that_the_values_are_not_on(values):
    run = genval.validate(values, battery="quick")
    assert run.verdict == "fail" and "grid" not in [each.kind for each in run.diagnoses]


def test_a_rule_among_a_few_words_gives_no_size_of_state():
    words = [4357]
    for _ in range(623):
        words.append(69069 * words[-1] % 2**32)
    twister = np.random.MT19937()
    twister.state = {"bit_generator": "MT19937", "state": {"key": np.array(words), "pos": 624}}
    run = genval.validate(twister.random_raw(1024), bits=32, only="matrix-rank")
    assert [row.state_bits for row in run.results if row.state_bits] == []


def test_a_fit_is_seldom_named_where_shapiro_and_wilk_reject_it():
    samples = [R(seed).gamma(8, size=200) for seed in range(10)]
    for x in (x for x in samples if stats.shapiro(x).pvalue < 0.05):
        run = genval.validate(x, "norm", only="uniformity")
        assert "parameters" not in [each.kind for each in run.diagnoses]


def test_the_correlation_of_two_coins_is_that_of_the_coins():
    rng = R(1)
    first = rng.random(5000) < 0.5
    rows = np.column_stack([first, first ^ (rng.random(5000) < 0.12)]).astype(int)
    found = finding(genval.validate(rows, "bernoulli(0.5)", battery="quick"), "correlation")
    assert found["value"] == pytest.approx(stats.spearmanr(rows).statistic)


def test_a_row_claims_no_more_than_it_saw():
    run = genval.validate(R(1).random(3000), only="long-lags")
    assert 2 * min(run["long-lags"].lower_p_value, run["long-lags"].upper_p_value) >= min(
        run["long-lags"].pvalue, 1
    )
    run = genval.validate(-1 - R(1).random(3000), "expon", only="uniformity")
    assert {row.status for row in run.results if row.family == "uniformity"} <= {"skip", "fail"}


def test_a_pass_does_not_dwell_on_a_value_that_nobody_listed():
    run = genval.validate(
        "compound_poisson(3, [100, 1000, 10000], [0.4, 0.35, 0.25])", n=5000, only="uniformity"
    )
    assert run.verdict == "pass" and "too short" not in run.summary


Z = R(1).normal(size=10_001)
TASKS = np.array([R(i + j).random() for i in range(30) for j in range(30)])
SEEDED = np.array([R(seed).normal() for seed in R(1).integers(1024, size=1000)])
REPLAYED = np.tile(R(1).poisson(4, 3000), 2)[:3900]


@pytest.mark.parametrize(
    ("values", "dist", "kind", "figures", "distribution"),
    [
        (
            np.c_[Z[:-1], Z[1:]],
            "norm",
            "copies",
            {"original": 2, "margin": 1, "rows_back": 1},
            "pass",
        ),
        (TASKS, None, "copies", {"distinct": 59, "block": 30, "lag": 29}, "inconclusive"),
        (SEEDED, "norm", "copies", {"count": 372, "seeds": 1000.0}, "pass"),
        (np.append(REPLAYED, R(2).poisson(4, 2000)), "poisson(4)", "copies", {"lag": 3000}, "pass"),
        (
            Z + 0.3 * (np.arange(10_001) > 5000),
            "norm",
            "step",
            {"position": 5000.0, "after": 0.29},
            "fail",
        ),
        (
            Z * np.where(np.arange(10_001) > 7000, 1.3, 1),
            "norm",
            "step",
            {"statistic": "sd"},
            "fail",
        ),
        (metropolis(1), "norm", "copies", {"lag": 1}, "pass"),
        (metropolis(0.5), "norm", "copies", {"lag": 1}, "fail"),
        (np.cumsum(R(1).exponential(size=2000)), "expon", "sorted", {"mean_gap": 1.0}, "fail"),
        (stats.qmc.Sobol(1, seed=1).random(4096).ravel(), None, "too-even", {}, "pass"),
    ],
)
def test_the_plainest_fault_leads(values, dist, kind, figures, distribution):
    run = genval.validate(values, dist)
    assert (run.verdict, kinds(run)[0], run.distribution_verdict) == ("fail", kind, distribution)
    assert_figures(finding(run, kind), figures)


def test_a_chain_s_effective_size_is_near_that_from_batch_means():
    chain = metropolis(1, 100_000)
    size = finding(genval.validate(chain, "norm", battery="quick"), "correlation")["effective_size"]
    assert size == pytest.approx(
        chain.var() / chain.reshape(500, -1).mean(axis=1).var() * 500, rel=0.2
    )


@pytest.mark.parametrize("times", [2, 40])
def test_values_piled_at_a_far_end_of_the_support_are_named(times):
    values = R(1).normal(0, 0.02, 20_000).clip(-0.07, 0.07)
    values[777 :: 19_000 // times][:times] = -2
    run = genval.validate(values, "truncnorm(-100, 100, 0, 0.02)", only="uniformity")
    assert run["wild-value"].status == "fail" and "scale" not in kinds(run)


def test_an_lcg_is_named_after_its_lowest_bit():
    run = genval.validate("lcg(a=1664525, c=1013904223, m=2^32)", n=10_000)
    assert kinds(run) == ["low-bits", "lcg"] and finding(run, "low-bits")["period"] == 2


def test_a_biased_shuffle_is_not_said_to_repeat():
    run = genval.validate(
        object_cases.comparator, "permutation(10)", n=20_000, skip="bits,structure"
    )
    assert run.diagnoses[0].tests == ["item-positions"]


def test_points_in_a_disc_are_counted_near_its_centre():
    radius, turn = R(1).random((2, 5000))
    points = radius * np.array([np.cos(2 * np.pi * turn), np.sin(2 * np.pi * turn)])
    found = finding(genval.validate(points.T, "region(disc)"), "region-share")
    assert_figures(
        found, {"limit": 0.5, "observed": np.mean(radius <= 0.5).item(), "expected": 0.25}
    )


def test_the_command_repeats_a_function_of_the_global_generators(cli, tmp_path):
    (tmp_path / "own.py").write_text(
        "import os, random\ndraw = lambda: random.random()\nfresh = lambda: os.urandom(1)[0]"
    )
    flags = ("-n", 500, "--only", "mean", "--json", "--strict")
    first, second = (cli("test", f"{tmp_path}/own.py:draw", *flags).json for _ in range(2))
    assert first["source"] == second["source"] and first["source"]["seed"] == "1"
    assert "--seed 1" in first["command"] and first["command"].endswith("--strict")
    fresh = cli("test", f"{tmp_path}/own.py:fresh", "--bits", 8, *flags).json
    assert len(fresh["caveats"]) == len(first["caveats"]) + 1


def test_the_drift_test_agrees_with_a_t_test_and_keeps_its_level():
    block = random_block(64_000, seed=1)
    u = block.uniforms()
    block.words[32_000:] = (u[32_000:] ** 0.95 * 2.0**64).astype(np.uint64)
    oracle = stats.ttest_ind(*block.uniforms().reshape(2, -1)[::-1]).statistic
    assert outcomes("drift", block)[0].statistic == pytest.approx(oracle, rel=0.02)
    assert_valid(
        [outcomes("drift", random_block(256, seed=seed))[0].p_value for seed in range(3000)]
    )


def test_composed_cases_have_no_false_finding():
    assert "false finding" not in {trial(seed)[1] for seed in range(25)}


@pytest.mark.parametrize(
    ("draw", "dist"),
    [
        (lambda g: np.radians(np.degrees(g.vonmises(1, 2, 20_000)).round()), "vonmises(2, loc=1)"),
        (lambda g: np.floor(g.exponential(3, 20_000) * 60) / 60, "expon(0, 3)"),
    ],
)
def test_rounding_in_other_units_is_no_fault(draw, dist):
    assert genval.validate(draw(np.random.default_rng(0)), dist).verdict == "pass"


@pytest.mark.parametrize("decimals", [2, 16])
def test_a_value_that_is_stuck_at_every_64th_place_is_named(decimals):
    values = np.random.default_rng(6).normal(10, 2, 20_000).round(decimals)
    values[5::64] = 10
    lead = genval.validate(values, "norm(10, 2)").diagnoses[0]
    assert [lead.parameters[key] for key in ("lag", "position", "value")] == [64, 6, 10]


def test_a_value_that_is_expected_is_never_wild():
    values = np.random.default_rng(1).binomial(1000, 0.001, 40_000)
    assert genval.validate(values, "binom(1000, 0.001238)")["wild-value"].status == "pass"


def test_cards_whose_names_begin_with_digits_are_split_at_the_commas(tmp_path):
    rng, cards = np.random.default_rng(8), ["AS", "10H", "2C", "KD", "QS", "7H", "JC", "9D"]
    (path := tmp_path / "cards.csv").write_text(
        "".join(",".join(rng.permutation(cards)) + "\n" for _ in range(1000))
    )
    assert genval.validate(path, "permutation(8)").verdict == "pass"


def test_copies_of_coarse_values_do_not_spoil_their_distribution():
    rows = np.random.default_rng(7).normal(size=20_000).astype(np.float16).reshape(-1, 8)
    rows[1::2, :4] = rows[::2, 4:]
    run = genval.validate(rows.ravel(), "norm")
    assert (run.diagnoses[0].kind, run.distribution_verdict) == ("copies", "pass")


def test_rounded_values_piled_on_both_ends_are_counted():
    values = np.clip(np.random.default_rng(0).normal(50, 10, 5000), 30, 70).round(1)
    seen = genval.validate(values, "truncnorm(-2, 2, loc=50, scale=10)").diagnoses[0].parameters
    assert (seen["observed"], seen["other_observed"]) == (sum(values == 30), sum(values == 70))


def test_values_sorted_as_text_are_called_sorted():
    values = np.array(sorted(np.random.default_rng(0).lognormal(7, 0.5, 3000).round(2), key=str))
    lead = genval.validate(values, "lognorm(0.5, scale=1096.6)").diagnoses[0]
    assert (lead.kind, lead.parameters["breaks"]) == ("sorted", sum(np.diff(values) < 0))
