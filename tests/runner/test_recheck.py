import itertools
import re

import numpy as np
import pytest

import genval
from benchmarks.flawed import CASES, sound
from genval.batteries.plan import load_battery
from genval.runner import recheck, session
from genval.runner.onset import Onset
from genval.runner.recheck import Spot, blocks_p_value
from tests.support import assert_valid

SMALL = """
head = "2^12"
[recheck]
length = "2^12"
after = "2^13"
density = 4
[[test]]
test = "lagged-sum"
limit = 1024
reach = 64
rotated_reach = 0
[[test]]
test = "mean"
"""


@pytest.fixture
def small(tmp_path, monkeypatch):
    """A battery and probes so small that a short stream takes the path of a long one."""
    monkeypatch.setattr(recheck, "PROBE", 2**10)
    (tmp_path / "small.toml").write_text(SMALL)
    return tmp_path / "small.toml"


def spliced(begin, end, count=2**17):
    words = sound(count, 32)
    words[begin:end] = CASES["add-24-55"].words(end - begin)
    return words


def row(run, test):
    return next(row for row in run.results if row.test == test)


@pytest.mark.parametrize(("battery", "part"), [("standard", 2), ("classic", 2), ("deep", 16)])
def test_a_fault_that_fills_its_part_of_a_long_run_holds_a_whole_block(battery, part):
    schedule = load_battery(battery).schedule
    ends = np.array(list(itertools.takewhile(lambda end: end < 2**34, schedule.ends())))
    assert np.diff(ends).min() >= schedule.length
    rng = np.random.default_rng(0)
    for count in [2**25, *(ends[ends > 2**25] - 1), *2 ** rng.uniform(25, 33, 500)]:
        length = int(count) // part
        begin = int(count) - length if part == 2 else rng.integers(int(count) - length)
        assert np.any((ends - schedule.length >= begin) & (ends <= begin + length))


def test_a_late_fault_is_found_placed_and_drawn(small):
    run = genval.validate(spliced(70_000, 2**17), bits=32, battery=small)
    said = re.search(r"begins between values (\d+) and (\d+)\.", run.summary.replace(",", ""))
    assert run.verdict == "fail" and 70_000 - 6000 < int(said[1]) <= 70_001 <= int(said[2]) < 76_000
    assert run.evidence == "position"
    [plot] = [plot for plot in run.plots if plot.name == "position"]
    [failing] = [layer for layer in plot.layers if layer.role == "alert"]
    assert 69_000 < min(failing.x) < 76_000


def test_a_passing_fault_gets_both_of_its_ends(small):
    run = genval.validate(spliced(30_000, 60_000), bits=32, battery=small)
    assert "and is gone by value 62,464." in row(run, "lagged-sum").note


def test_a_fault_from_the_start_is_said_to_be_so(small):
    run = genval.validate(spliced(0, 2**17), bits=32, battery=small)
    assert row(run, "lagged-sum").note.endswith("The fault is there from the start.")


def test_a_row_counts_each_value_that_it_read_once(small):
    run = genval.validate(sound(2**15, 32), bits=32, battery=small)
    assert (row(run, "mean").samples, row(run, "lagged-sum").samples) == (2**15, 1024 * 7)


def test_vectors_are_rechecked_whole_and_margin_by_margin(small):
    small.write_text(SMALL + '[[test]]\ntest = "shape"')
    vectors = np.random.default_rng(0).normal(size=(2**14, 3))
    vectors[2**13 :, 1] *= 1.5
    run = genval.validate(vectors, "norm", battery=small)
    assert "Margin 2" in row(run, "shape").note and "begins between" in row(run, "shape").note


def test_rechecks_depend_on_neither_threads_nor_blocks(small, monkeypatch):
    first = genval.validate(spliced(50_000, 2**17), bits=32, battery=small, jobs=1)
    monkeypatch.setattr(session, "BLOCK_SIZE", 3001)
    second = genval.validate(spliced(50_000, 2**17), bits=32, battery=small, jobs=3)
    assert first.results == second.results


@pytest.mark.parametrize("blocks", [1, 5, 100])
def test_the_p_values_of_blocks_combine_into_a_valid_one(blocks):
    rows = np.random.default_rng(blocks).random((3000, blocks)).tolist()
    assert_valid([blocks_p_value(p_values) for p_values in rows])


def test_a_little_evidence_in_every_block_adds_up():
    assert blocks_p_value([0.01] * 10) == pytest.approx(2 * 0.2**10, rel=1e-9, abs=0)


@pytest.mark.parametrize(
    ("p_values", "words"),
    [
        ([0.5, 1e-7, 1e-3, 1e-8], "shows in 2 of the 4 blocks"),
        ([0.5, 1e-30, 0.5, 0.5], "shows in 1 of the 4 blocks"),
        ([1e-5, 1e-5, 1e-5, 1e-20], "shows in 1 of the 4 blocks"),
        ([0.1, 0.01, 0.1, 0.01], "fails by itself. The first 400 values alone pass."),
    ],
)
def test_a_faint_or_scattered_fault_is_given_no_beginning(p_values, words):
    spots = [Spot(100 * n, 100 * n + 10, p) for n, p in enumerate(p_values)]
    assert words in Onset("test", spots, {400: 0.1, 800: 1e-9}).sentence()


@pytest.mark.parametrize("line", ['limit = "2^20"', "recheck = false"])
def test_a_file_can_keep_its_tests_to_the_start_of_the_stream(tmp_path, line):
    (tmp_path / "mine.toml").write_text(f'include = ["standard"]\n{line}')
    assert load_battery(tmp_path / "mine.toml").schedule is None


def test_a_files_own_rows_run_again_only_if_it_asks(tmp_path):
    (tmp_path / "mine.toml").write_text(
        'include = ["classic"]\n[[test]]\ntest = "gap"\nlimit = 999'
    )
    rows = {row.name: row for row in load_battery(tmp_path / "mine.toml").rows}
    assert rows["gap"].recheck is None and rows["poker"].recheck.limit == 2**19
