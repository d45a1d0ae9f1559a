"""Each statistic and p-value against a plain count, an enumeration or SciPy."""

import itertools
import math
from collections import Counter

import numpy as np
import pytest
from scipy import linalg, signal, stats

from genval.batteries import pvalues
from genval.batteries.base import Setup
from genval.batteries.bits.collisions import expected_collisions
from genval.batteries.bits.hamming import MEMORY, walsh_transform
from genval.batteries.bits.random_walk import walk_dists
from genval.batteries.bits.word_gaps import WordGaps
from genval.batteries.views import Packer
from tests.support import block_of, outcomes, random_block


def repeats_in(items):
    return len(items) - len(set(items))


@pytest.mark.parametrize("hits", [0, 1, 30, 90, 100])
def test_tails_agree_with_scipy(hits):
    binomial, poisson = stats.binom(100, 0.3), stats.poisson(30)
    assert pvalues.binomial_upper(hits, 100, 0.3) == pytest.approx(
        binomial.sf(hits - 1), rel=1e-9, abs=0
    )
    assert pvalues.binomial_lower(hits, 100, 0.3) == pytest.approx(
        binomial.cdf(hits), rel=1e-9, abs=0
    )
    assert pvalues.poisson_upper(hits, 30) == pytest.approx(poisson.sf(hits - 1), rel=1e-9, abs=0)
    assert pvalues.poisson_lower(hits, 30) == pytest.approx(poisson.cdf(hits), rel=1e-9, abs=0)


