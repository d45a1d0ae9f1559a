"""--transform: a user's function of uniforms, tried at the ends of [0, 1)."""

import math
import sys

import numpy as np
import pytest
from scipy import special

import genval
from genval.samplers import transform
from tests.support import refused


def check(function, dist, **more):
    return genval.validate(
        transform=function, dist=dist, n=1000, only="validity,chi-square", **more
    )


def failed(run):
    return [row.test for row in run.results if row.status == "fail"]


def polar(u, v):
    radius = np.sqrt(-2 * np.log1p(-u))
    return radius * np.cos(2 * np.pi * v), radius * np.sin(2 * np.pi * v)


def search(u):
    """Inversion of a law whose probabilities add up to just under 1."""
    k, term, total = 1, 0.5 - 1e-12, 0.5 - 1e-12
    while u > total:
        k, term = k + 1, term / 2
        total += term
    return k


@pytest.mark.parametrize(
    ("function", "dist"),
    [
        (lambda u: -math.log(1 - u), "expon"),
        (lambda u: int(6 * u) + 1, "randint(1, 7)"),
        (lambda u: u < 0.3, "bernoulli(0.3)"),
        (lambda u: 0.1 + (0.3 - 0.1) * u, "uniform(0.1, 0.2)"),
        (lambda u: np.float32(0.1 + 0.2 * u), "uniform(0.1, 0.2)"),
        (polar, "norm"),
    ],
)
def test_a_sound_function_passes(function, dist):
    run = check(function, dist)
    assert run.verdict == "pass" and "end-points" in [row.test for row in run.results]


@pytest.mark.parametrize(
    ("function", "dist", "sentence"),
    [
        (lambda u: -math.log(u), "expon", "raised ValueError"),
        (lambda u: -np.log(u), "expon", "gave inf at U = 0,"),
        (special.ndtri, "norm", "gave -inf at U = 0,"),
        (
            lambda u: math.ceil(6 * u),
            "randint(1, 7)",
            "gave 0, which the claimed distribution does not",
        ),
        (lambda u: -np.log(1 - np.float32(u)), "expon", "gave inf at U = 1 - 2^-53,"),
        (lambda u: [0, 1][int(2 * np.float32(u))], "bernoulli(0.5)", "raised IndexError"),
        (lambda u: u if u < 1 - 1e-12 else None, "uniform", "returned None at U = 1 - 2^-53,"),
        (lambda u: (u - 1e-17) ** 0.5, "beta(2, 1)", "at U = 0,"),
        (lambda u, v: polar(1 - v, u)[0], "norm", "U2 = 0,"),
    ],
)
def test_a_fault_at_an_end_point_alone_fails_and_names_it(function, dist, sentence):
    run = check(function, dist)
    assert failed(run) == ["end-points"] and sentence in run.summary


def test_a_search_that_never_ends_fails_and_leaves_no_trace(monkeypatch):
    monkeypatch.setattr(transform, "PATIENCE", 0.2)
    tracer = sys.gettrace()
    run = check(search, "geom(0.5)")
    assert "still looping after 0.2 s at U = 1 - 2^-53" in run.summary
    assert sys.gettrace() is tracer


def test_the_end_points_are_those_of_the_generator():
    def wait(u):
        return -np.log(1 - np.float32(u))

    assert "U = 1 - 2^-32" in check(wait, "expon", generator="lcg(69069, 1, 2^32)").summary
    short = "lcg(a=6364136223846793005, c=1, m=2^64, shift=44, width=20)"
    assert check(wait, "expon", generator=short).verdict == "pass"


def test_a_crash_among_ordinary_draws_is_a_failure_and_not_bad_input():
    run = check(lambda u: u if abs(u - 0.5) > 0.005 else 1 / 0, "uniform")
    assert "crashes" in failed(run) and "end-points" not in failed(run)


def test_many_uniforms_may_come_in_one_array():
    assert check(lambda u: -sum(np.log1p(-u)), "gamma(5)", inputs=5).verdict == "pass"
    assert "U1 = 0," in check(lambda u: -sum(np.log(u)), "gamma(5)", inputs=5).summary


@pytest.mark.parametrize(("power", "verdict"), [(0.5, "pass"), (1, "fail")])
def test_a_function_may_claim_a_region(power, verdict):
    def point(u, v):
        return u**power * np.cos(2 * np.pi * v), u**power * np.sin(2 * np.pi * v)

    assert genval.validate(transform=point, dist="region(disc)", n=2000).verdict == verdict


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"transform": lambda u: sum(u)}, "pass --inputs K"),
        ({"transform": lambda u: "heads"}, "must give a number"),
        ({"transform": polar, "inputs": 3}, "takes 2 uniforms"),
        ({"transform": "wait"}, "must be a function"),
        ({"transform": abs, "source": "randu", "generator": "pcg64"}, "not both"),
        ({"source": "randu", "inputs": 2}, "--inputs counts"),
        ({}, "nothing to test"),
    ],
)
def test_misuse_is_explained(arguments, message):
    with refused(message):
        genval.validate(**arguments)
