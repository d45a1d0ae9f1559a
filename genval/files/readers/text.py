"""Opening text as a table: settling how it is read, and choosing the source that reads it so."""

import re
from dataclasses import dataclass, replace

from genval.core.errors import GenvalError
from genval.core.source import Source
from genval.core.spec import quoted
from genval.files.base import HoldsStrings, Wanted
from genval.files.detection import logs
from genval.files.detection.dialect import find_dialect
from genval.files.detection.layout import Layout, find_layout
from genval.files.detection.notation import BASE_NAMES, notation
from genval.files.detection.sampled import (
    Kind,
    SampledRow,
    leading_comments,
    sample_of,
    sample_rows,
)
from genval.files.readers import dumps
from genval.files.readers.cells import is_damaged
from genval.files.readers.numbers import TextNumbers
from genval.files.readers.scanner import NO_DELIMITER, WHITESPACE, Dialect
from genval.files.readers.strings import LabelRows, TextLines, is_table, packs_rows
from genval.files.readers.table import MAX_LINE_BYTES, TextForm, TextTable
from genval.files.stream import CHUNK_BYTES, ByteStream

PROBE_LINES = 8

_SEPARATED = {
    ",": "comma-separated text",
    ";": "semicolon-separated text",
    "\t": "tab-separated text",
    "|": "bar-separated text",
    WHITESPACE: "space-separated text",
    NO_DELIMITER: "text, one value a line",
}


