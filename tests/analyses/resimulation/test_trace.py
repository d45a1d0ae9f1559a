import pytest

from genval import trace_resimulation
from tests.support import refused

INSURANCE = "compound_poisson(rate=3, values=[100, 1000, 10000], probs=[0.40, 0.35, 0.25])"


def test_three_coins_from_one_uniform():
    run = trace_resimulation("1/2,1/2", [0.43], 3, values="tails,heads")
    assert run.draws == ["tails", "heads", "heads"]
    assert run.uniforms == pytest.approx([0.43, 0.86, 0.72])
    assert run.uniforms_used == 1


def test_three_coins_by_one_table():
    run = trace_resimulation("1/2,1/2", [0.43], 3, table=True)
    assert run.draws == [0, 1, 1]
    assert (run.steps[0]["low"], run.steps[0]["high"]) == (3 / 8, 4 / 8)


def test_each_step_shows_u_interval_outcome_and_next_u():
    run = trace_resimulation([0.2, 0.5, 0.3], [0.29], 3)
    assert run.draws == [1, 0, 2]
    assert run.uniforms == pytest.approx([0.29, 0.18, 0.9])
    assert run.tables[0].rows[0][2:] == ["0.29", "[0.2, 0.7)", "1", "0.18"]


@pytest.mark.parametrize(
    "law", ["mixed([uniform(0, 0.5), 0.5], [0.5, 0.5])", "censored(uniform(0, 1), upper=0.5)"]
)
def test_the_mixed_case_uses_two_uniforms(law):
    run = trace_resimulation(dist=law, uniforms="0.6,0.3,0.1", depth=3)
    assert run.draws == pytest.approx([0.5, 0.2, 0.3])
    assert run.uniforms_used == 2


def test_the_insurance_year():
    run = trace_resimulation(dist=INSURANCE, uniforms="0.57,0.79,0.63,0.02")
    outcomes = [step["outcome"] for step in run.steps]
    assert outcomes == pytest.approx([0.2813, 0.5202, 0.3314, 100, 10_000], abs=1e-4)
    assert run.steps[2]["low"] == pytest.approx(0.4486, abs=1e-4)
    assert run.uniforms[3:] == pytest.approx([0.329, 0.822], abs=1e-3)
    assert (run.total, run.uniforms_used) == (10_100, 3)


def test_each_uniform_begins_a_row():
    run = trace_resimulation("1/2,1/2", "0.43,0.8", 2)
    assert (run.draws, run.uniforms_used) == ([0, 1, 1, 1], 2)


@pytest.mark.parametrize("probs", ["1/2,1/2;0.2,0.5,0.3", "[[1/2, 1/2], [0.2, 0.5, 0.3]]"])
def test_a_law_for_each_step(probs):
    assert trace_resimulation(probs, [0.43]).draws == [0, 2]


def test_a_trace_past_the_safe_depth_warns():
    assert not trace_resimulation("1/2,1/2", [0.43], 53).warnings
    assert "safe for only 53" in trace_resimulation("1/2,1/2", [0.43], 54).warnings[0]


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ({"probs": "1/2,1/2", "uniforms": [1.0]}, "not a uniform"),
        ({"probs": "1/2,1/2"}, "needs uniforms"),
        ({"dist": "uniform(0, 1)", "uniforms": [0.5], "depth": 2}, "run out after 1 draw"),
        ({"dist": INSURANCE, "uniforms": [0.1]}, "run out before"),
    ],
)
def test_missing_or_impossible_uniforms_are_refused(arguments, words):
    with refused(words):
        trace_resimulation(**arguments)
