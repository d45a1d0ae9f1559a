"""Which lines of a table hold data: not its titles, blank rows, totals, bad lines or footer."""

from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np

from genval.core.arrays import Counts, Numbers
from genval.core.spec import quoted
from genval.files.detection.layout import Layout
from genval.files.omissions import MOST_FOOTER_LINES, Omissions
from genval.files.readers.cells import SUMMARIES, is_damaged, names_summary, parse_cell
from genval.files.readers.scanner import EMPTY, OTHER, REAL, TextCells

LONG_LINE = 64  # of a line with more cells, only the bad cell is left out

_SUMMARY_STARTS = [ord(word[0]) << 16 | ord(word[1]) << 8 | len(word) for word in SUMMARIES]


@dataclass
class Lines:
    """The rows of one chunk.

    Attributes:
        starts, sizes: The first cell of each row, and how many it has.
        kept: Which rows hold data.
        faults: For each cell that spoils its row, what gives the fault and the remedy.
    """

    starts: Counts
    sizes: Counts
    kept: Numbers
    faults: dict[int, Callable[[], tuple[str, str]]] = field(default_factory=dict)

    def of_cells(self, rows: Numbers) -> Numbers:
        """A mark on rows as a mark on their cells."""
        total = int(self.starts[-1] + self.sizes[-1]) if len(rows) else 0
        return np.ones(total, bool) if rows.all() else np.repeat(rows, self.sizes)

    def row_of(self, cells: Counts) -> Counts:
        """The rows that these cells are in."""
        return np.searchsorted(self.starts, cells, side="right") - 1

    def mark(self, cell: int, fault: str, remedy: str = "") -> None:
        """Note a fault, unless the cell has one already."""
        self.faults.setdefault(cell, lambda: (fault, remedy))


