"""An audit as a Run: the verdict, the tables, the plots and the JSON."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from genval.analyses.resimulation import figures, tables, wording
from genval.analyses.resimulation.audit import Audit, AuditRequest
from genval.analyses.resimulation.sample import AuditSample
from genval.analyses.resimulation.subject import AuditRows
from genval.batteries.plan import audit_battery
from genval.batteries.resimulation.positions import dependence
from genval.diagnosis.rows import findings_of
from genval.results.kinds import AuditRun
from genval.results.plots import Plot
from genval.results.result import Result
from genval.results.verdict import failures
from genval.runner.battery import Examination, Settings, run_battery

LISTED_OUTCOMES = 100


def examine(sample: AuditSample, proven: list[Result], alpha: float) -> Examination:
    """Test the sample, and join what the tests say to what is proven."""
    subject = AuditRows(sample.tested, proven, sample.short)
    return run_battery(subject, Settings(audit_battery(), alpha))


def audit_run(
    name: str,
    summary: str,
    audit: Audit | None,
    sample: AuditSample,
    found: Examination,
    request: AuditRequest,
    whose: str = "",
    details: dict[str, Any] | None = None,
    warnings: Sequence[str] = (),
    **fields: Any,
) -> AuditRun:
    """If the audit's figures are not those of what was tested, `whose` ends their titles."""
    rows, tested, failed = sample.rows, sample.tested, failures(found.results)
    exact = [] if audit is None else [figures.distance_plot(audit), *figures.bits_plot(audit)]
    plots = [replace(plot, title=plot.title + whose) for plot in exact]
    if rows.depth > 1 and rows.count and not rows.certain:
        plots.append(figures.dependence_plot(dependence(rows), tested.depth))
    plots += figures.leftover_plots(rows, audit.safe_depth if audit else tested.depth)
    shown = [] if audit is None else [tables.by_depth(audit), tables.by_simulation(audit)]
    fields.setdefault("tables", [replace(table, title=table.title + whose) for table in shown])
    evidence = _evidence(failed, plots)
    keys = {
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
        **(details or {}),
    }
    if keys["levels"] < (request.levels or 0):
        held = f"A {keys['arithmetic']} holds {keys['levels'].bit_length() - 1} bits"
        warnings = [*warnings, f"{held}, so the uniform is cut to that."]
    return AuditRun.of(
        f"Resimulation of {name}",
        summary,
        found.verdict,
        command=request.command,
        warnings=[*sample.warnings, *warnings],
        results=found.results,
        diagnoses=findings_of(failed, found.outcomes),
        plots=plots,
        evidence=None if whose and evidence == "distance" else evidence,
        details=keys,
        **fields,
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
