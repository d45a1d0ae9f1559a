import numpy as np
import pytest

import genval
from genval.core import defaults
from genval.runner import session
from tests.support import assert_valid

WORDS = np.random.default_rng(0).integers(2**32, size=40_000, dtype=np.uint32)


@pytest.fixture
def short_head(tmp_path, monkeypatch):
    """A battery and blocks so small that a short stream takes the path of a long one."""
    monkeypatch.setattr(session, "BLOCK_SIZE", 2**12)

    def make(name):
        path = tmp_path / "short.toml"
        path.write_text(f'include = ["{name}"]\nhead = "2^12"')
        return path

    return make


def numbers(run):
    ran = [row for row in run.results if row.status != "skip"]
    return [number for row in ran for number in (row.statistic, row.p_value, row.samples)]


@pytest.mark.parametrize("large_head", [session.LARGE_HEAD, 0], ids=["together", "in turn"])
def test_results_depend_on_neither_threads_nor_blocks(large_head, short_head, monkeypatch):
    battery = short_head("standard")
    first = genval.validate(WORDS, bits=32, battery=battery, jobs=1)
    monkeypatch.setattr(session, "BLOCK_SIZE", 3001)
    monkeypatch.setattr(session, "LARGE_HEAD", large_head)
    second = genval.validate(WORDS, bits=32, battery=battery, jobs=4)
    assert numbers(second) == pytest.approx(numbers(first), rel=1e-9)
    assert first.source["sha256"] == second.source["sha256"]


def test_a_fault_after_the_head_is_found(short_head):
    late = WORDS.copy()
    late[-4000:] |= 1 << 9
    assert genval.validate(late, bits=32, battery=short_head("quick")).verdict == "fail"


def test_a_long_run_reports_at_each_doubling(short_head, monkeypatch):
    monkeypatch.setattr(defaults, "GENERATOR_COUNT", 2**13)
    run = genval.validate("pcg64", n=2**16, battery=short_head("classic"), only="mean")
    assert [look["samples"] for look in run.looks] == [2**13, 2**14, 2**15]


def test_stopping_early_reads_no_further(short_head):
    run = genval.validate("randu", n=2**40, battery=short_head("quick"), stop_early=True)
    assert (run.verdict, run.ending, run.source["samples"]) == ("fail", "stopped", 2**12)


def test_the_looks_together_spend_no_more_than_alpha(short_head):
    battery = short_head("classic")
    runs = [
        genval.validate(
            "sfc64", None, 2**15, 0.2, seed, battery=battery, only="mean", stop_early=True
        )
        for seed in range(100)
    ]
    assert_valid([0.2 if run.verdict == "fail" else 1 for run in runs])
    # Three looks take 1/4, 1/12 and 1/24 of alpha, and leave the rest to the last.
    last_rows = [run.results[-1] for run in runs if run.verdict == "pass"]
    row = min(last_rows, key=lambda row: row.p_value)
    tests = len(runs[0].results) - 1  # valid-values takes no share
    assert row.adjusted_p_value == pytest.approx(
        tests * row.p_value / (1 - 1 / 4 - 1 / 12 - 1 / 24)
    )


@pytest.mark.parametrize(("mask", "verdict"), [(0, "inconclusive"), (16, "fail")])
@pytest.mark.parametrize("calls", [1, 4])
def test_ctrl_c_gives_the_results_so_far(short_head, calls, mask, verdict):
    blocks = iter(WORDS[: calls * 2**12].reshape(calls, -1) | np.uint32(mask))

    def interrupted(n):
        if (block := next(blocks, None)) is None:
            raise KeyboardInterrupt
        return block

    run = genval.validate(interrupted, bits=32, battery=short_head("quick"), only="bit-frequency")
    assert (run.verdict, run.ending) == (verdict, "interrupted")
    assert run.source["samples"] == run.results[-1].samples == calls * 2**12


def test_a_source_that_ends_before_the_count_is_inconclusive():
    run = genval.validate(WORDS[:500], n=1000, bits=32, battery="classic")
    assert run.verdict == "inconclusive"
    assert "500 values, of the 1,000" in run.summary
