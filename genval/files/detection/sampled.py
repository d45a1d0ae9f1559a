"""The first rows of a text under one dialect, with what each cell holds."""

import re
from collections import Counter
from dataclasses import dataclass
from enum import Enum
from functools import lru_cache

import numpy as np

from genval.files.readers.cells import DATE, Cell, is_number, items_of, parse_cell
from genval.files.readers.scanner import EMPTY, NO_DELIMITER, WHITESPACE, Dialect, Scanner

SAMPLE_BYTES = 24 * 2**10
SAMPLE_LINES = range(8, 1500)
MOST_BYTES = 2**22

_LEADING_COMMENTS = re.compile(rb"(?:[ \t]*+(?:#[^\r\n]*+)?[\r\n]++)*+")
_LINE_END = re.compile(rb"[\r\n]+")


class Kind(Enum):
    """What a cell holds. A LIST is a row in one cell, and a LABEL a word that is a draw."""

    BLANK, NUMBER, LIST, LABEL, DATE, WORD = range(6)


FILLED = (Kind.NUMBER, Kind.LIST, Kind.LABEL)


@dataclass
class SampledRow:
    """The cells of one row: as written, as parsed, and by kind."""

    line: int
    texts: list[str]
    cells: list[Cell]
    kinds: tuple[Kind, ...]

    def __len__(self) -> int:
        return len(self.texts)

    @property
    def has_numbers(self) -> bool:
        """Whether any cell holds one, or several, or a label in place of one."""
        return any(kind in self.kinds for kind in FILLED)


def leading_comments(probe: bytes) -> bytes:
    """The comments and blank lines that a text begins with."""
    match = _LEADING_COMMENTS.match(probe)
    return match[0] if match else b""


def sample_of(probe: bytes, final: bool) -> tuple[bytes, bool]:
    """The lines on which readings are compared, and whether the last of them is complete."""
    start = end = len(leading_comments(probe))
    for number, match in enumerate(_LINE_END.finditer(probe, start, start + MOST_BYTES), 1):
        end = match.end()
        enough = end - start > SAMPLE_BYTES and (number in SAMPLE_LINES or end - start > 2**17)
        if enough or number == SAMPLE_LINES.stop:
            return probe[:end], True
    if final and len(probe) - end < 2**17:
        return probe, True
    return (probe[:end], True) if end - start > SAMPLE_BYTES else (probe[: end + 2**16], False)


def sample_rows(
    sample: bytes, dialect: Dialect, line: int = 1, whole: bool = True, labels: bool = False
) -> list[SampledRow]:
    """The rows that are not blank. Unless the sample is `whole`, its last cell is left out."""
    cells = Scanner().scan(sample, dialect, line, whole, whole_rows=False)
    found: list[tuple[int, list[str]]] = []
    starts = cells.column == 0
    blank = starts & np.append(starts[1:], True) & (cells.kind == EMPTY)
    for index in np.flatnonzero(~blank).tolist():
        if starts[index]:
            found.append((int(cells.line[index]), []))
        found[-1][1].append(cells.text(index))
    rows = []
    for at, texts in found:
        if any(texts):
            parsed, kinds = zip(*(_classified(text, dialect) for text in texts), strict=True)
            rows.append(SampledRow(at, texts, list(parsed), kinds))
    if labels:
        _mark_labels(rows)
    return rows


def _mark_labels(rows: list[SampledRow]) -> None:
    """Words are draws, but for those of a first or last row that is unlike the others."""
    words = [
        [t for t, kind in zip(row.texts, row.kinds, strict=True) if kind == Kind.WORD]
        for row in rows
    ]
    seen = Counter(word for row in words for word in set(row))
    recurring = sum(seen.values()) > 4 * len(seen)
    inner = rows[len(rows) // 4 : len(rows) - len(rows) // 4]
    letters = {letter for row in inner for letter in "".join(row.texts)}
    sizes = {len(text) for row in inner for text in row.texts}
    for row, own in zip(rows, words, strict=True):
        if recurring:
            usual = 2 * sum(seen[word] > 1 for word in own) > len(own)
        else:
            usual = all(len(word) in sizes and set(word) <= letters for word in own)
        if usual or (Kind.NUMBER in row.kinds and len(row) == len(inner[0])):
            several = len(own) == 1 and len(items_of(own[0])) > 2 and len(row) < 4
            several = several and (own[0][0] in "[({" or (len(row) > 1 and " " in own[0]))
            kind = Kind.LIST if several and not recurring else Kind.LABEL
            row.kinds = tuple(kind if each == Kind.WORD else each for each in row.kinds)


def usual_width(rows: list[SampledRow]) -> int:
    """The commonest number of cells in a row that holds numbers, if many do; else in any row."""
    widths = [len(row) for row in rows if row.has_numbers]
    widths = widths if len(widths) > len(rows) / 5 else [len(row) for row in rows]
    if len(rows) == 2 and not any(Kind.WORD in row.kinds for row in rows):
        return max(widths)
    # The latest of equally common widths wins, as titles come first.
    return Counter(reversed(widths)).most_common(1)[0][0] if widths else 1


@lru_cache(2**14)
def _classified(text: str, dialect: Dialect) -> tuple[Cell, Kind]:
    cell = parse_cell(text, dialect.mark, dialect.base)
    if cell is None:
        return None, Kind.BLANK
    if is_number(cell) or text.isdecimal():
        return cell, Kind.NUMBER
    if DATE.fullmatch(text):
        return cell, Kind.DATE
    # Where spaces or commas would part the cells themselves, they make no list.
    if dialect.delimiter in (NO_DELIMITER, WHITESPACE) and not re.match(
        r"[\[({]|\d+ ?- ?\d+ ?-", text
    ):
        return cell, Kind.WORD
    items = items_of(text)
    if len(items) > 1 + ("," in text or "-" in text) * text[0].isdigit() and all(
        is_number(parse_cell(item, ".", dialect.base)) for item in items
    ):
        return cell, Kind.LIST
    return cell, Kind.WORD
