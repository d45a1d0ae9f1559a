"""The one reader of text tables: from a stream to the cells that hold draws, a chunk at a time."""

import re
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from genval.core.arrays import Counts, Numbers
from genval.core.errors import GenvalError
from genval.core.spec import quoted
from genval.core.text import count
from genval.files.detection.layout import Layout
from genval.files.omissions import SKIP_FLAG
from genval.files.readers.cells import parse_cell, spaced_items
from genval.files.readers.lines import Lines, Sieve
from genval.files.readers.scanner import (
    EMPTY,
    INTEGER,
    MISSING,
    OTHER,
    REAL,
    Dialect,
    Scanner,
    TextCells,
)
from genval.files.stream import CHUNK_BYTES, ByteStream

MAX_LINE_BYTES = 2**22


@dataclass(frozen=True)
class TextForm:
    """What a format that is carried as text knows already.

    Attributes:
        label: What to call the format; by default it is named after its delimiter.
        unit, first_line: How a message points to a place.
        bare: There is no title, header or row number: every cell is a value.
        bits: The width that the format declares for its integers.
        count: The number of values that it declares.
    """

    label: str = ""
    delimiter: str | None = None
    base: int = 10
    unit: str = "line"
    first_line: int = 1
    bare: bool = False
    bits: int | None = None
    count: int | None = None


