"""The headline of a failure names the fault that is there, and no other."""

import numpy as np
import pytest
from scipy import stats

import genval
from benchmarks.causes import headline, score
from benchmarks.causes_planted import SETS, correlated, standard, subsets
from tests.support import finding, kinds

N = 2000
FEW = "shape,modulo-bias,cut-tails,value-counts,chi-square,pairs,serial-correlation,shared-scale"


@pytest.fixture
def rng():
    return np.random.default_rng(12)


def failed(draws, dist=None, **options):
    run = genval.validate(draws, dist, jobs=1, **{"only": FEW, **options})
    assert run.verdict == "fail"
    return run


@pytest.mark.parametrize(
    ("draw", "dist", "lead", "above", "fitted", "mistake"),
    [
        (lambda g: g.normal(10, 1, N), "norm", "shift", True, {"loc": 10}, None),
        (lambda g: g.normal(3, 1, N), "norm", "shift", True, {"loc": 3}, None),
        (lambda g: g.normal(0, 9, N), "norm(0, 3)", "scale", True, {"scale": 9}, "variance-for-sd"),
        (lambda g: g.poisson(745, N), "poisson(1000)", "shift", False, {"mu": 745}, None),
        (lambda g: g.exponential(1 / 3, N), "expon(0, 3)", "shift", False, {}, "rate-for-scale"),
        (lambda g: g.standard_cauchy(N) + 50, "cauchy", "shift", True, {"loc": 50}, None),
        (lambda g: g.integers(0, 7, N), "randint(0, 6)", None, None, {"high": 7}, "off-by-one"),
        (lambda g: g.geometric(0.2, N) - 1, "geom(0.2)", "shift", False, {"loc": -1}, "off-by-one"),
        (lambda g: g.normal(170, 10, N) * 2.54, "norm(170, 10)", "shift", True, {"loc": 432}, None),
        (lambda g: g.normal([0, 0, 4], 1, (N, 3)), "norm", "shift", True, {"loc": 4}, None),
    ],
)
def test_a_wrong_centre_or_spread_leads_with_the_fit(rng, draw, dist, lead, above, fitted, mistake):
    run = failed(draw(rng), dist)
    assert kinds(run)[0] == (lead or "parameters") and "shape" not in kinds(run)
    assert run.diagnoses[0].parameters.get("above") is above
    fit = finding(run, "parameters")
    assert {name: fit["fitted"][name] for name in fitted} == pytest.approx(fitted, rel=0.01)
    assert fit.get("mistake") == mistake


def test_a_claim_of_no_named_family_is_refitted_too(rng):
    fit = finding(failed(rng.normal(0, 9, N), stats.Normal(mu=0, sigma=3)), "parameters")
    assert fit["fitted"]["scale"] == pytest.approx(9)


def test_the_named_fit_passes_an_independent_test(rng):
    draws = rng.gamma(3, 1.7, N)
    fit = finding(failed(draws, "gamma(3)"), "parameters")
    assert stats.kstest(draws, getattr(stats, fit["family"])(**fit["fitted"]).cdf).pvalue > 0.01


def test_no_fit_is_named_when_the_shape_is_wrong_too(rng):
    assert kinds(failed(5 + standard(stats.expon(), rng, N), "norm")) == ["shift"]


def test_heavy_tails_with_the_right_variance_are_not_called_narrow(rng):
    run = failed(standard(stats.t(3), rng, 10 * N), "norm")
    assert kinds(run) == ["shape"] and finding(run, "shape")["moment"] == "kurtosis"


def test_one_impossible_value_is_not_explained_by_a_shift(rng):
    assert kinds(failed(np.append(rng.exponential(size=N), -1e-9), "expon")) == ["impossible"]


def test_a_cdf_that_raises_off_its_support_still_gets_a_verdict(rng):
    def cdf(x):
        return np.sqrt(x) if 0 <= x <= 1 else 1 / 0

    assert finding(failed(rng.random(N), cdf), "shift")["above"]


def test_tests_of_order_are_not_quoted_when_the_distribution_is_wrong(rng):
    run = failed(rng.normal(10, 1, N), "norm", only=f"{FEW},lattice")
    assert [each.kind for each in run.diagnoses] == ["shift", "parameters"]


def test_real_dependence_is_told_beside_a_wrong_distribution(rng):
    run = failed(3 + correlated(rng, N, 0.5), "norm")
    assert kinds(run)[0] == "shift" and finding(run, "correlation")["lag"] == 1


def test_the_uneven_counts_of_correlated_values_are_not_blamed_on_their_distribution(rng):
    assert kinds(failed(correlated(rng, N, 0.99), "norm")) == ["correlation"]


def reservoirs(rng, size, k):
    rows = np.tile(np.arange(k), (N, 1))
    for item in range(k, size):
        places = rng.integers(item + 1, size=N)
        rows[places < k, places[places < k]] = item
    return rows


@pytest.mark.parametrize("size", [20, 30, 49])
def test_lottery_rows_and_reservoirs_are_not_told_of_modulo_bias(rng, size):
    lottery, kept = np.sort(subsets(rng, 6 * N, size, 6)), reservoirs(rng, size, 6)
    for draws, kind in (
        (lottery.ravel(), "sorted"),
        (kept.ravel(), "no-replacement"),
        (lottery[:, 0], "shift"),
        (kept[:, 0], None),
    ):
        run = failed(draws, f"randint(0, {size})")
        assert kind in (None, *kinds(run))
        assert "modulo-bias" not in [each.kind for each in run.diagnoses]


@pytest.mark.parametrize("alpha", [0.05, 0.2])
def test_a_fit_that_is_too_good_is_called_so_at_any_alpha(rng, alpha):
    draws = rng.permutation(np.repeat(np.arange(6), [104, 96, 103, 97, 102, 98]))
    run = failed(draws, range="0:5", only="chi-square", alpha=alpha)
    assert 0.001 < run.results[-1].p_value < 0.05
    assert kinds(run) == ["too-even"]


def test_a_rows_note_follows_its_status(rng):
    draws = np.append(rng.normal(size=N), 4.5)
    notes = {
        alpha: genval.validate(draws, "norm", only="wild-value", alpha=alpha).results[-1].note
        for alpha in (0.05, 0.001)
    }
    assert "is a wild one" in notes[0.05] and "no further out" in notes[0.001]


def test_the_benchmark_scores_a_false_cause_as_wrong():
    shift = SETS["first"][0]
    assert score(shift, headline(shift, 2, 0)) == "right"
    assert score(shift, [genval.Finding("shape", {"moment": "skewness", "above": True})]) == "wrong"
