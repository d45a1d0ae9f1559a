"""Finding a cycle in any stream, in bounded memory.

A stream that has entered a cycle ends with values that it gave one period earlier. A running
polynomial hash is saved at every `stride`-th position, which gives the hash of any sequence between
two such anchors. The latest values are kept whole, and sequences that end at each of the last
`stride` positions are looked up among the anchors: baby and giant steps that try every period.
"""

import math
from collections import deque
from dataclasses import dataclass, replace

import numpy as np

from genval.batteries.base import Family, Irrelevant, Outcome, Setup
from genval.batteries.registry import register_test
from genval.core.arrays import Words
from genval.core.block import Block
from genval.core.jit import kernel
from genval.results.plots import Layer, Plot, coordinates

ANCHORS = 2**18
OPENING = 256  # the first values, kept for a repeat that is shorter than a stride
LEAST_KEPT, MOST_KEPT = 2**17, 2**22
BASE = 0xD1342543DE82EF95
COLLISION = 2.0**-52  # allowed for two different sequences that share a 64-bit hash
CERTAIN, SUSPECT = 1e-6, 1e-3  # these p-values set the wording, not the verdict
LONGEST_DRAWN = 1000
_POWERS = np.array([pow(BASE, k, 2**64) for k in range(256, -1, -1)], dtype=np.uint64)


@dataclass(frozen=True)
class _Repeat:
    """`length` values, `margin` from the end, that also stand `distance` places earlier."""

    distance: int = 0
    length: int = 0
    margin: int = 0
    log_prob: float = 0.0


