"""Each row against SciPy, statsmodels, printed tables, or a count made the slow way."""

import math
from collections import Counter
from itertools import groupby, product

import numpy as np
import pytest
from scipy import stats
from statsmodels.sandbox.stats.runs import runstest_1samp
from statsmodels.stats.diagnostic import acorr_ljungbox
from statsmodels.tsa.stattools import acf

import genval
from genval.batteries.textbook.counts import different_probs


def rows_of(values, dist=None, **options):
    run = genval.validate(values, dist, alpha=0.05, battery="textbook", jobs=1, **options)
    return {row.test: row for row in run.results if row.status != "skip"}


def agrees(row, statistic, p_value, critical=None):
    assert (row.statistic, row.p_value) == pytest.approx((statistic, p_value), rel=1e-9, abs=1e-12)
    assert row.rejects_alone == (p_value <= 0.05)
    assert critical is None or row.critical_value == pytest.approx(critical)


def test_the_textbooks_example_comes_out():
    row = rows_of([0.44, 0.81, 0.14, 0.05, 0.93])["kolmogorov-smirnov"]
    assert (row.statistic, row.critical_value) == pytest.approx((0.26, 0.563), abs=5e-4)
    assert "D+ = 0.26 and D- = 0.21" in row.note and not row.rejects_alone


@pytest.mark.parametrize("n", [5, 30, 100, 10_000])
@pytest.mark.parametrize(("name", "decimals"), [("uniform", 17), ("norm", 17), ("norm", 2)])
def test_rows_equal_scipys_and_statsmodels(n, name, decimals):
    law = getattr(stats, name)()
    x = law.rvs(n, random_state=n).round(decimals)
    rows = rows_of(x, name)
    agrees(rows["kolmogorov-smirnov"], *stats.kstest(x, law.cdf), stats.kstwo.isf(0.05, n))
    known = {"loc": 0, "scale": 1}
    fit = stats.goodness_of_fit(law.dist, x, known_params=known, n_mc_samples=1, rng=1)
    assert rows["anderson-darling"].statistic == pytest.approx(fit.statistic)
    if n == 5:
        assert not {"chi-square", "ljung-box", "runs-median"} & rows.keys()
        return
    bins, lags = min(10, n // 5), min(10, n // 5)
    seen = np.histogram(law.cdf(x), bins, (0, 1))[0]
    agrees(rows["chi-square"], *stats.chisquare(seen), stats.chi2.isf(0.05, bins - 1))
    for lag, r in enumerate(acf(x, nlags=lags, fft=False)[1:], 1):
        p_value = 2 * stats.norm.sf(abs(r) * math.sqrt(n))
        agrees(rows[f"serial-correlation lag {lag}"], r, p_value, 1.959964 / math.sqrt(n))
    agrees(rows["ljung-box"], *acorr_ljungbox(x, lags=[lags]).iloc[0], stats.chi2.isf(0.05, lags))
    agrees(rows["runs-median"], *runstest_1samp(x, cutoff="median"), 1.959964)
    assert (rows["chi-square"].df, rows["ljung-box"].df) == (bins - 1, lags)


def test_anderson_darling_has_the_printed_critical_value():
    row = rows_of(np.random.default_rng(1).random(50))["anderson-darling"]
    assert row.critical_value == pytest.approx(2.492, abs=5e-4)


def test_a_large_samples_critical_distance_is_the_exact_one():
    row = rows_of(np.random.default_rng(1).random(20_001), only="kolmogorov-smirnov")
    critical = row["kolmogorov-smirnov"].critical_value
    assert stats.kstwo.sf(critical, 20_001) == pytest.approx(0.05, rel=1e-4)


def test_the_tests_that_no_library_has_match_a_slow_count():
    x = np.random.default_rng(2).random(1000)
    rows, digits = rows_of(x), [int(10 * value) for value in x]

    runs = len(list(groupby(np.diff(x) > 0)))
    z = (runs - 1999 / 3) / math.sqrt(15971 / 90)
    agrees(rows["runs-up-down"], z, 2 * stats.norm.sf(abs(z)))

    pairs = Counter(zip(digits[::2], digits[1::2], strict=True))
    agrees(rows["pairs"], *stats.chisquare([pairs[p] for p in product(range(10), repeat=2)]))

    gaps = [*map(len, "".join("x" if digit < 5 else "." for digit in digits).split("x")[:-1])]
    seen = [*map(gaps.count, range(6)), sum(gap >= 6 for gap in gaps)]
    agrees(rows["gap"], *stats.chisquare(seen, len(gaps) * 0.5 ** np.array([1, 2, 3, 4, 5, 6, 6])))

    hands = Counter(max(3, len(set(digits[i : i + 5]))) for i in range(0, 1000, 5))
    expected = 200 * np.array([0.1936, 0.504, 0.3024])
    agrees(rows["poker"], *stats.chisquare([hands[3], hands[4], hands[5]], expected))


def test_poker_chances_hold_for_unequal_cells():
    chances, expected = np.array([0.5, 0.3, 0.2]), np.zeros(5)
    for hand in product(range(3), repeat=4):
        expected[len(set(hand))] += chances[list(hand)].prod()
    assert different_probs(chances, 4) == pytest.approx(expected)


def test_a_value_on_an_edge_is_in_the_bin_that_it_begins():
    assert rows_of(np.tile(np.arange(10) / 10, 5))["chi-square"].statistic == pytest.approx(0)


def test_a_discrete_distribution_gets_a_bin_for_each_value_and_one_for_its_tail():
    x = np.random.default_rng(3).poisson(3, 200)
    chances = [*stats.poisson.pmf(range(7), 3), stats.poisson.sf(6, 3)]
    rows = rows_of(x, "poisson(3)")
    agrees(rows["chi-square"], *stats.chisquare(np.bincount(x.clip(0, 7)), np.dot(200, chances)))
    assert not {"kolmogorov-smirnov", "anderson-darling", "runs-up-down"} & rows.keys()


def test_a_small_generators_bins_expect_their_share_of_its_values():
    row = rows_of("lcg(a=137, c=187, m=256)", n=256)["chi-square"]
    assert (row.statistic, row.df) == (pytest.approx(0), 9)
