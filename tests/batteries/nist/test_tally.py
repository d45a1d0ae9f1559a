import hashlib

import numpy as np
import pytest

import genval
from genval.batteries.nist import tally
from genval.batteries.nist.tally import Scores, SequenceScores


def tallied(p_values):
    sums = SequenceScores(1000)
    sums.add([Scores(p, p) for p in p_values])
    return sums


def test_the_summary_is_that_of_nists_program():
    bits = hashlib.shake_128(b"summary").digest(25 * 12500)
    run = genval.validate(bits, battery="nist", length=10**5, jobs=1)
    rows = {row[0]: " ".join(row[1:]) for row in run.tables[1].rows}
    assert rows["Frequency"] == "4 5 3 4 1 1 3 3 1 0 0.141256 25/25"
    assert rows["CumulativeSums forward"] == "4 7 1 2 5 0 2 0 1 3 0.003577 25/25"
    assert rows["LongestRun"] == "3 1 4 2 3 4 1 3 3 1 0.585209 25/25"
    assert rows["Rank"] == "2 5 2 2 2 3 1 2 4 2 0.585209 24/25"
    assert rows["ApproximateEntropy"] == "4 4 4 5 1 0 4 1 1 1 0.057146 23/25"
    assert not any("*" in row for row in rows.values())


@pytest.mark.parametrize(("count", "allowed"), [(1, (1, 1)), (100, (96, 100)), (1000, (980, 999))])
def test_the_range_of_passes_is_nists(count, allowed):
    assert tallied(np.full(count, 0.5)).passing_range() == allowed


def test_a_row_that_nist_marks_by_luck_does_not_fail():
    sums = tallied([0.009] * 5 + [*np.linspace(0.06, 0.99, 95)])
    assert sums.marks()[1].all() and sums.outcome("").p_value > 0.1


@pytest.mark.parametrize(
    ("p_values", "said"),
    [
        ([1e-30, *np.linspace(0.01, 1, 99)], "the worst alone"),
        (np.linspace(0.001, 0.2, 100), "under 0.1 in 50"),
        (np.linspace(0.9, 1, 100), "too good a fit"),
    ],
)
def test_each_kind_of_departure_fails_and_is_named(p_values, said):
    outcome = tallied(p_values).outcome("it")
    assert outcome.p_value < 1e-9 and said in outcome.sentence(True)


def test_a_small_error_in_the_p_values_never_adds_up_to_a_failure():
    assert tallied(np.linspace(1e-5, 1, 40_000) ** 1.04).outcome("").p_value > 0.1


def test_only_the_first_p_values_are_kept_but_all_are_counted(monkeypatch):
    monkeypatch.setattr(tally, "MOST_KEPT", 3)
    sums = tallied([0.5] * 5)
    sums.add([Scores(0.5, 0.5)])
    assert (len(sums.p_values), sums.count) == (3, 6)
