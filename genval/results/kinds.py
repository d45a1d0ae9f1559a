"""The kinds of run, with the types of their main `details`."""

from typing import Any, ClassVar

from genval.results.run import Kind, Run
from genval.results.verdict import Verdict

Record = dict[str, Any]


class ValidationRun(Run):
    """What `validate` gives. With several streams, `runs` has one for each."""

    KIND, HEADING = "test", "Statistical validation"
    LARGE = "source.levels source.seed"

    alpha: float
    battery: str
    distribution_verdict: Verdict
    estimates: list[Record]
    cdf_error_bound: float | None
    source: Record
    ending: str
    looks: list[Record]


class StreamsRun(Run):
    """What `streams` gives. `pairs` are the tied ones, the worst first, and `groups` join them."""

    KIND, HEADING = "streams", "Independence of streams"

    alpha: float
    source: Record
    streams: list[Record]
    pairs: list[Record]
    groups: list[Record]


class SweepRun(Run):
    """What `sweep` gives. `runs` has one for each point."""

    KIND, HEADING, MAIN_LIST = "sweep", "Sweep over a sampler's parameters", "points"
    LARGE = "seed"

    alpha: float
    complete: bool
    points: list[Record]
    failing_ranges: list[Record]


class RecurrenceRun(Run):
    """What `analyze` gives. A period is None if it could not be worked out."""

    KIND: ClassVar[Kind] = "recurrence"
    HEADING, MAIN_LIST = "Exact analysis of a recurrence", "spectral"
    LARGE = """a c m seed lag period max_period stream_period safe_draws lattice_modulus
        suggested_lag multiply_with_carry.a longest_period period_of_low_bit component_periods
        spectral.nu_squared spectral.planes spectral.vector
        stream.a stream.c stream.seed stream.period low_bits.period
        fixed_points.seed fixed_points.seed_count cycles.period cycles.seed_count
        suggestion.a suggestion.c suggestion.m suggestion.seed suggestion.period
        streams.stride streams.draws_each streams.count streams.suggested_stride
        streams.spectral.nu_squared streams.spectral.vector"""

    seed: int | None
    period: int | None
    tail: int | None
    max_period: int | None
    safe_draws: int | None
    min_merit: float | None
    spectral: list[Record]
    streams: Record | None
    suggestion: Record | None


class LcgRun(RecurrenceRun):
    """What `analyze_lcg` gives. With `test`, `runs` has the exact analysis and the battery's."""

    KIND, HEADING = "lcg", "Exact analysis of an LCG"
    LARGE = f"{RecurrenceRun.LARGE} {ValidationRun.LARGE}"

    a: int
    c: int
    m: int
    lattice_modulus: int


class SearchRun(Run):
    """What `search_multipliers` gives."""

    KIND, HEADING, MAIN_LIST = "search", "Search for multipliers", "best"
    LARGE = "m seed period best.a"

    m: int
    examined: int
    exhaustive: bool
    complete: bool
    best: list[Record]


class AuditRun(Run):
    """What `audit_resimulation` gives. `safe_depth` is None if the code could not be measured."""

    KIND, HEADING, MAIN_LIST = "resim", "Resimulation audit", "depths"
    LARGE = "levels"

    alpha: float
    safe_depth: int | None
    tolerance: float
    levels: int
    arithmetic: str
    depths: list[Record]


class TraceRun(Run):
    """What `trace_resimulation` gives."""

    KIND, HEADING, MAIN_LIST = "trace", "Resimulation trace", "steps"

    draws: list[Any]
    uniforms_used: int
    steps: list[Record]


class ComparisonRun(Run):
    """What `compare` gives. `runs` has one for each source and seed."""

    KIND, HEADING, MAIN_LIST = "compare", "Comparison", "sources"
    LARGE = "sources.a sources.c sources.m sources.period"

    alpha: float
    ending: str
    sources: list[Record]


class SuiteRun(Run):
    """What `suite` and `combine` give. `runs` has one for each of `checks`, by its name."""

    KIND, HEADING = "suite", "Validation report"

    alpha: float
    complete: bool
    checks: list[Record]
