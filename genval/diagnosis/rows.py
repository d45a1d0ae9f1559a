"""The faults that failing rows show, and faults as findings."""

import pkgutil
from dataclasses import fields
from functools import cache
from importlib import import_module

from genval.batteries.base import Outcome
from genval.diagnosis import kinds
from genval.diagnosis.fault import KINDS, Fault
from genval.diagnosis.kinds.linear_rule import LinearRule
from genval.diagnosis.kinds.rejection import Unexplained
from genval.results.result import Family, Finding, Result


def shown_by(row: Result, outcome: Outcome | None) -> Fault:
    """The fault that a test said its rejection would show."""
    figures = {
        "family": row.family,
        "distance": row.statistic,
        "state_bits": row.state_bits,
        **(outcome.figures if outcome else {}),
    }
    usual = LinearRule if row.family == Family.STRUCTURE else Unexplained
    # A row that rests on a proof has no outcome, and is named after its kind.
    kind = _kind_named(outcome.kind if outcome else row.name * (row.p_value is None)) or usual
    own = {each.name: figures[each.name] for each in fields(kind) if each.name in figures}
    return kind(**own, row=row)


def as_finding(fault: Fault, rows: list[Result], headline: bool = True) -> Finding:
    """The record of a fault that these rows support."""
    tests = [fault.row.test] if fault.row else [row.test for row in rows]
    figures = {k: x.item() if hasattr(x, "item") else x for k, x in fault.figures().items()}
    return Finding(fault.KIND, figures, tests, fault.text(), headline)


def findings_of(failed: list[Result], outcomes: dict[str, Outcome]) -> list[Finding]:
    """A finding for the first row of each kind, where no more can be told than the rows show."""
    firsts: dict[str, Fault] = {}
    for row in failed:
        fault = shown_by(row, outcomes.get(row.test))
        firsts.setdefault(fault.KIND, fault)
    return [as_finding(fault, [], fault.row is failed[0]) for fault in firsts.values()]


@cache
def _kind_named(name: str) -> type[Fault] | None:
    for module in pkgutil.iter_modules(kinds.__path__):
        import_module(f"{kinds.__name__}.{module.name}")
    return KINDS.get(name)
