import numpy as np
import pytest
from scipy import special, stats

from genval.distributions import as_distribution
from genval.mapping.cdf.accuracy import Trust
from genval.mapping.cdf.cache import CachedCdf
from genval.mapping.cdf.transform import cdf_mapping
from tests.batteries.fit.fitting import mapped

N = 20_000


@pytest.fixture
def rng():
    return np.random.default_rng(3)


def uniforms_of(draws, law, **options):
    return mapped(draws, law, **options)[0].uniforms()


def test_continuous_draws_map_to_their_cdf(rng):
    draws = rng.gamma(2, size=1000)
    assert uniforms_of(draws, "gamma(2)") == pytest.approx(stats.gamma.cdf(draws, 2), abs=2.0**-32)


def test_both_tails_keep_their_relative_accuracy(rng):
    draws = np.append(rng.normal(size=1000), [-6.5, 6.5])
    low, high = uniforms_of(draws, "norm()")[-2:]
    assert [low, 1 - high] == pytest.approx([stats.norm.sf(6.5)] * 2, rel=1 / 16, abs=0)


def test_an_atom_is_spread_evenly_over_its_jump(rng):
    draws = rng.poisson(2, N)
    low, high = stats.poisson.cdf([0, 1], 2)
    ones = uniforms_of(draws, "poisson(2)")[draws == 1]
    assert low - 1e-9 < ones.min() and ones.max() < high + 1e-9
    assert stats.kstest(ones, stats.uniform(low, high - low).cdf).pvalue > 0.001


def test_a_rounded_value_is_spread_over_all_that_rounds_to_it(rng):
    draws = rng.normal(size=N).round(1)
    zeros = uniforms_of(draws, "norm()")[draws == 0]
    assert [zeros.min(), zeros.max()] == pytest.approx(stats.norm.cdf([-0.05, 0.05]), abs=1e-3)


def test_a_printed_atom_is_taken_for_the_atom(rng):
    _, setup = mapped(rng.choice([0.3333, 0.6667], 500), "discrete([1/3, 2/3])")
    assert setup.claim.validity().impossible == 0


def test_words_do_not_depend_on_how_the_stream_is_cut(rng):
    draws = rng.poisson(2, 1000)
    mapping = cdf_mapping(draws, "poisson(2)")
    parts = [mapping.map(draws[:300], 0).words, mapping.map(draws[300:], 300).words]
    assert np.array_equal(np.concatenate(parts), mapping.map(draws, 0).words)


def test_samples_of_rare_events_that_begin_alike_get_different_noise():
    first, second = np.zeros((2, N))
    first[-1] = second[-2] = 1
    both = [uniforms_of(draws, "bernoulli(1e-4)") for draws in (first, second)]
    assert abs(stats.pearsonr(*both).statistic) < 0.03


@pytest.mark.parametrize("bits", [4, 7, 12])
def test_the_kept_cells_tile_the_interval(bits):
    words = np.arange(2**16, dtype=np.uint64) << np.uint64(48) | np.uint64(2**47)
    masks = Trust(bits, 2.0**-15, 0).noisy_bits(words * 2.0**-64)
    _, first, members = np.unique(words & ~masks, return_index=True, return_counts=True)
    assert np.array_equal(members, (masks[first] >> np.uint64(48)) + np.uint64(1))
    assert members[0] == members[-1] == 2 < members.max() <= 2 ** (16 - bits)


def test_a_coarse_source_leaves_the_tails_their_share(rng):
    draws = special.ndtri((rng.integers(2**15, size=10 * N) + 0.5) / 2**15)
    hits = np.count_nonzero(uniforms_of(draws, "norm()", source_levels=2**15) < 2.0**-11)
    assert stats.binomtest(hits, len(draws), 2.0**-11).pvalue > 0.001


def test_the_lumps_of_float32_arithmetic_are_not_a_fault(rng):
    block, _ = mapped(rng.standard_gamma(1e4, 10 * N, dtype=np.float32), "gamma(1e4)")
    counts = np.bincount((block.words >> np.uint64(48)).astype(int), minlength=2**16)
    assert stats.chisquare(counts).pvalue > 0.001


def test_a_slow_cdf_is_called_at_few_points_and_interpolated_closely(rng):
    calls = []

    def cdf(x):
        calls.append(np.size(x))
        return special.ndtr(x)

    draws = rng.normal(size=5 * N)
    assert np.abs(uniforms_of(draws, cdf) - special.ndtr(draws)).max() < 1e-6
    assert sum(calls) < 2000


def test_interpolation_leaves_a_jump_sharp(rng):
    law = as_distribution(lambda x: 0.9 * special.ndtr(x) + 0.1 * (x >= 0.3))
    cached = CachedCdf(law, np.sort(rng.normal(size=N)))
    points = np.linspace(0.29, 0.31, 101)
    assert cached.cdf(points) == pytest.approx(law.cdf(points), abs=1e-6)


def test_whole_numbers_under_a_continuous_law_draw_a_warning(rng):
    mapping = cdf_mapping(rng.normal(100, 15, 1000).round(), "norm(100, 15)")
    assert "claim a discrete distribution" in mapping.warnings[0]
