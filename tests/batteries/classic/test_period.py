import numpy as np
import pytest

from genval.batteries.classic import period
from tests.batteries.classic.helpers import RESOLUTIONS, sticky
from tests.support import assert_valid, block_of, outcomes, random_block


def cycling(n, length, tail=0, levels=2**64, seed=0):
    values = random_block(tail + length, levels, seed).values
    return np.concatenate([values[:tail], np.resize(values[tail:], n - tail)])


def examine(values, levels=2**64, cuts=()):
    return outcomes("period", block_of(values, levels), cuts)[0]


@pytest.fixture
def few_anchors(monkeypatch):
    """Short streams then take the paths of streams thousands of times as long."""
    monkeypatch.setattr(period, "ANCHORS", 64)
    monkeypatch.setattr(period, "LEAST_KEPT", 512)


@pytest.mark.parametrize("levels", RESOLUTIONS)
def test_a_cycle_is_found_with_its_length_at_every_resolution(levels):
    outcome = examine(cycling(1000, 777, tail=100, levels=levels), levels)
    assert (outcome.statistic, outcome.p_value < 1e-20) == (777, True)


def test_the_note_says_where_the_cycle_begins():
    note = examine(cycling(1000, 12, tail=300)).sentence(True)
    assert "a period of 12, from value number 301 on" in note


def test_a_stream_that_gets_stuck_is_called_constant():
    assert "constant" in examine(cycling(1000, 1, tail=900)).sentence(True)


@pytest.mark.parametrize(("length", "levels"), [(3_000_017, 2**32), (1_234_567, 2), (3, 2**64)])
def test_a_cycle_is_found_among_millions_of_values(length, levels):
    values = cycling(3_500_000, length, tail=400_000, levels=levels)
    outcome = examine(values, levels, range(2**19, len(values), 2**19))
    assert (outcome.statistic, outcome.p_value < 1e-100) == (length, True)


def test_any_cycle_is_found_however_the_stream_is_cut(few_anchors):
    rng = np.random.default_rng(4)
    for seed in range(300):
        n = int(rng.integers(1000, 6000))
        length, tail = int((n / 3) ** rng.random()), int(rng.integers(n // 3)) * (seed % 2)
        values = cycling(n, length, tail, seed=seed)
        outcome = examine(values)
        assert (outcome.statistic, outcome.p_value < 1e-20) == (length, True)
        cut = examine(values, cuts=np.sort(rng.integers(n, size=9)))
        assert (cut.p_value, cut.sentence(True)) == (outcome.p_value, outcome.sentence(True))


def test_a_cycle_that_has_only_just_begun_again_is_found(few_anchors):
    assert examine(cycling(5000, 4997)).statistic == 4997


def test_a_last_value_that_is_cut_off_does_not_hide_a_cycle():
    assert examine(np.append(cycling(500, 30), np.uint64(1))).statistic == 30


def test_the_p_value_is_a_bound_on_the_chance_of_the_longest_repeat():
    values = cycling(300, 280, levels=4)
    text = "".join(map(str, values))
    longest = max(length for length in range(1, 300) if text[-length:] in text[:-1])
    likeliest = max((max(map(text[:-longest].count, "0123")) - 1) / (300 - longest), 1 / 4)
    bound = (2 * 300 + period.OPENING) * likeliest**longest
    assert examine(values, 4).p_value == pytest.approx(bound, rel=1e-9, abs=0)


@pytest.mark.parametrize("levels", [2, 6, 1000, 2**15])
def test_chance_repeats_of_a_coarse_source_are_no_cycle(few_anchors, levels):
    blocks = (random_block(100 + 7 * seed, levels, seed) for seed in range(150))
    assert_valid([outcomes("period", block)[0].p_value for block in blocks])


@pytest.mark.parametrize(
    "fault",
    [
        lambda rng: (rng.random(5000) < 0.05, 2),
        lambda rng: (rng.integers(2**15, size=10**5), 2**32),
        lambda rng: (rng.integers(50, size=100), 2**64),
        lambda rng: (np.repeat(rng.integers(2**63, size=500), 2), 2**64),
        lambda rng: (sticky(1000, 0.5).values, 2**64),
    ],
    ids=["biased", "15 bits of 32", "narrow", "each twice", "sticky"],
)
def test_other_faults_are_not_called_cycles(fault):
    for seed in range(10):
        assert "No cycle" in examine(*fault(np.random.default_rng(seed))).sentence(True)
