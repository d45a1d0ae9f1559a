import random
import sys

import numpy as np
import pytest

import genval
from genval.core import user_code
from genval.samplers.resolve import open_source
from tests.support import refused


@pytest.mark.parametrize("name", ["PCG64", "PCG64DXSM", "MT19937", "Philox", "SFC64"])
def test_numpy_generators_give_their_own_words(name):
    words = getattr(np.random, name)(7).random_raw(50).tolist()
    assert open_source(name.lower(), seed=7).read(50).tolist() == words
    assert open_source(np.random.Generator(getattr(np.random, name)(7))).read(50).tolist() == words


def test_python_random_gives_its_own_words():
    twin = random.Random(7)
    words = [twin.getrandbits(32) for _ in range(50)]
    assert open_source("python", seed=7).read(50).tolist() == words
    assert open_source(random.Random(7)).read(50).tolist() == words


def test_a_subclass_of_random_is_tested_and_not_its_parent():
    class Stuck(random.Random):
        def random(self):
            return 0.25

    assert open_source(Stuck()).read(3).tolist() == [0.25] * 3


def yielding(rng):
    while True:
        yield rng.random()


@pytest.mark.parametrize(
    "make",
    [
        lambda rng: rng.random(20),
        lambda rng: rng.random(20).tolist(),
        lambda rng: lambda: rng.random(),
        lambda rng: lambda n: rng.random(n),
        lambda rng: rng.random,
        lambda _: lambda rng, n: rng.random(n),
        lambda _: lambda n, rng: rng.random(n),
        lambda _: yielding,
        yielding,
    ],
)
def test_every_form_gives_the_same_stream(make):
    source = open_source(make(np.random.default_rng(3)), seed=3)
    got = np.concatenate([source.read(7), source.read(13)])
    assert got.tolist() == np.random.default_rng(3).random(20).tolist()


def test_integers_on_both_sides_of_the_sign_bit_stay_exact():
    values = [1, 2**64 - 1, 2**63 + 1]
    assert open_source(values).read(3).tolist() == values


@pytest.mark.parametrize(
    ("source", "cause"),
    [
        (lambda n: 1 / 0, "raised ZeroDivisionError"),
        (lambda n: sys.exit(1), "raised SystemExit"),
        (lambda n: np.zeros(n + 1), "gave shape"),
        (lambda n: np.zeros((n, 2, 2)), "gave shape"),
        (lambda n: ["a"] * n, "other than real numbers"),
        (lambda n: None, "other than real numbers"),
        (lambda a, b, c: 0, "needs 3 arguments"),
        (lambda seed, n: np.zeros(n), "would restart"),
        ([], "is empty"),
        ([2**70], "beyond 64 bits"),
        (object(), "cannot draw numbers"),
    ],
)
def test_a_faulty_object_gets_a_sentence(source, cause):
    with refused(cause):
        open_source(source).read(5)


def test_a_look_at_the_draws_does_not_use_them_up():
    source = open_source(iter(["ab", "cd", "ef"]))
    assert source.peek(2).tolist() == ["ab", "cd"]
    assert source.read_draws(5).tolist() == ["ab", "cd", "ef"]


def test_a_sample_of_one_matrix_keeps_its_row():
    assert open_source(lambda n: np.eye(3)).read_draws(1).shape == (1, 3, 3)


def test_a_file_and_a_name_reach_the_users_object(tmp_path):
    (tmp_path / "mine.py").write_text("def ones(n):\n    return [1] * n\n")
    assert open_source(f"{tmp_path}/mine.py:ones").read(2).tolist() == [1, 1]
    with refused("defines no twos"):
        open_source(f"{tmp_path}/mine.py:twos")


def test_another_package_adds_a_generator_by_entry_point(tmp_path, monkeypatch, request):
    (tmp_path / "spinner.py").write_text(
        "import numpy\ndef make(seed):\n    return numpy.random.SFC64(seed)\n"
    )
    info = tmp_path / "spinner-1.dist-info"
    info.mkdir()
    (info / "METADATA").write_text("Name: spinner\nVersion: 1\n")
    (info / "entry_points.txt").write_text("[genval.generators]\nspinner = spinner:make\n")
    monkeypatch.syspath_prepend(tmp_path)
    user_code.entry_points.cache_clear()
    request.addfinalizer(user_code.entry_points.cache_clear)
    run, twin = (
        genval.validate(name, n=1000, seed=5, only="mean") for name in ("spinner", "sfc64")
    )
    assert run.results == twin.results
