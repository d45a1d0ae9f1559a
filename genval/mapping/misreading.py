"""Signs that integers were misread or damaged on the way, each with the flag that settles it."""

import math
from dataclasses import dataclass
from decimal import Decimal

import numpy as np

from genval.core.arrays import Numbers, Words
from genval.core.spec import spell_integer

EXAMINED = 2**16
WORD_SIZES = (8, 16, 32, 64)
# With fewer values, a bit may be constant by chance.
LEAST_EVIDENCE = 48

_PRINTABLE = bytes([9, 10, 13, *range(32, 127)])


@dataclass(frozen=True)
class FloatLoss:
    """Integers were rounded to a floating-point format, which spoilt their lowest `bits` bits."""

    bits: int
    cause: str


def looks_like_text(data: bytes) -> bool:
    """Whether nearly all the bytes are printable ASCII, as only 38% of random bytes are."""
    solid = data.replace(b"\0", b"")  # UTF-16 pads ASCII with zeros
    if len(solid) < max(LEAST_EVIDENCE, 0.45 * len(data)) or len(set(solid[:4096])) < 2:
        return False
    return len(solid.translate(None, _PRINTABLE)) <= 0.02 * len(solid)


def unit_floats(data: bytes) -> str | None:
    """The format, f32 or f64, in which these bytes are floats between 0 and 1."""
    for size in (4, 8):
        floats = np.frombuffer(data, f"<f{size}", len(data) // size)
        with np.errstate(invalid="ignore"):
            inside = floats[(floats > 1e-9) & (floats <= 1)]
        # A few repeated words may be such floats by chance.
        if len(inside) >= 0.99 * len(floats) and len(np.unique(inside)) >= LEAST_EVIDENCE // 2:
            return f"f{8 * size}"
    return None


def narrow_bytes(data: bytes) -> str | None:
    """The flag for their range, if the bytes are small values such as single bits or dice.

    Small values in wider words are not, and nor are packed bits, however biased.
    """
    values = np.frombuffer(data, np.uint8)
    least, most = int(values.min(initial=255)), int(values.max(initial=0))
    if most >= 128 or min(np.count_nonzero(values[start::2]) for start in (0, 1)) < 10:
        return None
    if (
        least == most
        or len(np.unique(values)) < 0.9 * (most - least + 1)
        or len(data) < LEAST_EVIDENCE
    ):
        return None
    whole = least == 0 and most & (most + 1) == 0
    return f"--bits {most.bit_length()}" if whole else f"--range {least}:{most}"


def misread_words(words: Words, width: int) -> list[str]:
    """The likeliest way in which truly random data would look like these `width`-bit words."""
    if len(words) < LEAST_EVIDENCE or not (varying := _varying_bits(words)):
        return []
    if width in WORD_SIZES:
        stored = words[:4096].astype(f"<u{width // 8}")
        if looks_like_text(stored.tobytes()):
            return [
                f"The bytes look like text, but were read as {width}-bit words: leave out "
                "--format, or pass --format text (or hex, or bits)."
            ]
        if cause := (
            _floats_as_words(stored)
            or _swapped_bytes(stored, varying)
            or _other_word_size(stored, varying)
        ):
            return [cause]
    used = int(words.max()).bit_length()
    constant = constant_low_bits(words)
    loss = float_loss(words)
    if loss and constant < loss.bits < used:
        return [f"{loss.cause}: save them as integers, or pass --bits {used - loss.bits}."]
    return _constant_bits(words, width, used, constant)


def constant_low_bits(words: Words) -> int:
    """How many of the lowest bits never change."""
    varying = _varying_bits(words)
    return (varying & -varying).bit_length() - 1 if varying else 0


def float_loss(whole: Numbers) -> FloatLoss | None:
    """Whether every integer too large for some floating-point format is a value of that format."""
    sample = whole[:4096]
    if not len(sample) or np.abs(sample.astype(np.float64)).max() >= 2.0**64:
        return None
    sizes = {abs(int(value)) for value in sample}
    found = (_binary_loss(sizes, bool(sample.min() < 0)), _decimal_loss(sizes))
    return max(filter(None, found), key=lambda loss: loss.bits, default=None)


def likely_range(least: int, most: int, count: int) -> tuple[int, int]:
    """The roundest range that `count` integers from `least` to `most` may fill."""
    slack = 10 * (most - least) // count
    low = 0 if 0 <= least <= slack else _roundest(least - slack, least)
    return low, _roundest(most + 1, most + 1 + slack) - 1


def range_advice(least: int, most: int, count: int) -> str:
    """The flag for that range."""
    low, high = likely_range(least, most, count)
    slack = 10 * (most - least) // count
    if low == 0 and (2 ** most.bit_length() - 1) - most <= slack and high & (high + 1) == 0:
        return f"--bits {most.bit_length()} (or another range as --range LO:HI)"
    return f"--range {low}:{spell_integer(high)} (or the true range)"


def _roundest(low: int, high: int) -> int:
    """The integer from `low` to `high` with the most trailing zeros, or else a power of two."""
    step = 10**20
    while high // step * step < low:
        step //= 10
    decimal, binary = high // step * step, 1 << max(high, 1).bit_length() - 1
    return binary if low <= binary <= high and abs(decimal) != step else decimal


def _varying_bits(words: Words) -> int:
    return int(np.bitwise_or.reduce(words ^ words[0])) if len(words) else 0


def _binary_loss(sizes: set[int], signed: bool) -> FloatLoss | None:
    for precision, name in ((24, "float32"), (53, "double-precision floats")):
        large = [size for size in sizes if size.bit_length() > precision]
        if len(large) >= LEAST_EVIDENCE and all(
            size % (1 << size.bit_length() - precision) == 0 for size in large
        ):
            cause = f"The integers have passed through {name} and lost their low bits"
            return FloatLoss(max(large).bit_length() - precision + signed, cause)
    return None


def _decimal_loss(sizes: set[int]) -> FloatLoss | None:
    """Spreadsheets and R keep 15 digits, and C's %g keeps 6."""
    texts = [str(_as_printed(size)) for size in sizes]
    digits = max(len(text.rstrip("0")) for text in texts)
    longest = max(map(len, texts))
    if not 4 <= digits < longest or sum(len(text) > digits for text in texts) < LEAST_EVIDENCE:
        return None
    # Seven bits more, so that each remaining cell holds about as many decimal values.
    lost = math.ceil((longest - digits) * math.log2(10)) + 7
    cause = (
        f"The integers have passed through floats with {digits} significant digits and lost "
        "their low bits"
    )
    return FloatLoss(lost, cause)


def _as_printed(size: int) -> int:
    """The 15 digits that a double was read from, if it was; else the integer itself."""
    short = f"{size:.14e}"
    return int(Decimal(short)) if size > 2**53 and float(short) == size else size


def _floats_as_words(stored: Numbers) -> str | None:
    form = unit_floats(stored.tobytes())
    return (
        form and f"The words look like floats between 0 and 1, not integers: pass --format {form}."
    )


def _other_word_size(stored: Numbers, varying: int) -> str | None:
    """Narrow values in words of half or twice the size that was read."""
    width = 8 * stored.itemsize
    lower, upper = varying % 2 ** (width // 2), varying >> width // 2
    if width > 16 and lower == upper == 2 ** lower.bit_length() - 1 < 2 ** (width // 2) - 1:
        return (
            f"Both halves of each word hold {lower.bit_length()} bits: if the words are half as "
            f"wide, pass --format u{width // 2} --bits {lower.bit_length()}."
        )
    if width < 64 and not stored[1::2].any():
        return (
            "Every second word is 0: if the words are twice as wide, pass "
            f"--format u{2 * width} --bits {varying.bit_length()}."
        )
    return None


def _swapped_bytes(stored: Numbers, varying: int) -> str | None:
    """A narrow generator in the other byte order has its unused bits low in the word."""
    used = int(stored.byteswap().max()).bit_length()
    whole_bytes = used % 8 == 0
    if whole_bytes or varying.bit_count() != used or varying == 2**used - 1:
        return None
    return (
        f"In the other byte order these are {used}-bit integers: change --endian (big or little) "
        f"and pass --bits {used}."
    )


def _constant_bits(words: Words, width: int, used: int, constant: int) -> list[str]:
    least, most = int(words.min()), int(words.max())
    if used < width and not constant:
        top = "top bit is" if used == width - 1 else f"top {width - used} bits are"
        slack = 10 * 2**used // len(words)
        if least <= slack and 2**used - 1 - most <= slack:
            return [f"The {top} always 0: if this is a {used}-bit generator, pass --bits {used}."]
        return [
            f"The {top} always 0, and the values run from {least} to {most}: if their range is "
            f"under {width} bits, pass {range_advice(least, most, len(words))}."
        ]
    if constant:
        top = f"The top {width - used} of {width} bits are always 0, and the" * (used < width)
        bottom = (
            "bottom bit never changes" if constant == 1 else f"bottom {constant} bits never change"
        )
        narrow = f" (--bits {used} keeps the bottom)" * (used < width)
        return [
            f"{top or 'The'} {bottom}: that is a fault, unless it is only padding; then pass "
            f"--bits {used - constant}{narrow}."
        ]
    if stuck := width - _varying_bits(words).bit_length():
        return [
            f"The top {stuck} of {width} bits never change: if the range is narrower, pass "
            f"{range_advice(least, most, len(words))}."
        ]
    return []
