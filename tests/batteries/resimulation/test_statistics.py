from dataclasses import replace

import numpy as np
import pytest
from scipy import stats

from genval.analyses.resimulation.rows import from_values, run_method
from genval.analyses.resimulation.subject import AuditRows
from genval.batteries.plan import audit_battery
from genval.batteries.resimulation import positions, sequences
from genval.runner.battery import Settings, run_battery
from genval.samplers.resimulation.steps import as_steps
from genval.samplers.resimulation.supply import Supply
from genval.samplers.resolve import open_source
from genval.theory.resimulation.machine import Machine
from tests.support import assert_valid

THREE = [0.2, 0.5, 0.3]


def independent(probs, count, depth):
    return np.random.default_rng(1).choice(len(probs), (count, depth), p=probs)


def examine(rows, distance=0):
    rows = replace(rows, distance=distance, coarseness=[0] * rows.depth)
    return run_battery(AuditRows(rows), Settings(audit_battery(), 0.001)).results


def failing(probs, table, leftovers=None):
    rows = from_values(as_steps(probs), table)
    rows.leftovers = None if leftovers is None else leftovers.T
    results = examine(rows)
    return {result.test: result.note for result in results if result.status == "fail"}


@pytest.mark.parametrize(
    ("law", "count", "depth"),
    [
        ({"probs": [0.5, 0.5]}, 100, 6),
        ({"probs": THREE}, 1500, 5),
        ({"probs": [0.99, 0.01]}, 1000, 5),
        ({"dist": "censored(uniform(0, 1), 0.3)"}, 500, 4),
    ],
)
def test_sound_rows_raise_no_more_alarms_than_chance_allows(law, count, depth):
    machine, supply = Machine(as_steps(**law)), Supply(open_source("pcg64"))
    p_values = {}
    for _ in range(25):
        rows = run_method(machine, supply.uniforms(count), supply, depth)
        for result in examine(rows):
            if result.p_value is not None:
                p_values.setdefault(result.test, []).append(result.p_value)
    assert len(p_values) >= 5
    for each in p_values.values():
        assert_valid(each)


def test_a_biased_position_is_named():
    table = independent(THREE, 4000, 6)
    table[:400, 3] = 0
    assert failing(THREE, table)["position-fit"].startswith("Draw 4 ")


def test_a_dependent_pair_is_named():
    table = independent(THREE, 4000, 6)
    table[:600, 4] = table[:600, 1]
    found = failing(THREE, table)
    assert found["position-pairs"] == "Draw 5 depends on draw 2."
    assert "position-fit" not in found


@pytest.mark.parametrize(("start", "test"), [(0, "prefixes"), (20, "later-stretches")])
def test_a_parity_that_no_pair_shows_fails_the_whole_sequence(start, test):
    table = independent([0.5, 0.5], 4000, 26)
    table[:, start + 2] = table[:, start] ^ table[:, start + 1]
    found = failing([0.5, 0.5], table)
    assert test in found
    assert "position-pairs" not in found


def test_rows_from_too_few_uniforms_repeat_too_often():
    table = independent([0.5, 0.5], 2**17, 40)
    chosen = np.random.default_rng(2).integers(2**17, size=2000)
    assert "prefixes" in failing([0.5, 0.5], table[chosen])


def test_a_row_that_continues_the_last_fails_across_uniforms():
    table = independent(THREE, 4000, 6)
    table[1:, 0] = table[:-1, -1]
    assert set(failing(THREE, table)) == {"across-uniforms"}


def test_a_leftover_that_is_uniform_only_overall_fails_given_the_outcome():
    leftovers = np.random.default_rng(1).random((4000, 2))
    assert set(failing([0.5, 0.5], (leftovers > 0.5) * 1, leftovers)) == {"leftover-uniformity"}


def test_stray_rows_are_excused_only_within_the_tolerance():
    table = independent([0.5, 0.5], 4000, 48)
    table[[10, 20, 30]] = table[0]
    rows = from_values(as_steps([0.5, 0.5]), table)
    for distance, status in ((0, "fail"), (1e-4, "pass")):
        results = {result.test: result for result in examine(rows, distance)}
        assert results["prefixes"].status == status


def test_the_fit_agrees_with_scipy():
    table = independent(THREE, 50_000, 1)
    oracle = stats.chisquare(np.bincount(table[:, 0]), 50_000 * np.array(THREE))
    seen = positions.fit(from_values(as_steps(THREE), table))
    assert seen.statistic == pytest.approx(oracle.statistic)
    assert seen.p_value == pytest.approx(2 * min(oracle.pvalue, 1 - oracle.pvalue), abs=0.02)


def test_a_pair_agrees_with_scipy():
    table = independent(THREE, 50_001, 2)
    oracle = stats.chi2_contingency(stats.contingency.crosstab(*table.T).count)
    seen = positions.pairs(from_values(as_steps(THREE), table))
    assert seen.statistic == pytest.approx(oracle.statistic)
    assert seen.p_value == pytest.approx(oracle.pvalue, abs=0.02)


@pytest.mark.parametrize(("count", "cells"), [(100, 16), (200, 256), (300, 2**16), (300, 2**40)])
def test_the_bound_on_repeats_is_above_their_exact_tail(count, cells):
    used = np.arange(count + 1)
    chance = 1.0 * (used == 0)
    for _ in range(count):
        chance = chance * used / cells + np.roll(chance * (1 - used / cells), 1)
    tails = np.cumsum(chance)[::-1]
    for repeats in np.flatnonzero(tails > 1e-200).tolist():
        assert sequences.repeats_upper(repeats, count, cells) >= tails[repeats] * (1 - 1e-9)
