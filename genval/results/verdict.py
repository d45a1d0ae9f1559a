"""From rows of results to one verdict."""

from collections.abc import Iterable
from typing import Literal, TypeVar

from genval.results.result import Family, Result

Verdict = Literal["pass", "linear", "fail", "inconclusive"]
_Word = TypeVar("_Word", bound=str)

# The one order of verdicts. `error` and `skip` stand for runs and rows that gave none.
WORST_FIRST = ("fail", "inconclusive", "error", "linear", "pass", "skip")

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


def worst(verdicts: Iterable[_Word]) -> _Word:
    """The verdict that stands for all of these."""
    return min(verdicts, key=WORST_FIRST.index)


def decide(results: Iterable[Result], cut_short: bool = False) -> Verdict:
    """The verdict on rows whose status is set.

    Valid values alone do not earn a pass, and nor does a run that was `cut_short`.
    """
    rows = ran(results)
    if rejecting := {row.family for row in rows if row.status == "fail"}:
        return "linear" if rejecting == {Family.STRUCTURE} else "fail"
    tested = any(row.family != Family.VALIDITY for row in rows)
    return "pass" if tested and not cut_short else "inconclusive"


def ran(results: Iterable[Result]) -> list[Result]:
    """The rows that were not skipped."""
    return [row for row in results if row.status != "skip"]


def failures(results: Iterable[Result]) -> list[Result]:
    """The rows that reject, the most telling first."""

    def weight(row: Result) -> tuple[bool, float, int]:
        family = _TELLING.index(Family(row.family)) if row.family in _TELLING else len(_TELLING)
        return row.family == Family.STRUCTURE, max(row.p_value or 0.0, _CERTAIN), family

    return sorted((row for row in results if row.status == "fail"), key=weight)
