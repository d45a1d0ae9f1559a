"""The cycle as a set of states: the lattice that it fills, its planes, its serial correlation."""

import math
from dataclasses import dataclass
from fractions import Fraction

from genval.theory.lcg.recurrence import Recurrence
from genval.theory.shortest import Vector

LONGEST_WALK = 2**16


@dataclass(frozen=True)
class ResidueClass:
    """The `size` states that are congruent to `member` modulo m / size."""

    member: int
    size: int


def covering_classes(cycle: Recurrence) -> list[ResidueClass]:
    """The least residue class that holds the cycle; two, if its even and odd steps keep apart."""
    if cycle.lattice_modulus == cycle.span:
        return [ResidueClass(cycle.seed, cycle.span)]
    size = cycle.leapfrog(2).span
    return [ResidueClass(state, size) for state in cycle.states(2)]


def plane_count(cycle: Recurrence, vector: Vector) -> int:
    """How many planes normal to `vector` cut the unit cube and can hold tuples of the cycle."""
    return count_planes(vector, plane_offsets(cycle, vector), cycle.m)


def plane_offsets(cycle: Recurrence, vector: Vector) -> list[Fraction]:
    """The scalar product of `vector` and the uniforms from step 0, and from step 1."""
    states = cycle.states(len(vector) + 1)
    return [
        Fraction(sum(h * x for h, x in zip(vector, states[start:], strict=False)), cycle.m)
        for start in (0, 1)
    ]


def count_planes(vector: Vector, products: list[Fraction], m: int) -> int:
    """The planes that cut the cube of multiples of 1/m, at these scalar products modulo 1."""
    offsets, top = {product % 1 for product in products}, Fraction(m - 1, m)
    lowest = top * sum(h for h in vector if h < 0)
    highest = top * sum(h for h in vector if h > 0)
    planes = sum(math.floor(highest - at) - math.ceil(lowest - at) + 1 for at in offsets)
    # With entries of one sign, the plane through the origin only touches the cube.
    touches = 0 in offsets and 0 in (lowest, highest) and sum(map(bool, vector)) > 1
    return max(1, planes - touches)


def serial_correlation(cycle: Recurrence, period: int) -> Fraction | None:
    """The correlation of X(n) and X(n + 1) over a whole cycle. Knuth, TAOCP 3.3.3.

    None for a fixed point, and for a long cycle that is scattered, not made of residue classes.
    """
    if period == 1:
        return None
    if classes := _as_classes(cycle, period):
        parts = [[sign * value for value in _sums(cycle, part)] for sign, part in classes]
        total, squares, products = map(sum, zip(*parts, strict=True))
    elif period <= LONGEST_WALK:
        states = cycle.states(period)
        total, squares = sum(states), sum(x * x for x in states)
        products = sum(x * cycle.step(x) for x in states)
    else:
        return None
    return Fraction(period * products - total**2, period * squares - total**2)


def sum_of_products(a: int, c: int, m: int) -> int:
    """The sum of x ((a x + c) mod m) over all x below m, for a coprime to m."""
    if m == 1:
        return 0
    a, c = a % m, c % m
    # The Dedekind sum is 12/m^2 times the sum of (x - m/2)(next - m/2), less its terms with a 0.
    before_zero = -c * pow(a, -1, m) % m
    at_zeros = sum(Fraction(m * (m - 2 * other), 4) for other in ([c, before_zero] if c else [0]))
    centred = m * m * dedekind_sum(a, m, c) / 12 + at_zeros
    return int(centred + Fraction(m * m * (m - 2), 4))


def dedekind_sum(h: int, k: int, c: int) -> Fraction:
    """sigma(h, k, c) = 12 times the sum of ((j/k)) (((h j + c)/k)), by its distribution of
    reciprocity.
    """
    from flint import fmpq

    total, sign = fmpq(0), 1
    while k > 1:
        h, c = h % k, c % k
        ragged = c == 0 or c % h != 0
        total += sign * (fmpq(h * h + k * k + 1 + 6 * c * c, h * k) - 6 * (c // h) - 3 * ragged)
        h, k, sign = k, h, -sign
    return Fraction(int(total.p), int(total.q))


def _as_classes(cycle: Recurrence, period: int) -> list[tuple[int, ResidueClass]]:
    """The cycle as residue classes, each added (1) or taken away (-1), if it is such a sum."""
    classes = covering_classes(cycle)
    if period == sum(part.size for part in classes):
        return [(1, part) for part in classes]
    # A primitive root visits its whole class but for the one subclass that maps to itself.
    span, missed = cycle.span, cycle.span - period
    index, gap = span // missed, cycle.m // span
    if span % missed or math.gcd(cycle.a - 1, index) > 1:
        return []
    fixed = cycle.seed + gap * (cycle.difference // gap * pow(1 - cycle.a, -1, index) % index)
    return [(1, ResidueClass(cycle.seed, span)), (-1, ResidueClass(fixed, missed))]


def _sums(lcg: Recurrence, part: ResidueClass) -> tuple[int, int, int]:
    """The sums of x, x^2 and x times its successor, over x = first + gap y for y below n."""
    n, gap = part.size, lcg.m // part.size
    first = part.member % gap
    increment, first_after = divmod(lcg.step(first), gap)
    ys, squared_ys = n * (n - 1) // 2, n * (n - 1) * (2 * n - 1) // 6
    return (
        n * first + gap * ys,
        n * first**2 + 2 * first * gap * ys + gap**2 * squared_ys,
        n * first * first_after
        + (first + first_after) * gap * ys
        + gap**2 * sum_of_products(lcg.a, increment, n),
    )
