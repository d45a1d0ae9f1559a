"""One stream whose distribution is not that of the rest."""

import numpy as np
from scipy import special

from genval.batteries.base import Family, Irrelevant, Outcome
from genval.batteries.registry import record_test
from genval.batteries.streams.held import STREAMS, StreamSet, SuspectPair
from genval.core.arrays import Floats, Numbers

LEAST_STREAMS = 4  # of fewer, none can be called the odd one
LEVELS = np.array([0.002, 0.01, 0.05, 0.15, 0.3, 0.5, 0.7, 0.85, 0.95, 0.99, 0.998])
ALIKE = 1e-3  # the rest must not differ so clearly


def counts_below(held: StreamSet) -> tuple[Numbers, Numbers, Numbers]:
    """Quantiles of all streams together; how many values of each are at most those; its size."""
    heads = [stream.head for stream in held.streams]
    pooled = np.concatenate([head[: 2**20 // len(heads)].astype(np.float64) for head in heads])
    edges = np.unique(np.quantile(pooled, LEVELS, method="lower"))
    below = [np.searchsorted(np.sort(head).astype(np.float64), edges, "right") for head in heads]
    return edges, np.array(below), np.array([len(head) for head in heads])


def departures(below: Numbers, sizes: Numbers) -> Floats:
    """Half the deviance of each count from the other streams'. Twice e^-x bounds its p-value."""
    sizes = sizes[:, None].astype(np.float64)
    share = below.sum(axis=0) / sizes.sum()
    cells = [
        (count, size * prob)
        for own, size in ((below, sizes), (below.sum(axis=0) - below, sizes.sum() - sizes))
        for count, prob in ((own, share), (size - own, 1 - share))
    ]
    return np.sum([special.rel_entr(count, expected) for count, expected in cells], axis=0)


@record_test("stream-unlike", Family.UNIFORMITY, STREAMS)
def stream_unlike(held: StreamSet) -> Outcome:
    """Whether a few streams differ in distribution from the rest, while those agree."""
    if not held.alike or len(held.streams) < LEAST_STREAMS:
        raise Irrelevant
    _, below, sizes = counts_below(held)
    odd: list[SuspectPair] = []
    rest, peak = list(range(len(sizes))), 0.0
    while len(odd) <= len(sizes) // LEAST_STREAMS:
        scores = departures(below[rest], sizes[rest]).max(axis=1)
        p_value, peak = 2 * float(np.exp(-scores.max())), max(peak, float(scores.max()))
        if odd and p_value * below.size > ALIKE:
            usual = "No stream is seen to differ in distribution from the rest."
            return held.outcome(peak, odd, below.size, usual, "The rest are unlike {}.")
        place = rest.pop(int(np.argmax(scores)))
        odd.append(SuspectPair(p_value, place, place))
    raise Irrelevant  # many differ, so they have distributions of their own
