"""A distribution as inversion sees it: the unit interval cut into pieces of exact width."""

import math
import numbers
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from itertools import accumulate, groupby, islice
from typing import Any

import numpy as np

from genval.core.arrays import Counts, Floats, Numbers
from genval.core.errors import GenvalError
from genval.core.spec import parse_value, quoted

MAX_OUTCOMES = 2**16
MAX_WEIGHTS = 2**20
# In a longer list, a float stands for its own binary value: finding what was meant is slow.
MOST_DECIMAL = 2**12
MAX_DENOMINATOR_BITS = 2048
# Probabilities that came through floats miss 1 by their rounding, and are rescaled.
SUM_SLACK = Fraction(1, 10**12)


@dataclass(frozen=True, eq=False)
class Partition:
    """Pieces of [0, 1) from left to right, none of them empty.

    Attributes:
        name: The probabilities as they were listed, or the name of `dist`.
        weights: Each piece's width, in units of 1 / total.
        owners: Each piece's outcome, as an index into `values`. An outcome may own several
            pieces, or none.
        values: What each outcome is called; None for a continuous interval, which uses U up.
        dist: The Distribution whose quantile function gives the draw on a continuous interval.
        labels: The values as they were listed, if they were.
    """

    name: str
    weights: tuple[int, ...]
    owners: Counts
    values: tuple[Any, ...]
    dist: Any = None
    labels: str = ""

    @cached_property
    def cuts(self) -> tuple[int, ...]:
        """The ends of the pieces, from 0 to `total`."""
        return (0, *accumulate(self.weights))

    @property
    def total(self) -> int:
        """The common denominator."""
        return self.cuts[-1]

    @cached_property
    def edges(self) -> Floats:
        """The exact cumulative probabilities, each rounded once."""
        return np.array([cut / self.total for cut in self.cuts])

    @cached_property
    def outcome_weights(self) -> list[int]:
        """Each outcome's probability, in units of 1 / total."""
        sums = [0] * len(self.values)
        for owner, weight in zip(self.owners.tolist(), self.weights, strict=True):
            sums[owner] += weight
        return sums

    @cached_property
    def probs(self) -> Floats:
        """Each outcome's probability."""
        return np.array([weight / self.total for weight in self.outcome_weights])

    @cached_property
    def continuous(self) -> Numbers:
        """For each outcome, whether it is a continuous interval."""
        return np.array([value is None for value in self.values])

    @cached_property
    def split(self) -> bool:
        """Whether some outcome owns several pieces."""
        return bool(np.bincount(self.owners).max() > 1)

    @cached_property
    def entropy(self) -> float:
        """Bits in one draw; infinite if it may be continuous."""
        probs = self.probs[self.probs > 0]
        return math.inf if self.continuous.any() else abs(float(probs @ np.log2(probs)))

    def hulls(self) -> tuple[Counts, Counts]:
        """For each piece, the indices in `cuts` of its outcome's least and greatest U."""
        pieces = np.arange(len(self.owners))
        first, last = np.full(len(self.values), len(pieces)), np.zeros(len(self.values), np.int64)
        np.minimum.at(first, self.owners, pieces)
        np.maximum.at(last, self.owners, pieces + 1)
        return first[self.owners], last[self.owners]


def partition(probs: Any, values: Any = None) -> Partition:
    """The pieces for probabilities given as numbers, text or a mapping from value to probability.

    A value that is listed more than once owns all of its intervals.
    """
    if isinstance(probs, Mapping):
        probs, values = list(probs.values()), list(probs) if values is None else values
    exact = [exact_number(item, "a probability") for item in listed(probs, "probabilities")]
    name = _spell_list(map(spell_fraction, exact), len(exact))
    return _pieces(name, _checked_weights(exact), values)


def weighted(weights: Sequence[int], values: Any = None) -> Partition:
    """The pieces for whole-number weights with any positive sum."""
    total = sum(weights)
    exact = (spell_fraction(Fraction(weight, total)) for weight in weights)
    shares = (text if len(text) <= 15 else f"{float(Fraction(text)):.3g}" for text in exact)
    return _pieces(_spell_list(shares, len(weights)), weights, values)


def exact_weights(items: Sequence[Any] | Numbers) -> list[int]:
    """Whole numbers in the proportions of these weights."""
    if len(items) > MAX_WEIGHTS:
        raise GenvalError(f"the weights pass the limit of {MAX_WEIGHTS:,}: merge the least of them")
    numbers = np.asarray(items) if len(items) > MOST_DECIMAL else np.empty(0, object)
    if numbers.dtype.kind in "iu":
        weights = numbers.tolist()
    elif numbers.dtype.kind == "f" and np.isfinite(numbers).all():
        weights = as_whole(numbers)[0].tolist()
    else:
        weights = _over_one_denominator([exact_number(item, "a weight") for item in items])[0]
    if weights and min(weights) < 0:
        place = weights.index(min(weights))
        raise GenvalError(f"weight {place + 1:,} is {items[place]}: no weight may be negative")
    if not any(weights):
        raise GenvalError("no weight is positive: give at least one that is, as in 3,7")
    return weights


def as_whole(numbers: Numbers) -> tuple[Numbers, int]:
    """Floats times a power of two that makes them all whole, as Python integers; and that power."""
    fractions, exponents = np.frexp(numbers.astype(np.float64))
    least = min(int(exponents.min()), 53)
    digits = np.ldexp(fractions, 53).astype(np.int64).astype(object)
    return digits << (exponents - least).astype(object), 1 << 53 - least


