"""The statistics and p-values of the tests of fit, against independent calculations."""

from collections import Counter

import numpy as np
import pytest
from scipy import special, stats

from genval.batteries.base import Irrelevant, Setup
from genval.batteries.fit import integers
from tests.batteries.fit.fitting import fit_run, mapped, outcome, outcomes_on, with_one
from tests.support import random_block

N = 20_000


@pytest.fixture
def rng():
    return np.random.default_rng(11)


def test_shape_scores_a_shift_as_the_z_test_does(rng):
    draws = rng.normal(0.03, 1, N)
    found = outcome("shape", draws, "norm()")
    assert found.statistic == pytest.approx(draws.mean() * np.sqrt(N), rel=0.01)
    assert found.p_value == pytest.approx(4 * 2 * stats.norm.sf(found.statistic), rel=0.05)


def test_wild_value_follows_the_law_of_the_maximum(rng):
    found = outcome("wild-value", with_one(rng.normal(size=N), 5.5), "norm()")
    assert found.statistic == 5.5
    assert found.p_value == pytest.approx(
        2 / 0.9 * stats.beta(1, N).cdf(stats.norm.sf(5.5)), rel=1e-4
    )


def test_a_draw_on_the_end_of_the_support_is_within_the_grain_of_float32(rng):
    draws = with_one(rng.standard_gamma(3, N, dtype=np.float32), 0)
    assert outcome("wild-value", draws, "gamma(3)").p_value == pytest.approx(
        2 / 0.9 * N / 2**22, 0.01
    )


def test_cut_tails_follows_the_law_of_the_range(rng):
    draws = rng.normal(size=N)
    draws = draws[abs(draws) < 3.3]
    outside = stats.norm.cdf(draws.min()) + stats.norm.sf(draws.max())
    expected = 3 * stats.beta(2, len(draws) - 1).sf(outside)
    assert outcome("cut-tails", draws, "norm()").p_value == pytest.approx(expected, rel=1e-4)


def test_tail_weight_is_the_exact_binomial_tail_times_its_looks(rng):
    draws = rng.random(4096)
    draws[:40] = 1 - rng.uniform(2.0**-10, 2.0**-8, 40)
    hits = np.count_nonzero(draws > 1 - 2.0**-8)
    found = outcome("tail-weight", special.ndtri(draws), "norm()")
    assert found.statistic == hits / 16
    assert found.p_value == pytest.approx(21 * 2 * stats.binom.sf(hits - 1, 4096, 2.0**-8))


@pytest.mark.parametrize("test", ["shape", "wild-value", "cut-tails", "tail-weight"])
def test_a_streaming_test_does_not_depend_on_the_cuts(rng, test):
    block, setup = mapped(rng.standard_t(8, 5000), "norm()")
    whole, cut = (outcomes_on(test, block, setup, cuts)[""] for cuts in ((), (1, 700, 4999)))
    assert (whole.statistic, whole.p_value, whole.sentence(True)) == (
        cut.statistic,
        cut.p_value,
        cut.sentence(True),
    )


def test_value_counts_agrees_with_pearson(rng):
    probs = np.array([0.2, 0.5, 0.25, 0.05])
    draws = rng.choice(4, N, p=[0.21, 0.49, 0.25, 0.05])
    oracle = stats.chisquare(np.bincount(draws), N * probs)
    found = outcome("value-counts", draws, dict(enumerate(probs)))
    assert found.statistic == pytest.approx(oracle.statistic)
    # It is two-sided, and errs on the safe side for the grain of the counts.
    assert 1 <= found.p_value / (2 * oracle.pvalue) <= 2


def test_value_counts_keeps_the_mass_of_the_tail(rng):
    draws = rng.zipf(1.5, N)
    draws[draws > 10**5] = 1
    found = outcome("value-counts", draws, "zipf(1.5)", "worst")
    assert found.p_value < 1e-3
    assert "too few" in found.sentence(True)


def test_the_share_of_odd_values_is_binomial_under_the_law(rng):
    draws = rng.geometric(0.1, N)
    odd, chance = int(np.sum(draws % 2)), 1 / (2 - 0.1)
    tails = stats.binom.cdf(odd, N, chance), stats.binom.sf(odd - 1, N, chance)
    found = outcome("residues", draws, "geom(0.1)", "odd")
    assert found.p_value == pytest.approx(2 * min(tails), rel=1e-3)


