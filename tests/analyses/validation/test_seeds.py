"""--across-seeds: the streams, the tests that compare them, and where the blame is laid."""

import random

import numpy as np
import pytest
from scipy import stats

import genval
from genval.analyses.validation.seeded_streams import SeededStreams
from genval.batteries.methods.seeding import SeedGrid, seed_overlap, seed_steps
from tests.support import assert_valid, kinds, refused

FEW_TESTS = "seed,chi-square,serial-correlation"


def check(source, seeds=100, n=4000, **more):
    return genval.validate(source, across_seeds=seeds, n=n, only=FEW_TESTS, jobs=1, **more)


def by_global_state(seed):
    random.seed(seed)
    return random.random


def test_streams_are_interleaved_from_the_given_seed():
    streams = SeededStreams("randu", 3, 5, None, 6)
    assert streams.read(9).tolist() == [s * 65539**k % 2**31 for k in (1, 2) for s in (5, 6, 7)]


@pytest.mark.parametrize(
    "source",
    [
        "pcg64",
        "die(6)",
        "numpy.random:default_rng",
        random.Random,
        by_global_state,
        lambda rng, n: rng.random(n),
        lambda rng, n: rng.random((n, 2)),
        lambda seed, n: np.random.default_rng(seed).random(n),
    ],
)
def test_well_seeded_sources_of_every_form_pass(source, monkeypatch):
    monkeypatch.setattr(random, "seed", (own := random.Random()).seed)
    monkeypatch.setattr(random, "random", own.random)
    run = check(source)
    assert (run.verdict, run.across_seeds) == ("pass", 100)


def test_a_function_may_give_one_number_for_each_seed():
    run = check(lambda seed: np.random.default_rng(seed).random(), 200, None)
    assert (run.verdict, run.source["samples"]) == ("pass", 200)


def test_first_outputs_get_a_battery_of_their_own():
    def lopsided_start(seed, n):
        values = np.random.default_rng(seed).random(n)
        values[0] **= 3
        return values

    run = check(lopsided_start, 300, 60_000)
    assert kinds(run) == ["related-seeds"] and run.diagnoses[0].tests == ["first: chi-square"]


def test_an_lcg_s_first_outputs_move_in_steps(cli):
    flags = ["--across-seeds", 100, "-n", 4000, "--only", FEW_TESTS, "--json"]
    done = cli("test", "minstd_rand", *flags)
    assert done.code == 1 and "moves in equal steps" in done.json["summary"]
    assert done.json["evidence"] == "first-outputs"


def test_a_seed_bit_that_is_ignored_fails():
    assert "stays the same" in check(lambda seed: np.random.default_rng(seed // 2)).summary


def test_overlapping_streams_are_named():
    run = check(lambda seed: np.random.PCG64(0).advance(7 * seed))
    assert "seed 2 starts with the values that seed 1 gives from number 8 on" in run.summary
    assert "passes by itself" in run.findings[0]


def test_the_wrong_law_is_not_blamed_on_the_seeds():
    run = check(lambda rng, n: 2 * rng.normal(size=n), dist="norm")
    assert run.verdict == "fail" and "related-seeds" not in kinds(run)
    assert "fails by itself too" in run.findings[0]


def test_the_steps_have_a_binomial_p_value():
    uniforms = np.random.default_rng(1).random((1, 101))
    uniforms[0, 1:4] = uniforms[0, 0]
    result = seed_steps(SeedGrid(uniforms, None, 0, 1), "first")
    assert result.statistic == 3
    assert result.p_value == pytest.approx(16 * stats.binom.sf(2, 100, 2.0**-31), abs=0)


def test_unrelated_seeds_fail_no_more_than_chance_allows():
    rng = np.random.default_rng(1)
    assert_valid(
        [seed_steps(SeedGrid(u, None, 0, 1), "later").p_value for u in rng.random((500, 4, 50))]
    )
    for _ in range(20):
        coins = rng.integers(2, size=(200, 30), dtype=np.uint64)
        assert seed_overlap(SeedGrid(None, coins, 0.5, 1)).p_value == 1


def test_an_overlap_has_the_p_value_of_all_places_together():
    coins = np.random.default_rng(1).integers(2, size=(200, 30), dtype=np.uint64)
    coins[50:146, 20] = coins[:96, 3]
    result = seed_overlap(SeedGrid(None, coins, 0.5, 1))
    assert result.p_value == pytest.approx(30 * 29 * 105 / 2**96, abs=0)
    assert "seed 4 starts with the values that seed 21 gives from number 51" in result.note


@pytest.mark.parametrize(
    ("source", "more", "message"),
    [
        ("system", {}, "takes none or fixes its own"),
        ("lcg(a=5, m=2^32, seed=3)", {}, "takes none or fixes its own"),
        (__file__, {}, "a file has no seed"),
        ("region(disc)", {}, "test its generator"),
        ("pcg64", {"seeds": 1}, "at least 2"),
        ("pcg64", {"n": 50}, "-n counts the values of all"),
        ("pcg64", {"stop_early": True}, "leave out --stop-early"),
    ],
)
def test_misuse_is_explained(source, more, message):
    with refused(message):
        check(source, **more)
