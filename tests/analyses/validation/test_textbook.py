import numpy as np
import pytest

import genval
from tests.support import refused

UNIFORMS = np.random.default_rng(1).random(1000)


def textbook(source, dist=None, **options):
    return genval.validate(source, dist, **{"battery": "textbook", "jobs": 1, **options})


def by_name(run):
    return {row.test: row for row in run.results}


def test_bins_and_lags_are_obeyed_and_repeated():
    run = textbook("pcg64", n=500, bins=13, lags="1,12")
    rows = by_name(run)
    assert (rows["chi-square"].df, rows["ljung-box"].df) == (12, 12)
    assert [name[-6:] for name in rows if name.startswith("serial")] == [" lag 1", "lag 12"]
    assert run.command.endswith("--battery textbook --bins 13 --lags 1,12")


def test_bins_and_lags_reach_the_other_batteries_too():
    rows = by_name(textbook(UNIFORMS, battery="classic", only="chi-square,serial", bins=10, lags=2))
    assert rows["chi-square"].df == 9 and sum(name.startswith("serial") for name in rows) == 2


def test_too_many_bins_skip_the_test_and_say_how_many_would_do():
    row = by_name(textbook(UNIFORMS[:30], bins=10))["chi-square"]
    assert row.status == "skip" and "--bins 6" in row.note


def test_the_report_shows_the_working():
    run = textbook(UNIFORMS[:100])
    counts = run.tables[0].rows
    assert [int(row[1]) for row in counts[:-1]] == [*np.histogram(UNIFORMS[:100], 10, (0, 1))[0]]
    assert counts[0][0::2] == ["[0, 0.1)", "10"]
    assert {"qq", "cdf", "correlogram", "bin-counts"} <= {plot.name for plot in run.plots}


def test_rounding_makes_rows_reject_alone_but_does_not_fail_the_run():
    run = textbook(UNIFORMS.round(1))
    row = by_name(run)["kolmogorov-smirnov"]
    assert run.verdict == "pass" and "rounding" in run.findings[0]
    assert row.rejects_alone and row.p_value < 0.001 < row.adjusted_p_value


def test_adjusted_p_values_do_not_depend_on_alpha():
    runs = [textbook(UNIFORMS[:500].round(1), alpha=alpha) for alpha in (1e-9, 0.5)]
    first, second = ([row.adjusted_p_value for row in run.results] for run in runs)
    assert first == second


def test_two_wild_neighbours_are_no_correlation():
    values = np.random.default_rng(2).standard_cauchy(1000)
    values[500:502] = 3000, 4000
    run = textbook(values, "cauchy")
    assert by_name(run)["serial-correlation lag 1"].p_value < 1e-20 and run.verdict == "pass"


@pytest.mark.parametrize(
    ("values", "tests"),
    [
        (UNIFORMS**1.5, "chi-square kolmogorov-smirnov anderson-darling"),
        (np.tile(UNIFORMS[:300], 3), "period"),
        (np.sort(UNIFORMS.reshape(-1, 10)).ravel(), "ljung-box runs-up-down runs-median pairs gap"),
        (np.sort(UNIFORMS.reshape(-1, 20)).ravel(), "poker serial-correlation"),
    ],
)
def test_each_test_fails_values_that_deserve_it(values, tests):
    failed = {row.test.split()[0] for row in textbook(values).results if row.status == "fail"}
    assert set(tests.split()) <= failed


def test_false_alarms_on_rounded_values_stay_within_alpha():
    samples = np.random.default_rng(3).exponential(size=(50, 200)).round(1)
    assert sum(textbook(x, "expon", alpha=0.2).verdict != "pass" for x in samples) <= 10


def test_a_sample_that_no_test_can_judge_is_inconclusive():
    assert "at least 5" in textbook(UNIFORMS[:4]).summary
    assert textbook([1, 3, 2, 6, 6, 4], range="1:6").verdict == "inconclusive"


def test_a_missing_value_fails_validity_alone():
    run = textbook(np.append(UNIFORMS[:50], np.nan))
    assert [row.test for row in run.results if row.status == "fail"] == ["valid-values"]
    assert by_name(run)["chi-square"].samples == 50


def test_a_battery_file_sets_parameters_and_adds_other_tests(tmp_path):
    (path := tmp_path / "mine.toml").write_text(
        'include = ["textbook"]\n[[test]]\ntest = "textbook-pairs"\nname = "pairs"\ncells = 4\n'
        '[[test]]\ntest = "mean"\n'
    )
    rows = by_name(textbook(UNIFORMS, battery=path, skip="gap"))
    assert rows["pairs"].df == 15 and rows["mean"].status == "pass" and "gap" not in rows


@pytest.mark.parametrize(
    ("values", "options", "cause"),
    [
        ([1, 3, 2, 6, 6, 4], {}, "--range LO:HI"),
        ([-1.5, 0.3, 2.2, -0.7, 1.1], {}, "--dist"),
        (UNIFORMS.reshape(-1, 2), {}, "--column"),
        ("pcg64", {"n": 2**30}, "at most"),
        ("pcg64", {"bins": 1}, "at least 2"),
        ("pcg64", {"lags": "1,x"}, "--lags"),
    ],
)
def test_what_cannot_be_judged_is_refused_with_its_remedy(values, options, cause):
    with refused(cause):
        textbook(values, **options)
