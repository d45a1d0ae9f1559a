import numpy as np
import pytest
from scipy import stats

from tests.batteries.classic.helpers import assert_agrees, from_uniforms
from tests.support import block_of, outcomes, random_block


def test_both_tables_agree_with_scipy():
    block = random_block(200_000)
    both = outcomes("chi-square", block, fine_cells=1024)
    for outcome, cells in zip(both, (64, 1024), strict=True):
        expected = stats.chisquare(np.histogram(block.uniforms(), cells, (0, 1))[0])
        assert_agrees(outcome, expected, caution=1.03)


def test_a_die_has_one_table_with_a_cell_for_each_face():
    block = random_block(600, levels=6)
    [outcome] = outcomes("chi-square", block)
    expected = stats.chisquare(np.bincount(block.values.astype(int)))
    assert outcome.statistic == pytest.approx(expected.statistic)


def test_a_slope_fails():
    block = from_uniforms(random_block(50_000).uniforms() ** 1.1)
    assert outcomes("chi-square", block)[0].p_value < 1e-10


def test_values_dealt_out_in_turn_fail_as_too_even():
    block = block_of(np.random.default_rng(0).permutation(1000), 1000)
    for outcome in outcomes("chi-square", block):
        assert outcome.p_value < 1e-6 and "too close" in outcome.sentence(True)


def test_a_missing_value_fails_the_fine_table_and_shows_in_its_plot():
    values = random_block(500_000, levels=1000).values
    fine = outcomes("chi-square", block_of(values[values != 613], 1000))[1]
    bars = fine.evidence().layers[-1]
    assert fine.p_value < 1e-10 and bars.x[np.argmin(bars.y)] == 613
