"""Tests of the values' order: correlation, runs and cycles."""

import math

import numpy as np
from scipy import special

from genval.batteries.base import Family, Outcome, Setup, Skip, Working, within
from genval.batteries.classic.period import CycleSearch
from genval.batteries.classic.runs import median_tails, up_and_down_tails
from genval.batteries.pvalues import Tails, normal_tails
from genval.batteries.registry import record_test
from genval.batteries.textbook.sample import LEAST_FOR_NORMAL, TEXTBOOK, TextbookSample, figure
from genval.core.arrays import Floats, Numbers
from genval.results.plots import Layer, Plot, coordinates
from genval.results.run import Table

LAGS, MOST_LAGS = 10, 1000

Lags = int | list[int] | None


@record_test("textbook-serial-correlation", Family.CORRELATION, TEXTBOOK)
def serial_correlation(sample: TextbookSample, lags: Lags = None) -> list[Outcome]:
    """The autocorrelation r at each lag, as statsmodels' acf gives it, against z / sqrt(n)."""
    chosen, given, scores = _autocorrelations(sample, lags)
    root = math.sqrt(len(sample))
    critical = _critical_z(sample) / root
    plot = Plot(
        "correlogram",
        "Correlogram",
        f"A bar beyond the lines rejects alone at alpha = {sample.alpha:g}.",
        "lag",
        "autocorrelation",
        [
            Layer("bars", coordinates(chosen), coordinates(given[chosen], 4), label="seen"),
            Layer(
                "hline",
                y=coordinates([-critical, critical]),
                label="critical value",
                role="expected",
            ),
        ],
    )
    return [
        sample.outcome(
            given[lag],
            critical,
            _z_test(given[lag] * root, plot),
            normal_tails(scores[lag] * root + 1 / root).p_value,
            f"The autocorrelation at lag {lag} is {figure(given[lag])}, "
            f"so z = r sqrt(n) = {figure(given[lag] * root)}.",
            variant=f"lag {lag}",
        ).showing("correlation", lag=lag, value=float(given[lag]), of="values")
        for lag in chosen
    ]


@record_test("textbook-ljung-box", Family.CORRELATION, TEXTBOOK)
def ljung_box(sample: TextbookSample, lags: Lags = None) -> Outcome:
    """The autocorrelations up to the greatest lag together, as statsmodels gives Ljung-Box."""
    from statsmodels.tsa.stattools import levinson_durbin, q_stat

    chosen, given, scores = _autocorrelations(sample, lags)
    n, df = len(sample), chosen[-1]
    q, p = q_stat(given[1:], n)
    # The likelihood ratio of an autoregression, whose far tail holds where that of Q does not.
    unexplained = levinson_durbin(scores, df, isacov=True)[0]
    check = special.chdtrc(df, -n * math.log(max(unexplained, 1e-300)))
    rows = [[str(k + 1), figure(given[k + 1]), figure(q[k])] for k in range(df)]
    working = Working(float(p[-1]), Table("Ljung-Box", ["lag", "r", "Q up to this lag"], rows))
    note = f"Q over the first {df} lags is {figure(q[-1])}, against {df} on average."
    return sample.outcome(q[-1], special.chdtri(df, sample.alpha), working, check, note, df)


@record_test("textbook-runs-up-down", Family.INDEPENDENCE, TEXTBOOK)
def runs_up_and_down(sample: TextbookSample) -> Outcome:
    """The z score of the number of runs up and down. A repeat of the last value is left out."""
    sample.require_continuous()
    sample.require(LEAST_FOR_NORMAL)
    # Dropping ties raises the number of runs by about a third of theirs.
    ties = len(sample) * sample.block.resolution.repeat_prob
    if ties / 3 > math.sqrt(16 * len(sample) / 90):
        raise Skip("Needs more digits: at this precision, ties would bias the number of runs.")
    steps = np.diff(sample.values)
    rises = steps[steps != 0] > 0
    n, runs = len(rises) + 1, _runs(rises)
    if n < LEAST_FOR_NORMAL:
        raise Skip(f"Needs {LEAST_FOR_NORMAL} values that differ from the one before.")
    mean, spread = (2 * n - 1) / 3, math.sqrt((16 * n - 29) / 90)
    words = sample.block.words
    check = Tails(*up_and_down_tails(_runs(words[1:] > words[:-1]), len(words)))
    note = (
        f"The runs up or down in {n:,} values number {runs:,}; {figure(mean)} are expected, "
        f"with a standard deviation of {figure(spread)}."
    )
    z = (runs - mean) / spread
    return sample.outcome(z, _critical_z(sample), _z_test(z), check, note)


