"""Samplers on generators: their laws, their seeds, and how they are read."""

import numpy as np
import pytest

import genval
from genval import samplers
from genval.samplers.resolve import open_source
from tests.support import refused

EXAMPLES = {
    "uniform": "uniform(2, 5)",
    "bernoulli": "bernoulli(0.3, above=true)",
    "binomial": "binomial(10, 0.3)",
    "die": "die(3)",
    "discrete": "discrete(values=[-2, 3, 4.2], probs=[0.25, 0.10, 0.65])",
    "exponential": "exponential(rate=3)",
    "cauchy": "cauchy(1, 2)",
    "inverse": "inverse(mixed([0, gamma(2)], [0.3, 0.7]))",
    "normal": "normal(10, 2)",
    "region": "region(ball, dimension=4)",
    "under_curve": "under_curve(norm(), -1, 2)",
    "accept_reject": "accept_reject(norm(), cauchy(), 1.53)",
    "monte_carlo": "monte_carlo(ratio, normal(), normal(), law=cauchy)",
}
each_sampler = pytest.mark.parametrize("spec", EXAMPLES.values(), ids=list(EXAMPLES))
FIFTEEN_BITS = "lcg(a=6364136223846793005, c=1, m=2^64, shift=49, width=15)"


def test_every_sampler_has_an_example_here_or_resimulates():
    assert set(samplers.SAMPLERS) - set(EXAMPLES) == {"resim", "compound_poisson"}


@each_sampler
def test_each_passes_on_pcg64(spec):
    assert genval.validate(spec, n=2**12, battery="quick", jobs=1).verdict == "pass"


def test_box_muller_on_a_small_multiplier_fails_in_its_tails(cli):
    done = cli("test", "normal", "--source", "lcg(a=131, m=2^35)", "--json", "--jobs", 1)
    assert done.code == 1
    assert done.json["diagnoses"][0]["kind"] == "cut-tails"
    assert done.json["facts"]["Generator"] == "lcg(a=131, m=2^35)"


@each_sampler
def test_draws_do_not_depend_on_how_reads_are_cut(spec):
    whole, cut = open_source(spec), open_source(spec)
    pieces = [cut.draw(size) for size in (1, 0, 62, 3, 934)]
    assert np.array_equal(whole.draw(1000), np.concatenate(pieces))


def test_on_starts_afresh_and_leaves_the_original_alone():
    die = samplers.die(2**30)
    first = die.draw(5)
    assert np.array_equal(die.on().draw(5), first)
    assert not np.array_equal(die.on(seed=2).draw(5), first)
    assert np.array_equal(die.draw(5), die.on().draw(10)[5:])


def test_an_lcg_drives_a_sampler_with_x_over_m():
    draws = genval.sample("uniform()", 2, generator="randu", seed=1)
    assert draws.tolist() == [65539 / 2**31, 393225 / 2**31]


@pytest.mark.parametrize("name", ["PCG64", "MT19937"])
def test_numpy_s_generators_give_numpy_s_own_doubles(name):
    expected = np.random.Generator(getattr(np.random, name)(7)).random(5)
    assert np.array_equal(samplers.uniform().on(name.lower(), seed=7).draw(5), expected)


def test_a_coarse_generator_is_a_grid_and_no_fault():
    run = genval.validate("exponential()", n=2**17, generator=FIFTEEN_BITS, only="uniformity")
    assert run.verdict == "pass"


def test_uniforms_with_few_decimals_are_a_grid_and_no_fault(tmp_path):
    uniforms = np.random.default_rng(1).random(20_000)
    uniforms[[100, 200]] = 0, 1
    np.savetxt(tmp_path / "u.txt", uniforms, fmt="%.5f")
    run = genval.validate("inverse(norm())", generator=tmp_path / "u.txt", battery="quick", jobs=1)
    assert (run.verdict, run.source["samples"]) == ("pass", 20_000)


def test_a_source_that_is_not_uniform_cannot_drive_a_sampler():
    with refused("does not give uniforms"):
        samplers.die().on("normal()").draw(10)


def test_a_generator_that_ends_says_how_far_it_got():
    with refused("ran out after 2 draws"):
        samplers.normal().on([0.1, 0.2, 0.3]).draw(3)