@pytest.mark.parametrize("test", ["residues", "modulo-bias", "shape", "distinct-values"])
def test_plain_words_are_left_to_the_other_families(test):
    block = random_block(1000, 2**31)
    with pytest.raises(Irrelevant):
        outcomes_on(test, block, Setup(block.resolution, len(block)))


@pytest.mark.parametrize(("words", "m"), [(256, 100), (8, 7), (1024, 6), (64, 1000), (32767, 777)])
@pytest.mark.parametrize("method", ["modulo", "scaled", "centred"])
def test_the_favoured_values_are_those_found_by_trying_every_word(words, m, method):
    k = np.arange(words)
    made = {"modulo": k % m, "scaled": m * k // words, "centred": m * (2 * k + 1) // (2 * words)}
    counts = np.bincount(made[method], minlength=m)
    places = integers._places(np.arange(m, dtype=np.uint64), m, words, method)
    assert np.array_equal(places < integers._limit(m, words, method), counts > counts.min())


def test_distinct_values_holds_repeats_to_a_poisson_bound(rng):
    draws = rng.normal(size=N)
    draws[:2] = draws[2:4]
    found = outcomes_on("distinct-values", *mapped(draws, "norm()", source_levels=2**53))[""]
    assert found.statistic == N - len(Counter(draws.tolist())) == 2
    assert found.p_value == pytest.approx(stats.poisson.sf(1, special.comb(N, 2) * 2.0**-44))


def test_value_grid_is_rayleighs_statistic(rng):
    uniforms = rng.uniform(0.02, 0.98, 1000)
    uniforms[:200] = np.rint(uniforms[:200] * (2**31 - 1)) / (2**31 - 1)
    angles = 2 * np.pi * (uniforms * (2**31 - 1) % 1)
    declared = mapped(special.ndtri(uniforms), "norm()", source_levels=2**53)
    found = outcomes_on("value-grid", *declared)[""]
    assert found.statistic == pytest.approx(1 - stats.circvar(angles), rel=1e-4)
    assert found.p_value == pytest.approx(38 * stats.chi2.sf(2000 * found.statistic**2, 2))


def test_shared_scale_agrees_with_the_correlation_of_magnitudes(rng):
    draws = (rng.normal(size=(N, 2)) / np.sqrt(rng.chisquare(10, (N, 1)) / 10)).ravel()
    sizes = stats.t(10).cdf(abs(draws))
    oracle = stats.pearsonr(sizes[1:], sizes[:-1]).statistic * np.sqrt(len(draws))
    found = outcome("shared-scale", draws, "t(10)")
    assert found.statistic == pytest.approx(oracle, rel=0.03)
    assert found.p_value == pytest.approx(16 * 2 * stats.norm.sf(found.statistic))


def test_tail_clusters_counts_neighbouring_extremes(rng):
    uniforms = rng.random(2000)
    uniforms[100:120] = 1 - rng.uniform(2.0**-8, 2.0**-5, 20)
    high = uniforms > 1 - 2.0**-5
    close, count = int(np.sum(high[1:] & high[:-1])), int(high.sum())
    found = outcome("tail-clusters", special.ndtri(uniforms), "norm()")
    assert found.statistic == close
    # Given their number, the count of neighbours is hypergeometric.
    assert stats.hypergeom.sf(close - 1, 2000, count, count - 1) < found.p_value < 1e-6


def test_margins_agree_with_spearman_and_a_contingency_table(rng):
    rows = rng.multivariate_normal([0, 0], [[1, 0.1], [0.1, 1]], 2000)
    results = {row.test: row for row in fit_run(rows, "norm()").results}
    rho = stats.spearmanr(rows).statistic
    assert results["margins correlation"].statistic == pytest.approx(rho * np.sqrt(2000), rel=0.05)
    table = np.histogram2d(*stats.norm.cdf(rows).T, bins=8, range=[[0, 1], [0, 1]])[0]
    oracle = stats.chi2_contingency(table)
    assert results["margins pairs"].statistic == pytest.approx(oracle.statistic)
    assert oracle.pvalue <= results["margins pairs"].p_value <= 1.5 * oracle.pvalue
