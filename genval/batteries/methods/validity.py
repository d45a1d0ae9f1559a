"""Tests that one case fails: an impossible value, or a transform that breaks."""

from typing import Protocol

from genval.batteries.base import VALIDITY, Family, Irrelevant, Outcome
from genval.batteries.registry import record_test
from genval.mapping.validity import Validity


class Transform(Protocol):
    """A function of uniforms. Each method gives a count of faults, the cases tried, and a note."""

    def crashes(self) -> tuple[int, int, str]: ...

    def end_point_faults(self) -> tuple[int, int, str]: ...


@record_test("valid-values", Family.VALIDITY, VALIDITY, certain=True)
def valid_values(found: Validity) -> Outcome:
    """Whether every value is one that the claim allows. It cannot be skipped."""
    others = found.impossible - 1
    more = f", and {others:,} more {'is' if others == 1 else 'are'} impossible too" * (others > 0)
    where = f"{found.where}: " * bool(found.where)
    note = f"{where}{found.first}{more}." if found.impossible else found.all_valid
    return _faults(found.impossible, found.checked, note).showing("impossible", count=others + 1)


@record_test("crashes", Family.VALIDITY, "transform", certain=True)
def crashes(transform: Transform) -> Outcome:
    """For a transform: whether it raised on a draw. The row appears only if it did."""
    if not (found := transform.crashes())[0]:
        raise Irrelevant
    return _faults(*found)


@record_test("end-points", Family.VALIDITY, "transform", certain=True)
def end_points(transform: Transform) -> Outcome:
    """For a transform: its values at U = 0, the least U and the greatest."""
    return _faults(*transform.end_point_faults())


def _faults(count: int, tried: int, note: str) -> Outcome:
    return Outcome(count, float(not count), note, samples=tried)
