"""Flags that several commands share. Numbers arrive as text, so that `2^31-1` works anywhere."""

import inspect
from collections.abc import Callable
from dataclasses import dataclass
from functools import wraps
from typing import Annotated, Any

from typer import Option

Command = Callable[..., Any]


def text(flags: str, metavar: str, help: str) -> Any:
    """An option that takes one value. `flags` may be several, parted by spaces."""
    return Option(*flags.split(), metavar=metavar, help=help)


def with_flags(*groups: type) -> Callable[[Command], Command]:
    """Give a command the flags that these classes declare, in place of its `**flags`."""

    def extend(command: Command) -> Command:
        own = inspect.signature(command).parameters.values()
        parameters = [each for each in own if each.kind != each.VAR_KEYWORD]
        for group in groups:
            parameters += inspect.signature(group).parameters.values()
        extended = wraps(command)(lambda **flags: command(**flags))
        extended.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
        extended.__annotations__ = {each.name: each.annotation for each in parameters}
        return extended

    return extend


Text = str | None
Texts = list[str] | None

Seed = Annotated[Text, text("--seed", "S", "The seed; X0 of an LCG. Default 1.")]
Generator = Annotated[
    Text, text("--source", "GEN", "The generator under a sampler. Default pcg64.")
]
Bits = Annotated[Text, text("--bits", "B", "Values have B significant bits.")]
Jobs = Annotated[Text, text("--jobs", "J", "Threads. Default: all cores.")]
Scheduler = Annotated[
    Text, text("--scheduler", "ADDRESS", "Spread the work over this Dask cluster.")
]
Strict = Annotated[bool, Option("--strict", help="Exit with 1 on a 'linear' verdict too.")]

_COUNT = (
    "Values to test, or 'all'. Default: all of a file, 2^24 from a generator or pipe, "
    "2^20 from a sampler or Python function."
)
_FORMAT = (
    "u8, u16, u32, u64, f32, f64, text, csv, bits, hex, base64, ...; detected where that is safe."
)


@dataclass
class Claimed:
    """Which values to test, and what they are said to be."""

    n: Annotated[Text, text("-n", "N", _COUNT)] = None
    seed: Seed = None
    generator: Generator = None
    dist: Annotated[
        Text,
        text("--dist", "DIST", 'The claimed distribution in scipy.stats spelling: "norm(0, 1)".'),
    ] = None
    bits: Bits = None
    range: Annotated[Text, text("--range", "LO:HI", "Integers lie from LO to HI inclusive.")] = None
    precision: Annotated[
        Text, text("--precision", "P", "The values' format: float16, bfloat16, float32 or double.")
    ] = None
    alphabet: Annotated[
        Text,
        text(
            "--alphabet", "CHARS", "The symbols of strings: HT, a-z0-9, base62. Default: detected."
        ),
    ] = None
    format: Annotated[Text, text("--format", "F", _FORMAT)] = None


@dataclass
class FileReading:
    """How to read a file."""

    endian: Annotated[Text, text("--endian", "little|big", "Byte order of raw words.")] = None
    column: Annotated[
        Text, text("--column", "C", "A table's column, by name or number from 1; or 'all'.")
    ] = None
    sheet: Annotated[Text, text("--sheet", "NAME", "A workbook's sheet.")] = None
    encoding: Annotated[Text, text("--encoding", "NAME", "The text encoding, such as cp1252.")] = (
        None
    )
    decimal: Annotated[Text, text("--decimal", "point|comma", "The decimal mark in text.")] = None
    base: Annotated[Text, text("--base", "B", "The base of integers in text: 2 to 36.")] = None
    skip_bad_lines: Annotated[
        bool, Option("--skip-bad-lines", help="Leave out and count lines that cannot be read.")
    ] = False


@dataclass
class Testing:
    """Which tests to run."""

    battery: Annotated[
        Text,
        text(
            "--battery",
            "NAME|FILE",
            "standard, quick, deep, classic, textbook, nist or a TOML file.",
        ),
    ] = None
    only: Annotated[
        Texts, text("--only", "NAMES", "Run only these tests or families (comma-separated).")
    ] = None
    skip: Annotated[Texts, text("--skip", "NAMES", "Leave out these tests or families.")] = None
    alpha: Annotated[
        Text,
        text(
            "--alpha", "A", "The probability that truly random data fails the run. Default 0.001."
        ),
    ] = None
    jobs: Jobs = None


@dataclass
class Tuning:
    """Parameters of particular tests."""

    bins: Annotated[Text, text("--bins", "K", "The bins of the chi-square test.")] = None
    lags: Annotated[
        Text, text("--lags", "L", "Test correlation at lags 1 to L; textbook also takes 1,2,12.")
    ] = None
    length: Annotated[
        Text, text("--length", "BITS", "nist: the bits in a sequence. Default 10^6.")
    ] = None
    sequences: Annotated[
        Text, text("--sequences", "K", "nist: how many. Default: all of a file, otherwise 100.")
    ] = None


@dataclass
class Factoring:
    """Help with a modulus that is hard to factor."""

    factors: Annotated[
        Text, text("--factors", "P,Q,...", "Known factors of m, or of p - 1 for its primes.")
    ] = None
    factor_seconds: Annotated[
        Text, text("--factor-seconds", "T", "The time allowed for factoring. Default 10.")
    ] = None


def given(flags: dict[str, Any]) -> dict[str, Any]:
    """The flags that were given, as keyword arguments. The Python call has the defaults."""
    return {key: value for key, value in flags.items() if value not in (None, [])}
