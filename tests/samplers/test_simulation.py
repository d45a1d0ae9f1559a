"""The Monte Carlo helper."""

import math

import numpy as np
import pytest
from scipy import stats

import genval
from genval import samplers
from genval.samplers import simulation
from tests.support import refused


def test_the_estimate_is_that_of_the_draws_however_they_are_cut(monkeypatch):
    model = samplers.monte_carlo(lambda x, y, z: x + y * z, "uniform()", "normal()", "die()")
    draws = model.on().draw(5000)
    monkeypatch.setattr(simulation, "MOST_ROWS", 700)
    found = model.estimate(5000, bins=10, range=(-5, 5))
    assert found.mean == pytest.approx(draws.mean())
    assert found.standard_error == pytest.approx(stats.sem(draws))
    assert np.array_equal(found.counts, np.histogram(draws, 10, (-5, 5))[0])
    assert found.outside == np.count_nonzero(np.abs(draws) > 5) > 0


def test_an_indicator_estimates_a_probability():
    hit = samplers.monte_carlo(lambda x, y: math.hypot(x, y) <= 1, [samplers.uniform()] * 2)
    found = hit.estimate(20_000)
    assert abs(found.mean - math.pi / 4) < 4 * found.standard_error
    assert "standard error 0.0029" in str(found) and not found.warning


def test_integers_get_a_bin_each_in_the_figure_too():
    found = samplers.monte_carlo("sum", "die", "die").estimate(1000)
    assert found.edges.tolist() == [k + 0.5 for k in range(1, 13)]
    bars = found.figure().axes[0].patches
    assert [bar.get_height() for bar in bars] == found.counts.tolist()


@pytest.mark.parametrize("value", [0.0, 1e20])
def test_a_constant_has_a_histogram(value):
    found = samplers.monte_carlo(lambda u: value + 0 * u, "uniform").estimate(100)
    assert found.counts.max() == 100


def test_an_infinite_variance_is_warned_of():
    assert "unreliable" in samplers.monte_carlo("sum", "cauchy").estimate(10_000).warning


@pytest.mark.parametrize("generator", ["pcg64", "uniform()"])
@pytest.mark.parametrize("part", ["normal()", "accept_reject(norm(), laplace())", stats.norm()])
def test_a_sampler_given_twice_is_independent_of_itself(part, generator):
    draws = samplers.monte_carlo("difference", part, part).on(generator).draw(3000)
    assert stats.kstest(draws / math.sqrt(2), "norm").pvalue > 1e-4


def test_a_point_gives_an_argument_for_each_coordinate():
    found = samplers.monte_carlo(np.hypot, samplers.region("disc")).estimate(10_000)
    assert abs(found.mean - 2 / 3) < 4 * found.standard_error


@pytest.mark.parametrize(("law", "code"), [("gamma(2)", 0), ("expon(scale=2)", 1)])
def test_it_is_validated_against_a_claimed_law(cli, law, code):
    model = "monte_carlo(sum, exponential(), exponential())"
    done = cli("test", model, "--dist", law, "-n", 4000, "--only", "uniformity", "--json")
    assert done.code == code and "standard error" in done.json["facts"]["Mean"]


@pytest.mark.parametrize(
    ("attempt", "message"),
    [
        (lambda: genval.validate("monte_carlo(sum, die, die)"), "claim one with --dist"),
        (lambda: samplers.monte_carlo("sum"), "needs a sampler"),
        (lambda: samplers.monte_carlo("difference", "die", "die", "die"), "takes 2 arguments"),
        (lambda: samplers.monte_carlo("sum", 3), "neither a sampler nor a distribution"),
        (lambda: samplers.monte_carlo("sum", samplers.die().on("randu")), "one generator"),
        (lambda: samplers.monte_carlo(np.log, "normal").estimate(100), "has no mean"),
        (lambda: samplers.monte_carlo(math.log, "normal").estimate(100), "raised ValueError"),
    ],
)
def test_misuse_is_explained(attempt, message):
    with refused(message):
        attempt()
