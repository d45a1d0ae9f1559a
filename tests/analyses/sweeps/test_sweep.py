import json
import os
import random
import shlex
import sys
import time
from pathlib import Path

import numpy as np
import pytest

import genval
from genval.core import workers
from genval.testing import assert_sweep
from tests.support import refused

EXAMPLE = Path(__file__).parents[3] / "generators" / "knuth_poisson.py"
FEW = {"n": 500, "only": "mean,chi-square", "jobs": 1}
needs_fork = pytest.mark.skipif(sys.platform != "linux", reason="needs a forked process")


@pytest.fixture
def in_process(monkeypatch):
    """Spares each sweep a process, in which the kernels would be loaded again."""
    monkeypatch.setattr(workers, "_start_method", lambda: None)


def wrong_above_50(rng, n, scale):
    return rng.exponential(scale * (1 if scale <= 50 else 2), n)


def verdicts(run):
    return [point["verdict"] for point in run.points]


def test_the_start_of_a_failure_is_narrowed_down(in_process):
    run = genval.sweep(wrong_above_50, "expon(scale=scale)", "scale=20:80", **FEW)
    (failing,) = run.failing_ranges
    assert run.verdict == "fail" and "Failures begin between scale = 50 and 50." in run.findings[0]
    assert 50 < failing["from"]["scale"] < 50.2 and failing["to"] == {"scale": 80}
    assert run.evidence == run.plots[0].name == "verdicts"


def test_the_planned_points_share_alpha(in_process):
    run = genval.sweep("exponential(rate)", over="rate=1,2,3,4", alpha=0.02, **FEW)
    assert (run.verdict, run.point_alpha, len(run.points)) == ("pass", 0.005, 4)


def test_a_grid_takes_integers_where_the_distribution_needs_them(in_process):
    def draw(rng, size, n, p):
        assert type(n) is int
        return rng.binomial(n, p, size)

    run = genval.sweep(draw, "binom(n, p)", {"n": (1, 3), "p": [0.2, 0.5]}, **FEW)
    assert verdicts(run) == ["pass"] * 6


def test_a_function_of_one_draw_on_the_global_generator_repeats(in_process):
    first, second = (
        genval.sweep(random.expovariate, "expon(scale=1/lambd)", "lambd=1,9", **FEW) for _ in "12"
    )
    assert first.verdict == "pass" and first.points == second.points


def test_a_ratio_of_gammas_that_underflow_fails_at_small_shapes_only(in_process):
    def beta(rng, n, a):
        x, y = rng.gamma(a, size=(2, n))
        return np.divide(x, x + y, out=np.zeros(n), where=x > 0)

    run = genval.sweep(beta, "beta(a, a)", "a=0.001,1", **FEW | {"n": 5000})
    assert verdicts(run) == ["fail", "pass"]


def test_the_example_stalls_above_a_mean_of_745(in_process):
    run = genval.sweep(f"{EXAMPLE}:draw", "poisson(mu)", "mu=4,600,1000", **FEW)
    assert verdicts(run) == ["pass", "pass", "fail"]


def test_a_cluster_is_sent_the_user_s_code_and_gives_the_same_verdicts(in_process):
    distributed = pytest.importorskip("distributed")
    arguments = (f"{EXAMPLE}:draw", "poisson(mu)", "mu=4,800")
    loopback = {"host": "127.0.0.1", "dashboard_address": None, "protocol": "tcp"}
    with distributed.LocalCluster(n_workers=1, processes=False, **loopback) as local:
        run = genval.sweep(*arguments, **FEW, scheduler=local.scheduler_address)
    assert run.points == genval.sweep(*arguments, **FEW).points


def test_numpy_s_poisson_fails_at_a_huge_mean(in_process):
    run = genval.sweep(lambda rng, n, mu: rng.poisson(mu, n), "poisson(mu)", "mu=1e6,1e15")
    assert verdicts(run) == ["pass", "fail"]


@needs_fork
def test_a_point_that_raises_hangs_crashes_or_gives_nan_is_a_finding():
    def draw(rng, n, k):
        while k == 1:
            pass
        if k == 2:
            time.sleep(60)
        if k == 3:
            os._exit(9)
        return rng.random(n) * (1 / (k - 4) * 0 + 1) * (np.nan if k == 5 else 1)

    run = genval.sweep(draw, "uniform()", "k=1,2,3,4,5,6", timeout=0.3, **FEW)
    assert verdicts(run) == ["fail"] * 5 + ["pass"]
    words = ("hangs", "hangs", "crashed its process (code 9)", "raised ZeroDivisionError", "NaN")
    assert all(word in point["summary"] for word, point in zip(words, run.points, strict=False))


def test_the_command_repeats_and_its_run_loads(cli, tmp_path, in_process):
    saved = tmp_path / "run.json"
    flags = ["--over", "a=1,2", "--over", "sd=1,2", "-n", 100, "--only", "mean", "--report", saved]
    done = cli("sweep", "normal(a, sd)", *flags, "--json")
    assert (done.code, done.json["kind"]) == (0, "sweep")
    assert done.json["points"][0]["parameters"] == {"a": 1, "sd": 1}
    assert genval.load(saved).to_dict() == json.loads(done.out)
    again = cli(*shlex.split(done.json["command"])[1:], "--json")
    assert again.json["points"] == done.json["points"]


def test_the_assertion_names_the_failing_range(in_process):
    assert_sweep(wrong_above_50, "expon(scale=scale)", "scale=1,50", **FEW)
    with pytest.raises(AssertionError, match="scale = 60 to 70"):
        assert_sweep(wrong_above_50, "expon(scale=scale)", "scale=1,60,70", **FEW)


@pytest.mark.parametrize(
    ("source", "dist", "over", "words"),
    [
        ("pcg64", None, "mu=1", "no parameters to sweep"),
        (wrong_above_50, None, "scale=1", "say what"),
        (wrong_above_50, "expon(scale=mu)", "mu=1", "no parameter mu"),
        (wrong_above_50, "expon(scale=scale)", "scale=-1,1", "at scale = -1"),
        (lambda n, mu: [0.5], "poisson(mu)", "mu=1,2", "return n numbers"),
    ],
)
def test_bad_usage_is_an_error_and_no_verdict(source, dist, over, words, in_process):
    with refused(words):
        genval.sweep(source, dist, over, **FEW)
