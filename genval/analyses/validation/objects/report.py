"""A run on objects, worded in their own terms and not in those of the uniforms behind them."""

from collections.abc import Iterable
from typing import TYPE_CHECKING

from genval.analyses.validation.objects import causes, plots
from genval.analyses.validation.objects.causes import Cause
from genval.analyses.validation.objects.reach import unseen
from genval.analyses.validation.objects.vector_causes import vector_causes
from genval.batteries.base import STREAM, Family
from genval.batteries.plan import Battery
from genval.core import defaults
from genval.mapping.joint.arrangements import Arrangements
from genval.mapping.joint.base import Coder
from genval.mapping.joint.strings import Strings
from genval.mapping.joint.vectors import Vectors
from genval.results.run import Result, Run
from genval.results.verdict import failures
from genval.results.wording import count
from genval.runner.session import Reading

if TYPE_CHECKING:
    from genval.analyses.validation.objects.subject import Objects

MAX_FINDINGS = 3


def explain(run: Run, subject: "Objects", reading: Reading, battery: Battery) -> None:
    """Put the rows in place of their codes, in the facts, the sentences and the plots."""
    coder, rows = subject.coder, subject.coder.validity.checked
    tested = f"{rows:,} {coder.noun if rows == 1 else _plural(coder)}"
    values = f"{tested}, as {reading.samples:,} {_codes(coder)}"
    streamed = {row.name for row in battery.rows if row.definition.applies_to == STREAM}
    coded = [row for row in run.results if any(_is_of(row, name) for name in streamed)]
    ran = [row for row in run.results if row.status != "skip"]
    # A test of steps has one row fewer to read, and one of tuples leaves a few values over.
    whole = sum(
        row.samples >= 0.99 * (reading.samples if row in coded else coder.count) for row in ran
    )

    layout = ", ".join([subject.source.read_as, *subject.draws.remarks])
    read_as, digest = f"{layout}; {coder.description}", subject.coded.digest.hexdigest()
    run.facts |= {"Read as": read_as, "Values": values, "SHA-256": digest}
    dimension = coder.longest if isinstance(coder, Strings) else subject.draws.size
    run.source.update(samples=rows, dimension=dimension, read_as=read_as, sha256=digest)
    run.source.update(levels=None, effective_bits=None, fully_read_by=whole, object=coder.noun)
    run.warnings += subject.draws.warnings
    if reading.ending == "exhausted" and subject.coded.taken == subject.count:
        run.details["ending"] = "complete"

    shown = _plots(coder, run)
    if run.verdict == "pass":
        partly = f", though {len(ran) - whole} read only part of them" * (whole < len(ran))
        tested = values if rows < defaults.LEAST_COUNT else tested
        run.summary = (
            f"{count(len(ran), 'test')} found no fault in {tested}{partly}. Truly random data "
            f"fails such a run at most once in {1 / run.alpha:,.10g} times."
        )
        run.findings = unseen(coder, run.results, run.alpha)
    elif run.verdict == "inconclusive":
        run.summary = _inconclusive(run, subject, reading, tested)
    elif run.verdict == "fail":
        _word_failures(run, coder, coded, shown)
    else:
        run.findings.insert(0, f"The values here are the {_codes(coder)} that the rows map to.")


def _word_failures(run: Run, coder: Coder, coded: list[Result], shown: dict[str, str]) -> None:
    """The objects' own tests speak first. Those of the codes speak only if none of them failed."""
    failed = failures(run.results)
    if own := [row for row in failed if row not in coded]:
        lead, cause = _lead(own, coder)
        named = (name for start, name in shown.items() if start and lead.test.startswith(start))
        run.evidence, lead_in = next(named, None), ""
        firsts = {row.test.split()[0]: row for row in reversed([lead, *own])}
    else:
        lead, cause, lead_in = failed[0], "", f"As a sequence of {_codes(coder)}: "
        firsts = {row.family: row for row in reversed(failed)}
    others = {row.note: row for row in failed if row in firsts.values() and row.note != lead.note}
    run.summary = f"{_headline(lead, coder, bool(own))} {_finding(lead, lead_in, cause)}"
    run.findings = [_finding(row, lead_in) for row in others.values()][:MAX_FINDINGS]


def _plots(coder: Coder, run: Run) -> dict[str, str]:
    """Puts the objects' plots first. Gives their names, by the tests that they show."""
    own = []
    if coder.count and isinstance(coder, Arrangements):
        own = list(plots.arrangement_plots(coder))
    elif coder.count and isinstance(coder, Strings):
        own = list(plots.string_plots(coder))
    elif coder.count and isinstance(coder, Vectors):
        own = list(plots.vector_plots(coder))
    for plot in run.plots:
        plot.caption = f"This shows the rows as one sequence of {_codes(coder)}. {plot.caption}"
    run.plots = [*(plot for _, plot in own), *run.plots]
    return {start: plot.name for start, plot in own}


def _lead(own: list[Result], coder: Coder) -> tuple[Result, str]:
    """The failure to lead with, and its cause if one fits."""
    found: Iterable[Cause] = ()
    if isinstance(coder, Vectors):
        found = vector_causes(coder)
    elif coder.count and isinstance(coder, Arrangements):
        found = (causes.shuffle_causes if coder.k == coder.n else causes.subset_causes)(coder)
    elif coder.count and isinstance(coder, Strings):
        found = causes.string_causes(coder)
    # Impossible rows come first. So do repeats, which upset every count, unless a cause fits.
    choices = [row for row in own if row.family == Family.VALIDITY] or own
    for cause in found:
        for row in choices:
            if row.test == cause.test and (cause.sentence or own[0].family != Family.PERIOD):
                return row, cause.sentence
    return choices[0], ""


def _headline(lead: Result, coder: Coder, own: bool) -> str:
    nouns = _plural(coder)
    if lead.family == Family.VALIDITY:
        return f"Some {nouns} are impossible."
    if not own or lead.family == Family.INDEPENDENCE:
        return f"The {nouns} are not independent draws from the claimed distribution."
    if lead.family == Family.PERIOD:
        return f"The {nouns} repeat."
    if isinstance(coder, Vectors):
        return f"The {nouns} do not follow the claimed distribution."
    return f"The {nouns} are not uniformly random."


def _inconclusive(run: Run, subject: "Objects", reading: Reading, tested: str) -> str:
    if reading.samples < defaults.LEAST_COUNT:
        return (
            f"Too few rows to judge: the {tested} make {reading.samples} "
            f"{_codes(subject.coder)}, and the tests need at least {defaults.LEAST_COUNT}."
        )
    if reading.ending == "interrupted":
        return f"The run was interrupted after {tested}, with no fault so far."
    if subject.is_short(reading.ending == "exhausted"):
        return (
            f"The source ended after {tested}, of the {subject.count:,} asked for, with no fault "
            "so far. Pass -n all to judge what there is."
        )
    return run.summary


def _finding(row: Result, lead_in: str, cause: str = "") -> str:
    return " ".join(filter(None, [lead_in + row.note, cause, f"(Test: {row.test}.)"]))


def _is_of(row: Result, name: str) -> bool:
    return row.test == name or row.test.startswith(f"{name} ")


def _plural(coder: Coder) -> str:
    return "matrices" if coder.noun == "matrix" else f"{coder.noun}s"


def _codes(coder: Coder) -> str:
    return "symbols" if isinstance(coder, Strings) else "uniforms"
