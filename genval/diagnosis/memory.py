"""How long a sequence remembers its past."""

import numpy as np

from genval.core.arrays import Floats, Numbers, centred_ranks

EXAMINED = 2**18


def level_and_spread(values: Numbers) -> tuple[Floats, Floats]:
    """Centred ranks, and their centred distances from the middle. Neither needs a distribution."""
    ranks = centred_ranks(values)
    return ranks, np.abs(ranks) - np.abs(ranks).mean()


def autocorrelations(scores: Floats, lags: int | None = None) -> Floats:
    """Of centred scores, from lag 0; by default for a quarter of their length."""
    lags = lags or len(scores) // 4
    size = 1 << (len(scores) + lags).bit_length()
    sums = np.fft.irfft(np.abs(np.fft.rfft(scores, size)) ** 2, size)[:lags]
    return sums / max(sums[0], 1e-300)


def autocorrelation_time(scores: Floats) -> float:
    """How many times more a mean varies than that of independent values; at least 1.

    Pairs of lags are summed until one is not positive (Geyer, 1992). Later lags that stand out,
    as an echo does, are added.
    """
    rho = autocorrelations(scores)
    pairs = rho[: len(rho) // 2 * 2].reshape(-1, 2).sum(axis=1)
    end = int(np.argmax(np.append(pairs, 0) <= 2 / np.sqrt(len(scores))))
    time = max(1.0, 2 * float(pairs[: max(end, 1)].sum()) - 1)
    later = rho[2 * max(end, 1) :]
    return time + 2 * float(later[later > 6 * np.sqrt(time / len(scores))].sum())
