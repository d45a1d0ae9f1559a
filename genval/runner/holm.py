"""The correction for running many tests at once."""

from collections.abc import Container
from dataclasses import replace

from genval.results.result import Result


def holm(
    results: list[Result], alpha: float, share: float = 1.0, certain: Container[str] = ()
) -> list[Result]:
    """The rows, with an adjusted p-value and a status for each that has a p-value.

    Holm's method keeps the probability of any false rejection within alpha, however the tests
    depend on one another. `share` is the part of alpha that this look at the data may spend. The
    tests named in `certain` cannot raise a false alarm, so they take no share of alpha.
    """
    raw = {at: row.p_value for at, row in enumerate(results) if row.p_value is not None}
    adjusted = {at: p_value for at, p_value in raw.items() if results[at].name in certain}
    tested, greatest = sorted(raw.keys() - adjusted, key=raw.__getitem__), 0.0
    for rank, at in enumerate(tested):
        adjusted[at] = greatest = max(greatest, min(1.0, raw[at] * (len(tested) - rank) / share))
    return [
        replace(row, adjusted_p_value=p, status="fail" if p <= alpha else "pass")
        if (p := adjusted.get(at)) is not None
        else row
        for at, row in enumerate(results)
    ]
