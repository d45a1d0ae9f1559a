"""Columns, margins and seeds are streams too, and are tested pair by pair as `streams` does."""

from dataclasses import replace

from genval.batteries.streams.held import StreamSet
from genval.diagnosis.across import Across
from genval.diagnosis.across_plots import pair_plots
from genval.diagnosis.explanation import Explanation
from genval.results.plots import Plot
from genval.results.verdict import failures
from genval.runner.battery import Examination

_PLAINER = ("impossible", "step", "drift", "cycle", "sorted")
_EXACT = ("copies", "shared-uniform")


def with_ties(
    why: Explanation, held: StreamSet, found: Examination, named: bool
) -> tuple[Explanation, list[Plot]]:
    """The explanation, led by a tied pair if that says more; and then the plots of the pairs.

    Columns that are not `named` may be one sequence that was merely laid out in rows.
    """
    across = Across.of(held, found)
    if not across.ties or not (tied := across.explanation()):
        return why, []
    lead, kind = next(iter(why.findings), None), across.ties[0][0].kind
    involved = {place for tie, _ in across.ties for place in (tie.first, tie.second)}
    if not named and len(involved) == len(held.streams) > 2 and lead and lead.kind != "rejection":
        return why, []
    if lead and lead.kind == "related-seeds":
        leads = False
    elif lead is None or lead.kind == "rejection":
        leads = True
    else:
        told = held.noun == "margin" and lead.kind in (kind, "correlation") and kind != _EXACT[1]
        leads = lead.kind not in _PLAINER and not told and (kind in _EXACT or not named)
    if not leads:
        if lead and lead.kind in (kind, "correlation", "copies"):
            return why, []
        also = [replace(each, headline=False) for each in tied.findings[:1]]
        paragraphs = [tied.summary, *why.paragraphs]
        return replace(why, paragraphs=paragraphs, findings=[*why.findings, *also]), []
    # Read as one sequence, tied streams upset other tests; read one by one, they do not.
    if any(row.stream for row in failures(found.results)) and held.noun == "column":
        own = [replace(each, headline=False) for each in why.findings]
        paragraphs = [why.summary, *tied.paragraphs]
        tied = replace(tied, paragraphs=paragraphs, findings=[*tied.findings, *own])
    doubted = "inconclusive" if why.distribution == "fail" else why.distribution
    return replace(tied, distribution=doubted, inflation=why.inflation), pair_plots(across)[::-1]
