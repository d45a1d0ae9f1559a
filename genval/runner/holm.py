"""The correction for running many tests at once."""

from collections.abc import Container

from genval.batteries.notes import settled
from genval.results.run import Result


def apply_holm(
    results: list[Result], alpha: float, share: float = 1.0, certain: Container[str] = ()
) -> None:
    """Set the adjusted p-value, the status and the note of every row that has a p-value.

    Holm's method keeps the chance of any false rejection within alpha, however the tests depend
    on one another. `share` is the part of alpha that this look at the data may spend. The
    tests named in `certain` cannot raise a false alarm, so they take no share of alpha.
    """
    tested = []
    for row in results:
        if row.p_value is not None and row.test in certain:
            row.adjusted_p_value, row.status = row.p_value, "pass" if row.p_value else "fail"
        elif row.p_value is not None:
            tested.append((row.p_value, row))
    adjusted = 0.0
    for rank, (p_value, row) in enumerate(sorted(tested, key=lambda pair: pair[0])):
        adjusted = max(adjusted, min(1.0, p_value * (len(tested) - rank) / share))
        row.adjusted_p_value = adjusted
        row.status = "fail" if adjusted <= alpha else "pass"
    for row in results:
        row.note = settled(row.note, row.status == "fail")
