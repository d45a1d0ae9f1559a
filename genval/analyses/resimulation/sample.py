"""The rows that an audit tests: where they come from, how many, and how deep."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from genval.analyses.resimulation.audit import Audit
from genval.analyses.resimulation.rows import run_method
from genval.batteries.resimulation.rows import Rows
from genval.core import defaults
from genval.core.arrays import Floats
from genval.core.errors import GenvalError
from genval.core.source import Source
from genval.samplers.resimulation.supply import Supply
from genval.theory.resimulation.distances import Depth
from genval.theory.resimulation.machine import Machine

MAX_POSITIONS = 256
MAX_DRAWS = 2**26
ROWS, DRAWS = 2**17, 2**23
# A depth within the tolerance must not fail for the error that the tolerance allows. So the tests
# go only as deep as leaves this many rows in the sample, on average, that ideal draws would not.
STRAY_ROWS = 1.0


@dataclass(frozen=True)
class AuditSample:
    """Rows of draws. The plots show all of `rows`, which may go on into the collapse.

    Attributes:
        tested: The part of them that the tests judge.
        subject: What made them: a generator, or the user's function or file.
        short: Whether there are too few of them: under the least, or fewer than were asked for.
    """

    rows: Rows
    tested: Rows
    subject: str
    short: bool
    seed: int | None
    warnings: list[str]


def take_sample(audit: Audit, supply: Supply, count: int | None) -> AuditSample:
    """`count` rows by our own method, or a number that suits their depth."""
    machine, judged = audit.machine, min(audit.judged.depth, MAX_POSITIONS)
    shown = judged if _scarce(machine, supply) else min(len(audit.listed), MAX_POSITIONS)
    wanted = checked_count(count, shown) or min(ROWS, DRAWS // shown)
    rows = run_method(machine, first_uniforms(machine, supply, wanted, shown), supply, shown)
    tested = testable(rows, machine, audit.depths, judged, audit.within)
    return as_sample(rows, tested, supply.generator.name, supply.generator, count)


def testable(rows: Rows, machine: Machine, depths: Sequence[Depth], depth: int, safe: bool) -> Rows:
    """The first `depth` draws, or if they are `safe`, as many as can be held to the ideal."""
    known = list(depths[:depth])
    known += known[-1:] * (depth - len(known))
    # Where continuous draws call for fresh uniforms, a row may hold one for each draw.
    uniforms = range(1, depth + 1) if machine.spends.any() else [1] * depth
    distances = [k * row.upper_bound for k, row in zip(uniforms, known, strict=True)]
    coarseness = [k * row.coarseness for k, row in zip(uniforms, known, strict=True)]
    kept = rows.count
    if safe and distances[-1] * kept > STRAY_ROWS:
        kept = int(min(kept, STRAY_ROWS / max(distances[0], 1e-300)))
        depth = max(1, sum(distance * kept <= STRAY_ROWS for distance in distances))
    distance = min(distances[depth - 1], STRAY_ROWS / max(kept, 1))
    return replace(rows.first(kept, depth), distance=distance, coarseness=coarseness)


def as_sample(
    rows: Rows,
    tested: Rows,
    subject: str,
    source: Source | None,
    asked: int | None,
    own_depth: int = 0,
) -> AuditSample:
    """`asked` rows were wanted, from `source` if any. The user's own were `own_depth` long."""
    warnings = [*(source.warnings if source else []), *rows.warnings]
    if tested.depth < own_depth:
        warnings.append(
            f"Only the first {tested.depth:,} of each row's {own_depth:,} draws were tested."
        )
    made = rows.count + rows.faulty
    if asked and made < asked:
        warnings.append(f"There are only {made:,} rows from {subject}, not {asked:,}.")
    short = rows.count < max(asked or 0, defaults.LEAST_COUNT)
    return AuditSample(rows, tested, subject, short, source.seed if source else None, warnings)


def checked_count(count: int | None, depth: int) -> int | None:
    """A number of rows that fits in memory."""
    if count and count * depth > MAX_DRAWS:
        raise GenvalError(
            f"{count:,} rows of {depth:,} draws pass the limit of {MAX_DRAWS:,} draws: lower -n to "
            f"{MAX_DRAWS // depth:,}, or run the battery on the source `resim(...)`"
        )
    return count


def first_uniforms(machine: Machine, supply: Supply, count: int, depth: int) -> Floats:
    """The uniform that begins each row. A short file keeps some back for continuous draws."""
    if _scarce(machine, supply):
        count = max(1, supply.available(count * depth) // depth)
    uniforms = supply.uniforms(count)
    if not len(uniforms):
        raise GenvalError(f"{supply.generator.name} is empty: give it some uniforms")
    return uniforms


def _scarce(machine: Machine, supply: Supply) -> bool:
    """Whether a row may need many uniforms, and they come from a file that will end."""
    return supply.generator.default_count is None and bool(machine.spends.any())
