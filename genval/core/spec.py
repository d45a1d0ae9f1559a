"""Numbers and calls as users write them: `2^31-1`, `1/6`, `lcg(a=5, m=2^32)`.

Text is parsed, never evaluated, and every number is exact: an int if whole, else a Fraction.
"""

import ast
import inspect
import math
import operator
import re
import warnings
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from difflib import get_close_matches
from fractions import Fraction
from typing import Any, TypeVar

from genval.core.errors import GenvalError

Integer = int | str  # as a user gives it: 1000, or "2^31-1"

MAX_BITS = 14_000  # the most that Python will print in decimal, by default
MAX_COUNT = 2**50  # two weeks' reading at a billion values a second

_T = TypeVar("_T")
_CALL = re.compile(r"\s*[A-Za-z_][\w.]*\s*\(.*", re.DOTALL)
_LEADING_ZEROS = re.compile(r"(?<![\w.])0+(?=\d)")
_TOO_MANY_DIGITS = re.compile(rf"(?<![\w.])\d{{{math.ceil(MAX_BITS * math.log10(2)) + 1}}}")
_QUOTED = re.compile(r"""("[^"]*"|'[^']*')""")
_ARITHMETIC = {
    ast.Add: operator.add,
    ast.Sub: operator.sub,
    ast.Mult: operator.mul,
    ast.Div: operator.truediv,
}
_CONSTANTS = {"inf": math.inf, "pi": math.pi, "true": True, "false": False}


class _TooLarge(GenvalError):
    """A number past the limit. It is a number all the same, and must not be told otherwise."""


@dataclass(frozen=True)
class Call:
    """A parsed `name(args, key=value)`. A bare name among the arguments is a str."""

    name: str
    args: tuple[Any, ...] = ()
    kwargs: dict[str, Any] = field(default_factory=dict)

    def apply(self, function: Callable[..., _T], **defaults: Any) -> _T:
        """Call `function` with the arguments that `bind` gives."""
        bound = self.bind(function, **defaults)
        return function(*bound.args, **bound.kwargs)

    def bind(self, function: Callable[..., Any], **defaults: Any) -> inspect.BoundArguments:
        """Match the arguments to the parameters of `function`, explaining those that do not fit.

        Each of `defaults` is passed if the function takes it and the call does not give it.
        """
        signature = inspect.signature(function)
        try:
            given = signature.bind_partial(*self.args, **self.kwargs).arguments
            extra = {k: v for k, v in defaults.items() if k in signature.parameters.keys() - given}
            return signature.bind(*self.args, **self.kwargs, **extra)
        except TypeError as error:
            usage = ", ".join(signature.parameters)
            raise GenvalError(f"{self.name}: {error}; write {self.name}({usage})") from None


def looks_like_call(text: str) -> bool:
    """Whether the text starts as `name(`."""
    return _CALL.fullmatch(text) is not None


def parse_value(text: str) -> Any:
    """A number, list, dict, string, bool or Call. Commas at the top level make a list."""
    pieces = _QUOTED.split(text.strip())
    pieces[::2] = [_LEADING_ZEROS.sub("", piece.replace("^", "**")) for piece in pieces[::2]]
    source = "".join(pieces)
    try:
        if _TOO_MANY_DIGITS.search(source):
            raise _too_large()
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            tree = ast.parse(source, mode="eval")
        return _value(tree.body, source.encode().splitlines())
    except GenvalError as error:
        raise type(error)(f"cannot read {quoted(text)}: {error.message}") from None
    except (SyntaxError, ValueError, ArithmeticError, RecursionError, MemoryError):
        raise GenvalError(
            f"cannot read {quoted(text)}: write numbers as 42, 0.5, 1/6, 2^31-1 or 0xFF, "
            "and calls as name(key=value)"
        ) from None


def parse_call(text: str) -> Call:
    """`name` or `name(...)`."""
    value = parse_value(text)
    if isinstance(value, str):
        return Call(value)
    if not isinstance(value, Call):
        raise GenvalError(f"{quoted(text)} is not a name or a call: write name(key=value)")
    return value


def as_integer(value: Any, name: str, least: int | None = None) -> int:
    """An exact integer from text or a number; `name` is what a message calls it."""
    try:
        number = parse_value(value) if isinstance(value, str) else value
        if isinstance(number, bool | str) or number != int(number):
            raise ValueError
        _exact(int(number))
    except _TooLarge:
        raise _past_the_limit(name) from None
    except (TypeError, ValueError, OverflowError):
        raise GenvalError(
            f"{name} must be a whole number such as 1000, 1e6 or 2^31-1, not {quoted(value)}"
        ) from None
    if least is not None and number < least:
        raise GenvalError(f"{name} must be at least {least}, not {int(number)}")
    return int(number)


