"""Dependence that leaves values uncorrelated: a shared scale, and extremes that come together."""

import math
from functools import partial

import numpy as np

from genval.batteries.base import MARGIN, Family, Note, Outcome, Setup, two_tailed, within
from genval.batteries.evidence import correlogram
from genval.batteries.fit.claims import claim_of
from genval.batteries.pvalues import binomial_tails, normal_tails
from genval.batteries.registry import register_test
from genval.core.arrays import Floats, Words
from genval.core.block import Block
from genval.core.text import amount, one_in

CLUSTER_DEPTHS = (5, 8, 11, 14)
CLUSTER_REACHES = (1, 8, 64)


def signed(words: Words) -> Floats:
    """2u - 1: uniform from -1 to 1."""
    return (words ^ np.uint64(2**63)).view(np.int64).astype(np.float64) * 2.0**-63


def folded(words: Words) -> Floats:
    """How far out a value lies, whichever the side: uniform from -1 (the median) to 1."""
    return 2 * np.abs(signed(words)) - 1


def centred(scores: Floats) -> Floats:
    """Rows of scores, less a mean that is plainly not 0: a wrong distribution is not dependence."""
    means = scores.mean(axis=-1, keepdims=True)
    return scores - np.where(3 * scores.shape[-1] * means**2 > 36, means, 0)


@register_test("shared-scale", Family.INDEPENDENCE, MARGIN)
def shared_scale(sample: Block, setup: Setup, lags: int = 16) -> Outcome:
    """Correlates how far out each value lies with how far out later ones do.

    Given their sizes, the products have independent fair signs, so that their sum over its own
    root mean square has tails no heavier than the normal distribution's.
    """
    claim_of(setup)
    lags = min(within("lags", lags, 1, 1000), len(sample) // 50)
    setup.require(100)
    sizes = centred(folded(sample.words))
    squares = sizes * sizes
    steps = np.arange(1, lags + 1)
    sums = np.array([np.einsum("i,i", sizes[lag:], sizes[:-lag]) for lag in steps])
    norms = np.array([np.einsum("i,i", squares[lag:], squares[:-lag]) for lag in steps])
    scores = sums / np.sqrt(np.maximum(norms, 1e-300))
    worst = int(np.argmax(np.abs(scores)))
    correlations = sums / max(squares.sum(), 1e-300)
    usual = f"No link is seen between how far out a value lies and how far the next {lags} do."
    lag, tails = worst + 1, normal_tails(scores[worst]).among(lags)
    ranks = signed(sample.words[: 2**20])
    plain = float(np.einsum("i,i", ranks[lag:], ranks[:-lag]) / np.einsum("i,i", ranks, ranks))
    value, of = max(
        (correlations[worst], "magnitudes"), (plain, "ranks"), key=lambda pair: abs(pair[0])
    )
    note = Note(usual, _shared(lag, plain, correlations[worst]))

    title, what = "Autocorrelations of the magnitudes", "the distance from the median of each"
    plot = partial(correlogram, "shared-scale", steps, correlations, len(sample), None, title, what)
    outcome = two_tailed(scores[worst], tails, note, evidence=plot)
    return outcome.showing("correlation", lag=lag, value=value, of=of)


def _shared(lag: int, plain: float, correlation: float) -> str:
    later = "the next one" if lag == 1 else f"the one {lag} places later"
    if abs(plain) > abs(correlation):
        return (
            f"Each value is correlated with {later}: mapped to uniforms, they have correlation "
            f"{plain:.2g}, and their magnitudes {correlation:.2g}."
        )
    way = "far out too, as when they share a random scale" if correlation > 0 else "central"
    return (
        f"When a value is far out, on either side, {later} tends to be {way}: their "
        f"magnitudes have correlation {correlation:.2g}."
    )


@register_test("tail-clusters", Family.INDEPENDENCE, MARGIN)
def tail_clusters(sample: Block, setup: Setup) -> Outcome:
    """Whether extreme values, or rare events, follow one another closely.

    Given how many there are, their places are a random subset, in which the number of short gaps
    varies less than a binomial count.
    """
    claim_of(setup)
    setup.require(1000)
    count, looks = len(sample), []
    for side, words in (
        ("lower tail", sample.words),
        ("upper tail", ~sample.words),
        ("tails", np.minimum(sample.words, ~sample.words)),
    ):
        places = np.flatnonzero(words < 1 << 64 - CLUSTER_DEPTHS[0])
        for depth in CLUSTER_DEPTHS:
            places = places[words[places] < 1 << 64 - depth]
            for reach in CLUSTER_REACHES:
                if count < 2 ** (depth + 2) or reach > 2 ** (depth - 3):
                    continue
                gaps = max(len(places) - 1, 0)
                close = int(np.count_nonzero(np.diff(places) <= reach))
                clear = np.clip(1 - len(places) / (count - np.arange(reach)), 0, 1)
                probability = 1 - math.prod(clear.tolist())
                tails = binomial_tails(close, gaps, probability)
                looks.append((tails.p_value, reach, side, depth, close, gaps * probability, tails))
    _, reach, side, depth, close, expected, tails = min(looks)
    share = one_in(2.0 ** ((side == "tails") - depth))
    when = "next" if reach == 1 else f"within {reach} places"
    note = Note(
        "Extreme values are not seen to cluster, or to avoid one another.",
        f"Extreme values {'come in clusters' if close > expected else 'avoid one another'}: "
        f"{close:,} in the {side} (the outermost {share}) have another {when}, "
        f"where {amount(expected)} are expected.",
    )
    return two_tailed(close, tails.among(len(looks)), note)
