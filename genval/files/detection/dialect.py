"""Choosing a text's delimiter and decimal mark, by scoring every reading of its first rows.

A reading turns the text into a table. Its cost is how odd that table would be, roughly in bits:
rows that differ in shape, separators that nothing explains, digits that are spelt as no program
spells them. What tables usually have, such as a header or row numbers, lowers the cost. The
cheapest reading is taken, unless one with the other decimal mark costs about as much: then the
user is asked.

Only the form of the text is scored, never how random its numbers look.
"""

import math
import re
from collections import Counter
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise

from genval.core.errors import GenvalError
from genval.core.spec import quoted
from genval.files.base import Wanted
from genval.files.detection.indexes import index_columns
from genval.files.detection.sampled import Kind, SampledRow, sample_rows, usual_width
from genval.files.readers.cells import is_damaged
from genval.files.readers.scanner import NO_DELIMITER, WHITESPACE, Dialect

MARKS = {"point": ".", "comma": ",", ".": ".", ",": ","}
DOUBT = 5.0  # readings that are closer than this both fit

# Of equally cheap readings, the earliest wins.
_DELIMITERS = (NO_DELIMITER, "\t", ";", "|", ",", WHITESPACE)
# For a row that has one of these inside a word.
_LOOSE = {"\t": 12.0, ";": 6.0, "|": 6.0, ",": 4.0, "(": 4.0, "[": 4.0, " ": 0.5}
_NAMED = 1e6
_STRAY_ROW = 16.0
_MISSPELT = 10.0
_UNUSUAL = 8.0  # for a way of writing that is rare, however often the file then uses it
_TELLING = 20.0  # for a feature that a wrong reading would hardly ever show
_NO_LEADING_ZERO = -math.log2(0.9)  # for each group of digits that could have begun with 0
_PARTS = {mark: re.compile(rf"[-+\u2212]?([^{mark}eE]*)(?:[{mark}](\d*))?") for mark in ".,"}


def find_dialect(
    sample: bytes,
    whole: bool,
    name: str,
    wanted: Wanted,
    delimiter: str | None,
    base: int,
    labels: bool,
) -> Dialect:
    """The dialect of a text that begins with `sample`; `delimiter` is given if it is known."""
    marks = MARKS[wanted.decimal] if wanted.decimal else ".,"
    if base != 10 or not re.search(rb"\d,\d|\d\.\d{3}\.\d", sample):
        marks = marks[0]
    present = [d for d in _DELIMITERS if d in (NO_DELIMITER, WHITESPACE) or d.encode() in sample]
    dialects = [
        Dialect(d, mark, base) for d in ([delimiter] if delimiter else present) for mark in marks
    ]
    if len(dialects) == 1:
        return dialects[0]
    quotes = bool(re.search(rb'"[-\d]+,\d', sample))
    readings = [
        _DialectCut(d, sample_rows(sample, d, 1, whole, labels), wanted, quotes) for d in dialects
    ]
    readings = [each for each in readings if delimiter or each.splits_rows()]
    best = min(readings, key=lambda each: each.cost) if readings[1:] else readings[0]
    for other in readings:
        if other.dialect.mark != best.dialect.mark and other.cost - best.cost < DOUBT:
            _ask(name, *sorted((best, other), key=lambda each: each.dialect.mark))
    return best.dialect


def _ask(name: str, comma: "_DialectCut", point: "_DialectCut") -> None:
    """Refuse to choose, unless the two readings give the same numbers."""
    doubtful = [text for column in comma.numbers for text in column if "," in text]
    if not doubtful:
        return
    if point.dialect.delimiter == ",":
        raise GenvalError(
            f"{name}: {quoted(doubtful[0])} may be one number with a decimal comma or two "
            "integers: pass --decimal comma for the one, or --decimal point for the two"
        )
    raise GenvalError(
        f"{name}: the comma in {quoted(doubtful[0])} may mark decimals or thousands: "
        "pass --decimal comma for decimals, or --decimal point for thousands"
    )


