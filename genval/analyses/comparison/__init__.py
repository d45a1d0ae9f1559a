"""One battery on several sources, in one matrix."""

from collections.abc import Mapping
from dataclasses import fields, replace
from typing import Any

from genval.analyses.comparison import matrix
from genval.analyses.comparison.entries import (
    ComparedSource,
    entries_of,
    lcg_entries,
    make_labels_distinct,
)
from genval.analyses.comparison.running import Plan, broken_run, name_of, run_all
from genval.analyses.validation.subject import CAVEATS
from genval.batteries.plan import Names, load_battery, split_names
from genval.core import defaults
from genval.core.atomic import StrPath
from genval.core.errors import GenvalError
from genval.core.repeat import repeat_command
from genval.core.source import ReadOptions
from genval.core.spec import Integer, as_count, as_integer
from genval.results.combine import run_of_runs, who_passes
from genval.results.kinds import ComparisonRun

MAX_RUNS = 10_000


_TUNING = {"bins", "lags", "length", "sequences"}
_READING = {
    "generator",
    "bits",
    "range",
    "alphabet",
    "precision",
    *(field.name for field in fields(ReadOptions)),
}


def compare(
    *sources: Any,
    lcgs: StrPath | None = None,
    dist: Any = None,
    n: Integer | None = None,
    alpha: float | str = defaults.ALPHA,
    seed: Integer | None = None,
    seeds: Integer = 1,
    battery: StrPath = "standard",
    only: Names = None,
    skip: Names = None,
    jobs: Integer | None = None,
    scheduler: str | None = None,
    **reading: Any,
) -> ComparisonRun:
    """Run one battery on several sources. A broken source becomes a row that says `error`.

    Args:
        sources: Anything that `validate` takes; or one list of such; or one dict of them by label.
        lcgs: A CSV file with a row (a, c, m) for each further LCG.
        seeds: How many runs each source gets. Their seeds go up from `seed` in steps of 2, since
            an even seed would shorten the period of a multiplicative LCG.
        scheduler: The address of a Dask scheduler, which gets the sources that are names or calls.
        reading: `generator`, `bits`, `range`, `precision` and those that say how to read a file, as
            for `validate`. Each goes to the sources that it can apply to. `bins`, `lags`, `length`
            and `sequences` go to all.

    Raises:
        GenvalError: For bad usage, or if no source at all could be tested.
    """
    for key in reading.keys() - _READING - _TUNING:
        raise TypeError(f"compare() got an unexpected keyword argument {key!r}")
    level = defaults.checked_alpha(alpha)
    first = defaults.SEED if seed is None else as_integer(seed, "--seed", least=0)
    repeats = as_integer(seeds, "--seeds", least=1)
    options = {"dist": dist, "n": n, "battery": battery, "only": only, "skip": skip, **reading}
    options = _checked(options)
    labelled = _labelled(sources)
    entries = [*entries_of(labelled), *(() if lcgs is None else lcg_entries(lcgs))]
    _check_size(entries, repeats)

    chosen = range(first, first + 2 * repeats, 2)
    plan = Plan(chosen, {**options, "alpha": level}, defaults.job_count(jobs), scheduler)
    stopped = run_all(entries, plan)
    _name_runs(entries, level)
    if not stopped and all("error" in run.details for entry in entries for run in entry.runs):
        raise GenvalError(entries[0].runs[0].error)

    flags = {
        "lcgs": lcgs,
        **options,
        "battery": None if battery == "standard" else battery,
        "seed": first,
        "seeds": repeats if repeats > 1 else None,
        "alpha": None if level == defaults.ALPHA else level,
    }
    names = [(source, label or name_of(source)) for label, source in labelled]
    return _run(entries, plan, stopped, repeat_command("compare", "compare", names, flags))


def _labelled(sources: tuple[Any, ...]) -> list[tuple[str, Any]]:
    if len(sources) == 1 and isinstance(sources[0], Mapping):
        return [(str(label), source) for label, source in sources[0].items()]
    if len(sources) == 1 and isinstance(sources[0], list | tuple):
        sources = tuple(sources[0])
    return [("", source) for source in sources]


def _checked(options: dict[str, Any]) -> dict[str, Any]:
    """Refuse once, before any work, what every source's run would refuse."""
    names = {key: ",".join(split_names(options[key])) or None for key in ("only", "skip")}
    load_battery(options["battery"]).select(**names)
    if options["n"] not in (None, "all"):
        as_count(options["n"])
    return {**options, **names, "skip_bad_lines": options.get("skip_bad_lines") or None}


def _check_size(entries: list[ComparedSource], repeats: int) -> None:
    if not entries:
        raise GenvalError("there is nothing to compare: name some sources, or give --lcgs FILE.csv")
    if len(entries) * repeats > MAX_RUNS:
        raise GenvalError(
            f"that makes {len(entries) * repeats:,} runs, and the limit is {MAX_RUNS:,}: "
            "give fewer sources or seeds"
        )
    if sum(isinstance(entry.source, str) and entry.source == "-" for entry in entries) > 1:
        raise GenvalError("standard input can be read only once: give - at most once")


def _name_runs(entries: list[ComparedSource], alpha: float) -> None:
    for entry in entries:
        entry.runs = entry.runs or [broken_run(entry.source, entry.error or "its turn never came")]
        entry.label = entry.label or entry.runs[0].title
    make_labels_distinct(entries)
    for entry in entries:
        for at, run in enumerate(entry.runs):
            seed = run.source.get("seed") if len(entry.runs) > 1 else None
            title = entry.label if seed is None else f"{entry.label}, seed {seed}"
            entry.runs[at] = replace(run, title=title, details={**run.details, "alpha": alpha})


def _run(entries: list[ComparedSource], plan: Plan, stopped: str, command: str) -> ComparisonRun:
    alpha, seeds = plan.options["alpha"], plan.seeds
    runs = [run for entry in entries for run in entry.runs]
    sizes = sorted({run.source["samples"] for run in runs} - {0}) or [0]
    listed = list(seeds) if len(seeds) < 6 else [*seeds[:2], "...", seeds[-1]]
    labels = [entry.label for entry in entries]
    title = " vs ".join(labels)
    return run_of_runs(
        ComparisonRun,
        runs,
        title if len(title) <= 60 else f"{len(entries)} sources" if entries[1:] else labels[0],
        who_passes([(entry.label, matrix.verdict_of(entry)) for entry in entries], "source"),
        verdict=None,
        command=command,
        warnings=[*([f"{stopped}."] if stopped else []), *matrix.warnings(entries, len(seeds))],
        findings=matrix.findings(entries, alpha),
        caveats=[
            "Each run is judged by itself: truly random data fails one with a chance of at most "
            f"{alpha:g}, however many are compared. Sources that pass are not ranked by p-value.",
            *CAVEATS,
        ],
        tables=list(matrix.tables(entries)),
        plots=list(matrix.plots(entries)),
        facts={
            "Values": f"{sizes[0]:,}{f' to {sizes[-1]:,}' if sizes[1:] else ''} in each run",
            "Seeds" if seeds[1:] else "Seed": ", ".join(map(str, listed)),
            "Battery": f"{plan.options['battery']}, at alpha = {alpha:g}",
        },
        details={
            "alpha": alpha,
            "ending": "interrupted" if stopped else "complete",
            "sources": [matrix.source_record(entry) for entry in entries],
        },
    )
