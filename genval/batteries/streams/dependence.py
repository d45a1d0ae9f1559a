"""Dependence in any pair of streams. All pairs are scored at once, by products of matrices."""

import math
from dataclasses import replace
from itertools import product

import numpy as np
from scipy import special

from genval.batteries.base import Family, Irrelevant, Outcome, Skip
from genval.batteries.registry import record_test
from genval.batteries.streams.held import STREAMS, StreamSet, SuspectPair, greatest
from genval.core.arrays import Floats, Numbers

MOST_OFFSET = 16
WORK = 2e11  # multiplications for one test
CLEAR = 4.0  # in standard errors: a lesser score is kept only if it is the greatest
PER_CELL = 12
TAIL = 0.05
_CHUNK = 2**23  # entries of a matrix of features


def correlations(held: StreamSet, offset: int = 0) -> Floats:
    """In standard errors: of value i of each stream with value i + `offset` of each."""
    rows, lengths = held.centred, held.lengths
    sums = rows[:, : rows.shape[1] - offset] @ rows[:, offset:].T
    return 12 * sums / np.sqrt(np.maximum(np.minimum.outer(lengths, lengths - offset), 1))


@record_test("stream-correlation", Family.CORRELATION, STREAMS)
def stream_correlation(held: StreamSet) -> list[Outcome]:
    """The rank correlation of each pair of streams, side by side and at small offsets."""
    pairs, count = held.pairs, len(held.streams)
    most = int(np.clip(WORK / count**2 / held.lengths.max(), 1, MOST_OFFSET))
    found: list[list[SuspectPair]] = [[], []]
    peaks = [0.0, 0.0]
    for offset in range(most + 1):
        scores = np.abs(correlations(held, offset))
        if not offset:
            scores = np.triu(scores, 1)
        elif not held.whole:
            np.fill_diagonal(scores, 0)
        peaks[offset > 0] = max(peaks[offset > 0], float(scores.max()))
        for a, b in greatest(scores, CLEAR):
            ends = (a, b, offset) if a <= b else (b, a, -offset)
            found[offset > 0].append(SuspectPair(math.erfc(scores[a, b] / math.sqrt(2)), *ends))
    usual, fault = "No pair of streams is seen to be correlated", "There is correlation in {}"
    level = held.outcome(peaks[0], found[0], pairs, f"{usual}.", f"{fault}.")
    within = f" at offsets up to {most}."
    apart = held.outcome(peaks[1], found[1], most * count**2, usual + within, fault + within)
    return [level, replace(apart, variant="offsets")]


