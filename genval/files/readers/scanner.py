"""Cutting text into cells and converting the plain numbers among them, in compiled code.

Reals are rounded correctly, as by `float`: with Clinger's exact case where it applies, else from a
128-bit power of ten, after Eisel and Lemire. What that cannot decide is left to `parse_cell`.
"""

import math
from dataclasses import dataclass
from functools import cache
from typing import Any

import numpy as np

from genval.core.arrays import Counts, Floats, Numbers, Words
from genval.core.jit import inline, kernel, multiply_high

EMPTY, MISSING, OTHER, REAL, INTEGER = range(5)
WHITESPACE = " "
NO_DELIMITER = "\n"

_REACH = 280  # powers of ten beyond this come near the ends of the doubles
_EXACT_POWERS = np.array([float(10**power) for power in range(23)])
_TAB, _LF, _CR, _SPACE, _QUOTE, _HASH, _PLUS, _MINUS, _ZERO = b'\t\n\r "#+-0'


@dataclass(frozen=True)
class Dialect:
    """How cells are separated and numbers are spelt."""

    delimiter: str = WHITESPACE
    mark: str = "."
    base: int = 10


@dataclass
class TextCells:
    """The cells in a block of text, comments left out, as parallel arrays.

    Attributes:
        magnitude: The exact absolute value, where the kind is INTEGER.
        line: The line on which the cell's row begins.
        consumed, next_line: Where the next block begins.
    """

    data: bytes
    kind: Numbers
    value: Floats
    magnitude: Words
    begin: Counts
    end: Counts
    line: Counts
    column: Counts
    consumed: int
    next_line: int

    def __len__(self) -> int:
        return len(self.kind)

    def texts(self, indices: Counts) -> Numbers:
        """Many cells as an array of str."""
        begin, size = self.begin[indices], self.end[indices] - self.begin[indices]
        longest = max(1, int(size.max(initial=0)))
        if longest > 64 or b'""' in self.data or not self.data.isascii():
            return np.array([self.text(index) for index in indices.tolist()], str)
        places = np.arange(longest)
        letters = np.frombuffer(self.data, np.uint8).take(begin[:, None] + places, mode="clip")
        return (letters * (places < size[:, None])).astype(np.uint32).view(f"U{longest}")[:, 0]

    def only(self, indices: Counts) -> bytes:
        """The text with all but these cells blanked out. Every line keeps its number."""
        letters = np.frombuffer(self.data, np.uint8, self.consumed)
        edges = np.zeros(len(letters) + 1, np.int8)
        edges[self.begin[indices]] += 1
        edges[self.end[indices]] -= 1
        kept = np.cumsum(edges[:-1], dtype=np.int8).view(bool) | (letters == _LF) | (letters == _CR)
        return np.where(kept, letters, np.uint8(_SPACE)).tobytes()

    def text(self, index: int) -> str:
        """A cell as it was written, less its quotes."""
        written = self.data[self.begin[index] : self.end[index]]
        return written.decode(errors="replace").replace('""', '"')


class Scanner:
    """Scans blocks of text. Its arrays are reused, so each result lasts until the next."""

    def __init__(self) -> None:
        self._places = np.empty((4, 0), dtype=np.int64)

    def scan(
        self, data: bytes, dialect: Dialect, line: int, final: bool, whole_rows: bool = True
    ) -> TextCells:
        """The cells up to the last complete row, or else the last complete cell."""
        room = len(data) + 2
        if self._places.shape[1] < room:
            self._places = np.empty((4, 2 * room), dtype=np.int64)
            self._kind = np.empty(2 * room, dtype=np.uint8)
            self._value = np.empty(2 * room)
            self._magnitude = np.empty(2 * room, dtype=np.uint64)
        # The kernel looks a few bytes ahead, and relies on a line end to stop every loop.
        text = np.frombuffer(bytearray(data) + b"\n\0\0\0", dtype=np.uint8)
        found = (self._kind, self._value, self._magnitude)
        delimiter, mark = ord(dialect.delimiter), ord(dialect.mark)
        count, consumed, next_line = _split(
            text, len(data), final, whole_rows, delimiter, line, self._kind, self._places
        )
        _convert(text, count, mark, dialect.base, self._places, *found, *_powers_of_ten())
        kind, value, magnitude = self._kind[:count], self._value[:count], self._magnitude[:count]
        begin, end, lines, column = self._places[:, :count]
        return TextCells(
            data, kind, value, magnitude, begin, end, lines, column, consumed, next_line
        )


