"""Why shuffles, subsets, vectors or strings failed."""

import math
from collections.abc import Iterator

import numpy as np
from scipy import special

from genval.core.arrays import Counts
from genval.core.text import joined, plural
from genval.diagnosis.explanation import Explanation
from genval.diagnosis.fault import DOUBTFUL, Fault
from genval.diagnosis.kinds.copies import Copies
from genval.diagnosis.kinds.modulo_bias import ModuloBias
from genval.diagnosis.kinds.reservoir import Reservoir
from genval.diagnosis.kinds.shuffle_method import ShuffleMethod
from genval.diagnosis.kinds.underflow import Underflow
from genval.diagnosis.kinds.vector_method import VectorMethod
from genval.diagnosis.memory import EXAMINED
from genval.diagnosis.rows import as_finding, shown_by
from genval.mapping.joint.arrangements import Arrangements
from genval.mapping.joint.base import Coder
from genval.mapping.joint.simplex import Dirichlet
from genval.mapping.joint.strings import Strings
from genval.mapping.joint.vectors import Vectors
from genval.results.result import Family, Result
from genval.results.verdict import Verdict, failures
from genval.runner.battery import Examination

MAX_OTHERS = 3


def diagnose_objects(found: Examination, coder: Coder, coded: set[str], codes: str) -> Explanation:
    """The objects' own tests speak first. Those named in `coded`, which read the objects as one
    sequence of `codes`, speak only if none of the others failed.
    """
    failed = failures(found.results)
    if isinstance(coder, Vectors) and (copied := _copied_coordinate(coder)):
        summary = f"The {plural(coder.noun)} are not independent. {copied.text()}"
        findings = [as_finding(copied, failed)]
        return Explanation(
            f"{summary} (Test: {failed[0].test}.)", [], findings, failed[0].test, "inconclusive"
        )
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
    of_fit = [row for row in own if row.family in (Family.VALIDITY, Family.UNIFORMITY)]
    upset = of_fit and lead not in of_fit  # repeats or dependence may be why they fail
    fit: Verdict = "inconclusive" if upset else "fail" if of_fit else "pass"
    return Explanation(summary, list(notes.values())[1:], findings, lead.test, fit)


def _copied_coordinate(vectors: Vectors) -> Copies | None:
    """A coordinate that is a copy of another from an earlier row."""
    if vectors.count < 50 or vectors.validity.impossible or vectors.rounding == 0:
        return None
    rows = vectors.kept().rows
    found = Copies.find(rows[: EXAMINED // rows.shape[1]].ravel(), rows.shape[1], 1.0)
    return found if found and found.rows_back else None


def _outlasts_repeats(row: Result, coder: Coder) -> bool:
    """Whether a test of fit would still reject, given the noise that repeated rows add."""
    times = np.unique(coder.prints(), return_counts=True)[1]
    inflation = 1.2 * float(times @ times) / times.sum()
    if row.df and row.statistic:
        return special.chdtrc(row.df, row.statistic / inflation) < DOUBTFUL
    return (row.pvalue + 1e-300) ** (1 / inflation) < DOUBTFUL**2


def _lead(own: list[Result], coder: Coder) -> tuple[Result, Fault | None]:
    """Impossible rows come first. So do repeats, which upset every count, unless a cause fits."""
    choices = {row.test: row for row in own if row.family == Family.VALIDITY}
    choices = choices or {row.test: row for row in own}
    for test, cause in _causes(coder):
        if test in choices and (cause or own[0].family != Family.PERIOD):
            return choices[test], cause
    first = next(iter(choices.values()))
    # A biased method favours some rows, and so repeats them: the bias is then the cause.
    biased = (r for r in own if r.family == Family.UNIFORMITY and _outlasts_repeats(r, coder))
    return next(biased, first) if first.family == Family.PERIOD else first, None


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
