"""Why a stream of numbers failed: its distribution and its order, each answered by itself."""

from contextlib import suppress
from dataclasses import replace

import numpy as np

from genval.core.errors import GenvalError
from genval.core.text import count, joined
from genval.diagnosis.claims import claimed_dist
from genval.diagnosis.explanation import Explanation
from genval.diagnosis.fault import OF_ORDER, Case, Fault, Fit, Standing
from genval.diagnosis.fitting import worst_fit
from genval.diagnosis.kinds.low_bits import LowBits
from genval.diagnosis.kinds.rejection import Unexplained
from genval.diagnosis.kinds.step import StepChange
from genval.diagnosis.order import Order, examine_order
from genval.diagnosis.ranking import rank
from genval.diagnosis.retests import judge_distribution, of_fit, on_ranks
from genval.diagnosis.rows import as_finding, shown_by
from genval.mapping.uniform_grid import GridMapping
from genval.results.result import Family, Finding, Result
from genval.results.verdict import Verdict, failures
from genval.runner.battery import Examination
from genval.runner.session import Reading

MAX_OTHERS = 4
_OF_VALUES = (Family.VALIDITY, Family.UNIFORMITY)
_MISFIT = "The values do not follow the claimed distribution."
_DEPENDENT = "The values are not independent."
_NEITHER = "The values are not independent draws from the claimed distribution."
_OPENINGS = {
    "cycle": "The values repeat.",
    "copies": "The values repeat.",
    "step": "The values change along the stream.",
    "drift": "The values change along the stream.",
    "grid": "",  # values on a grid may follow the distribution as well as the grid allows
    "too-even": "The fit is too good: the values are spread more evenly than random ones would be.",
}
_OF_DISTRIBUTION = {
    "pass": "Allowing for that, no departure from the claimed distribution is seen.",
    "fail": "Allowing for that, they also miss the claimed distribution.",
    "inconclusive": "Until that is mended, their distribution cannot be judged.",
}


def diagnose(found: Examination) -> Explanation:
    """For a run in which some row that is not of `structure` rejects."""
    reading, failed = found.readings[0], failures(found.results)
    shown = [shown_by(row, found.outcomes.get(row.test)) for row in failed]
    with np.errstate(all="ignore"):
        order = examine_order(reading, shown)
        distribution = judge_distribution(found, order)
        late = None if order.faults or not reading.onsets else reading.onsets[0].begins
        # Where the fault begins late, the head holds good values too.
        fit = None if late else _fit(found, order, distribution, shown)
    if fit and distribution == "pass":
        distribution = "inconclusive"
    case = Case(_credible(shown, order, distribution), fit, _is_finite(reading))
    of_values = [f for f in case.shown if f.row and f.row.family in _OF_VALUES]
    misfit = rank([*(fit.faults if fit else []), *of_values], case)
    echoes = bool(misfit) and (distribution != "pass" or misfit[0].KIND == "too-even")
    finer = [] if echoes else [*_low_bits(reading), *case.shown]
    lead = rank([*order.faults, *misfit, *finer], case) or [_bare(shown[0])]
    lead = misfit if lead[0] in misfit else lead

    told, asides = [*lead], []
    summary = [_opening(lead[0], found, misfit), _told(lead, case)]
    dependence = [f for f in order.faults if f not in lead and f.standing(case) < Standing.OTHER]
    if lead[0] in order.faults:
        told += dependence
        summary.append(_told(dependence, case))
        if lead[0].KIND not in ("cycle", "step", "drift") and "mean_gap" not in lead[0].figures():
            also = misfit * (distribution == "fail")
            summary += [_OF_DISTRIBUTION[distribution] * bool(of_fit(found)), _told(also, case)]
            told += also
    elif dependence and distribution == "fail":
        summary += ["They are not independent either.", _told(dependence, case)]
        told += dependence
    recovered = [f for f in shown if f.KIND == "lcg"]
    summary.append(_told(recovered, case))
    told += recovered
    if fit and any(f is fit.faults[0] for f in told):
        asides = [fit.aside] if fit.aside else []
    elif fit and fit.plain and not case.open_fit:
        asides = fit.faults

    others = [] if echoes or order.faults else _others(case.shown, told)
    paragraphs = [
        _told(asides, case),
        *(f"{f.text()} (Test: {f.row.test}.)" for f in others if f.row),
    ]
    if echoes and distribution != "pass" and not order.faults:
        paragraphs.append(_of_independence(found, failed))
    findings = [_finding(f, case, failed, f in told) for f in (*told, *asides, *others)]
    if late:
        findings.insert(0, as_finding(StepChange(*late), failed[:1]))
    impossible = (f.row.test for f in lead if f.row and f.row.family == Family.VALIDITY)
    test = next(impossible, findings[bool(late)].tests[0])
    return Explanation(
        joined(*summary, f"(Test: {test}.)"),
        [*filter(None, paragraphs)],
        findings,
        test,
        distribution,
        order.inflation,
    )


def _is_finite(reading: Reading) -> bool:
    return bool(np.isfinite(reading.head).all())


