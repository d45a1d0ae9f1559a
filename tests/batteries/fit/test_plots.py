import numpy as np
import pytest
from scipy import stats

from tests.batteries.fit.fitting import fit_run, with_one

N = 5000


@pytest.fixture
def rng():
    return np.random.default_rng(6)


def plots_of(draws, law):
    return {plot.name: plot for plot in fit_run(draws, law).plots}


def layer(plot, label):
    return next((layer for layer in plot.layers if layer.label == label), None)


def test_the_plots_are_in_the_laws_own_units(rng):
    draws = rng.normal(100, 15, N)
    plots = plots_of(draws, "norm(100, 15)")
    sample = layer(plots["qq"], "sample")
    assert [sample.y[0], sample.y[-1]] == pytest.approx([draws.min(), draws.max()], rel=1e-5)
    assert sample.x[-1] == pytest.approx(stats.norm(100, 15).isf(1 / N), rel=0.02)
    assert layer(plots["qq"], "outside the band") is None
    assert layer(plots["upper-tail"], "sample").y[0] == sample.y[-1]
    seen, claimed = (layer(plots["cdf"], label) for label in ("sample", "claimed"))
    assert claimed.y == pytest.approx(stats.norm.cdf(claimed.x, 100, 15), abs=1e-4)
    assert seen.y == pytest.approx(stats.ecdf(draws).cdf.evaluate(seen.x), abs=3 / N)


def test_a_wild_value_is_marked_outside_the_band(rng):
    plots = plots_of(with_one(rng.normal(size=N), 50), "norm()")
    assert layer(plots["qq"], "outside the band").y == [50]


def test_long_tails_and_poles_get_logarithmic_axes(rng):
    assert plots_of(rng.standard_cauchy(N), "cauchy()")["qq"].y_scale == "symlog"
    assert plots_of(rng.lognormal(0, 3, N), "lognorm(3)")["qq"].y_scale == "log"
    assert plots_of(rng.gamma(0.1, size=N), "gamma(0.1)")["lower-tail"].y_scale == "log"


def test_a_discrete_law_gets_observed_against_expected(rng):
    draws = rng.binomial(4, 0.3, N)
    plot = plots_of(draws, "binom(4, 0.3)")["counts"]
    assert layer(plot, "seen").y == np.bincount(draws).tolist()
    assert layer(plot, "expected").y == pytest.approx(N * stats.binom.pmf(range(5), 4, 0.3))


def test_the_cdf_of_a_mixed_law_jumps_at_its_atom(rng):
    draws = rng.exponential(size=N) * (rng.random(N) < 0.7)
    claimed = layer(plots_of(draws, "mixed([0, expon()], [0.3, 0.7])")["cdf"], "claimed")
    at_zero = np.array(claimed.y)[np.abs(claimed.x) < 1e-300]
    assert (at_zero.min(), at_zero.max()) == (0, 0.3)


def test_each_margin_with_its_own_law_has_its_own_qq_plot(rng):
    rows = np.column_stack([rng.normal(size=500), rng.exponential(size=500)])
    plots = plots_of(rows, ["norm()", "expon()"])
    assert min(layer(plots["qq"], "sample").y) < 0 < min(layer(plots["qq-2"], "sample").y)
