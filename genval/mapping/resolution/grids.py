"""Finding the grid that uniforms lie on: k / 2^32, (k + 1/2) / 2^52, k / m, or one close to those.

Each finder takes values in [0, 1] and `width`, the coarsest step of the format that they were
recorded in. It reports a grid only where values that use their whole format would not lie on it.
"""

import math
from dataclasses import dataclass, replace

import numpy as np

from genval.core.arrays import Floats, Numbers
from genval.core.spec import spell_integer

SAMPLE = 1024
GAP_SAMPLE = 4096
FITTED = 16  # so many values pin down any divisor below about (1 / error)^0.9
EVIDENCE = 24  # in bits, after paying for the search
STRAYS = 500  # one value in so many may be off the grid
NEAR = 0.05  # of a step
LEAST_COHERENCE = 0.3
ROUNDED_BITS = 4  # how many last bits of a double a few additions can leave uneven

_ULP = 2.0**-53
_USUAL = sorted({2**bits for bits in range(1, 53)} | {2**bits - 1 for bits in range(2, 49)})


@dataclass(frozen=True)
class ValueGrid:
    """The values (k + offset) / divisor for integers k.

    Attributes:
        probability: A bound on the probability that values of full resolution show any such grid.
        exact: Whether k can be recovered; if not, only the steps between neighbours are regular.
        strays: Whether a few of the values are off it.
    """

    divisor: float
    offset: float
    probability: float
    exact: bool = True
    strays: bool = False

    @property
    def steps(self) -> int:
        """How many steps the unit interval holds."""
        return round(self.divisor)

    def __str__(self) -> str:
        steps = spell_integer(self.steps)
        if not self.exact or self.divisor != self.steps or self.offset not in (0, 0.5):
            return f"a grid of {'about ' * (not self.exact)}{steps} steps"
        return f"the grid {'(k + 1/2)' if self.offset else 'k'} / {spell_divisor(self.steps)}"


def spell_divisor(divisor: int) -> str:
    """2^32, 1000003 or (2^31-1)."""
    text = spell_integer(divisor)
    return f"({text})" if "+" in text or "-" in text else text


def find_grid(uniforms: Numbers, width: float, inverted: bool = False) -> ValueGrid | None:
    """The coarsest grid that holds the values. If they are `inverted` draws, the inverse CDF has
    an error of its own, and they need only be near it.
    """
    values = np.unique(thinned(uniforms, SAMPLE)).astype(np.float64)
    if len(values) < 5:
        return None
    if exact := _exact_grid(values, width, inverted):
        phases = uniforms[: 2**20].astype(np.float64) * exact.divisor - exact.offset
        missed = np.abs(phases - np.rint(phases)).max() > _allowance(exact.divisor, width)
        exact = replace(exact, strays=bool(missed))
    return exact or _nearly_binary_grid(np.unique(thinned(uniforms, GAP_SAMPLE)), width)


