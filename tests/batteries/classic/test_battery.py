"""What must hold for every row of the classic battery, and the battery as a user runs it."""

import json
import subprocess
import sys
from collections import defaultdict
from dataclasses import asdict

import numpy as np
import pytest

from genval.batteries.base import Setup
from genval.batteries.plan import load_battery
from genval.runner.trial import Trial
from tests.batteries.classic.helpers import RESOLUTIONS
from tests.support import assert_valid, block_of, outcomes, random_block, refused

ROWS = load_battery("classic").rows
pytestmark = pytest.mark.filterwarnings("error")


def trials(block, block_size=2**19):
    started = [Trial(row) for row in ROWS if row.definition.applies_to == "stream"]
    for trial in started:
        trial.start(block, Setup(block.resolution, len(block)), block_size)
    return started


def results(block, block_size=2**19):
    return [row.result for trial in trials(block, block_size) for row in trial.results()]


@pytest.mark.parametrize("levels", [2, 1000, 2**64])
def test_no_row_depends_on_the_block_size(levels):
    block = random_block(1003, levels)
    assert results(block) == results(block, 3) == results(block, 250)


def test_sound_sources_raise_no_more_alarms_than_chance_allows():
    p_values = defaultdict(list)
    for seed in range(270):
        block = random_block((100, 317, 3000)[seed // 90], RESOLUTIONS[seed % 9], seed)
        for result in results(block):
            if result.status != "skip":
                p_values[result.test].append(result.p_value)
    for row in p_values.values():
        assert_valid(row)


@pytest.mark.parametrize("levels", RESOLUTIONS)
def test_a_hundred_values_are_enough_for_all_but_the_longer_tuples(levels):
    skipped = [result for result in results(random_block(100, levels)) if result.status == "skip"]
    assert {result.test: result.note for result in skipped} == {
        "tuples-8": "Needs at least 512 values."
    }


@pytest.mark.parametrize("levels", [2, 6, 2**64])
@pytest.mark.parametrize("cycle", [[0], [-1], [0, -1], [0, 1, 1, 0, -1, 0, 0]])
def test_degenerate_streams_fail_and_their_evidence_can_be_saved(levels, cycle):
    block = block_of([value % levels for value in cycle * 100][:100], levels)
    rejected = {}
    for trial in trials(block):
        for result, outcome in trial.results():
            if result.status != "skip" and result.p_value < 1e-6:
                rejected[result.test] = result
                if outcome.evidence:
                    json.dumps(asdict(outcome.evidence()), allow_nan=False)
    assert rejected["period"].statistic == len(cycle)


@pytest.mark.parametrize(
    ("test", "parameter"),
    [
        ("chi-square", {"cells": 1}),
        ("serial-correlation", {"lags": 0}),
        ("tuples", {"dimension": 17}),
        ("contingency", {"side": 2.5}),
        ("coupon-collector", {"symbols": 64}),
        ("permutation", {"length": 8}),
    ],
)
def test_a_parameter_out_of_range_is_named(test, parameter):
    with refused(f"{next(iter(parameter))} must be a whole number"):
        outcomes(test, random_block(1000), **parameter)


def test_randu_fails_on_its_triples_and_shows_their_planes(cli):
    done = cli("test", "randu", "--battery", "classic", "-n", "2^18", "--json")
    assert (done.code, done.json["verdict"]) == (1, "fail")
    assert done.json["diagnoses"][0]["parameters"] == {
        "dimension": 3,
        "vector": [9, -6, 1],
        "count": 15,
    }
    assert done.json["evidence"] == "triples-planes"


def test_a_small_lcg_fails_on_its_period(cli):
    done = cli("test", "lcg(a=137, c=187, m=256)", "--battery", "classic", "-n", 5000, "--json")
    assert done.code == 1
    assert done.json["diagnoses"][0]["parameters"] == {"period": 256}


@pytest.mark.parametrize(
    ("levels", "declared"), [(2**15, ["--bits", 15]), (10007, ["--range", "0:10006"])]
)
def test_a_coarse_sound_source_passes_when_declared(cli, tmp_path, levels, declared):
    random_block(200_000, levels).values.astype(np.uint32).tofile(path := tmp_path / "draws.bin")
    assert cli("test", path, "--format", "u32", *declared, "--battery", "classic").code == 0


def test_the_battery_needs_no_slow_import():
    script = (
        "import genval, sys; genval.validate('pcg64', n=1000, battery='classic');"
        "print(*sys.modules)"
    )
    done = subprocess.run(
        [sys.executable, "-c", script], capture_output=True, check=True, text=True
    )
    assert not {"scipy.stats", "statsmodels", "matplotlib"} & set(done.stdout.split())
