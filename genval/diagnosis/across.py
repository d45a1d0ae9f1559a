"""Why a set of streams failed: the tied pairs and their groups, and any stream unlike the rest."""

from dataclasses import dataclass, replace

import numpy as np

from genval.batteries.streams.held import StreamSet, SuspectPair
from genval.batteries.streams.unlike import counts_below, departures
from genval.core.arrays import centred_ranks, correlation
from genval.core.text import count, joined, sentence, value_text
from genval.diagnosis.explanation import Explanation
from genval.diagnosis.ties import StreamPair, Tie
from genval.results.result import Finding, Result
from genval.results.verdict import failures
from genval.runner.battery import Examination

PLAINEST = ("copies", "shared-uniform", "equal-steps", "correlation", "dependence", "related-bits")
CHECKED = 2**23  # values compared, over all the pairs that fingerprints do not vouch for
MOST_TOLD = 4
_FIRST = ("stream-overlap", "stream-steps")
_OF_GROUPS = {
    "copies": "share their values",
    "shared-uniform": "are functions of one random number",
    "equal-steps": "move in step",
}
_SPAWN = (
    "Give each stream a generator of its own from one parent, as with NumPy's rng.spawn(n). Do not "
    "add numbers to a seed, or copy a generator."
)
_RESIMULATE = (
    "Draw a fresh uniform for each decision. To get both from one uniform, rescale what the first "
    "decision leaves of it (resimulation): `genval resim` says how many draws that safely gives."
)


@dataclass
class Across:
    """What the tests of several streams found, less what the values do not bear out.

    Attributes:
        ties: Of two streams each, the plainest first, with the test that noticed it.
        alone: Findings on single streams.
    """

    held: StreamSet
    ties: list[tuple[Tie, str]]
    alone: list[Finding]

    @classmethod
    def of(cls, held: StreamSet, found: Examination) -> "Across":
        """From the rows that fail."""
        ties: dict[tuple[int, int], tuple[Tie, str]] = {}
        alone: list[Finding] = []
        room, cyclic = CHECKED, set()
        for row in sorted(
            failures(found.results), key=lambda row: (*_FIRST, row.name).index(row.name)
        ):
            outcome = found.outcomes.get(row.test)
            limit = found.settings.alpha / len(found.results)
            suspects = outcome.figures.get("suspects", []) if outcome else []
            cyclic |= {each.first for each in suspects if each.span and each.first == each.second}
            for suspect in suspects:
                if suspect.p_value > max(limit, row.pvalue) or room < 0:
                    break
                if suspect.first == suspect.second:
                    alone += [_alone(held, suspect, row)] * (len(alone) < MOST_TOLD)
                elif suspect[1:3] not in ties and (suspect.span or not cyclic & {*suspect[1:3]}):
                    pair = StreamPair(held, suspect)
                    if not suspect.span:
                        room -= len(pair.values[0]) + 2**13
                        inflation = pair.inflation()
                        if inflation > 1.2 and _chance(suspect, inflation) > limit:
                            continue
                    if tie := pair.tie(row.name):
                        ties[suspect[1:3]] = tie, row.test
        ranked = sorted(ties.values(), key=lambda each: PLAINEST.index(each[0].kind))
        return cls(held, ranked, alone)

    def pairs(self) -> list[dict[str, object]]:
        """The JSON key of that name."""
        return [self._record(tie) | {"kind": tie.kind} for tie, _ in self.ties]

    def groups(self, kind: str) -> list[list[int]]:
        """The streams that ties of this kind join, directly or not."""
        groups: dict[int, set[int]] = {}
        for tie, _ in self.ties:
            if tie.kind == kind:
                members = {tie.first, tie.second, tie.first + (kind == "equal-steps")}
                merged = members.union(*(groups.get(member, ()) for member in members))
                groups |= dict.fromkeys(merged, merged)
        return [sorted(group) for place, group in sorted(groups.items()) if place == min(group)]

    def explanation(self) -> Explanation | None:
        """None if nothing was borne out."""
        findings = [
            Finding(tie.kind, self._record(tie) | tie.figures, [test], tie.text, headline=False)
            for tie, test in self.ties[:MOST_TOLD]
        ]
        if not (findings := [*findings, *self.alone]):
            return None
        lead, others = replace(findings[0], headline=True), findings[1:]
        summary, remedy = [lead.text], []
        if self.ties:
            summary.append(self._extent(self.ties[0][0]))
            decided = lead.kind == "shared-uniform" and "among" in lead.parameters
            seeded = lead.kind not in ("correlation", "dependence")
            remedy = [_RESIMULATE] if decided else [_SPAWN] * seeded
        paragraphs = [f"{each.text} (Test: {each.tests[0]}.)" for each in others]
        said = joined(*summary, f"(Test: {lead.tests[0]}.)")
        return Explanation(said, [*paragraphs, *remedy], [lead, *others], lead.tests[0])

    def _record(self, tie: Tie) -> dict[str, object]:
        first, second = (self.held.streams[place].name for place in (tie.first, tie.second))
        return {"first": first.strip('"'), "second": second.strip('"'), "offset": tie.offset}

    def _extent(self, lead: Tie) -> str:
        """Who else is tied so."""
        groups, held = self.groups(lead.kind), self.held
        if sum(tie.kind == lead.kind for tie, _ in self.ties) == 1:
            return ""
        verb = _OF_GROUPS.get(lead.kind, "are tied, directly or through others")
        if len(groups[0]) == len(held.streams):
            return f"All {len(held.streams):,} {held.noun}s {verb}."
        if len(groups) == 1:
            return sentence(f"{held.named(*groups[0], most=8)} {verb}")
        named = "; ".join(held.named(*group) for group in groups[:MOST_TOLD])
        more = f"; and {len(groups) - MOST_TOLD:,} more" * (len(groups) > MOST_TOLD)
        return f"In each of {count(len(groups), 'group')}, the {held.noun}s {verb}: {named}{more}."


