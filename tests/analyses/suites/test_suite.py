import json
import shutil
import subprocess
from pathlib import Path
from xml.etree import ElementTree

import numpy as np
import pytest

import genval
from genval.analyses.suites import running
from tests.support import refused

ENGINE = """
import os
def wait(rng, n): return rng.exponential({scale}, n)
def roll(rng, n): return rng.integers(1, 7, n + {skipped})[{skipped}:]
def crash(rng, n): os._exit(7)
"""
QUICK = 'n = 20000\nonly = "uniformity"\n'
WAIT = f'[[check]]\nname = "wait"\nsource = "engine.py:wait"\ndist = "expon(scale=30)"\n{QUICK}'
ROLL = f'[[check]]\nname = "roll"\nsource = "engine.py:roll"\nrange = "1:6"\n{QUICK}'
LCG = '[[check]]\nname = "lcg"\ncommand = "lcg"\na = 48271\nm = "2^31-1"\n'


def written(folder, *checks, scale=30, skipped=0):
    (folder / "engine.py").write_text(ENGINE.format(scale=scale, skipped=skipped))
    (folder / "suite.toml").write_text(
        'version = 1\ntitle = "Engine"\nauthor = "A & B"\n' + "".join(checks)
    )
    return folder / "suite.toml"


def column(run, key):
    return {check["name"]: check[key] for check in run.checks}


def test_alpha_is_shared_and_each_command_repeats_its_check(tmp_path, cli, monkeypatch):
    run = genval.suite(written(tmp_path, LCG, WAIT, ROLL))
    assert (run.kind, run.verdict, run.alpha) == ("suite", "pass", 0.001)
    assert run["wait"].alpha == run["roll"].alpha == 0.0005
    assert set(column(run, "change").values()) == {None} and list(run["wait"].files) == [
        "engine.py"
    ]
    monkeypatch.chdir(tmp_path)
    again = cli(*run["wait"].command.replace("'", "").split()[1:], "--json").json
    assert again["source"]["sha256"] == run["wait"].source["sha256"]


def test_a_baseline_marks_each_check(tmp_path):
    old = genval.suite(written(tmp_path, LCG, WAIT, ROLL, LCG.replace('e = "lcg"', 'e = "gone"')))
    old.save(tmp_path / "old.json")
    checks = (LCG, WAIT, ROLL, LCG.replace('e = "lcg"', 'e = "added"'))
    new = genval.suite(written(tmp_path, *checks, scale=31.5, skipped=1), tmp_path / "old.json")
    assert column(new, "change") == {
        "lcg": "identical",
        "wait": "newly failing",
        "roll": "changed",
        "added": "new",
        "gone": "removed",
    }
    assert "In wait, the mean is 4." in new.summary and "new since the baseline" in new.summary
    assert column(genval.combine(old.runs, baseline=new), "change")["wait"] == "fixed"


def test_a_check_that_cannot_run_is_a_row_and_the_suite_cannot_pass(tmp_path, cli):
    broken = [WAIT.replace("wait", name) for name in ("crash", "missing")]
    path = written(tmp_path, *broken, ROLL)
    done = cli("suite", path, "--json", "--report", tmp_path / "run.xml")
    assert (done.code, done.json["verdict"]) == (3, "inconclusive")
    assert [check["verdict"] for check in done.json["checks"]] == ["error", "error", "pass"]
    suites = ElementTree.parse(tmp_path / "run.xml").getroot()
    assert [(each.get("name"), each.get("errors")) for each in suites] == [
        ("crash", "1"),
        ("missing", "1"),
        ("roll", "0"),
    ]


def test_ctrl_c_keeps_the_checks_that_have_finished(tmp_path, monkeypatch):
    usual = running._result

    def interrupted(check, *task):
        if check.name == "wait":
            raise KeyboardInterrupt
        return usual(check, *task)

    monkeypatch.setattr(running, "_result", interrupted)
    run = genval.suite(written(tmp_path, LCG, WAIT), jobs=1)
    assert (run.complete, column(run, "verdict")) == (False, {"lcg": "pass", "wait": "error"})


def test_a_cluster_gets_the_files_and_gives_the_same_checks(tmp_path):
    distributed = pytest.importorskip("distributed")
    path, loopback = written(tmp_path, LCG, WAIT), {"host": "127.0.0.1", "dashboard_address": None}
    with distributed.LocalCluster(
        n_workers=1, processes=False, protocol="tcp", **loopback
    ) as local:
        remote = genval.suite(path, scheduler=local.scheduler_address)
    assert remote.checks == genval.suite(path).checks


@pytest.mark.parametrize(
    ("checks", "message"),
    [
        (
            [LCG, WAIT.replace("dist", "dsit")],
            r'line 12, in check 2: there is no key "dsit" \(did you mean dist',
        ),
        ([LCG, LCG], "line 10, in check 2: each check needs a name of its own"),
        ([LCG.replace('d = "lcg"', 'd = "serch"')], "no command that gives a verdict"),
        ([WAIT + "alpha = 0.1"], "alpha is for the whole suite"),
        ([WAIT + 'within = { maen = "1%" }'], "line 10, in check 1: .* no estimate"),
        (['[[check]]\nname = "x"'], "needs the key source"),
        (["titel = 1\n", LCG], "line 4: .*did you mean title"),
        ([], "there are no checks"),
        (["[[check]"], "not valid TOML"),
    ],
)
def test_a_wrong_file_is_refused_with_its_line(tmp_path, checks, message):
    with refused(message):
        genval.suite(written(tmp_path, *checks))


def test_a_later_version_and_a_report_over_an_input_are_refused(tmp_path, cli):
    path = written(tmp_path, LCG)
    (old := tmp_path / "old.json").write_text("{}")
    assert "is an input" in cli("suite", path, "--baseline", old, "--report", old).err
    path.write_text(path.read_text().replace("version = 1", "version = 2"))
    assert "version 1" in cli("suite", path).err


def test_saved_runs_are_joined_and_never_read_as_data(tmp_path, cli):
    paths = [tmp_path / f"{name}.json" for name in ("pcg64", "randu")]
    for path in paths:
        cli("test", path.stem, "-n", 30_000, "--only", "triples", "--report", path)
    done = cli("report", *paths, "--title", "Both", "--json")
    assert (done.code, done.json["title"], done.json["kind"]) == (1, "Both", "suite")
    assert "is a saved run" in cli("compare", *paths).err
    assert cli("compare", "normal", "cauchy", "--dist", "norm", "--dist", "cauchy").code == 2


def test_the_example_passes_in_about_a_page_for_each_check(tmp_path):
    run = genval.suite(Path(__file__).parents[3] / "reports" / "engine" / "engine.toml")
    assert run.verdict == "pass" and json.dumps(run.to_dict())
    run.save(tmp_path / "run.pdf")
    assert 9 <= (tmp_path / "run.pdf").read_bytes().count(b"/Type /Page\n") <= 13
    if shutil.which("pdftotext"):
        first = subprocess.check_output(
            ["pdftotext", "-l", "1", tmp_path / "run.pdf", "-"], text=True
        )
        assert all(word in first for word in ("Model validation", "severity", "inflation"))


def test_a_check_that_was_weakened_is_not_called_fixed():
    values = np.random.default_rng(0).normal(size=2000)
    before, after = (genval.combine([genval.validate(values, f"norm(0, {sd})")]) for sd in (2, 1))
    (check,) = genval.combine(after.runs, baseline=before).checks
    assert (check["change"], check["redefined"]) == ("changed", {"claim": "norm(0, 2)"})
