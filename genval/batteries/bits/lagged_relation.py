"""Is each value a sum of two earlier ones, as in lagged Fibonacci and shift-register generators?

The relation is learned from the start of the sample and confirmed on values that the search never
saw. There, the newest term is uniform whatever came before it, so a correct source satisfies any
relation with a known probability each time, and the count is exactly binomial.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from genval.batteries.base import Family, Irrelevant, Outcome, Setup, within
from genval.batteries.pvalues import binomial_upper
from genval.batteries.registry import register_test
from genval.batteries.views import require_digits
from genval.core.arrays import Counts, Words
from genval.core.block import Block
from genval.core.jit import kernel

LEAST_VALUES = 400
TRAINING = 48  # the windows that a candidate is tried on
LONGEST_LAPSE = 6  # a sum stays a candidate while it fits one window in this many
FINALISTS = 2**10
SHORT_REACH = 256
ANCHORS = (0, 1, 5, 14, 27, 46)
CONFIRMING = 2**14
INDEX_BITS = 22  # the low bits of a sort key, which say whose key it is
MAX_CANDIDATES = 2**18
FINE_BITS = 20  # coarser values cannot spare the precision that differencing costs

_INDEX = np.uint64(2**INDEX_BITS - 1)


@dataclass(frozen=True)
class _Term:
    """The value `lag` steps from the anchor; `turn` is its rotation, or the bit taken from it."""

    lag: int
    turn: int = 0
    sign: int = 1


@dataclass(frozen=True)
class _Search:
    """Sums within `tolerance` of 0, at lags up to `far`, after differencing `order` times."""

    far: int
    turns: int
    order: int
    tolerance: int
    anchors: tuple[int, ...]

    @property
    def length(self) -> int:
        """The values that it learns from."""
        return 2 * self.far + TRAINING + self.order + max(self.anchors) + 1


@register_test("lagged-sum", Family.INDEPENDENCE)
def lagged_sum(
    sample: Block, setup: Setup, reach: int = 2**15, rotated_reach: int = 2**11
) -> Outcome:
    """Three values, up to `reach` apart, whose sum or difference is always near zero.

    Nearness allows for carries and for dropped low bits. Up to `rotated_reach` apart, two of the
    three may be rotated. Second differences of fine values remove any added constant or counter.
    """
    within("reach", reach, 2, 2**18)
    within("rotated_reach", rotated_reach, 0, 2**13)
    setup.require(LEAST_VALUES)
    searches = _searches(sample, reach, rotated_reach)
    unseen = sample.part(max(search.length for search in searches))
    for search in searches:
        training = sample.part(0, search.length)
        rows = np.stack([_turned(training, turn, search.order) for turn in range(search.turns)])
        for start in search.anchors:
            if terms := _find_sum(rows[:, start:], search.far, search.tolerance):
                return _confirm_sum(unseen.part(0, CONFIRMING + 2 * search.far), terms, search)
    return _nothing("No three values have a fixed sum or difference", searches[0].far)


@register_test("lagged-xor", Family.INDEPENDENCE)
def lagged_xor(sample: Block, setup: Setup, reach: int = 2**13) -> Outcome:
    """The lowest bit and two other bits, up to `reach` values apart, with a fixed parity."""
    within("reach", reach, 2, 2**15 - 1)
    bits = require_digits(sample.resolution)
    setup.require(LEAST_VALUES)
    far = min(reach, (len(sample) - 2 * TRAINING) // 5)
    used = 2 * far + TRAINING + 1
    # Changes from one value to the next are as uniform as the values, and lose any constant.
    digits = sample.digits[: used + CONFIRMING + 2 * far]
    changes = digits[1:] ^ digits[:-1]
    if terms := _find_parity(changes[:used], bits, far):
        series = [changes[used:] >> np.uint64(term.turn) for term in terms]
        hits = (np.bitwise_xor.reduce(_aligned(series, terms)) & np.uint64(1)) == 0
        text = " xor ".join(f"bit {t.turn} of {name}" for t, name in _named(terms))
        return _confirmed(hits, 0.5, f"{text} stays fixed")
    return _nothing("No three bits have a fixed parity", far)


def _searches(sample: Block, reach: int, rotated_reach: int) -> list[_Search]:
    resolution = sample.resolution
    grain = max(2**64 // resolution.levels, 2**INDEX_BITS)
    if grain > 2**58:
        raise Irrelevant

    def search(far: int, turns: int, order: int, anchors: tuple[int, ...] = (0,)) -> _Search:
        tolerance = grain * (64 if order else 4)
        # About terms^2 * tolerance / 2^63 pairs match by chance, and each must be checked.
        most_terms = int((MAX_CANDIDATES * 2**62 / tolerance) ** 0.5)
        far = min(far, most_terms // 4 // turns, (len(sample) - 2 * TRAINING) // 5)
        return _Search(far, turns, order, tolerance, anchors)

    order = 2 if resolution.high_bits >= FINE_BITS else 0
    turns = resolution.bits if resolution.binary and rotated_reach else 1
    rotated = [search(rotated_reach, turns, order)] if turns > 1 else []
    # A generator that empties a buffer backwards, or drops values, obeys a rule only at some
    # places. Short lags are cheap enough to try from several.
    return [search(reach, 1, order), *rotated, search(min(reach, SHORT_REACH), turns, 0, ANCHORS)]


def _confirm_sum(unseen: Block, terms: list[_Term], search: _Search) -> Outcome:
    series = [_turned(unseen, term.turn, search.order) for term in terms]
    signed = [s if term.sign > 0 else -s for s, term in zip(series, terms, strict=True)]
    hits = _near_zero(np.add.reduce(_aligned(signed, terms)), search.tolerance)
    relation = f"{_spell_sum(terms)} modulo the range stays all but fixed"
    return _confirmed(hits, search.tolerance / 2**63, relation)


def _turned(sample: Block, turn: int, order: int) -> Words:
    """The values rotated left by `turn`, as fractions of 2^64, differenced `order` times."""
    if not sample.resolution.binary:
        return np.diff(sample.words, order)
    bits, digits = sample.resolution.bits, sample.digits
    if turn:
        digits = (digits << np.uint64(turn)) | (digits >> np.uint64(bits - turn))
    return np.diff(digits << np.uint64(64 - bits), order)


def _near_zero(sums: Words, tolerance: int) -> np.ndarray:
    return sums + np.uint64(tolerance) < np.uint64(2 * tolerance)


def _find_sum(rows: Words, far: int, tolerance: int) -> list[_Term]:
    """Two signed terms, from any row and lag, that cancel the anchor rows[0, far]."""
    span = 2 * far + 1
    first = rows[:, :span].ravel()
    keys = np.concatenate([first, -first])
    left, right = _matches(keys, np.negative(keys + rows[0, far]), tolerance)

    def parts(index: Counts) -> tuple[Counts, Counts, Counts]:
        negated, place = np.divmod(index, len(first))
        return *np.divmod(place, span), 1 - 2 * negated

    table = np.array([*parts(left), *parts(right)])
    table = table[:, (table[1] != far) & (table[4] != far) & (table[1] != table[4])]
    hits = np.zeros(table.shape[1], dtype=np.int64)
    for step in range(1, TRAINING):
        total = rows[table[0], table[1] + step] * table[2].astype(np.uint64)
        total += rows[table[3], table[4] + step] * table[5].astype(np.uint64)
        hits += _near_zero(total + rows[0, far + step], tolerance)
        if step % LONGEST_LAPSE == 0:
            alive = np.flatnonzero(hits >= step // LONGEST_LAPSE)
            alive = alive[np.argsort(-hits[alive], kind="stable")[:FINALISTS]]
            table, hits = table[:, alive], hits[alive]
        if not hits.size:
            return []
    if binomial_upper(hits.max(), TRAINING - 1, tolerance / 2**63) * MAX_CANDIDATES > 1e-3:
        return []
    table = table[:, hits == hits.max()]
    best = table[:, np.argmin(abs(table[1] - far) + abs(table[4] - far))].tolist()
    return [_Term(0), *(_Term(at - far, turn, sign) for turn, at, sign in (best[:3], best[3:]))]


def _find_parity(changes: Words, bits: int, far: int) -> list[_Term]:
    """Two bits, at any lags, whose histories xor to that of bit 0 of changes[far]."""
    span, length = 2 * far + 1, 64 - INDEX_BITS
    histories = np.empty((bits, len(changes) - length + 1), dtype=np.uint64)
    _histories(changes, histories)
    keys = histories[:, :span].ravel()
    left, right = _matches(keys, keys ^ keys[far], 0)
    # A bit that never changes would cancel anything with itself.
    proper = (left != right) & (keys[left] != 0) & (keys[right] != 0) & (keys[far] != 0)
    table = np.array([*np.divmod(left[proper], span), *np.divmod(right[proper], span)])
    later = TRAINING - length
    total = histories[table[0], table[1] + later] ^ histories[table[2], table[3] + later]
    table = table[:, total == histories[0, far + later]]
    if not table.size:
        return []
    best = table[:, np.argmin(abs(table[1] - far) + abs(table[3] - far))].tolist()
    return [_Term(0), *(_Term(at - far, bit) for bit, at in (best[:2], best[2:]))]


def _matches(keys: Words, targets: Words, tolerance: int) -> tuple[Counts, Counts]:
    """Index pairs (i, j) where keys[i] is within about `tolerance` of targets[j].

    `targets` is overwritten.
    """
    index = np.arange(len(keys), dtype=np.uint64)
    ordered, starts = keys & ~_INDEX, targets
    starts -= np.uint64(tolerance)
    starts &= ~_INDEX
    for series in (ordered, starts):
        series |= index
        series.sort()
    width = np.uint64(2 * tolerance) + _INDEX + (_INDEX if tolerance else np.uint64(0))
    pairs = np.empty((2, MAX_CANDIDATES * 2), dtype=np.int64)
    count = _merge(ordered, starts, width, pairs)
    return pairs[0, :count], pairs[1, :count]


@kernel
def _histories(changes: Words, histories: Words) -> None:
    """Entry [b, i] has bit b of the values from i on in its top bits, the first of them highest."""
    length = 64 - INDEX_BITS
    for bit in range(len(histories)):
        history = np.uint64(0)
        for i in range(len(changes)):
            history = history << np.uint64(1) | (changes[i] >> np.uint64(bit)) & np.uint64(1)
            if i >= length - 1:
                histories[bit, i - length + 1] = history << np.uint64(INDEX_BITS)


@kernel
def _merge(ordered: Words, starts: Words, width: np.uint64, pairs: Counts) -> int:
    """Pair the indices of sorted keys and sorted starts, where a key is within `width` above."""
    at = count = 0
    for start in starts:
        floor = start & ~_INDEX
        while at < len(ordered) and ordered[at] < floor:
            at += 1
        # A faulty source can match everything with everything: a few matches for each will do.
        for near in range(at, at + 16):
            key = ordered[near if near < len(ordered) else near % len(ordered)]
            if key - floor > width or count == pairs.shape[1]:
                break
            pairs[0, count], pairs[1, count] = key & _INDEX, start & _INDEX
            count += 1
    return count


def _aligned(series: list[Words], terms: list[_Term]) -> Words:
    """One row for each term, shifted so that a column holds one instance of the relation."""
    offsets = [term.lag - min(term.lag for term in terms) for term in terms]
    count = min(CONFIRMING, len(series[0]) - max(offsets))
    return np.stack([s[offset : offset + count] for s, offset in zip(series, offsets, strict=True)])


def _named(terms: list[_Term]) -> Iterator[tuple[_Term, str]]:
    ordered = sorted(terms, key=lambda term: -term.lag)
    for term in ordered:
        back = ordered[0].lag - term.lag
        yield term, f"x[n-{back}]" if back else "x[n]"


def _spell_sum(terms: list[_Term]) -> str:
    named = list(_named(terms))
    words = []
    for term, name in named:
        words.append("+" if term.sign == named[0][0].sign else "-")
        words.append(f"rotl({name}, {term.turn})" if term.turn else name)
    return " ".join(words[1:])


def _confirmed(hits: np.ndarray, probability: float, relation: str) -> Outcome:
    count = int(np.count_nonzero(hits))
    note = f"Three values are tied: {relation} in {count:,} of {len(hits):,} fresh cases."
    return Outcome(count, binomial_upper(count, len(hits), probability), note)


def _nothing(finding: str, far: int) -> Outcome:
    return Outcome(0, 1.0, f"{finding} at lags up to {far:,}.")
