"""An audit as a Run: the verdict, the words, the tables and the plots."""

from genval.audit import figures, wording
from genval.audit.empirical import examine
from genval.audit.positions import dependence
from genval.audit.record import Audit
from genval.audit.sample import Sample
from genval.batteries.verdict import decide, failures
from genval.run import Run, Verdict


def audit_run(audit: Audit, sample: Sample, alpha: float) -> Run:
    """Test the sample, and join what the tests say to what is proven."""
    machine, tested = audit.machine, sample.tested
    tests = examine(tested, sample.distance, sample.coarseness, alpha)
    # Someone else's method need not share our rounding, so it is held to a depth only if asked.
    proven = [] if sample.own and not audit.asked else [wording.distance_result(audit)]
    verdict: Verdict = decide([*proven, *tests])
    if verdict == "pass" and sample.own and not tested.certain:
        verdict = decide(tests)

    plots = [figures.distance_plot(audit)]
    if sample.rows.depth > 1 and sample.rows.count and not sample.rows.certain:
        plots.append(figures.dependence_plot(dependence(sample.rows), tested.depth))
    plots += figures.leftover_plots(sample.rows, audit.safe_depth)
    worst = {result.test for result in failures(tests)[:1]}
    on_map = worst & {"position-fit", "position-pairs"} and len(plots) > 1
    evidence = plots[1].name if on_map and not failures(proven) else "distance"

    return Run(
        "resim",
        f"Resimulation of {wording.law_name(machine)}",
        wording.summary(audit, sample, tests, verdict),
        verdict,
        warnings=sample.warnings,
        findings=wording.findings(audit),
        caveats=wording.caveats(audit, sample),
        results=[*proven, *tests],
        tables=wording.tables(audit),
        plots=plots,
        evidence=None if worst and not on_map and not failures(proven) else evidence,
        facts=wording.facts(audit, sample, alpha),
        details={
            "safe_depth": audit.safe_depth,
            "depth": audit.asked,
            "tolerance": audit.tolerance,
            "levels": machine.levels,
            "arithmetic": machine.arithmetic,
            "alpha": alpha,
            "rows": tested.count,
            "tested_depth": tested.depth,
            "depths": [
                {
                    "depth": row.depth,
                    "distance": row.distance,
                    "upper_bound": row.upper_bound,
                    "exact": row.exact,
                }
                for row in audit.listed
            ],
        },
    )
