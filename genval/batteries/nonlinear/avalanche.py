"""Do words a power of two apart differ as unrelated words do?

Such a step changes only the high bits of a counter. A weak hash of the counter spreads that change
unevenly, and a generator that is driven by a short counter, or whose low bits never see its high
ones, is in part where it was. Each word that the first words are compared with is fresh, so for a
correct generator the xors at one lag are independent and uniform, and so are the differences.
"""

import math
from collections.abc import Iterator

import numpy as np
from scipy import special

from genval.batteries.base import Family, Note, Outcome, Setup, within
from genval.batteries.nonlinear.parity import Field, ParityCounts
from genval.batteries.nonlinear.pieces import word_packer
from genval.batteries.nonlinear.residues import ResidueCounts
from genval.batteries.nonlinear.spectra import Bet, ContextTable
from genval.batteries.pvalues import binomial_tails, least_of
from genval.batteries.registry import register_test
from genval.core.arrays import Counts, Words
from genval.core.block import Block
from genval.core.jit import kernel, popcount

LAGS = 48
INDEX_BITS = 16
SPECTRUM_POWERS = (8, 16, *range(20, LAGS))
OPERATIONS = ("xor", "-")


class _LaggedWords:
    """Sets the first `kept` words beside the words 2^power later, for each of `powers`."""

    def __init__(self, setup: Setup, kept: int, powers: tuple[int, ...]) -> None:
        self.packer, self.powers = word_packer(setup), powers
        self.width, self.seen = self.packer.width, 0
        self.first = np.empty(within("kept", kept, 2**10, 2**23), dtype=np.uint64)

    def beside(self, block: Block) -> Iterator[tuple[int, Words, Words]]:
        """For each power that this block has pairs for: the older words, and the newer."""
        words, start = self.packer.pack(block), self.seen
        room = self.first[start : start + len(words)]
        room[:] = words[: len(room)]
        self.seen += len(words)
        for power in self.powers:
            lag = 1 << power
            begin, end = max(start - lag, 0), min(self.seen - lag, len(self.first))
            if begin < end:
                newer = words[begin + lag - start : end + lag - start]
                yield power, self.first[begin:end], newer

    def pairs(self, power: int) -> int:
        """How many pairs there have been at this lag."""
        return max(0, min(self.seen - (1 << power), len(self.first)))

    @property
    def samples(self) -> int:
        """The values that have been in some pair."""
        words = reached = 0
        most = max(map(self.pairs, self.powers))
        for begin, count in [
            (0, most),
            *((1 << power, self.pairs(power)) for power in self.powers),
        ]:
            if count:
                words, reached = words + begin + count - max(begin, reached), begin + count
        return words * self.width // self.packer.bits


@register_test("avalanche", Family.BITS)
class Avalanche:
    """The mean and variance of the ones in the xor and difference of words 1, 2, 4, ... apart."""

    def __init__(self, setup: Setup, kept: int = 2**21) -> None:
        self.lagged = _LaggedWords(setup, kept, tuple(range(LAGS)))
        # For each lag and operation, the sums of the number of ones and of its square.
        self.sums = np.zeros((LAGS, len(OPERATIONS), 2), dtype=np.int64)

    def update(self, block: Block) -> None:
        mask = np.uint64(2**self.lagged.width - 1)
        for power, older, newer in self.lagged.beside(block):
            _add_ones(older, newer, mask, self.sums[power])

    def result(self) -> Outcome:
        width, tried = self.lagged.width, []
        for power in filter(self.lagged.pairs, range(LAGS)):
            pairs = self.lagged.pairs(power)
            for sign, (ones, squares) in zip(OPERATIONS, self.sums[power].tolist(), strict=True):
                spread = (squares - width * ones) / pairs + width**2 / 4
                mean = (ones / pairs - width / 2) * math.sqrt(4 * pairs / width)
                variance = (spread - width / 4) * math.sqrt(8 * pairs / (width * (width - 1)))
                tried.append((abs(mean), "mean", ones / pairs, power, sign, ones))
                tried.append((abs(variance), "variance", spread, power, sign, ones))
        score, moment, seen, power, sign, ones = max(tried)
        pairs = self.lagged.pairs(power)
        if moment == "mean":
            tail, usual = binomial_tails(ones, pairs * width, 0.5).p_value, width / 2
        else:
            tail, usual = 2 * spread_tail(seen, pairs, width), width / 4
        note = (
            f"The number of ones in x[n+{1 << power:,}] {sign} x[n] has {moment} {seen:.4f}, where "
            f"{usual:g} is expected: {score:,.1f} standard errors off, the most at any lag."
        )
        return Outcome(score, least_of(float(tail), len(tried)), note, samples=self.lagged.samples)


