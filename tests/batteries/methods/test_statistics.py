"""The tests of trial counts and of Box-Muller's pairs."""

from contextlib import suppress

import numpy as np
import pytest
from scipy import special, stats

import genval
from genval.batteries.base import Skip
from genval.batteries.methods import trial_counts
from genval.batteries.methods.box_muller import box_muller_pairs
from genval.core.source import TrialCounts
from tests.support import assert_valid


def mean_trials(trials, accepted, chance):
    return trial_counts.mean_trials(TrialCounts(None, None, trials, accepted, chance))


def geometric_trials(counts, chance):
    return trial_counts.geometric_trials(TrialCounts(counts, None, 0, 0, chance))


def trials_against_values(counts, values):
    return trial_counts.trials_against_values(TrialCounts(counts, values, 0, 0, None))


def p_value(test, *arguments):
    with suppress(Skip):
        return test(*arguments).p_value
    return 1


@pytest.fixture
def rng():
    return np.random.default_rng(1)


@pytest.mark.parametrize("trials", [1400, 1500, 1650])
def test_the_total_of_trials_has_the_negative_binomial_p_value(trials):
    misses = stats.nbinom(1000, 2 / 3)
    expected = 2 * min(misses.cdf(trials - 1000), misses.sf(trials - 1001))
    assert mean_trials(trials, 1000, 2 / 3).p_value == pytest.approx(min(1, expected))


def test_the_geometric_statistic_is_pearson_s(rng):
    counts = rng.geometric(0.5, 200)
    seen = np.bincount(np.minimum(counts, 4))[1:]
    expected = stats.chisquare(seen, [100, 50, 25, 25]).statistic
    assert geometric_trials(counts, 0.5).statistic == pytest.approx(expected)


def test_the_table_of_trials_against_values_is_pearson_s(rng):
    counts, values = rng.geometric(0.5, 128), rng.random(128)
    table = stats.contingency.crosstab(counts > 1, values > np.median(values)).count
    expected = stats.chi2_contingency(table, correction=False).statistic
    assert trials_against_values(counts, values).statistic == pytest.approx(expected)


def test_the_table_of_pairs_is_pearson_s(rng):
    x = rng.normal(size=80)
    pairs = np.column_stack([x, x + rng.normal(size=80)])
    table = stats.contingency.crosstab(*(pairs > 0).T).count
    expected = stats.chi2_contingency(table, correction=False).statistic
    assert box_muller_pairs(pairs.ravel()).statistic == pytest.approx(expected)


@pytest.mark.parametrize("chance", [0.5, None])
def test_counts_with_the_right_mean_and_the_wrong_law_fail(rng, chance):
    assert geometric_trials(1 + rng.poisson(1, 5000), chance).p_value < 1e-20


def test_a_value_that_depends_on_its_trials_fails(rng):
    counts = rng.geometric(0.5, 5000)
    result = trials_against_values(counts, rng.normal(0.3 * counts))
    assert result.p_value < 1e-20 and "depends on" in result.sentence(True)


def test_normal_outputs_that_share_a_size_fail(rng):
    pairs = rng.normal(size=(20_000, 2)) / np.sqrt(rng.chisquare(8, (20_000, 1)) / 8)
    result = box_muller_pairs(special.ndtri(special.stdtr(8, pairs)).ravel())
    assert result.p_value < 1e-10 and "sizes" in result.sentence(True)


@pytest.mark.parametrize(("n", "chance"), [(200, 0.5), (2000, 0.02), (2000, 0.95)])
def test_sound_methods_fail_no_more_than_chance_allows(rng, n, chance):
    found = []
    for _ in range(100):
        counts = rng.geometric(chance, n)
        results = [
            p_value(mean_trials, int(counts.sum()), n, chance),
            p_value(geometric_trials, counts, chance),
            p_value(geometric_trials, counts, None),
            p_value(trials_against_values, counts, rng.poisson(1, n)),
            p_value(box_muller_pairs, rng.normal(size=n)),
        ]
        found.append(results)
    for p_values in zip(*found, strict=True):
        assert_valid(p_values)


def test_a_run_includes_the_method_s_promises():
    def tests(spec):
        return {row.test for row in genval.validate(spec, n=2000, battery="classic").results}

    assert "box-muller-pairs" in tests("normal()")
    assert tests("under_curve(beta(2, 2))") >= {
        "trials-mean",
        "trials-geometric",
        "trials-vs-value",
    }


def test_a_small_multiplier_breaks_the_promises_of_accept_reject():
    run = genval.validate(
        "under_curve(beta(2, 2))", n=20_000, generator="lcg(a=5, c=1, m=2^32)", only="trials"
    )
    assert {"trials-geometric", "trials-vs-value"} <= {
        row.test for row in run.results if row.status == "fail"
    }


@pytest.mark.parametrize(
    ("name", "arguments"),
    [
        ("trials", {"source": "under_curve(beta(2, 2))"}),
        ("box-muller-pairs", {"source": "normal()"}),
        ("end-points", {"transform": lambda u: u}),
        ("seed", {"source": "pcg64", "across_seeds": 10}),
        ("points", {"source": genval.samplers.region(lambda x, y: x < y, [(0, 1), (0, 1)])}),
    ],
)
def test_only_and_skip_reach_the_tests_of_every_subject(name, arguments):
    def rows(**choice):
        run = genval.validate(n=500, battery="classic", **arguments, **choice)
        return {row.test for row in run.results} - {"valid-values"}

    chosen = rows(only=name)
    assert chosen and all(test.startswith(name) for test in chosen)
    assert rows(skip=name) == rows() - chosen


def test_impossible_values_are_counted_whatever_is_skipped():
    values = np.append(np.random.default_rng(1).random(500), np.nan)
    assert genval.validate(values, skip="validity", battery="classic").verdict == "fail"