@cache
def _powers_of_ten() -> tuple[Words, Counts]:
    """10^q as a 128-bit integer, rounded down, in two words, and the power of 2 that scales it."""
    words, exponents = [], []
    for power in range(-_REACH, _REACH + 1):
        scaled = (10 ** (power + _REACH) << 1200) // 10**_REACH
        excess = scaled.bit_length() - 128
        words.append(divmod(scaled >> excess, 2**64))
        exponents.append(excess - 1200)
    return np.array(words, dtype=np.uint64), np.array(exponents, dtype=np.int64)


@kernel
def _split(
    text: Numbers,
    size: int,
    final: bool,
    whole_rows: bool,
    delimiter: int,
    line: int,
    kind: Numbers,
    places: Counts,
) -> tuple[int, int, int]:
    spaced = delimiter == _SPACE
    other = _TAB if spaced else delimiter
    at = count = column = 0
    row_line = line
    done = (0, 0, line)
    while at < size or (final and column > 0):
        while text[at] == _SPACE or (text[at] == _TAB and delimiter != _TAB):
            at += 1
        begin = end = at
        comment = (column == 0 or spaced) and _opens_comment(text, at, delimiter)
        quoted = False
        if text[at] == _QUOTE:
            # Only a table has cells of several lines. In a log, a stray quote must not hide data.
            close, breaks = _closing_quote(text, at, size, spaced or delimiter == _LF)
            if close >= size and not final:
                break
            if close < size and text[close] == _QUOTE:
                quoted, at, end, line = True, close + 1, close, line + breaks
        while True:
            byte = text[at]
            if byte in (_LF, _CR) or (not comment and byte in (delimiter, other)):
                break
            at += 1
        if at + 2 >= size and not final:
            break
        last = at
        while last > begin and (text[last - 1] == _SPACE or text[last - 1] == _TAB):
            last -= 1
        if quoted and last == end + 1:
            begin += 1
        else:
            end = last
        if not comment and (end > begin or quoted or column == 0 or not spaced):
            kind[count] = OTHER if end > begin else MISSING if quoted else EMPTY
            places[0, count], places[1, count] = begin, end
            places[2, count], places[3, count] = row_line, column
            count += 1
            column += 1
        row_ends = byte in (_LF, _CR)
        if byte == _CR:
            # Python's csv module on Windows ends lines with CR CR LF.
            at += 1 if text[at + 1] == _LF else 2 * (text[at + 1] == _CR and text[at + 2] == _LF)
        at += 1
        if row_ends:
            line += 1
            row_line, column = line, 0
        if row_ends or not whole_rows:
            done = (count, min(at, size), line)
    return done


@inline
def _opens_comment(text: Numbers, at: int, delimiter: int) -> bool:
    """A # does, but for a column named # and a spreadsheet's #N/A or #DIV/0!."""
    if text[at] != _HASH or (text[at + 1] == delimiter and delimiter > _SPACE):
        return False
    end = at + 1
    while ord("A") <= text[end] <= ord("Z") or ord("/") <= text[end] <= _ZERO:
        end += 1
    return end < at + 4 or not (text[end] in (ord("!"), ord("?")) or text[at + 2] == ord("/"))


@inline
def _closing_quote(text: Numbers, at: int, size: int, one_line: bool) -> tuple[int, int]:
    breaks = 0
    at += 1
    while at < size and (text[at] != _QUOTE or text[at + 1] == _QUOTE):
        if one_line and text[at] in (_LF, _CR):
            break
        breaks += text[at] == _LF
        at += 2 if text[at] == _QUOTE else 1
    return at, breaks


