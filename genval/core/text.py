"""Numbers and lists as sentences give them."""

import math
from collections.abc import Sequence

_PLURALS = {"leaf": "leaves", "loss": "losses", "matrix": "matrices"}


def plural(noun: str) -> str:
    """`tests`, `matrices`."""
    return _PLURALS.get(noun, f"{noun}s")


def count(number: int, noun: str) -> str:
    """`1 test`, `2 tests`."""
    return f"{number:,} {noun if number == 1 else plural(noun)}"


def listed(names: Sequence[str], most: int = 4) -> str:
    """`a, b and c`, or `a, b, c and 5 more`."""
    if len(names) > most:
        names = [*names[: most - 1], f"{len(names) - most + 1} more"]
    return f"{', '.join(names[:-1])} and {names[-1]}" if names[1:] else names[0]


def sentence(clause: str) -> str:
    """The clause with a capital and a full stop."""
    return f"{clause[0].upper()}{clause[1:]}."


def joined(*sentences: str) -> str:
    """Those that are not empty, as one paragraph."""
    return " ".join(filter(None, sentences))


def amount(expected: float) -> str:
    """An expected count: 0.0031, 26.7, 12,345."""
    return f"{expected:,.0f}" if expected >= 100 else f"{expected:.3g}"


def one_in(probability: float) -> str:
    """A small probability as "1 in 4,096"."""
    odds = 1 / max(probability, 1e-300)
    return f"1 in {odds:,.0f}" if odds < 1e9 else f"1 in 10^{len(f'{odds:.0f}') - 1}"


def once_in(alpha: float) -> str:
    """A risk as "once in 7,042 times", never understated."""
    odds = 1 / alpha
    return (
        "once in "
        f"{math.floor(odds + 1e-6) if odds >= 10 else math.floor(10 * odds + 1e-6) / 10:,.15g} "
        "times"
    )


def value_text(value: float) -> str:
    """A draw, with the digits that a reader needs."""
    whole = float(value).is_integer() and abs(value) < 1e17
    return f"{int(value):,}" if whole else f"{value:,.{6 if abs(value) < 1e4 else 15}g}"


def to_error(value: float, error: float) -> str:
    """The value, to the digit that its error reaches, with at least two digits."""
    if not 1e-300 < abs(value) < math.inf:
        return value_text(0 if abs(value) <= 1e-300 else value)
    error = error if 1e-15 * abs(value) < error < math.inf else abs(value) / 1000
    digits = math.floor(math.log10(abs(value))) - math.floor(math.log10(error)) + 1
    rounded = float(f"{value:.{min(max(digits, 2), 15)}g}")
    return value_text(rounded) if rounded.is_integer() else f"{rounded:,.15g}"


def rough(number: float, up: bool = False) -> str:
    """To two digits. A bound is rounded `up`."""
    if up and 0 < number < math.inf:
        unit = 10.0 ** (math.floor(math.log10(number)) - 1)
        number = math.ceil(number / unit - 1e-9) * unit
    rounded = float(f"{number:.2g}")
    return f"{rounded:,.0f}" if 10 <= rounded < 1e9 else f"{rounded:g}"
