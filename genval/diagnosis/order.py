"""Faults in the order of the values, found without the claimed distribution.

The battery's tests of order take that distribution on trust, and most of them fail if it is wrong.
"""

import numpy as np
from scipy import special

from genval.batteries.fit.claims import value_text
from genval.core.arrays import Floats, Numbers

EXAMINED = 2**16
LONGEST_ROW = 128
LAGS = 64
BATCHES = 16
LEAST_MISSING = 25  # the repeats that independent rows would hold


def arrangement(values: Numbers, cyclic: bool = False) -> str:
    """A rule that the order obeys without exception, if any. In a cycle, groups are no news."""
    values = values[:EXAMINED]
    rises, falls = values[1:] > values[:-1], values[1:] < values[:-1]
    if min(np.count_nonzero(rises), np.count_nonzero(falls)) == 0:
        # Random order would have to put the values other than the commonest in just these places.
        others = len(values) - np.unique(values, return_counts=True)[1].max()
        return "The values are sorted." if others >= 10 else ""
    times = np.unique(values, return_counts=True)[1]
    match = float(times @ (times - 1)) / (len(values) * (len(values) - 1))
    for turns in (np.flatnonzero(falls) + 1, np.flatnonzero(rises) + 1):
        if len(turns) >= 30 and (length := int(np.gcd.reduce(turns))) > 1:
            changes = np.flatnonzero(rises | falls) + 1
            if np.gcd.reduce(changes) == length:
                return f"Each value is given {length} times in a row."
            unique = " and holds no value twice" * _never_repeats(values, length, match)
            return f"Each group of {length:,} values is sorted{unique}." * (not cyclic)
    for length in range(min(LONGEST_ROW, len(values) // 4) * (not cyclic), 1, -1):
        if _never_repeats(values, length, match):
            return (
                f"No group of {length} values holds the same one twice, as when they are shuffled "
                "or drawn without replacement."
            )
    return ""


def drift(values: Numbers) -> str:
    """A steady rise or fall from the start to the end, if there clearly is one."""
    size = len(values) // BATCHES
    batches = values[: size * BATCHES].reshape(BATCHES, size)[:, :: size // EXAMINED + 1]
    median = np.median(batches)
    shares = np.mean(batches > median, axis=1) - np.mean(batches < median, axis=1)
    slope = np.corrcoef(shares, np.arange(BATCHES))[0, 1]
    if not (abs(slope) > 0.9 and shares.std() * batches.size**0.5 > 7):
        return ""
    first, last = (
        value_text(float(f"{np.median(part):.4g}")) for part in (batches[:4], batches[-4:])
    )
    medians = f": their median is {first} in the first quarter, and {last} in the last"
    way = "up" if slope > 0 else "down"
    return f"The values drift {way} along the sequence{medians * (first != last)}."


def dependence(values: Numbers) -> str:
    """The strongest correlation of ranks, or of their distances from the middle, if it is clear."""
    _, owners, times = np.unique(values[: 4 * EXAMINED], return_inverse=True, return_counts=True)
    ranks = (np.cumsum(times) - times / 2)[owners] - len(owners) / 2
    for scores, what in ((ranks, "ranks"), (np.abs(ranks), "magnitudes")):
        scores = scores - scores.mean()
        squares, lags = np.square(scores), range(1, min(LAGS, len(scores) // 4))
        sums = np.array([np.einsum("i,i", scores[lag:], scores[:-lag]) for lag in lags])
        norms = np.array([np.einsum("i,i", squares[lag:], squares[:-lag]) for lag in lags])
        # Normalised so, even the few events of a rare outcome cannot look correlated by chance.
        z = np.abs(sums) / np.sqrt(np.maximum(norms, squares.sum() ** 2 / len(scores)) + 1e-300)
        if z.max() > 5.5:
            lag = int(np.argmax(z))
            figure = sums[lag] / squares.sum()
            return f"The {what} of the values have correlation {figure:.2g} at lag {lag + 1}."
    return ""


def inflation(values: Floats) -> float:
    """How many times more a count varies than for independent values; 1 unless that is clear."""
    lower, median, upper = np.quantile(values[:: len(values) // EXAMINED + 1], [0.25, 0.5, 0.75])
    found = 1.0
    for marked in (values <= median, values < median, (values < lower) | (values > upper)):
        share = marked.mean()
        for batches in (16, 256):
            size = len(values) // batches
            if size * min(share, 1 - share) >= 2:
                means = marked[: size * batches].reshape(batches, size).mean(axis=1)
                ratio = means.var(ddof=1) * size / (share * (1 - share))
                if special.chdtrc(batches - 1, ratio * (batches - 1)) < 1e-4:
                    found = max(found, 1.5 * ratio)  # the margin is for the estimate's own error
    return found


def _never_repeats(values: Numbers, length: int, match: float) -> bool:
    """Whether no row repeats a value, though two values are equal with probability `match`."""
    rows = values[: len(values) // length * length].reshape(-1, length)
    if len(rows) * match * length * (length - 1) / 2 < LEAST_MISSING:
        return False
    return all(np.diff(np.sort(part, axis=1), axis=1).all() for part in (rows[:16], rows))