def _chance(suspect: SuspectPair, inflation: float) -> float:
    """The p-value if scores vary so many times more. One that underflowed counts as 1e-300."""
    return float((suspect.p_value + 1e-300) ** (1 / (1.3 * inflation)))


def _alone(held: StreamSet, suspect: SuspectPair, row: Result) -> Finding:
    place, lag = suspect.first, abs(suspect.offset)
    name, stream = held.named(place), {"stream": held.streams[place].name.strip('"')}
    if suspect.span:
        text = f"{name} repeats itself: a stretch of its values comes again {lag:,} steps later"
        return Finding("copies", stream | {"lag": lag}, [row.test], sentence(text), headline=False)
    if lag and held.streams[place].labels:
        text = f"{name} fails by itself: its outcomes depend on those {count(lag, 'step')} before"
        return Finding(
            "dependence", stream | {"lag": lag}, [row.test], sentence(text), headline=False
        )
    if lag:
        ranks = centred_ranks(held.streams[place].head)
        lag = 1 if abs(correlation(ranks[1:], ranks[:-1])) > 0.5 else lag
        value = correlation(ranks[lag:], ranks[:-lag])
        text = f"{name} fails by itself: its ranks have correlation {value:.2g} at lag {lag}"
        figures = stream | {"lag": lag, "value": value}
        return Finding("correlation", figures, [row.test], sentence(text), headline=False)
    edges, below, sizes = counts_below(held)
    at = int(np.argmax(departures(below, sizes)[place]))
    own = below[place, at] / sizes[place]
    usual = (below[:, at].sum() - below[place, at]) / (sizes.sum() - sizes[place])
    way = "at most"
    if usual > 0.5:
        own, usual, way = 1 - own, 1 - usual, "above"
    text = (
        f"{name} is unlike the rest: {100 * own:.3g}% of its values are {way} "
        f"{value_text(edges[at])}, against {100 * usual:.3g}% of theirs"
    )
    shares = {"limit": float(edges[at]), "observed": float(own), "expected": float(usual)}
    return Finding("unlike", stream | shares, [row.test], sentence(text), headline=False)
