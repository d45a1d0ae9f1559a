"""Could a short shift register have made one bit of each value?"""

import numpy as np

from genval.batteries.base import Family, Outcome, Setup, two_tailed, within
from genval.batteries.pvalues import Tails
from genval.batteries.registry import register_test
from genval.batteries.views import one_bit
from genval.core.arrays import Words
from genval.core.block import Block
from genval.core.jit import kernel, popcount
from genval.results.plots import Layer, Plot, coordinates


@register_test("linear-complexity", Family.STRUCTURE)
def linear_complexity(
    sample: Block, setup: Setup, view: str = "low", length: int = 50_000
) -> Outcome:
    """The shortest shift register for one bit of the values, by Berlekamp and Massey.

    It exposes linear generators of up to length / 2 bits of state. Where there are values to
    spare it takes every second or fourth, since some generators interleave that many registers.
    """
    within("length", length, 64, 2**21)
    stride = max(step for step in (1, 2, 4) if step == 1 or step * length <= len(sample))
    bits, subject = one_bit(sample.part(0, stride * length), view, stride)
    complexity = shortest_register(bits)
    count = len(bits)
    note = (
        f"The shortest shift register that makes {subject} of {count:,} values has "
        f"{complexity:,} cells; random bits need about {count // 2:,}."
    )
    return two_tailed(
        complexity,
        Tails(*complexity_tails(complexity, count)),
        note,
        samples=count * stride,
        evidence=lambda: _profile(bits, complexity),
        state_bits=complexity if 2 * complexity < count - 10 else None,
    )


def complexity_tails(complexity: int, count: int) -> tuple[float, float]:
    """P(L <= complexity) and P(L >= complexity), exactly.

    Of the sequences of n bits, 2^min(2L - 1, 2n - 2L) have complexity L > 0, and one has none.
    """

    def at_most(length: int) -> int:
        if length < 0:
            return 0
        if 2 * length <= count:
            return (2 * 4**length + 1) // 3
        return 2**count - (4 ** (count - length) - 1) // 3

    return at_most(complexity) / 2**count, (2**count - at_most(complexity - 1)) / 2**count


def shortest_register(bits: Words) -> int:
    """The linear complexity of a sequence of zeros and ones."""
    count = len(bits)
    width = count // 64 + 3
    # Row s holds the reversed sequence from its bit s on, so every window starts on a word.
    backwards = np.zeros(64 * (2 * width + 1), dtype=np.uint8)
    backwards[:count] = bits[::-1]
    rows = [np.packbits(backwards[s : s + 128 * width], bitorder="little") for s in range(64)]
    windows = np.stack(rows).view("<u8").astype(np.uint64, copy=False)
    return int(_berlekamp_massey(windows, count, np.zeros((3, 2 * width), dtype=np.uint64)))


def _profile(bits: Words, complexity: int) -> Plot:
    last = min(len(bits), max(5 * complexity, 64))
    counts = np.linspace(0, last, 21).astype(np.int64)
    cells = [shortest_register(bits[:count]) for count in counts]
    return Plot(
        "linear-complexity",
        "The shortest rule for one bit",
        "Random bits need a rule half as long as themselves. Where the curve goes flat, one "
        "linear rule of that size predicts this bit of every later value.",
        "values read",
        "cells in the shortest shift register",
        [
            Layer("line", [0, last], [0, last / 2], label="random bits", role="expected"),
            Layer("line", coordinates(counts), coordinates(cells), label="this source"),
        ],
    )


@kernel
def _berlekamp_massey(windows: Words, count: int, work: Words) -> int:
    """Polynomials are stored from word 1 on, so that a shift can read the word below."""
    current, previous, spare = work[0], work[1], work[2]
    current[1] = previous[1] = 1
    length, previous_length, changed_at = 0, 0, -1
    for n in range(count):
        start = count - 1 - n
        window = windows[start & 63, start >> 6 :]
        parity = np.uint64(0)
        for i in range(length // 64 + 1):
            parity ^= current[np.uint64(i + 1)] & window[np.uint64(i)]
        if popcount(parity) & 1 == 0:
            continue
        grows = 2 * length <= n
        if grows:
            for i in range(length // 64 + 2):
                spare[np.uint64(i)] = current[np.uint64(i)]
        target = current[((n - changed_at) >> 6) + 1 :]
        up = np.uint64((n - changed_at) & 63)
        for i in range(previous_length // 64 + 2):
            below = previous[np.uint64(i)] >> np.uint64(1) >> (np.uint64(63) - up)
            target[np.uint64(i)] ^= (previous[np.uint64(i + 1)] << up) | below
        if grows:
            previous, spare = spare, previous
            length, previous_length, changed_at = n + 1 - length, length, n
    return length
