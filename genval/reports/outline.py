"""What a report says and in which order. HTML, PDF, Markdown and LaTeX only set it in type."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from itertools import groupby

from genval.plots import Plot
from genval.reports import wording
from genval.run import Result, Run, Table

# These keep a page small, and a PDF short, whatever the size of the run.
MOST_ROWS = 300
MOST_STRONGEST = 3


@dataclass
class Text:
    """A paragraph. A `quiet` one explains the table beside it."""

    text: str
    quiet: bool = False


@dataclass
class Bullets:
    """A list."""

    items: list[str]


@dataclass
class Grid:
    """A table. If there are `notes`, each row has one, shown under its first cell."""

    columns: list[str]
    rows: list[list[str]]
    notes: list[str] = field(default_factory=list)
    title: str = ""
    subtitle: str = ""

    @property
    def numeric(self) -> list[bool]:
        """For each column, whether it is set flush right."""
        columns = range(len(self.columns))
        return [wording.is_numeric(row[index] for row in self.rows) for index in columns]


@dataclass
class Figures:
    """Plots in rows of `across`. If they would all say the same, they share one `caption`."""

    plots: list[Plot]
    across: int = 2
    caption: str = ""

    @property
    def rows(self) -> list[list[Plot]]:
        """The plots of each row."""
        return [self.plots[at : at + self.across] for at in range(0, len(self.plots), self.across)]


@dataclass
class Evidence:
    """The plot of the worst finding, and beside it its caption and the further findings."""

    plot: Plot
    caption: str
    findings: list[str]
    heading: str = "Further findings"


@dataclass
class Facts:
    """Labels with their texts."""

    items: dict[str, str]


@dataclass
class Command:
    """Something to paste."""

    text: str


Part = Text | Bullets | Grid | Figures | Evidence | Facts | Command


@dataclass
class Section:
    """A heading and what stands under it. A `detail` section starts folded in a notebook."""

    title: str
    parts: list[Part]
    detail: bool = False


def sections(run: Run) -> list[Section]:
    """Everything that follows the title, the verdict and the warnings."""
    passed = run.verdict in ("pass", "linear")
    candidates = [
        Section("Evidence" if run.verdict in ("fail", "linear") else "Findings", [*_findings(run)]),
        Section("Results", [*_results(run)]),
        Section("Figures", [*_figures(run)]),
        Section("Every run", [*_runs(run.runs)], detail=True),
        Section("Every test", [*_tests(run.results)], detail=True),
        Section("Skipped tests", [*_skipped(run.results)], detail=True),
        Section(
            f"What {'a pass' if passed else 'this run'} does not show",
            [Bullets(run.caveats)] if run.caveats else [],
        ),
        Section("How this was made", [*_record(run)], detail=True),
    ]
    if run.verdict is None:
        # With no verdict to support, the table is the answer, and the findings comment on it.
        candidates[:2] = candidates[1::-1]
    return [section for section in candidates if section.parts]


def _findings(run: Run) -> Iterator[Part]:
    plot = next((plot for plot in run.plots if plot.name == run.evidence), None)
    if plot is not None:
        yield Evidence(replace(plot, caption=""), plot.caption, run.findings)
    else:
        yield from map(Text, run.findings)
    if failures := wording.worst_failures(run.results):
        title = "The strongest failures" if len(failures) > MOST_STRONGEST else "What failed"
        yield _test_grid(failures[:MOST_STRONGEST], title)


def _results(run: Run) -> Iterator[Part]:
    for table in run.tables:
        yield from _table(table)
    families = wording.by_family(run.results)
    if not families:
        return
    yield Grid(
        ["Family", "Result", "Tests failed", "Least p-value", "Adjusted"],
        [
            [name.capitalize(), wording.family_status(rows), *_score(rows)]
            for name, rows in families.items()
        ],
        notes=[wording.FAMILIES.get(name, "") for name in families],
        title="Tests by family",
        subtitle=wording.tally(run.results),
    )
    alpha = run.details.get("alpha")
    level = f"alpha = {alpha:g}" if isinstance(alpha, float) else "alpha"
    yield Text(
        "A p-value is the chance that a sound source gives a result at least this extreme. Among "
        "many tests some are small by luck, so each is adjusted for the number of tests (Holm's "
        f"method). A test fails if its adjusted p-value is at most {level}: a sound source "
        "then has at most that chance of failing any test at all.",
        quiet=True,
    )


def _table(table: Table) -> Iterator[Part]:
    if table.columns:
        yield Grid(table.columns, table.rows[:MOST_ROWS], title=table.title)
    yield from _rows_left_out(len(table.rows))
    if table.note:
        yield Text(table.note, quiet=True)


def _rows_left_out(rows: int) -> Iterator[Part]:
    if rows > MOST_ROWS:
        yield Text(f"The first {MOST_ROWS} of {rows:,} rows: a .json report has all.", quiet=True)


def _score(results: list[Result]) -> list[str]:
    ran = [result for result in results if result.status != "skip"]
    if not ran:
        return ["-", "-", "-"]
    failed = sum(result.status == "fail" for result in ran)
    least = min(ran, key=lambda result: 1 if result.p_value is None else result.p_value)
    return [
        f"{failed} of {len(ran)}",
        wording.p_value(least.p_value),
        wording.p_value(least.adjusted_p_value),
    ]


def _figures(run: Run) -> Iterator[Part]:
    others = [plot for plot in run.plots if plot.name != run.evidence]
    sizes = Counter(plot.group for plot in others)
    for group, neighbours in groupby(others, lambda p: p.group if sizes[p.group] > 1 else ""):
        plots = list(neighbours)
        across = 3 if group and len(plots) % 3 == 0 else 2
        if len(plots) > 1 and len({plot.caption for plot in plots}) == 1:
            yield Figures([replace(plot, caption="") for plot in plots], across, plots[0].caption)
        else:
            yield Figures(plots, across)


def _runs(runs: list[Run]) -> Iterator[Part]:
    if not runs:
        return
    shown = runs[:MOST_ROWS]
    yield Grid(
        ["Source", "Verdict", "Tests failed", "Least p-value", "Adjusted"],
        [[run.title, wording.outcome(run), *_score(run.results)] for run in shown],
        notes=[f"{run.summary} {_data_hash(run)}".strip() for run in shown],
    )
    yield from _rows_left_out(len(runs))


def _data_hash(run: Run) -> str:
    return f"SHA-256 of the data: {run.facts['SHA-256']}" if "SHA-256" in run.facts else ""


def _tests(results: list[Result]) -> Iterator[Part]:
    for name, rows in wording.by_family(results).items():
        if ran := [row for row in rows if row.status != "skip"]:
            yield _test_grid(ran, name.capitalize(), wording.tally(rows))


def _test_grid(results: list[Result], title: str, subtitle: str = "") -> Grid:
    rows = [
        [
            result.test,
            result.status,
            f"{result.samples:,}",
            wording.statistic(result.statistic),
            wording.p_value(result.p_value),
            wording.p_value(result.adjusted_p_value),
        ]
        for result in results
    ]
    columns = ["Test", "Result", "Values", "Statistic", "p-value", "Adjusted"]
    return Grid(columns, rows, [result.note for result in results], title, subtitle)


def _skipped(results: list[Result]) -> Iterator[Part]:
    if reasons := wording.skip_reasons(results):
        yield Text("These tests did not run, and count neither for nor against.", quiet=True)
        yield Grid(["Tests", "Why"], [[names, reason] for reason, names in reasons.items()])


def _record(run: Run) -> Iterator[Part]:
    yield Facts({**run.facts, "Versions": wording.versions(run)})
    if run.command:
        yield Text("To repeat this run:")
        yield Command(run.command)
