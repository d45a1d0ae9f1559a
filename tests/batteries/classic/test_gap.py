import numpy as np
import pytest
from scipy import stats

from tests.batteries.classic.helpers import assert_agrees, sticky
from tests.support import block_of, outcomes, random_block


def test_gaps_agree_with_a_walk_and_scipys_geometric_law():
    block = random_block(30_000, levels=6)
    longest = int(stats.geom.isf(5 / 5000, 1 / 6))
    chances = np.append(stats.geom.pmf(np.arange(longest) + 1, 1 / 6), (5 / 6) ** longest)
    for outcome, face in zip(outcomes("gap", block), (0, 5), strict=True):
        counts, wait = np.zeros(longest + 1), 0
        for value in block.values.tolist():
            wait += value != face
            if value == face or wait == longest:
                counts[wait] += 1
                wait = 0
        assert outcome.evidence().layers[-1].y == pytest.approx(
            stats.binom(counts.sum(), chances).std() ** -1 * (counts - counts.sum() * chances),
            rel=1e-3,
        )


def test_the_p_value_agrees_with_scipy_where_no_class_is_pooled():
    block = random_block(2560, levels=2)  # 1,280 gaps: the rarest of 9 classes expect 5 each
    text = "".join(map(str, block.values)).replace("1" * 8, "-")
    waits = [len(wait) for wait in text.replace("-", "").split("0")[:-1]]
    counts = np.append(np.bincount(waits, minlength=8), text.count("-"))
    expected = stats.chisquare(counts, counts.sum() * 0.5 ** np.array([*range(1, 9), 8]))
    low, _ = outcomes("gap", block)
    assert_agrees(low, expected, caution=2)


@pytest.mark.parametrize("levels", [2, 2**64])
def test_clustered_visits_fail(levels):
    assert all(outcome.p_value < 1e-6 for outcome in outcomes("gap", sticky(20_000, 0.15, levels)))


def test_a_cell_that_is_never_visited_fails():
    _, high = outcomes("gap", block_of(random_block(5000, levels=5).values, 6))
    assert high.p_value < 1e-20
