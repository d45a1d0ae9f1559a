import itertools
import math

import numpy as np
import pytest
from scipy import linalg, stats

from benchmarks.flawed import CASES, filled, rotated_sums, sound
from genval.batteries.nonlinear import avalanche, parity, residues, spectra
from tests.support import assert_valid, block_of, outcomes, random_block

STREAMING = [
    "parity-spectrum",
    "residue-spectrum",
    "matched-places",
    "avalanche",
    "avalanche-spectrum",
]


def outcome(test, words, bits, **parameters):
    [found] = outcomes(test, block_of(words, 2**bits), **parameters)
    return found


@pytest.mark.parametrize("bits", [3, 4, 5, 8])
def test_the_walsh_transform_is_a_product_with_hadamards_matrix(bits):
    values = np.random.default_rng(bits).integers(100, size=2**bits).astype(np.float32)
    assert np.array_equal(spectra.walsh(values.copy()), linalg.hadamard(2**bits) @ values)


@pytest.mark.parametrize("prime", [3, 17, 257])
def test_residue_tuples_and_their_spectrum_match_numpy(prime):
    words, table = sound(3000), residues.ResidueCounts(prime, 64, 1000)
    words[:2] = 2**64 - 1, 0
    table.add(0, words)
    windows = np.lib.stride_tricks.sliding_window_view((words % prime).astype(int), table.length)
    shape = [prime] * table.length
    counts = np.bincount(np.ravel_multi_index(windows.T, shape), minlength=math.prod(shape))
    assert np.array_equal(table.halves[0], counts)
    waves = np.fft.fftn(counts.reshape(shape)).ravel()
    assert table._hartley(counts) == pytest.approx(waves.real - waves.imag, abs=0.01)


@pytest.mark.parametrize("field", [parity.Field(3, 4), parity.Field(6, 2, 4, 8)], ids=str)
def test_parity_indices_hold_the_fields_of_successive_words(field):
    words, table = sound(500, 32), parity.ParityCounts(field, 16)
    table.add(1, words)
    digits = ["".join(str(int(w) >> bit & 1) for bit in field.positions[::-1]) for w in words]
    span = 16 // len(field.positions)
    indices = [int("".join(digits[n : n + span][::-1]), 2) for n in range(len(words) - span + 1)]
    assert np.array_equal(table.halves[1], np.bincount(indices, minlength=2**16))


def test_the_evidence_of_a_bet_has_mean_one_over_every_possible_stream():
    chances, bet = np.array([0.5, 0.3, 0.2]), np.random.default_rng(0).normal(size=(3, 3))
    mean = 0.0
    for stream in itertools.product(range(3), repeat=5):
        counts = np.zeros((3, 3))
        np.add.at(counts, (stream[1:], stream[:-1]), 1)
        evidence = spectra._log_evidence(bet, counts, chances, 1.5)
        mean += chances[list(stream)].prod() * math.exp(evidence)
    assert mean == pytest.approx(1)


@pytest.mark.parametrize("total", [5, 30, 90, 140])
def test_the_bound_on_the_spread_of_ones_is_just_above_the_exact_tail(total):
    one = np.bincount((np.arange(9) - 4) ** 2, stats.binom.pmf(range(9), 8, 0.5))
    exact = np.polynomial.polynomial.polypow(one, 25)
    tail = exact[: total + 1].sum() if total < 50 else exact[total:].sum()
    assert tail <= avalanche.spread_tail(total / 25, 25, 8) <= 30 * tail


@pytest.mark.parametrize("bits", [8, 16, 53])
def test_a_planted_parity_is_named(bits):
    words = sound(2**15, bits)
    wanted = (words[:-2] >> 1 ^ words[1:-1] >> 3) & 1
    for n in range(2, len(words), 4):
        words[n] ^= (words[n] ^ wanted[n - 2]) & 1
    found = outcome("parity-spectrum", words, bits)
    assert found.p_value < 1e-20
    assert "bit 0 of x[n] xor bit 3 of x[n-1] xor bit 1 of x[n-2] is 1 in 3" in found.sentence(True)


def test_counts_that_are_too_even_are_found():
    shuffled = np.random.default_rng(0).permutation(2**17) >> 2
    found = outcome("parity-spectrum", shuffled, 15, view="middle")
    assert found.p_value < 1e-9 and "too evenly" in found.sentence(True)


def test_a_planted_rule_among_residues_is_named():
    words = sound(2**15, 16).tolist()
    for n in range(2, len(words), 4):
        words[n] = min(words[n] // 17, 3854) * 17 - (3 * words[n - 1] + words[n - 2]) % 17 + 17
    found = outcome("residue-spectrum", np.minimum(words, 2**16 - 1), 16)
    assert found.p_value < 1e-20 and "x[n] + 3 x[n-1] + x[n-2], modulo 17" in found.sentence(True)


@pytest.mark.parametrize(("view", "shift"), [("low", 0), ("high", 56)])
def test_a_bit_that_is_a_function_of_earlier_words_is_found_at_matched_places(view, shift):
    words = sound(2**19)
    fields = (words >> np.uint64(shift)) & np.uint64(0xFF)
    table = sound(2**24, 1, seed=1)
    bit = np.uint64(abs(shift - 20))
    words[3:] &= ~(np.uint64(1) << bit)
    words[3:] |= table[fields[:-3] << 16 | fields[1:-2] << 8 | fields[2:-1]] << bit
    found = outcome("matched-places", words, 64, view=view)
    assert found.p_value < 1e-20
    assert f"{view} 8 bits of x[n] to x[n+2], their x[n+3] agree in bit {bit} " in found.sentence(
        True
    )


@pytest.mark.parametrize(
    ("test", "generator", "count", "words"),
    [
        ("residue-spectrum", "rotated-sums32", 2**18, "modulo"),
        ("word-relation", "rotated-sums64-counter", 2**12, "modulo 2^64"),
        ("triple-correlation", "masked-24-55", 2**13, "x[n] - x[n-24] - x[n-55]"),
        ("avalanche", "weak-hash64", 2**20, "xor x[n] has variance"),
    ],
)
def test_a_nonlinear_generator_is_caught(test, generator, count, words):
    case = CASES[generator]
    found = outcome(test, case.words(count), case.bits)
    assert found.p_value < 1e-9 and words in found.sentence(True)


def test_differences_at_a_long_lag_remove_a_short_counter():
    words = filled(rotated_sums, 16, 0)(2**19) + np.tile(sound(2**16, 16), 8) & 0xFFFF
    assert outcome("avalanche-spectrum", words, 16).p_value < 1e-9


@pytest.mark.parametrize("test", STREAMING)
@pytest.mark.parametrize("levels", [2**8, 2**16, 2**64])
def test_the_result_does_not_depend_on_the_blocks(test, levels):
    block = random_block(2**14 + 77, levels)
    [whole], [cut] = outcomes(test, block), outcomes(test, block, (1, 5, 1030, 9001))
    assert (cut.statistic, cut.samples) == (pytest.approx(whole.statistic), whole.samples)


@pytest.mark.parametrize("test", [*STREAMING, "triple-correlation"])
def test_correct_bytes_raise_no_false_alarms(test):
    parameters = {"reach": 16} if test == "triple-correlation" else {}
    blocks = (random_block(2**13, 2**8, seed) for seed in range(60))
    assert_valid([outcomes(test, block, **parameters)[0].p_value for block in blocks])