def spread_tail(spread: float, count: int, width: int) -> float:
    """Chernoff's bound on so extreme a mean of (ones - width / 2)^2, over `count` words."""
    ones = np.arange(width + 1)
    probs, squares = special.comb(width, ones) / 2.0**width, (ones - width / 2) ** 2
    # Any tilt gives a bound; the best lies near that of the normal approximation, or below it.
    tilts = (spread - width / 4) * 8 / (width * (width - 1)) * 2.0 ** (np.arange(-96, 17) / 8)
    logs = special.logsumexp(tilts[:, None] * (squares - spread), b=probs, axis=1)
    return math.exp(min(0.0, count * float(logs.min())))


class _Differences:
    """The tables of one lag. They take whole pieces, so that the blocks do not matter."""

    def __init__(self, lag: int, width: int, bits: int, piece: int) -> None:
        self.lag, self.piece, self.taken = lag, piece, 0
        self.older = self.newer = np.empty(0, dtype=np.uint64)
        self.lane_types = f"<u{width // 8}", "<u1" if width == 8 else "<u2"
        wide = min(width, bits)
        fields = [Field(0, wide), Field(width - wide, wide)]
        fields += [Field(6, 2, width // 8, 8)] if width in (16, 32) else []
        self.tables: list[tuple[str, ContextTable]] = [
            ("-", ParityCounts(Field(0, 4), bits)),
            *(("xor", ParityCounts(field, bits)) for field in dict.fromkeys(fields)),
        ]
        if width in (8, 16, 32):
            lane = min(width, 16)
            self.tables += [("lanes", ResidueCounts(p, lane, 2 << bits)) for p in (3, 17)]
        self.lanes = "-" if width <= 16 else "- (in 16-bit halves)"

    def add(self, older: Words, newer: Words) -> None:
        if len(self.older):
            older, newer = np.concatenate([self.older, older]), np.concatenate([self.newer, newer])
        whole = len(older) - len(older) % self.piece
        self.older, self.newer = older[whole:].copy(), newer[whole:].copy()
        for at in range(0, whole, self.piece):
            old, new = older[at : at + self.piece], newer[at : at + self.piece]
            series = {"xor": new ^ old, "-": new - old}
            for sign, table in self.tables:
                if sign not in series:
                    word, lane = self.lane_types
                    lanes = new.astype(word).view(lane) - old.astype(word).view(lane)
                    series[sign] = lanes.astype(np.uint64)
                table.add(self.taken % 2, series[sign])
            self.taken += 1

    def best(self) -> tuple[Bet, int, str]:
        """The best bet, the number of tables that it was chosen from, and its description."""
        findings = [table.finding() for _, table in self.tables]
        found = max(findings)
        sign, table = self.tables[findings.index(found)]
        series = f"d[n] = x[n+{self.lag:,}] {self.lanes if sign == 'lanes' else sign} x[n]"
        return found, len(findings), f"with {series}, {table.describe(found, 'd')}"


@register_test("avalanche-spectrum", Family.BITS)
class AvalancheSpectrum:
    """Parity and residue spectra of the differences of words a large power of two apart."""

    def __init__(self, setup: Setup, kept: int = 2**20) -> None:
        self.lagged = _LaggedWords(setup, kept, SPECTRUM_POWERS)
        sure = setup.size * self.lagged.packer.bits // self.lagged.width
        self.bits = min(INDEX_BITS, sure.bit_length() - 3)
        self.piece = min(2**17, 1 << (min(sure, kept) // 8).bit_length() - 1)
        self.open: dict[int, _Differences] = {}
        self.finished: list[tuple[Bet, int, str]] = []

    def update(self, block: Block) -> None:
        for power, older, newer in self.lagged.beside(block):
            if power not in self.open:
                self.open[power] = _Differences(
                    1 << power, self.lagged.width, self.bits, self.piece
                )
            self.open[power].add(older, newer)
            if self.lagged.pairs(power) == len(self.lagged.first):
                self.finished.append(self.open.pop(power).best())

    def result(self) -> Outcome:
        lags = self.finished + [differences.best() for differences in self.open.values()]
        found, tables, clause = max(lags)
        p_value = least_of(found.p_value, len(lags) * tables)
        note = Note(
            "Words a large power of two apart differ in no pattern beyond chance.",
            f"Words far apart are related: {clause}.",
        )
        return Outcome(found.score, p_value, note, samples=self.lagged.samples)


@kernel
def _add_ones(older: Words, newer: Words, mask: np.uint64, sums: Counts) -> None:
    a = b = c = d = 0
    for i in range(len(older)):
        flipped, moved = popcount(newer[i] ^ older[i]), popcount((newer[i] - older[i]) & mask)
        a, b, c, d = a + flipped, b + flipped * flipped, c + moved, d + moved * moved
    sums[0, 0] += a
    sums[0, 1] += b
    sums[1, 0] += c
    sums[1, 1] += d
