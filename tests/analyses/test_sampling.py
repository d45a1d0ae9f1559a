import io
import json
import os
import shutil
import subprocess
import sys

import numpy as np
import pytest

from genval.analyses.sampling import sample, write_sample
from tests.support import refused

WORDS = np.random.PCG64(1).random_raw(1000)
RANDU = [pow(65539, k, 2**31) for k in range(1, 101)]
GENVAL = [sys.executable, "-m", "genval", "sample"]


@pytest.fixture
def written(tmp_path):
    def write(source, n, **options):
        write_sample(source, tmp_path / "out", n, **options)
        return (tmp_path / "out").read_bytes()

    return write


def test_ten_outputs_are_shown_by_default(cli):
    assert cli("sample", "randu").out.split() == [str(x) for x in RANDU[:10]]


def test_uniforms_are_outputs_over_the_modulus(cli):
    shown = cli("sample", "randu", "-n", 3, "--format", "uniform").out
    assert [float(text) for text in shown.split()] == [x / 2**31 for x in RANDU[:3]]


def test_given_uniforms_show_a_samplers_draws(cli):
    assert cli("sample", "die(10)", "--uniforms", "0.73,0.05").out == "8\n1\n"


def test_outputs_wider_than_a_word_stay_whole():
    a = 2**100 + 5
    assert sample(f"lcg(a={a}, c=1, m=2^128)", 2).tolist() == [a + 1, (a * a + a + 1) % 2**128]


@pytest.mark.parametrize("bits", [8, 16, 32, 64])
@pytest.mark.parametrize("endian", ["little", "big"])
def test_narrower_words_are_the_top_bits(written, bits, endian):
    expected = [(x >> 64 - bits).to_bytes(bits // 8, endian) for x in WORDS.tolist()]
    assert written("pcg64", 1000, format=f"u{bits}", endian=endian) == b"".join(expected)


def test_floats_are_those_that_numpy_would_give(written):
    expected = np.random.default_rng(1).random(1000)
    assert written("pcg64", 1000, format="f64") == expected.tobytes()
    singles = np.frombuffer(written("pcg64", 1000, format="f32"), "<f4")
    assert np.array_equal(singles, (WORDS >> np.uint64(40)) / 2**24)


def test_a_narrow_generator_is_not_stretched_unless_it_is_packed(written, monkeypatch):
    said = []
    monkeypatch.setattr("genval.core.progress.say", said.append)
    assert np.frombuffer(written("randu", 100, format="u32"), "<u4").tolist() == RANDU
    assert "--pack" in said[0] and "--bits 31" in said[0]
    stream = "".join(f"{x:031b}" for x in RANDU)
    packed = np.frombuffer(written("randu", 90, format="u32", pack=True), "<u4")
    assert "".join(f"{x:032b}" for x in packed) == stream[: 90 * 32]
    assert written("randu", 999, format="bits").decode().replace("\n", "") == stream[:999]
    assert written("randu", 80, format="packed-bits") == int(stream[:80], 2).to_bytes(10)


def test_a_range_that_is_no_power_of_two_gives_unbiased_bits(written):
    # A full cycle of 1..12 in a range of 13: the top value is left out, and so is no other.
    bits = written("lcg(a=2, m=13)", 22, format="bits").decode().strip()
    cycle = [pow(2, k, 13) for k in range(1, 13)]
    assert bits == "".join(f"{x // 3:02b}" for x in cycle if x < 12)


@pytest.mark.parametrize("source", ["pcg64", "normal()", "die(6)"])
@pytest.mark.parametrize("name", ["a.txt", "a.csv.gz", "a.json.bz2", "a.npy.xz"])
def test_the_ending_names_the_format_and_the_file_reads_back_exactly(tmp_path, source, name):
    write_sample(source, tmp_path / name, 5000)
    assert sample(tmp_path / name).tolist() == sample(source, 5000).tolist()


def test_other_programs_read_the_arrays(written):
    assert np.array_equal(np.load(io.BytesIO(written("pcg64", 1000, format="npy"))), WORDS)
    assert json.loads(written("pcg64", 1000, format="json")) == WORDS.tolist()


@pytest.mark.parametrize(("form", "shift"), [("hex", 0), ("dieharder", 32)])
def test_words_as_text_read_back(tmp_path, form, shift):
    write_sample("pcg64", tmp_path / "out", 1000, format=form)
    assert sample(tmp_path / "out").tolist() == [x >> shift for x in WORDS.tolist()]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["pcg64", "--format", "u33"], "cannot be written"),
        (["pcg64", "--format", "csv", "--pack"], "--pack does not apply"),
        (["pcg64", "-n", "all"], "would fill the disk"),
        (["pcg64", "--format", "packed-bits", "-n", 9], "multiple of 8"),
        (["normal()", "--format", "u32"], "neither integers nor uniforms"),
        (["die(6)", "--format", "bits"], "no known number of bits"),
        (["die(999)", "--format", "u8"], "no integer from 0 to 255"),
        (["pcg64", "--uniforms", "0.5"], "feeds a sampler"),
    ],
)
def test_a_refusal_leaves_the_old_file_as_it_was(cli, tmp_path, arguments, message):
    (tmp_path / "out").write_text("old")
    done = cli("sample", *arguments, "-o", tmp_path / "out")
    assert done.code == 2 and message in done.err
    assert os.listdir(tmp_path) == ["out"] and (tmp_path / "out").read_text() == "old"


def test_a_file_is_neither_rewound_nor_overwritten(tmp_path):
    (tmp_path / "in").write_text("0.5\n0.25\n")
    with refused("ran out after 2 of 3"):
        write_sample(tmp_path / "in", tmp_path / "out", 3)
    with refused("is an input"):
        write_sample(tmp_path / "in", tmp_path / "in")
    assert os.listdir(tmp_path) == ["in"]


def test_an_endless_stream_stops_quietly_when_its_reader_does():
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
    with subprocess.Popen([*GENVAL, "pcg64", "--format", "u64"], **pipes) as writer:
        assert writer.stdout.read(8000) == WORDS.tobytes()
        writer.stdout.close()
        assert writer.wait(60) == 0 and writer.stderr.read() == b""


@pytest.mark.skipif(not shutil.which("dieharder"), reason="needs dieharder")
def test_dieharder_gets_the_same_numbers_from_its_text_format_and_from_raw_words(tmp_path):
    p_values = []
    for form, reader in (("dieharder", "202"), ("u32", "201")):
        write_sample("pcg64", tmp_path / form, 20_000, format=form)
        command = ["dieharder", "-g", reader, "-f", tmp_path / form, "-d", "100", "-t", "1000"]
        output = subprocess.check_output([*command, "-p", "10", "-D", "pvalues"], text=True)
        p_values.append(float(output.split()[-1]))
    assert p_values[0] == p_values[1] > 0.001
