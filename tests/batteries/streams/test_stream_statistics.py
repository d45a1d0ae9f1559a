"""Each test of streams against an oracle, and at its level."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats

from genval.batteries.base import Irrelevant
from genval.batteries.streams.bits import differing_bits, stream_bits
from genval.batteries.streams.dependence import (
    stream_cells,
    stream_correlation,
    stream_steps,
    stream_tails,
)
from genval.batteries.streams.fingerprints import Prints
from genval.batteries.streams.held import StreamSet
from genval.batteries.streams.overlap import stream_overlap
from genval.batteries.streams.unlike import stream_unlike


def held(*arrays):
    found = StreamSet.of(map(str, range(len(arrays))), arrays, "stream")
    found.alike = True
    return found


def test_correlation_agrees_with_spearman():
    x, y = np.random.default_rng(0).normal(size=(2, 20_000))
    oracle = stats.spearmanr(x, y + 0.04 * x).statistic * np.sqrt(len(x))
    assert stream_correlation(held(x, y + 0.04 * x))[0].statistic == pytest.approx(oracle, rel=0.02)


def test_cells_agree_with_pearson_s_chi_square():
    pair = held(*np.random.default_rng(0).normal(size=(2, 20_000)))
    table = np.histogram2d(*pair.centred, bins=16, range=[(-0.5, 0.5)] * 2)[0]
    oracle = stats.chi2_contingency(table).statistic
    assert stream_cells(pair).statistic == pytest.approx(oracle / (1 + 512 / 20_000), rel=0.01)


def test_tails_agree_with_fisher_s_exact_test():
    u, v = np.random.default_rng(0).random((2, 5000))
    x, y = u < 0.01, (v < 0.02) | (u < 0.002)
    oracle = stats.fisher_exact(stats.contingency.crosstab(x, y).count, "greater").pvalue
    assert stream_tails(held(x * 1, y * 1)).p_value == pytest.approx(4 * oracle, rel=1e-6)


def test_differing_bits_agree_with_numpy():
    words = np.random.default_rng(0).integers(2**64, size=(2, 5000), dtype=np.uint64)
    seen, expected, error = (x[0, 1] for x in differing_bits(words))
    assert seen == np.bitwise_count(words[0] ^ words[1]).mean()
    assert (expected, error) == pytest.approx((32, 4 / np.sqrt(5000)), rel=0.02)


def test_unlike_bounds_fisher_s_exact_test():
    rows = np.random.default_rng(0).random((8, 2000)) < np.array([0.36, *[0.3] * 7])[:, None]
    table = [np.bincount(rows[0]), np.bincount(rows[1:].ravel())]
    oracle = 16 * stats.fisher_exact(table).pvalue
    assert oracle < stream_unlike(held(*rows * 1)).p_value < 30 * oracle


def test_steps_of_an_exact_progression_have_a_mean_cosine_near_1():
    u, step = np.random.default_rng(0).random((2, 20_000))
    found = stream_steps(held(*((u + k * step) % 1 for k in range(3))))
    assert found.statistic == pytest.approx(np.sqrt(2 * 20_000), rel=0.01)


@settings(max_examples=25, deadline=None, derandomize=True)
@given(st.lists(st.integers(0, 3000), max_size=6), st.booleans())
def test_fingerprints_do_not_depend_on_the_blocks(cuts, turns):
    values = np.random.default_rng(0).random(3000)
    whole, parts = (Prints(16, turns, 0.0, 2, 10**6) for _ in range(2))
    whole.add(values)
    for block in np.split(values, sorted(cuts)):
        parts.add(block)
    assert np.array_equal(whole.hashes, parts.hashes) and np.array_equal(whole.places, parts.places)


@pytest.mark.parametrize(
    "test",
    [stream_overlap, stream_cells, stream_tails, stream_steps, stream_bits, stream_unlike]
    + [lambda streams, at=at: stream_correlation(streams)[at] for at in (0, 1)],
)
def test_each_keeps_its_level(test):
    rng, rejected = np.random.default_rng(1), 0
    for _ in range(200):
        try:
            rejected += test(held(*rng.random((5, 1000)))).p_value <= 0.05
        except Irrelevant:
            continue
    assert rejected <= stats.binom.isf(1e-3, 200, 0.05)