@register_test("period", Family.PERIOD)
class CycleSearch:
    """A cycle inside the sample, after any tail, with its exact length.

    A given sequence of L values repeats at a given distance with probability at most c^L, where c
    is the probability of the likeliest value: as claimed, or as seen if that is more. The p-value
    is that, times the number of distances tried.
    """

    def __init__(self, setup: Setup) -> None:
        self.probability = setup.resolution.repeat_prob
        if self.probability >= 1:
            raise Irrelevant
        # A source that mostly gives one value needs a long repeat to be told from probability.
        self.kept = min(max(LEAST_KEPT, int(100 / -math.log(self.probability))), MOST_KEPT)
        self.anchors = np.zeros(ANCHORS + 1, dtype=np.uint64)
        self.hash = np.zeros(1, dtype=np.uint64)
        self.stride, self.seen = 1, 0
        self.opening = np.empty(0, dtype=np.uint64)
        self.latest: deque[Words] = deque()
        self.held = 0
        self.dtype = np.dtype(np.float64)

    def update(self, block: Block) -> None:
        values = block.identities()
        if block.draws.dtype.itemsize == 8:
            self.dtype = block.draws.dtype
        if len(self.opening) < OPENING:
            self.opening = np.concatenate([self.opening, values[:OPENING]])[:OPENING]
        self.latest.append(values)
        self.held += len(values)
        while self.held - len(self.latest[0]) >= max(self.kept, 16 * self.stride):
            self.held -= len(self.latest.popleft())
        while len(values):
            if self.seen == ANCHORS * self.stride:
                self.anchors[: ANCHORS // 2 + 1] = self.anchors[::2].copy()
                self.stride *= 2
            part = values[: ANCHORS * self.stride - self.seen]
            _hash(part, self.seen, self.stride, self.hash, self.anchors, _POWERS)
            self.seen += len(part)
            values = values[len(part) :]

    def result(self) -> Outcome:
        size = max(self.kept, 8 * self.stride)
        recent = np.concatenate([part[-size:] for part in self.latest])[-size:]
        hashes = np.zeros(len(recent) + 1, dtype=np.uint64)
        _hash(recent, 0, 1, np.zeros(1, dtype=np.uint64), hashes, _POWERS)
        # The last value is also left out, since a file is often cut off in the middle of one.
        repeats = [self._longest(hashes, 0), self._longest(hashes, 1), self._wrapped(recent)]
        best = max(repeats, key=lambda repeat: repeat.length)
        log_prob = max(best.log_prob, _log_prob_as_seen(best, recent))
        p_value = math.exp(min(0.0, log_prob + math.log(2 * self.seen + OPENING)))
        if p_value > SUSPECT:
            note = f"No cycle shows in these {self.seen:,} values."
            return Outcome(0, p_value, note)
        best = _least(best, recent)
        period = best.distance
        if p_value > CERTAIN or best.length == 1:
            ending = "value has" if best.length == 1 else f"{best.length:,} values have"
            note = (
                f"The last {ending} come up before: "
                f"that is a rare chance, or a cycle with a period of {period}."
            )
        else:
            start = self._start(best, recent)
            kind = "is constant, a cycle" if period == 1 else "repeats itself in a cycle"
            note = f"The stream {kind} with a period of {period}{start}."
        drawn = recent[-max(40, 3 * period) :].view(self.dtype).astype(np.float64)
        first = self.seen - len(drawn) + 1
        evidence = (lambda: _plot(drawn, first, period)) if period <= LONGEST_DRAWN else None
        return Outcome(period, p_value, note, evidence=evidence).showing("cycle", period=period)

    def _longest(self, hashes: Words, margin: int) -> _Repeat:
        """The longest repeat that ends within a stride of `margin`; among equals, the nearest."""
        search = _RepeatSearch(self.anchors, self.stride, hashes, self.seen, margin)
        # Doubling first, since a correct source stops at once; then bisection.
        found, low, high = None, 0, search.most + 1
        while high - low > 1:
            strides = min(max(1, 2 * low), (low + high) // 2)
            match = search.nearest(strides)
            found, low, high = (match, strides, high) if match else (found, low, strides)
        if found is None:
            return _Repeat()
        anchor, end = found
        agreeing = search.agreeing(anchor, end, low)
        log_prob = agreeing * math.log(self.probability**self.stride + COLLISION)
        distance = end - anchor * self.stride
        return _Repeat(distance, agreeing * self.stride, self.seen - end, log_prob)

    def _wrapped(self, recent: Words) -> _Repeat:
        """The longest ending, shorter than a stride, that is also the stream's beginning."""
        for length in range(min(OPENING, self.stride - 1), 0, -1):
            if np.array_equal(recent[-length:], self.opening[:length]):
                return _Repeat(self.seen - length, length, 0, length * math.log(self.probability))
        return _Repeat()

    def _start(self, repeat: _Repeat, recent: Words) -> str:
        """Where the cycle begins, if the values kept reach back that far."""
        values = recent[: len(recent) - repeat.margin]
        differing = np.flatnonzero(values[repeat.distance :] != values[: -repeat.distance])
        if not len(differing):
            return ""
        return f", from value number {self.seen - len(recent) + int(differing[-1]) + 2:,} on"


class _RepeatSearch:
    """Sequences that end at the last `stride` positions, against those that end at an anchor."""

    def __init__(self, anchors: Words, stride: int, hashes: Words, seen: int, margin: int) -> None:
        self.anchors, self.stride, self.hashes = anchors, stride, hashes
        self.offset = seen + 1 - len(hashes)  # the position of hashes[0]
        self.ends = np.arange(seen - margin - stride, seen - margin) + 1
        self.most = (int(self.ends[0]) - self.offset) // stride
        self.candidates = np.arange(1, (seen - margin - 1) // stride + 1)

    def nearest(self, strides: int) -> tuple[int, int] | None:
        """The anchor and the end of the nearest repeat of this length.

        Anchors that fail are dropped if any succeeds: later calls must ask for longer repeats.
        """
        anchors = self.candidates[self.candidates >= strides]
        if not len(anchors):
            return None
        earlier = _segments(self.anchors, anchors, strides, strides * self.stride)
        length = strides * self.stride
        later = _segments(self.hashes, self.ends - self.offset, length, length)
        # Their leading bits rule out nearly every anchor, far faster than a search would.
        leading = np.zeros(2**16, dtype=bool)
        leading[later >> np.uint64(48)] = True
        possible = np.flatnonzero(leading[(earlier >> np.uint64(48)).view(np.int64)])
        if not len(possible):
            return None
        anchors, earlier = anchors[possible], earlier[possible]
        known, first = np.unique(later, return_index=True)
        index = np.minimum(np.searchsorted(known, earlier), len(known) - 1)
        hit, ends = known[index] == earlier, self.ends[first[index]]
        # The last anchor may lie among the ends, and can only repeat at those after it.
        after = self.ends[(later == earlier[-1]) & (self.ends > anchors[-1] * self.stride)]
        hit[-1], ends[-1] = len(after) > 0, after[0] if len(after) else 0
        if not hit.any():
            return None
        self.candidates, ends = anchors[hit], ends[hit]
        best = np.argmin(ends - self.candidates * self.stride)
        return int(self.candidates[best]), int(ends[best])

    def agreeing(self, anchor: int, end: int, strides: int) -> int:
        """How many strides of a repeat agree one by one, so that no single hash is relied on."""
        back = np.arange(strides)
        earlier = _segments(self.anchors, anchor - back, 1, self.stride)
        ends = end - self.offset - back * self.stride
        same = earlier == _segments(self.hashes, ends, self.stride, self.stride)
        return strides if same.all() else int(np.argmin(same))


def _segments(hashes: Words, ends: np.ndarray, entries: int, length: int) -> Words:
    """The hash of the `length` values between entries `end - entries` and `end`."""
    return hashes[ends] - hashes[ends - entries] * np.uint64(pow(BASE, length, 2**64))


def _log_prob_as_seen(repeat: _Repeat, recent: Words) -> float:
    """The probability of the repeat if values tie as often as they did before it began.

    A biased source, or one that is coarser than it claims, is for other tests to name: its
    probability repeats are no cycle. Before a repeat that fills most of `recent`, there is too
    little to go by.
    """
    before = recent[: max(0, len(recent) - repeat.margin - repeat.length)]
    if not 0 < repeat.length < len(before):
        return -math.inf
    ties = int(np.unique(before, return_counts=True)[1].max()) - 1
    return repeat.length * math.log(ties / len(before)) if ties else -math.inf


def _least(repeat: _Repeat, recent: Words) -> _Repeat:
    """A cycle shorter than a stride may have been found as a multiple of its length."""
    end = len(recent) - repeat.margin
    begin = end - repeat.length - repeat.distance
    if begin < 0:
        return repeat
    values, trials = recent[begin:end], np.arange(1, repeat.distance // 2 + 1)
    for period in trials[repeat.distance % trials == 0].tolist():
        if np.array_equal(values[period:], values[:-period]):
            return replace(repeat, distance=period)
    return repeat


def _plot(drawn: np.ndarray, first: int, period: int) -> Plot:
    shown = np.flatnonzero(np.isfinite(drawn))
    layers = [Layer("points", (shown + float(first)).tolist(), coordinates(drawn[shown]))]
    if period > 1:
        starts = np.arange(len(drawn) - period, 0, -period) + first - 0.5
        layers.append(Layer("vline", starts.tolist(), label="start of a cycle", role="alert"))
    caption = (
        f"The last {len(drawn):,} values in order. Each is the same as the one {period:,} before."
    )
    return Plot("cycle", f"A cycle of length {period:,}", caption, "position", "value", layers)


@kernel
def _hash(
    values: Words, seen: int, stride: int, state: Words, anchors: Words, powers: Words
) -> None:
    """Advance the running hash, and save it at each multiple of `stride`.

    A piece at a time, as a sum against falling `powers`: Horner's rule would not be vectorised.
    """
    running, anchor, due = state[0], seen // stride, stride - seen % stride
    begin, last = 0, len(powers) - 1
    while begin < len(values):
        length = min(due, last, len(values) - begin)
        running *= powers[last - length]
        for i in range(length):
            value = values[np.uint64(begin + i)]
            # Mixed one to one, or the hash would hardly feel a double's leading bits.
            mixed = (value ^ (value >> np.uint64(32))) * np.uint64(0xBF58476D1CE4E5B9)
            running += (mixed ^ (mixed >> np.uint64(29))) * powers[np.uint64(last - length + 1 + i)]
        begin, due = begin + length, due - length
        if due == 0:
            anchor, due = anchor + 1, stride
            anchors[anchor] = running
    state[0] = running
