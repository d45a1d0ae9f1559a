"""Is some xor of a few bits of nearby words biased?

Additions and products are nearly linear in their lowest and highest bits. A few bits of each word
are joined, over successive words, into an index of up to 20 bits. The Walsh-Hadamard transform of
the indices' counts holds the bias of every parity of those bits.
"""

from dataclasses import dataclass

import numpy as np

from genval.batteries.base import Family, Irrelevant, Setup, within
from genval.batteries.nonlinear.pieces import PACKED, Pieces
from genval.batteries.nonlinear.spectra import PLAIN, Bet, SpectrumTest, search, walsh
from genval.batteries.registry import register_test
from genval.batteries.views import one_of
from genval.core.arrays import Numbers, Words
from genval.core.jit import kernel

MOST_SPELLED = 8  # the bits of a parity that a note lists


@dataclass(frozen=True)
class Field:
    """`bits` bits from bit `start` up, in each of `lanes` lanes that lie `spacing` bits apart."""

    start: int
    bits: int
    lanes: int = 1
    spacing: int = 0

    @property
    def positions(self) -> list[int]:
        """The bits of a word that it takes."""
        starts = (self.start + lane * self.spacing for lane in range(self.lanes))
        return [start + bit for start in starts for bit in range(self.bits)]

    def __str__(self) -> str:
        span = f"bits {self.start} to {self.start + self.bits - 1}"
        span = f"bit {self.start}" if self.bits == 1 else span
        return span if self.lanes == 1 else f"{span} of every {self.spacing}"


class ParityCounts:
    """Counts of an index of up to `most` bits, made of one field of successive words."""

    def __init__(self, field: Field, most: int) -> None:
        self.field, self.symbol = field, len(field.positions)
        self.bits = most if field.lanes == 1 else most // self.symbol * self.symbol
        # Small counters stay in cache. They widen long before a correct generator could fill one.
        self.halves: Numbers = np.zeros((2, 2**self.bits), dtype=np.uint8)
        self.added = [0, 0]
        # One product moves the lanes' bits side by side to the top of the word.
        shifts = (
            64 - self.symbol + lane * (field.bits - field.spacing) for lane in range(field.lanes)
        )
        mask = sum(1 << bit for bit in field.positions) >> field.start
        self.constants = np.array(
            [field.start, mask, sum(1 << shift for shift in shifts), self.symbol, self.bits],
            dtype=np.uint64,
        )

    def add(self, half: int, words: Words) -> None:
        """Count the indices that lie wholly within these words."""
        self.added[half] += len(words)
        while self.added[half] >> self.bits > 2 ** (8 * self.halves.itemsize - 2):
            self.halves = self.halves.astype(f"u{2 * self.halves.itemsize}")
        full = self.halves.dtype.type(np.iinfo(self.halves.dtype).max)
        _count(words, self.constants, full, self.halves[half])

    def finding(self) -> Bet:
        """The best bet on the counts so far."""
        symbols = 2**self.symbol
        return search(self.halves.reshape(2, symbols, -1), np.full(symbols, 1 / symbols), walsh)

    def describe(self, found: Bet, series: str = "x") -> str:
        """What was found, as a clause."""
        positions, terms = self.field.positions, []
        for place in range(self.bits):
            back, bit = divmod(place, self.symbol)
            if found.strongest >> (self.bits - 1 - place) & 1:
                word = f"{series}[n-{back}]" if back else f"{series}[n]"
                terms.append(f"bit {positions[-1 - bit]} of {word}")
        errors = f"{abs(found.score):,.1f} standard errors"
        if found.score < 0:
            return f"the patterns in {self.field} are too evenly spread, by {errors}"
        if abs(found.peak) < PLAIN or len(terms) > MOST_SPELLED:
            return f"xors of {self.field} of successive words are biased, by {errors}"
        ones = 0.5 - found.peak / (2 * np.sqrt(float(self.halves.sum())))
        return (
            f"{' xor '.join(terms)} is 1 in {ones:.3%} of cases, "
            f"{abs(found.peak):,.1f} standard errors from half"
        )


def fields(width: int, view: str) -> list[Field]:
    """The fields that a view takes from words of this width."""

    def placed(bits: int, lane: int = width) -> Field:
        start = {"low": 0, "middle": (lane - bits) // 2, "high": lane - bits}[view]
        return Field(start, bits) if lane == width else Field(start, bits, width // lane, lane)

    if width > PACKED:
        return [placed(bits) for bits in {"low": (1, 4, 10), "high": (2, 10), "middle": ()}[view]]
    sizes = (5, 10, 20) if view == "middle" else (1, 2, 4, 10)
    plain = [placed(min(bits, width)) for bits in sizes]
    lanes = [(2, 8), (5, 16)] if view != "middle" else []
    packed = [placed(bits, lane) for bits, lane in lanes if width > lane and width % lane == 0]
    return list(dict.fromkeys(plain + packed))


@register_test("parity-spectrum", Family.BITS)
class ParitySpectrum(SpectrumTest):
    """The bias of every parity of up to 20 low, middle or high bits of successive words."""

    def __init__(self, setup: Setup, view: str = "low", bits: int = 20, one_in: int = 16) -> None:
        pieces = Pieces(setup, one_in)
        most = min(within("bits", bits, 10, 24), pieces.sure.bit_length() - 3)
        chosen = fields(pieces.width, one_of("view", view, "low", "middle", "high"))
        tables = [ParityCounts(field, most) for field in chosen if len(field.positions) <= most]
        if not tables:
            raise Irrelevant
        usual = f"No parity of the {view} bits of nearby words is biased beyond chance."
        super().__init__(pieces, tables, usual)


@kernel
def _count(words: Words, constants: Words, full: int, counts: Numbers) -> None:
    """The newest symbol leads the index. A counter stops at `full`."""
    start, mask, gather = constants[0], constants[1], constants[2]
    symbol, drop = constants[3], np.uint64(64) - constants[4]
    top = ~np.uint64(0) << (np.uint64(64) - symbol)
    window, filling = np.uint64(0), (int(constants[4]) - 1) // int(symbol)
    for i in range(filling):
        window = window >> symbol | ((words[i] >> start) & mask) * gather & top
    for i in range(filling, len(words)):
        window = window >> symbol | ((words[np.uint64(i)] >> start) & mask) * gather & top
        count = counts[window >> drop]
        counts[window >> drop] = count + (count != full)
