"""A run as text for a terminal. The verdict comes last, where the eye is when the run ends."""

import os
from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from typing import TextIO

from genval.core.text import count
from genval.reports.columns import WIDTH, command_lines, grid, hang, width_of, wrap
from genval.reports.nesting import all_plots, chapters
from genval.reports.result_columns import columns_for
from genval.results import wording
from genval.results.result import Result
from genval.results.run import Run, Table
from genval.results.verdict import failures

SCREEN = 40  # lines
SHORT_RUN = 25  # a run of no more rows than this lists them all
# A bad generator fails dozens of tests for one cause. Past this many, the rest are only named.
FAILURES_IN_FULL = 8
NOTES_PER_FAMILY = 2

_STYLES = {
    "pass": "32",
    "fail": "1;31",
    "error": "1;31",
    "linear": "1;33",
    "inconclusive": "1;33",
    "warning": "1;33",
    "skip": "2",
    "quiet": "2",
    "strong": "1",
}
_SHORT_HEADINGS = {
    "validity": "valid",
    "uniformity": "unif.",
    "correlation": "corr.",
    "independence": "indep.",
    "structure": "struct.",
}
_KEY = (
    "A p-value is the probability that truly random data looks this extreme. Some are small by "
    "luck, so a test fails only if its p-value, adjusted for the number of tests, is at most alpha."
)
_ALL = "--all for every test and detail"
_PLOTS = "--report run.html for the plots"
_DETAIL_FACTS = ("SHA-256", "Values per test")
_WIDEST_LABEL = 24


def show(run: Run, stream: TextIO, everything: bool = False, plots_hint: bool = True) -> None:
    """Write the run to a stream, in colour only if that is a terminal that wants it."""
    colour = stream.isatty() and not os.environ.get("NO_COLOR") and os.environ.get("TERM") != "dumb"
    encoding = getattr(stream, "encoding", None) or "utf-8"
    stream.write(render(run, colour, encoding, everything, (_ALL, _PLOTS)[: 1 + plots_hint]))


def render(
    run: Run,
    colour: bool = False,
    encoding: str = "utf-8",
    everything: bool = False,
    hints: tuple[str, ...] = (),
) -> str:
    """The run in lines of at most 80 columns, using only what the encoding has.

    Unless `everything` is asked for, the less weighty parts are left out until it fits a screen.
    The last line gives those of `hints` that would show more.
    """
    screen = _Screen(colour, encoding, everything)
    parts = [part for part in screen.parts(run) if part.lines]
    room = SCREEN - bool(hints) - sum(part.height for part in parts if not part.rank)
    shown = [part for part in parts if everything or not part.rank]
    for part in sorted((part for part in parts if part not in shown), key=lambda part: part.rank):
        if part.height <= room and (part.under is None or part.under in shown):
            shown.append(part)
            room -= part.height
    lines = [line for part in parts if part in shown for line in [""] * part.gap + part.lines]
    whole = everything or (
        len(shown) == len(parts) and len(run.results) <= SHORT_RUN and not any(chapters(run))
    )
    useful = [hint for hint in hints if (not whole if hint == _ALL else all_plots(run))]
    closing = screen.prose(f"Add {', or '.join(useful)}." if useful else "", "quiet")
    for chapter in reversed([*chapters(run)] * everything):
        lines[1:1] = [*render(replace(chapter, runs=[]), colour, encoding, True).splitlines(), ""]
    return "\n".join([*lines[1:], *[""] * bool(closing), *closing]) + "\n"


@dataclass(eq=False)
class _Part:
    """Some lines. Those of rank 0 are always shown, and the others by rank, while there is room."""

    lines: list[str]
    rank: int = 0
    under: "_Part | None" = None  # the part that it continues, and is not shown without

    @property
    def gap(self) -> bool:
        return self.under is None

    @property
    def height(self) -> int:
        return len(self.lines) + self.gap


