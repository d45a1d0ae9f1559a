import numpy as np
import pytest
from scipy import stats

from tests.batteries.classic.helpers import assert_agrees, congruential, from_uniforms, sticky
from tests.support import block_of, outcomes, random_block


@pytest.mark.parametrize(("dimension", "side"), [(2, 16), (3, 8), (8, 2)])
def test_tuples_agree_with_scipy(dimension, side):
    block = random_block(240_000)
    counts, _ = np.histogramdd(block.uniforms().reshape(-1, dimension), side, [(0, 1)] * dimension)
    expected = stats.chisquare(counts.ravel())
    [outcome] = outcomes("tuples", block, dimension=dimension, cells=side**dimension)
    assert_agrees(outcome, expected, caution=1.05)


def test_randus_triples_are_drawn_as_fifteen_lines():
    block = congruential(9000, 65539, 2**31)
    assert outcomes("tuples", block, dimension=2)[0].p_value > 1e-3
    [outcome] = outcomes("tuples", block, dimension=3)
    assert outcome.p_value < 1e-20
    assert "15 parallel planes: 9 u1 - 6 u2 + u3 is always a whole number" in outcome.sentence(True)
    assert len(np.unique(np.round(outcome.evidence().layers[0].y, 3))) == 15


def test_the_lines_of_a_small_multiplier_are_named():
    [outcome] = outcomes("tuples", congruential(5000, 23, 10**8 + 1), dimension=2)
    assert "23 parallel lines: 23 u1 - u2 is always a whole number" in outcome.sentence(True)


def test_the_plane_of_the_fibonacci_recurrence_is_named():
    values = random_block(2, levels=2**32).values.tolist()
    while len(values) < 3000:
        values.append((values[-1] + values[-2]) % 2**32)
    [outcome] = outcomes("tuples", block_of(values, 2**32), dimension=3)
    assert "2 parallel planes: u1 + u2 - u3" in outcome.sentence(True)


def test_faults_that_are_no_planes_are_not_called_planes():
    huddled = from_uniforms(random_block(5000).uniforms() / 100)
    for block in (huddled, sticky(50_000, 0.1)):
        [outcome] = outcomes("tuples", block, dimension=2)
        assert outcome.p_value < 1e-10 and "stray far" in outcome.sentence(True)


def test_the_longest_tuples_find_a_parity_bit():
    rows = random_block(12 * 2000, levels=2).values.reshape(-1, 12).copy()
    rows[:, -1] = rows[:, :-1].sum(axis=1) % 2
    assert outcomes("tuples", block_of(rows.ravel(), 2))[0].p_value < 1e-6


def test_a_faint_ridge_is_drawn_by_its_plainest_wave():
    [outcome] = outcomes("tuples", sticky(20_000, 0.2), dimension=2)
    assert "part of u1 - u2," in outcome.evidence().x_label
