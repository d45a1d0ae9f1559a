"""From each source's runs to one matrix, its plots and what it means."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

from genval.analyses.comparison.entries import ComparedSource, Exact
from genval.core.spec import spell_integer
from genval.core.text import count, listed
from genval.results.combine import worst_first
from genval.results.plots import EVIDENCE_GROUP, Layer, Plot, coordinates
from genval.results.run import Run, Table
from genval.results.verdict import worst
from genval.results.wording import (
    by_family,
    failed_share,
    family_status,
    least_likely,
    outcome,
    status_of,
)

# Beyond this many sources, figures and paragraphs cover the first ones, and tables all.
MOST_SHOWN = 12

_MOST_LINES = 6
_MEANINGS = {
    "linear": "Linear: the output obeys a linear rule. `genval test` says what it implies.",
    "skip": "Skip: none of the family's tests could run.",
}
_QQ_PLOTS = {
    "qq": ("QQ", " Sorting hides order, so a source can look perfect here and still fail."),
    "qq-detrended": ("Detrended QQ", ""),
}


def source_record(entry: ComparedSource) -> dict[str, Any]:
    """An entry under the JSON key `sources`."""
    families = {name: worst(statuses) for name, statuses in _family_statuses(entry).items()}
    ran = [row for run in entry.runs for row in run.results if row.status != "skip"]
    record = {
        "name": entry.label,
        "verdict": verdict_of(entry),
        "families": families,
        "run_count": len(entry.runs),
        "failed_runs": sum(run.verdict == "fail" for run in entry.runs),
        "test_count": len(ran),
        "failed_tests": sum(row.status == "fail" for row in ran),
        "least_p_value": least_likely(ran).p_value if ran else None,
        "least_adjusted_p_value": least_likely(ran).adjusted_p_value if ran else None,
    }
    if exact := entry.exact:
        record |= {"a": exact.a, "c": exact.c, "m": exact.m, "period": exact.period}
        record |= {"min_merit": exact.min_merit, "exact_verdict": exact.verdict}
    return record


def tables(entries: list[ComparedSource]) -> Iterator[Table]:
    """Sources against families, then the exact results of those that are LCGs."""
    families = list(by_family(row for e in entries for run in e.runs for row in run.results))
    rows = []
    for entry in entries:
        statuses = _family_statuses(entry)
        cells = [_cell(statuses.get(name, [])) for name in families]
        rows.append([entry.label, _cell([outcome(run) for run in entry.runs]), *cells])
    note = "A family fails if any of its tests does."
    shown = {status_of(cell) for row in rows for cell in row[1:]}
    note += "".join(f" {meaning}" for status, meaning in _MEANINGS.items() if status in shown)
    if any(len(entry.runs) > 1 for entry in entries):
        note += " A fraction counts the seeds with that result."
    yield Table("Sources against test families", ["source", "verdict", *families], rows, note)
    if lcgs := [_exact_row(entry.label, entry.exact) for entry in entries if entry.exact]:
        yield Table(
            "Exact results for the LCGs",
            ["source", "parameters", "modulus", "period", "least merit"],
            lcgs,
            "The period is that from the first seed. Merit, from 0 to 1, says how evenly tuples "
            "of 2 to 8 values fill space, beside the best possible with that modulus. Parameters "
            "that pass make good use of their modulus, which may still be too small.",
        )


def findings(entries: list[ComparedSource], alpha: float) -> list[str]:
    """Why each source that does not pass does not, and whether that holds from seed to seed."""
    paragraphs = []
    for first, *others in _faulty(entries):
        run = _telling_run(first)
        names = listed([entry.label for entry in (first, *others)])
        score = "" if others else f" In all, {failed_share(run.results)}."
        paragraphs.append(f"{names}: {run.summary}{score}{_across_seeds(first, alpha)}")
    return paragraphs


def _faulty(entries: list[ComparedSource]) -> list[list[ComparedSource]]:
    """The sources that do not pass, together where the same is to be said of them."""
    alike: dict[tuple[str, str], list[ComparedSource]] = {}
    for entry in entries:
        if verdict_of(entry) in ("fail", "linear", "inconclusive"):
            verdicts = _cell([outcome(run) for run in entry.runs])
            alike.setdefault((_telling_run(entry).summary, verdicts), []).append(entry)
    return list(alike.values())[:MOST_SHOWN]


def warnings(entries: list[ComparedSource], seeds: int) -> list[str]:
    """Broken sources, and what the runs themselves warn of."""
    every = list(_warnings(entries, seeds))
    if len(every) > MOST_SHOWN:
        every[MOST_SHOWN:] = [f"A .json report has the other {len(every) - MOST_SHOWN} warnings."]
    return every


def _warnings(entries: list[ComparedSource], seeds: int) -> Iterator[str]:
    for entry in entries:
        errors = [run.error for run in entry.runs if outcome(run) == "error"]
        if errors:
            yield f"{entry.label} was not tested: {entry.problem or errors[0]}."
        elif len(entry.runs) < seeds:
            yield f"{entry.label} has {count(len(entry.runs), 'run')}, not one for each seed."
        for warning in dict.fromkeys(text for run in entry.runs for text in run.warnings):
            yield f"{entry.label}: {warning}"


def plots(entries: list[ComparedSource]) -> Iterator[Plot]:
    """The evidence against the sources that fail, their QQ plots side by side, and LCGs' merits."""
    shown = list(enumerate(entries[:MOST_SHOWN], start=1))
    leaders = [first for first, *_ in _faulty(entries)]
    for number, entry in shown:
        if any(entry is leader for leader in leaders) and (plot := _evidence(entry)):
            title = f"{entry.label}: {plot.title}"
            yield replace(plot, name=f"evidence-{number}", title=title, group=EVIDENCE_GROUP)
    for name, (heading, remark) in _QQ_PLOTS.items():
        for number, entry in shown:
            if plot := _plot_named(name, [_telling_run(entry), *entry.runs]):
                title, caption = f"{heading}: {entry.label}", plot.caption + remark
                yield replace(
                    plot, name=f"{name}-{number}", title=title, caption=caption, group=name
                )
    if lcgs := [(e.label, e.exact) for e in entries if e.exact and e.exact.merits]:
        yield _merits(lcgs)