def _fit(found: Examination, order: Order, distribution: Verdict, shown: list[Fault]) -> Fit | None:
    """How the values miss the claim, if they do. A test of order may be the one to notice."""
    reading, kinds = found.readings[0], {fault.KIND for fault in order.faults}
    head, margins = reading.head.ravel(), getattr(reading.mapping, "margins", [reading.mapping])
    hinted = not kinds and any(row.pvalue < found.settings.alpha for row in of_fit(found))
    broke = any(f.row and f.row.family == Family.VALIDITY and f.KIND != "impossible" for f in shown)
    if not (distribution == "fail" or hinted) or broke or kinds & {"step", "drift", "cycle"}:
        return None
    if all(claimed_dist(margin) is not None for margin in margins) and np.any(head != head[0]):
        with suppress(GenvalError):  # a user's CDF need not hold where a fit may try it
            return worst_fit(
                margins, head, bool(kinds & {"sorted", "no-replacement"}), order.inflation
            )
    return None


def _credible(shown: list[Fault], order: Order, distribution: Verdict) -> list[Fault]:
    """What the rows show, less what the values themselves do not bear out."""
    kept = []
    for fault in shown:
        if order.faults and fault.KIND == "low-bits":
            continue  # copies and sorting bias the residues too
        upset = order.free is not None and fault.row and fault.row.family == Family.UNIFORMITY
        if upset and fault.KIND not in ("too-even", "grid"):
            # Dependence upsets these tests, so their figures and causes cannot be trusted.
            if distribution == "fail" and fault.KIND != "copies" and order.inflation < 1.5:
                kept.append(fault)
        elif fault.KIND == "correlation" or (fault.KIND == "cycle" and fault not in order.faults):
            kept.append(_bare(fault))
        else:
            kept.append(fault)
    return kept or [_bare(shown[0])]


def _bare(fault: Fault) -> Fault:
    return Unexplained(fault.row.family, row=fault.row) if fault.row else fault


def _low_bits(reading: Reading) -> list[Fault]:
    """Of integers, or of the integers behind reals on a grid."""
    head, mapping = reading.head.ravel()[: 2**16], reading.mapping
    if isinstance(mapping, GridMapping):
        head = mapping.grid.origins(head.astype(np.float64))[0].astype(np.int64)
    plain = mapping.width == 1 and mapping.resolution.levels > 4 and head.dtype.kind in "iu"
    return [found] if plain and (found := LowBits.find(head)) else []


def _opening(lead: Fault, found: Examination, misfit: list[Fault]) -> str:
    family = lead.row.family if lead.row else None
    if family == Family.VALIDITY:
        return "Some values are impossible."
    if lead.KIND == "copies" and lead.figures().get("lag") and not lead.row:
        return _DEPENDENT
    if lead.KIND in _OPENINGS and (lead.KIND != "too-even" or family == Family.UNIFORMITY):
        return _OPENINGS[lead.KIND]
    if lead in misfit:
        return _MISFIT
    if family == Family.BITS or lead.figures().get("period") == 1:
        return "The values' digits are not random."
    # A test of order assumes the distribution, so a slight fault in that can make it reject.
    hinted = any(row.pvalue < 0.01 for row in of_fit(found)) or not of_fit(found)
    return _NEITHER if lead.KIND == "rejection" and hinted else _DEPENDENT


def _others(shown: list[Fault], told: list[Fault]) -> list[Fault]:
    """The most telling row of each family that the headline leaves out."""
    said = {fault.row.family for fault in told if fault.row}
    firsts = {f.row.family: f for f in reversed(shown) if f.row and f.row.family not in said}
    return [f for f in shown if any(f is first for first in firsts.values())][:MAX_OTHERS]


def _of_independence(found: Examination, failed: list[Result]) -> str:
    """For values that miss the distribution, which every test of order assumes."""
    if not (echoes := [row for row in failed if row.family not in _OF_VALUES]):
        return ""
    lead = f"{count(len(echoes), 'test')} of order or digits failed too"
    ranked = on_ranks(found, echoes) if _is_finite(found.readings[0]) else None
    if ranked:
        return f"The values are not independent either: {ranked[0].test} rejects their ranks too."
    after = (
        ": fix that first, and run them again"
        if ranked is None
        else ". The ranks of the values, which need no distribution, show no dependence"
    )
    return f"{lead}, but such tests assume the claimed distribution{after}."


def _told(faults: list[Fault], case: Case) -> str:
    """One paragraph, which says where it turns to the fit of one margin."""
    sentences = []
    for before, fault in zip([None, *faults], faults, strict=False):
        if case.fit and case.fit.margin and fault is case.fit.faults[0]:
            sentences.append("Margin {}, the worst of {}:".format(*case.fit.margin))
        sentences.append(fault.text(follows=before is not None and before.row is None))
    return joined(*sentences)


def _finding(fault: Fault, case: Case, failed: list[Result], headline: bool) -> Finding:
    """With the failing rows that bear on the fault, the most apt first."""
    fitted = case.fit is not None and any(fault is f for f in (*case.fit.faults, case.fit.aside))
    apt = case.fit.tests if case.fit and fitted else fault.TESTS
    families = (Family.UNIFORMITY,) if fitted else OF_ORDER
    rows = [row for row in failed if row.family in families or {row.test, row.name} & {*apt}]
    rows.sort(key=lambda row: (*apt, row.name).index(row.test if row.test in apt else row.name))
    finding = as_finding(fault, rows or failed, headline)
    if case.fit and case.fit.margin and fitted:
        return replace(finding, parameters=finding.parameters | {"margin": case.fit.margin[0]})
    return finding