def as_count(value: Any, name: str = "-n", least: int = 1) -> int:
    """How many values to draw or read."""
    count = as_integer(value, name, least)
    if count > MAX_COUNT:
        raise GenvalError(
            f"{name} {quoted(value, 20)} passes the limit of {spell_integer(MAX_COUNT)} values "
            f"(about {MAX_COUNT:.0e}): ask for fewer"
        )
    return count


def as_real(value: Any, name: str) -> float:
    """A float from text or a number; `name` is what a message calls it."""
    try:
        number = parse_value(value) if isinstance(value, str) else value
        if isinstance(number, bool | str) or math.isnan(number):
            raise ValueError
        return float(number)
    except _TooLarge:
        raise _past_the_limit(name) from None
    except (TypeError, ValueError, OverflowError):
        raise GenvalError(
            f"{name} must be a number such as 0.5, 1/6 or 1e-6, not {quoted(value)}"
        ) from None


def spell_integer(number: int) -> str:
    """`2^31`, `2^31-1` or plain digits, whichever a reader would write. It parses back."""
    if number >= 4096:
        for power in (number.bit_length() - 1, number.bit_length()):
            offset = number - (1 << power)
            if abs(offset) < min(1000, number >> 12):
                return f"2^{power}{offset:+d}" if offset else f"2^{power}"
    return str(number)


def quoted(value: Any, width: int = 60) -> str:
    """A user's text for a message: in quotes, on one line, cut short if long."""
    text = "".join(letter if letter.isprintable() else " " for letter in str(value)[: width + 1])
    return f'"{text[:width]}..."' if len(text) > width else f'"{text}"'


def suggestion(name: str, known: Iterable[str]) -> str:
    """` (did you mean x?)` if a known name is close, else nothing."""
    close = get_close_matches(name.lower()[:100], list(known), n=1)
    return f" (did you mean {close[0]}?)" if close else ""


def _value(node: ast.expr, lines: list[bytes]) -> Any:
    match node:
        case ast.Constant(value=float()):
            # The digits as typed, since a float has already rounded 1e23 and 0.1.
            digits = lines[node.lineno - 1][node.col_offset : node.end_col_offset].decode()
            mantissa, _, exponent = digits.replace("_", "").lower().partition("e")
            return _exact(Fraction(mantissa) * _power(10, int(exponent or 0)))
        case ast.Constant(value=bool() | str() | None):
            return node.value
        case ast.Constant(value=int() as whole):
            return _exact(whole)
        case ast.Name(id=name):
            return _CONSTANTS.get(name.lower(), name)
        case ast.List(elts=items) | ast.Tuple(elts=items):
            return [_value(item, lines) for item in items]
        case ast.Dict(keys=keys, values=items):
            return {_number(k, lines): _value(v, lines) for k, v in zip(keys, items, strict=True)}
        case ast.UnaryOp(op=ast.USub() | ast.UAdd() as sign, operand=operand):
            return _number(operand, lines) * (-1 if isinstance(sign, ast.USub) else 1)
        case ast.BinOp(op=ast.Pow(), left=left, right=right):
            return _exact(_power(_number(left, lines), _number(right, lines)))
        case ast.BinOp(op=sign, left=left, right=right) if type(sign) in _ARITHMETIC:
            first = _number(left, lines) * Fraction(1)
            return _exact(_ARITHMETIC[type(sign)](first, _number(right, lines)))
        case ast.Call(func=ast.Name(id=name) | ast.Attribute(attr=name)):
            named = {item.arg: _value(item.value, lines) for item in node.keywords if item.arg}
            if len(named) < len(node.keywords):
                raise GenvalError("give each argument once, as key=value")
            return Call(name, tuple(_value(item, lines) for item in node.args), named)
    raise ValueError


def _number(node: ast.expr | None, lines: list[bytes]) -> Any:
    value = None if node is None else _value(node, lines)
    if not isinstance(value, int | Fraction | float):
        raise ValueError
    return value


def _power(base: Any, exponent: Any) -> Any:
    if isinstance(base, float) or not isinstance(exponent, int):
        return math.pow(base, exponent)
    base = Fraction(base)
    if (max(abs(base.numerator), base.denominator).bit_length() - 1) * abs(exponent) > MAX_BITS:
        raise _too_large()
    return base**exponent


def _exact(number: Any) -> Any:
    if isinstance(number, float):
        return number
    if max(abs(number.numerator), number.denominator).bit_length() > MAX_BITS:
        raise _too_large()
    return int(number) if number.denominator == 1 else number


def _too_large() -> GenvalError:
    return _TooLarge(f"a number in it passes the limit of {MAX_BITS:,} bits; use a smaller one")


def _past_the_limit(name: str) -> GenvalError:
    return GenvalError(
        f"{name} passes the limit of {MAX_BITS:,} bits (about {MAX_BITS * math.log10(2):,.0f} "
        "digits): use a smaller number"
    )
