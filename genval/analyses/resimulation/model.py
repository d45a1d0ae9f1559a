"""The audit of genval's own arithmetic: on distributions used in turn, on a tree, or beside given
rows.
"""

from dataclasses import replace

import numpy as np

from genval.analyses.resimulation import findings, wording
from genval.analyses.resimulation.audit import Audit, AuditRequest, safe_among
from genval.analyses.resimulation.code.opening import GivenRows
from genval.analyses.resimulation.report import audit_run, examine
from genval.analyses.resimulation.rows import from_values
from genval.analyses.resimulation.sample import (
    MAX_POSITIONS,
    ROWS,
    as_sample,
    checked_count,
    first_uniforms,
    take_sample,
    testable,
)
from genval.core.arrays import Numbers
from genval.results.kinds import AuditRun
from genval.samplers.resimulation.supply import Supply
from genval.theory.resimulation.distances import Depth, measure
from genval.theory.resimulation.machine import Machine
from genval.theory.resimulation.tally import outcome_errors
from genval.theory.resimulation.tree import Tree, TreeMachine

BY_THE_MODEL = ", by genval's own method"


def audit_model(
    machine: Machine, tree: Tree | None, request: AuditRequest, supply: Supply
) -> AuditRun:
    """The standard method, with tests of its draws on this generator."""
    if tree:
        descent = TreeMachine(tree, machine.levels, machine.arithmetic)
        audit = tree_audit(machine, tree, np.diff(descent.leaf_starts), machine.levels, request)
        uniforms = first_uniforms(machine, supply, checked_count(request.count, 1) or ROWS, 1)
        rows = replace(
            from_values(machine.steps, descent.leaves_of(uniforms)[:, None]), validity=None
        )
        tested = testable(rows, machine, audit.depths[-1:], 1, audit.within)
        sample = as_sample(rows, tested, supply.generator.name, supply.generator, request.count)
    else:
        audit = _chain_audit(machine, request).checked_for_continuous()
        sample = take_sample(audit, supply, request.count)
    found = examine(sample, wording.proven(audit), request.alpha)
    return audit_run(
        wording.claim_name(machine, tree),
        wording.summary(audit, sample, found),
        *(audit, sample, found, request),
        findings=findings.of_model(audit),
        caveats=wording.caveats(audit, sample),
        facts=wording.facts(audit, sample, request.alpha),
    )


def audit_rows(
    given: GivenRows, machine: Machine, tree: Tree | None, request: AuditRequest
) -> AuditRun:
    """Tests of rows that are already made. The standard method's figures stand beside them."""
    assert request.depth is not None
    depth = min(request.depth, MAX_POSITIONS)
    if tree:
        starts = TreeMachine(tree, machine.levels, machine.arithmetic).leaf_starts
        audit = tree_audit(
            machine, tree, np.diff(starts), machine.levels, replace(request, depth=None)
        )
    else:
        audit = _chain_audit(machine, request)
    rows = from_values(machine.steps, given.draws[: request.count, :depth])
    tested = testable(rows, machine, audit.depths[-1 if tree else 0 :], depth, audit.within)
    sample = as_sample(rows, tested, given.name, None, request.count, request.depth)
    proven = wording.too_long_for_any_code(
        machine, machine.levels, request.depth, request.tolerance
    )
    found, facts = (
        examine(sample, proven, request.alpha),
        wording.facts(audit, sample, request.alpha),
    )
    compared = (
        f"For comparison, genval's own method is safe to depth {audit.safe_depth:,} on a uniform "
        f"of {wording.resolution(machine.levels)}. The distances and bits in the tables and plots "
        "are that method's. To measure the code itself, pass it as `--implementation FILE.py:NAME`."
    )
    return audit_run(
        wording.claim_name(machine, tree),
        wording.tests_alone(sample, found, "rows that are already made do not show the code"),
        *(audit, sample, found, request, BY_THE_MODEL),
        findings=[compared],
        caveats=[wording.tests_caveat(sample)],
        facts={key: text for key, text in facts.items() if key not in wording.FIGURES}
        | {"Measured": "nothing but the tests; the distances are of genval's own method"},
    )


def tree_audit(
    machine: Machine, tree: Tree, counts: Numbers, inputs: int, request: AuditRequest
) -> Audit:
    """From the number of inputs that reach each leaf."""
    depths = [
        Depth(level, distance, distance, True, leftover_bits=round(float(bits), 6))
        for level, (distance, bits) in enumerate(tree.by_level(counts, inputs), 1)
    ]
    safe, asked = safe_among(depths, request.tolerance), min(request.depth or 2**62, tree.height)
    errors = outcome_errors(tree.leaves, counts, inputs)
    return Audit(machine, request.tolerance, depths, safe, asked, errors, tree)


def _chain_audit(machine: Machine, request: AuditRequest) -> Audit:
    step, span = machine.steps[0], machine.pieces(0)
    counts = np.zeros(len(step.values), np.uint64)
    np.add.at(counts, step.owners, machine.count_of(np.arange(span.stop)[:, None]))
    errors = outcome_errors(step, counts, machine.levels)
    depths, safe = measure(machine, request.tolerance, request.depth)
    return Audit(machine, request.tolerance, depths, safe, request.depth, errors)
