import shlex
from pathlib import Path

import numpy as np
import pytest

import genval

COIN = ("resim", "--probs", "1/2,1/2", "-n", "2000")
TWO_INTERVALS = ("resim", "--probs", "1/4,1/2,1/4", "--values", "T,H,T", "--bits", "16")


def failed(done):
    return {result["test"] for result in done.json["results"] if result["status"] == "fail"}


def test_the_answer_is_given_in_words(cli):
    done = cli(*COIN, "--all")
    words = " ".join(done.out.split())
    assert done.code == 0
    for phrase in ("safely gives 53 draws", "0.5 at depth 54", "Errors add up", "exact=True"):
        assert phrase in words


@pytest.mark.parametrize(("depth", "code", "distance"), [(53, 0, 0), (54, 1, 0.5)])
def test_a_depth_is_listed_up_to_and_judged(cli, depth, code, distance):
    done = cli(*COIN, "--depth", depth, "--json")
    assert (done.code, done.json["kind"], done.json["safe_depth"]) == (code, "resim", 53)
    assert [row["depth"] for row in done.json["depths"]] == list(range(1, depth + 1))
    last = {"depth": depth, "distance": distance, "upper_bound": distance, "exact": True}
    assert done.json["depths"][-1] == {**last, "leftover_bits": 0}
    assert done.json["measured"] == "model"


def test_a_depth_just_past_the_certified_one_fails(cli):
    done = cli("resim", "--probs", "0.2,0.5,0.3", "--depth", "23", "-n", "1000", "--json")
    last = done.json["depths"][-1]
    assert 1e-6 < last["distance"] < last["upper_bound"] and not last["exact"]
    assert done.json["safe_depth"] == 22
    assert (done.code, failed(done)) == (1, {"distance"})
    assert "not shown to be safe" in done.json["summary"]


def test_a_depth_estimated_far_over_the_tolerance_is_called_too_deep(cli):
    done = cli("resim", "--probs", ",".join(["1/1500"] * 1500), "--depth", "5", "-n", "200")
    assert "Depth 5 is too deep" in done.out


def test_the_two_interval_coin_fails_at_depth_2_and_passes_when_mended(cli):
    naive = cli(*TWO_INTERVALS, "--depth", "2", "-n", "2000", "--json", "--naive")
    fixed = cli(*TWO_INTERVALS, "--depth", "2", "-n", "2000", "--json")
    assert (naive.code, [row["distance"] for row in naive.json["depths"]]) == (1, [0, 0.25])
    assert {"distance", "leftover-uniformity", "position-pairs"} <= failed(naive)
    assert (fixed.code, [row["distance"] for row in fixed.json["depths"]]) == (0, [0, 0])


@pytest.mark.parametrize(
    ("flags", "safe"),
    [(["--bits", "16"], 16), (["--arithmetic", "float32"], 24), (["--bits", "64"], 53)],
)
def test_the_resolution_sets_the_safe_depth(cli, flags, safe):
    assert cli(*COIN, *flags, "--json").json["safe_depth"] == safe


def test_a_bad_generator_fails_within_its_safe_depth(cli):
    done = cli("resim", "--probs", "1/2,1/2", "--source", "randu", "--depth", "8", "--json")
    assert (done.code, done.json["safe_depth"], failed(done)) == (1, 31, {"across-uniforms"})


def test_a_short_file_of_uniforms_serves_a_mixed_law(cli, tmp_path):
    np.savetxt(tmp_path / "u.txt", np.random.default_rng(1).random(3000), "%.6f")
    law = "censored(uniform(0, 1), 0.5)"
    done = cli("resim", "--dist", law, "--source", tmp_path / "u.txt", "--depth", "3", "--json")
    assert (done.code, done.json["levels"], done.json["rows"]) == (0, "1000000", 1000)


def test_the_tests_do_not_fail_an_error_that_the_tolerance_allows(cli):
    done = cli("resim", "--probs", "1/3,2/3", "--bits", "8", "--tolerance", "0.2", "--json")
    assert done.code == 0
    assert done.json["safe_depth"] > done.json["tested_depth"]


def test_a_uniform_too_coarse_for_one_draw_fails_without_blaming_the_generator(cli):
    done = cli("resim", "--probs", "1/3,2/3", "--bits", "2", "-n", "2000", "--json")
    assert (done.code, done.json["safe_depth"]) == (1, 0)
    assert "pcg64" not in done.json["summary"]


@pytest.mark.parametrize("probs", ["1", "0,1", "1/2,0,1/2"])
def test_certain_and_impossible_outcomes_pass(cli, probs):
    assert cli("resim", "--probs", probs, "--depth", "3", "-n", "500").code == 0


