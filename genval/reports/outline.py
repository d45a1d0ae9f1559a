"""What a report says and in which order. HTML, PDF, Markdown and LaTeX only set it in type."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import replace

from genval.reports.nesting import chapters
from genval.reports.parts import (
    Bullets,
    Command,
    Evidence,
    Facts,
    Figures,
    Grid,
    Part,
    Section,
    Text,
    Tile,
)
from genval.reports.result_columns import columns_for
from genval.results import wording
from genval.results.kinds import SuiteRun
from genval.results.plots import EVIDENCE_GROUP, Plot
from genval.results.result import Result
from genval.results.run import Run, Table
from genval.results.verdict import failures, ran

# These keep a page small, and a PDF short, whatever the size of the run.
MOST_ROWS = 300
MOST_STRONGEST = 3
MOST_SIDE_BY_SIDE = 6

_MOST_FACT_TILES = 4
_LONGEST_TILE = 44
_RECORDED = ("SHA-256", "Seed", "Battery", "Values per test")  # facts for a suite's appendix
_METHODS = (
    "A check of a generator, sampler or file maps its values to uniforms through the claimed "
    "distribution, and runs a battery of tests on them: of fit, of correlation, of independence "
    "and of the digits. A p-value is the probability that truly random data gives a result at "
    "least as extreme. Within a check the p-values are adjusted by Holm's method, and each check "
    "has its own share of alpha. A saved JSON report has every test's result.",
    "Quantiles have distribution-free intervals, from order statistics. The intervals for the mean "
    "and the standard deviation allow for the tails of the claimed distribution. The bound on the "
    "error of the CDF is the Dvoretzky-Kiefer-Wolfowitz inequality. A tolerance is met only if "
    "the whole interval lies within it.",
    "Periods and spectral tests of generators are exact, and have no p-value.",
)


def tiles(run: Run) -> list[Tile]:
    """How each of a few compared sources did, or else the first facts that are short."""
    if isinstance(run, SuiteRun):
        return []
    if len(_side_by_side(run)) > 1:
        return [
            Tile(
                one.title,
                wording.failed_share(one.results),
                wording.outcome(one),
                _marks(one.results),
            )
            for one in run.runs
        ]
    facts = [
        Tile(label, text)
        for label, text in wording.labelled_facts(run).items()
        if text != run.title
    ]
    return [tile for tile in facts if len(tile.text) <= _LONGEST_TILE][:_MOST_FACT_TILES]


def sections(run: Run) -> list[Section]:
    """Everything that follows the title, the verdict and the warnings."""
    if isinstance(run, SuiteRun):
        return [section for section in _of_suite(run) if section.parts]
    passed = run.verdict in ("pass", "linear")
    candidates = [
        Section("Evidence" if run.verdict in ("fail", "linear") else "Findings", [*_findings(run)]),
        Section("Results", [*_results(run)]),
        Section("Figures", [*_figures(_other_plots(run))]),
        Section(
            "Failures, test by test",
            [*_failures_side_by_side([one for one in _side_by_side(run) if one.results])],
            detail=True,
        ),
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


def _of_suite(run: SuiteRun) -> Iterator[Section]:
    """A first page that stands alone, the failures, a page for each check, and an appendix."""
    checks, facts = list(chapters(run)), wording.labelled_facts(run)
    hashes = {label: facts.pop(label) for label in list(facts) if label.startswith("SHA-256")}
    yield Section(
        "Summary", [Facts(facts), *(part for table in run.tables[:1] for part in _table(table))]
    )
    failures_ = [part for check in checks for part in _failure(check)]
    yield Section("What did not pass", failures_, new_page=True)
    changes = [part for table in run.tables[1:] for part in _table(table)]
    yield Section("Since the baseline", changes, new_page=not failures_)
    for place, check in enumerate(checks):
        yield Section(check.title, [*_check(check)], new_page=bool(check.plots) or not place)
    caveats = list(dict.fromkeys(caveat for check in checks for caveat in check.caveats))
    yield Section(
        "Appendix: methods and limits",
        [*map(Text, _METHODS), *[Bullets(caveats)] * bool(caveats)],
        new_page=True,
    )
    usual = {name: v for one in (*checks, run) for name, v in one.environment.items()}
    common = wording.versions(replace(run, environment=run.environment | usual)).split(", ")
    record: list[Part] = [Facts(hashes | {"Versions": ", ".join(common)})]
    record += [Command(run.command, "To repeat the whole suite:")] * bool(run.command)
    for check in checks:
        made = {k: v for k, v in wording.labelled_facts(check).items() if k.startswith(_RECORDED)}
        if own := [each for each in wording.versions(check).split(", ") if each not in common]:
            made["Versions"] = ", ".join(own)
        if check.command:
            folder = ", from the folder of the suite file" * bool(run.command)
            record += [
                Command(check.command, f"{check.title}{folder}:"),
                *[Facts(made)] * bool(made),
            ]
        elif check.details.get("error"):
            record.append(Text(f"{check.title} did not run, so there is nothing to repeat."))
    yield Section("Appendix: how to repeat each check", record, detail=True)


def _failure(check: Run) -> Iterator[Part]:
    if check.verdict not in ("pass", None) and check.kind != "suite":
        yield Text(f"{check.title}: {wording.outcome(check)}", heading=True)
        yield Text(check.summary)
        yield from _findings(check)


def _check(check: Run) -> Iterator[Part]:
    yield Text(f"{wording.outcome(check).upper()}. " * bool(check.verdict) + check.summary)
    yield from (Text(f"Warning: {warning}") for warning in check.warnings)
    facts = wording.labelled_facts(check)
    if shown := {k: v for k, v in facts.items() if not k.startswith(_RECORDED)}:
        yield Facts(shown)
    # Accuracy comes last among a run's tables, and matters most here.
    for table in check.tables[-1:] if check.details.get("estimates") else check.tables[:1]:
        yield from _table(table)
    if plots := [plot for plot in check.plots if plot.name != check.evidence]:
        yield Figures(plots)
    families = wording.by_family(ran(check.results)).items()
    if tallies := [f"{name}, {wording.tally(rows)}" for name, rows in families]:
        yield Text(f"Tests by family: {'; '.join(tallies)}.", quiet=True)
    if check.verdict == "pass":
        yield from (Text(finding, quiet=True) for finding in check.findings[:2])


def _side_by_side(run: Run) -> list[Run]:
    """Its parts, if they are few and it does not list their rows as its own."""
    return [] if run.results or len(run.runs) > MOST_SIDE_BY_SIDE else run.runs


def _findings(run: Run) -> Iterator[Part]:
    plot = next((plot for plot in run.plots if plot.name == run.evidence), None)
    if plot is not None:
        yield Evidence(replace(plot, caption=""), plot.caption, run.findings)
    else:
        yield from map(Text, run.findings)
    yield from _figures([p for p in run.plots if p.group == EVIDENCE_GROUP and p is not plot])
    if failed := failures(run.results):
        title = "The strongest failures" if len(failed) > MOST_STRONGEST else "What failed"
        yield _test_grid(failed[:MOST_STRONGEST], title)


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
        marks=[_marks(rows) for rows in families.values()],
    )
    alpha = run.details.get("alpha")
    level = f"alpha = {alpha:g}" if isinstance(alpha, float) else "alpha"
    yield Text(
        "A p-value is the probability that truly random data gives a result at least this extreme. "
        "Among many tests some are small by luck, so each is adjusted for the number of tests "
        f"(Holm's method). A test fails if its adjusted p-value is at most {level}. Truly random "
        "data then has at most that probability of failing any test at all.",
        quiet=True,
    )


def _table(table: Table) -> Iterator[Part]:
    if table.columns:
        yield Grid([*map(_heading, table.columns)], table.rows[:MOST_ROWS], title=table.title)
    yield from _rows_left_out(len(table.rows))
    if table.note:
        yield Text(table.note, quiet=True)


def _heading(name: str) -> str:
    """A word gets a capital, but not a symbol such as `mu`."""
    return name[0].upper() + name[1:] if len(name) > 3 and name[:4].isalpha() else name


def _marks(results: list[Result]) -> list[str]:
    """A status for each test that ran, the failures first."""
    statuses = [wording.family_status([row]) for row in results if row.status != "skip"]
    return sorted(statuses)[:MOST_ROWS]


def _rows_left_out(rows: int) -> Iterator[Part]:
    if rows > MOST_ROWS:
        yield Text(f"The first {MOST_ROWS} of {rows:,} rows: a .json report has all.", quiet=True)


def _score(results: list[Result]) -> list[str]:
    ran = [result for result in results if result.status != "skip"]
    if not ran:
        return ["-", "-", "-"]
    failed = sum(result.status == "fail" for result in ran)
    least = wording.least_likely(ran)
    return [
        f"{failed} of {len(ran)}",
        wording.p_value(least.p_value),
        wording.p_value(least.adjusted_p_value),
    ]


def _other_plots(run: Run) -> list[Plot]:
    """Those that are not evidence. Several tests may offer the same picture: it is shown once."""
    first = [plot for plot in run.plots if plot.name == run.evidence]
    seen = [(plot.title, plot.layers) for plot in first]
    others = []
    for plot in sorted(run.plots, key=lambda plot: not plot.group):
        if plot.group != EVIDENCE_GROUP and (plot.title, plot.layers) not in seen:
            seen.append((plot.title, plot.layers))
            others.append(plot.name)
    return [plot for plot in run.plots if plot.name in others]


def _figures(plots: list[Plot]) -> Iterator[Part]:
    for block in _blocks(plots):
        across = 3 if block[0].group and len(block) % 3 == 0 else 2
        if len(block) > 1 and len({plot.caption for plot in block}) == 1:
            yield Figures([replace(plot, caption="") for plot in block], across, block[0].caption)
        else:
            yield Figures(block, across)


def _blocks(plots: list[Plot]) -> list[list[Plot]]:
    """Each group together, and the plots that stand alone in pairs, so as to leave no holes."""
    sizes = Counter(plot.group for plot in plots)
    blocks: dict[str | int, list[Plot]] = {}
    alone = 0
    for plot in plots:
        grouped = bool(plot.group) and sizes[plot.group] > 1
        blocks.setdefault(plot.group if grouped else alone // 2, []).append(plot)
        alone += not grouped
    return sorted(blocks.values(), key=lambda block: len(block) == 1)


def _failures_side_by_side(runs: list[Run]) -> Iterator[Part]:
    by_test = [{row.test: row for row in run.results} for run in runs]
    failed = {row.test: row for run in runs for row in run.results if row.status == "fail"}
    if failed:
        yield Text(
            "Each test that some source fails, with the p-value and then that p-value adjusted "
            "for the number of tests in the run. A dash marks a test that does not apply.",
            quiet=True,
        )
    for name, rows in wording.by_family(list(failed.values())[:MOST_ROWS]).items():
        yield Grid(
            ["Test", *(run.title for run in runs)],
            [[row.test, *(_scored(tests.get(row.test)) for tests in by_test)] for row in rows],
            title=name.capitalize(),
            subtitle=wording.FAMILIES.get(name, ""),
        )


def _scored(result: Result | None) -> str:
    if result is None or result.status == "skip":
        return "skip" if result else "-"
    raw, adjusted = map(wording.p_value, (result.p_value, result.adjusted_p_value))
    return f"{wording.family_status([result])} ({raw}, {adjusted})"


def _runs(runs: list[Run]) -> Iterator[Part]:
    if not runs:
        return
    shown = runs[:MOST_ROWS]
    yield Grid(
        ["Source", "Verdict", "Tests failed", "Least p-value", "Adjusted"],
        [[run.title, wording.outcome(run), *_score(run.results)] for run in shown],
        # The findings give the reasons of a few runs already.
        notes=[
            f"{run.summary if len(runs) > MOST_SIDE_BY_SIDE else ''} {_data_hash(run)}".strip()
            for run in shown
        ],
    )
    yield from _rows_left_out(len(runs))


def _data_hash(run: Run) -> str:
    return f"SHA-256 {run.facts['SHA-256']}" if "SHA-256" in run.facts else ""


def _tests(results: list[Result]) -> Iterator[Part]:
    if key := "".join(column.key for column in columns_for(results)):
        yield Text(key, quiet=True)
    for name, rows in wording.by_family(results).items():
        if ran := [row for row in rows if row.status != "skip"]:
            yield _test_grid(ran, name.capitalize(), wording.tally(rows))


def _test_grid(results: list[Result], title: str, subtitle: str = "") -> Grid:
    columns = columns_for(results)
    rows = [[row.test, row.status, *(column.cell(row) for column in columns)] for row in results]
    headings = ["Test", "Result", *(_heading(column.heading) for column in columns)]
    return Grid(headings, rows, [result.note for result in results], title, subtitle)


def _skipped(results: list[Result]) -> Iterator[Part]:
    if reasons := wording.skip_reasons(results):
        yield Text("These tests did not run, and count neither for nor against.", quiet=True)
        yield Grid(["Tests", "Why"], [[names, reason] for reason, names in reasons.items()])


def _record(run: Run) -> Iterator[Part]:
    yield Facts({**wording.labelled_facts(run), "Versions": wording.versions(run)})
    if run.command:
        yield Command(run.command)
