import itertools
from fractions import Fraction

import numpy as np
import pytest

from genval.theory.resimulation.partition import partition
from tests.support import refused


@pytest.mark.parametrize(
    "probs",
    [
        "0.2,0.5,0.3",
        "1/5, 1/2, 3/10",
        "[.2, .5, .3]",
        [0.2, 0.5, 0.3],
        np.array([0.2, 0.5, 0.3], np.float32),
        [Fraction(1, 5), 0.5, "3/10"],
        {"a": 0.2, "b": 0.5, "c": 0.3},
    ],
)
def test_probabilities_are_exact_however_they_are_written(probs):
    assert partition(probs).weights == (2, 5, 3)


def test_the_float_nearest_a_sixth_is_a_sixth():
    assert partition([1 / 6, 1 / 2, 1 / 3]).weights == (1, 3, 2)


def test_an_outcome_of_probability_zero_owns_nothing():
    step = partition([0.5, 0, 0.5])
    assert step.owners.tolist() == [0, 2]
    assert step.entropy == 1


def test_neighbouring_intervals_of_one_outcome_are_one_piece():
    assert not partition("1/4,1/4,1/2", "T,T,H").split
    assert partition("1/4,1/2,1/4", "T,H,T").split


@pytest.mark.parametrize(
    ("probs", "words"),
    [
        ("0.5,0.6", "sum to 1.1"),
        ("0.333,0.333,0.333", "sum to 0.999"),
        ("-0.25,1", r"-0.25 is negative \(they sum to 0.75\)"),
        ("0.5,half", "must be a number"),
        ([float("nan"), 1], "must be a number"),
        ("", "no probabilities"),
        (itertools.repeat(1e-9), "limit of 65,536"),
    ],
)
def test_bad_probabilities_are_refused_with_the_reason(probs, words):
    with refused(words):
        partition(probs)