@record_test("stream-cells", Family.INDEPENDENCE, STREAMS)
def stream_cells(held: StreamSet) -> Outcome:
    """Chi-square on a table of the ranks of each pair of streams, for any broad dependence."""
    pairs, count, longest = held.pairs, len(held.streams), held.lengths.max()
    sizes = [c for c in (4, 8, 16) if np.median(held.lengths) >= PER_CELL * c * c]
    if not sizes:
        raise Skip.needs(PER_CELL * 16)
    cells = max(c for c in sizes if c == 4 or (count * c) ** 2 * longest <= WORK)
    # Walsh functions of the cell: chi-square is the sum of their squared correlations.
    signs = np.ones((1, 1), dtype=np.float32)
    while len(signs) < cells:
        signs = np.block([[signs, signs], [signs, -signs]])
    sums = np.zeros((count * (cells - 1),) * 2, dtype=np.float32)
    step = max(1, _CHUNK // len(sums))
    for begin in range(0, longest, step):
        part = held.centred[:, begin : begin + step]
        features = signs[1:, np.minimum(((part + 0.5) * cells).astype(np.uint8), cells - 1)]
        features *= np.arange(begin, begin + part.shape[1]) < held.lengths[:, None]
        features = features.reshape(len(sums), -1)
        sums += features @ features.T
    rows = np.maximum(np.minimum.outer(held.lengths, held.lengths), 1)
    squares = np.square(sums, out=sums).reshape(cells - 1, count, cells - 1, count).sum(axis=(0, 2))
    # The far tail of chi-square is too thin for small counts, by less than this allows.
    scores, df = np.triu(squares / (rows + 2 * cells**2), 1), (cells - 1) ** 2
    found = [
        SuspectPair(float(special.chdtrc(df, scores[a, b])), a, b)
        for a, b in greatest(scores, special.chdtri(df, 1e-4))
    ]
    usual = f"No pair of streams is seen to be dependent, in a table of {cells} by {cells} cells."
    return held.outcome(float(scores.max()), found, pairs, usual, "There is dependence in {}.")


@record_test("stream-tails", Family.INDEPENDENCE, STREAMS)
def stream_tails(held: StreamSet) -> Outcome:
    """Whether rare or extreme values of two streams come together, by Fisher's exact test."""
    pairs, count = held.pairs, len(held.streams)
    marks = np.zeros((count, 2, held.lengths.max()), dtype=bool)
    for place in np.flatnonzero(held.lengths):
        marks[place, :, : held.lengths[place]] = tails_of(held.streams[place].head)
    marks, lengths = marks.reshape(2 * count, -1), held.lengths.repeat(2)
    both, step = np.zeros((2 * count, 2 * count)), max(1, _CHUNK // len(marks))
    for begin in range(0, marks.shape[1], step):
        part = marks[:, begin : begin + step].astype(np.float32)
        both += part @ part.T
    shares = np.diagonal(both) / np.maximum(lengths, 1)
    # The tables are screened by half their deviance, and the least likely get the exact test.
    sizes, scores = np.minimum.outer(lengths, lengths), np.zeros_like(both)
    excess = both - sizes * np.outer(shares, shares)
    for (across, left), (down, top) in product([(shares, 1), (1 - shares, -1)], repeat=2):
        expected = sizes * np.outer(across, down) + 1e-300
        scores += special.kl_div(np.maximum(expected + left * top * excess, 0), expected)
    scores *= excess > 0
    scores *= np.less.outer(*[np.arange(2 * count) // 2] * 2)
    found = []
    for a, b in greatest(scores, CLEAR**2 / 2):
        if a // 2 < b // 2 and (rows := min(lengths[a], lengths[b])):
            first, second = (int(marks[each, :rows].sum()) for each in (a, b))
            found.append(
                SuspectPair(_fisher(int(both[a, b]), first, second, int(rows)), a // 2, b // 2)
            )
    usual = "No pair of streams is seen to have its extreme values together."
    fault = "Extreme values come together too often in {}."
    return held.outcome(float(scores.max()), found, 4 * pairs, usual, fault)


def tails_of(values: Numbers) -> Numbers:
    """Two rows that mark the lowest and the highest: about a twentieth each, or one end value."""
    low, high = np.quantile(values, [TAIL, 1 - TAIL], method="nearest")
    below, above = values < low, values > high
    return np.array(
        [below if below.any() else values == low, above if above.any() else values == high]
    )


@record_test("stream-steps", Family.INDEPENDENCE, STREAMS)
def stream_steps(held: StreamSet) -> Outcome:
    """Whether three streams in a row lie in equal steps modulo 1, as from an LCG's nearby seeds."""
    rows, lengths = held.centred, held.lengths
    sizes = np.minimum(np.minimum(lengths[:-2], lengths[1:-1]), lengths[2:])
    if not sizes.any():
        raise Irrelevant
    scores = np.zeros(len(sizes))
    for at in np.flatnonzero(sizes):
        a, b, c = rows[at : at + 3, : sizes[at]]
        scores[at] = np.cos(2 * np.pi * (a - 2 * b + c)).sum() * math.sqrt(2 / sizes[at])
    found = [
        SuspectPair(float(special.ndtr(-scores[at])), at, at + 2)
        for (at,) in greatest(scores, CLEAR)
    ]
    usual = "No three streams in a row are seen to lie in equal steps."
    fault = "The values of {} lie in equal steps with those of the one between."
    return held.outcome(float(scores.max()), found, len(sizes), usual, fault)


def _fisher(both: int, first: int, second: int, rows: int) -> float:
    """The hypergeometric probability of so many or more."""
    k = np.arange(max(both, first + second - rows), min(first, second) + 1)

    def ways(n: int, chosen: Numbers | int) -> Floats:
        return -np.log1p(n) - special.betaln(n - chosen + 1, chosen + 1)

    logs = ways(first, k) + ways(rows - first, second - k) - ways(rows, second)
    return min(1.0, float(np.exp(logs).sum()))
