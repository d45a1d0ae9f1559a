"""Resimulation step by step, on uniforms that the user gives."""

from collections.abc import Sequence
from dataclasses import asdict, dataclass
from typing import Any

import numpy as np

from genval.analyses.resimulation.wording import dist_name
from genval.core.arrays import Floats
from genval.core.errors import GenvalError
from genval.core.repeat import repeat_command
from genval.core.text import count
from genval.results.kinds import TraceRun
from genval.results.run import Table
from genval.samplers.resimulation import compound
from genval.theory.resimulation.distances import TOLERANCE, measure, safe_depth
from genval.theory.resimulation.machine import Machine
from genval.theory.resimulation.partition import joint_table

DEFAULT_DEPTH = 10
MAX_STEPS = 10**5
_EVENTS = {
    "": "{1}",
    "wait": "wait {0:.4g}",
    "censored": "wait {0:.4g}: too late",
    "loss": "loss of {1}",
}


@dataclass
class Step:
    """One draw: U, the interval that held it, its outcome, and the next U if there is one.

    `source` counts the given uniforms from 1, and says which this U came from.
    """

    step: int
    source: int
    uniform: float
    low: float
    high: float
    outcome: Any
    next_uniform: float | None


def trace_method(
    machine: Machine, uniforms: Floats, depth: int | None, table: bool, flags: dict[str, Any]
) -> TraceRun:
    """Rows of `depth` draws, each begun on a fresh uniform, for as long as the uniforms last."""
    open_ended = depth is None and bool(machine.spends.any())
    if depth is None:
        rounds = len(machine.steps)
        depth = MAX_STEPS if open_ended else rounds if rounds > 1 else 3 if table else DEFAULT_DEPTH
    held = np.minimum(uniforms.astype(machine.arithmetic), machine.largest)
    rows: list[list[Step]] = []
    used = 0
    while used < len(held):
        row = (_by_table if table else _recursive)(machine, held, used, depth, len(rows) * depth)
        if len(row) < depth and not open_ended:
            if rows:
                break
            raise GenvalError(
                f"the uniforms run out after {count(len(row), 'draw')}, as a continuous draw "
                "uses one up: give more of them, or lower --depth"
            )
        rows.append(row)
        used = row[-1].source
        if len(rows) * len(row) > MAX_STEPS:
            raise GenvalError(
                f"the trace passes the limit of {MAX_STEPS:,} steps: give fewer uniforms"
            )
    steps = [step for row in rows for step in row]
    deepest = int(np.bincount([step.source for step in steps]).max())
    safe = safe_depth(machine, TOLERANCE, deepest)
    warnings = []
    if deepest > safe and deepest > (safe := measure(machine, TOLERANCE, 1)[1]):
        warnings.append(
            f"One uniform gives {count(deepest, 'draw')} here, but is safe for only {safe:,}: "
            "the later draws are not shown to be independent."
        )
    method = "one table of joint outcomes" if table else "recursive"
    facts = {"Method": method, "Arithmetic": machine.arithmetic}
    draws = [step.outcome for step in steps]
    return _run(
        dist_name(machine), steps, draws, len(uniforms), flags, warnings=warnings, facts=facts
    )


def trace_compound(
    sampler: compound.CompoundPoisson, uniforms: Floats, periods: int, flags: dict[str, Any]
) -> TraceRun:
    """The waits and losses of up to `periods` whole periods."""
    totals, log = sampler.trace(uniforms, periods)
    if not len(totals):
        raise GenvalError("the uniforms run out before the first period ends: give more of them")
    steps, events, kinds = [], [], ("wait", "censored", "loss")
    for number, (kind, uniform, low, high, value, following, source) in enumerate(log.tolist(), 1):
        if kind == compound.LOSS:
            value = sampler.losses.values[sampler.losses.owners[int(value)]]
        left = None if kind == compound.WAIT else following
        steps.append(Step(number, int(source), uniform, low, high, value, left))
        events.append(kinds[int(kind)])
    explained = (
        "A wait that ends in time uses its uniform up. Of one that ends too late, all that counts "
        "is that U lay in the interval shown, so U is rescaled and goes on to choose the losses."
    )
    draws = totals.tolist()
    return _run(sampler.name, steps, draws, len(uniforms), flags, events, findings=[explained])


def _recursive(machine: Machine, held: Floats, first: int, depth: int, before: int) -> list[Step]:
    state = np.array([first, 0, 0], np.int64)
    pieces, seen, origins = machine.walk(held.copy(), state, depth, depth)
    following = np.minimum((seen - machine.origin[pieces]) / machine.width[pieces], machine.largest)
    columns = (origins + 1, seen, machine.begin[pieces], machine.end[pieces])
    outcomes = machine.values(pieces, seen)
    left = np.where(machine.spends[pieces], np.array(None), following)
    listed = zip(*(column.tolist() for column in (*columns, outcomes, left)), strict=True)
    return [Step(number, *cells) for number, cells in enumerate(listed, before + 1)]


def _by_table(machine: Machine, held: Floats, first: int, depth: int, before: int) -> list[Step]:
    edges = joint_table([machine.step(place) for place in range(depth)]).edges
    edges = edges.astype(machine.arithmetic)
    line = int(np.searchsorted(edges, held[first], "right")) - 1
    outcomes = machine.values(machine.unravel(np.array([line]), depth)[0], np.empty(0)).tolist()
    cells = (first + 1, float(held[first]), float(edges[line]), float(edges[line + 1]))
    return [Step(n, *cells, outcome, None) for n, outcome in enumerate(outcomes, before + 1)]


def _run(
    name: str,
    steps: list[Step],
    draws: list[Any],
    given: int,
    flags: dict[str, Any],
    events: Sequence[str] = (),
    **fields: Any,
) -> TraceRun:
    """The steps of a compound Poisson sampler are `events`, and its draws are totals."""
    noun = "total" if events else "draw"
    kinds = [{"event": event} for event in events] or [{}] * len(steps)
    used = steps[-1].source
    rows = [
        [
            str(step.step),
            f"no. {step.source}" if not index or step.source != steps[index - 1].source else "",
            _figure(step.uniform),
            f"[{_figure(step.low)}, {_figure(step.high)})",
            _EVENTS[events[index] if events else ""].format(step.outcome, _figure(step.outcome)),
            "used up" if step.next_uniform is None else _figure(step.next_uniform),
        ]
        for index, step in enumerate(steps)
    ]
    columns = ["Step", "Fresh uniform", "U", "Interval", "Outcome", "Next U"]
    shown = ", ".join(map(_figure, draws[:20])) + (", ..." if len(draws) > 20 else ".")
    spare = f" {count(given - used, 'uniform')} went unused." if given > used else ""
    return TraceRun.of(
        f"Trace of {name}",
        f"{count(used, 'uniform')} gave {count(len(draws), noun)}: {shown}{spare}",
        command=repeat_command("resim", "trace_resimulation", [], flags),
        tables=[Table("Steps", columns, rows)],
        details={
            "draws": draws,
            "uniforms": [step.uniform for step in steps],
            "uniforms_used": used,
            "steps": [asdict(step) | kind for step, kind in zip(steps, kinds, strict=True)],
            **({"total": draws[0]} if events else {}),
        },
        **fields,
    )


def _figure(value: Any) -> str:
    if not isinstance(value, float):
        return str(value)
    short = f"{value:.6g}"
    # A U just under 1 must not read as 1.
    return repr(value) if short == "1" and value != 1 else short