def _evidence(entry: ComparedSource) -> Plot | None:
    """The plot of the worst finding. An LCG whose failing test has none shows its lattice."""
    run = _telling_run(entry)
    if run.verdict not in ("fail", "linear") or run.evidence in _QQ_PLOTS:
        return None
    plot = _plot_named(run.evidence, [run])
    if plot is None and entry.exact and (lattice := entry.exact.lattice):
        remark = " Truly random points would form no pattern at all, however magnified."
        return replace(lattice, caption=lattice.caption + remark)
    return plot


def _plot_named(name: str | None, runs: list[Run]) -> Plot | None:
    return next((plot for run in runs for plot in run.plots if plot.name == name), None)


def _merits(lcgs: list[tuple[str, Exact]]) -> Plot:
    best = sorted(lcgs, key=lambda lcg: -min(lcg[1].merits.values()))[:_MOST_LINES]
    which = f" These are the best {len(best)} of {len(lcgs)}." if len(best) < len(lcgs) else ""
    return Plot(
        "merit",
        "Merit by dimension",
        "How evenly an LCG's tuples fill space, by the exact spectral test: 1 is the best "
        f"possible with its modulus, and near 0 the points crowd onto a few planes.{which}",
        "dimension",
        "merit",
        [
            Layer("line", coordinates(lcg.merits), coordinates(lcg.merits.values(), 4), label=label)
            for label, lcg in best
        ],
        group=EVIDENCE_GROUP if any(lcg.verdict == "fail" for _, lcg in best) else "",
    )


def verdict_of(entry: ComparedSource) -> str:
    """The worst over its seeds."""
    return worst([outcome(run) for run in entry.runs])


def _telling_run(entry: ComparedSource) -> Run:
    return worst_first(entry.runs)[0]


def _family_statuses(entry: ComparedSource) -> dict[str, list[str]]:
    statuses: dict[str, list[str]] = {}
    for run in entry.runs:
        for name, rows in by_family(run.results).items():
            statuses.setdefault(name, []).append(family_status(rows))
    return statuses


def _cell(statuses: list[str]) -> str:
    if not statuses:
        return "-"
    shown = worst(statuses)
    if len(statuses) == 1 or shown in ("pass", "skip"):
        return shown
    return f"{shown} {statuses.count(shown)}/{len(statuses)}"


def _exact_row(label: str, exact: Exact) -> list[str]:
    merit = exact.min_merit
    return [
        label,
        exact.verdict,
        spell_integer(exact.m),
        "unknown" if exact.period is None else spell_integer(exact.period),
        "-" if merit is None else f"{merit:.4f}" if merit >= 0.001 else f"{merit:.1e}",
    ]


def _across_seeds(entry: ComparedSource, alpha: float) -> str:
    verdict, runs = verdict_of(entry), len(entry.runs)
    if runs == 1 or verdict == "inconclusive":
        return ""
    alike = sum(run.verdict == verdict for run in entry.runs)
    if alike == runs:
        return f" The verdict is the same with each of the {runs} seeds: this is systematic."
    return (
        f" That is the verdict with {alike} of {runs} seeds, where luck would give truly random "
        f"data at most {runs * alpha:.2g} such verdicts on average. A larger -n tells a weak "
        "fault from luck."
    )
