"""A sweep's verdicts as a Run: where it fails, why, and a map."""

import itertools
import math
from dataclasses import replace

from genval.analyses.sweeps.axes import Axis, spell, spell_point
from genval.analyses.sweeps.point import Judged, SweepJob
from genval.core.text import count, once_in
from genval.results import wording
from genval.results.combine import run_of_runs
from genval.results.kinds import SweepRun
from genval.results.plots import EVIDENCE_GROUP, Layer, Plot, Role, Scale
from genval.results.run import Table
from genval.results.verdict import WORST_FIRST, Verdict
from genval.results.verdict import worst as worst_of
from genval.runner.battery import Settings

CERTAIN = 1e-20  # below this, a failure is plain enough to stand for its range
MOST_RANGES_TOLD = 3
CAVEAT = (
    "A pass covers only the values that were tried. A fault may lie between them, or be too slight "
    "for this many draws: `genval test` examines one point at greater length."
)
_ROLES: dict[str, Role] = {"pass": "data", "fail": "alert"}


def edges(axes: list[Axis], found: list[Judged]) -> list[tuple[Axis, Judged, Judged]]:
    """Neighbours along a range, of which one fails and the other passes; the closest first."""
    pairs = []
    for axis in (axis for axis in axes if axis.is_range):
        for line in _lines(axis, found):
            for below, above in itertools.pairwise(line):
                verdicts = {below.verdict, above.verdict}
                if "fail" in verdicts and verdicts & {"pass", "linear"}:
                    pairs.append((len(line), axis, below, above))
    # A line that has been narrowed is the longest, and stays the one to narrow.
    return [pair[1:] for pair in sorted(pairs, key=lambda pair: -pair[0])]


def sweep_run(
    job: SweepJob,
    axes: list[Axis],
    found: list[Judged],
    planned: int,
    complete: bool,
    settings: Settings,
    command: str,
) -> SweepRun:
    """The run. `planned` points shared alpha; `complete` says whether all of them were judged."""
    unfinished: list[Verdict] = [] if complete else ["inconclusive"]
    verdict = worst_of([*(each.verdict for each in found), *unfinished])
    axis = max(axes, key=lambda each: len(each.values))
    ranges = [
        list(group)
        for line in _lines(axis, found)
        for _, group in itertools.groupby(line, lambda each: each.verdict)
    ]
    worst = [group for group in ranges if group[0].verdict == verdict != "pass"]
    worst.sort(key=len, reverse=True)
    examples = [_example(group) for group in worst[:MOST_RANGES_TOLD]]
    told = [f"At {spell_point(each.parameters)}: {each.run.summary}" for each in examples]
    tested = [each.samples for each in found if each.least_p_value is not None] or [0]
    draws = f"{min(tested):,}" + f" to {max(tested):,}" * (min(tested) < max(tested))
    if verdict == "pass":
        summary = (
            f"No test found a fault at any of {count(len(found), 'point')}, with {draws} draws at "
            f"each. A correct sampler fails such a sweep at most {once_in(settings.alpha)}."
        )
    elif not worst:
        summary = (
            f"The sweep was interrupted after {len(found)} of {planned} points, with no fault."
        )
    else:
        summary = f"{_where(verdict, axes, worst, found)} {told[0]}"
    claimed = job.family.given.dist
    shown = examples[0].run.plots if examples else []
    at = f" at {spell_point(examples[0].parameters)}" if examples else ""
    return run_of_runs(
        SweepRun,
        [replace(each.run, plots=[], evidence=None) for each in found],
        job.family.name,
        summary,
        verdict=verdict,
        command=command,
        diagnoses=[
            replace(finding, tests=[], headline=finding.headline and each is examples[0])
            for each in examples
            for finding in each.run.diagnoses
        ],
        findings=[*_beginnings(axes, found), *told[1:], *_other_faults(worst, examples)],
        caveats=[CAVEAT],
        tables=[_ranges_table(axes, ranges), _points_table(found)],
        plots=[
            _map(axes, found, job.testing["alpha"]),
            *(replace(plot, title=plot.title + at, group=EVIDENCE_GROUP) for plot in shown),
        ],
        evidence="verdicts" if verdict == "fail" else None,
        facts={
            "Claimed distribution": claimed
            if isinstance(claimed, str)
            else "given by the sampler"
            if claimed is None
            else "given by a function",
            "Points": f"{len(found):,}, with {draws} draws at each",
            "Seed": str(job.seed),
            "Battery": f"{settings.battery.name}, at alpha = {settings.alpha:g} in all",
        },
        details={
            "alpha": settings.alpha,
            "point_alpha": job.testing["alpha"],
            "battery": settings.battery.name,
            "seed": job.seed,
            "complete": complete,
            "points": [
                {
                    "parameters": each.parameters,
                    "verdict": each.verdict,
                    "summary": each.run.summary,
                    "samples": each.samples,
                    "least_adjusted_p_value": each.least_p_value,
                }
                for each in found
            ],
            "failing_ranges": [
                {"from": group[0].parameters, "to": group[-1].parameters}
                for group in ranges
                if group[0].verdict == "fail"
            ],
        },
    )


