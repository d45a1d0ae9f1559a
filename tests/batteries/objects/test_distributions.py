"""The null distributions of the objects' tests, against enumeration, SciPy and simulation."""

import itertools
from collections import Counter

import numpy as np
import pytest
from scipy import stats

from benchmarks import object_cases as cases
from genval.batteries.objects import shuffles, subsets, vectors
from genval.batteries.objects.repeats import repeated_rows
from genval.diagnosis.kinds.shuffle_method import _swap_tables
from genval.distributions.joint import as_joint
from genval.mapping.joint.arrangements import Arrangements


def tallied(rows, claim):
    coder = Arrangements(rows, as_joint(claim))
    coder.code(rows)
    return coder


def test_the_patterns_of_all_permutations_have_the_stated_distributions():
    coder = tallied(np.array(list(itertools.permutations(range(6)))), "permutation(6)")
    assert coder.patterns[0] / 720 == pytest.approx(np.array([*shuffles.pattern_probs(6).values()]))
    assert coder.patterns[0, 1].tolist() == [0, 120, 274, 225, 85, 15, 1]  # Stirling numbers
    assert coder.patterns[0, 3].tolist() == [1, 57, 302, 302, 57, 1, 0]  # Eulerian numbers


def test_consecutive_items_and_overlaps_are_hypergeometric():
    coder = tallied(np.array(list(itertools.combinations(range(9), 4))), "subset(9, 4)")
    assert coder.adjacent[:-1] / 126 == pytest.approx(subsets.hypergeometric(9, 3, 4))
    expected = stats.hypergeom(10, 7, 7).pmf(np.arange(8))
    assert subsets.hypergeometric(10, 7, 7) == pytest.approx(expected)


def test_the_table_of_the_naive_shuffle_is_that_of_all_its_swaps():
    seen = Counter()
    for partners in itertools.product(range(4), repeat=4):
        deck = list(range(4))
        for i, j in enumerate(partners):
            deck[i], deck[j] = deck[j], deck[i]
        seen.update((item, place) for place, item in enumerate(deck))
    table = [[seen[item, place] / 256 for place in range(4)] for item in range(4)]
    assert _swap_tables(4)[0] == pytest.approx(np.array(table))


def test_one_repeated_row_has_the_birthday_probability():
    rows = cases.shuffles(12)(np.random.default_rng(1), 100)
    rows[70] = rows[3]
    found = repeated_rows(tallied(rows, "permutation(12)"))
    assert found.p_value == pytest.approx(4950 / 479_001_600, rel=1e-6, abs=0)
    assert "row 71 is the same as row 4" in found.sentence(True)


def test_the_strongest_correlation_has_pearsons_p_value():
    x = np.random.default_rng(1).multivariate_normal([0, 0], [[1, 0.6], [0.6, 1]], 200)
    expected = stats.pearsonr(*x.T).pvalue
    assert vectors.strongest_correlation(x)[0] == pytest.approx(expected, rel=1e-6, abs=0)


@pytest.mark.parametrize(
    ("test", "draw", "claim"),
    [
        (shuffles.item_positions, cases.shuffles(4), "permutation(4)"),
        (shuffles.item_positions, cases.lottery(1, 100, 70), "permutation(100, 70)"),
        (subsets.item_counts, cases.lottery(1, 10, 7), "subset(10, 7)"),
    ],
)
def test_the_scaled_statistics_average_at_most_their_degrees_of_freedom(test, draw, claim):
    rng = np.random.default_rng(1)
    found = [test(tallied(draw(rng, 40), claim)) for _ in range(150)]
    freedom, mean = found[0].df, np.mean([each.statistic for each in found])
    error = 4 * np.sqrt(2 * freedom / 150)
    assert 0.98 * freedom - error < mean < freedom + error
    assert sum(each.p_value <= 0.05 for each in found) <= 15
