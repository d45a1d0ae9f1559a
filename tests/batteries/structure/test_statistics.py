"""Each statistic and p-value against an enumeration, FLINT or the rule that made the data."""

import itertools
import re
from collections import Counter

import numpy as np
import pytest
from flint import nmod_mat

from genval import lcg
from genval.batteries.structure.lcg_recovery import recover
from genval.batteries.structure.linear_complexity import complexity_tails, shortest_register
from genval.batteries.structure.matrix_rank import binary_rank, rank_at_most
from tests.support import block_of, outcomes, random_block


def rank_of(bits):
    return nmod_mat(np.asarray(bits).tolist(), 2).rank()


def complexity_by_linear_algebra(bits):
    for length in range(len(bits)):
        windows = np.lib.stride_tricks.sliding_window_view(bits, length + 1)
        if rank_of(windows) == (rank_of(windows[:, :-1]) if length else 0):
            return length
    return len(bits)


@pytest.mark.parametrize("inner", [1, 63, 64, 65, 150, 400])
def test_binary_rank_agrees_with_flint(inner):
    rng = np.random.default_rng(inner)
    bits = rng.integers(2, size=(200, inner)) @ rng.integers(2, size=(inner, 192)) % 2
    assert binary_rank(np.packbits(bits, axis=1).view(np.uint64)) == rank_of(bits)


def test_the_law_of_the_rank_matches_an_enumeration():
    ranks = [rank_of(np.reshape(bits, (4, 3))) for bits in itertools.product((0, 1), repeat=12)]
    law = np.bincount(ranks).cumsum() / len(ranks)
    assert [rank_at_most(rank, 4, 3) for rank in range(4)] == pytest.approx(law)


@pytest.mark.parametrize("density", [0, 0.01, 0.1, 0.5, 1])
@pytest.mark.parametrize("count", [63, 64, 200])
def test_berlekamp_massey_agrees_with_linear_algebra(count, density):
    bits = (np.random.default_rng(count).random(count) < density).astype(np.uint64)
    assert shortest_register(bits) == complexity_by_linear_algebra(bits)


@pytest.mark.parametrize("count", [8, 9])
def test_the_law_of_linear_complexity_matches_an_enumeration(count):
    sequences = itertools.product((0, 1), repeat=count)
    seen = Counter(shortest_register(np.array(bits, dtype=np.uint64)) for bits in sequences)
    for length in range(count + 1):
        lower = sum(ways for value, ways in seen.items() if value <= length)
        upper = sum(ways for value, ways in seen.items() if value >= length)
        assert complexity_tails(length, count) == (lower / 2**count, upper / 2**count)


def test_the_twisters_complexity_is_its_state_size():
    block = block_of(np.random.MT19937(1).random_raw(50_000), 2**32)
    assert outcomes("linear-complexity", block)[0].statistic == 19937


def test_the_printed_lattice_relation_is_a_dual_vector_of_the_lcg():
    a, m = 13891176665706064842, 2**64 - 59
    [outcome] = outcomes("lattice", block_of(lcg(a, 0, m).read(5000), m))
    relation = map(int, re.search(r"h = \((.*?)\)", outcome.sentence(True))[1].split(","))
    assert sum(h * a**i for i, h in enumerate(relation)) % m == 0
    assert outcome.p_value < 1e-100


@pytest.mark.parametrize(
    "parameters", [(16807, 0, 2**31 - 1), (69069, 1, 2**32), (65539, 0, 2**31), (21, 7, 10**9)]
)
def test_an_lcg_is_recovered_from_its_states(parameters):
    assert recover(lcg(*parameters).outputs(40)) == parameters


def test_the_recovered_lcg_comes_with_its_command():
    [outcome] = outcomes("lcg-recovery", block_of(lcg(48271, 0, 2**31 - 1).read(2000), 2**31))
    assert "`genval lcg -a 48271 -c 0 -m 2^31-1`" in outcome.sentence(True)


def test_spaced_differences_count_as_by_hand():
    block = random_block(13 * 128)
    [outcome] = outcomes("spaced-differences", block)
    order = int(re.search(r"order (\d+)", outcome.sentence(True))[1])
    rows = np.diff((block.digits % 2**16).astype(int).reshape(13, 128), order, axis=0)
    distance = np.minimum(rows % 2**16, -rows % 2**16)
    assert outcome.statistic == pytest.approx(np.mean(distance <= 2 ** (order - 1)))
