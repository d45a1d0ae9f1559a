import numpy as np
import pytest
from statsmodels.stats.multitest import multipletests

from genval.results.result import Result
from genval.results.verdict import decide, failures
from genval.runner.holm import holm


def judged(*rows, alpha=0.001):
    results = [Result(family, family, "pass", p_value=p_value) for family, p_value in rows]
    return holm(results, alpha)


@pytest.mark.parametrize("seed", range(5))
def test_holm_agrees_with_statsmodels(seed):
    p_values = np.random.default_rng(seed).random(40) ** 8
    results = judged(*(("bits", p_value) for p_value in p_values), alpha=0.01)
    rejected, adjusted, *_ = multipletests(p_values, 0.01, "holm")
    assert [row.adjusted_p_value for row in results] == pytest.approx(adjusted)
    assert [row.status == "fail" for row in results] == rejected.tolist()


def test_skipped_tests_cost_no_power():
    results = [Result("a", "bits", "pass", p_value=0.001), Result("b", "bits", "skip")]
    assert [row.status for row in holm(results, 0.001)] == ["fail", "skip"]


@pytest.mark.parametrize(
    ("rows", "verdict"),
    [
        ([("bits", 0.5), ("structure", 0.5)], "pass"),
        ([("bits", 0.5), ("structure", 0)], "linear"),
        ([("bits", 0), ("structure", 0)], "fail"),
        ([("validity", 0)], "fail"),
        ([("validity", 1)], "inconclusive"),
        ([], "inconclusive"),
    ],
)
def test_the_verdict_follows_the_families_that_reject(rows, verdict):
    assert decide(judged(*rows)) == verdict


def test_the_most_basic_certain_fault_leads():
    rows = [("structure", 0), ("uniformity", 1e-9), ("bits", 0), ("period", 1e-30)]
    assert [row.family for row in failures(judged(*rows))] == [
        "period",
        "bits",
        "uniformity",
        "structure",
    ]
