"""A small claims engine, to be validated by engine.toml."""

import numpy as np

SEVERITY_MEDIAN = np.exp(8)
LINES, LINE_SHARES = [1, 2, 3], [0.55, 0.3, 0.15]


def frequency(rng, n):
    """Claims in a year, by inversion of the Poisson distribution with mean 4."""
    probs = np.exp(-4) * np.cumprod(np.append(1, 4 / np.arange(1, 60)))
    return np.searchsorted(np.cumsum(probs), rng.random(n))


def severity(rng, n):
    """The cost of an ordinary claim."""
    return SEVERITY_MEDIAN * np.exp(1.2 * rng.standard_normal(n))


def large_loss(rng, n):
    """The cost of a claim above 100,000, which is Pareto with index 2.5."""
    return 100_000 / (1 - rng.random(n)) ** (1 / 2.5)


def delay(rng, n):
    """Days until a claim is reported: the sum of two waits of 30 days on average."""
    return rng.exponential(30, (n, 2)).sum(axis=1)


def recovery(rng, n):
    """The share of a claim that is recovered."""
    first, second = rng.standard_gamma([2, 5], (n, 2)).T
    return first / (first + second)


def line(rng, n):
    """The line of business."""
    return rng.choice(LINES, n, p=LINE_SHARES)
