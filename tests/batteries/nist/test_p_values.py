"""NIST's p-values. constants.json holds those of NIST's program, with its default parameters."""

import json
import math
from functools import cache
from itertools import product
from pathlib import Path

import flint
import numpy as np
import pytest

import genval
from genval.batteries.nist import counts, linear, patterns, spectrum, walks
from genval.batteries.structure.linear_complexity import shortest_register

REFERENCE = json.loads((Path(__file__).parent / "constants.json").read_text())
CONSTANTS = {"e": flint.arb.const_e, "pi": flint.arb.pi, "sqrt2": lambda: flint.arb(2).sqrt()}


@cache
def digits(name, count=10**6):
    """The first binary digits, those of the integer part included."""
    with flint.ctx.workprec(count + 100):
        whole = int((CONSTANTS[name]() * flint.arb(2) ** count).floor().unique_fmpz())
    return np.frombuffer(f"{whole:b}"[:count].encode(), np.uint8) - ord("0")


@pytest.mark.parametrize("name", CONSTANTS)
def test_all_188_p_values_agree_with_nists_program(name):
    run = genval.validate(digits(name), battery="nist", jobs=1)
    found = {entry["test"]: entry["p_values"][0] for entry in run.to_dict()["nist"]}
    assert found.keys() == REFERENCE[name].keys() and sum(map(len, found.values())) == 188
    for test, p_values in found.items():
        assert p_values == pytest.approx(REFERENCE[name][test], abs=1e-6), test
    assert run.verdict == "pass"


@pytest.mark.parametrize(
    ("test", "name", "count", "parameters", "published"),
    [
        (counts.frequency, "pi", 100, {}, 0.109599),
        (counts.block_frequency, "pi", 100, {"block": 10}, 0.706438),
        (counts.runs, "pi", 100, {}, 0.500798),
        (walks.cumulative_sums, "pi", 100, {}, [0.219194, 0.114866]),
        (patterns.approximate_entropy, "pi", 100, {"m": 2}, 0.235301),
        (patterns.serial, "e", 10**6, {"m": 2}, [0.843764, 0.561915]),
        (linear.linear_complexity, "e", 10**6, {"block": 1000}, 0.845406),
        (linear.rank, "e", 10**5, {}, 0.532069),
    ],
)
def test_the_publications_examples_come_out(test, name, count, parameters, published):
    assert test(digits(name)[:count], **parameters).nist == pytest.approx(published, abs=1e-6)


@pytest.mark.parametrize("n", [100, 101, 105, 128, 998, 1001, 4096])
def test_the_four_step_transform_counts_as_one_long_transform_does(n):
    bits = np.random.default_rng(n).integers(2, size=n, dtype=np.uint8)
    heights = np.abs(np.fft.fft(2.0 * bits - 1))[: n // 2]
    for threshold in np.sqrt(n * np.array([0.3, 0.7, 3.1])):
        assert spectrum.count_low(bits, threshold) == np.sum(heights < threshold)


@pytest.mark.parametrize("size", [100, 101])
def test_64_registers_at_once_are_those_found_one_by_one(size):
    rows = np.random.default_rng(size).integers(2, size=(70, size), dtype=np.uint8)
    rows[0], rows[1], rows[2], rows[2, -1], rows[3, :40] = 0, 1, 0, 1, 0
    expected = [shortest_register(row.astype(np.uint64)) for row in rows]
    assert linear.shortest_registers(rows).tolist() == expected


def test_the_chances_of_overlapping_matches_are_those_of_enumeration():
    texts = ["".join(bits) for bits in product("01", repeat=12)]
    found = [min(5, sum(text.startswith("111", i) for i in range(12))) for text in texts]
    assert counts.match_probs(3, 12) == pytest.approx(np.bincount(found) / 2**12)


def test_a_walk_with_too_few_cycles_has_no_excursion_p_values():
    assert walks.random_excursions(np.ones(10**4, np.uint8)).nist == []


def test_the_runs_prerequisite_does_not_decide_the_verdict():
    bits = (np.random.default_rng(1).permutation(10**4) < 5201).astype(np.uint8)
    scores = counts.runs(bits)
    assert scores.nist == 0 and scores.refined > 0.01
    assert counts.frequency(bits).nist == pytest.approx(math.erfc(4.02 / math.sqrt(2)))
