"""Hold the chi-square p-values to exact laws, in both tails, down to 1e-12.

    python benchmarks/chi_square_tails.py

Each row gives the least and greatest ratio of the true tail to the p-value, over the tables whose
true tail lies between 1e-12 and 0.05. Above 1 the p-value overstates; the last column shows by how
much the plain chi-square law would.
"""

import itertools

import numpy as np
from scipy import special

from genval.batteries import chi_square

EQUAL = [
    (3, 20), (3, 100), (3, 300), (4, 50), (4, 200), (5, 100), (6, 16), (6, 33), (6, 100), (6, 120),
    (8, 33), (10, 100), (16, 100), (20, 100), (24, 25), (32, 16), (64, 33), (100, 50), (100, 100),
    (50, 250), (256, 128), (1000, 100),
]  # fmt: skip
UNEQUAL = [
    ((0.2, 0.5, 0.3), 20), ((0.2, 0.5, 0.3), 100), ((0.2, 0.5, 0.3), 1000),
    ((0.01, 0.09, 0.9), 100), ((0.01, 0.01, 0.98), 100), ((0.002, 0.499, 0.499), 1000),
    ((0.11, 0.37, 0.52), 777), ((0.1, 0.2, 0.3, 0.4), 100), ((0.02, 0.03, 0.05, 0.9), 100),
    ((0.5, 0.25, 0.125, 0.125), 50), ((0.5, 0.25, 0.125, 0.0625, 0.0625), 48),
    ((0.05, 0.05, 0.1, 0.1, 0.2, 0.5), 20),
]  # fmt: skip

RARE = [
    (1, 1, 2),
    (1, 1, 4),
    (1, 1, 10),
    (1, 1, 100),
    (1, 5, 3),
    (1, 5, 30),
    (4, 1, 4),
    (20, 2, 50),
]


def equal_law(cells, total):
    """Each value of the statistic and its chance, by adding one cell at a time."""
    mean = total / cells
    largest = min(total, int(mean + 9 * mean**0.5 + 14))
    width = int(total * mean + mean * (cells + 40 * cells**0.5 + 150)) // 2
    counts = np.arange(largest + 1)
    poisson = np.exp(counts * np.log(mean) - mean - special.gammaln(counts + 1))
    law = np.zeros((total + 1, width))  # by values placed, and by pairs that share a cell
    law[0, 0] = 1
    for _ in range(cells):
        grown = np.zeros_like(law)
        for count, chance in enumerate(poisson):
            pairs = count * (count - 1) // 2
            if pairs < width:
                grown[count:, pairs:] += chance * law[: total + 1 - count, : width - pairs]
        law = grown
    possible = np.flatnonzero(law[total])
    return (2 * possible + total) / mean - total, law[total, possible] / law[total].sum()


def unequal_law(chances, total):
    """The same by listing every table."""
    slots = total + len(chances) - 1
    bars = np.array(list(itertools.combinations(range(slots), len(chances) - 1)))
    tables = np.diff(bars, prepend=-1, append=slots) - 1
    expected = total * np.array(chances)
    logs = tables @ np.log(chances) - special.gammaln(tables + 1).sum(axis=1)
    statistics = ((tables - expected) ** 2 / expected).sum(axis=1)
    values, index = np.unique(statistics.round(9), return_inverse=True)
    return values, np.bincount(index, np.exp(logs + special.gammaln(total + 1)))


def rare_law(rare, mean, common):
    """The same for `rare` cells that expect `mean`, beside cells large enough to be normal."""
    values = np.arange(0, 3000, 0.05)
    masses = -np.diff(special.chdtrc(common - 1, values), append=0)
    counts = np.arange(60)
    poisson = np.exp(counts * np.log(mean) - mean - special.gammaln(counts + 1))
    shifts = np.rint((counts - mean) ** 2 / mean / 0.05).astype(int)
    for _ in range(rare):
        moved = (np.pad(masses, (shift, 0))[: len(values)] for shift in shifts)
        masses = sum(chance * part for chance, part in zip(poisson, moved, strict=True))
    return values, masses


def report(name, chances, total, values, masses):
    chances = np.array(chances)
    groups = chi_square._grouped(total * chances, 1 - chances)
    line = f"{name:44}"
    for side, tail in (("lower", masses.cumsum()), ("upper", masses[::-1].cumsum()[::-1])):
        chosen = np.flatnonzero((tail > 1e-12) & (tail < 0.05))
        if not len(chosen):
            line += " " * 14
            continue
        chosen = np.unique(chosen[np.linspace(0, len(chosen) - 1, 60).astype(int)])
        claimed = [getattr(chi_square._tails(values[i], *groups), side) for i in chosen]
        ratios = tail[chosen] / claimed
        line += f"{ratios.min():8.2f}{ratios.max():6.2f}"
    plain = tail[chosen] / special.chdtrc(len(chances) - 1, values[chosen])
    print(f"{line}{plain.max():10.2g}", flush=True)


def main():
    print(f"{'cells, values':44}{'lower tail':>14}{'upper tail':>14}{'plain':>10}")
    for cells, total in EQUAL:
        report(f"{cells} equal, {total}", [1 / cells] * cells, total, *equal_law(cells, total))
    for chances, total in UNEQUAL:
        report(f"{chances}, {total}", chances, total, *unequal_law(chances, total))

    for rare, mean, common in RARE:
        chances = [mean / 1e9] * rare + [(1 - rare * mean / 1e9) / common] * common
        name = f"{rare} that expect {mean}, {common} large"
        report(name, chances, 1e9, *rare_law(rare, mean, common))


if __name__ == "__main__":
    main()