class Sieve:
    """Sorts the rows of successive chunks, and accounts for those that it leaves out."""

    def __init__(self, layout: Layout, left_out: Omissions, bare: bool) -> None:
        self.layout, self.left_out, self.bare = layout, left_out, bare
        self._blank_run = (0, 0)
        self._had_data = False

    def data_lines(self, cells: TextCells) -> Lines:
        """The rows below the header, less blank ones and totals. Strays among them get a fault."""
        starts = np.flatnonzero(cells.column == 0)
        numbers = cells.line[starts]
        lines = Lines(starts, np.diff(starts, append=len(cells)), numbers >= self.layout.first_line)
        if not len(starts):
            return lines
        blank = np.zeros(len(starts), bool)
        if not cells.kind.all():
            blank = np.maximum.reduceat(cells.kind, starts) == EMPTY
        if self.layout.gaps and not blank.all():
            # pandas writes a row of NaN as delimiters alone.
            inner = np.arange(len(blank)) < np.flatnonzero(~blank)[-1]
            blank &= ~(inner & (lines.sizes == self.layout.width) & (lines.sizes > 1))
        if not self.bare and not self.layout.spaced_out:
            self._count_blank_rows(numbers, blank, lines.kept)
        lines.kept &= ~blank
        if self.layout.label is not None:
            for index in _summary_labels(cells, self._in_column(lines, self.layout.label)):
                self._leave(cells, lines, "summary row", lines.row_of(np.array([index])))
        for column, key in self.layout.keys.items():
            self._check_key(cells, lines, self._in_column(lines, column), key)
        return lines

    def without_bad(self, cells: TextCells, lines: Lines, wanted: Numbers, last: bool) -> Numbers:
        """Leaves out the footer and, if the user allows, other lines with faults; else refuses."""
        if not lines.faults:
            self._had_data |= bool(lines.kept.any())
            return wanted
        faulty = np.array(sorted(lines.faults))
        rows, firsts = np.unique(lines.row_of(faulty), return_index=True)
        causes = dict(zip(rows.tolist(), faulty[firsts].tolist(), strict=True))
        if last:
            self._leave(cells, lines, "footer line", self._footer(cells, lines, causes))
        rows = rows[lines.kept[rows]]
        names = self.layout.names
        alike = rows[lines.sizes[rows] == len(names)].tolist()
        again = [row for row in alike if _texts(cells, lines, row) == names]
        self._leave(cells, lines, "repeated header", np.array(again, int))
        rows = rows[lines.kept[rows]]
        for row in rows[: None if self.left_out.skip_bad_lines else 1].tolist():
            cause = causes[row]
            line = int(cells.line[cause])
            if lines.sizes[row] == 1 and cells.text(cause) == "*":
                fault = '"*" stands for lines that repeat the one above'
                raise self.left_out.refusal(line, fault, "dump the file again with -v")
            if not self.left_out.skip_bad_lines:
                raise self.left_out.refusal(line, *lines.faults[cause]())
        if self.layout.choice is None and len(long := rows[lines.sizes[rows] > LONG_LINE]):
            lone = faulty[np.isin(lines.row_of(faulty), long)]
            self.left_out.add(
                "bad cell", len(lone), cells.line[lone[0]], cells.text(lone[0]), False
            )
            wanted[lone], rows = False, np.setdiff1d(rows, long)
        self._leave(cells, lines, "bad line", rows)
        self._had_data |= bool(lines.kept.any())
        return wanted & lines.of_cells(lines.kept)

    def _footer(self, cells: TextCells, lines: Lines, causes: dict[int, int]) -> Counts:
        """The last rows, if they are wording. A damaged last value is a bad line like any other."""
        rows = np.flatnonzero(lines.kept)[-MOST_FOOTER_LINES - 1 :].tolist()
        footer: list[int] = []
        while rows:
            row, start = rows[-1], int(lines.starts[rows[-1]])
            if row in causes:
                headed = cells.kind[start] >= REAL or (
                    self.layout.label == 0 and causes[row] > start and cells.text(start).isalnum()
                )
                full = lines.sizes[row] == self.layout.width > 1 and headed
                if full or lines.sizes[row] > LONG_LINE or is_damaged(cells.text(causes[row])):
                    break
            # A figure may stand on the line below its name.
            elif not (
                rows[1:] and rows[-2] in causes and names_summary(cells.text(causes[rows[-2]]))
            ):
                break
            footer.insert(0, rows.pop())
        short = len(footer) <= MOST_FOOTER_LINES and (rows or self._had_data)
        return np.array(footer if short else [], int)

    def _leave(self, cells: TextCells, lines: Lines, what: str, rows: Counts) -> None:
        if len(rows):
            lines.kept[rows] = False
            line, text = cells.line[lines.starts[rows[0]]], " ".join(_texts(cells, lines, rows[0]))
            self.left_out.add(what, len(rows), line, text.strip())

    def _in_column(self, lines: Lines, column: int) -> Counts:
        return lines.starts[lines.kept & (lines.sizes > column)] + column

    def _check_key(self, cells: TextCells, lines: Lines, column: Counts, key: str) -> None:
        """A row with other words in place of its number, date or prompt is no row of data."""
        letters = np.frombuffer(cells.data, np.uint8)
        if key:
            strays = column[cells.texts(column) != key]
        else:
            words = column[cells.kind[column] == OTHER]
            strays = words[letters[cells.begin[words]] - np.uint8(ord("0")) > 9]
        for index in strays.tolist():
            text, row = cells.text(index), lines.row_of(np.array([index]))
            coded = text.isalnum() and not text.isalpha()
            if not key and (coded or is_damaged(text) or not isinstance(parse_cell(text), str)):
                continue
            wordy = any(name == text for name in self.layout.names) or any(map(str.isdigit, text))
            figures = (cells.kind[index + 1 : index + lines.sizes[row[0]]] >= REAL).any()
            if not key and not wordy and figures and lines.sizes[row[0]] >= self.layout.width:
                self._leave(cells, lines, "summary row", row)
            else:
                lines.mark(index, f"{quoted(text)} is not a row of the table")

    def _count_blank_rows(self, lines: Counts, blank: Numbers, wanted: Numbers) -> None:
        """Only those among the values count, as they may stand for missing ones."""
        waiting, first = self._blank_run
        blanks = np.flatnonzero(blank & wanted)
        if (waiting or len(blanks)) and len(filled := np.flatnonzero(~blank & wanted)):
            inner, blanks = blanks[blanks < filled[-1]], blanks[blanks > filled[-1]]
            if waiting or len(inner):
                line = first if waiting else lines[inner[0]]
                self.left_out.add("blank row", waiting + len(inner), line, lines=False)
            waiting = 0
        if len(blanks) and not waiting:
            first = lines[blanks[0]]
        self._blank_run = (waiting + len(blanks), first)


def _texts(cells: TextCells, lines: Lines, row: int) -> list[str]:
    start = int(lines.starts[row])
    return [cells.text(start + place) for place in range(min(lines.sizes[row], LONG_LINE))]


def _summary_labels(cells: TextCells, column: Counts) -> list[int]:
    """Every row has a label, so two letters and the length sift them first."""
    words = column[cells.kind[column] == OTHER]
    letters = np.frombuffer(cells.data + b" ", np.uint8) | 32
    begin, end = cells.begin[words], cells.end[words]
    size = end - begin - np.isin(letters[end - 1], list(b":."))
    keys = letters[begin] * np.int64(2**16) + letters[begin + 1] * np.int64(2**8) + size
    likely = words[np.isin(keys, _SUMMARY_STARTS) | (letters[end - 1] == ord(":"))].tolist()
    return [i for i in likely if names_summary(cells.text(i)) or cells.text(i).endswith(":")]