def test_the_plots_go_on_into_the_collapse():
    plots = {p.name: p for p in genval.audit_resimulation([0.5, 0.5], bits=10, n=2000).plots}
    assert plots["distance"].y_scale == "log"
    assert [1e-6] in [layer.y for layer in plots["distance"].layers if layer.mark == "hline"]
    diagonal = np.diag(plots["dependence"].layers[0].cells)
    assert diagonal[:10].max() < 4 < diagonal[10:].min()
    assert set(plots["leftover-qq-9"].layers[2].y) == {0, 0.5}


@pytest.mark.parametrize(
    "make",
    [
        lambda: genval.audit_resimulation([[1 / 3, 2 / 3], [0.5, 0.5]], 10, 3, 0.01, n=500, seed=4),
        lambda: genval.trace_resimulation([0.5, 0.5], [0.43, 1 / 3], 3, values=[-1, 1]),
    ],
    ids=["audit", "trace"],
)
def test_the_stated_command_repeats_a_python_call(cli, make):
    run = make()
    again = cli(*shlex.split(run.command)[1:], "--json").json
    assert {**again, "environment": {}} == {**run.to_dict(), "environment": {}}


def test_probs_may_repeat_for_a_law_at_each_step(cli):
    done = cli(*COIN[:3], "--probs", "0.2,0.5,0.3", "--uniforms", "0.43", "--json")
    assert (done.json["kind"], done.json["draws"]) == ("trace", [0, 2])


def test_a_report_cannot_replace_the_rows(cli, tmp_path):
    rows = tmp_path / "rows.csv"
    rows.write_text("0,1\n")
    assert cli(*COIN, "--implementation", rows, "--report", rows).code == 2
    assert rows.read_text() == "0,1\n"


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        ("", "--probs"),
        ("--probs 0.5,0.6", "sum to 1.1"),
        ("--probs -0.5,1", "sum to 0.5"),
        ("--probs 1/2,1/2 --bits 65", "limit of 64"),
        ("--probs 1/2,1/2 --depth 1e9", "limit of 10,000"),
        ("--probs 1/2,1/2 -n 1e12", "lower -n"),
        ("--probs 1/2,1/2 --tolerance 2", "below 1"),
        ("--probs 1/2,1/2 --arithmetic float16", "float64 or float32"),
        ("--probs 1/2,1/2 --bits 8 --source randu", "drop one"),
        ("--probs 1/2,1/2 --bits 8 --uniforms 0.5", "--bits is for an audit"),
        ("--probs 1/2,1/2 --table", "give --uniforms"),
        ("--dist randint(0,10^9)", "limit of 65,536"),
        ("--dist compound_poisson(3,[1],[1]) --implementation f.py:f", "genval test"),
        ("--probs 1/2,1/2 --weights 3,7", "drop one"),
        ("--weights 3,-7", "weight 2 is -7"),
        ("--weights 0,0", "no weight is positive"),
        ("--weights missing.txt", "missing.txt"),
        ("--tree [[1,3],[2,", "the JSON breaks"),
        ("--tree [[1,3],[]]", "empty list"),
        ("--tree [1,null]", "must be a number"),
        ("--tree [1,2] --uniforms 0.5", "--tree is for an audit"),
        ("--probs 1/2,1/2 --exhaustive", "--implementation"),
    ],
)
def test_bad_usage_gets_one_sentence(cli, flags, words):
    done = cli("resim", *flags.split())
    assert (done.code, done.out, done.err.count("\n")) == (2, "", 1)
    assert words in done.err


LOSSES = ("resim", "--dist", "compound_poisson(3, [100, 1000, 10000], [0.4, 0.35, 0.25])", "--json")


def test_a_compound_poisson_period_is_audited(cli):
    done = cli(*LOSSES, "-n", "3000")
    assert done.code == 0 and "all of a period's losses" in done.json["summary"]
    assert failed(cli(*LOSSES, "-n", "3000", "--bits", "8")) >= {"distance"}
    assert cli(*LOSSES, "-n", "3000", "--source", "lcg(a=5, c=1, m=2^40)").code == 1


@pytest.mark.parametrize(("name", "code"), [("pick_float32", 1), ("pick_float64", 0)])
def test_the_light_tree_example_fails_only_in_float32(cli, name, code):
    example = Path(__file__).parents[2] / "generators" / "light_tree.py"
    flags = ("--tree", f"{example}:LIGHTS", "--implementation", f"{example}:{name}")
    done = cli("resim", *flags, "-n", "1000", "--json")
    assert (done.code, done.json["measured"]) == (code, "implementation")
    assert (done.json["unreachable"] > 0) == bool(code)
