"""The runs within a run.

Most kinds of run present their parts themselves, in their own tables and plots. A combined run
does not, so reports follow it with a chapter for each part.
"""

from collections.abc import Iterator
from dataclasses import replace

from genval.results.kinds import CombinedRun
from genval.results.plots import Plot
from genval.results.run import Run


def chapters(run: Run, number: str = "") -> Iterator[Run]:
    """At any depth, numbered in their titles and in the names of their plots."""
    for place, part in enumerate(run.runs if isinstance(run, CombinedRun) else (), 1):
        own = f"{number}{place}"
        prefix = f"run-{own.replace('.', '-')}-"
        plots = [replace(plot, name=prefix + plot.name) for plot in part.plots]
        evidence = part.evidence and prefix + part.evidence
        yield replace(part, title=f"{own}. {part.title}", plots=plots, evidence=evidence)
        yield from chapters(part, f"{own}.")


def all_plots(run: Run) -> list[Plot]:
    """Its own, and those of its chapters."""
    return [plot for each in (run, *chapters(run)) for plot in each.plots]


def with_rows(run: Run) -> Iterator[Run]:
    """The runs whose rows and verdicts make up this one's, each row once.

    A run that lists rows lists those of its parts too. One that only collects others is left out.
    """
    if run.results or not run.runs or (run.verdict and not isinstance(run, CombinedRun)):
        yield run
    for part in () if run.results else run.runs:
        yield from with_rows(part)
