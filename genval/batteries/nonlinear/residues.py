"""Do the residues of successive words obey a nearly linear rule?

Modulo a factor of 2^w - 1, rotating a w-bit word multiplies it by a constant, and adding two words
is exact but for a carry. So a generator made of additions and rotations leaves a wave in the counts
of overlapping tuples of residues.
"""

import numpy as np

from genval.batteries.base import Family, Setup
from genval.batteries.nonlinear.pieces import Pieces
from genval.batteries.nonlinear.spectra import PLAIN, Bet, Spectrum, SpectrumTest, search
from genval.batteries.registry import register_test
from genval.core.arrays import Counts, Numbers, Words
from genval.core.jit import kernel

MOST_CELLS = 2**18
USUAL_PRIMES = (3, 5, 17, 257)  # the factors of 2^16 - 1, which divides 2^32 - 1 and 2^64 - 1
OTHER_PRIMES = (7, 13, 31, 73, 127, 151, 241)
MOST_PRIMES = 4
_RUN = 1024  # residues are worked out so many at a time, to stay in cache


class ResidueCounts:
    """Counts of the overlapping tuples of residues modulo `prime`, in up to `most` cells."""

    def __init__(self, prime: int, width: int, most: int) -> None:
        self.prime = prime
        self.length = max(t for t in range(1, 20) if prime**t <= most)
        self.halves = np.zeros((2, prime**self.length), dtype=np.uint32)
        # The range is no multiple of the prime, so small residues are a little likelier.
        rounds, rest = divmod(2**width, prime)
        self.probs = np.array([(rounds + (r < rest)) / 2**width for r in range(prime)])

    def add(self, half: int, words: Words) -> None:
        """Count the tuples that lie wholly within these words."""
        residues = np.zeros(_RUN + self.length, dtype=np.int64)
        _count(words, np.uint64(self.prime), residues, self.halves[half])

    def finding(self) -> Bet:
        """The best bet on the counts so far."""
        newest_first: Numbers = self.halves.reshape(2, -1, self.prime).transpose(0, 2, 1)
        return search(np.ascontiguousarray(newest_first), self.probs, self._hartley)

    def _hartley(self, values: Spectrum) -> Spectrum:
        """The Fourier transform in real numbers: each wave is a cosine plus a sine."""
        waves, left = values.astype(np.complex64), self.length
        while left:
            # Several short axes at once, as one matrix; each product moves them to the end.
            axes = max(t for t in range(1, left + 1) if t == 1 or self.prime**t <= 32)
            digits = np.indices([self.prime] * axes).reshape(axes, -1)
            turns = np.exp(2j * np.pi / self.prime * np.arange(self.prime)).astype(np.complex64)
            matrix = turns[digits.T @ digits % self.prime]
            waves, left = waves.reshape(len(matrix), -1).T @ matrix, left - axes
        return (waves.real + waves.imag).ravel()

    def describe(self, found: Bet, series: str = "x") -> str:
        """What was found, as a clause."""
        if abs(found.peak) < PLAIN:
            how = "too evenly spread" if found.score < 0 else "unevenly spread"
            errors = f"{abs(found.score):,.1f} standard errors"
            return f"tuples of {self.length} residues modulo {self.prime} are {how}, by {errors}"
        newest, *rest = np.unravel_index(found.strongest, [self.prime] * self.length)
        scale = pow(int(newest), -1, self.prime)
        factors = [int(factor) * scale % self.prime for factor in reversed(rest)]
        terms = [f"{f} {series}[n-{back}]" for back, f in enumerate(factors, 1) if f]
        formula = " + ".join([f"{series}[n]", *(term.removeprefix("1 ") for term in terms)])
        errors = f"{abs(found.peak):,.1f} standard errors"
        return f"{formula}, modulo {self.prime}, favours some values by {errors}"


def primes_for(width: int) -> list[int]:
    """The factors of 2^width - 1 first. The usual ones follow: words may be cut from wider ones."""
    factors = sorted(p for p in USUAL_PRIMES + OTHER_PRIMES if (2**width - 1) % p == 0)
    factors.sort(key=lambda prime: prime not in USUAL_PRIMES)
    usual = [prime for prime in USUAL_PRIMES if prime < 2**width]
    return list(dict.fromkeys(factors + usual))[:MOST_PRIMES]


@register_test("residue-spectrum", Family.BITS)
class ResidueSpectrum(SpectrumTest):
    """Waves in the tuples of words modulo 3, 5, 17 and 257, as additions and rotations leave."""

    def __init__(self, setup: Setup, one_in: int = 16) -> None:
        pieces = Pieces(setup, one_in)
        primes, most = primes_for(pieces.width), min(MOST_CELLS, pieces.sure // 4)
        tables = [ResidueCounts(prime, pieces.width, most) for prime in primes]
        moduli = ", ".join(map(str, primes))
        usual = f"The residues of nearby words modulo {moduli} show no pattern beyond chance."
        super().__init__(pieces, tables, usual)


@kernel
def _count(words: Words, prime: np.uint64, residues: Counts, counts: Numbers) -> None:
    """The newest residue is the lowest digit. `residues` starts as zeros, and is workspace."""
    length, cells, base = len(residues) - _RUN, len(counts), np.int64(prime)
    # Every factor is seen to fit 32 bits, so that the first inner loop is vectorised.
    low, prime = np.uint64(2**32 - 1), prime & np.uint64(2**32 - 1)
    wrap32, wrap20 = np.uint64(2**32) % prime & low, np.uint64(2**20) % prime & low
    shift = np.uint64(31 + int(np.log2(base)))
    inverse = ((np.uint64(1) << shift) // prime + np.uint64(1)) & low
    index = 0
    for begin in range(0, len(words), _RUN):
        run, fresh = words[begin : begin + _RUN], residues[length:]
        for i in range(len(run)):
            # Congruent numbers under 2^41 and 2^30. A product then gives the quotient exactly.
            small = (run[i] >> np.uint64(32)) * wrap32 + (run[i] & low)
            small = ((small >> np.uint64(20) & low) * wrap20 + (small & np.uint64(2**20 - 1))) & low
            fresh[i] = small - (small * inverse >> shift & low) * prime
        for i in range(len(run)):
            index = index * base + (fresh[i] - residues[i] * cells)
            if begin or i >= length - 1:
                counts[np.uint64(index)] += 1
        for i in range(length):
            residues[i] = residues[len(run) + i]
