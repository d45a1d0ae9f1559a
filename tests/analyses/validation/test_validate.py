import numpy as np
import pytest
from scipy import stats

import genval
from tests.support import refused

NORMALS = np.random.default_rng(9).normal(size=2000)


def p_values(run):
    return {row.test: row.p_value for row in run.results}


def test_the_whole_battery_runs_on_the_mapped_draws():
    run = genval.validate(NORMALS, stats.norm())
    assert run.verdict == "pass"
    assert {"shape", "kolmogorov-smirnov", "triples", "collisions"} <= p_values(run).keys()
    assert (run.source["law"], run.source["samples"]) == ("norm()", 2000)


def test_results_do_not_depend_on_the_threads():
    one, four = (genval.validate(NORMALS.round(1), "norm", battery="quick", jobs=j) for j in (1, 4))
    assert p_values(one) == p_values(four)


def test_a_sampler_is_held_to_its_own_law_unless_another_is_claimed():
    options = {"n": 2000, "battery": "quick"}
    assert genval.validate("exponential(rate=3)", **options).verdict == "pass"
    assert genval.validate("exponential(rate=3)", "expon(0, 3)", **options).verdict == "fail"


def test_the_standard_uniform_law_tests_all_the_bits_of_a_generator():
    run = genval.validate("pcg64", "uniform(0, 1)", n=1000, only="chi-square")
    assert int(run.source["levels"]) == 2**64


def test_a_source_that_ends_before_n_is_inconclusive():
    run = genval.validate(NORMALS, "norm()", n=5000, only="shape")
    assert run.verdict == "inconclusive"
    assert "2,000 values, of the 5,000" in run.summary


def test_few_values_are_inconclusive_unless_one_is_impossible():
    assert genval.validate(NORMALS[:50], "norm()").verdict == "inconclusive"
    assert genval.validate(NORMALS[:50], "expon()").verdict == "fail"


def test_a_misspelt_law_is_refused_before_anything_is_drawn():
    asked = []
    with refused("did you mean norm"):
        genval.validate(lambda n: asked.append(n) or np.zeros(n), "nrom()")
    assert not asked


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"range": "1:6"}, "leave out --range"),
        ({"range": "6"}, "LO:HI"),
        ({"bits": 65}, "from 1 to 64"),
        ({"alpha": 2}, "between 0 and 1"),
        ({"n": 0}, "-n"),
    ],
)
def test_bad_options_are_refused(options, message):
    with refused(message):
        genval.validate(NORMALS, "norm()", **options)