@pytest.mark.parametrize("bits", [1, 7, 15, 31, 53, 64])
def test_values_are_packed_end_to_end(bits):
    block = random_block(300, 2**bits)
    packer = Packer(block.resolution)
    words = np.concatenate([packer.pack(block.part(0, 77)), packer.pack(block.part(77))])
    joined = sum(value << bits * i for i, value in enumerate(block.digits.tolist()))
    assert words.tolist() == [joined >> 64 * i & 2**64 - 1 for i in range(300 * bits // 64)]


def test_bit_frequency_is_the_worst_exact_binomial():
    values = random_block(1000).digits
    values[:200] |= np.uint64(1 << 45)
    ones = [int((values >> np.uint64(bit) & np.uint64(1)).sum()) for bit in range(64)]
    [outcome] = outcomes("bit-frequency", block_of(values))
    assert outcome.p_value == pytest.approx(64 * min(stats.binomtest(k, 1000).pvalue for k in ones))


def test_word_frequency_is_pearsons_statistic_at_the_worst_position():
    values = random_block(20_000, 2**32).digits
    values[:80] &= np.uint64(0xFF00FFFF)
    counts = np.bincount((values >> np.uint64(16)).astype(np.uint8))
    oracle = stats.chisquare(counts)
    octets, _ = outcomes("word-frequency", block_of(values, 2**32))
    assert octets.statistic == pytest.approx(oracle.statistic)
    # Four positions, and two tails.
    assert octets.p_value == pytest.approx(8 * oracle.pvalue, rel=0.3)


def test_word_gaps_are_counted_as_by_hand():
    block = random_block(3000)
    last, gaps = {}, Counter()
    for position, word in enumerate(block.digits.view("<u2").tolist()):
        if word in last:
            gaps[position - last[word]] += 1
        last[word] = position
    test = WordGaps(Setup(block.resolution, len(block)))
    test.update(block)
    assert {gap: count for gap, count in enumerate(test.gaps.tolist()) if count} == gaps


def test_the_walsh_transform_is_a_hadamard_product():
    values = np.random.default_rng(0).integers(-9, 9, 64)
    assert walsh_transform(values).tolist() == (linalg.hadamard(64) @ values).tolist()


def test_hamming_weight_is_the_best_bet_on_earlier_signs():
    block = random_block(400)
    excess = 2 * np.bitwise_count(block.digits).astype(int) - 64
    signs = np.concatenate([np.full(MEMORY, -1), np.where(excess > 0, 1, -1)])
    bets = np.ones((1, 400), dtype=int)
    for lag in range(1, MEMORY + 1):
        bets = np.vstack([bets, bets * signs[MEMORY - lag : -lag]])
    [outcome] = outcomes("hamming-weight", block)
    assert outcome.statistic == pytest.approx(abs(bets[1:] @ excess).max() / math.sqrt(400 * 64))


def test_birthday_spacings_are_counted_as_by_hand():
    block = random_block(800, 2**32)
    top = (block.digits >> np.uint64(22)).tolist()
    days = sorted(high << 10 | low for high, low in zip(top[::2], top[1::2], strict=True))
    [outcome] = outcomes("birthday-spacings", block, dimension=2)
    assert outcome.statistic == repeats_in([b - a for a, b in itertools.pairwise(days)])


def test_expected_collisions_match_an_enumeration():
    every = [repeats_in(draws) for draws in itertools.product(range(5), repeat=4)]
    assert expected_collisions(4, 5) == pytest.approx(np.mean(every))
    assert expected_collisions(2**20, 2**64) == pytest.approx(
        math.comb(2**20, 2) / 2**64, rel=1e-9, abs=0
    )


def test_collisions_are_counted_as_by_hand():
    narrow, wide = random_block(3000, 2**16), random_block(300_000)
    assert outcomes("collisions", narrow)[0].statistic == repeats_in(narrow.values.tolist())
    [halves] = outcomes("half-word-collisions", wide, view="low")
    assert halves.statistic == repeats_in(wide.values.astype(np.uint32).tolist()) > 0


def test_collisions_in_a_long_stream_watch_part_of_the_range():
    block = random_block(16_000, 2**20)
    [outcome] = outcomes("collisions", block, cuts=[100, 5000], kept=2**12)
    assert outcome.statistic == repeats_in(block.values[block.values < 2**18].tolist())


def test_repeats_are_the_worst_exact_binomial():
    values = random_block(2000, 6).values
    values[3:600:6] = values[:597:6]
    hits = int((values[3:] == values[:-3]).sum())
    [outcome] = outcomes("repeats", block_of(values, 6), cuts=[1, 2, 50])
    assert outcome.statistic == hits
    assert outcome.p_value == pytest.approx(
        16 * stats.binom.sf(hits - 1, 1997, 1 / 6), rel=1e-9, abs=0
    )


def test_recent_repeats_finds_just_the_planted_ones():
    values = random_block(5000).values
    values[[1000, 2000, 3000]] = values[[990, 1995, 2999]]
    [outcome] = outcomes("recent-repeats", block_of(values))
    assert outcome.statistic == 3
    assert outcome.p_value == pytest.approx(stats.binom.sf(2, 5000, 2**-54), rel=1e-9, abs=0)


def test_a_replay_is_located_exactly_across_blocks():
    values = random_block(5000, 2**32).values
    values[3998:4008] = values[100:110]
    [outcome] = outcomes("replays", block_of(values, 2**32), cuts=[102, 4000, 4001])
    assert outcome.statistic == 7
    assert "from number 3,999 on replay those from number 101 on" in outcome.sentence(True)


def test_fourier_is_the_peak_of_the_periodogram():
    block = random_block(1001)
    _, power = signal.periodogram(block.uniforms())
    assert outcomes("fourier", block)[0].statistic == pytest.approx(6 * power[1:].max())


@pytest.mark.parametrize("count", [100, 257, 1023])
def test_bit_echo_is_the_strongest_direct_correlation(count):
    block = random_block(count)
    signs = 2.0 * (block.digits & np.uint64(1)) - 1
    scores = [signs[k:] @ signs[:-k] / math.sqrt(count - k) for k in range(1, count // 2 + 1)]
    assert outcomes("bit-echo", block)[0].statistic == pytest.approx(max(scores, key=abs))


def test_the_laws_of_walks_match_an_enumeration():
    steps = np.array(list(itertools.product((-1, 1), repeat=12)))
    heights = np.pad(steps.cumsum(axis=1), ((0, 0), (1, 0)))
    above = (heights[:, 1:] + heights[:, :-1] > 0).sum(axis=1)
    for law, seen in zip(walk_dists(12), ((steps > 0).sum(1), heights.max(1), above), strict=True):
        assert law == pytest.approx(np.bincount(seen) / len(steps))
