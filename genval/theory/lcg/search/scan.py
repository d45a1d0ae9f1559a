"""One segment of a search: sieve and screen its multipliers, then score the rest exactly."""

import bisect
import functools
import math
import time
from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from genval.core.arrays import Floats, Numbers, Words
from genval.theory.lcg.search.multipliers import WORD, Multipliers
from genval.theory.lcg.spectral import hermite_power, merit, merits_above

# The screen's squared merits are within 1e-12 of those of the vectors that it found.
SLACK = 1e-9
SCREEN_BITS = 480  # beyond this, squared lengths overflow a double
BATCH = 2**17


@dataclass(frozen=True)
class Candidate:
    """A multiplier and its exact merit in each dimension from 2."""

    a: int
    merits: tuple[float, ...]

    @property
    def rank(self) -> tuple[float, int]:
        """Sorts the best first: by least merit, and among equals the smaller multiplier."""
        return -min(self.merits), self.a


class Ranking:
    """The best `top` entries so far."""

    def __init__(self, top: int, entries: Iterable[Candidate] = ()) -> None:
        self.top = top
        self.entries: list[Candidate] = []
        self.add(entries)

    def add(self, entries: Iterable[Candidate]) -> None:
        """Take in entries, and let go of those that no longer belong."""
        for entry in entries:
            bisect.insort(self.entries, entry, key=lambda known: known.rank)
            del self.entries[self.top :]

    @property
    def cut(self) -> tuple[float, int]:
        """The rank that an entry must beat to get in."""
        return self.entries[-1].rank if len(self.entries) == self.top else (math.inf, 0)


@dataclass(frozen=True)
class Segment:
    """A task: the first `limit` multipliers at these positions, and the rank to beat."""

    multipliers: Multipliers
    dims: int
    top: int
    start: int
    stop: int
    limit: int | None
    cut: tuple[float, int]


@dataclass(frozen=True)
class Scanned:
    """What a segment held."""

    examined: int
    best: list[Candidate]
    seconds: float


def scan(segment: Segment) -> Scanned:
    """Every multiplier of the segment that beats the cut, or the best `top` of them."""
    started = time.thread_time()
    multipliers, ranking, listed = segment.multipliers, Ranking(segment.top), 0
    for start in range(segment.start, segment.stop, BATCH):
        values = multipliers.listed(start, min(start + BATCH, segment.stop))
        if segment.limit is not None:
            values = values[: segment.limit - listed]
        listed += len(values)
        for modulus, group in multipliers.by_lattice(values):
            _rank_group(segment, ranking, modulus, group)
        if listed == segment.limit:
            break
    return Scanned(listed * multipliers.copies, ranking.entries, time.thread_time() - started)


def exact_entry(multipliers: Multipliers, a: int, dims: int, bar: float = 0.0) -> Candidate | None:
    """A multiplier's merits by the exact spectral test; None if one is below the bar."""
    merits = merits_above(a, multipliers.lattice_of(a), dims, bar)
    return None if merits is None else Candidate(a, tuple(merits))


def sifted(values: Numbers, modulus: int, dims: int, bar: float) -> Numbers:
    """The multipliers, less most of those whose least merit is below the bar."""
    if modulus > WORD or bar <= 0:
        return values
    from genval.theory.lcg.search.sieve import sieve

    bars = bar**2 * (1 - 2 * SLACK) / _scales(modulus, dims)
    return values[sieve(_as_words(values, modulus), modulus, bars)]


def screen(values: Numbers, modulus: int, dims: int, bar: float) -> tuple[Floats, Floats]:
    """An upper bound on each multiplier's least merit, and the (nu^2, t) that shows it.

    A bound at or above the bar is nearly always the merit itself.
    """
    from genval.theory.lcg.search import kernels

    found = np.full((len(values), 2), math.inf)
    if modulus.bit_length() > SCREEN_BITS:
        return found[:, 0], found
    scales, floor = _scales(modulus, dims), bar**2 * (1 - 2 * SLACK)
    work = np.zeros((3, dims + 1, dims + 1))
    if modulus <= WORD:
        words = _as_words(values, modulus)
        no_limbs = np.zeros((0, 0, 0), dtype=np.int64)
        kernels.screen_words(words, np.uint64(modulus % WORD), scales, floor, work, no_limbs, found)
    else:
        count = (modulus.bit_length() + 8) // kernels.LIMB_BITS + 1
        digits = _as_limbs([modulus, *(values % modulus)], count)
        limbs = np.zeros((dims + 1, dims + 1, count), dtype=np.int64)
        kernels.screen_limbs(digits[1:], digits[0], scales, floor, work, limbs, found)
    return np.sqrt(found[:, 0] * scales[found[:, 1].astype(np.intp)] * (1 + SLACK)), found


def _rank_group(segment: Segment, ranking: Ranking, modulus: int, values: Numbers) -> None:
    multipliers, cut = segment.multipliers, min(segment.cut, ranking.cut)
    bar = max(0.0, -cut[0])
    values = sifted(values, modulus, segment.dims, bar)
    bounds, found = screen(values, modulus, segment.dims, bar)
    survivors = np.flatnonzero(bounds >= -cut[0])
    # The most promising go first, and raise the bar over most of the others.
    for index in survivors[np.argsort(-bounds[survivors])]:
        if bounds[index] < -cut[0]:
            return
        length, t = found[index]
        # Small lattices tie in droves. A length that is exact in a double settles the tie.
        ceiling = merit(int(length), int(t), modulus) if length < 2**53 else math.inf
        for a in multipliers.twins(int(values[index])):
            if (-ceiling, a) < cut:
                entry = exact_entry(multipliers, a, segment.dims, -cut[0])
                if entry and entry.rank < cut:
                    ranking.add([entry])
                    cut = min(cut, ranking.cut)


@functools.lru_cache
def _scales(modulus: int, dims: int) -> Floats:
    """Entry t turns nu_t^2 into the squared merit."""
    scales = [float(hermite_power(t) * modulus**2) ** (-1 / t) for t in range(2, dims + 1)]
    return np.array([1.0, 1.0, *scales])


def _as_words(values: Numbers, modulus: int) -> Words:
    if len(values) and int(values.max()) >= modulus:
        values = values - values // modulus * modulus  # NumPy divides much faster than it does %
    return values.astype(np.uint64, copy=False)


def _as_limbs(numbers: list[int], count: int) -> Numbers:
    packed = b"".join([number.to_bytes(3 * count, "little") for number in numbers])
    octets = np.frombuffer(packed, dtype=np.uint8).reshape(-1, count, 3).astype(np.int64)
    return octets[:, :, 0] | octets[:, :, 1] << 8 | octets[:, :, 2] << 16
