import math

import numpy as np
import pytest
from scipy import stats

from genval import validate
from genval.samplers import resim
from genval.samplers.resimulation.exact import _recycle
from genval.samplers.resimulation.steps import Censored
from tests.support import refused

THREE = [0.2, 0.5, 0.3]
HALF_ATOM = "censored(uniform(0, 1), 0.5)"
FORMS = [{}, {"depth": 7}, {"depth": 4, "table": True}, {"exact": True}]


@pytest.mark.parametrize("table", [False, True])
def test_the_worked_cases_in_both_forms(table):
    assert resim([0.5, 0.5], depth=3, table=table).from_uniforms([0.43]).tolist() == [0, 1, 1]
    assert resim(THREE, depth=3, table=table).from_uniforms([0.29]).tolist() == [1, 0, 2]


@pytest.mark.parametrize("probs", [[0.5, 0.5], THREE, [[0.5, 0.5], THREE]])
def test_the_table_agrees_with_the_recursion(probs):
    recursive = resim(probs, depth=6).draw(6000)
    assert np.array_equal(resim(probs, depth=6, table=True).draw(6000), recursive)


def test_a_mixed_law_takes_a_fresh_uniform_only_after_a_continuous_draw():
    sampler = resim(dist=HALF_ATOM).on(iter([0.6, 0.3, 0.1]))
    assert sampler.draw(3) == pytest.approx([0.5, 0.2, 0.3])
    assert sampler.uniforms_used == 2


def test_a_continuous_law_spends_a_uniform_on_every_draw():
    sampler = resim(dist="expon(scale=1/3)", depth=5).on(iter([0.57, 0.79]))
    assert sampler.draw(2) == pytest.approx([0.2813, 0.5202], abs=1e-4)
    assert sampler.uniforms_used == 2


def test_each_step_may_have_its_own_law():
    sampler = resim([[0.5, 0.5], THREE], depth=2)
    assert sampler.from_uniforms([0.43, 0.55]).tolist() == [[0, 2], [1, 0]]


def test_censoring_moves_the_tail_into_an_atom():
    law = Censored("expon()", 2)
    assert law.mass(2) == pytest.approx(math.exp(-2))
    assert law.cdf([1, 2]) == pytest.approx([1 - math.exp(-1), 1])
    assert law.ppf(0.99) == 2


def test_the_naive_formula_makes_tails_follow_tails():
    coin = {"probs": [0.25, 0.5, 0.25], "values": [0, 1, 0], "depth": 2}
    naive = resim(**coin, naive=True).draw(8000).reshape(-1, 2)
    fixed = resim(**coin).draw(8000).reshape(-1, 2)
    assert not naive[naive[:, 0] == 0, 1].any()
    assert fixed[fixed[:, 0] == 0, 1].mean() == pytest.approx(0.5, abs=0.04)


def test_the_54th_flip_of_a_double_is_always_tails():
    flips = resim([0.5, 0.5], depth=64).draw(6400).reshape(-1, 64)
    assert flips[:, 52].any()
    assert not flips[:, 53:].any()


@pytest.mark.parametrize(
    ("extra", "verdict"), [(", depth=64", "fail"), ("", "pass"), (", exact=True", "pass")]
)
def test_the_battery_fails_a_coin_only_when_it_goes_too_deep(extra, verdict):
    run = validate(f"resim(probs=[0.5, 0.5]{extra})", n=2**15, battery="quick", jobs=1)
    assert run.verdict == verdict
    assert run.facts["Entropy"] == "1 bit per draw"
    assert {"Uniforms per draw", "Bits per draw"} <= set(run.facts)


@pytest.mark.parametrize(("generator", "depth"), [("pcg64", 53), ("lcg(a=69069, c=1, m=2^32)", 32)])
def test_the_guard_follows_the_generators_resolution(generator, depth):
    sampler = resim([0.5, 0.5]).on(generator)
    sampler.draw(10 * depth)
    assert (sampler.uniforms_used, sampler.bits_per_draw) == (10, pytest.approx(1))


def test_the_guard_sees_that_floats_are_single_precision():
    singles = np.random.default_rng(1).random(5000, np.float32)
    assert resim([0.5, 0.5]).on(singles).depth == 24


def test_a_generator_too_coarse_for_one_draw_is_warned_of():
    sampler = resim(THREE).on("lcg(a=5, c=1, m=256)")
    sampler.draw(5)
    assert "too coarse" in sampler.warnings[0]


@pytest.mark.parametrize("form", FORMS)
def test_draws_do_not_depend_on_how_reads_are_cut(form):
    probs = [0.5, 0.25, 0.25]
    whole, pieces = resim(probs, **form), resim(probs, **form)
    joined = np.concatenate([pieces.draw(size) for size in (1, 70, 0, 929)])
    assert np.array_equal(joined, whole.draw(1000))
    assert pieces.uniforms_used == whole.uniforms_used


@pytest.mark.parametrize("form", FORMS)
def test_impossible_and_certain_outcomes(form):
    assert set(resim([0.5, 0, 0.5], **form).draw(200)) == {0, 2}
    assert set(resim([0, 1], **form).draw(200)) == {1}


def test_the_integer_state_gives_each_sequence_exactly_its_share():
    # From a state uniform below 1,000, three draws of (2, 5, 3) tenths leave no remainder.
    counts = np.zeros((3, 3, 3), int)
    for value in range(1000):
        state, pieces = np.array([value, 1000, 0, 0]), np.zeros(3, int)
        tables = (np.array([0, 4]), np.array([0, 2, 7, 10]), 10)
        assert _recycle(np.empty(0), state, *tables, pieces, np.zeros(3, int)) == 3
        counts[tuple(pieces)] += 1
    assert np.array_equal(counts, np.einsum("i,j,k", *[[2, 5, 3]] * 3))


@pytest.mark.parametrize(
    ("probs", "generator"),
    [(THREE, "pcg64"), (THREE, "minstd"), (["1/5 + 1/10^20", "1/2 - 1/10^20", "0.3"], "pcg64")],
)
def test_the_exact_form_gives_independent_triples(probs, generator):
    triples = resim(probs, exact=True).on(generator).draw(15_000).reshape(-1, 3) @ [9, 3, 1]
    expected = 5000 * np.einsum("i,j,k", THREE, THREE, THREE).ravel()
    assert stats.chisquare(np.bincount(triples, minlength=27), expected).pvalue > 1e-3


def test_the_exact_form_spends_about_the_entropy():
    sampler = resim(THREE, exact=True)
    sampler.draw(10**5)
    assert sampler.bits_per_draw == pytest.approx(stats.entropy(THREE, base=2), rel=0.005)


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ({"probs": THREE, "exact": True, "depth": 3}, "do not go together"),
        ({"probs": THREE, "depth": 0}, "at least 1"),
        ({"probs": THREE, "table": True}, "needs a depth"),
        ({"probs": THREE, "table": True, "depth": 40}, "passes the limit"),
        ({"probs": THREE, "values": [1, 2]}, "one value for each"),
        ({"probs": THREE, "dist": "norm()"}, "in one way"),
        ({"dist": HALF_ATOM, "exact": True}, "finite table"),
    ],
)
def test_bad_arguments_are_refused(arguments, words):
    with refused(words):
        resim(**arguments)
