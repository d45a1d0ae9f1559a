import csv
import shlex

import numpy as np
import pytest

import genval
from genval.core import cluster as genval_cluster
from tests.support import refused

SMALL = {"n": 4096, "battery": "classic", "only": "period,uniformity"}
FLAGS = ["-n", "4096", "--battery", "classic", "--only", "period,uniformity"]
SHORT_CYCLE = "lcg(a=137, c=187, m=256)"


def verdicts(run):
    return [source["verdict"] for source in run.sources]


def p_values(run):
    return [[result.p_value for result in member.results] for member in run.runs]


def test_the_matrix_has_a_row_for_each_source_and_a_column_for_each_family():
    run = genval.compare(SHORT_CYCLE, "pcg64", **SMALL)
    matrix = run.tables[0]
    assert matrix.columns == ["source", "verdict", "validity", "period", "uniformity"]
    assert matrix.rows == [[SHORT_CYCLE, "fail", "pass", "fail", "fail"], ["pcg64", *["pass"] * 4]]
    assert [plot.name for plot in run.plots if plot.group == "qq"] == ["qq-1", "qq-2"]


def test_each_run_is_what_validate_gives_however_many_threads():
    alone = [genval.validate(name, **SMALL) for name in ("sfc64", "minstd_rand", "philox")]
    expected = [[result.p_value for result in run.results] for run in alone]
    for jobs in (1, 3):
        run = genval.compare(["sfc64", "minstd_rand", "philox"], jobs=jobs, **SMALL)
        assert p_values(run) == expected


def test_lcgs_get_their_exact_period_and_merit(cli):
    done = cli("compare", "randu", "pcg64", *FLAGS, "--json")
    randu, pcg64 = done.json["sources"]
    assert done.code == 0
    assert randu["period"] == str(2**29)
    assert randu["min_merit"] == pytest.approx(118**0.5 / (2 ** (1 / 6) * 2 ** (29 / 3)))
    assert "period" not in pcg64
    assert [run["kind"] for run in done.json["runs"]] == ["test", "test"]


def test_failing_lcgs_get_evidence_and_their_merits_share_a_plot():
    run = genval.compare(SHORT_CYCLE, "minstd_rand", **SMALL)
    plots = {plot.name: plot for plot in run.plots}
    assert [name for name in plots if "evidence" in name] == ["evidence-1"]
    least = {layer.label: min(layer.y) for layer in plots["merit"].layers}
    assert least == pytest.approx({one["name"]: one["min_merit"] for one in run.sources}, rel=1e-3)


def test_csv_has_a_row_for_each_source_even_a_broken_one(tmp_path):
    genval.compare(SHORT_CYCLE, "nope", "pcg64", **SMALL).save(tmp_path / "matrix.csv")
    with (tmp_path / "matrix.csv").open(newline="") as stream:
        rows = [(r["verdict"], r["families.period"], r["period"]) for r in csv.DictReader(stream)]
    assert rows == [("fail", "fail", "256"), ("error", "", ""), ("pass", "pass", "")]


def test_sources_with_the_same_fault_share_a_finding():
    run = genval.compare({"one": SHORT_CYCLE, "two": SHORT_CYCLE}, **SMALL)
    assert [finding.partition(":")[0] for finding in run.findings] == ["one and two"]


def test_the_stated_command_repeats_the_comparison(cli):
    first = cli("compare", SHORT_CYCLE, "sfc64", *FLAGS, "--seeds", "2", "--seed", "7", "--json")
    assert cli(*shlex.split(first.json["command"])[1:], "--json").json == first.json


def test_broken_sources_do_not_cost_the_others_their_results():
    def raises(n):
        raise RuntimeError("no entropy")

    run = genval.compare("no_such_name", raises, "pcg64", "lcg(a=1, m=0)", **SMALL)
    assert verdicts(run) == ["error", "error", "pass", "error"]
    assert "no entropy" in run.warnings[1]
    assert [member.verdict for member in run.runs].count("inconclusive") == 3


def test_seeds_tell_a_systematic_failure_from_an_occasional_one():
    def bad_with_one_seed(seed):
        draws = np.random.default_rng(seed).random(4096)
        return iter(draws**2 if seed == 3 else draws)

    run = genval.compare({"always": SHORT_CYCLE, "once": bad_with_one_seed}, seeds=3, **SMALL)
    assert [row[:2] for row in run.tables[0].rows] == [["always", "fail 3/3"], ["once", "fail 1/3"]]
    assert ["systematic" in finding for finding in run.findings] == [True, False]
    assert [member.source["seed"] for member in run.runs] == [1, 3, 5] * 2


def test_data_that_no_seed_changes_counts_once():
    fixed = np.random.default_rng(1).random(4096)
    run = genval.compare(fixed, "lcg(a=5, c=1, m=64, seed=9)", seeds=3, **SMALL)
    assert [source["run_count"] for source in run.sources] == [1, 1]
    assert "systematic" not in " ".join(run.findings)


def test_flags_for_reading_go_to_the_files_alone(tmp_path):
    path = tmp_path / "words"
    np.random.default_rng(1).integers(2**31, size=4096, dtype="<u4").tofile(path)
    assert verdicts(genval.compare(path, "pcg64", format="u32", bits=31, **SMALL)) == ["pass"] * 2


def test_an_interrupt_keeps_the_finished_sources():
    def interrupted(n):
        raise KeyboardInterrupt

    run = genval.compare("pcg64", interrupted, np.zeros(4096), **SMALL)
    assert run.ending == "interrupted"
    assert verdicts(run)[::2] == ["pass", "error"]


@pytest.mark.parametrize(
    ("sources", "options", "cause"),
    [
        ([], {}, "nothing to compare"),
        (["pcg64"], {"seeds": 0}, "--seeds must be at least 1"),
        (["pcg64"], {"seeds": "1e30"}, "the limit is"),
        (["pcg64"], {"battery": "nope"}, "no battery"),
        (["-", "-"], {}, "only once"),
        (["nope", "nada"], {}, '"nope" is not'),
    ],
)
def test_bad_usage_is_refused(sources, options, cause):
    with refused(cause):
        genval.compare(sources, **options)


def test_a_cluster_gives_the_same_results(monkeypatch):
    distributed = pytest.importorskip("distributed")
    local = genval.compare("sfc64", SHORT_CYCLE, "nope", **SMALL)
    sent, submit = [], genval_cluster.submit
    monkeypatch.setattr(genval_cluster, "submit", lambda *task: sent.append(task) or submit(*task))
    on_loopback = {"host": "127.0.0.1", "protocol": "tcp", "dashboard_address": "127.0.0.1:0"}
    with distributed.LocalCluster(n_workers=1, processes=False, **on_loopback) as cluster:
        address = cluster.scheduler_address
        remote = genval.compare("sfc64", SHORT_CYCLE, "nope", scheduler=address, **SMALL)
    assert p_values(remote) == p_values(local)
    assert remote.sources == local.sources and len(sent) == 3
