"""The audit of a compound Poisson period, whose censored wait chooses the sizes of its losses."""

from dataclasses import replace
from types import SimpleNamespace

import numpy as np
from scipy import special

from genval.analyses.resimulation import tables, wording
from genval.analyses.resimulation.audit import Audit, AuditRequest, safe_among
from genval.analyses.resimulation.report import audit_run, examine
from genval.analyses.resimulation.rows import OutcomeCells, fresh_uniforms
from genval.analyses.resimulation.sample import (
    DRAWS,
    ROWS,
    STRAY_ROWS,
    as_sample,
    checked_count,
)
from genval.batteries.resimulation.rows import Rows
from genval.core import defaults
from genval.core.arrays import Counts, Numbers
from genval.core.errors import GenvalError
from genval.core.text import count
from genval.results.kinds import AuditRun
from genval.results.result import Result
from genval.results.verdict import failures
from genval.runner.battery import Examination
from genval.samplers.resimulation.compound import GUARD, CompoundPoisson
from genval.samplers.resimulation.supply import Supply
from genval.theory.resimulation.compound import period_bounds
from genval.theory.resimulation.distances import MAX_DEPTH, Depth
from genval.theory.resimulation.machine import Machine
from genval.theory.resimulation.surprise import leftover_bits

MOST_TESTED = 16  # losses of a period
RARE = 1e-4
CAVEATS = (
    "The distances are proven bounds, for a period's number of losses and their sizes. They take "
    "exp and log to be right to within a few units in the last place.",
    "In the tests, draw 1 is the number of losses, and the later draws are their sizes. A period "
    "with fewer losses is filled out from fresh uniforms.",
)


