"""Running a comparison's sources: side by side on cores or a cluster, or one after another."""

import os
from dataclasses import dataclass, fields, replace
from typing import Any

from genval.analyses.comparison.entries import ComparedSource, Exact
from genval.analyses.comparison.matrix import MOST_SHOWN
from genval.analyses.validation import validate
from genval.core import progress
from genval.core.errors import GenvalError, describe_exception
from genval.core.source import ReadOptions
from genval.core.user_code import is_reference
from genval.core.workers import open_pool
from genval.generators.lcg import Lcg
from genval.results.kinds import ValidationRun
from genval.results.run import Run
from genval.results.wording import outcome
from genval.samplers import SAMPLERS
from genval.samplers.base import Sampler
from genval.samplers.resolve import input_paths, is_file, open_source

# Each run may hold most of a GiB; cores beyond this many work inside the runs instead.
MOST_AT_ONCE = 4
# A run's plots take about a megabyte of memory, so only those that may be shown are kept.
SEEDS_WITH_PLOTS = 5

Tested = tuple[Run, Exact | None]


@dataclass(frozen=True)
class Plan:
    """What every source is put through. `options` are arguments of `validate`."""

    seeds: range
    options: dict[str, Any]
    threads: int
    scheduler: str | None


def run_all(entries: list[ComparedSource], plan: Plan) -> str:
    """Fill in the entries' runs. Returns why the work stopped early, or nothing."""
    named = [entry for entry in entries if _is_only_a_name(entry.source)]
    try:
        with progress.bar("Comparing", len(entries)) as advance:
            width = max(1, min(plan.threads, len(named) * len(plan.seeds), MOST_AT_ONCE))
            jobs = 1 if plan.scheduler else max(1, plan.threads // width)
            with open_pool(width, plan.scheduler) as pool:
                waiting = [
                    (entry, pool.submit(_trial, *_arguments(entry, plan, turn, place), jobs))
                    for place, entry in enumerate(named)
                    for turn in range(len(plan.seeds))
                ]
                for entry, task in waiting:
                    _record(entry, pool.result(task))
                    advance(sum(bool(other.runs) for other in entries))
            for place, entry in enumerate(entries):
                if not entry.runs:
                    _run_here(entry, plan, place)
                    advance(sum(bool(other.runs) for other in entries))
    except KeyboardInterrupt:
        if not any(entry.runs for entry in entries):
            raise
        return "The comparison was interrupted"
    except GenvalError as error:
        if not any(entry.runs for entry in entries):
            raise
        return f"The comparison stopped early, as {error.message}"
    return ""


def name_of(source: Any) -> str:
    """What to call a source without opening it."""
    if isinstance(source, str | os.PathLike):
        return str(source)
    return getattr(source, "__name__", type(source).__name__)


def broken_run(source: Any, error: str) -> Run:
    """What stands in for the run of a source that could not be tested."""
    name = name_of(source)
    details = {"source": {"name": name, "samples": 0, "read_as": ""}, "error": error}
    return ValidationRun.of(name, f"Not tested: {error}.", "inconclusive", details=details)


def _trial(
    source: Any, options: dict[str, Any], first: bool, keep_plots: bool, jobs: int
) -> Tested:
    """One run, and with a source's first the exact results if it is an LCG."""
    try:
        run = validate(source, **options, jobs=jobs)
    except GenvalError as error:
        return broken_run(source, error.message), None
    except Exception as error:  # a plug-in's bug must not cost the other sources their results
        return broken_run(source, f"testing it raised {describe_exception(error)}"), None
    exact = _exact_results(source, options["seed"]) if first else None
    if not keep_plots:
        run = replace(run, plots=[], evidence=None)
        exact = exact and replace(exact, lattice=None)
    return run, exact


def _exact_results(source: Any, seed: int) -> Exact | None:
    could_be_lcg = _is_only_a_name(source) and not _is_sampler(source)
    lcg = open_source(source, seed=seed) if could_be_lcg else source
    if not isinstance(lcg, Lcg):
        return None
    from genval.analyses.lcg import analyze_lcg

    try:
        found = analyze_lcg(lcg.a, lcg.c, lcg.m, seed=lcg.seed, suggest=False)
    except GenvalError:  # beyond the limits of exact analysis, though not of the battery
        return Exact(lcg.a, lcg.c, lcg.m)
    plots = {plot.name: plot for plot in found.plots if plot.group == "lattice"}
    return Exact(
        lcg.a,
        lcg.c,
        lcg.m,
        outcome(found),
        found.period,
        found.min_merit,
        {row["dimension"]: row["merit"] for row in found.spectral},
        plots.get(found.evidence or "") or plots.get("pairs"),
    )


def _arguments(
    entry: ComparedSource, plan: Plan, turn: int, place: int
) -> tuple[Any, dict[str, Any], bool, bool]:
    """Those of `_trial`, up to `jobs`, for a source's turn with a seed."""
    options = _options(entry.source, plan, plan.seeds[turn])
    return entry.source, options, turn == 0, place < MOST_SHOWN and turn < SEEDS_WITH_PLOTS


def _run_here(entry: ComparedSource, plan: Plan, place: int) -> None:
    """Files and users' code stay on this machine, and take turns, as they may share state."""
    if entry.error:
        entry.runs.append(broken_run(entry.label, entry.error))
        return
    for turn, seed in enumerate(plan.seeds):
        _record(entry, _trial(*_arguments(entry, plan, turn, place), plan.threads))
        if entry.runs[-1].details.get("ending") == "interrupted":
            raise KeyboardInterrupt
        if entry.runs[-1].source.get("seed") != seed:
            return


def _record(entry: ComparedSource, trial: Tested) -> None:
    run, exact = trial
    entry.exact = entry.exact or exact
    # A source that ignores the seed gives the same data again, which is no further evidence.
    if all(_fingerprint(run) != _fingerprint(earlier) for earlier in entry.runs):
        entry.runs.append(run)


def _fingerprint(run: Run) -> tuple[Any, ...]:
    return run.source.get("sha256"), run.source.get("seed"), run.details.get("error")


def _options(source: Any, plan: Plan, seed: int) -> dict[str, Any]:
    """The options that bear on this source: `--format` is for the files among them, and so on."""
    unfit = set()
    if not is_file(source):
        unfit |= {field.name for field in fields(ReadOptions)}
    if _is_only_a_name(source):
        unfit |= {"bits", "range", "precision"}
    if not _is_sampler(source):
        unfit.add("generator")
    options = {key: value for key, value in plan.options.items() if key not in unfit}
    return {**options, "seed": None if is_file(source) else seed}


def _is_only_a_name(source: Any) -> bool:
    """Whether it means the same on any machine: a name or a call that reads no file."""
    if not isinstance(source, str):
        return False
    return not (is_file(source) or is_reference(source) or input_paths(source))


def _is_sampler(source: Any) -> bool:
    if isinstance(source, str):
        return source.partition("(")[0].strip() in SAMPLERS
    return isinstance(source, Sampler)
