"""One run from several."""

from collections.abc import Iterable
from dataclasses import replace
from datetime import date
from typing import Any, TypeVar

from genval.core.errors import GenvalError
from genval.core.text import count, joined, listed, rough
from genval.results import checks
from genval.results.kinds import SuiteRun
from genval.results.run import Run
from genval.results.verdict import WORST_FIRST, worst
from genval.results.wording import outcome

_Run = TypeVar("_Run", bound=Run)
_MOST_NAMED = 4
_MOST_TOLD = 12
_PHRASES = {
    "fail": ("fails", "fail"),
    "inconclusive": ("is inconclusive", "are inconclusive"),
    "error": ("could not be tested", "could not be tested"),
    "linear": ("obeys a linear rule but passes the rest", "obey a linear rule but pass the rest"),
    "pass": ("passes", "pass"),
    "-": ("gives no verdict", "give no verdict"),
}


def combine(
    runs: Iterable[Run],
    title: str = "",
    *,
    author: str = "",
    scope: str = "",
    baseline: Run | None = None,
) -> SuiteRun:
    """One run that holds these as its checks, with the worst of their verdicts.

    The order is `fail`, `inconclusive`, `linear`, `pass`. Each run keeps its own alpha. Runs that
    share a title are numbered.

    Args:
        baseline: An earlier such run, against which each check is marked.

    Raises:
        GenvalError: If there are no runs, or something else is among them.
    """
    parts = [runs] if isinstance(runs, Run) else list(runs)
    if not (parts and all(isinstance(run, Run) for run in parts) and isinstance(title, str)):
        raise GenvalError("combine takes a list of runs, and then a title: combine([a, b], 'Both')")
    titles = [run.title for run in parts]
    parts = [
        replace(run, title=f"{run.title} ({titles[: at + 1].count(run.title)})")
        if titles.count(run.title) > 1
        else run
        for at, run in enumerate(parts)
    ]
    before = None if baseline is None else baseline.runs if baseline.kind == "suite" else [baseline]
    records = checks.records(parts, before)
    told = [run for run in worst_first(parts) if run.verdict not in ("pass", None)]
    alpha = min(1.0, sum(run.details.get("alpha", 0.0) for run in parts))
    risk = f"If all is correct, the probability of any failure is at most {rough(alpha, up=True)}."
    facts = {
        "Author": author,
        "Date": date.today().isoformat(),
        "Scope": scope,
        "Baseline": ", ".join(filter(None, [baseline.title, baseline.facts.get("Date")]))
        if baseline
        else "",
        "False alarms": risk * bool(alpha),
    }
    return run_of_runs(
        SuiteRun,
        parts,
        title or count(len(parts), "check"),
        joined(
            who_passes([(run.title, outcome(run)) for run in parts], "check"),
            *checks.conclusions(told, records),
        ),
        findings=[f"{run.title}: {run.summary}" for run in told[:_MOST_TOLD]],
        tables=checks.tables(parts, records, before),
        facts={label: text for label, text in facts.items() if text},
        details={"alpha": alpha, "complete": True, "checks": records},
    )


def run_of_runs(
    run_type: type[_Run], runs: list[Run], title: str, summary: str, **fields: Any
) -> _Run:
    """Every run that holds others is made here. Unless `fields` give them, it has the worst of
    their verdicts, and their diagnoses with the worst run's first.
    """
    verdicts = [run.verdict for run in runs if run.verdict]
    diagnoses = [
        replace(finding, text=f"{run.title}: {finding.text}", headline=False)
        for run in worst_first(runs)
        for finding in run.diagnoses
    ]
    usual: dict[str, Any] = {
        "verdict": worst(verdicts) if verdicts else None,
        "diagnoses": diagnoses,
    }
    return run_type.of(title, summary, runs=runs, **usual | fields)


def worst_first(runs: Iterable[Run]) -> list[Run]:
    """In the order of their verdicts, and otherwise as they were."""
    return sorted(runs, key=lambda run: WORST_FIRST.index(outcome(run) if run.verdict else "skip"))


def who_passes(outcomes: list[tuple[str, str]], noun: str) -> str:
    """A sentence on names and their verdicts, the worst first."""
    clauses = []
    for verdict, (singular, plural) in _PHRASES.items():
        if names := [name for name, own in outcomes if own == verdict]:
            if len(names) == len(outcomes) > _MOST_NAMED:
                return f"All {count(len(names), noun)} {plural}."
            who = len(names) if len(names) > _MOST_NAMED else listed(names)
            clauses.append(f"{who} {plural if names[1:] else singular}")
    return f"Of {count(len(outcomes), noun)}, {'; '.join(clauses)}."
