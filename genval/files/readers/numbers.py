"""The numbers in the cells of a table."""

import numpy as np

from genval.core.arrays import Counts, Numbers
from genval.core.errors import GenvalError
from genval.core.spec import quoted
from genval.files.base import ChunkedSource, Column, Counted
from genval.files.detection.tallies import MAX_TALLY_ROWS
from genval.files.readers.scanner import INTEGER, TextCells
from genval.files.readers.table import TextTable

MOST_AHEAD = 2**22  # values read ahead, to see whether the first is the count of the rest
MOST_AHEAD_IN_PIPE = 2**16
LEAST_COUNT = 5


class TextNumbers(ChunkedSource):
    """Values are doubles, unless the start of the text holds integers that doubles would round.

    The type is thus settled once, and a NaN or a fraction far down a column of integers reaches
    the tests as the invalid value that it is.
    """

    def __init__(self, table: TextTable, read_as: str) -> None:
        super().__init__(table.stream, read_as)
        self.table, self.layout, self.left_out = table, table.layout, table.left_out
        self.row_width = self.layout.items
        self._dtype: type | None = None
        self._count, self._declared = 0, table.form.count
        # Until reading begins: the column of each value, or its label in a tally.
        self._origins: list[Numbers] | None = []
        self._first_line, self._spacing = 0, 0.0
        if not len(self.peek(1)):
            missing = "missing cell" in self.left_out.totals
            what = "has only missing cells" if missing else "is empty of numbers"
            raise GenvalError(f"{self.name} {what}: there is nothing to test")
        if self._spacing and len(self.layout.draws) == self.layout.width and self._held.ndim == 1:
            self._leave_out_count()

    def take(self, count: int) -> Numbers:
        self._origins = None
        return super().take(count)

    def next_chunk(self) -> Numbers | None:
        if (found := self.table.next_cells()) is None:
            return None
        cells, taken = found
        values = self._typed(cells, taken.ravel()).reshape(taken.shape)
        if len(values) and not self._count and cells.kind[taken.flat[0]] == INTEGER:
            self._first_line, self._spacing = (
                cells.line[taken.flat[0]],
                cells.consumed / len(values),
            )
        self._count += len(values)
        if self._origins is not None and len(values) and self.layout.width > 1:
            self._origins.append(self._origins_of(cells, taken))
        if self.table.ended and self._declared not in (None, self._count):
            self.warnings.append(
                f"{self.name} declares {self._declared:,} values but holds {self._count:,}; "
                "those that it holds were tested, once each."
            )
        return values

    def columns(self, count: int) -> list[Column]:
        if not self.row_width or len(self.layout.draws) < 2 or self._held.ndim > 1:
            return []
        values = self.peek(count)
        origins = np.concatenate(self._origins or [])[: len(values)]
        order = np.argsort(origins.astype(np.int32), kind="stable")
        edges = np.searchsorted(origins[order], np.arange(self.layout.width + 1))
        return [
            Column(c + 1, self.layout.names[c], values[order[edges[c] : edges[c + 1]]])
            for c in self.layout.draws
        ]

    def counted(self) -> Counted | None:
        tally = self.layout.tally
        if tally is None or len(counts := self.peek(MAX_TALLY_ROWS + 1)) > MAX_TALLY_ROWS:
            return None
        places = np.arange(1, len(counts) + 1).astype(str)
        labels = (places if tally.label is None else np.concatenate(self._origins or [])).tolist()
        if len(set(labels)) < len(labels) or not np.all((counts >= 0) & (counts % 1 == 0)):
            return None
        if self.table.dialect.mark == ",":
            labels = [label.replace(",", ".") for label in labels]
        return Counted(labels, counts, tally.count + 1, tally.named, tally.label is not None)

    def _origins_of(self, cells: TextCells, taken: Counts) -> Numbers:
        tally = self.layout.tally
        if tally is None or tally.label is None:
            return cells.column[taken]
        return cells.texts(np.minimum(taken + tally.label - tally.count, len(cells) - 1))

    def _leave_out_count(self) -> None:
        """Drops a first integer that is the count of the rest, or is wholly unlike the rest."""
        head, first = self._held[1:4096].astype(np.float64), int(self._held[0])
        if first < LEAST_COUNT or not np.isfinite(head).all():
            return
        reals = bool(np.any(head % 1))
        unlike = len(head) >= 20 and first > (2 if reals else 10) * np.abs(head).max()
        size = self.stream.size
        rounded = first % 10**4 == 0 or (size is not None and first & (first - 1) == 0)
        fits = size is None or self.table.ended or 0.7 < first * self._spacing / size < 1.4
        patient = not self.stream.is_pipe or unlike or rounded
        if fits and first <= (MOST_AHEAD if patient else MOST_AHEAD_IN_PIPE):
            held = len(self.peek(first + 2))
            gaps = sum(self.left_out.totals.get(what, 0) for what in ("missing cell", "bad line"))
            counts = self.table.ended and first in (held - 1, held - 1 + gaps)
        else:
            counts = fits and rounded and not self.table.ended
            self._declared = first if counts else self._declared
        if not counts and not unlike:
            return
        self._held, self._count = self._held[1:], self._count - 1
        if self._origins:
            self._origins[0] = self._origins[0][1:]
        self.left_out.lines += 1
        if counts:
            self.read_as += f", the count on {self.left_out.unit} {self._first_line} left out"
        else:
            self.warnings.append(
                f"The first number in {self.name}, {first}, is far from all that follow. It was "
                "taken for a seed or a count, and left out."
            )

    def _typed(self, cells: TextCells, taken: Counts) -> Numbers:
        values = cells.value[taken]
        if self._dtype is None and len(taken):
            self._settle_type(values, cells.kind[taken] == INTEGER, cells.magnitude[taken])
        if self._dtype in (None, np.float64):
            return values
        real = cells.kind[taken] != INTEGER
        magnitude = cells.magnitude[taken]
        whole = (values == np.rint(values)) & (np.abs(values) < 2.0**64)
        magnitude[real & whole] = np.abs(values[real & whole]).astype(np.uint64)
        negative = values < 0
        if self._dtype is np.int64:
            fits = magnitude <= np.uint64(2**63 - 1) + negative
        else:
            fits = ~negative & (magnitude <= (self.levels or 2**64) - 1)
        if not (fits := fits & (whole | ~real)).all():
            index = taken[fits.argmin()]
            kind = "signed" if self._dtype is np.int64 else "unsigned"
            bits = self.table.form.bits if self.levels else 64
            fault = f"is not among the {kind} {bits}-bit integers, as the other values are"
            line, text = cells.line[index], quoted(cells.text(index))
            raise self.left_out.refusal(line, f"{text} {fault}", "fix or remove it")
        return np.where(negative, -magnitude, magnitude).view(self._dtype)

    def _settle_type(self, values: Numbers, integer: Numbers, magnitude: Numbers) -> None:
        self._dtype = np.float64
        wide = integer & (magnitude > 2**53)
        bits = self.table.form.bits
        if bits and integer.all() and values.min() >= 0 and int(magnitude.max()) < 2**bits:
            self._dtype, self.levels = np.uint64, 2**bits
        elif wide.any() and (wide.mean() > 0.5 or np.all(values == np.rint(values))):
            self._dtype = np.int64 if np.any(values[integer] < 0) else np.uint64