@dataclass
class _DialectCut:
    """The sample as one dialect cuts it. `quotes` says whether numbers stand in quotes."""

    dialect: Dialect
    rows: list[SampledRow]
    wanted: Wanted
    quotes: bool

    @cached_property
    def width(self) -> int:
        return usual_width(self.rows)

    @cached_property
    def body(self) -> list[SampledRow]:
        """The rows of the commonest shape, and any others that hold nothing but numbers."""
        rows = [row for row in self.rows if row.has_numbers]
        shapes = Counter(map(_shape, reversed(rows))).most_common(1)
        return [row for row in rows if _shape(row) == shapes[0][0] or Kind.WORD not in row.kinds]

    @cached_property
    def numbers(self) -> list[list[str]]:
        """The cells that are single numbers, as written, column by column."""
        columns: dict[int, list[str]] = {}
        for row in self.body:
            for column, (text, kind) in enumerate(zip(row.texts, row.kinds, strict=True)):
                if kind == Kind.NUMBER:
                    columns.setdefault(column if len(self.body) > 2 else 0, []).append(text)
        return list(columns.values())

    def splits_rows(self) -> bool:
        """A delimiter that splits only the odd row is a fault in that row."""
        if self.dialect.delimiter == NO_DELIMITER or self.width > 1:
            return True
        later = self.rows[len(self.rows) // 2 :]
        split = sum(len(row) > 1 and Kind.WORD not in row.kinds for row in later)
        return split > max(1, len(self.rows) // 20)

    @cached_property
    def cost(self) -> float:
        spelling = sum(map(self._spelling, self.numbers)) * (self.dialect.base == 10)
        # A column that the user named, and that stands in the header, settles the delimiter.
        asked = str(self.wanted.column).casefold()
        cells = {
            text.strip().casefold() for row in self.rows[:3] if len(row) > 1 for text in row.texts
        }
        named = _NAMED * (
            self.wanted.column is not None and not asked.isdecimal() and asked in cells
        )
        return self._shapes() + spelling + self._conventions() - self._features() - named

    def _shapes(self) -> float:
        """Rows should be alike, and their separators explained. The last row may be short."""
        digits = [row for row in self.rows if any(map(str.isdigit, "".join(row.texts)))]
        rows = self.body if self.body else digits or self.rows
        cost = _STRAY_ROW * max(0, len(digits) - len(self.body))
        shapes = Counter(map(_shape, rows[:-1]))
        cost += sum(count * math.log2((len(rows) - 1) / count) for count in shapes.values())
        # A word such as 10H that recurs is a name, and no damaged number.
        times = Counter(text for row in rows for text in row.texts if text[-1:].isalpha())
        names = {text for text, count in times.items() if count > 2}
        for row in rows:
            cells = zip(row.texts, row.kinds, strict=True)
            words = [text for text, kind in cells if kind in (Kind.WORD, Kind.LABEL)]
            joined = "".join(words)
            cost += max((price for mark, price in _LOOSE.items() if mark in joined), default=0)
            cost += _MISSPELT * any(is_damaged(word) for word in words if word not in names)
        return cost

    def _spelling(self, texts: list[str]) -> float:
        """How unlike one program's output the numbers of a column are."""
        parts = [match.groups() for match in map(_PARTS[self.dialect.mark].match, texts) if match]
        fractions = [fraction or "" for _, fraction in parts]
        zeros = [whole for whole, _ in parts if len(whole) > 1 and re.match(r"0\d", whole)]
        padded = not any(fractions) and len({len(whole) for whole, _ in parts}) == 1
        cost = _MISSPELT * (texts.count("-0") + len(zeros) * (not padded))
        if self.dialect.mark == ",":
            # Integers would explain why none of these begins with 0, or why some end with it.
            long = [fraction for fraction in fractions if len(fraction) > 1]
            cost += _NO_LEADING_ZERO * len(long) * all(digits[0] != "0" for digits in long)
            if len(set(map(len, fractions))) > 1:
                cost += sum(digits.endswith("0") for digits in long)
        return cost

    def _conventions(self) -> float:
        """The rarer ways of writing that this reading must assume."""
        delimiter, mark = self.dialect.delimiter, self.dialect.mark
        texts = [text for column in self.numbers for text in column]
        cost = _UNUSUAL * any(Kind.LIST in row.kinds for row in self.body[:20])
        padded = [any(re.match(r"0\d", text) for text in column) for column in self.numbers]
        cost += 2 * _UNUSUAL * (any(padded) and not padded[0])
        grouping = re.compile(rf"\d[{',' if mark == '.' else '.'} ](\d)\d\d(?!\d)")
        if groups := [digit for text in texts for digit in grouping.findall(text)]:
            # A cell of its own is where a spreadsheet groups thousands.
            set_off = delimiter == "\t" or (delimiter == "," and mark == ".") or self.quotes
            cost += _UNUSUAL * (not set_off or mark == ",")
            cost += _NO_LEADING_ZERO * len(groups) * ("0" not in groups and len(groups) > 2)
        if mark == ",":
            plain = sum(not any("," in text for text in column) for column in self.numbers)
            cost += _UNUSUAL * (plain == len(self.numbers) and not groups)
            cost += _UNUSUAL / 2 * max(0, plain - 1) * (delimiter == WHITESPACE)
        return cost

    def _features(self) -> float:
        """What this reading finds that tables usually have."""
        if not self.body:
            return 0.0
        first = self.rows.index(self.body[0])
        gain = 0.0
        above = self.rows[first - 1]
        if (
            above.line == self.body[0].line - 1
            and len(above) == self.width
            and not above.has_numbers
        ):
            spaced = self.dialect.delimiter == WHITESPACE
            one_word = len(above.texts[0].split()) == 1
            gain += _UNUSUAL * one_word if self.width == 1 else _UNUSUAL / 2 if spaced else _TELLING
        regular = [row for row in self.body if len(row) == self.width]
        values = [cell for row in regular for cell in row.cells if isinstance(cell, int | float)]
        reals = {value for value in values if value % 1}
        if self.width > 1:
            columns = {c: [row.cells[c] for row in regular] for c in range(min(2, self.width))}
            distinct = len(set(columns[0])) == len(regular)
            gain += _TELLING * (1 + distinct) * (0 in index_columns(columns, []))
        elif len({value // 1 for value in reals}) < len(reals) / 2:
            gain += _TELLING * all(earlier <= later for earlier, later in pairwise(values))
        gain += _TELLING * (len(reals) > 1 and all(0 <= value <= 1 for value in values))
        asked = str(self.wanted.column)
        needed = (
            int(asked) if asked.isdecimal() and len(asked) < 9 else 1 + (self.wanted.draw == "row")
        )
        return gain + _TELLING * (self.width >= min(needed, 2))


def _shape(row: SampledRow) -> tuple[bool, ...]:
    """A missing cell does not change the shape of its row."""
    return tuple(kind in (Kind.WORD, Kind.DATE) for kind in row.kinds)
