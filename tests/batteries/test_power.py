"""A miniature of benchmarks/power.py: each test of bits or structure has a source that fails it."""

import numpy as np
import pytest

import genval
from benchmarks.flawed import CASES, biased_bit, rare_repeats, replayed_blocks, sound
from tests.support import block_of, outcomes

CATCHES = [
    ("birthday-1d-high", "weyl32", 2**10),
    ("birthday-2d-high", "lcg48-top32", 2**20),
    ("birthday-3d-high", "wichmann-hill", 2**21),
    ("birthday-8d-low", "lcg48-top32", 2**18),
    ("birthday-8d-decimated", "lcg96-top32", 2**18),
    ("collisions", "counter-hash32", 2**20),
    ("collisions", "lossy-hash32", 2**20),
    ("collisions-low", "cubic64", 2**20),
    ("word-frequency", "lcg32", 2**16),
    ("word-gaps", "lcg32", 2**16),
    ("fourier-low", "lcg32", 2**10),
    ("bit-echo", "lcg48-top32", 2**18),
    ("random-walk-low", "lcg32", 2**12),
    ("lagged-sum", "add-24-55", 2**10),
    ("lagged-sum", "subtract-4187-9689-top32", 2**16),
    ("lagged-sum", "borrow-1029-2281", 2**14),
    ("lagged-sum", "rotate-terms-10-17", 2**10),
    ("lagged-xor", "rotate-sum-1393-4423", 2**16),
    ("lagged-sum", "rotate-13-57-backwards", 2**11),
    ("lagged-xor", "xor-2098-4423", 2**15),
    ("lagged-product", "cmwc-lag-4096", 2**14),
    ("lagged-product", "mwc64", 2**8),
    ("lattice-high", "lcg128-top32", 2**14),
    ("lattice-high", "two-31-bit-lcgs", 2**14),
    ("lattice-low", "mwc-pair-16", 2**14),
    ("lcg-recovery", "lcg64-prime", 100),
    ("spaced-differences", "inversive64-top32", 2**18),
    ("matrix-rank-all", "xorshift64", 2**12),
    ("matrix-rank-low", "xorshift128+", 2**16),
    ("linear-complexity-low", "xorshift64*", 2**10),
    ("linear-complexity-high", "mt19937", 2**16),
]


@pytest.mark.parametrize(("test", "generator", "count"), CATCHES)
def test_a_flawed_generator_is_caught(test, generator, count):
    case = CASES[generator]
    run = genval.validate(case.words(count), bits=case.bits, only=test, alpha=1e-6)
    assert run.verdict in ("fail", "linear")


@pytest.mark.parametrize(
    ("test", "make"),
    [
        ("bit-frequency", biased_bit(37, 0.02)),
        ("repeats", rare_repeats(64, 3, 2**14)),
        ("recent-repeats", rare_repeats(64, 300, 2**14)),
        ("replays", replayed_blocks(64, 10, 40_000)),
    ],
)
def test_a_rare_fault_is_caught(test, make):
    assert outcomes(test, block_of(make(2**16)))[0].p_value < 1e-9


def test_weights_that_follow_earlier_ones_are_caught():
    words = sound(2**16)
    heavy = np.bitwise_count(words[:-5]) > 32
    words[5:] |= (heavy * 3).astype(words.dtype)
    words[5:] &= ~(~heavy * 3).astype(words.dtype)
    [outcome] = outcomes("hamming-weight", block_of(words))
    assert outcome.p_value < 1e-9 and "those 5 back" in outcome.sentence(True)


def test_the_lagged_relation_is_printed():
    run = genval.validate(CASES["add-24-55"].words(1000), bits=32, only="lagged-sum")
    assert run.verdict == "fail" and "x[n] - x[n-24] - x[n-55]" in run.summary


def test_the_twister_is_linear_and_nothing_worse():
    run = genval.validate("mt19937", n=2**16)
    assert (run.verdict, run.exit_code(), run.exit_code(strict=True)) == ("linear", 0, 1)
