import pytest

from genval import analyze_lcg
from genval.theory.factoring import Factorizer, Factors, parse_hints

P, Q = 2**255 - 19, 2**256 - 189


def test_a_number_beyond_a_word_is_split_in_the_child_process():
    p, q = 2**40 - 87, 2**64 - 59
    assert Factorizer(seconds=120).factor(12 * p * q) == Factors({2: 2, 3: 1, p: 1, q: 1})


def test_a_number_that_outlasts_the_limit_is_kept_apart():
    factorizer = Factorizer(seconds=0.3)
    assert factorizer.factor(10 * P * Q) == Factors({2: 1, 5: 1}, P * Q)
    assert "could not be factored within 0.3 s" in factorizer.shortfall()


def test_hints_are_checked_not_trusted():
    assert Factorizer([P + 2, P * Q], seconds=0).factor(P * Q) == Factors({}, P * Q)
    assert Factorizer([3 * P], seconds=0).factor(P * P * Q) == Factors({P: 2, Q: 1})


@pytest.mark.parametrize(
    ("text", "hints"),
    [("3, 2^31-1", [3, 2**31 - 1]), ("3*5*2**4", [3, 5, 16]), ("3*2^8+1", [769]), (7, [7])],
)
def test_hints_are_a_list_or_a_product(text, hints):
    assert parse_hints(text) == hints


def test_without_factors_the_lattice_is_still_given_and_with_them_the_period():
    p, q = 2**61 - 1, 2**64 - 59
    without = analyze_lcg(7**43, 0, p * q, factor_seconds=0)
    assert (without.verdict, without.period, without.max_period) == ("inconclusive", None, None)
    assert "--factors" in without.warnings[0]
    given = analyze_lcg(7**43, 0, p * q, factors=[q], factor_seconds=0, suggest=False)
    assert pow(7**43, given.period, p * q) == 1 and given.max_period % given.period == 0
    assert given.spectral == without.spectral


def test_hull_dobell_needs_no_factors():
    run = analyze_lcg(1 + 7**100 * P * Q, 1, (P * Q) ** 2, factor_seconds=0, suggest=False)
    assert run.period == run.max_period == (P * Q) ** 2
