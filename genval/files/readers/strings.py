"""Draws that are text: one string to a line or cell, or a row of labels."""

import re
from collections import Counter

import numpy as np

from genval.core.arrays import Numbers
from genval.core.errors import GenvalError
from genval.core.spec import quoted
from genval.files.base import ChunkedSource, Wanted
from genval.files.detection.layout import Layout
from genval.files.detection.sampled import sample_rows
from genval.files.omissions import MOST_FOOTER_LINES
from genval.files.readers.cells import is_number, parse_cell
from genval.files.readers.scanner import WHITESPACE, Dialect
from genval.files.readers.table import TextTable
from genval.files.stream import PROBE_BYTES, ByteStream

# An array of strings gives each the room of the longest.
MAX_CHUNK_CHARACTERS = 2**26
ENOUGH_LINES = 20
_HEADINGS = re.compile(
    r"(?:\w+[ _])?(?:token|password|passphrase|uuid|guid|key|code|value|string|result|outcome|id)"
    r"s?:?",
    re.IGNORECASE,
)


class LabelRows(ChunkedSource):
    """Chosen cells as written. If they are `packed`, each character is an item of the row."""

    def __init__(
        self, table: TextTable, read_as: str, wanted: Wanted, packed: bool = False
    ) -> None:
        super().__init__(table.stream, read_as)
        self.table, self.names, self.packed = table, wanted.names, packed
        self._width, self._digits = 0, False
        if not len(self.peek(1)):
            raise GenvalError(f"{self.name} is empty: there is nothing to test")

    def next_chunk(self) -> Numbers | None:
        if (found := self.table.next_cells()) is None:
            return None
        cells, taken = found
        labels = cells.texts(taken.ravel()).reshape(taken.shape)
        if not len(labels):
            return labels
        lines = cells.line[taken.reshape(len(taken), -1)[:, 0]]
        if self.packed:
            labels = self._unpacked(labels.ravel(), lines)
        if self.names is not None:
            self._check_names(labels, lines)
        return labels.astype(np.float64) if self._digits else labels

    def _unpacked(self, rows: Numbers, lines: Numbers) -> Numbers:
        sizes = np.char.str_len(rows)
        if not self._width:
            self._width, self._digits = int(np.median(sizes)), bool(np.char.isdecimal(rows).all())
        odd = (sizes != self._width) | (self._digits & ~np.char.isdecimal(rows))
        if odd.any():
            line, text = lines[odd.argmax()], rows[odd.argmax()]
            self.table.left_out.bad_lines(
                int(odd.sum()), line, text, f"{quoted(text)} is not a row of {self._width} draws"
            )
        return rows[~odd].astype(f"U{self._width}").view("U1").reshape(-1, self._width)

    def _check_names(self, labels: Numbers, lines: Numbers) -> None:
        words = set(np.unique(labels).tolist()) - set(self.names or ())
        if unknown := [word for word in words if not is_number(parse_cell(word))]:
            row, place = np.argwhere(np.isin(labels, unknown))[0]
            raise self.table.left_out.refusal(
                lines[row],
                f"{quoted(labels[row, place], 20)} is not a number or an outcome",
                "fix it, or name the outcomes with --values",
            )


class TextLines(ChunkedSource):
    """Each line that is not empty, exactly as written, less a title and a footer."""

    def __init__(self, stream: ByteStream, read_as: str) -> None:
        super().__init__(stream, read_as)
        self._pieces, self._line = stream.pieces(), 1
        body = _decoded(stream.peek(PROBE_BYTES))[1:-1]
        size, times = Counter(map(len, body)).most_common(1)[0] if body else (0, 0)
        judged = len(body) >= ENOUGH_LINES
        self._size = size if judged and times >= 0.9 * len(body) else None
        self._spaceless = judged and sum(" " in line for line in body) <= len(body) // 1000 + 3
        if not len(self.peek(1)):
            raise GenvalError(f"{self.name} is empty: there is nothing to test")

    def next_chunk(self) -> Numbers | None:
        if (piece := next(self._pieces, None)) is None:
            return None
        left_out, first = self.stream.left_out, self._line
        lines = [
            line.decode(errors="replace") for line in piece.replace(b"\r\r", b"\r").splitlines()
        ]
        self._line += len(lines)
        if first == 1:
            self._leave(
                lines, list(range(min(len(lines) - 1, MOST_FOOTER_LINES))), first, "heading"
            )
        if piece.endswith((b"\n", b"\r")) and not self.stream.peek(1):
            self._leave(
                lines, list(range(len(lines)))[:-MOST_FOOTER_LINES:-1], first, "footer line"
            )
        lines = list(filter(None, lines))
        left_out.passed(len(piece), bool(lines))
        if len(lines) * max(map(len, lines), default=0) > MAX_CHUNK_CHARACTERS:
            raise GenvalError(
                f"{left_out.place(first)} and those after it differ too much in length to be "
                "strings of one kind: remove the long lines"
            )
        return np.array(lines, str)

    def _leave(self, lines: list[str], places: list[int], first: int, what: str) -> None:
        """Blanks the lines at one end that are wording. A string of the wrong length is data."""
        for place in places:
            line = lines[place]
            word = self._size not in (None, len(line)) and re.fullmatch(
                r"[A-Z]?[a-z_]+[.:!]?|\W+", line
            )
            named = what == "heading" and _HEADINGS.fullmatch(line)
            if line and not (word or named or (self._spaceless and " " in line.strip())):
                return
            if line:
                self.stream.left_out.add(what, 1, first + place, line, lines=not named)
                lines[place] = ""


def is_table(sample: bytes, whole: bool) -> bool:
    """Whether lines of strings are really rows of cells. A password may hold any delimiter."""
    lines = _decoded(sample)
    if len(lines) > 2 and all(line[0] == line[-1] == '"' for line in lines[1:-1]):
        return True
    for delimiter in ("\t", ";", ",", WHITESPACE):
        if delimiter.encode() not in sample:
            continue
        rows = sample_rows(sample, Dialect(delimiter), 1, whole)
        width, times = Counter(map(len, rows[::-1])).most_common(1)[0] if rows else (0, 0)
        if width < 2 or times < 0.9 * (len(rows) - 1):
            continue
        # Words that spaces part are a passphrase, unless they are numbered or all of one length.
        later = rows[len(rows) // 2 : -1] or rows
        numbered = all(row.texts[0].rstrip(".:)").isdecimal() for row in later)
        if delimiter != WHITESPACE or numbered or all(len(t) == 1 for r in later for t in r.texts):
            return True
    return False


def packs_rows(layout: Layout, wanted: Wanted) -> bool:
    """Whether each cell is a row with nothing between its items, such as HTTH or 3142."""
    if layout.items != 1 or not layout.words:
        return False
    word = layout.words[len(layout.words) // 2]
    if wanted.names is not None:
        return word not in wanted.names and set(word) <= wanted.names
    alike = sum(len(each) == len(word) for each in layout.words) >= 0.9 * len(layout.words)
    return alike and 1 < len(word) == wanted.width and word.isalnum()


def _decoded(text: bytes) -> list[str]:
    return [line.decode(errors="replace") for line in text.splitlines() if line]