def _lines(axis: Axis, found: list[Judged]) -> list[list[Judged]]:
    """The points that differ only along this axis, in its order."""
    lines: dict[tuple[float, ...], list[Judged]] = {}
    for each in sorted(found, key=lambda each: tuple(each.parameters.values())):
        others = tuple(value for name, value in each.parameters.items() if name != axis.name)
        lines.setdefault(others, []).append(each)
    return list(lines.values())


def _example(group: list[Judged]) -> Judged:
    """The first point whose failure is plain, or else the plainest."""
    return min(group, key=lambda each: max(each.least_p_value or 0, CERTAIN))


def _other_faults(worst: list[list[Judged]], examples: list[Judged]) -> list[str]:
    """A range may hold both wrong draws and a sampler that gives none."""
    kinds = {each.least_p_value is None for each in examples}
    others = [
        each for group in worst for each in group if (each.least_p_value is None) not in kinds
    ]
    return [f"At {spell_point(each.parameters)}: {each.run.summary}" for each in others[:1]]


def _extent(name: str, group: list[Judged]) -> str:
    low, high = (pick(each.parameters[name] for each in group) for pick in (min, max))
    return spell(low) if low == high else f"{spell(low)} to {spell(high)}"


def _where(
    verdict: Verdict, axes: list[Axis], worst: list[list[Judged]], found: list[Judged]
) -> str:
    members = [each for group in worst for each in group]
    what = {"fail": "fails", "linear": "obeys a linear rule"}.get(verdict, "could not be judged")
    share = f"The sampler {what} at {len(members):,} of {count(len(found), 'point')}"
    if len(axes) == 1 and len(worst) <= MOST_RANGES_TOLD:
        name = axes[0].name
        ordered = sorted(worst, key=lambda group: group[0].parameters[name])
        return f"{share}: {name} = {', and '.join(_extent(name, group) for group in ordered)}."
    extents = " and ".join(f"{axis.name} = {_extent(axis.name, members)}" for axis in axes)
    return f"{share}, which lie within {extents}."


def _beginnings(axes: list[Axis], found: list[Judged]) -> list[str]:
    sentences = []
    for axis, below, above in edges(axes, found)[:2]:
        low, high = (spell(each.parameters[axis.name]) for each in (below, above))
        others = {name: value for name, value in below.parameters.items() if name != axis.name}
        lead = f"With {spell_point(others)}, failures" if others else "Failures"
        verb = "begin" if above.verdict == "fail" else "end"
        sentences.append(f"{lead} {verb} between {axis.name} = {low} and {high}.")
    if not sentences:
        return []
    return [f"{' '.join(sentences)} A fault that grows gradually shows sooner with a larger -n."]


def _ranges_table(axes: list[Axis], ranges: list[list[Judged]]) -> Table:
    if len(axes) > 1:
        members = [each for group in ranges for each in group]
        by_verdict = ([each for each in members if each.verdict == v] for v in WORST_FIRST)
        ranges = [group for group in by_verdict if group]
    rows = [
        [*(_extent(axis.name, group) for axis in axes), f"{len(group):,}", group[0].verdict]
        for group in ranges
    ]
    return Table("Verdicts by range", [*(axis.name for axis in axes), "points", "verdict"], rows)


def _points_table(found: list[Judged]) -> Table:
    rows = [
        [
            *map(spell, each.parameters.values()),
            wording.values(each.samples),
            wording.p_value(each.least_p_value),
            each.verdict,
        ]
        for each in found
    ]
    columns = [*found[0].parameters, "draws", "least adjusted p-value", "verdict"]
    note = "The points share alpha equally. A dash marks a point that gave no draws to test."
    return Table("Every point", columns, rows, note)


def _map(axes: list[Axis], found: list[Judged], alpha: float) -> Plot:
    """Against one parameter, the strength of the evidence; against two, the verdict alone."""
    across, *others = sorted(axes, key=lambda axis: -len(axis.values))
    up = next((axis for axis in others if len(axis.values) > 1), None)
    top = 3 * -math.log10(alpha)

    def height(each: Judged) -> float:
        if up is not None:
            return float(each.parameters[up.name])
        if each.least_p_value is None:
            return top if each.verdict == "fail" else 0.0
        return round(min(top, -math.log10(max(each.least_p_value, 1e-300))), 3)

    layers = []
    for verdict in reversed(WORST_FIRST):
        if members := [each for each in found if each.verdict == verdict]:
            x = [float(each.parameters[across.name]) for each in members]
            role = _ROLES.get(verdict, "other")
            layers.append(Layer("points", x, [*map(height, members)], label=verdict, role=role))
    caption = "Each mark is one set of parameters, with the verdict on the draws made there."
    if up is None:
        layers.append(Layer("hline", y=[-math.log10(alpha)], label="threshold", role="expected"))
        caption += (
            " The higher it is, the stronger the evidence of a fault. The top row holds "
            "overwhelming evidence, and points at which the sampler raised or hung."
        )
    y_label = up.name if up else "evidence (-log10 of the adjusted p-value)"
    scales = _scale(across), _scale(up) if up else "linear"
    return Plot("verdicts", "Map of the verdicts", caption, across.name, y_label, layers, *scales)


def _scale(axis: Axis) -> Scale:
    if not axis.logarithmic or (min(axis.values) <= 0 and max(map(abs, axis.values)) <= 100):
        return "linear"
    return "log" if min(axis.values) > 0 else "symlog"
