"""The audit of the user's function: its own figures where they can be had, and the tests."""

from dataclasses import replace
from itertools import islice

import numpy as np

from genval.analyses.resimulation import findings, wording
from genval.analyses.resimulation.audit import Audit, AuditRequest, safe_among
from genval.analyses.resimulation.code import words
from genval.analyses.resimulation.code.inputs import WORD
from genval.analyses.resimulation.code.measurement import (
    DrawsMore,
    Marks,
    Measurement,
    Unmeasurable,
)
from genval.analyses.resimulation.code.measuring import measure_code
from genval.analyses.resimulation.code.program import Mark, Program
from genval.analyses.resimulation.model import tree_audit
from genval.analyses.resimulation.report import audit_run, examine
from genval.analyses.resimulation.rows import FROM_ONE, fresh_uniforms
from genval.analyses.resimulation.sample import (
    MAX_POSITIONS,
    as_sample,
    checked_count,
    first_uniforms,
    testable,
)
from genval.batteries.resimulation.rows import Rows
from genval.core.arrays import Words
from genval.results.kinds import AuditRun
from genval.samplers.resimulation.supply import Supply
from genval.theory.resimulation.bound import bounds
from genval.theory.resimulation.distances import Depth
from genval.theory.resimulation.machine import Machine
from genval.theory.resimulation.tally import outcome_errors

ROWS = 2**16
ARRAY_DRAWS, SCALAR_DRAWS = 2**22, 2**20
MOST_ATTEMPTS = 4  # inputs for each row, where some are rejected


def audit_code(
    program: Program, request: AuditRequest, supply: Supply, exhaustive: bool
) -> AuditRun:
    """Measure the function if it can be measured, and test its draws on this generator."""
    claim, inputs = program.claim, program.inputs
    # The model only says how deep to look, and how coarse a correct U' may be.
    machine = Machine(claim.steps, inputs.levels, "float32" if inputs.narrow else "float64")
    modelled = [
        Depth(depth, 0, bound.distance, False, bound.coarseness)
        for depth, bound in enumerate(islice(bounds(machine), program.depth or MAX_POSITIONS), 1)
    ]
    likely, asked = safe_among(modelled, request.tolerance), 1 if claim.tree else request.depth
    found, audit, why = None, None, Unmeasurable("")
    try:
        found = measure_code(program, request.tolerance, asked, likely, exhaustive)
        audit = _audit(program, machine, found, request)
    except Unmeasurable as reason:
        why = reason

    wanted = asked or (audit.judged.depth if audit else max(likely, 1))
    depth = min(wanted, MAX_POSITIONS)
    rows, marks = _rows(program, machine, supply, checked_count(request.count, depth), depth)
    safe = wanted <= likely
    if found and audit:
        pairs = zip(found.depths, modelled, strict=False)
        modelled = [replace(row, coarseness=model.coarseness) for row, model in pairs]
        safe = audit.within
    tested = testable(rows, machine, modelled, depth, safe)
    sample = as_sample(rows, tested, program.name, supply.generator, request.count, wanted)

    faults = words.Faults.of(program, found.marks if found else None, marks, rows, wanted)
    proven = [faults.result(), *(wording.proven(audit) if audit else [])]
    if not audit and not isinstance(why, DrawsMore) and not (program.more.used or faults.rejected):
        proven += wording.too_long_for_any_code(machine, inputs.levels, wanted, request.tolerance)
    examined, name = examine(sample, proven, request.alpha), wording.claim_name(machine, claim.tree)
    details = {"levels": inputs.levels, "arithmetic": inputs.arithmetic, **faults.details()}
    facts = words.facts(program, audit, found, str(why), request.tolerance) | {"Law": name}
    if found and audit:
        details["method"], summary = found.method, words.summary(program, audit, found, examined)
        advice, caveats = findings.of_figures(audit), words.caveats(program, audit, found)
    else:
        summary = wording.tests_alone(sample, examined, str(why))
        advice, caveats = words.how_to_measure(program, why), [wording.tests_caveat(sample)]
    return audit_run(
        *(name, summary, audit, sample, examined, request),
        details=details,
        warnings=faults.warnings(),
        findings=[*faults.advice(), *advice],
        caveats=caveats,
        facts=facts | faults.facts() | wording.sample_facts(sample, request.alpha),
    )


def _audit(program: Program, machine: Machine, found: Measurement, request: AuditRequest) -> Audit:
    step, tally, depths = program.claim.steps[0], found.tally, found.depths
    counts = tally.first_counts[: len(step.values)]
    if tree := program.claim.tree:
        audit = tree_audit(machine, tree, counts, tally.inputs, request)
        for row in audit.depths:
            row.leftover_bits = depths[0].leftover_bits if row.depth == tree.height else None
        return replace(audit, of_code=True, inputs=program.inputs.levels)
    safe, asked = safe_among(depths, request.tolerance), request.depth
    if safe == len(depths) < (asked or 0):
        raise Unmeasurable(f"its rows are measured only to {len(depths):,} draws")
    errors = outcome_errors(step, counts, tally.inputs)
    audit = Audit(machine, request.tolerance, depths, safe, asked, errors, of_code=True)
    return replace(audit, inputs=program.inputs.levels).checked_for_continuous()


def _rows(
    program: Program, machine: Machine, supply: Supply, count: int | None, depth: int
) -> tuple[Rows, Marks]:
    """Rows for the tests, but for those that are rejected or faulty; and what befell those."""
    inputs = program.inputs
    count = count or min(ROWS, (ARRAY_DRAWS if program.caller.arrays else SCALAR_DRAWS) // depth)

    def fresh(size: int) -> Words:
        return inputs.drawn(supply, fresh_uniforms(supply, size))

    indices = inputs.drawn(supply, first_uniforms(machine, supply, count, depth))
    batch = program.run(indices, depth, fresh)
    if Mark.REJECTED in batch.marks and len(indices) == count:
        more = supply.uniforms((MOST_ATTEMPTS - 1) * count)
        indices = np.append(indices, inputs.drawn(supply, more))
        batch = program.run(indices, depth, fresh)
    accepted = ~batch.marked(Mark.REJECTED)
    tried = np.cumsum(accepted) - accepted < count
    marks = Marks(tried=int(tried.sum()))
    marks.add(batch, indices, tried)
    faulty = (batch.marked(Mark.IMPOSSIBLE) | batch.marked(Mark.BEYOND)) & accepted & tried
    kept = accepted & tried & ~faulty
    cells = [program.cells[place % len(program.cells)] for place in range(depth)]
    labels = np.array([c.of_values(d[kept]) for c, d in zip(cells, batch.draws, strict=True)])
    rows = Rows(program.cells, labels.astype(np.int32), warnings=[FROM_ONE] * program.offset)
    # Leaving out the rows that a later draw rejects would take part of each U' away.
    culled = marks.count(Mark.REJECTED, depth) > marks.count(Mark.REJECTED, 1)
    if program.stepwise and inputs.arithmetic != WORD and not culled:
        rows.leftovers = np.array([np.asarray(left)[kept] for left in batch.left], np.float32)
        for line, each, label in zip(rows.leftovers, cells, batch.labels, strict=True):
            line[np.append(each.step.continuous, [False, False])[label[kept]]] = np.nan
    return replace(rows, faulty=int(faulty.sum()), last_is_used=True), marks
