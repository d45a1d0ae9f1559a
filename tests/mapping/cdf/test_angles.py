import math
import random

import numpy as np
import pytest
from scipy import stats

import genval
from tests.batteries.fit.fitting import fit_run, mapped, with_one
from tests.support import finding

N = 10_000


def pythons(centre, kappa):
    generator = random.Random(41)
    return np.array([generator.vonmisesvariate(centre, kappa) for _ in range(N)])


@pytest.mark.parametrize(("centre", "kappa"), [(0, 4), (1, 0.5), (5, 2), (-2, 1e4), (0, 1e5)])
def test_pythons_angles_from_0_to_2_pi_pass(centre, kappa):
    run = genval.validate(pythons(centre, kappa), f"vonmises({kappa}, {centre})", battery="quick")
    assert run.verdict == "pass"


@pytest.mark.parametrize(
    "record",
    [lambda x: x, lambda x: x.round(1), lambda x: x.round(3), lambda x: x.astype(np.float16)],
)
@pytest.mark.parametrize("start", [-math.pi, 0, 2.5 - math.pi])
def test_any_usual_turn_maps_to_uniforms_however_it_was_rounded(start, record):
    angles = (np.random.default_rng(42).vonmises(2.5, 0.3, 5 * N) - start) % math.tau + start
    block, setup = mapped(record(angles), "vonmises(0.3, 2.5)")
    assert setup.claim.validity().impossible == 0
    counts = np.bincount((block.uniforms() * 200).astype(int))
    assert stats.chisquare(counts).pvalue > 1e-4


def test_wrapped_cauchy_angles_may_run_from_minus_pi():
    angles = stats.cauchy(0, -math.log(0.6)).rvs(N, random_state=43)
    assert fit_run((angles + math.pi) % math.tau - math.pi, "wrapcauchy(0.6)").verdict == "pass"


def test_angles_that_gather_too_closely_across_the_cut_are_too_narrow():
    run = fit_run(pythons(0, 4), "vonmises(2)", only="shape")
    assert run.verdict == "fail" and not finding(run, "scale")["above"]


def test_the_far_side_of_the_circle_is_the_tail():
    run = fit_run(with_one(pythons(0, 100), 3.0), "vonmises(100)")
    assert [row.test for row in run.results if row.status == "fail"] == ["wild-value"]


def test_an_angle_outside_the_turn_of_the_rest_is_impossible():
    run = fit_run(with_one(pythons(0, 4), 90.0), "vonmises(4)")
    assert "number 100 is 90.0" in run.summary and "from 0 to 6.28319" in run.summary
