import shlex

import numpy as np
import pytest


@pytest.fixture
def normals(tmp_path):
    path = tmp_path / "normals.txt"
    np.savetxt(path, np.random.default_rng(10).normal(size=1000), fmt="%.4f")
    return path


def test_a_printed_sample_passes_against_its_law(cli, normals):
    done = cli("test", normals, "--dist", "norm(0, 1)", "--battery", "quick", "--json")
    assert (done.code, done.json["verdict"]) == (0, "pass")
    assert "4 decimals" in done.json["source"]["read_as"]


def test_a_nan_in_a_file_is_a_failure_and_not_an_input_error(cli, normals):
    normals.write_text(normals.read_text() + "nan\n")
    done = cli("test", normals, "--dist", "norm(0, 1)", "--only", "shape", "--json")
    assert done.code == 1
    assert "number 1,001 is NaN" in done.json["results"][0]["note"]


def test_the_recorded_command_repeats_the_run(cli):
    arguments = ["die(6)", "--dist", "randint(1, 7)", "-n", "1e3", "--seed", 5, "--only", "shape"]
    first = cli("test", *arguments, "--json").json
    again = cli(*shlex.split(first["command"])[1:], "--json").json
    assert again["results"] == first["results"]


def test_a_report_never_replaces_the_file_of_a_law(cli, normals, tmp_path):
    law = tmp_path / "law.py"
    law.write_text("from scipy.special import ndtr\n")
    (tmp_path / "link.json").symlink_to(law)
    done = cli("test", normals, "--dist", f"{law}:ndtr", "--report", tmp_path / "link.json")
    assert done.code == 2
    assert law.read_text() == "from scipy.special import ndtr\n"


@pytest.mark.parametrize(
    ("arguments", "remedy"), [((), "--dist"), (("--dist", "normal(0, 1)"), "did you mean norm")]
)
def test_a_missing_or_unknown_law_is_one_sentence(cli, normals, arguments, remedy):
    done = cli("test", normals, *arguments)
    assert (done.code, done.out) == (2, "")
    assert remedy in " ".join(done.err.split())