class TextTable:
    """Reads a text under a settled dialect and layout.

    With `numbers`, a cell that holds none makes its line a bad one; else any text will do.
    """

    def __init__(
        self,
        stream: ByteStream,
        form: TextForm,
        dialect: Dialect,
        layout: Layout,
        numbers: bool = True,
    ) -> None:
        self.stream, self.form, self.dialect, self.layout = stream, form, dialect, layout
        self.numbers, self.left_out = numbers, stream.left_out
        self.ended = False
        self._sieve = Sieve(layout, stream.left_out, form.bare)
        self._scanner = Scanner()
        self._unread, self._line = b"", form.first_line

    def next_cells(self) -> tuple[TextCells, Counts] | None:
        """A chunk, and which of its cells are draws: for vectors, a row of them for each draw."""
        if self.ended:
            return None
        cells = self._scan()
        lines = self._sieve.data_lines(cells)
        wanted = self._chosen(cells, lines)
        if self.numbers:
            for index in np.flatnonzero(wanted & (cells.kind == OTHER)).tolist():
                self._convert(cells, lines, index)
        self._check_widths(cells, lines)
        wanted = self._sieve.without_bad(cells, lines, wanted, self.ended)
        taken = self._by_column(cells, lines) if self.layout.choice else self._all(cells, wanted)
        self.left_out.passed(cells.consumed, bool(len(taken)))
        return cells, taken

    def cell_text(self) -> Iterator[bytes]:
        """The text of the draws alone, line for line, with spaces between the items of a list."""
        while found := self.next_cells():
            text = found[0].only(found[1].ravel())
            yield spaced_items(text) if self.layout.lists else text

    def _scan(self) -> TextCells:
        # Reading as much again as is held keeps the work on a long line linear.
        size = max(CHUNK_BYTES, min(len(self._unread), MAX_LINE_BYTES + 3 - len(self._unread)))
        data = b"".join((self._unread, self.stream.read(size), self.stream.read_if_last()))
        self.ended = not self.stream.peek(1)
        if self.ended:
            data = data.rstrip(b"\x1a")  # DOS marks the end of a file
        cells = self._scanner.scan(data, self.dialect, self._line, self.ended)
        if not cells.consumed and self.layout.choice is None and not self.layout.indexes:
            cells = self._scanner.scan(data, self.dialect, self._line, self.ended, False)
        self._unread, self._line = data[cells.consumed :], cells.next_line
        if len(self._unread) > MAX_LINE_BYTES:
            raise GenvalError(
                f"{self.left_out.place(self._line)}: a row or cell runs past the limit of "
                f"{MAX_LINE_BYTES >> 20} MiB: check its line ends and quotes, or pass --format"
            )
        return cells

    def _chosen(self, cells: TextCells, lines: Lines) -> Numbers:
        wanted = lines.of_cells(lines.kept)
        if self.layout.choice:
            chosen = np.zeros(self.layout.width + 1, bool)
            chosen[self.layout.choice.columns] = True
            return wanted & chosen.take(cells.column, mode="clip")
        for column in self.layout.indexes:
            wanted &= cells.column != column
        return wanted

    def _convert(self, cells: TextCells, lines: Lines, index: int) -> None:
        """Converts a cell that the scanner left, or marks its line as bad."""
        text = cells.text(index)
        cell = parse_cell(text, self.dialect.mark, self.dialect.base)
        if isinstance(cell, str):
            lines.faults[index] = lambda: (f"{quoted(text)} is not a number", self._remedy(text))
            return
        exact = isinstance(cell, int) and abs(cell) < 2**64
        cells.kind[index] = MISSING if cell is None else INTEGER if exact else REAL
        cells.value[index] = cell or 0
        cells.magnitude[index] = abs(cell or 0) if exact else 0

    def _remedy(self, text: str) -> str:
        other = "," if self.dialect.mark == "." else "."
        if self.dialect.base != 10:
            return f"pass --base if the file is not in base {self.dialect.base}, or {SKIP_FLAG}"
        if not isinstance(parse_cell(text, other), str):
            return f"use one decimal mark throughout, or {SKIP_FLAG}"
        if text.isdigit():
            return "if each digit is a value, pass --format digits"
        if self.layout.wordy and re.fullmatch(r"[0-9a-f]+|[0-9A-F]+", text):
            return "pass --base 16 if the file is hexadecimal"
        return "write the draws as plain numbers" * self.layout.wordy

    def _check_widths(self, cells: TextCells, lines: Lines) -> None:
        """Where columns are chosen, a row that is too long or too short is not what it seems."""
        choice, width = self.layout.choice, self.layout.width
        if choice is None:
            return
        if lines.sizes.max(initial=0) > width:
            extra = lines.of_cells(lines.kept) & (cells.column >= width) & (cells.kind > MISSING)
            for index in np.flatnonzero(extra).tolist():
                fault = f"{quoted(cells.text(index))} lies beyond the {width} columns of the others"
                remedy = f"quote cells that hold the delimiter, or {SKIP_FLAG}"
                lines.mark(index, fault, remedy)
        for row in np.flatnonzero(lines.kept & (lines.sizes <= max(choice.columns))).tolist():
            first, size = int(lines.starts[row]), int(lines.sizes[row])
            if choice.vectors:
                held = count(sum(column < size for column in choice.columns), "draw")
                lines.mark(
                    first + size - 1, f"{held}, where the other rows have {len(choice.columns)}"
                )
            elif cells.kind[first] == OTHER and 0 not in choice.columns:
                lines.mark(first, f"{quoted(cells.text(first))} is not a row of the table")

    def _all(self, cells: TextCells, wanted: Numbers) -> Counts:
        if not cells.kind.all():
            wanted &= (cells.kind != EMPTY) | (cells.column < self.layout.width)
            if self.layout.trailing:
                wanted &= (cells.kind != EMPTY) | (np.append(cells.column[1:], 0) > 0)
        taken = np.flatnonzero(wanted)
        present = cells.kind[taken] > MISSING
        if present.all():
            return taken
        line = cells.line[taken[present.argmin()]]
        self.left_out.add(
            "missing cell", len(taken) - present.sum(), line, lines=self.layout.items == 1
        )
        return taken[present]

    def _by_column(self, cells: TextCells, lines: Lines) -> Counts:
        choice = self.layout.choice
        assert choice is not None
        starts = lines.starts[lines.kept]
        taken = starts[:, None] + choice.columns
        present = lines.sizes[lines.kept][:, None] > choice.columns
        present[present] = cells.kind[taken[present]] > MISSING
        if present.all():
            return taken if choice.vectors else taken.ravel()
        if self.layout.gaps and self.numbers:
            cells.kind[taken[~present]], cells.value[taken[~present]] = REAL, np.nan
            return taken
        complete = present.all(axis=1)
        line = cells.line[starts[complete.argmin()]]
        if choice.vectors:
            self.left_out.add("incomplete row", (~complete).sum(), line)
            return taken[complete]
        self.left_out.add("missing cell", (~present).sum(), line, lines=len(choice.columns) == 1)
        return taken[present]