def thinned(values: Numbers, count: int) -> Numbers:
    """At most `count` of the values, from all along them. The stride is odd, to keep low bits."""
    return values[:: max(1, len(values) // count) | 1][:count]


def uneven_bits(uniforms: Numbers) -> int:
    """How many of a double's last bits are too often 0, as rounding leaves them after a sum."""
    last = (uniforms * 2.0**53).astype(np.int64) & 2**ROUNDED_BITS - 1
    counts = np.bincount(last, minlength=2**ROUNDED_BITS)
    for bit in reversed(range(ROUNDED_BITS)):
        zeros, ones = counts.reshape(-1, 2, 2**bit).sum(axis=(0, 2))
        if zeros - ones > 4 * math.sqrt(len(last)):
            return bit + 1
    return 0


def _exact_grid(values: Floats, width: float, inverted: bool) -> ValueGrid | None:
    """Of the usual divisors and the one that a lattice proposes, the least that fits closely."""
    costs: dict[float, float] = dict.fromkeys(_USUAL, 9.0)
    if proposed := _proposed_divisor(values, width):
        for divisor in (round(proposed), proposed):
            costs.setdefault(divisor, 2 * math.log2(proposed) + 9)
    # Values huddled in a few steps are near a grid for that reason alone.
    spread = float(np.ptp(values))
    divisors = [
        m for m in sorted(costs, key=round) if len(values) - 2 <= m * spread and m * width < 0.95
    ]
    fits = []
    for divisor in divisors:
        phases = values * divisor % 1
        centre = float(np.angle(np.exp(2j * np.pi * phases[::4]).sum())) / (2 * np.pi) % 1
        for offset in (0.0, 0.5, centre):
            misses = np.sort(np.abs((phases - offset + 0.5) % 1 - 0.5))
            kept = len(values) - len(values) // STRAYS
            if misses[kept - 1] > max(_allowance(divisor, width), NEAR * inverted):
                continue
            # A format has points on the grid itself, however close the fit.
            luck = 2 * misses[kept - 1] + max(divisor * _ULP, _shared(divisor, width))
            evidence = (2 * kept - len(values) - 2) * -math.log2(luck) - costs[divisor]
            if evidence >= EVIDENCE + (len(values) - kept) * math.log2(len(values)):
                fits.append((luck, ValueGrid(divisor, offset, 2.0**-evidence)))
    best = min((luck for luck, _ in fits), default=0)
    for luck, grid in fits:
        cells = np.rint(values * grid.divisor - grid.offset)
        if luck <= max(1.2 * best, 0.01) and len(np.unique(cells)) >= 0.9 * len(values):
            return grid
    return None


def _allowance(divisor: float, width: float) -> float:
    """How many steps a value on the grid may be moved by its format."""
    return divisor * (width * (1.1 if divisor % 1 == 0 else 3) + 16 * _ULP)


def _shared(divisor: float, width: float) -> float:
    """The share of the multiples of `width` that are multiples of 1 / divisor too."""
    levels = round(1 / width)
    return math.gcd(round(divisor), levels) / levels


def _proposed_divisor(values: Floats, width: float) -> float | None:
    """An m that makes m (x - x_0) nearly whole for a few of the values, found by LLL."""
    from flint import fmpz_mat

    scale = 2**80
    chosen = values[np.unique(np.linspace(0, len(values) - 1, FITTED + 2).astype(np.intp))]
    first, *others = (int(x * scale) for x in chosen)
    *gaps, span = (x - first for x in others)
    # With K steps in the span, the short vector is (K e, K d_1 - k_1 span, ...), for errors e.
    weight = int((width + 2 * _ULP) * scale)
    basis = [[weight, *gaps]]
    basis += [[span * (i == row) for i in range(len(gaps) + 1)] for row in range(1, len(gaps) + 1)]
    steps = abs(int(fmpz_mat(basis).lll()[0, 0])) // weight
    return steps * scale / span if steps > 1 and span else None


def _nearly_binary_grid(values: Floats, width: float) -> ValueGrid | None:
    """A grid of about 2^b steps, by Rayleigh's test on the gaps between neighbours.

    A smooth error cancels in a gap. So this finds 2^32 - 209 behind ten decimals, and 32-bit
    uniforms behind an inverse CDF that is good to only nine digits.
    """
    gaps = np.diff(values.astype(np.float64))
    found = []
    for bits in range(8, math.ceil(-math.log2(width * 1.9))):
        steps = gaps * 2.0**bits
        steps = steps[steps > 8]
        if len(steps) >= 40 and len(np.unique(np.rint(steps))) >= 20:
            coherence = float(np.cos(2 * np.pi * (steps % 1)).mean())
            # Gaps of over 8 steps have a mean cosine under 0.1 in any smooth distribution.
            probability = 53 * math.exp(-len(steps) * max(coherence - 0.1, 0) ** 2 / 2)
            if coherence > LEAST_COHERENCE and probability < 2.0**-EVIDENCE:
                found.append((coherence, ValueGrid(2**bits, 0.0, probability, exact=False)))
    return next((grid for score, grid in found if score >= 0.9 * max(s for s, _ in found)), None)