def _pieces(name: str, weights: Sequence[int], values: Any) -> Partition:
    if values is None:
        used = [index for index, weight in enumerate(weights) if weight]
        kept = lowest_terms([weights[index] for index in used])
        return Partition(name, kept, np.array(used), tuple(range(len(weights))))
    labels = [_label(item) for item in listed(values, "values", max(len(weights), MAX_OUTCOMES))]
    if len(labels) != len(weights):
        raise GenvalError(
            f"there are {len(weights):,} probabilities and {len(labels):,} values: "
            "give one value for each probability"
        )
    outcomes = {label: index for index, label in enumerate(dict.fromkeys(labels))}
    pieces = [(outcomes[v], weight) for v, weight in zip(labels, weights, strict=True) if weight]
    runs = [(owner, sum(w for _, w in run)) for owner, run in groupby(pieces, lambda p: p[0])]
    owners, widths = zip(*runs, strict=True)
    spelled = _spell_list(map(str, labels), len(labels))
    return Partition(name, lowest_terms(widths), np.array(owners), tuple(outcomes), None, spelled)


def joint_table(steps: Sequence[Partition]) -> Partition:
    """One table over the joint outcomes of these steps, in lexicographic order of their pieces."""
    if any(step.continuous.any() for step in steps):
        raise GenvalError("a continuous draw has no place in a table: use the recursive form")
    weights = [1]
    for step in steps:
        if len(weights) * len(step.weights) > 16 * MAX_OUTCOMES:
            raise GenvalError(
                f"a table for {len(steps):,} draws passes the limit of {16 * MAX_OUTCOMES:,} "
                "rows: lower the depth or use the recursive form"
            )
        weights = [outer * inner for outer in weights for inner in step.weights]
    return Partition("table", tuple(weights), np.arange(len(weights)), tuple(range(len(weights))))


def listed(items: Any, what: str, most: int = MAX_OUTCOMES) -> list[Any]:
    """The items of a sequence or of comma-separated text, refused at once if too many."""
    if isinstance(items, str):
        items = items.strip().removeprefix("[").removesuffix("]").rstrip(", ")
        items = [item.strip() for item in items.split(",", most)] if items else []
    found = list(islice(items, most + 1)) if isinstance(items, Iterable) else [items]
    if not found:
        raise GenvalError(f"no {what} were given: list them, as in 0.2,0.5,0.3")
    if len(found) > most:
        raise GenvalError(
            f"the {what} pass the limit of {most:,} outcomes: merge the rarest of them"
        )
    return found


def exact_number(item: Any, what: str) -> Fraction:
    """The number that was meant: the float 0.2 is 1/5, and the float 1/6 is 1/6."""
    try:
        number = parse_value(item) if isinstance(item, str) else item
        if isinstance(number, bool | str):
            raise ValueError
        if isinstance(number, numbers.Rational):
            return Fraction(int(number.numerator), int(number.denominator))
        binary = Fraction(*number.as_integer_ratio())
    except (AttributeError, ValueError, OverflowError):
        raise GenvalError(
            f"{what} must be a number such as 0.25 or 1/6, not {quoted(item)}"
        ) from None
    narrow = isinstance(number, np.float32 | np.float16)
    if abs(binary.numerator) < (2**10 if narrow else 2**36):
        return binary
    simple = binary.limit_denominator(10**3 if narrow else 10**5)
    return simple if type(number)(float(simple)) == number else Fraction(str(number))


def lowest_terms(weights: Sequence[int]) -> tuple[int, ...]:
    """The same proportions in the smallest whole numbers."""
    common = math.gcd(*weights)
    return tuple(weight // common for weight in weights)


def whole_weights(widths: list[Fraction]) -> tuple[int, ...]:
    """The smallest whole numbers in these proportions."""
    return lowest_terms(_over_one_denominator(widths)[0])


def spell_fraction(number: Fraction) -> str:
    """A short decimal if there is one, else a fraction. It parses back exactly."""
    decimal = repr(float(number)).removesuffix(".0")
    return decimal if Fraction(decimal) == number else str(number)


def _over_one_denominator(probs: list[Fraction]) -> tuple[list[int], int]:
    denominator = 1
    for each in {probability.denominator for probability in probs}:
        denominator = math.lcm(denominator, each)
        if denominator.bit_length() > MAX_DENOMINATOR_BITS:
            raise GenvalError(
                f"the probabilities' common denominator passes the limit of "
                f"{MAX_DENOMINATOR_BITS:,} bits: write them as decimals"
            )
    return [each.numerator * (denominator // each.denominator) for each in probs], denominator


def _checked_weights(probs: list[Fraction]) -> list[int]:
    weights, denominator = _over_one_denominator(probs)
    total = Fraction(sum(weights), denominator)
    if min(weights) < 0:
        raise GenvalError(
            f"the probability {_rounded(min(probs))} is negative (they sum to "
            f"{_rounded(total)}): each must lie between 0 and 1"
        )
    if abs(total - 1) > SUM_SLACK:
        raise GenvalError(
            f"the probabilities sum to {_rounded(total)}, not 1: fix them, writing 1/3 rather "
            "than 0.333"
        )
    return weights


def _rounded(number: Fraction) -> str:
    return f"{float(number):.14g}" if abs(number) < 10**300 else "over 1e300 in size"


def _label(item: Any) -> Any:
    """A value as a plain int, float or str."""
    try:
        number = exact_number(item, "a value")
        return int(number) if number.denominator == 1 and abs(number) < 2**63 else float(number)
    except (GenvalError, OverflowError):
        if isinstance(item, str) and item:
            return str(item)
        raise GenvalError(f"a value must be a number or a name, not {quoted(item)}") from None


def _spell_list(texts: Iterable[str], count: int) -> str:
    shown = [text if len(text) <= 24 else text[:21] + "..." for text in islice(texts, 8)]
    return ", ".join(shown if count <= 8 else [*shown[:3], f"... ({count:,} in all)"])
