"""A pass says how far it reaches."""

import re

import numpy as np
import pytest

import genval

RARE = "cut-tails,value-counts"


def test_tests_that_read_only_part_of_the_stream_are_counted_apart():
    run = genval.validate("pcg64", n=2**19, only="mean,variance,long-lags,lagged-xor", jobs=1)
    assert run.to_dict()["source"]["fully_read_by"] == 3
    assert run.facts["Values per test"] == "3 read all, and 2 read 65,536 to 262,144"


def test_nothing_is_added_when_every_test_read_everything():
    run = genval.validate("pcg64", n=1000, only="mean", jobs=1)
    assert "Values per test" not in run.facts and "independence was not tested" in run.summary


def test_all_zeros_say_little_about_a_rare_event():
    run = genval.validate(np.zeros(10**6), "bernoulli(1e-10)", only=RARE, jobs=1)
    assert run.verdict == "pass"
    assert "0.0001 were expected" in run.summary and "e+10 draws" in run.summary


def test_the_draws_said_to_be_needed_are_enough_and_not_twice_too_many():
    def zeros(count):
        return genval.validate(np.zeros(count), "bernoulli(1e-3)", only=RARE, jobs=1)

    needed = int(re.search(r"about ([\d,]+) draws", zeros(500).summary)[1].replace(",", ""))
    assert (zeros(needed).verdict, zeros(needed // 2).verdict) == ("fail", "pass")


@pytest.mark.parametrize(
    ("dist", "words"),
    [
        ("discrete([1, 2, 3], [0.5, 0.499999, 0.000001])", "the value 3 (probability 1e-06)"),
        ("discrete([1, 2])", "Truly random data"),
    ],
)
def test_a_rare_row_of_a_table_is_named(dist, words):
    draws = np.random.default_rng(1).integers(1, 3, 1000)
    assert words in genval.validate(draws, dist, only=RARE, jobs=1).summary


def test_the_tails_that_went_unchecked_are_given():
    run = genval.validate(np.random.default_rng(1).normal(size=1000), "norm", only=RARE, jobs=1)
    assert re.search(r"never goes below -2\.\d+, or never above 2\.\d+", run.findings[0])


def test_skipped_tests_say_how_many_values_they_need():
    run = genval.validate("pcg64", n=1000, only="mean,maximum-fine", jobs=1)
    assert run.findings == ["With 6,144 values, 1 more test would run."]