@kernel
def _convert(
    text: Numbers,
    count: int,
    mark: int,
    base: int,
    places: Counts,
    kind: Numbers,
    value: Floats,
    magnitude: Words,
    powers: Words,
    exponents: Counts,
) -> None:
    for index in range(count):
        if kind[index] != OTHER:
            continue
        at, end = places[0, index], places[1, index]
        sign = -1.0 if text[at] == _MINUS else 1.0
        at += text[at] == _MINUS or text[at] == _PLUS
        prefixed = text[at] == _ZERO and text[at + 1] | 32 == ord("x") and base <= 16
        if prefixed or base != 10:
            found, digits = _in_base(text, at + 2 * prefixed, end, 16 if prefixed else base)
            power, cut = 0, False
        else:
            found, digits, power, cut = _decimal(text, at, end, mark)
        number = float(digits)
        if found == REAL and digits:
            if digits <= np.uint64(2**53) and abs(power) <= 22:
                scale = _EXACT_POWERS[abs(power)]
                number = number / scale if power < 0 else number * scale
            elif abs(power) <= _REACH:
                row = power + _REACH
                number = _nearest(digits, cut, powers[row, 0], powers[row, 1], exponents[row])
            else:
                number = 0.0
            found = REAL if number else OTHER
        kind[index], value[index], magnitude[index] = found, sign * number, digits


@inline
def _in_base(text: Numbers, at: int, end: int, base: int) -> tuple[int, Any]:
    digits, radix = np.uint64(0), np.uint64(base)
    for place in range(at, end):
        digit = np.int64(text[place]) - _ZERO
        if not 0 <= digit <= 9:
            digit = np.int64(text[place] | 32) - ord("a") + 10
            if digit < 10:
                return OTHER, digits
        shifted = digits * radix
        if digit >= base or multiply_high(digits, radix) or shifted + np.uint64(digit) < shifted:
            return OTHER, digits
        digits = shifted + np.uint64(digit)
    return INTEGER if end > at else OTHER, digits


@inline
def _decimal(text: Numbers, at: int, end: int, mark: int) -> tuple[int, Any, int, bool]:
    """The kind, the digits that fit a word, their power of ten, and whether more were cut off."""
    digits, full = np.uint64(0), np.uint64(2**64 // 10)
    power = seen = 0
    fraction = cut = False
    while at < end:
        digit = np.int64(text[at]) - _ZERO
        if 0 <= digit <= 9:
            seen += 1
            if digits < full or (digits == full and digit <= 5 and not cut):
                digits = digits * np.uint64(10) + np.uint64(digit)
                power -= fraction
            else:
                cut = True
                power += not fraction
        elif text[at] == mark and not fraction:
            fraction = True
        else:
            break
        at += 1
    if at == end and seen:
        return (REAL if fraction else OTHER if cut else INTEGER), digits, power, cut
    if not seen or not ord("d") <= text[at] | 32 <= ord("e"):
        return OTHER, digits, 0, cut
    sign = -1 if text[at + 1] == _MINUS else 1
    at += 1 + (text[at + 1] == _MINUS or text[at + 1] == _PLUS)
    exponent, valid = 0, 0 < end - at <= 5
    for place in range(at, end if valid else at):
        valid = valid and _ZERO <= text[place] <= _ZERO + 9
        exponent = 10 * exponent + int(text[place]) - _ZERO
    return (REAL if valid else OTHER), digits, power + sign * exponent, cut


@inline
def _nearest(digits: Any, cut: bool, upper: Any, lower: Any, exponent: int) -> float:
    """The double nearest digits * (upper 2^64 + lower) * 2^exponent; 0 if too close to call."""
    for step in (32, 16, 8, 4, 2, 1):
        if not digits >> np.uint64(64 - step):
            digits <<= np.uint64(step)
            exponent -= step
    carried = multiply_high(digits, lower)
    low = digits * upper + carried
    high = multiply_high(digits, upper) + np.uint64(low < carried)
    spare = 10 + np.int64(high >> np.uint64(63))
    past_half = np.int64(high & np.uint64((1 << spare) - 1)) - (1 << (spare - 1))
    # The product falls short by under 2 in `low`, or by under 16 in `high` if digits were cut.
    if cut and -17 <= past_half <= 0:
        return 0.0
    if (past_half == 0 and not low) or (past_half == -1 and low >= np.uint64(2**64 - 2)):
        return 0.0
    mantissa = np.int64(high >> np.uint64(spare)) + (past_half >= 0)
    return math.ldexp(float(mantissa), int(exponent + 128 + spare))
