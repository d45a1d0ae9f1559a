"""The headline of a failure names the fault that is there, and no other."""

import numpy as np
import pytest
from scipy import stats

import genval
from benchmarks.causes import headline, score
from benchmarks.causes_planted import SETS, correlated, standard, subsets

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
    ("draw", "dist", "words"),
    [
        (lambda g: g.normal(10, 1, N), "norm", ["too high", "norm(10, 1)", "shifted by 10"]),
        (lambda g: g.normal(3, 1, N), "norm", ["too high", "shifted by 3"]),
        (
            lambda g: g.normal(0, 9, N),
            "norm(0, 3)",
            ["too widely", "norm(0, 9)", "variance is used"],
        ),
        (lambda g: g.poisson(745, N), "poisson(1000)", ["too low", "not 1,000", "poisson(74"]),
        (
            lambda g: g.exponential(1 / 3, N),
            "expon(0, 3)",
            ["too low", "rate is taken for a scale"],
        ),
        (lambda g: g.standard_cauchy(N) + 50, "cauchy", ["their median is", "shifted by 50"]),
        (lambda g: g.integers(0, 7, N), "randint(0, 6)", ["upper end point is off by one"]),
        (lambda g: g.geometric(0.2, N) - 1, "geom(0.2)", ["off by one", "outside the support"]),
        (lambda g: g.normal(170, 10, N) * 2.54, "norm(170, 10)", ["multiplied by 2.54"]),
        (lambda g: g.normal(0, 9, N), stats.Normal(mu=0, sigma=3), ["scaled by 3"]),
        (lambda g: g.normal([0, 0, 4], 1, (N, 3)), "norm", ["Margin 3", "shifted by 4"]),
    ],
)
def test_a_wrong_centre_or_spread_leads_with_the_fit(rng, draw, dist, words):
    run = failed(draw(rng), dist)
    assert [word for word in words if word not in run.summary] == []
    said = " ".join([run.summary, *(row.note for row in run.results)])
    assert "kurtosis" not in said and "skew" not in said


def test_the_named_fit_passes_an_independent_test(rng):
    draws = rng.gamma(3, 1.7, N)
    fit = failed(draws, "gamma(3)").summary.split("They fit ")[1].split(", which")[0]
    assert stats.kstest(draws, genval.distributions.as_distribution(fit).cdf).pvalue > 0.01


def test_no_fit_is_named_when_the_shape_is_wrong_too(rng):
    summary = failed(5 + standard(stats.expon(), rng, N), "norm").summary
    assert "too high" in summary and "They fit" not in summary


def test_heavy_tails_with_the_right_variance_are_not_called_narrow(rng):
    summary = failed(standard(stats.t(3), rng, 10 * N), "norm").summary
    assert "tails heavier" in summary and "spread" not in summary


def test_one_impossible_value_is_not_explained_by_a_shift(rng):
    summary = failed(np.append(rng.exponential(size=N), -1e-9), "expon").summary
    assert summary.startswith("Some values are impossible") and "fit" not in summary


def test_a_cdf_that_raises_off_its_support_still_gets_a_verdict(rng):
    def cdf(x):
        return np.sqrt(x) if 0 <= x <= 1 else 1 / 0

    assert "too high" in failed(rng.random(N), cdf).summary


def test_tests_of_order_are_not_quoted_when_the_distribution_is_wrong(rng):
    [finding] = failed(rng.normal(10, 1, N), "norm", only=f"{FEW},lattice").findings
    assert "assume the claimed distribution" in finding


def test_real_dependence_is_told_beside_a_wrong_distribution(rng):
    run = failed(3 + correlated(rng, N, 0.5), "norm")
    assert "too high" in run.summary and "at lag 1" in run.findings[0]


def test_the_uneven_counts_of_correlated_values_are_not_blamed_on_their_distribution(rng):
    run = failed(correlated(rng, N, 0.99), "norm")
    assert "claimed distribution" not in run.summary and "correlat" in run.summary


def reservoirs(rng, size, k):
    rows = np.tile(np.arange(k), (N, 1))
    for item in range(k, size):
        places = rng.integers(item + 1, size=N)
        rows[places < k, places[places < k]] = item
    return rows


@pytest.mark.parametrize("size", [20, 30, 49])
def test_lottery_rows_and_reservoirs_are_not_told_of_modulo_bias(rng, size):
    lottery, kept = np.sort(subsets(rng, 6 * N, size, 6)), reservoirs(rng, size, 6)
    for draws, words in (
        (lottery.ravel(), "group of 6 values is sorted"),
        (kept.ravel(), "without replacement"),
        (lottery[:, 0], "too low"),
        (kept[:, 0], ""),
    ):
        run = failed(draws, f"randint(0, {size})")
        assert words in run.summary
        assert not any("a word of" in row.note or "floor(m U)" in row.note for row in run.results)


@pytest.mark.parametrize("alpha", [0.05, 0.2])
def test_a_fit_that_is_too_good_is_called_so_at_any_alpha(rng, alpha):
    draws = rng.permutation(np.repeat(np.arange(6), [104, 96, 103, 97, 102, 98]))
    run = failed(draws, range="0:5", only="chi-square", alpha=alpha)
    assert 0.001 < run.results[-1].p_value < 0.05
    assert run.summary.startswith("The fit is too good") and "too close" in run.summary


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
    assert score(shift, "The values are more skewed to the high side than claimed.") == "wrong"
