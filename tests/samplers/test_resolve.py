"""SOURCE strings."""

from pathlib import Path

import numpy as np
import pytest

from genval.core.source import ReadOptions
from genval.samplers.resolve import input_paths, open_source
from tests.support import refused


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name in ("randu", "die(6).txt", "u.txt"):
        Path(name).write_text("0.25\n0.75\n")
    Path("mine.py").write_text("def draw(rng, n): return rng.random(n)")


def first(source, **more):
    stream = open_source(source, **more)
    try:
        return stream.read(1)[0]
    finally:
        stream.close()


@pytest.mark.parametrize("source", ["randu", "RANDU", "lcg(a=65539, m=2^31)", "lcg(65539,0,2**31)"])
def test_names_and_calls_open_generators(source):
    assert first(source, seed="0x3") == 3 * 65539


@pytest.mark.parametrize("source", ["die", "Die()", "die(6)", "die (sides=6)"])
def test_a_sampler_may_be_a_bare_name_or_a_call(source):
    assert first(source, generator="u.txt") == 2


@pytest.mark.parametrize("source", ["./randu", Path("randu"), "die(6).txt"])
def test_a_file_named_like_a_generator_is_reached_by_its_path(source):
    assert first(source) == 0.25


def test_a_reference_gets_the_seed():
    assert first("mine.py:draw", seed=5) == np.random.default_rng(5).random()


def test_the_seed_goes_to_a_sampler_s_generator():
    assert first("uniform", generator="randu", seed=3) == 3 * 65539 / 2**31


@pytest.mark.parametrize(
    ("source", "more", "message"),
    [
        ("randuu", {}, "did you mean randu"),
        ("exponentail(3)", {}, "did you mean exponential"),
        ("gamma(2)", {}, r"inverse\(gamma\(2\)\)"),
        ("draws (1).csv", {}, "is not a file"),
        ("die(6", {}, "cannot read"),
        ("die(open('made', 'w'))", {}, "whole number"),
        ("absent.py:draw", {}, "there is no file"),
        ("mine.py:absent", {}, "defines no absent"),
        ("pcg64", {"generator": "randu"}, "pcg64 is not one"),
        ("u.txt", {"generator": "randu"}, "u.txt is not one"),
        ("pcg64", {"options": ReadOptions(format="u32")}, "--format says how to read a file"),
        ("pcg64", {"seed": -1}, "--seed must be at least 0"),
    ],
)
def test_what_cannot_be_opened_is_explained(source, more, message):
    with refused(message):
        open_source(source, **more)
    assert not Path("made").exists()


def test_every_file_that_a_source_reads_is_known():
    sources = ["u.txt", None, "pcg64", "inverse('mine.py:cdf')", np.zeros(3)]
    assert input_paths(*sources) == ["u.txt", "mine.py"]
