"""What was measured of a source's resolution, in words, and whether that much is enough."""

import math

from scipy import special

from genval.core.block import Measure
from genval.mapping.resolution.grids import ValueGrid
from genval.mapping.resolution.precision import HALVES, Precision
from genval.mapping.resolution.repeats import UNEXPLAINED, Repeats

SURPRISE = 1e-3  # repeats with a greater p-value are put down to the format
ENOUGH_BITS = 30
# Whatever rounds to 30 bits, such as a modulus of 10^9.
ENOUGH_LEVELS = 2 ** (ENOUGH_BITS - 0.5)

_NO_FAULT = f"From {ENOUGH_BITS} bits up, that is no fault."


def of_grid(grid: ValueGrid, held: float, inverted: bool = False) -> Measure:
    """For uniforms on a grid. Their format obliges them to have at least `held` values.

    With `inverted`, they are F(x) rather than the values themselves.
    """
    bits = _rounded(math.log2(grid.divisor))
    subject = "The uniforms behind the values" if inverted else "The values"
    how = "keep close to" if not grid.exact else "nearly all keep to" if grid.strays else "lie on"
    seen = f"{subject} {how} {grid}"
    seen += f", so each holds at most {bits} random bits"
    if grid.divisor >= ENOUGH_LEVELS:
        return Measure(bits, f"{seen}. They were tested at that resolution. {_NO_FAULT}")
    if grid.divisor >= held:
        return Measure(bits, f"{seen}, or nearly all that their format can. They were tested so.")
    flag = f"--bits {math.ceil(bits)}"
    if not inverted and abs(math.log2(grid.divisor) - round(bits)) > 2 / grid.divisor:
        flag = f"--range 0:{grid.steps - 1}"
    for kind, digits in HALVES.items():
        if not inverted and (grid.divisor, grid.offset) == (2**digits, 0):
            flag += f", or --precision {kind} if they are stored so"
    remedy = f"Use a generator with {ENOUGH_BITS} or more. If so few are meant, pass {flag}."
    return Measure(
        bits,
        f"Too few distinct values are possible. {seen}. {remedy}",
        grid.probability,
        grid.steps,
    )


def of_repeats(found: Repeats) -> Measure | None:
    """For more repeats than the format gives, if too few bits would explain them."""
    if found.excess(found.grain) > SURPRISE:
        return None
    if min(found.stuck(1 / ENOUGH_LEVELS)[0], found.in_step(1 / ENOUGH_LEVELS)[0]) < UNEXPLAINED:
        return None
    repeats, count, bits = len(found.repeated), len(found.values), math.log2(found.levels)
    # The 95% interval of a Poisson count.
    most = bits + math.log2(repeats / special.gammaincinv(repeats, 0.025))
    least = bits + math.log2(repeats / special.gammaincinv(repeats + 1, 0.975))
    doubt = f" ({least:.0f} to {most:.0f})" * (most - least > 1)
    finding = (
        f"{repeats:,} of {count:,} values repeat{'s' * (repeats == 1)} an earlier one, so each "
        f"holds about {bits:.0f} random bits{doubt}. They were tested at that resolution."
    )
    return Measure(round(bits), f"{finding} {_NO_FAULT}" if most >= ENOUGH_BITS - 0.5 else finding)


def of_uneven_bits(count: int) -> Measure:
    """For doubles whose last bits were rounded away."""
    last = "bit is" if count == 1 else f"{count} bits are"
    finding = (
        f"The last {last} too often 0, as after rounding, so each value holds {53 - count} random "
        f"bits. They were tested at that resolution. {_NO_FAULT}"
    )
    return Measure(53 - count, finding)


def of_format(precision: Precision, bits: float) -> Measure:
    """For values that use their whole format. Only a half-precision one needs a remark."""
    if precision.binary.kind not in HALVES:
        return Measure(_rounded(bits))
    finding = (
        f"The values are {precision.binary.kind} numbers, which can hold about {bits:.0f} "
        "random bits each. They were tested as rounded to that format, and that is no fault."
    )
    return Measure(_rounded(bits), finding)


def _rounded(bits: float) -> float:
    """To one decimal; an int where that is 0."""
    bits = round(float(bits), 1)
    return int(bits) if bits.is_integer() else bits
