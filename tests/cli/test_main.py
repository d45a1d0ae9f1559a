"""The program as a whole: real processes, pipes and signals."""

import os
import signal
import subprocess
import sys
from functools import partial

import numpy as np
import pytest

GENVAL = [sys.executable, "-m", "genval"]


def test_randu_fails_and_the_triples_are_named(cli):
    done = cli("test", "randu", "-n", "2^18", "--json")
    assert done.code == 1
    assert "triples" in done.json["summary"]


def test_a_short_cycle_is_reported_with_its_length(cli):
    done = cli("test", "lcg(a=137, c=187, m=256)", "-n", 10_000, "--battery", "classic", "--json")
    assert done.code == 1
    assert "256" in done.json["summary"]


def test_ten_values_are_inconclusive(cli):
    assert cli("test", "pcg64", "-n", 10).code == 3


@pytest.mark.parametrize(("levels", "flag"), [(2**15, "--bits=15"), (1000, "--range=0:999")])
def test_a_declared_resolution_passes(cli, tmp_path, levels, flag):
    np.save(tmp_path / "cut.npy", np.random.default_rng(0).integers(levels, size=10**5))
    assert cli("test", tmp_path / "cut.npy", flag).code == 0


def test_words_from_a_pipe_pass():
    words = np.random.default_rng(0).bytes(4 * 10**4)
    command = [*GENVAL, "test", "-", "--format", "u32", "--battery", "classic"]
    assert subprocess.run(command, input=words, capture_output=True).returncode == 0


@pytest.mark.parametrize(
    "arguments",
    [
        ["test", "lcg(a=5, m=0)"],
        ["test", "pcg46"],
        ["test", "no/such/file.txt"],
        ["test", "pcg64", "--alpha", "2"],
        ["test", "pcg64", "-n", "many"],
        ["test", "pcg64", "--colour"],
        ["test"],
        ["tset"],
        ["list", "tets"],
    ],
)
def test_bad_usage_gets_one_sentence(cli, arguments):
    done = cli(*arguments)
    assert (done.code, done.out) == (2, "")
    assert done.err.startswith("genval: ") and done.err.count("\n") == 1


def test_list_shows_every_topic_in_80_columns(cli):
    text = cli("list").out
    assert all(word in text for word in ("randu", "exponential(", "birthday-spacings", "deep"))
    assert max(map(len, text.splitlines())) <= 80
    assert cli("list", "batteries", "--json").json["batteries"][0]["name"] == "classic"


@pytest.mark.parametrize(
    ("arguments", "unwanted"),
    [
        (["--help"], {"scipy", "numba", "matplotlib", "flint"}),
        (["lcg", "randu"], {"scipy", "numba", "matplotlib"}),
        (["test", "pcg64", "-n", "5000"], {"scipy.stats", "statsmodels", "matplotlib"}),
    ],
)
def test_heavy_libraries_load_only_when_needed(arguments, unwanted):
    program = f"import sys, genval.cli; genval.cli.run({arguments}); print(*sys.modules)"
    printed = subprocess.check_output([sys.executable, "-c", program], text=True)
    assert not unwanted & set(printed.splitlines()[-1].split())


def test_a_closed_pipe_ends_quietly():
    command = [*GENVAL, "sample", "pcg64", "-n", "2^40"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE) as process:
        process.stdout.read(10)
        process.stdout.close()
        assert b"Error" not in process.stderr.read()
    assert process.returncode in (0, 141)


def test_ctrl_c_on_a_pipe_prints_the_results_so_far():
    command = [*GENVAL, "test", "-", "--format", "u64", "--only", "mean"]
    pipes = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.PIPE)
    # Under nohup, a child inherits an order to ignore Ctrl-C.
    heed = partial(signal.signal, signal.SIGINT, signal.SIG_DFL)
    with subprocess.Popen(command, **pipes, preexec_fn=heed) as process:
        process.stdin.write(np.random.default_rng(0).bytes(2**24))  # more than a pipe holds
        process.stdin.flush()
        os.kill(process.pid, signal.SIGINT)
        out, err = process.stdout.read(), process.stderr.read()
    assert process.returncode == 3 and b"interrupted" in out and b"Traceback" not in err
