import numpy as np
import pytest
from scipy import stats

import genval
from tests.support import assert_valid

X = np.random.default_rng(5).normal(0.05, 2, 3000)


@pytest.mark.parametrize("alternative", ["two-sided", "less", "greater"])
def test_kolmogorov_smirnov_has_scipy_s_numbers(alternative):
    ours = genval.stats.kolmogorov_smirnov(X, "norm(0, 2)", alternative=alternative)
    theirs = stats.kstest(X, stats.norm(0, 2).cdf, alternative=alternative)
    assert tuple(ours) == pytest.approx((theirs.statistic, theirs.pvalue))


def test_chi_square_has_scipy_s_numbers():
    uniforms = stats.norm(0, 2).cdf(X)
    theirs = stats.chisquare(np.histogram(uniforms, 20, (0, 1))[0])
    ours = genval.stats.chi_square(uniforms, cells=20)
    assert (ours.statistic, ours.pvalue, ours.df) == pytest.approx((*theirs, 19))
    too_even = genval.stats.chi_square(uniforms, cells=20, alternative="less")
    assert too_even.pvalue == pytest.approx(1 - theirs.pvalue)


def test_every_test_runs_on_an_array_or_says_why_not():
    uniforms = np.random.default_rng(1).random(5000)
    results = [getattr(genval.stats, name)(uniforms) for name in dir(genval.stats)]
    assert all(row.skip_reason if row.status == "skip" else row.pvalue > 1e-4 for row in results)
    assert sum(row.status != "skip" for row in results) > 50


def test_several_rows_give_one_valid_p_value_and_any_can_be_chosen():
    rng = np.random.default_rng(2)
    assert_valid([genval.stats.serial_correlation(rng.random(500)).pvalue for _ in range(200)])
    row = genval.stats.serial_correlation(X[3:] + X[:-3], f"norm(0.1, {8**0.5})")
    assert (row.variant, row.status) == ("lag 3", "fail")
    assert genval.stats.serial_correlation(X, "norm(0, 2)", variant="lag 2").variant == "lag 2"


def test_a_skip_says_how_much_is_needed():
    row = genval.stats.triples(np.random.default_rng(1).random(20))
    assert (row.status, row.skip_reason) == ("skip", "too-few-values") and row.needed > 20
    assert np.isnan(row.pvalue)


def test_errors_name_the_keyword_and_not_the_flag():
    with pytest.raises(genval.GenvalError, match=r"`range`|range=") as raised:
        genval.stats.mean([1, 2, 3] * 50, range=(3, 1))
    assert "--" not in str(raised.value) and "--range" in raised.value.message
    with pytest.raises(genval.GenvalError, match="alternative"):
        genval.stats.mean(X, "norm", alternative="both")
