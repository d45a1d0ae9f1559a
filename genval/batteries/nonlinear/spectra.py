"""Finding waves in counts of overlapping tuples, with a p-value that is a true bound.

A table has a row for each value of a tuple's newest symbol, and a column for each context: the
symbols before it. Any function f of the cell is a bet on the newest symbol. Given the past, that
symbol has known probabilities, so the product over the stream of exp(f) / E[exp(f) | context] has
mean 1, however the tuples overlap. By Markov's inequality, one over that product is a p-value.

The bets are the strongest single wave of the table's spectrum, corrected for the number of waves,
and sums of the waves that stood out in one half of the data, scored on the other half alone.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Protocol

import numpy as np
from numpy.typing import NDArray

from genval.batteries.base import Note, Outcome
from genval.batteries.nonlinear.pieces import Pieces
from genval.batteries.pvalues import least_of
from genval.core.arrays import Floats, Numbers, Words
from genval.core.block import Block
from genval.core.jit import kernel

Spectrum = NDArray[np.float32]
Transform = Callable[[Spectrum], Spectrum]

# A learned bet takes the waves beyond so many standard errors. The last bets against all of them,
# which finds counts that are too even, as when a generator uses up much of its period.
LEARNED = ((4.5, 1), (3.3, 1), (0.0, 1), (0.0, -1))
STAKE = 7.0  # the size of fault, in standard errors, for which a bet is tuned
PLAIN = 7.0  # a single wave of so many standard errors is no accident, and a note may name it
WORTH_SCORING = 2.0  # a bet that promises less evidence than this is given none


@dataclass(frozen=True, order=True)
class Bet:
    """The best bet on a table.

    Attributes:
        evidence: Minus the logarithm of its p-value, corrected for the choice among bets.
        score: Its gain in standard errors; negative if the counts are too even.
        waves: How many waves it sums.
        strongest: The index in the spectrum of the strongest wave, and `peak` its standard errors.
    """

    evidence: float
    score: float
    waves: int
    strongest: int
    peak: float

    @property
    def p_value(self) -> float:
        """A bound, at any size."""
        return math.exp(-max(self.evidence, 0.0))


class ContextTable(Protocol):
    """Counts of overlapping tuples, in two independent halves."""

    def add(self, half: int, words: Words) -> None:
        """Count the tuples that lie wholly within these words."""

    def finding(self) -> Bet:
        """The best bet on the counts so far."""

    def describe(self, found: Bet, series: str = "x") -> str:
        """What was found, as a clause."""


class SpectrumTest:
    """The best bet on any of several tables. `usual` is the note for a pass."""

    slow_result = True

    def __init__(self, pieces: Pieces, tables: Sequence[ContextTable], usual: str) -> None:
        self.pieces, self.tables, self.usual = pieces, tables, usual

    def update(self, block: Block) -> None:
        for half, words in self.pieces.cut(block):
            for table in self.tables:
                table.add(half, words)

    def result(self) -> Outcome:
        found, table = max(((t.finding(), t) for t in self.tables), key=lambda pair: pair[0])
        p_value = least_of(found.p_value, len(self.tables))
        note = Note(self.usual, f"Nearby words are related: {table.describe(found)}.")
        return Outcome(found.score, p_value, note, samples=self.pieces.samples)


def search(halves: Numbers, probs: Floats, transform: Transform) -> Bet:
    """The best bet on two independent tables of counts, of shape (2, symbols, contexts).

    `transform` is its own inverse but for a factor, has waves of mean square 1, and may overwrite
    its argument. Its first `contexts` waves are those that ignore the newest symbol.
    """
    contexts = halves.shape[2]
    tables = halves.astype(np.float32)
    if probs.min() < probs.max():
        tables -= tables.sum(axis=1, keepdims=True) * probs.astype(np.float32)[:, None]
    totals = [max(1.0, float(table.sum())) for table in halves]
    first, second = (transform(table.ravel())[contexts:] for table in tables)
    both = first + second
    at = int(np.argmax(np.abs(both)))
    peak = float(both[at]) / math.sqrt(sum(totals))

    def scored(weights: Spectrum, counts: Numbers, stake: float) -> float:
        bet = transform(np.concatenate([np.zeros(contexts, dtype=np.float32), weights]))
        return _log_evidence(bet.reshape(counts.shape), counts, probs, stake)

    # Each candidate: the evidence that it promises, its score, and its number in LEARNED.
    choice = math.log(2 * len(both))
    candidates = [(peak**2 / 2 - choice, abs(peak), -1)]
    floors = [floor * math.sqrt(totals[0]) for floor, _ in LEARNED]
    sums = {floor: _agreement(first, second, np.float32(floor)) for floor in set(floors)}
    for number, (floor, (_, sign)) in enumerate(zip(floors, LEARNED, strict=True)):
        product, square = sums[floor]
        score = max(0.0, sign * product / math.sqrt(max(square, 1.0) * totals[1]))
        candidates.append((score**2 / 2, score, number))
    promise, score, number = max(candidates)
    evidence, waves = 0.0, 1
    if number < 0 and promise > WORTH_SCORING:
        weights = np.zeros_like(both)
        weights[at] = math.copysign(1, peak)
        evidence = scored(weights, halves.sum(axis=0), STAKE + 1) - choice
    elif number >= 0:
        sign, chosen = LEARNED[number][1], np.abs(first) >= floors[number]
        score, waves = sign * score, int(np.count_nonzero(chosen))
        if promise > WORTH_SCORING + math.log(len(candidates)) + 3:
            evidence = scored(first * chosen * np.float32(sign), halves[1], STAKE)
    return Bet(evidence - math.log(len(candidates)), score, waves, contexts + at, peak)


def _log_evidence(bet: Spectrum, counts: Numbers, probs: Floats, stake: float) -> float:
    """The logarithm of the product of mean 1, with the bet scaled to `stake` standard errors."""
    gains = bet.astype(np.float64)
    gains *= stake / math.sqrt(float(counts.sum()) * float(np.square(gains).mean()))
    # A bet on a few cells would otherwise stake more on one tuple than any count could repay.
    np.clip(gains, -2, 2, out=gains)
    won = float(np.einsum("ij,ij", gains, counts))
    return won - float(np.log(probs @ np.exp(gains, out=gains)) @ counts.sum(axis=0))


def walsh(values: Spectrum) -> Spectrum:
    """The Walsh-Hadamard transform, in place: a wave is the parity of some bits of the index."""
    _walsh(values)
    return values


@kernel
def _walsh(values: Spectrum) -> None:
    """The length is a power of two, at least 8. Two levels at a time, to halve the passes."""
    for i in range(0, len(values), 8):
        v = values[i : i + 8]
        a, b, c, d = v[0] + v[1], v[0] - v[1], v[2] + v[3], v[2] - v[3]
        e, f, g, h = v[4] + v[5], v[4] - v[5], v[6] + v[7], v[6] - v[7]
        a, b, c, d, e, f, g, h = a + c, b + d, a - c, b - d, e + g, f + h, e - g, f - h
        v[0], v[1], v[2], v[3] = a + e, b + f, c + g, d + h
        v[4], v[5], v[6], v[7] = a - e, b - f, c - g, d - h
    step = 8
    while 4 * step <= len(values):
        for i in range(0, len(values), 4 * step):
            for j in range(step):
                p, q = np.uint64(i + j), np.uint64(i + j + step)
                r, s = np.uint64(i + j + 2 * step), np.uint64(i + j + 3 * step)
                a, b = values[p] + values[q], values[p] - values[q]
                c, d = values[r] + values[s], values[r] - values[s]
                values[p], values[q], values[r], values[s] = a + c, b + d, a - c, b - d
        step *= 4
    if step < len(values):
        low, high = values[:step], values[step:]
        for j in range(step):
            low[j], high[j] = low[j] + high[j], low[j] - high[j]


def _agreement(first: Spectrum, second: Spectrum, floor: np.float32) -> tuple[float, float]:
    """Over the waves where `first` reaches the floor: the sums of first * second and first^2."""
    if floor:
        chosen = np.flatnonzero(np.abs(first) >= floor)
        first, second = first[chosen], second[chosen]
    return float(np.einsum("i,i", first, second)), float(np.einsum("i,i", first, first))