def audit_compound(
    sampler: CompoundPoisson, machine: Machine, request: AuditRequest, supply: Supply
) -> AuditRun:
    """`machine` draws the sizes. Depth counts the losses that one censored wait chooses."""
    mean, most = sampler.rate * sampler.horizon, sampler.most_losses
    bounds = period_bounds(machine, mean, most, max(request.depth or 0, min(most, MAX_DEPTH)))
    # The censored interval has width exp(-rate x the time left).
    censoring = -np.expm1(-mean) / np.log(2)
    depths = [
        Depth(depth, bound, bound, False, leftover_bits=max(round((bits or 0) - censoring, 2), 0))
        for depth, (bound, bits) in enumerate(zip(bounds.tolist(), leftover_bits(machine)), 1)  # noqa: B905
    ]
    safe = safe_among(depths, request.tolerance)
    everything = safe >= most
    usual = 1 + int(np.argmax(special.pdtrc(np.arange(most + 1), mean) < RARE))
    shown = depths[: request.depth or (2 * usual if everything else safe + 8)]
    asked = request.depth or (len(shown) if everything else None)
    audit = Audit(machine, request.tolerance, shown, MAX_DEPTH if everything else safe, asked)
    row = depths[-1] if everything and not request.depth else audit.judged

    tested = min(audit.judged.depth, usual, MOST_TESTED)
    periods = checked_count(request.count, round(mean) + tested) or max(
        min(ROWS, DRAWS // (round(mean) + tested)), 2 * defaults.LEAST_COUNT
    )
    bound = depths[tested - 1].upper_bound
    periods = max(1, min(periods, int(STRAY_ROWS / bound))) if audit.within else periods
    rows = replace(
        _periods(machine, mean, most, tested, periods, supply), distance=min(bound, 1 / periods)
    )
    sample = as_sample(rows, rows, supply.generator.name, supply.generator, None)
    note = f"A period is at most {wording.ceiling(row)} from an ideal one."
    proven = Result("distance", "independence", "pass" if audit.within else "fail", row.upper_bound)
    found = examine(sample, [replace(proven, note=note)], request.alpha)
    facts = wording.facts(audit, sample, request.alpha)
    facts |= {"Law": sampler.name, "Safe depth": "any" if everything else f"{safe:,}"}
    del facts["Left in U'"]
    whole = tables.by_depth(audit)
    bounds_only = [[cells[0], *cells[3:]] for cells in whole.rows]
    table = replace(whole, columns=["Losses", *whole.columns[3:]], rows=bounds_only)
    return audit_run(
        sampler.name,
        _summary(audit, row, found, sample.subject),
        *(audit, sample, found, request),
        details={"depth": request.depth},
        findings=_findings(audit, mean),
        caveats=list(CAVEATS),
        tables=[table, tables.by_simulation(audit)],
        facts=facts,
    )


def _periods(
    machine: Machine, mean: float, most: int, depth: int, count: int, supply: Supply
) -> Rows:
    """Rows of a period's number of losses, and then the sizes of its first `depth`."""
    arrivals, state = _waits(machine, mean, most, count, supply)
    counts = np.arange(most + 1)
    probs = np.exp(special.xlogy(counts, mean) - mean - special.gammaln(counts + 1))
    sizes, labels = OutcomeCells(machine.steps[0]), [arrivals]
    for position in range(depth):
        unused = arrivals <= position
        state[unused] = machine.held(fresh_uniforms(supply, int(unused.sum())))
        labels.append(machine.owner[machine.advance(state, 0)])
    cells = [SimpleNamespace(probs=probs / probs.sum()), *[sizes] * depth]
    return Rows(cells, np.array(labels, np.int32))


def _waits(
    machine: Machine, mean: float, most: int, count: int, supply: Supply
) -> tuple[Counts, Numbers]:
    """Each period's number of arrivals, and the U' that its censored wait leaves."""
    arrivals, left = np.zeros(count, np.int64), np.empty(count, machine.arithmetic)
    waiting, remaining = np.arange(count), np.full(count, mean, machine.arithmetic)
    for arrived in range(most + 1):
        uniforms, cut = machine.held(fresh_uniforms(supply, len(waiting))), -np.expm1(-remaining)
        late = uniforms >= cut
        arrivals[waiting[late]] = arrived
        left[waiting[late]] = (uniforms[late] - cut[late]) / (1 - cut[late])
        waiting, remaining = waiting[~late], np.maximum(remaining + np.log1p(-uniforms), 0)[~late]
        if not len(waiting):
            return arrivals, np.minimum(left, machine.largest)
    raise GenvalError(
        f"{supply.generator.name} gives only tiny uniforms, so a period never ends: "
        "choose another generator"
    )


def _summary(audit: Audit, row: Depth, tested: Examination, generator: str) -> str:
    uniform = f"a uniform of {wording.resolution(audit.machine.levels)}"
    many = "all of a period's losses" if audit.unlimited else count(audit.safe_depth, "loss")
    gives = f"What the censored wait leaves of {uniform} safely chooses {many}"
    if not audit.safe_depth:
        gives = f"With {uniform}, not even one loss is shown to be safe"
    gives += f", at a tolerance of {audit.tolerance:g}."
    if not audit.within:
        return f"Depth {row.depth:,} is not shown to be safe. {tested.results[0].note} {gives}"
    if rejected := failures(tested.results):
        return f"The periods from {generator} fail. {rejected[0].note} With a perfect one: {gives}"
    if tested.verdict == "inconclusive":
        return f"There were too few periods from {generator} to test. In theory: {gives}"
    return f"{gives} {tested.results[0].note} No test found a fault on {generator}."


def _findings(audit: Audit, mean: float) -> list[str]:
    text = (
        "Each wait that ends within the period uses its uniform up. Of the wait that ends after "
        "it, all that counts is that U lay in the censored interval, so U is rescaled and chooses "
        f"the sizes. A period has {mean:.4g} losses on average."
    )
    if not audit.unlimited and audit.safe_depth:
        more = float(special.pdtrc(audit.safe_depth, mean))
        text += (
            f" It has more than {audit.safe_depth:,} with probability {more:.3g}, and then needs a "
            "fresh uniform for the rest."
        )
    guard = (
        "The source `compound_poisson(...)` takes a fresh uniform by itself, before rounding could "
        f"move the next draw's probabilities by {GUARD:g}."
    )
    return [text, guard]
