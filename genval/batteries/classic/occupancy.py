"""How many different symbols turn up: the poker and coupon collector's tests."""

from functools import partial

import numpy as np

from genval.batteries import chi_square
from genval.batteries.base import Family, Outcome, Setup, within
from genval.batteries.evidence import classes_plot
from genval.batteries.grid import Symbols, alphabet, packed_symbols
from genval.batteries.registry import register_test
from genval.core.arrays import Counts, Floats
from genval.core.block import Block
from genval.core.jit import kernel

MAX_SYMBOLS = 30  # a set of them is a bit mask


@register_test("poker", Family.INDEPENDENCE)
def poker(sample: Block, setup: Setup, hand: int = 5, symbols: int = 10) -> Outcome:
    """The number of different symbols in each hand of five. Knuth, TAOCP 3.3.2 C."""
    hand, most = within("hand", hand, 3, 32), within("symbols", symbols, 2, MAX_SYMBOLS)
    setup.require(20 * hand)
    size, width = alphabet(setup.resolution.levels, most)
    width = min(width, len(sample) // (20 * hand))
    cards, kinds = packed_symbols(sample, size, width), size**width
    cards = cards[: len(cards) // hand * hand]
    held = np.zeros(len(cards) // hand, dtype=np.int32)
    for place in range(hand):
        held |= 1 << cards[place::hand]
    probs = _occupancy(kinds, hand)[-1, 1 : min(kinds, hand) + 1]
    counts = np.bincount(np.bitwise_count(held), minlength=len(probs) + 1)[1:]
    plot = partial(classes_plot, "poker", "Poker hands", "different symbols", 1, counts, probs)
    subject = f"The counts of hands of {hand} from {kinds} symbols, by how many differ,"
    return chi_square.unequal_cells(counts, probs).outcome(subject, evidence=plot)


@register_test("coupon-collector", Family.INDEPENDENCE)
def coupon_collector(sample: Block, setup: Setup, symbols: int = 8) -> Outcome:
    """How long it takes to see every symbol. Knuth, TAOCP 3.3.2 E.

    A collection that reaches the longest class is counted there and begun again, so a source that
    lacks a symbol fails.
    """
    setup.require(100)
    affordable = max(3, round((len(sample) / 4) ** (1 / 3)))
    most = min(within("symbols", symbols, 2, MAX_SYMBOLS), affordable)
    size, width = alphabet(setup.resolution.levels, most)
    coupons, kinds = packed_symbols(sample, size, width), size**width
    unfinished = _occupancy(kinds, 20 * kinds)[:, :-1].sum(axis=1)
    collections = len(coupons) / unfinished.sum()
    longest = int(np.flatnonzero(collections * unfinished >= 4)[-1])
    longest = max(longest, kinds)
    probs = -np.diff(unfinished[kinds - 1 : longest + 1], append=0)
    counts = np.zeros(len(probs), dtype=np.int64)
    _collect(coupons, kinds, longest, counts)
    title = f"Waits for all {kinds} symbols"
    plot = partial(classes_plot, "coupons", title, "symbols drawn", kinds, counts, probs)
    subject = f"The counts of waits until all {kinds} symbols have come up"
    return chi_square.unequal_cells(counts, probs, least=3).outcome(subject, evidence=plot)


def _occupancy(kinds: int, draws: int) -> Floats:
    """Row t, column k: the probability that t draws show exactly k different symbols."""
    dist, old = np.zeros((draws + 1, kinds + 1)), np.arange(kinds + 1) / kinds
    dist[0, 0] = 1
    for t in range(draws):
        dist[t + 1] = dist[t] * old
        dist[t + 1, 1:] += (dist[t] * (1 - old))[:-1]
    return dist


@kernel
def _collect(coupons: Symbols, kinds: int, longest: int, counts: Counts) -> None:
    """Count collections by their length less `kinds`; the last class is for the unfinished."""
    held, length, full = 0, 0, (1 << kinds) - 1
    for coupon in coupons:
        held |= 1 << coupon
        length += 1
        if held == full or length == longest:
            counts[length - kinds + (held != full)] += 1
            held, length = 0, 0