@dataclass(frozen=True)
class _Screen:
    colour: bool
    encoding: str
    everything: bool

    def parts(self, run: Run) -> Iterator[_Part]:
        facts = {
            label: text
            for label, text in wording.labelled_facts(run).items()
            if text != run.title and (self.everything or not label.startswith(_DETAIL_FACTS))
        }
        yield _Part(self.prose(run.title, "strong") + self.facts(facts))
        for warning in run.warnings:
            yield _Part(self.led("Warning: ", "warning", warning))
        # With no verdict, the tables and findings are the answer.
        optional = run.verdict is not None
        tables = [table for table in run.tables if self.everything or not table.detail]
        for place, table in enumerate(tables):
            # Of a later table, one in which something fails comes first, and then the last.
            failing = any(wording.status_of(cell) == "fail" for row in table.rows for cell in row)
            rank = 0 if not place else 3 if failing else 4 if table is tables[-1] else 6
            yield (grid_part := _Part(self.table(table), optional * rank))
            yield _Part(self.prose(table.note, "quiet"), optional * 7, grid_part)
        if run.results:
            yield from self.results(run.results)
        above = None
        for place, text in enumerate(run.findings):
            lines = self.prose("Findings", "strong") * (not place) + self.led("- ", "", text)
            yield (above := _Part(lines, optional * (2 if place else 0), above))
        yield _Part(self.verdict(run))
        if run.caveats and run.verdict not in ("fail", "inconclusive"):
            yield _Part(self.prose(run.caveats[0], "quiet"), 5)
        if run.command:
            yield _Part(["To repeat this run:", *command_lines(self.safe(run.command))])

    def facts(self, facts: dict[str, str]) -> list[str]:
        labels = [self.safe(label) for label in facts]
        width = max((w for w in map(width_of, labels) if w <= _WIDEST_LABEL), default=0)
        lines = []
        for label, text in zip(labels, facts.values(), strict=True):
            if width_of(label) > width:
                lines += self.led("  ", "", f"{label}: {text}")
            else:
                lines += self.led(f"  {label}{' ' * (width - width_of(label))}  ", "quiet", text)
        return lines

    def table(self, table: Table) -> list[str]:
        header = [self.safe(name) for name in table.columns]
        rows = [[self.safe(cell) for cell in row] for row in table.rows]
        lines = self.prose(table.title, "strong")
        if header:
            lines += grid(header, rows, self.status, _SHORT_HEADINGS)
        return lines

    def results(self, results: list[Result]) -> Iterator[_Part]:
        listed = self.everything or len(results) <= SHORT_RUN
        yield (table := _Part(self.every_test(results) if listed else self.families(results)))
        if any(row.status != "skip" for row in results):
            key = [_KEY, *(column.key for column in columns_for(results) if listed)]
            yield _Part(self.prose(" ".join(key), "quiet"), 5, table)
        if not listed and (failed := failures(results)):
            yield _Part(self.failed_tests(failed))

    def every_test(self, results: list[Result]) -> list[str]:
        table = _TestTable(results, self)
        lines = table.heading("test")
        for family, rows in wording.by_family(results).items():
            if self.everything:
                lines += self.prose(f"{family}: {wording.FAMILIES.get(family, '')}", "strong")
            explained = failures(rows)[:NOTES_PER_FAMILY]
            for row in rows:
                if row.status != "skip":
                    lines += table.row(row)
                if row.note and any(row is other for other in explained):
                    lines += self.led("      ", "", row.note)
            lines += self.skipped(rows)
        return [*lines, "-" * WIDTH]

    def failed_tests(self, failed: list[Result]) -> list[str]:
        shown = failed if len(failed) <= FAILURES_IN_FULL else failed[: FAILURES_IN_FULL // 2]
        table = _TestTable(shown, self)
        lines = [*table.heading("failed test"), *(line for row in shown for line in table.row(row))]
        if rest := failed[len(shown) :]:
            lines += self.led("  ", "", f"and {', '.join(row.test for row in rest)}")
        return lines

    def families(self, results: list[Result]) -> list[str]:
        rows = []
        for name, members in wording.by_family(results).items():
            counts = Counter(row.status for row in members)
            least = wording.p_value(wording.least_likely(members).adjusted_p_value)
            ran, failed = counts["pass"] + counts["fail"], counts["fail"]
            numbers = [str(ran), str(failed), str(counts["skip"]), least]
            rows.append([self.safe(name), *numbers, wording.family_status(members)])
        header = ["family", "tests run", "failed", "skipped", "least adjusted p-value", "result"]
        return grid(header, rows, self.status, {})

    def skipped(self, rows: list[Result]) -> list[str]:
        return [
            self.paint(line, "skip")
            for reason, names in wording.skip_reasons(rows).items()
            for line in hang("  skipped ", self.safe(f"{names}: {reason}"))
        ]

    def verdict(self, run: Run) -> list[str]:
        if run.verdict is None:
            return self.prose(run.summary)
        lines = self.led(f"{run.verdict.upper()}: ", run.verdict, run.summary)
        if run.warnings and run.results:
            warnings = count(len(run.warnings), "warning")
            lines += self.prose(
                f"See the {warnings.removeprefix('1 ')} above the table.", "warning"
            )
        return lines

    def prose(self, text: str, style: str = "") -> list[str]:
        return [self.paint(line, style) for line in wrap(self.safe(text)) if line]

    def led(self, lead: str, style: str, text: str) -> list[str]:
        return hang(lead, self.safe(text), lambda words: self.paint(words, style))

    def status(self, cell: str) -> str:
        return self.paint(cell, wording.status_of(cell))

    def paint(self, text: str, style: str) -> str:
        return f"\x1b[{_STYLES[style]}m{text}\x1b[0m" if self.colour and style else text

    def safe(self, text: str) -> str:
        return wording.harmless(text, lambda letter: bool(letter.encode(self.encoding, "ignore")))


class _TestTable:
    """Rows of tests, with the columns that any of them fills. Names get the room that is left."""

    def __init__(self, results: list[Result], screen: _Screen) -> None:
        self.screen, self.columns = screen, columns_for(results)
        self.widths = [
            max(len(column.heading), *(len(column.cell(row)) for row in results)) + 1
            for column in self.columns
        ]
        longest = max(len(row.test) for row in results) + 2
        spare = WIDTH - len(" result") - sum(self.widths) - longest
        self.widths = [width + max(0, min(3, spare // len(self.widths))) for width in self.widths]
        self.name_width = WIDTH - len(" result") - sum(self.widths)

    def heading(self, first: str) -> list[str]:
        cells = self._cells(column.heading for column in self.columns)
        return [f"{first:<{self.name_width}}{cells} result", "-" * WIDTH]

    def row(self, row: Result) -> list[str]:
        *above, name = hang("  ", self.screen.safe(row.test))
        if width_of(name) > self.name_width:
            above, name = [*above, name], ""
        padding = " " * (self.name_width - width_of(name))
        word = self.screen.paint("FAIL" if row.status == "fail" else row.status, row.status)
        return [*above, f"{name}{padding}{self._cells(c.cell(row) for c in self.columns)}   {word}"]

    def _cells(self, cells: Iterable[str]) -> str:
        return "".join(cell.rjust(width) for cell, width in zip(cells, self.widths, strict=True))