@record_test("textbook-runs-median", Family.INDEPENDENCE, TEXTBOOK)
def runs_about_the_median(sample: TextbookSample) -> Outcome:
    """The z score of the runs about the sample's median, from statsmodels' runstest_1samp."""
    from statsmodels.sandbox.stats.runs import runstest_1samp

    sample.require(LEAST_FOR_NORMAL)
    median = float(np.median(sample.values))
    high = sample.values >= median
    if strictly := bool(high.all()):  # the median is also the least value
        high = sample.values > median
    above, below, runs = int(high.sum()), int((~high).sum()), _runs(high)
    if min(above, below) < LEAST_FOR_NORMAL // 2:
        raise Skip(f"Needs {LEAST_FOR_NORMAL // 2} values on each side of the median.")
    z, p = runstest_1samp(high.astype(np.float64), cutoff=0.5)
    note = (
        f"There are {runs:,} runs of the {above:,} values {'' if strictly else 'at or '}above the "
        f"median, {median:.6g}, and the other {below:,}; "
        f"{figure(2 * above * below / len(sample) + 1)} are expected."
    )
    check = Tails(*median_tails(runs, above, below))
    return sample.outcome(
        z, _critical_z(sample), Working(float(p), tails=normal_tails(z)), check, note
    )


@record_test("textbook-period", Family.PERIOD, TEXTBOOK)
def period(sample: TextbookSample) -> Outcome:
    """The length of a cycle inside the sample, or 0: the default battery's test."""
    # Even a sample that is one cycle from end to end must be too unlikely for luck.
    if sample.block.resolution.repeat_prob ** (len(sample) // 2) * len(sample) > sample.alpha:
        raise Skip("Needs more values to tell a cycle from luck.")
    search = CycleSearch(Setup(sample.block.resolution, len(sample)))
    search.update(sample.block)
    found = search.result()
    working = Working(found.p_value, plot=found.evidence and found.evidence())
    outcome = sample.outcome(found.statistic, None, working, found.p_value, found.sentence(True))
    return outcome.showing(found.kind, **found.figures)


def _autocorrelations(sample: TextbookSample, lags: Lags) -> tuple[list[int], Floats, Floats]:
    """The lags to test, and from lag 0 the autocorrelations of the values and of normal scores."""
    from statsmodels.tsa.stattools import acf

    sample.require(LEAST_FOR_NORMAL)
    if isinstance(lags, list) and lags:
        chosen = sorted({within("each lag", lag, 1, MOST_LAGS) for lag in lags})
    else:
        last = min(LAGS, len(sample) // 5) if lags is None else within("lags", lags, 1, MOST_LAGS)
        chosen = list(range(1, last + 1))
    if 2 * chosen[-1] > len(sample):
        raise Skip(f"Needs {2 * chosen[-1]:,} values for lag {chosen[-1]:,}.")
    if sample.values.min() == sample.values.max():
        raise Skip("Needs values that differ.")
    scaled = sample.values / np.abs(sample.values).max()  # so that no square can overflow
    scores = special.ndtri(sample.spread)
    if scores.min() == scores.max():
        raise Skip("Needs values within reach of the claimed distribution.")
    return chosen, acf(scaled, nlags=chosen[-1], fft=True), acf(scores, nlags=chosen[-1], fft=True)


def _runs(signs: Numbers) -> int:
    return int(np.count_nonzero(signs[1:] != signs[:-1])) + 1


def _z_test(z: float, plot: Plot | None = None) -> Working:
    return Working(normal_tails(z).p_value, None, plot, normal_tails(z))


def _critical_z(sample: TextbookSample) -> float:
    return float(-special.ndtri(sample.alpha / 2))
