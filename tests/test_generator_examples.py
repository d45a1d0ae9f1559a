"""Runs the commands in the docstring of each file in generators/.

To be quick, a sound example gets few values, and a broken one only the test that names its fault.
"""

import ast
import shlex
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).parent.parent
FILES = sorted(ROOT.glob("generators/*.py"))

# The test that must lead the report, words of its sentence, and the flags that make it quick.
FAULTS = {
    "broken_cut_tails": ("cut-tails", "cut short", "--only cut-tails"),
    "broken_disc": ("points-cells", "within 0.5 of the centre", "-n 5000"),
    "broken_end_points": ("end-points", "an end point", "--only end-points -n 1000"),
    "broken_few_values": ("distinct-values", "2^32", "--only distinct-values"),
    "broken_modulo": ("modulo-bias", "modulo 100", "--only modulo-bias -n 1e5"),
    "broken_nan": ("valid-values", "NaN", "--only mean -n 1e5"),
    "broken_poisson": ("shape", "variance", "--only shape -n 1e4"),
    "broken_scaled_integers": ("modulo-bias", "floor(m U)", "--only modulo-bias -n 1e5"),
    "broken_seeding": ("seed-overlap", "streams overlap", "--only seed-overlap -n 1e4"),
    "broken_shared_scale": ("shared-scale", "share a random scale", "--only shared-scale -n 2e5"),
    "broken_shuffle": ("item-positions", "with any position", "--only item-positions"),
    "broken_sum_of_uniforms": ("shape", "kurtosis", "--only shape -n 2e5"),
    "broken_wild_value": ("wild-value", "wild", "--only wild-value"),
}


def commands(path):
    lines = ast.get_docstring(ast.parse(path.read_text())).splitlines()
    return [line for line in lines if "genval test" in line]


# tests/cli/test_resim.py runs the light tree.
@pytest.mark.parametrize(
    "path", [p for p in FILES if p.stem != "light_tree"], ids=lambda path: path.stem
)
def test_each_example_does_what_it_says(path, cli, monkeypatch, tmp_path):
    monkeypatch.chdir(ROOT)
    assert commands(path)
    for line in commands(path):
        program, _, command = line.rpartition("| ")
        words = [*shlex.split(command, comments=True)[1:], "--json", "--jobs", "1"]
        if program:
            words[words.index("-")] = saved_output(program, tmp_path / "piped")
        if line.endswith("# exit 1"):
            test, sentence, flags = FAULTS[path.stem]
            done = cli(*words, *flags.split())
            assert done.code == 1, done.err
            assert f"(Test: {test}.)" in done.json["summary"] and sentence in done.json["summary"]
        else:
            done = cli(*words, "-n", 4096, "--battery", "quick")
            assert done.code == 0, done.err or done.json["summary"]


def saved_output(program, path):
    """The start of what a program writes. It must end quietly when its reader leaves."""
    script = shlex.split(program)[1]
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
    with subprocess.Popen([sys.executable, script], **pipes) as process:
        path.write_bytes(process.stdout.read(2**16))
        process.stdout.close()
        assert (process.stderr.read(), process.wait(60)) == (b"", 0)
    return path


def test_the_readme_lists_every_example():
    readme = (ROOT / "generators/README.md").read_text()
    assert [path.name for path in FILES if f"]({path.name})" not in readme] == []


def test_every_broken_example_has_a_command_that_fails():
    failing = [path.stem for path in FILES if any("# exit 1" in c for c in commands(path))]
    assert failing == [path.stem for path in FILES if "broken" in path.stem] == sorted(FAULTS)
