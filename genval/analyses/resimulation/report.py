"""An audit as a Run: the verdict, the tables, the plots and the JSON."""

from typing import Any

from genval.analyses.resimulation import figures, tables, wording
from genval.analyses.resimulation.audit import Audit, AuditRequest
from genval.analyses.resimulation.sample import AuditSample
from genval.analyses.resimulation.subject import AuditRows
from genval.batteries.resimulation.positions import dependence
from genval.results.plots import Plot
from genval.results.run import Result, Run
from genval.results.verdict import failures

LISTED_OUTCOMES = 100


def tested_run(
    name: str, audit: Audit | None, sample: AuditSample, proven: list[Result], request: AuditRequest
) -> Run:
    """Test the sample, and join what the tests say to what is proven. The caller words it."""
    rows, tested = sample.rows, sample.tested
    found = AuditRows(tested, proven, sample.short).examine(request.alpha)
    plots = [] if audit is None else [figures.distance_plot(audit), *figures.bits_plot(audit)]
    if rows.depth > 1 and rows.count and not rows.certain:
        plots.append(figures.dependence_plot(dependence(rows), tested.depth))
    plots += figures.leftover_plots(rows, audit.safe_depth if audit else tested.depth)
    return Run(
        "resim",
        f"Resimulation of {name}",
        "",
        found.verdict,
        warnings=sample.warnings,
        results=found.results,
        tables=[] if audit is None else [tables.by_depth(audit), tables.by_simulation(audit)],
        plots=plots,
        evidence=_evidence(failures(found.results), plots),
        details={
            "measured": None,
            "method": "tests",
            "safe_depth": None,
            "depth": request.depth,
            "tolerance": request.tolerance,
            "alpha": request.alpha,
            "rows": tested.count,
            "tested_depth": tested.depth,
            **dict.fromkeys(["worst_relative_error", "worst_outcome", "unreachable"]),
            "unreachable_outcomes": [],
            "depths": [],
            **({} if audit is None else _figures(audit)),
        },
    )


def _figures(audit: Audit) -> dict[str, Any]:
    keys = ("depth", "distance", "upper_bound", "exact", "leftover_bits")
    found = {
        "measured": "implementation" if audit.of_code else "model",
        "method": "model",
        "safe_depth": audit.safe_depth,
        "depth": audit.asked,
        "levels": audit.machine.levels,
        "arithmetic": audit.machine.arithmetic,
        "depths": [{key: getattr(row, key) for key in keys} for row in audit.listed],
    }
    if (errors := audit.errors) is None:
        return found
    names = [wording.outcome(audit, index) for index in errors.unreachable[:LISTED_OUTCOMES]]
    return found | {
        "worst_relative_error": abs(errors.error),
        "worst_outcome": wording.outcome(audit, errors.worst),
        "unreachable": len(errors.unreachable),
        "unreachable_outcomes": names,
    }


def _evidence(failed: list[Result], plots: list[Plot]) -> str | None:
    """The plot that shows what failed, if one does; the distances, if nothing failed."""
    tests, names = {result.test for result in failed}, {plot.name for plot in plots}
    showing = {
        "distance": not tests or "distance" in tests,
        "leftover-bits": "continuous-draw" in tests,
        "dependence": bool(tests & {"position-fit", "position-pairs"}),
    }
    return next((name for name, shows in showing.items() if shows and name in names), None)
