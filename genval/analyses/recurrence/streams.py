"""Parallel streams in words, a table and a plot."""

from typing import Any

from genval.analyses.recurrence import wording
from genval.analyses.recurrence.account import Sections
from genval.analyses.recurrence.wording import amount
from genval.core.spec import spell_integer
from genval.results.plots import Layer, Plot, Role, coordinates
from genval.results.run import Table
from genval.theory.lcg.streams import Group, Streams

LONGEST_RELATION = 80  # characters: a longer one says nothing to a reader


def checks(streams: Streams) -> wording.Checks:
    """The rules for the streams."""
    rules: wording.Checks = {"streams apart": _overlap_check(streams)}
    if streams.room and (worst := streams.worst):
        merit = wording.merit(worst.dimension)
        text = f"the least merit is {merit}, for {_described(worst)}"
        if streams.tied:
            text = (
                f"the stride {amount(streams.stride)} ties the streams together: "
                f"{_described(worst)} have a merit of {merit}, below {streams.bar:g}"
            )
        rules["streams not tied"] = (not streams.tied, text)
    return rules


def summary(streams: Streams) -> str:
    """What a pass says of the streams."""
    text = f"The stride leaves room for {_count(streams)}"
    if streams.room != streams.stride:
        text = f"The streams wrap around the cycle, with neighbours {amount(streams.room)} apart"
    if not streams.groups:
        return f"{text}; ties between them were not tested, as there is no lattice."
    if streams.offset_tie:
        return f"{text}. Their matching draws are not tied, but draws a few places apart are."
    return f"{text}, and no tie between neighbours was found."


def add_streams(run: Sections, streams: Streams, suggest: bool) -> None:
    """Their facts, table, plot and JSON, and a better stride if one is called for."""
    better = streams.better() if suggest and (not streams.passes or streams.offset_tie) else None
    run.facts["Streams"] = f"{_count(streams)}, {amount(streams.stride)} steps apart"
    if streams.groups:
        run.tables.insert(1, _table(streams))
        run.plots.insert(0, _plot(streams, better))
    if streams.tied and streams.worst:
        run.evidence = "streams"
        if len(relation := _relation(streams.worst)) <= LONGEST_RELATION:
            run.findings.insert(0, f"With S the stride, {relation} is constant modulo 1.")
    elif tie := streams.offset_tie:
        gap = tie.indices[1] - streams.stride
        run.warnings.append(
            f"The stride is next to {amount(tie.indices[1])}, which ties the streams together. So "
            f"draw n of a stream is tied to draw n {'-+'[gap > 0]} {abs(gap)} of the next, and so "
            f"on: {tie.streams} streams have a merit of {wording.merit(tie.dimension)} that way."
        )
    if better:
        run.findings.insert(0, _advice(better))
    elif suggest and not streams.passes:
        run.findings.insert(0, "No stride nearby passes: use a generator with a longer period.")
    run.details["streams"] = {
        "stride": streams.stride,
        "draws_each": streams.draws,
        "count": streams.count,
        "overrun": streams.overrun,
        "tied": streams.tied if streams.groups else None,
        "spectral": [_row(group) for group in streams.groups],
        "suggested_stride": better and better.stride,
    }


def _count(streams: Streams) -> str:
    if streams.count is None:
        return "an unknown number of streams"
    return f"{amount(streams.count)} whole stream{'s' * (streams.count != 1)}"


def _overlap_check(streams: Streams) -> tuple[bool | None, str]:
    room = f"{amount(streams.room)} draw{'s' * (streams.room > 1)}"
    if streams.room == 0:
        return False, "the stride is a multiple of the period, so every stream is the same"
    if streams.draws is None:
        return None, f"each may take {room}; `--draws D` checks yours"
    if streams.overrun:
        return False, (
            f"each stream overruns its neighbour: it takes {amount(streams.draws)} draws, and "
            f"after {room} it repeats that neighbour's"
        )
    return True, f"each takes {amount(streams.draws)} of its {room}"


def _described(group: Group) -> str:
    draws = "the matching draws" if group.width == 1 else f"{group.width} successive draws"
    return f"{draws} of {group.streams} neighbouring streams"


def _positions(group: Group) -> list[str]:
    """Its indices in terms of the stride S."""
    starts = ["", "S", *(f"{j}S" for j in range(2, group.streams))]
    return [
        "+".join(filter(None, [start, str(i or "")])) or "0"
        for start in starts
        for i in range(group.width)
    ]


def _relation(group: Group) -> str:
    """The shortest vector as a sum of uniforms."""
    terms = [
        f"{'+-'[h < 0]} {f'{abs(h)} ' * (abs(h) > 1)}U(n{f'+{at}' * (at != '0')})"
        for h, at in zip(group.dimension.vector, _positions(group), strict=True)
        if h
    ]
    return " ".join(terms).removeprefix("+ ")


def _advice(better: Streams) -> str:
    text = f"`--stride {spell_integer(better.stride)}` passes, with {_count(better)}"
    if better.worst:
        text += f" and a least merit of {wording.merit(better.worst.dimension)} across them"
    return f"{text}."


def _row(group: Group) -> dict[str, Any]:
    return {
        "indices": [index if index < 2**53 else str(index) for index in group.indices],
        "nu_squared": group.dimension.nu_squared,
        "merit": group.dimension.merit,
        "vector": list(group.dimension.vector),
    }


def _table(streams: Streams) -> Table:
    rows = [
        [
            ", ".join(_positions(group)),
            wording.merit(group.dimension),
            str(group.dimension.nu_squared),
            wording.vector(group.dimension),
        ]
        for group in streams.groups
    ]
    note = (
        f"S is the stride, {amount(streams.stride)}. The values at these positions lie on parallel "
        f"planes, 1/nu apart. A merit below {streams.bar:g} is a tie."
    )
    columns = ["positions", "merit", "nu^2", "vector"]
    return Table("Spectral test across streams", columns, rows, note)


def _plot(streams: Streams, better: Streams | None) -> Plot:
    def layer(groups: list[Group], label: str, role: Role) -> Layer:
        sizes = coordinates(group.dimension.t for group in groups)
        merits = coordinates(group.dimension.merit for group in groups)
        return Layer("points", sizes, merits, label=label, role=role)

    layers = [layer(streams.groups, f"stride {amount(streams.stride)}", "data")]
    if ties := [g for g in streams.groups if g.is_across and g.dimension.merit < streams.bar]:
        layers.append(layer(ties, "tied", "alert"))
    if better:
        layers.append(layer(better.groups, f"suggested: {amount(better.stride)}", "other"))
    layers.append(Layer("hline", y=[streams.bar], label="the bar", role="expected"))
    return Plot(
        "streams",
        "Merit across neighbouring streams",
        "Each point is the spectral test on a group of draws from 2 to 6 neighbouring streams. "
        "Higher is better. Near 0, some streams' values nearly fix those of another.",
        "draws in the group",
        "merit",
        layers,
    )
