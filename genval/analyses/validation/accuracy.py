"""How accurate the values are shown to be, and whether that is as accurate as was asked."""

import math
from dataclasses import asdict, dataclass, field
from typing import Any

import numpy as np

from genval.analyses.validation.estimates import IntervalEstimate, SampleFigures
from genval.analyses.validation.tolerances import Tolerance
from genval.core.arrays import Numbers
from genval.core.errors import GenvalError
from genval.core.source import to_uniforms
from genval.core.text import rough
from genval.diagnosis.claims import UnitInterval, claimed_dist
from genval.results.accuracy import estimate_name, interval, share_or_units, table_of
from genval.results.result import Family, Finding, Result
from genval.results.run import Table
from genval.results.verdict import Verdict, worst

LEAST_RISK = 1e-3  # a smaller alpha is for the tests, and would only widen the intervals
MOST_MARGINS = 16
LEAST_VALUES = 5


@dataclass
class Accuracy:
    """`verdict` is on the tolerances, if any were given; `sentences` are its reasons."""

    details: dict[str, Any] = field(
        default_factory=lambda: {"estimates": [], "cdf_error_bound": None}
    )
    tables: list[Table] = field(default_factory=list)
    reach: str = ""
    verdict: Verdict = "pass"
    sentences: list[str] = field(default_factory=list)
    rows: list[Result] = field(default_factory=list)
    findings: list[Finding] = field(default_factory=list)


def accuracy_of(
    values: Numbers,
    mapping: Any,
    levels: int | None,
    alpha: float,
    inflation: float,
    asked: list[Tolerance],
) -> Accuracy:
    """A generator's words, of so many `levels`, are taken as fractions of their range."""
    margins, risk = getattr(mapping, "margins", [mapping]), max(alpha, LEAST_RISK)
    records: list[dict[str, Any]] = []
    bounds, verdicts, sizes, found = [], [], [], Accuracy()
    for place, margin in enumerate(margins if asked or len(margins) <= MOST_MARGINS else []):
        own, dist = values[place :: len(margins)], claimed_dist(margin)
        if levels and levels > 2**14 and margin.claim is None:
            own, dist = to_uniforms(own, levels), UnitInterval()
        own = own[np.isfinite(own)].astype(np.float64, copy=False)
        if dist is None or len(own) < LEAST_VALUES:
            continue
        cells = getattr(margin, "cells", None) if hasattr(margin, "dist") else None
        estimator = SampleFigures(own, dist, cells, risk, inflation)
        estimates = estimator.estimates([float(t.name[1:]) for t in asked if t.name[0] == "q"])
        where = {"margin": place + 1} if len(margins) > 1 else {}
        records += [asdict(each) | where for each in estimates]
        sizes.append(len(own))
        bounds.append(estimator.cdf_error_bound())
        for tolerance in asked:
            estimate = next((each for each in estimates if each.name == tolerance.name), None)
            verdicts.append(_judge(found, tolerance, estimate, estimator, where))
    if (
        asked
        and not bounds
        and len(values) >= LEAST_VALUES * len(margins)
        and np.isfinite(values).any()
    ):
        raise GenvalError("--within needs a claimed distribution of numbers: give --dist")
    if not bounds:
        return found
    found.details = {"estimates": records, "cdf_error_bound": max(bounds)}
    found.details |= {"confidence": 1 - risk, "estimated_from": min(sizes)}
    found.details["within"] = {each.name: str(each) for each in asked}
    found.tables = [table_of(found.details, bool(asked))]
    found.verdict = worst(verdicts) if verdicts else "pass"
    mean = next((r for r in records if r["name"] == "mean" and len(margins) == 1), None)
    of_mean = f"{share_or_units(mean, records)} in the mean, or " if mean else ""
    found.reach = (
        f"An error of up to {of_mean}{rough(max(bounds), up=True)} in the CDF is still possible."
    )
    status = {"pass": "pass", "fail": "fail"}.get(found.verdict, "skip")
    found.sentences = [row.note for row in found.rows if row.status == status][:3]
    return found


def _judge(
    found: Accuracy,
    tolerance: Tolerance,
    estimate: IntervalEstimate | None,
    estimator: SampleFigures,
    where: dict[str, int],
) -> Verdict:
    """Add a tolerance's row, and its finding if it fails."""
    name, count = tolerance.name, len(estimator.values)
    what = estimate_name({"name": name} | where)
    verdict: Verdict = "inconclusive"
    if estimate is None and name[0] != "q":
        raise GenvalError(
            f"{estimator.dist.name} has no known {what}: give --within a quantile, such as q0.5=1%"
        )
    if estimate is None:
        needed = math.log(2 / estimator.risk) / min(float(name[1:]), 1 - float(name[1:]))
        said = (
            f"The {what} is too far out to estimate from under about {rough(needed, up=True)} "
            "values."
        )
    else:
        allowed, claimed = tolerance.around(estimate.claimed), estimate.claimed
        seen = f"it is {interval(asdict(estimate))}"
        if estimate.reach <= allowed:
            verdict, said = "pass", f"The {what} is within {tolerance} of the claimed one."
        elif estimate.low > claimed + allowed or estimate.high < claimed - allowed:
            verdict, said = "fail", f"The {what} is off by more than {tolerance}: {seen}."
        else:
            # Intervals shrink as the root of n, until they clear the nearer limit of the tolerance.
            half, error = (estimate.high - estimate.low) / 2, abs(estimate.observed - claimed)
            room = (
                allowed / 1.5 if estimate.low <= claimed <= estimate.high else abs(allowed - error)
            )
            needed = count * max(2, (1.1 * half / max(room, allowed / 10)) ** 2)
            remedy = f"About {rough(needed, up=True)} values would settle it."
            if estimator.unknown.get(name, 0) > room / 2:
                remedy = (
                    "The values are rounded, and more of them may not settle it: save more digits."
                )
            said = f"The {what} is not shown to be within {tolerance}: {seen}. {remedy}"
    row = Result(
        f"within {name}",
        Family.UNIFORMITY.value,
        "skip",
        samples=count,
        note=said,
        name="within",
        variant=name,
    )
    row.test += "".join(f", margin {margin}" for margin in where.values())
    if verdict == "inconclusive":
        row.skip_reason, row.needed = "too-few-values", math.ceil(needed)
    else:
        row.status = "pass" if verdict == "pass" else "fail"
        row.statistic = estimate.observed if estimate else None
    if verdict == "fail" and estimate:
        figures = asdict(estimate) | where | {"tolerance": allowed}
        found.findings.append(Finding("tolerance", figures, [row.test], said))
    found.rows.append(row)
    return verdict
