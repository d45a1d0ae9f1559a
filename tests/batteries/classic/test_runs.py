import itertools

import numpy as np
import pytest
from statsmodels.sandbox.stats.runs import runstest_1samp

from genval.batteries.classic import runs
from tests.batteries.classic.helpers import from_uniforms, sticky
from tests.support import outcomes, random_block


def count_runs(signs):
    return 1 + np.count_nonzero(np.diff(signs), axis=-1)


def test_runs_up_and_down_are_counted():
    block = random_block(1000)
    expected = count_runs(np.diff(block.uniforms()) > 0)
    assert outcomes("runs-up-down", block)[0].statistic == expected


def test_the_law_of_runs_up_and_down_agrees_with_every_permutation():
    seen = count_runs(np.diff(list(itertools.permutations(range(8)))) > 0)
    for number in range(1, 8):
        exact = np.mean(seen <= number), np.mean(seen >= number)
        assert runs.up_and_down_tails(number, 8) == pytest.approx(exact)


def test_the_large_sample_law_of_runs_up_and_down_agrees_with_the_exact_one(monkeypatch):
    n, numbers = runs.EXACT_UP_AND_DOWN + 1, range(587, 748, 8)  # six deviations either way
    approximate = np.array([runs.up_and_down_tails(number, n) for number in numbers])
    monkeypatch.setattr(runs, "EXACT_UP_AND_DOWN", n)
    exact = np.array([runs.up_and_down_tails(number, n) for number in numbers])
    assert exact.min() < 1e-8
    assert approximate == pytest.approx(exact, rel=0.03, abs=0)


@pytest.mark.parametrize(("above", "below"), [(7, 7), (3, 11), (1, 9)])
def test_the_law_of_runs_about_the_median_agrees_with_every_arrangement(above, below):
    places = np.arange(above + below)
    seen = count_runs([np.isin(places, high) for high in itertools.combinations(places, above)])
    for number in np.unique(seen).tolist():
        exact = np.mean(seen <= number), np.mean(seen >= number)
        assert runs.median_tails(number, above, below) == pytest.approx(exact)


def test_runs_about_the_median_agree_with_statsmodels():
    block = random_block(100_000)
    _, expected = runstest_1samp(block.uniforms(), cutoff=0.5, correction=False)
    assert outcomes("runs-median", block)[0].p_value == pytest.approx(expected, rel=0.02)


@pytest.mark.parametrize("test", ["runs-up-down", "runs-median"])
def test_too_few_runs_fail_and_so_do_too_many(test):
    uniforms = random_block(2001).uniforms()
    for sign in (1, -1):
        block = from_uniforms((uniforms[1:] + (sign * uniforms[:-1]) % 1) / 2)
        assert outcomes(test, block)[0].p_value < 1e-10


def test_a_sticky_coin_fails_about_the_median_and_a_biased_one_does_not():
    assert outcomes("runs-median", sticky(5000, 0.15, levels=2))[0].p_value < 1e-10
    assert (
        outcomes("runs-median", from_uniforms(random_block(5000).uniforms() ** 2))[0].p_value > 0.01
    )
