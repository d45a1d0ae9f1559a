"""The run for a set of streams."""

import copy
import hashlib
from dataclasses import replace

from genval.analyses.streams.subject import FIRST, INTERLEAVED, ManyStreams
from genval.analyses.validation.reach import risk
from genval.analyses.validation.subject import CAVEATS
from genval.core.text import count, joined, rough, sentence
from genval.diagnosis.across import Across
from genval.diagnosis.across_plots import WORST_PAIR, pair_plots
from genval.diagnosis.explanation import Explanation
from genval.diagnosis.stream import diagnose
from genval.results.kinds import StreamsRun
from genval.results.result import Family, Finding, label_of
from genval.results.verdict import failures, ran
from genval.runner.battery import Examination, run_battery

_UNCLAIMED = "No distribution was claimed, so none was tested: --dist claims one."
_SEEN = 6  # standard errors at which a correlation is likely to fail a run


def run_of(subject: ManyStreams, found: Examination, command: str) -> StreamsRun:
    """The verdict and its evidence."""
    held, reader, settings = subject.held, subject.reader, found.settings
    across, sizes = Across.of(held, found), [stream.samples for stream in held.streams]
    why, plots = _explanation(subject, found, across), pair_plots(across)
    digest = hashlib.sha256(b"".join(stream.digest.digest() for stream in held.streams))
    claims = [read.mapping.claim_name for read in found.readings if not read.stream.derived]
    claim = ", ".join(dict.fromkeys(claims)) or "any"
    each = " to ".join(f"{size:,}" for size in sorted({min(sizes), max(sizes)}))
    title = reader.title or count(len(sizes), held.noun)
    names = [stream.name.strip('"') for stream in held.streams]
    room, merged = held.streams[0].room, max(read.samples for read in found.readings)
    beyond = (
        "The search for overlaps read every value. The other tests of pairs read the first "
        f"{room:,} "
        "of each stream."
    )
    interleaved = f"The battery read {merged:,} of the {sum(sizes):,} values."
    return StreamsRun.of(
        title,
        why.summary,
        verdict=found.verdict,
        command=command,
        warnings=[
            *reader.warnings,
            *(
                [_constant(subject)]
                if subject.held.constant and found.verdict != "inconclusive"
                else []
            ),
            *(text for read in found.readings[:1] for text in read.mapping.warnings),
        ],
        findings=why.paragraphs,
        diagnoses=why.findings,
        caveats=[*CAVEATS, *[beyond] * (max(sizes) > room), *[interleaved] * (merged < sum(sizes))],
        results=found.results,
        plots=plots,
        evidence=WORST_PAIR if across.ties and len(plots) > 1 else None,
        facts={
            "Read as": reader.read_as,
            "Streams": f"{count(len(sizes), held.noun)}, of {each} values each",
            "Claimed law": claim,
            "Battery": f"{settings.battery.name}, at alpha = {settings.alpha:g}",
            "SHA-256": digest.hexdigest(),
        },
        details={
            "alpha": settings.alpha,
            "battery": settings.battery.name,
            "ending": found.ending,
            "source": {
                "name": title,
                "samples": sum(sizes),
                "law": claim,
                "sha256": digest.hexdigest(),
            },
            "streams": [{"name": n, "samples": s} for n, s in zip(names, sizes, strict=True)],
            "pairs": across.pairs(),
            "groups": [
                {"kind": kind, "streams": [names[place] for place in group]}
                for kind in dict.fromkeys(tie.kind for tie, _ in across.ties)
                for group in across.groups(kind)
            ],
        },
    )


def _explanation(subject: ManyStreams, found: Examination, across: Across) -> Explanation:
    held, rows = subject.held, ran(found.results)
    who = count(len(held.streams), held.noun)
    if found.verdict == "fail":
        impossible = failures(found.results)[0].family == Family.VALIDITY
        return (None if impossible else across.explanation()) or _by_battery(subject, found)
    if found.verdict == "inconclusive":
        least = min(range(len(held.streams)), key=lambda place: held.streams[place].samples)
        has = f"{held.named(least)} has only {count(held.streams[least].samples, 'value')}"
        if found.ending == "interrupted":
            return Explanation("The run was interrupted, with no fault so far.")
        if subject.held.constant and not subject.reader.short:
            return Explanation(_constant(subject))
        wanted = f"of the {subject.reader.n:,} asked for" if subject.reader.short else "to test"
        return Explanation(sentence(f"there is too little to judge: {has} {wanted}"))
    if found.verdict == "linear":
        return Explanation(
            f"Taken in turn, the values of the {who} obey an exact linear rule, as those of a "
            "linear "
            "generator do even in one stream. No other test found a fault."
        )
    paired = (
        [n for n in held.lengths if n] if "stream-correlation" in {r.name for r in rows} else []
    )
    reach = (
        f"A correlation of about {rough(min(1, _SEEN / min(paired or [1]) ** 0.5))} in one pair "
        "could be missed."
    )
    left = len(held.streams) - len(paired)
    return Explanation(
        joined(
            f"{count(len(rows), 'test')} found no dependence among the {who}"
            + ("." if subject.ranked else ", and no departure from their claim."),
            reach * bool(paired),
            f"{count(left, held.noun)} had no test of correlation pair by pair." * bool(left),
            risk(found.settings.alpha),
        ),
        [_UNCLAIMED] * subject.ranked,
    )


def _constant(subject: ManyStreams) -> str:
    who = subject.held.named(*subject.held.constant)
    return f"The values of {who} never change, so they can show no dependence."


def _by_battery(subject: ManyStreams, found: Examination) -> Explanation:
    """No pair is to blame. The same values one stream after another show whether the order is."""
    apart = copy.copy(subject)
    apart.in_turn = False
    again, noun = run_battery(apart, found.settings), subject.held.noun
    own = [row for row in failures(again.results) if row.family != Family.STRUCTURE]
    lead = next((row for row in failures(found.results) if row.stream), failures(found.results)[0])
    if not own:
        what = {
            FIRST: f"The first values of the {noun}s are related: as one sequence, they fail",
            INTERLEAVED: f"The {noun}s seem related: taken in turn, one value from each, they fail",
        }.get(lead.stream, f"The {noun}s fail")
        text = (
            f"{what} the test {label_of(lead.name, lead.variant)}. One {noun} after another, the "
            "same values pass. No single pair is seen to be the cause."
        )
        finding = Finding("related-streams", {"values": lead.stream}, [lead.test], text)
        return Explanation(f"{text} (Test: {lead.test}.)", [], [finding], lead.test)
    reading = next(each for each in again.readings if each.stream.name == own[0].stream)
    opening = (
        f"Read one after another, the {noun}s fail too, so the fault need not lie between them."
    )
    if reading.stream.derived:
        text = f"{opening} Their ranks fail the test {label_of(own[0].name, own[0].variant)}."
        finding = Finding("rejection", {"family": own[0].family}, [lead.test], text)
        return Explanation(text, [], [finding], lead.test)
    why = diagnose(again.of_stream(reading))
    if reading.stream.name != INTERLEAVED:
        opening = f"There is a fault within {reading.stream.name}."
    findings = [replace(each, tests=[lead.test]) for each in why.findings]
    return replace(why, summary=f"{opening} {why.summary}", findings=findings, paragraphs=[])
