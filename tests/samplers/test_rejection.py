"""Region, under-a-curve and accept-reject, against laws known in closed form."""

import math
import re

import numpy as np
import pytest
from scipy import stats

from genval import samplers
from genval.distributions import as_distribution
from genval.samplers import rejection_base as trials
from tests.support import refused

SQUARE = [(-1, 1), (-1, 1)]
N = 20_000


def fits(draws, cdf):
    return stats.kstest(draws, cdf).pvalue > 1e-4


@pytest.fixture
def impatient(monkeypatch):
    monkeypatch.setattr(trials, "PATIENCE", 2**14)


def test_the_unit_disc_accepts_a_quarter_of_pi():
    disc = samplers.region("disc")
    x, y = disc.draw(N).T
    assert disc.chance == pytest.approx(math.pi / 4)
    assert disc.acceptance_rate == pytest.approx(math.pi / 4, abs=0.01)
    assert disc.trial_counts().sum() == disc.trials
    assert fits(x * x + y * y, "uniform")
    assert fits(np.arctan2(y, x), stats.uniform(-math.pi, 2 * math.pi).cdf)


def test_balls_and_simplices_are_uniform_in_more_dimensions():
    ball, simplex = (samplers.region(shape, dimension=5) for shape in ("ball", "simplex"))
    assert fits(np.linalg.norm(ball.draw(N), axis=1) ** 5, "uniform")
    assert fits(simplex.draw(2000)[:, 2], stats.beta(1, 5).cdf)


@pytest.mark.parametrize(
    "inside",
    [
        lambda x, y: x * x + y * y <= 1,
        lambda x, y: math.hypot(x, y) <= 1,
        lambda point: point @ point <= 1,
        lambda point: point[0] ** 2 + point[1] ** 2 <= 1,
        lambda rows: (rows**2).sum(axis=1) <= 1,
        lambda x, y: (x < 2) & (np.linalg.norm([x, y]) <= 1),
    ],
    ids=["arrays", "numbers", "point", "indexed", "rows", "wrong on arrays"],
)
def test_a_condition_may_be_written_in_any_style(inside):
    expected = samplers.region("disc").draw(100)
    assert np.array_equal(samplers.region(inside, SQUARE).draw(100), expected)


def test_a_region_that_is_never_hit_ends_with_a_message(cli, tmp_path):
    (tmp_path / "shape.py").write_text("def inside(x, y): return x * x + y * y < 0")
    done = cli("sample", f"region('{tmp_path}/shape.py:inside', box=[[-1, 1], [-1, 1]])")
    assert done.code == 2 and "the region was never hit" in done.err


def test_a_generator_that_gets_stuck_outside_is_named(impatient):
    def stuck():
        yield from [0.5] * 10
        while True:
            yield 0.99

    with refused("may be stuck in a short cycle"):
        samplers.region("disc").on(stuck()).draw(10)


def test_the_x_of_a_point_under_a_curve_has_that_density():
    sampler = samplers.under_curve(math.sin, 0, math.pi)
    x = np.linspace(0, math.pi, 9)
    assert fits(sampler.draw(N), lambda x: (1 - np.cos(x)) / 2)
    assert sampler.law.cdf(x) == pytest.approx((1 - np.cos(x)) / 2, abs=1e-9)
    assert sampler.chance == pytest.approx(2 / math.pi, rel=1e-3)


def test_a_box_that_cuts_a_law_claims_the_truncated_law():
    x = np.linspace(-1, 2, 9)
    law = as_distribution(samplers.under_curve("norm()", -1, 2).law)
    assert law.cdf(x) == pytest.approx(stats.truncnorm(-1, 2).cdf(x), abs=1e-9)


def test_a_curve_may_be_a_surface():
    x, y = samplers.under_curve(lambda x, y: x * y * y, [0, 0], [1, 1]).draw(N).T
    assert fits(x**2, "uniform") and fits(y**3, "uniform")


