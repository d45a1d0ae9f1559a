"""From rows of results to one verdict."""

from collections.abc import Iterable
from enum import StrEnum

from genval.results.run import Result, Verdict


class Family(StrEnum):
    """The kinds of fault, the most basic first."""

    VALIDITY = "validity"
    PERIOD = "period"
    UNIFORMITY = "uniformity"
    CORRELATION = "correlation"
    INDEPENDENCE = "independence"
    BITS = "bits"
    STRUCTURE = "structure"


# Failures beyond this are all certain, and the most telling family is shown first.
_CERTAIN = 1e-20
_TELLING = [
    Family.VALIDITY,
    Family.PERIOD,
    Family.UNIFORMITY,
    Family.INDEPENDENCE,
    Family.CORRELATION,
    Family.BITS,
    Family.STRUCTURE,
]


def decide(results: Iterable[Result], cut_short: bool = False) -> Verdict:
    """The verdict on rows whose status is set.

    Valid values alone do not earn a pass, and nor does a run that was `cut_short`.
    """
    ran = [row for row in results if row.status != "skip"]
    if rejecting := {row.family for row in ran if row.status == "fail"}:
        return "linear" if rejecting == {Family.STRUCTURE} else "fail"
    tested = any(row.family != Family.VALIDITY for row in ran)
    return "pass" if tested and not cut_short else "inconclusive"


def failures(results: Iterable[Result]) -> list[Result]:
    """The rows that reject, the most telling first."""

    def weight(row: Result) -> tuple[bool, float, int]:
        family = _TELLING.index(Family(row.family)) if row.family in _TELLING else len(_TELLING)
        return row.family == Family.STRUCTURE, max(row.p_value or 0.0, _CERTAIN), family

    return sorted((row for row in results if row.status == "fail"), key=weight)