def open_table(stream: ByteStream, wanted: Wanted, form: TextForm, encoding: str = "") -> Source:
    """The numbers, rows or strings in a text that is a table or a list."""
    stream.left_out.unit = form.unit
    if wanted.draw != "number":
        return _open_labels(stream, wanted, form, encoding)
    template = None if form.label else logs.find_template(_sample(stream)[0])
    if template and template.assigns:
        return _open_log(stream, wanted, template, encoding)
    plan = _plan(stream, wanted, form, encoding)
    layout = plan.layout
    if not form.label and wanted.base is None:
        words = [word.encode() for word in layout.words]
        spelt = notation(words[1:] if words[20:] else words)
        if spelt != 10 and layout.width == 1 and _is_count(words):
            stream.left_out.add("count", 1, plan.first_word_line, layout.words[0])
            lines = stream.peek(MAX_LINE_BYTES).splitlines(True)[: plan.first_word_line]
            stream.read(sum(map(len, lines)))
            form = replace(form, first_line=plan.first_word_line + 1)
            return open_table(stream, wanted, form, encoding)
        if spelt in ("bits", "digits") and wanted.format != "text":
            return dumps.open_digits(plan.draw_text(), spelt, plan.notes)
        if spelt in BASE_NAMES:
            return open_table(
                stream, replace(wanted, base=spelt), replace(form, base=int(spelt)), encoding
            )
    if layout.wordy and template and re.search(r"\d", layout.words[len(layout.words) // 2]):
        return _open_log(stream, wanted, template, encoding)
    odd = sum(is_damaged(word) or bool(re.search(r"\d[.,]\d", word)) for word in layout.words)
    if layout.wordy and odd < len(layout.words) / 2 and form.base == 10:
        refusal = HoldsStrings(
            f"{stream.left_out.place(plan.first_word_line)}: {quoted(layout.words[0])} is not a "
            "number, and nor are most of the others: write the draws as numbers"
        )
        refusal.strings = lambda: open_table(stream, replace(wanted, draw="string"), form, encoding)
        raise refusal
    return plan.numbers()


def open_digit_text(stream: ByteStream, wanted: Wanted, form: str) -> Source:
    """Text in which each digit is a value, less any line numbers."""
    if form == "bits" and notation(stream.peek(2**14).split()) == 2:
        raise GenvalError(
            f"the runs of bits in {stream.name} differ in length and all begin with 1, so they are "
            "numbers in base 2: pass --base 2 in place of --format"
        )
    if wanted.column is not None or re.search(rb"\d[ \t,;:]+\d.*[\r\n]", stream.peek(2**12)):
        chosen = replace(wanted, decimal="point", column=wanted.column or "all")
        plan = _plan(stream, chosen, TextForm(), "")
        if wanted.column is not None or plan.layout.indexes:
            return dumps.open_digits(plan.draw_text(), form, plan.notes)
    return dumps.open_digits(stream, form, [])


@dataclass
class _TextPlan:
    """How a text is to be read. Nothing has been taken from its stream yet."""

    stream: ByteStream
    form: TextForm
    encoding: str
    dialect: Dialect
    layout: Layout
    rows: list[SampledRow]

    @property
    def notes(self) -> list[str]:
        return [note for note in (self.encoding, *self.layout.notes) if note]

    @property
    def first_word_line(self) -> int:
        return next(row.line for row in self.rows if row.line >= self.layout.first_line)

    def read_as(self) -> str:
        base = self.dialect.base
        spelt = (
            BASE_NAMES.get(base, f"in base {base}") if base != 10 and not self.form.label else ""
        )
        commas = "decimal commas" * (self.dialect.mark == ",")
        lists = "several values to a cell" * self.layout.lists
        name = self.form.label or _SEPARATED[self.dialect.delimiter]
        if self.layout.lists and self.dialect.delimiter == NO_DELIMITER:
            name, lists = "text, a list to a line", ""
        return ", ".join(
            filter(None, [name, self.encoding, commas, spelt, *self.layout.notes, lists])
        )

    def table(self, numbers: bool) -> TextTable:
        """The reader of the cells that hold draws; for lists, of their items."""
        if not self.layout.lists:
            return self._cells(numbers)
        items = Layout(0, width=self.layout.items, items=self.layout.items)
        if self.layout.choice and self.layout.choice.vectors:
            items.choice = replace(self.layout.choice, columns=list(range(self.layout.items or 1)))
        spaced = Dialect(WHITESPACE, ".", self.dialect.base)
        return TextTable(self.draw_text(), replace(self.form, bare=True), spaced, items, numbers)

    def draw_text(self) -> ByteStream:
        """The text with all but the draws blanked out."""
        return self.stream.converted(self._cells(False).cell_text())

    def numbers(self) -> Source:
        return TextNumbers(self.table(True), self.read_as())

    def _cells(self, numbers: bool) -> TextTable:
        self.stream.left_out.lines += self.layout.titles
        self.stream.left_out.warnings += self.layout.warnings
        return TextTable(self.stream, self.form, self.dialect, self.layout, numbers)


def _plan(
    stream: ByteStream, wanted: Wanted, form: TextForm, encoding: str, labels: bool = False
) -> _TextPlan:
    sample, whole = _sample(stream)
    dialect = find_dialect(sample, whole, stream.name, wanted, form.delimiter, form.base, labels)
    if form.bare:
        return _TextPlan(stream, form, encoding, dialect, Layout(0), [])
    rows = sample_rows(sample, dialect, form.first_line, whole, labels)
    comments = re.findall(rb"#([^\r\n]*)", leading_comments(sample))
    header = [row.texts for row in sample_rows(comments[-1], dialect)] if comments else []
    layout = find_layout(stream.name, rows, dialect, wanted, header[0] if header else [])
    return _TextPlan(stream, form, encoding, dialect, layout, rows)


def _is_count(words: list[bytes]) -> bool:
    """Whether the first word is a decimal number, with digits that the others never use."""
    unused = words[0].translate(None, b"".join(words[1:]))
    return bool(words[20:] and words[0].isdigit() and unused)


def _open_log(stream: ByteStream, wanted: Wanted, template: logs.Template, encoding: str) -> Source:
    form = TextForm(f"lines such as {quoted(template.example, 30)}", "\t", first_line=0)
    table = stream.converted(template.as_table(stream))
    return open_table(table, replace(wanted, decimal="point"), form, encoding)


def _open_labels(stream: ByteStream, wanted: Wanted, form: TextForm, encoding: str) -> Source:
    """Strings, or rows: of numbers if they are that, else of labels."""
    if wanted.draw == "string":
        if form.label or wanted.column is not None or is_table(*_sample(stream)):
            plan = _plan(stream, replace(wanted, decimal="point"), form, encoding, labels=True)
            return LabelRows(plan.table(False), plan.read_as(), wanted)
        return TextLines(stream, ", ".join(filter(None, ["text, one string a line", encoding])))
    plan = _plan(stream, wanted, form, encoding)
    if packs_rows(plan.layout, wanted) or _holds_labels(plan, wanted):
        plan = _plan(stream, replace(wanted, decimal="point"), form, encoding, labels=True)
        packed = packs_rows(plan.layout, wanted)
        how = plan.read_as() + ", one item a character" * packed
        return LabelRows(plan.table(False), how, wanted, packed)
    return plan.numbers()


def _holds_labels(plan: _TextPlan, wanted: Wanted) -> bool:
    rows = [row for row in plan.rows[len(plan.rows) // 2 :] if len(row) >= plan.layout.width]
    words = [
        (column in plan.layout.draws or plan.layout.items < 2 < len(row) + 1, row.texts[column])
        for row in rows
        for column, kind in enumerate(row.kinds)
        if kind == Kind.WORD
        and (column not in plan.layout.keys and not is_damaged(row.texts[column]))
    ]
    named = any(text in (wanted.names or ()) for _, text in words)
    return named or sum(read for read, _ in words) > len(rows) * len(plan.layout.draws) / 10


def _sample(stream: ByteStream) -> tuple[bytes, bool]:
    """The start of the text, a few lines past any comments, and whether its last line is whole."""
    size = CHUNK_BYTES // 4
    while True:
        probe = stream.peek(size)
        rest = probe[len(leading_comments(probe)) :]
        lines = max(rest.count(b"\n"), rest.count(b"\r"))
        if len(probe) < size or lines >= PROBE_LINES or size >= MAX_LINE_BYTES:
            return sample_of(probe, len(probe) < size)
        size *= 4
