"""Streams whose values are unrelated in size, but whose bits agree too often or too seldom."""

import math

import numpy as np

from genval.batteries.base import Family, Irrelevant, Outcome
from genval.batteries.registry import record_test
from genval.batteries.streams.held import STREAMS, StreamSet, SuspectPair, greatest
from genval.core.arrays import Floats, Numbers, Words
from genval.core.jit import kernel, popcount

WORK = 2**31  # pairs of words
LEAST_WORDS = 1000


def words_of(values: Numbers) -> Words | None:
    """Wide integers as they are, and uniforms as 53-bit integers; None for other values."""
    if len(values) < LEAST_WORDS or values.min() < 0 or len(np.unique(values[:1000])) < 900:
        return None
    if values.dtype.kind != "f":
        return values.astype(np.uint64)
    return (values * np.float64(2**53)).astype(np.uint64) if values.max() < 1 else None


def differing_bits(words: Words) -> tuple[Floats, Floats, Floats]:
    """For each pair of rows: the mean number, that of independent rows, and its standard error."""
    count, length = words.shape
    ones, sums, squares = np.zeros((count, 64)), np.zeros((count, count)), np.zeros((count, count))
    _count(words, ones, sums, squares)
    ones, seen = ones / length, sums / length
    expected = ones @ (1 - ones).T + (1 - ones) @ ones.T
    variance = np.maximum(squares / length - seen**2, expected / 2)
    return seen, expected, np.sqrt(variance / length) + 1e-300


@record_test("stream-bits", Family.BITS, STREAMS)
def stream_bits(held: StreamSet) -> Outcome:
    """The number of bits in which the values of each pair of streams differ."""
    most = max(LEAST_WORDS, 2 * WORK // len(held.streams) ** 2)
    each = {place: words_of(stream.head[:most]) for place, stream in enumerate(held.streams)}
    rows = {place: words for place, words in each.items() if words is not None}
    if len(rows) < 2:
        raise Irrelevant
    places, length = list(rows), min(map(len, rows.values()))
    seen, expected, error = differing_bits(np.array([words[:length] for words in rows.values()]))
    scores = np.triu(np.abs(seen - expected) / error, 1)
    found = [
        SuspectPair(math.erfc(scores[a, b] / math.sqrt(2)), places[a], places[b])
        for a, b in greatest(scores, 4)
    ]
    usual, fault = "No pair of streams is seen to have related bits.", "The bits of {} are related."
    return held.outcome(float(scores.max()), found, math.comb(len(rows), 2), usual, fault)


@kernel
def _count(words: Words, ones: Floats, sums: Floats, squares: Floats) -> None:
    for a in range(len(words)):
        first = words[a]
        for bit in range(64):
            set_bits = np.uint64(0)
            for i in range(len(first)):
                set_bits += (first[i] >> np.uint64(bit)) & np.uint64(1)
            ones[a, bit] = set_bits
        for b in range(a + 1, len(words)):
            second, total, square = words[b], np.int64(0), np.int64(0)
            for i in range(len(first)):
                differ = np.int64(popcount(first[i] ^ second[i]))
                total += differ
                square += differ * differ
            sums[a, b], squares[a, b] = total, square
