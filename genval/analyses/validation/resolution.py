"""What a run says of the resolution that was measured."""

from genval.core.block import Measure
from genval.mapping.base import DrawMapping
from genval.results.result import Result

_SAYING_IT = ("value-grid", "distinct-values")


def effective_bits(mapping: DrawMapping) -> float | None:
    """The random bits in a value; of vectors, in the coarsest margin. None unless measured."""
    return min((measure.bits for measure in _measures(mapping)), default=None)


def resolution_findings(mapping: DrawMapping, results: list[Result]) -> list[str]:
    """The sentence on the coarsest margin, unless a failing test has said it."""
    noted = [measure for measure in _measures(mapping) if measure.finding]
    if not noted or any(row.status == "fail" and row.test in _SAYING_IT for row in results):
        return []
    return [min(noted, key=lambda measure: measure.bits).finding]


def _measures(mapping: DrawMapping) -> list[Measure]:
    parts = getattr(mapping, "margins", [mapping])
    return [part.resolution.measured for part in parts if part.resolution.measured]
