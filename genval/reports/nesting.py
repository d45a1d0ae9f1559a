"""The runs within a run.

Most kinds of run present their parts themselves, in their own tables and plots. A suite does not,
so reports give a chapter to each of its checks.
"""

from collections.abc import Iterator
from dataclasses import replace

from genval.results.kinds import SuiteRun
from genval.results.plots import Plot
from genval.results.run import Run
from genval.results.verdict import Verdict

FIRST_PLOTS = ("qq", "counts", "qq-detrended")
CHAPTER_PLOTS = 2
FAILING: tuple[Verdict, ...] = ("fail", "linear")


def chapters(run: Run, number: str = "") -> Iterator[Run]:
    """At any depth, numbered in their titles and in the names of the few plots that they keep."""
    for place, part in enumerate(run.runs if isinstance(run, SuiteRun) else (), 1):
        own = f"{number}{place}"
        prefix, evidence = (
            f"check-{own.replace('.', '-')}-",
            part.evidence if part.verdict in FAILING else None,
        )
        usual = sorted(
            (p for p in part.plots if p.name != evidence),
            key=lambda p: (*FIRST_PLOTS, p.name).index(p.name),
        )
        kept = [*usual[:CHAPTER_PLOTS], *(p for p in part.plots if p.name == evidence)]
        plots = [replace(plot, name=prefix + plot.name) for plot in kept]
        yield replace(
            part, title=f"{own}. {part.title}", plots=plots, evidence=evidence and prefix + evidence
        )
        yield from chapters(part, f"{own}.")


def all_plots(run: Run) -> list[Plot]:
    """Its own, and those of its chapters, each with its source and claim."""
    return [
        replace(plot, subject=_subject(each))
        for each in (run, *chapters(run))
        for plot in each.plots
    ]


def with_rows(run: Run) -> Iterator[Run]:
    """The runs whose rows and verdicts make up this one's, each row once.

    A run that lists rows lists those of its parts too. One that only collects others is left out.
    """
    if isinstance(run, SuiteRun):
        for check in run.runs:
            yield from with_rows(check) if check.kind == "suite" or not check.verdict else [check]
        return
    if run.results or not run.runs or run.verdict:
        yield run
    for part in () if run.results else run.runs:
        yield from with_rows(part)


def _subject(run: Run) -> str:
    source, claim = run.facts.get("Source", run.title), run.facts.get("Claimed law")
    return f"{source}, against {claim}" if claim else source
