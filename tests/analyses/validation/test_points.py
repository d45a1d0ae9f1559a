"""Points claimed to be uniform in a region, or to have a density on R^d."""

from types import SimpleNamespace

import numpy as np
import pytest
from scipy import stats

import genval
from genval import samplers
from genval.batteries.base import Setup
from genval.batteries.points.tree import TreeCells
from genval.batteries.points.two_sample import (
    Coordinates,
    PairedCounts,
    Pairs,
    PointBlock,
    Radius,
    Whole,
)
from tests.support import assert_valid, refused


def disc(n, seed=1, power=0.5):
    """By radius and angle, which owes nothing to rejection."""
    u, v = np.random.default_rng(seed).random((2, n))
    return u[:, None] ** power * np.column_stack([np.cos(2 * np.pi * v), np.sin(2 * np.pi * v)])


def failed(run):
    return {row.test for row in run.results if row.status == "fail"}


def test_cells_halve_their_own_sample():
    sample = disc(1024)
    assert np.bincount(TreeCells(sample, 5).of(sample)).tolist() == [32] * 32


def test_the_statistic_is_pearson_s_for_two_samples():
    pilot, points, reference = (disc(n, seed) for seed, n in enumerate((256, 500, 600)))
    tally = PairedCounts(pilot, lambda rows: rows, 3)
    tally.update(points, reference)
    table = [np.bincount(TreeCells(pilot, 3).of(rows)) for rows in (points, reference)]
    expected, fit = stats.chi2_contingency(table), tally.fits()[0]
    assert fit.statistic == pytest.approx(expected.statistic)
    assert fit.upper == pytest.approx(expected.pvalue, rel=0.1)


def test_sound_points_fail_no_more_than_chance_allows():
    found = []
    for seed in range(100):
        pilot, points, reference = disc(1200, seed).reshape(3, -1, 2)
        setup = Setup(None, len(points), SimpleNamespace(pilot=pilot, spread="in the disc"))
        tests = [kind(setup) for kind in (Whole, Coordinates, Radius, Pairs)]
        for test in tests:
            test.update(PointBlock(points, np.ones(len(points), bool), reference))
        found.append([test.result().p_value for test in tests])
    for p_values in zip(*found, strict=True):
        assert_valid(p_values)


@pytest.mark.parametrize(
    "record",
    [np.array, np.float32, lambda points: points.round(2)],
    ids=["double", "float32", "two decimals"],
)
def test_another_method_s_points_pass_however_they_were_rounded(record):
    assert genval.validate(record(disc(30_000)), dist="region(disc)").verdict == "pass"


def test_a_slightly_crowded_centre_fails():
    run = genval.validate(disc(30_000, power=0.55), dist="region(disc)")
    assert "points-radius" in failed(run) and run.evidence == "points"


def test_one_point_outside_fails_and_is_named():
    points = disc(1000)
    points[41] = 0.8, 0.8
    run = genval.validate(points, dist="region(disc)")
    assert failed(run) == {"valid-values"} and "number 42 is (0.8, 0.8)" in run.summary


def test_points_that_follow_each_other_fail():
    points = disc(5000)
    points[1::2] = -points[::2]
    assert failed(genval.validate(points, dist="region(disc)")) == {"points-pairs"}


def test_randu_s_planes_show_in_a_ball():
    assert "points-cells" in failed(genval.validate("region(ball)", n=10**5, generator="randu"))


def test_a_coarse_generator_is_compared_with_an_equally_coarse_reference():
    five_bits = "lcg(a=6364136223846793005, c=1, m=2^64, shift=59, width=5)"
    square = samplers.region(lambda x, y: x + y < 1, [(0, 1), (0, 1)])
    assert genval.validate(square, n=20_000, generator=five_bits).verdict == "pass"


def test_a_joint_density_can_be_claimed():
    target = stats.multivariate_normal([0, 0], [[1, 0.5], [0.5, 1]])
    claim = samplers.accept_reject(target, ["laplace()", "laplace()"])
    rng = np.random.default_rng(1)
    assert genval.validate(target.rvs(3000, random_state=rng), dist=claim).verdict == "pass"
    assert genval.validate(rng.normal(size=(3000, 2)), dist=claim).verdict == "fail"


def test_too_few_points_are_inconclusive():
    assert genval.validate(disc(50), dist="region(disc)").verdict == "inconclusive"


def test_a_choice_of_tests_is_not_dropped_in_silence():
    run = genval.validate(disc(200), dist="region(disc)", battery="quick")
    assert "no battery was run" in run.warnings[0]
    assert genval.validate(disc(200), dist="region(disc)", only="mean").verdict == "inconclusive"


def test_points_of_another_dimension_are_refused():
    with refused("has 3 coordinates"):
        genval.validate(disc(200), dist="region(ball)")
