"""Which of a stream's faults leads, and what else is worth telling."""

from contextlib import suppress
from dataclasses import replace

import numpy as np

from genval.batteries.base import Outcome
from genval.core import defaults
from genval.core.arrays import Numbers
from genval.core.errors import GenvalError
from genval.core.text import count, joined
from genval.diagnosis.claims import claimed_dist
from genval.diagnosis.explanation import Explanation
from genval.diagnosis.fault import CERTAIN, GROSS, OF_ORDER, Case, Fault, Standing
from genval.diagnosis.fitting import worst_fit
from genval.diagnosis.kinds.copies import Copies
from genval.diagnosis.kinds.correlation import Correlation
from genval.diagnosis.kinds.drift import Drift
from genval.diagnosis.kinds.no_replacement import NoReplacement
from genval.diagnosis.kinds.sorted_values import Sorted
from genval.diagnosis.kinds.step import LateFault
from genval.diagnosis.rows import as_finding, shown_by
from genval.results.result import Family, Finding, Result
from genval.runner.session import Reading

EXAMINED = 2**16  # values, for the rules that their order may obey
MAX_OTHERS = 4
# Among faults of one standing, these kinds go in this order, and before the rest.
_PLAINEST = ("modulo-bias", "grid", "copies", "cut-tails", "wild-value", "low-bits", "tail-weight")
_OF_VALUES = (Family.VALIDITY, Family.PERIOD, Family.UNIFORMITY)
_OPENINGS: dict[str, str] = {
    Family.VALIDITY: "Some values are impossible.",
    Family.PERIOD: "The values repeat.",
    Family.UNIFORMITY: "The values do not follow the claimed distribution.",
    Family.CORRELATION: "The values are correlated.",
    Family.INDEPENDENCE: "The values are not independent.",
    Family.BITS: "The values' digits are not random.",
    "too-even": "The fit is too good: the values are spread more evenly than random ones would be.",
    "grid": "",  # values on a grid may follow the distribution as well as the grid allows
}


def rank(faults: list[Fault], case: Case) -> list[Fault]:
    """The faults of the headline: the plainest, or all that tell of the fit if that is plainest."""
    best = min(fault.standing(case) for fault in faults)
    tied = [fault for fault in faults if fault.standing(case) == best]
    if best == Standing.FIT:
        # Tails that are certainly missing come before the rest of the fit.
        return sorted(
            tied, key=lambda f: not (f.row and f.KIND == "cut-tails" and f.row.pvalue < CERTAIN)
        )
    if best > Standing.FIT:
        return tied[:1]
    return [
        min(tied, key=lambda f: _PLAINEST.index(f.KIND) if f.KIND in _PLAINEST else len(_PLAINEST))
    ]


def diagnose(failed: list[Result], outcomes: dict[str, Outcome], reading: Reading) -> Explanation:
    """For the rows that reject, the most telling first. At least one is not of `structure`."""
    shown = [shown_by(row, outcomes.get(row.test)) for row in failed]
    late = reading.onsets[0].begins if reading.onsets else None
    broke = failed[0].family == Family.VALIDITY and shown[0].KIND != "impossible"
    with np.errstate(all="ignore"):
        # Where the fault begins late, the head holds good values too.
        case, pattern = (Case(failed), []) if late or broke else _examine(failed, reading)
    fit = case.fit
    lead = rank([*(fit.faults if fit else []), *pattern, *shown], case)
    tells_fit = fit is not None and any(fault is fit.faults[0] for fault in lead)
    asides = [fit.aside] if fit and tells_fit and fit.aside else []
    if fit and fit.plain and not tells_fit and not case.open_fit:
        asides = fit.faults
    asides = [*asides, *(pattern if fit else [])]
    support = _support(lead[0], case)
    cited = next((f.row for f in lead if f.row and f.row.family == Family.VALIDITY), support[0])
    family = cited.family if lead[0].row else Family.UNIFORMITY if fit else Family.INDEPENDENCE
    special = lead[0].row and family == Family.UNIFORMITY and _OPENINGS.get(lead[0].KIND)
    opening = special if isinstance(special, str) else _OPENINGS.get(family, "A test rejects.")
    echoes = [row for row in failed if fit and row.family not in _OF_VALUES]
    said = {family, cited.family, *(row.family for row in echoes)}
    said |= {Family.UNIFORMITY} if asides or cited is not failed[0] else set()
    firsts = {row.family: row for row in reversed(failed) if row.family not in said}
    others = [
        f for f in shown if f.row and f.row is firsts.get(f.row.family) and (fit or lead[0].row)
    ]
    paragraphs = [
        _told(asides[: len(asides) - len(pattern)], case),
        _told(pattern * bool(fit), case),
    ]
    paragraphs += [f"{f.text()} (Test: {f.row.test}.)" for f in others[:MAX_OTHERS] if f.row]
    if echoes:
        paragraphs.append(
            f"{count(len(echoes), 'test')} of order or digits failed too. Those tests assume the "
            "claimed distribution, so fix that first and run them again."
        )
    rest = [*asides, *others[:MAX_OTHERS], *([LateFault(*late)] if late else [])]
    findings = [_finding(fault, case, fault in lead) for fault in (*lead, *rest)]
    summary = joined(opening, _told(lead, case), f"(Test: {cited.test}.)")
    return Explanation(summary, [*filter(None, paragraphs)], findings, cited.test)


