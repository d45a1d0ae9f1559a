from fractions import Fraction

import pytest
from hypothesis import given
from hypothesis import strategies as st

from genval import GenvalError
from genval.core.spec import (
    Call,
    as_count,
    as_integer,
    as_real,
    parse_call,
    parse_value,
    spell_integer,
)
from tests.support import refused


@pytest.mark.parametrize(
    ("text", "number"),
    [
        ("2^31-1", 2**31 - 1),
        ("2**31 - 1", 2**31 - 1),
        ("0x5DEECE66D", 25214903917),
        ("1_000", 1000),
        ("1e6", 10**6),
        ("1e23", 10**23),
        ("007", 7),
        ("-2^2", -4),
        ("3*2^200+1", 3 * 2**200 + 1),
    ],
)
def test_integers_are_exact_in_every_spelling(text, number):
    assert as_integer(text, "n") == number


def test_decimals_and_fractions_are_exact():
    assert parse_value("0.1, 1/6") == [Fraction(1, 10), Fraction(1, 6)]
    assert as_real("1/4", "p") == 0.25


def test_calls_nest_and_keep_quoted_text():
    call = parse_call("inverse(norm(0, 2^2), name='a^b')")
    assert call == Call("inverse", (Call("norm", (0, 4)),), {"name": "a^b"})


@pytest.mark.parametrize(
    "text", ["", "1.5", "ten", "1/0", "9^9^9", "1e999999999", "True", "[1]", "(" * 500, "inf"]
)
def test_what_is_no_integer_is_refused(text):
    with pytest.raises(GenvalError):
        as_integer(text, "n")


def test_calls_are_never_evaluated(tmp_path):
    marker = tmp_path / "made"
    assert parse_call(f"open('{marker}', 'w')").name == "open"
    assert not marker.exists()


def test_a_wrong_argument_shows_the_right_form():
    with refused(r"write pair\(left, right\)"):
        parse_call("pair(up=1)").apply(lambda left, right: None)


@given(st.integers(0, 300), st.integers(-2000, 2000))
def test_spelled_integers_parse_back(power, offset):
    assert as_integer(spell_integer(2**power + offset), "n") == 2**power + offset


@pytest.mark.parametrize("text", ["10^100000", "9" * 5000, 10**5000], ids=range(3))
def test_an_integer_past_the_limit_is_told_the_limit(text):
    with refused("-m passes the limit of 14,000 bits"):
        as_integer(text, "-m")


def test_a_count_past_the_limit_is_refused():
    assert as_count("2^50") == 2**50
    with refused(r"limit of 2\^50 values"):
        as_count("10^30")
