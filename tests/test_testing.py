import random

import numpy as np
import pytest

from genval.results.run import Run
from genval.testing import assert_random

QUICK = {"n": 5000, "only": "uniformity"}


def test_a_sound_sampler_passes_and_its_run_is_returned():
    run = assert_random(lambda rng, n: rng.exponential(2, n), "expon(scale=2)", only="uniformity")
    assert (run.verdict, run.source["samples"]) == ("pass", 2**17)


def test_a_failure_explains_itself_briefly():
    def wide_normal(rng, n):
        return rng.normal(0, 1.2, n)

    with pytest.raises(AssertionError) as caught:
        assert_random(wide_normal, "norm(0, 1)", seed=5, **QUICK)
    message = " ".join(str(caught.value).split())
    assert message.startswith("wide_normal: fail.")
    assert all(part in message for part in ("adjusted p-value", "5,000 values", "norm", "seed 5"))
    assert len(str(caught.value).splitlines()) < 30


def test_too_little_data_is_not_a_pass():
    with pytest.raises(AssertionError, match="inconclusive"):
        assert_random(np.random.default_rng(1).random(10))


def test_a_finite_iterator_is_tested_whole():
    draws = np.random.default_rng(1).random(3000)
    assert assert_random(iter(draws), only="uniformity").source["samples"] == 3000


@pytest.mark.parametrize("draw", [lambda: random.random(), lambda n: np.random.random(n)])
def test_global_generators_are_seeded_and_then_restored(draw):
    before = random.getstate(), np.random.get_state()[1].tolist()
    hashes = [assert_random(draw, seed=seed, **QUICK).source["sha256"] for seed in (1, 1, 2)]
    assert hashes[0] == hashes[1] != hashes[2]
    assert (random.getstate(), np.random.get_state()[1].tolist()) == before


def test_a_linear_verdict_fails_only_when_strict(monkeypatch):
    source = {"samples": 9, "law": "uniform"}
    linear = Run("test", "t", "s", "linear", details={"alpha": 0.001, "source": source})
    monkeypatch.setattr("genval.testing.validate", lambda *arguments: linear)
    assert assert_random("mt19937") is linear
    with pytest.raises(AssertionError, match="linear"):
        assert_random("mt19937", strict=True)
