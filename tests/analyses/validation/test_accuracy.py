import numpy as np
import pytest
from scipy import stats

import genval
from benchmarks.coverage import misses
from tests.support import finding, refused

X = np.random.default_rng(1).lognormal(0, 1.2, 20_000)


def run(values=X, dist="lognorm(1.2)", **options):
    return genval.validate(values, dist, **{"only": "poker", **options})


def by_name(found):
    return {each["name"]: each for each in found.estimates}


def test_estimates_agree_with_numpy_and_scipy():
    found, claim = by_name(whole := run()), stats.lognorm(1.2)
    assert (found["mean"]["claimed"], found["sd"]["claimed"]) == pytest.approx(
        (claim.mean(), claim.std())
    )
    assert (found["mean"]["observed"], found["sd"]["observed"]) == pytest.approx(
        (X.mean(), X.std(ddof=1))
    )
    assert found["q0.995"]["observed"] == pytest.approx(np.quantile(X, 0.995))
    oracle = stats.quantile_test(X, p=0.995).confidence_interval(0.999)
    assert (found["q0.995"]["low"], found["q0.995"]["high"]) == pytest.approx(tuple(oracle))
    distance = stats.kstest(X, claim.cdf).statistic + np.sqrt(np.log(2000) / 2 / len(X))
    assert distance <= whole.cdf_error_bound < distance + 3e-4


def test_what_the_claim_lacks_or_the_sample_cannot_reach_is_left_out():
    rng = np.random.default_rng(1)
    assert list(by_name(run(rng.standard_cauchy(200), "cauchy"))) == ["q0.05", "q0.5", "q0.95"]
    assert "sd" not in by_name(run(1 + rng.pareto(1.5, 200), "pareto(1.5)"))


@pytest.mark.parametrize("claim", ["lognorm(1.2)", "pareto(2.5)", "poisson(4)"])
def test_intervals_cover_at_their_rate(claim):
    given, missed = misses(claim, 300, 150, alpha=0.1)
    assert all(stats.binom.sf(missed[name] - 1, given[name], 0.1) > 0.001 for name in given)


def test_dependence_widens_the_intervals():
    def width(values):
        mean = by_name(genval.validate(values, "lognorm(1.2)", only="serial-correlation"))["mean"]
        return mean["high"] - mean["low"]

    assert width(X[:5000].repeat(4)) > 1.9 * width(X)


def test_a_tolerance_passes_fails_or_asks_for_more():
    assert run(within="mean=10%,q0.5=0.1").verdict == "pass"
    off = run(1.2 * X, within={"mean": "5%"})
    assert off.verdict == "fail" and finding(off, "tolerance")["name"] == "mean"
    short = run(within={"mean": "2%"})
    assert (short.verdict, short.exit_code()) == ("inconclusive", 3)
    more = np.random.default_rng(2).lognormal(0, 1.2, short["within mean"].needed)
    assert run(more, within={"mean": "2%"}).verdict == "pass"
    assert run(X[:200], within="q0.999=1%")["within q0.999"].needed > 7000


def test_a_tolerance_reads_past_the_head():
    found = genval.validate("pcg64", n=5_000_000, only="mean", within="mean=0.1%")
    assert (found.verdict, found.estimated_from) == (
        "pass",
        5_000_000,
    ) and "--within" in found.command


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"within": "mena=1%"}, "did you mean mean"),
        ({"within": "mean=0"}, "above 0"),
        ({"within": "mean"}, "must be a number"),
        ({"within": "mean=1%", "dist": "norm"}, "claimed mean is 0"),
        ({"within": "mean=1", "dist": "cauchy"}, "no known mean"),
        (
            {"within": "mean=1", "dist": None, "battery": "nist", "only": None},
            "is for numbers",
        ),
    ],
)
def test_a_tolerance_that_cannot_be_judged_is_refused(options, message):
    with refused(message):
        run(**options)


def test_a_lognormal_s_qq_plot_is_logarithmic_and_names_its_claim():
    qq = next(plot for plot in run().plots if plot.name == "qq")
    assert qq.x_scale == qq.y_scale == "log" and max(qq.layers[0].upper) <= max(
        qq.layers[1].y + qq.layers[2].y
    )
    assert run().figures()["qq"].axes[0].get_title("left") == "ndarray, against lognorm(1.2)"


@pytest.mark.parametrize("events", [0, 1, 5, 40])
def test_a_rare_event_s_interval_holds_the_exact_one(events):
    values = np.zeros(40_000, dtype=int)
    values[np.random.default_rng(0).choice(40_000, events, replace=False)] = 1
    mean = by_name(genval.validate(values, "bernoulli(1e-5)", only="mean"))["mean"]
    exact = stats.binomtest(events, 40_000).proportion_ci(0.999)
    assert 0 <= mean["low"] <= exact.low and 0.98 * exact.high < mean["high"] < 1.2 * exact.high


def test_values_that_are_half_zeros_have_estimates():
    assert genval.validate(
        np.maximum(np.random.default_rng(0).normal(size=1000), 0), "norm"
    ).estimates


@pytest.mark.parametrize("record", [np.floor, np.rint])
@pytest.mark.parametrize("claim", [stats.beta(10, 1, scale=10), stats.gamma(0.5, scale=4)])
def test_the_mean_s_interval_allows_for_coarse_rounding(record, claim):
    values = record(claim.rvs(200_000, random_state=1))
    mean = by_name(genval.validate(values, claim, only="mean"))["mean"]
    assert mean["low"] < claim.mean() < mean["high"]
