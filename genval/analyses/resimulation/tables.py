"""An audit's tables: the distance by depth, and the depth that a whole simulation can afford."""

import math
from itertools import groupby

from genval.analyses.resimulation.audit import Audit
from genval.analyses.resimulation.wording import WHOLE_RUN_RISK, ceiling, figure
from genval.results.run import Table
from genval.theory.resimulation.distances import Depth

SIMULATIONS = (10**3, 10**6, 10**9, 10**12)
SHORT_TABLE, SPREAD = 10, 6


def by_depth(audit: Audit) -> Table:
    """A line for each run of depths that read alike, thinned if there are many."""
    runs = [list(run) for _, run in groupby(audit.listed, lambda row: _cells(audit, row))]
    note = (
        "The distance is the most by which the probability of any event can differ from its value "
        "under independent draws: 0 is perfect, and 1 is wholly wrong."
    )
    if len(runs) > SHORT_TABLE:
        spread = {round(index * (len(runs) - 1) / (SPREAD - 1)) for index in range(SPREAD)}
        near = range(audit.safe_depth, audit.safe_depth + 3)
        runs = [run for at, run in enumerate(runs) if at in spread or run[-1].depth in near]
        note += f" `--json` lists all {len(audit.listed):,} depths."
    rows = [[_span(r[0].depth, r[-1].depth), *_cells(audit, r[0]), _bits(r)] for r in runs]
    bound = "Upper bound" if audit.of_code else "Proven bound"
    columns = ["Depth", "Distance", "Basis", bound, "Safe", "Bits left in U'"]
    if all(row.leftover_bits is None for row in audit.listed):
        columns, rows = columns[:-1], [row[:-1] for row in rows]
    title = "Distance from the weights" if audit.tree else "Distance from independent draws"
    return Table(title, columns, rows, note)


def by_simulation(audit: Audit) -> Table:
    """What the error comes to over many uniforms."""
    judged = audit.judged
    rows = [
        [
            f"10^{round(math.log10(size))}",
            figure(_added(judged.upper_bound, size)),
            _affordable(audit, size),
        ]
        for size in SIMULATIONS
    ]
    columns = ["Uniforms", f"Bound at depth {judged.depth:,}", "Deepest within 1%"]
    note = (
        "For a simulation that uses this many uniforms: the most by which reuse can change the "
        "probability of any of its results, and the greatest depth that keeps that under 0.01."
    )
    return Table("The error of a whole simulation", columns, rows, note)


def _cells(audit: Audit, row: Depth) -> list[str]:
    safe = "yes" if row.depth <= audit.safe_depth else "no"
    if row.upper_bound > audit.tolerance:
        safe = "no" if audit.surely_over(row) else "not proven"
    basis = "exact" if row.exact else "certified" if row.certified else "estimated"
    return [figure(row.distance), basis, ceiling(row), safe]


def _bits(run: list[Depth]) -> str:
    ends = (row.leftover_bits for row in (run[0], run[-1]))
    return " to ".join(dict.fromkeys("-" if bits is None else f"{bits:.1f}" for bits in ends))


def _span(first: int, last: int) -> str:
    return f"{first:,}" if first == last else f"{first:,} to {last:,}"


def _affordable(audit: Audit, size: int) -> str:
    fits = [row.depth for row in audit.depths if _added(row.upper_bound, size) <= WHOLE_RUN_RISK]
    if not fits:
        return "none"
    return f"{fits[-1]:,}{' or more' if fits[-1] == len(audit.depths) and not audit.tree else ''}"


def _added(distance: float, count: int) -> float:
    """The most that `count` independent uniforms, each this far off, can be off together."""
    return -math.expm1(count * math.log1p(-distance)) if distance < 1 else 1.0
