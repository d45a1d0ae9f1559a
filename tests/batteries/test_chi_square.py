import itertools

import numpy as np
import pytest
from scipy import special, stats

from genval.batteries import chi_square
from genval.batteries.base import Skip


def every_table(total, cells):
    bars = np.array(list(itertools.combinations(range(total + cells - 1), cells - 1)))
    return np.diff(bars, prepend=-1, append=total + cells - 1) - 1


def exact_tails(statistics, chances, checked=25):
    """Indices of tables with tails from 1e-10 to 0.05, each with P(X2 >= its statistic)."""
    values, first, group = np.unique(statistics.round(8), return_index=True, return_inverse=True)
    tails = np.bincount(group, chances)[::-1].cumsum()[::-1]
    rare = np.flatnonzero((tails > 1e-10) & (tails < 0.05))
    assert len(values) and len(rare)
    rare = np.unique(rare[np.linspace(0, len(rare) - 1, checked).astype(int)])
    return zip(first[rare], tails[rare], strict=True)


@pytest.mark.parametrize("chances", [np.full(40, 1 / 40), np.arange(10, 30) / 390])
def test_large_counts_agree_with_scipy(chances):
    counts = np.random.default_rng(1).multinomial(10**8, chances)
    expected = stats.chisquare(counts, 10**8 * chances)
    fit = chi_square.unequal_cells(counts, chances)
    assert (fit.statistic, fit.df) == (pytest.approx(expected.statistic), len(chances) - 1)
    assert fit.upper == pytest.approx(expected.pvalue, abs=2e-3)
    assert fit.lower == pytest.approx(1 - expected.pvalue, abs=2e-3)


def test_equal_cells_are_a_case_of_unequal_ones():
    counts = [3, 30, 9, 12, 6]
    equal, unequal = chi_square.equal_cells(counts), chi_square.unequal_cells(counts, [1] * 5)
    assert equal.p_value == pytest.approx(unequal.p_value)


@pytest.mark.parametrize(
    ("chances", "total"),
    [
        ([1 / 3] * 3, 100),
        ([1 / 6] * 6, 18),
        ([0.2, 0.5, 0.3], 100),
        ([0.01, 0.09, 0.9], 100),
        ([0.5, 0.25, 0.125, 0.125], 50),
    ],
)
def test_the_far_upper_tail_is_never_understated(chances, total):
    tables, expected = every_table(total, len(chances)), total * np.array(chances)
    statistics = ((tables - expected) ** 2 / expected).sum(axis=1)
    for index, tail in exact_tails(statistics, stats.multinomial.pmf(tables, total, chances)):
        claimed = chi_square.unequal_cells(tables[index], chances).upper
        assert tail <= claimed <= 1000 * tail


@pytest.mark.parametrize(("chances", "total"), [([0.25] * 4, 60), ([0.1, 0.2, 0.3, 0.4], 70)])
def test_the_lower_tail_is_never_understated(chances, total):
    tables, expected = every_table(total, len(chances)), total * np.array(chances)
    statistics = ((tables - expected) ** 2 / expected).sum(axis=1)
    for index, tail in exact_tails(-statistics, stats.multinomial.pmf(tables, total, chances)):
        assert tail <= chi_square.unequal_cells(tables[index], chances).lower <= 10 * tail


@pytest.mark.parametrize("cells", [3, 6, 20, 256])
@pytest.mark.parametrize("each", [1, 5, 1000])
def test_a_perfect_fit_is_no_rarer_than_it_really_is(cells, each):
    counts = np.full(cells, each)
    exact = stats.multinomial.pmf(counts, counts.sum(), np.full(cells, 1 / cells))
    assert chi_square.equal_cells(counts).lower >= exact


def test_two_cells_have_the_binomial_law():
    assert chi_square.equal_cells([20, 80]).upper == pytest.approx(stats.binomtest(20, 100).pvalue)
    assert chi_square.equal_cells([50, 50]).lower == pytest.approx(stats.binom.pmf(50, 100, 0.5))
    skewed = chi_square.unequal_cells([12, 88], [0.02, 0.98])
    assert skewed.upper == pytest.approx(stats.binom.sf(11, 100, 0.02))


def test_notes_tell_too_even_from_too_uneven():
    assert "too close" in chi_square.equal_cells([1000] * 64).outcome("Counts").sentence(True)
    assert "stray far" in chi_square.equal_cells([1000, 1000, 1300]).outcome("Counts").sentence(
        True
    )
    assert "within chance" in chi_square.equal_cells([1000, 1030, 980]).outcome("Counts").sentence(
        False
    )


@pytest.mark.parametrize(("cells", "total"), [(16, 100), (2**16, 2**15), (64, 2**40)])
def test_all_values_in_one_cell_are_rejected_at_any_size(cells, total):
    assert 0 <= chi_square.equal_cells([total] + [0] * (cells - 1)).p_value < 1e-50


def test_a_count_in_an_impossible_cell_rejects():
    assert chi_square.unequal_cells([50, 49, 1], [0.5, 0.5, 0]).p_value == 0


def test_a_single_cell_is_skipped():
    with pytest.raises(Skip):
        chi_square.unequal_cells([10, 0], [0.999, 0.001])
    with pytest.raises(Skip):
        chi_square.equal_cells([1, 0, 0])


def test_pooling_merges_neighbours_and_loses_nothing():
    counts, chances = chi_square.pool([1, 2, 50, 45, 1, 1], [0.02, 0.04, 0.5, 0.42, 0.01, 0.01])
    assert counts.tolist() == [3, 50, 47]
    assert chances == pytest.approx([0.06, 0.5, 0.44])


def test_a_large_contingency_table_agrees_with_scipy():
    table = np.random.default_rng(2).poisson(np.outer([1, 2, 3], [2, 1, 1, 4]) * 10**6)
    expected, fit = stats.chi2_contingency(table), chi_square.contingency(table)
    assert (fit.statistic, fit.df) == (pytest.approx(expected.statistic), expected.dof)
    assert fit.upper == pytest.approx(expected.pvalue, abs=2e-3)


def test_a_two_by_two_table_has_fishers_law():
    table = [[22, 3], [5, 20]]
    assert chi_square.contingency(table).upper == pytest.approx(stats.fisher_exact(table).pvalue)


@pytest.mark.parametrize(
    ("rows", "columns"), [((17, 17, 16), (16, 17, 17)), ((6, 19, 25), (9, 14, 27))]
)
def test_the_far_tail_of_a_contingency_table_is_never_understated(rows, columns):
    first, second = every_table(rows[0], 3), every_table(rows[1], 3)
    upper = np.stack(np.broadcast_arrays(first[:, None], second), axis=2).reshape(-1, 2, 3)
    tables = np.concatenate([upper, (columns - upper.sum(axis=1))[:, None]], axis=1)
    tables = tables[tables.min(axis=(1, 2)) >= 0]
    weights = np.exp(-special.gammaln(tables + 1).sum(axis=(1, 2)))
    expected = np.outer(rows, columns) / sum(rows)
    statistics = ((tables - expected) ** 2 / expected).sum(axis=(1, 2))
    for index, tail in exact_tails(statistics, weights / weights.sum()):
        assert tail <= chi_square.contingency(tables[index]).upper


def test_a_table_with_one_row_in_use_shows_nothing():
    assert chi_square.contingency([[5, 7], [0, 0]]).upper == 1