def _examine(failed: list[Result], reading: Reading) -> tuple[Case, list[Fault]]:
    """What the values themselves show: of their distribution, and any rule of their order."""
    head, margins = reading.head.ravel(), getattr(reading.mapping, "margins", [reading.mapping])
    known = all(claimed_dist(margin) is not None for margin in margins)
    if not known or len(head) < defaults.LEAST_COUNT or np.all(head == head[0]):
        return Case(failed), []
    cyclic = any(row.name == "period" and row.pvalue < GROSS for row in failed)
    pattern = _arrangement(head[:EXAMINED], cyclic) if len(set(margins)) == 1 else None
    if len(margins) == 1 and not cyclic:
        pattern = pattern or Drift.find(head)
    fit, inflated = None, False
    if any(row.family in (Family.UNIFORMITY, Family.VALIDITY) for row in failed):
        with suppress(GenvalError):  # a user's CDF need not hold where a fit may try it
            fit, inflated = worst_fit(margins, head, pooled=bool(pattern))
    if fit and len(margins) == 1 and any(row.family in OF_ORDER for row in failed):
        pattern = pattern or Correlation.find(head)
    case = Case(failed, True, fit, inflated, bool(np.isfinite(head).all()))
    return case, [pattern] if pattern else []


def _arrangement(values: Numbers, cyclic: bool) -> Fault | None:
    found = Copies.find(values) or Sorted.find(values, cyclic)
    return found or (None if cyclic else NoReplacement.find(values))


def _support(fault: Fault, case: Case) -> list[Result]:
    """The failing rows that bear on a fault, the most apt first."""
    if fault.row:
        return [fault.row]
    of_fit = fault.STANDING == Standing.FIT
    rows = [r for r in case.failed if r.family in ((Family.UNIFORMITY,) if of_fit else OF_ORDER)]
    apt = case.fit.tests if case.fit and of_fit else ()
    return (
        sorted(rows, key=lambda r: apt.index(r.test) if r.test in apt else len(apt)) or case.failed
    )


def _told(faults: list[Fault], case: Case) -> str:
    """One paragraph, which says where it turns to the fit of one margin."""
    sentences = []
    for before, fault in zip([None, *faults], faults, strict=False):
        if case.fit and case.fit.margin and fault is case.fit.faults[0]:
            sentences.append("Margin {}, the worst of {}:".format(*case.fit.margin))
        sentences.append(fault.text(follows=before is not None and before.row is None))
    return joined(*sentences)


def _finding(fault: Fault, case: Case, headline: bool) -> Finding:
    finding = as_finding(fault, _support(fault, case), headline)
    if case.fit and case.fit.margin and not fault.row and fault.STANDING == Standing.FIT:
        return replace(finding, parameters=finding.parameters | {"margin": case.fit.margin[0]})
    return finding
