"""The array types that cross module boundaries, and two operations on them."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

Words = NDArray[np.uint64]
Counts = NDArray[np.int64]
Floats = NDArray[np.float64]
Numbers = NDArray[Any]


def group_sums(groups: Numbers, weights: Numbers) -> Floats:
    """The total weight in each of the groups 0, 1, 2, ..."""
    return np.asarray(np.bincount(groups, weights), dtype=np.float64)


def join(pieces: list[Numbers]) -> Numbers:
    """Concatenate. NumPy would round a mixture of int64 and uint64 to floats."""
    pieces = [piece for piece in pieces if len(piece)] or pieces[:1]
    if {piece.dtype.kind for piece in pieces} == {"i", "u"}:
        if all(piece.min() >= 0 for piece in pieces):
            return np.concatenate(pieces, dtype=np.uint64, casting="unsafe")
        if all(piece.max() < 2**63 for piece in pieces):
            return np.concatenate(pieces, dtype=np.int64, casting="unsafe")
    return np.concatenate(pieces)


def centred_ranks(values: Numbers) -> Floats:
    """Ranks less their mean. Tied values share the mean of theirs."""
    _, owners, times = np.unique(values, return_inverse=True, return_counts=True)
    return (np.cumsum(times) - times / 2)[owners] - len(values) / 2


def correlation(x: Numbers, y: Numbers) -> float:
    """Pearson's; 0 if either is constant."""
    x, y = x - x.mean(), y - y.mean()
    with np.errstate(all="ignore"):
        return float(np.nan_to_num(np.einsum("i,i", x, y) / len(x) / x.std() / y.std()))
