import numpy as np
import pytest
from scipy import stats
from statsmodels.tsa.stattools import acf

import genval
from genval.batteries import evidence
from genval.results import bands
from tests.support import block_of, random_block


def layer(plots, name, mark):
    plot = next(plot for plot in plots if plot.name == name)
    return next(layer for layer in plot.layers if layer.mark == mark)


@pytest.mark.parametrize("count", [100, 5000, 2**22])
def test_the_qq_band_holds_at_all_points_at_once_as_often_as_it_says(count):
    band, runs = bands.qq_band(count), 10_000
    steps = np.diff(band.ranks, prepend=-1, append=count)
    sums = np.random.default_rng(3).gamma(steps, size=(runs, len(steps))).cumsum(axis=1)
    ordered = sums[:, :-1] / sums[:, -1:]
    crossed = ((ordered < band.lower) | (ordered > band.upper)).any(axis=1)
    assert crossed.mean() == pytest.approx(1 - band.coverage, rel=0.4)


def test_a_large_samples_band_has_few_points_and_reaches_both_extremes():
    ranks = bands.qq_band(10**6).ranks
    assert len(ranks) <= bands.QQ_POINTS
    assert (ranks[0], ranks[-1]) == (0, 10**6 - 1)


def test_the_band_for_counts_is_made_of_binomial_quantiles():
    chances = np.array([0.001, 0.1, 0.1, 0.799])
    lower, upper = bands.count_band(1000, chances)
    assert np.array_equal(lower, stats.binom.ppf(0.01 / 8, 1000, chances))
    assert np.array_equal(upper, stats.binom.isf(0.01 / 8, 1000, chances))


def test_the_plots_show_the_sample():
    block = random_block(200)
    uniforms = block.uniforms()
    plots = evidence.uniform_plots(block) + evidence.dependence_plots(block)
    assert layer(plots, "qq", "points").y == pytest.approx(np.sort(uniforms), abs=1e-6)
    bars = layer(plots, "histogram", "bars").y
    assert bars == np.histogram(uniforms, len(bars), (0, 1))[0].tolist()
    correlations = acf(uniforms, nlags=evidence.LAGS)[1:]
    assert layer(plots, "autocorrelation", "bars").y == pytest.approx(correlations, abs=1e-4)
    assert layer(plots, "lag", "points").y == pytest.approx(uniforms[1:], abs=1e-4)


def test_a_die_gets_a_bar_for_each_face():
    block = random_block(600, levels=6)
    bars = layer(evidence.uniform_plots(block), "histogram", "bars").y
    assert bars == np.bincount(block.values.astype(int)).tolist()


def test_the_detrended_plot_marks_what_lies_outside_its_band():
    def alerts(block):
        return [mark for mark in evidence.uniform_plots(block)[1].layers if mark.role == "alert"]

    sound = random_block(10**5)
    assert not alerts(sound)
    assert alerts(block_of(sound.uniforms() ** 1.03 * 2.0**64))


def test_a_constant_stream_has_no_autocorrelations_to_draw():
    assert [plot.name for plot in evidence.dependence_plots(block_of([7] * 100))] == ["lag"]


def test_planes_that_several_tests_see_are_drawn_once():
    run = genval.validate("randu", n=10**5, battery="classic")
    assert {"triples", "tuples-4"} <= {row.test for row in run.results if row.status == "fail"}
    assert [plot.name for plot in run.plots if "edge-on" in plot.title] == ["triples-planes"]
