import itertools

import numpy as np
import pytest

from genval.batteries import grid
from tests.support import block_of, random_block

WORDS = np.append(random_block(2000).words, np.array([0, 2**63, 2**64 - 1], dtype=np.uint64))


@pytest.mark.parametrize(
    ("levels", "most", "size"),
    [(2, 64, 2), (6, 64, 6), (1000, 64, 50), (2**64, 70, 64), (2**64, 50, 50), (2**31 - 1, 64, 64)],
)
def test_a_grid_follows_the_sources_steps_where_it_can(levels, most, size):
    assert grid.grid_size(levels, most) == size


@pytest.mark.parametrize("size", [2, 3, 1000, 2**20, 2**31 - 1])
def test_symbols_agree_with_exact_arithmetic(size):
    assert grid.symbols(WORDS, size).tolist() == [word * size >> 64 for word in WORDS.tolist()]


def test_bits_are_packed_into_larger_symbols():
    assert [grid.alphabet(levels, 10) for levels in (2, 3, 6, 1000)] == [
        (2, 3), (3, 2), (6, 1), (10, 1),
    ]  # fmt: skip
    assert grid.packed_symbols(block_of([1, 1, 0, 0, 0, 1, 1], 2), 2, 3).tolist() == [6, 1]


@pytest.mark.parametrize("dimension", [1, 2, 3, 7])
@pytest.mark.parametrize("cuts", [(), (1, 2, 2, 3, 5, 30, 1999), range(1, 2003)])
def test_tuple_counts_agree_with_numpy_however_the_stream_is_cut(dimension, cuts):
    table = grid.TupleCounts(3, dimension)
    for begin, end in itertools.pairwise([0, *cuts, len(WORDS)]):
        table.add(WORDS[begin:end])
    points = (WORDS / 2.0**64)[: len(WORDS) // dimension * dimension].reshape(-1, dimension)
    expected, _ = np.histogramdd(points, bins=3, range=[(0, 1)] * dimension)
    assert np.array_equal(table.counts, expected.ravel())


def test_scores_of_a_coarse_source_hold_no_noise():
    assert grid.scores(block_of(range(6), 6).words, 6).tolist() == [-5, -3, -1, 1, 3, 5]


def test_sums_of_scores_are_exact_beyond_a_word():
    count, top = 2**23 + 99, grid.SCORE_LEVELS - 1
    words = np.full(count, 2**64 - 1, dtype=np.uint64)
    assert grid.score_sums(words, 2**64) == (count * top, count * top**2)
