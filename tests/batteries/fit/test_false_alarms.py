"""Sound samplers pass. `benchmarks/law_calibration.py` is the long form."""

import contextlib
from collections import defaultdict

import numpy as np
import pytest

import genval
from benchmarks import law_calibration
from genval.batteries.base import Irrelevant, Skip
from genval.batteries.plan import load_battery
from tests.batteries.fit.fitting import fit_run, mapped, outcomes_on
from tests.support import assert_valid


@pytest.mark.parametrize("law", law_calibration.CASES)
def test_numpys_sampler_passes(law):
    trial = law_calibration.trial(law, 2000, seed=0, battery="fit")
    assert trial.least > 0.001, trial.culprit


@pytest.mark.parametrize("law", ["normal", "die", "binomial", "rare events: poisson"])
def test_p_values_are_valid(law):
    draw, claim = law_calibration.CASES[law]
    rng, claim, p_values = (
        np.random.default_rng(2),
        genval.distributions.as_distribution(claim),
        defaultdict(list),
    )
    rows = load_battery(law_calibration.FIT).rows
    tests = [row.name for row in rows if row.definition.applies_to == "margin"]
    for _ in range(20):
        block, setup = mapped(draw(rng, 1000), claim)
        for test in tests:
            with contextlib.suppress(Skip, Irrelevant):
                for variant, found in outcomes_on(test, block, setup).items():
                    p_values[test, variant].append(found.p_value)
    assert {"shape", "wild-value", "cut-tails", "tail-weight"} <= {test for test, _ in p_values}
    for own in p_values.values():
        assert_valid(own)


def test_margins_of_rare_events_do_not_share_their_noise():
    assert fit_run(np.zeros((2000, 2)), ["bernoulli(1e-7)"] * 2).verdict == "pass"


@pytest.mark.parametrize(
    ("shape", "law"),
    [(300, "bernoulli(1e-4)"), ((150, 2), "bernoulli(1e-4)"), ((150, 2), ["bernoulli(1e-4)"] * 2)],
)
def test_no_p_value_is_under_the_chance_of_the_sample(shape, law):
    run = genval.validate(np.zeros(shape), law, battery="quick")
    least = min(row.p_value for row in run.results if row.p_value is not None)
    assert least == pytest.approx((1 - 1e-4) ** 300)


def test_an_unlikely_run_of_zeros_still_fails():
    assert fit_run(np.zeros(3000), "bernoulli(0.01)").verdict == "fail"


def test_the_calibration_objects_to_too_many_small_p_values(capsys):
    even = np.linspace(0.005, 1, 200).tolist()
    assert law_calibration.table("law", {"sound": even})
    assert not law_calibration.table("law", {"sound": even, "unsound": [p**3 for p in even]})
    assert capsys.readouterr().out.count("TOO MANY") == 1