def test_the_least_k_is_found():
    sampler = samplers.accept_reject(stats.norm(), stats.cauchy())
    least = math.sqrt(2 * math.pi / math.e)
    assert least <= sampler.k <= 1.001 * least
    assert fits(sampler.draw(N), "norm")


@pytest.mark.parametrize(
    "proposal",
    [
        [stats.t(3), stats.t(3)],
        stats.multivariate_normal([0, 0], 2),
        stats.multivariate_t([0, 0], df=4),
    ],
    ids=["margins", "normal", "t"],
)
def test_accept_reject_works_in_the_plane(proposal):
    target = stats.multivariate_normal([0, 0], [[1, 0.5], [0.5, 1]])
    x, y = samplers.accept_reject(target, proposal).draw(5000).T
    assert fits(x + y, stats.norm(0, math.sqrt(3)).cdf) and fits(x - y, "norm")


def test_accept_reject_works_for_discrete_laws():
    draws = samplers.accept_reject("binom(4, 0.3)", "randint(0, 5)").draw(N)
    expected = N * stats.binom(4, 0.3).pmf(range(5))
    assert stats.chisquare(np.bincount(draws), expected).pvalue > 1e-4


def test_any_sampler_may_propose_if_its_density_is_given():
    sampler = samplers.accept_reject(
        "norm()", samplers.normal(0, 2), k=2, proposal_density=stats.norm(0, 2).pdf
    )
    assert fits(sampler.draw(N), "norm")


def test_an_envelope_that_is_too_low_is_reported_with_a_point_that_shows_it(cli):
    done = cli("test", "accept_reject(target=norm(0, 1), proposal=cauchy(0, 1), k=1.52)")
    x = float(re.search(r"at x = (\S+)", done.err)[1])
    assert done.code == 2 and stats.norm.pdf(x) > 1.52 * stats.cauchy.pdf(x)
    assert "raise k to at least 1.5204" in done.err


def test_a_spike_that_the_survey_missed_is_reported_when_a_draw_meets_it():
    sampler = samplers.accept_reject(lambda x: 1 + (abs(x - 0.3001) < 1e-9), "uniform(0, 1)", k=1)
    with refused(r"too low: at x = 0\.3001 "):
        sampler.from_uniforms([0.3001, 0.5])


@pytest.mark.parametrize(
    ("spec", "message"),
    [
        ("accept_reject(cauchy(), norm(), 100)", "no bound"),
        ("accept_reject(cauchy(), norm())", "no bound"),
        ("accept_reject(norm(), expon(), 3)", "never goes there"),
        ("accept_reject(poisson(3), expon())", "discrete and the other is not"),
        ("accept_reject([norm(), norm()], cauchy())", "2 coordinates"),
        ("accept_reject(norm(), cauchy(), 1e9)", "no point was accepted"),
        ("under_curve(beta(2, 5), height=2)", "raise height to at least 2.4576"),
        ("under_curve(beta(0.5, 0.5))", "a pole"),
        ("under_curve(cauchy())", "fills too little"),
        ("under_curve(poisson(3))", "has no density"),
        ("region(disc, dimension=3)", "its own box"),
        ("region(ball, dimension=65)", "1 to 64"),
    ],
)
def test_a_method_that_cannot_work_says_why(cli, impatient, spec, message):
    done = cli("sample", spec)
    assert done.code == 2 and message in done.err


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: samplers.under_curve(lambda x: x - 0.5, 0, 1), "which no density does"),
        (lambda: samplers.under_curve(lambda x: 0 * x, 0, 1), "0 at every point"),
        (lambda: samplers.under_curve(lambda x: x**-0.5, 0, 1), "a pole"),
        (lambda: samplers.accept_reject(lambda x: np.exp(-abs(x)), "norm()"), "no bound"),
        (lambda: samplers.region(lambda x, y: x + y, SQUARE), "true or false"),
        (lambda: samplers.region(lambda x, y: x > y), "needs a box"),
    ],
)
def test_a_function_that_cannot_work_says_why(impatient, make, message):
    with refused(message):
        make().draw(1)
