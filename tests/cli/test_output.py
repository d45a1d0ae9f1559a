import io
import json
import os
import subprocess
import sys

import pytest

from genval.cli.output import Output
from tests.reports.examples import failing_run
from tests.support import refused


@pytest.fixture(autouse=True)
def in_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        ({"reports": ["report.docx"]}, "end its name with one of .html"),
        ({"reports": ["report"]}, "end its name"),
        ({"reports": ["absent/report.html"]}, "no folder absent"),
        ({"reports": ["fine.html", "./data.csv"]}, "is an input"),
        ({"reports": ["taken.md"]}, "taken-figures is a file"),
        ({"plots": "data.csv/figures"}, "data.csv is a file"),
        ({"plots": "."}, "qq.png is an input"),
        ({"plots": "figures", "plot_format": "gif"}, "png or svg"),
    ],
)
def test_a_bad_destination_is_refused_and_nothing_is_left_behind(flags, cause, tmp_path):
    files = ["data.csv", "qq.png", "taken-figures"]
    for name in files:
        (tmp_path / name).write_text("kept")
    with refused(cause):
        Output(**flags).check(["data.csv", "qq.png"])
    assert sorted(os.listdir()) == files


def test_a_bad_report_path_is_refused_before_the_run(cli, monkeypatch):
    monkeypatch.setattr("genval.analyses.validation.validate", pytest.fail)
    done = cli("test", "pcg64", "--report", "absent/report.html")
    assert (done.code, done.out, done.err.count("\n")) == (2, "", 1)


def test_json_is_alone_on_standard_output(capsys):
    assert Output(["run.csv"], "deep/figures", "svg", True).deliver(failing_run()) == 1
    assert json.loads(capsys.readouterr().out)["verdict"] == "fail"
    assert sorted(os.listdir("deep/figures")) == ["cloud.svg", "planes.svg"]


def test_a_closed_pipe_does_not_cost_the_report(monkeypatch):
    class Closed(io.StringIO):
        def write(self, text):
            raise BrokenPipeError

    monkeypatch.setattr(sys, "stdout", Closed())
    with pytest.raises(BrokenPipeError):
        Output(reports=["run.xml"]).deliver(failing_run())
    assert os.listdir() == ["run.xml"]


def test_showing_a_saved_run_loads_no_heavy_library():
    failing_run().save("run.json")
    script = (
        "import sys; from genval.cli import run; run(['report', 'run.json']); "
        "print({'matplotlib', 'jinja2', 'numba', 'scipy', 'reportlab'} & set(sys.modules))"
    )
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True)
    assert done.stdout.endswith("\nset()\n")
