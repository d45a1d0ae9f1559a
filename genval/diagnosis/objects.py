"""Why shuffles, subsets, vectors or strings failed."""

import math
from collections.abc import Iterator

import numpy as np

from genval.core.arrays import Counts
from genval.core.text import joined, plural
from genval.diagnosis.explanation import Explanation
from genval.diagnosis.fault import Fault
from genval.diagnosis.kinds.modulo_bias import ModuloBias
from genval.diagnosis.kinds.reservoir import Reservoir
from genval.diagnosis.kinds.shuffle_method import ShuffleMethod
from genval.diagnosis.kinds.underflow import Underflow
from genval.diagnosis.kinds.vector_method import VectorMethod
from genval.diagnosis.rows import as_finding, shown_by
from genval.mapping.joint.arrangements import Arrangements
from genval.mapping.joint.base import Coder
from genval.mapping.joint.simplex import Dirichlet
from genval.mapping.joint.strings import Strings
from genval.mapping.joint.vectors import Vectors
from genval.results.result import Family, Result
from genval.results.verdict import failures
from genval.runner.battery import Examination

MAX_OTHERS = 3


def diagnose_objects(found: Examination, coder: Coder, coded: set[str], codes: str) -> Explanation:
    """The objects' own tests speak first. Those named in `coded`, which read the objects as one
    sequence of `codes`, speak only if none of the others failed.
    """
    failed = failures(found.results)
    if own := [row for row in failed if row.name not in coded]:
        (lead, cause), lead_in = _lead(own, coder), ""
        firsts = {row.name: row for row in reversed([lead, *own])}
    else:
        lead, cause, lead_in = failed[0], None, f"As a sequence of {codes}: "
        firsts = {row.family: row for row in reversed(failed)}
    others = [row for row in failed if row in firsts.values() and row is not lead][:MAX_OTHERS]
    shown = [shown_by(row, found.outcomes.get(row.test)) for row in (lead, *others)]
    findings = [as_finding(f, [lead], f.row in (None, lead)) for f in (cause, *shown) if f]
    told = lead_in + lead.note, cause.text() if cause else "", f"(Test: {lead.test}.)"
    # Two tests can make the same observation, which is printed once.
    notes = {lead.note: ""}
    for row in others:
        notes.setdefault(row.note, f"{lead_in}{row.note} (Test: {row.test}.)")
    summary = joined(_opening(lead, coder, bool(own)), *told)
    return Explanation(summary, list(notes.values())[1:], findings, lead.test)


def _lead(own: list[Result], coder: Coder) -> tuple[Result, Fault | None]:
    """Impossible rows come first. So do repeats, which upset every count, unless a cause fits."""
    choices = {row.test: row for row in own if row.family == Family.VALIDITY}
    choices = choices or {row.test: row for row in own}
    for test, cause in _causes(coder):
        if test in choices and (cause or own[0].family != Family.PERIOD):
            return choices[test], cause
    return next(iter(choices.values())), None


def _causes(coder: Coder) -> Iterator[tuple[str, Fault | None]]:
    """The tests to lead with, the plainest first, each with the known fault that it shows."""
    if isinstance(coder, Vectors):
        yield from Underflow.find(coder) if isinstance(coder, Dirichlet) else ()
        yield from VectorMethod.find(coder)
        yield from ((test, None) for test in VectorMethod.TESTS)
    elif coder.count and isinstance(coder, Arrangements):
        yield from ShuffleMethod.find(coder) if coder.k == coder.n else Reservoir.find(coder)
    elif coder.count and isinstance(coder, Strings):
        by_position = [_bias(counts) for counts, _ in coder.by_position(10).values()]
        noise = 12 * math.sqrt(coder.levels) / coder.count
        if by_position and max(by_position) > 3 * _bias(coder.totals) + noise:
            yield "symbol-positions", None
        yield from ModuloBias.find(coder)
        yield "symbol-counts", None


def _bias(counts: Counts) -> float:
    """Chi-square less its mean, over the total: the size of the bias, whatever the sample."""
    return float(
        (np.square(counts - counts.mean()).sum() / counts.mean() - len(counts)) / counts.sum()
    )


def _opening(lead: Result, coder: Coder, own: bool) -> str:
    nouns = plural(coder.noun)
    if lead.family == Family.VALIDITY:
        return f"Some {nouns} are impossible."
    if not own or lead.family == Family.INDEPENDENCE:
        return f"The {nouns} are not independent draws from the claimed distribution."
    if lead.family == Family.PERIOD:
        return f"The {nouns} repeat."
    if isinstance(coder, Vectors):
        return f"The {nouns} do not follow the claimed distribution."
    return f"The {nouns} are not uniformly random."
