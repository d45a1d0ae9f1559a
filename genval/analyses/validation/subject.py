"""What every subject of `validate` has, and what it says of its run unless it knows better."""

from dataclasses import asdict, replace
from functools import cached_property
from typing import TYPE_CHECKING, Any

from genval.analyses.validation import linear, reach
from genval.analyses.validation.accuracy import Accuracy
from genval.analyses.validation.request import Request
from genval.analyses.validation.resolution import effective_bits, resolution_findings
from genval.core.arrays import Numbers
from genval.core.errors import GenvalError
from genval.core.repeat import repeat_command
from genval.core.source import Source
from genval.core.text import joined
from genval.diagnosis.explanation import Explanation
from genval.results.combine import run_of_runs
from genval.results.kinds import Record, ValidationRun
from genval.results.plots import Plot
from genval.results.result import Family, Result
from genval.results.run import Run, Table
from genval.results.verdict import Verdict, decide, worst
from genval.runner.battery import Examination
from genval.runner.subject import Subject

if TYPE_CHECKING:
    from genval.batteries.streams.held import StreamSet

CAVEATS = [
    "A pass means that these tests found no fault in these values. A longer run, another seed or "
    "another test may find one.",
    "A pass is no claim of cryptographic strength: a predictable generator can pass.",
]


class SourceSubject(Subject):
    """`count` is how many draws to read; None for all. Each method below `run` gives one part of
    the run from what the battery `found`, and a kind of subject overrides those that differ.
    """

    ESTIMATES = False  # whether it has numbers of which to estimate the mean and quantiles
    named_apart = True  # whether the streams of `side_by_side` are known to be meant as several

    def __init__(self, source: Source, request: Request) -> None:
        self.source, self.request = source, request
        self.unrepeatable: list[str] = []
        self.count = source.default_count if request.n is None else request.asked

    def records(self) -> dict[str, Any]:
        held = self.side_by_side
        return self.source.records() | ({"streams": held} if held else {})

    @cached_property
    def side_by_side(self) -> "StreamSet | None":
        """Its columns, margins or seeds, if it has several. Asked for after they are read."""
        return None

    def is_short(self, ran_out: bool) -> bool:
        return ran_out and self.request.asked is not None

    def nonempty(self, head: Numbers) -> Numbers:
        """The head of the stream, unless there is none."""
        if not len(head):
            raise GenvalError(f"{self.source.name} is empty: give it some values")
        return head

    def run(self, found: Examination) -> ValidationRun:
        """The verdict and its evidence."""
        source, request, settings = self.source, self.request, found.settings
        named = [] if request.source is None else [(request.source, source.name)]
        flags = request.flags(source.seed) | settings.flags
        parts, read = self.parts(found), self.read(found)
        why, verdict = self.explain(found, parts), found.verdict
        why, pair_plots = self._with_ties(why, found)
        accuracy = self.accuracy(found, why.inflation)
        if accuracy.sentences and (verdict != "inconclusive" or accuracy.verdict == "fail"):
            verdict, why = _with_tolerances(verdict, why, accuracy)
        plots, evidence = self.plots(found, parts, why.test)
        if pair_plots:
            plots, evidence = [*pair_plots, *plots], pair_plots[0].name
        facts = {
            "Source": source.name,
            "Read as": read["read_as"],
            "Values": self.extent(found),
            "Claimed law": read["law"],
            **source.facts,
            **({} if source.seed is None else {"Seed": str(source.seed)}),
            "Battery": f"{settings.battery.name}, at alpha = {settings.alpha:g}",
            **reach.values_per_test(found.results, found.readings[0].samples),
            "SHA-256": read["sha256"],
        }
        details = {"alpha": settings.alpha, "battery": settings.battery.name, "source": read}
        details["distribution_verdict"] = (
            "fail" if accuracy.findings else why.distribution or _by_rows(found, parts)
        )
        return run_of_runs(
            ValidationRun,
            [replace(part, command="", plots=[], evidence=None) for part in parts],
            source.name,
            why.summary,
            verdict=verdict,
            command=repeat_command("test", "validate", named, flags),
            warnings=self.warnings(found),
            findings=why.paragraphs,
            diagnoses=why.findings,
            caveats=[*self.caveats(found), *self.unrepeatable],
            results=[*self.rows(found), *accuracy.rows],
            tables=[*self.tables(found), *accuracy.tables],
            plots=plots,
            evidence=evidence,
            facts=facts | self.facts(found),
            details=details | accuracy.details | self.details(found),
        )

    def _with_ties(self, why: Explanation, found: Examination) -> tuple[Explanation, list[Plot]]:
        if found.verdict != "fail" or not self.side_by_side:
            return why, []
        from genval.analyses.validation.side_by_side import with_ties

        return with_ties(why, self.side_by_side, found, self.named_apart)

    def accuracy(self, found: Examination, inflation: float = 1.0) -> Accuracy:
        """Of values whose dependence multiplies the variance of a mean by `inflation`."""
        return Accuracy()

    def parts(self, found: Examination) -> list[Run]:
        """A run for each stream, if it has several."""
        return []

    def rows(self, found: Examination) -> list[Result]:
        """The pass/fail table."""
        return found.results

    def read(self, found: Examination) -> Record:
        """What was read: the JSON key `source`."""
        source, reading = self.source, found.readings[0]
        return {
            "name": source.name,
            "samples": reading.samples // reading.mapping.width,
            "fully_read_by": reach.fully_read_by(found.results, reading.samples),
            "dimension": reading.mapping.width,
            "read_as": f"{source.read_as}; {reading.mapping.description}",
            "law": reading.mapping.claim_name,
            "levels": reading.mapping.resolution.levels,
            "effective_bits": effective_bits(reading.mapping),
            "skipped_lines": source.skipped_lines,
            "seed": source.seed,
            "sha256": reading.sha256,
        }

    def extent(self, found: Examination) -> str:
        """How much was read, as a fact."""
        values, width = found.readings[0].samples, found.readings[0].mapping.width
        return f"{values:,}" + f", in {values // width:,} vectors" * (width > 1)

    def facts(self, found: Examination) -> dict[str, str]:
        """Any beyond the usual ones."""
        return {}

    def details(self, found: Examination) -> Record:
        """JSON keys."""
        return {"ending": found.ending, "looks": [*map(asdict, found.readings[0].looks)]}

    def warnings(self, found: Examination) -> list[str]:
        """What must be read before the results."""
        return [*self.source.warnings, *found.readings[0].mapping.warnings]

    def caveats(self, found: Examination) -> list[str]:
        """What the run does not show."""
        return list(CAVEATS)

    def tables(self, found: Examination) -> list[Table]:
        """Any beside that of the tests."""
        return []

    def plots(
        self, found: Examination, parts: list[Run], test: str
    ) -> tuple[list[Plot], str | None]:
        """All of them, and the name of the one that shows why `test` failed."""
        return found.readings[0].plots, found.readings[0].shown.get(test)

    def explain(self, found: Examination, parts: list[Run]) -> Explanation:
        """The reason for the verdict."""
        reading, later = found.readings[0], []
        if found.verdict == "pass":
            why = reach.passed(
                found.results, reading, found.settings.alpha, self.accuracy(found).reach
            )
        elif found.verdict == "inconclusive":
            asked = (self.request.asked or 0) * reading.mapping.width
            few = f"Too few values to judge: there are {reading.samples}"
            why = Explanation(undecided(found, few, f"{reading.samples:,} values", asked))
        elif found.verdict == "linear":
            why = linear.explain(found)
        else:
            from genval.diagnosis.stream import diagnose

            why = diagnose(found)
        if why.findings and found.ending in ("stopped", "interrupted"):
            how = "stopped at its first failure" if found.ending == "stopped" else "was interrupted"
            later = [f"The run {how}, after {reading.samples:,} values."]
        later += resolution_findings(reading.mapping, found.results)
        return replace(why, paragraphs=[*why.paragraphs, *later])


def _with_tolerances(
    verdict: Verdict, why: Explanation, accuracy: Accuracy
) -> tuple[Verdict, Explanation]:
    """The worse of the two verdicts speaks first."""
    both, said = worst([verdict, accuracy.verdict]), joined(*accuracy.sentences)
    findings = [*why.findings, *accuracy.findings]
    if verdict == "fail":
        return both, replace(why, paragraphs=[said, *why.paragraphs], findings=findings)
    if accuracy.verdict == "pass":
        return both, replace(why, summary=joined(said, why.summary))
    findings = [*accuracy.findings, *(replace(each, headline=False) for each in why.findings)]
    return both, replace(
        why, summary=said, paragraphs=[why.summary, *why.paragraphs], findings=findings
    )


def _by_rows(found: Examination, parts: list[Run]) -> Verdict:
    """The verdict on the distribution alone, where no fault of order need be allowed for."""
    if parts:
        return worst(part.distribution_verdict for part in parts)
    verdict = decide(r for r in found.results if r.family in (Family.VALIDITY, Family.UNIFORMITY))
    return "inconclusive" if found.verdict == "inconclusive" else verdict


def undecided(found: Examination, too_few: str, tested: str, asked: int) -> str:
    """Why there is no verdict on the values or rows that were `tested`, of so many `asked` for."""
    if found.readings[0].samples < (least := found.readings[0].stream.least):
        return f"{too_few}, and the tests need at least {least}."
    if found.ending == "interrupted":
        return f"The run was interrupted after {tested}, with no fault so far."
    if found.ending == "exhausted" and asked:
        return (
            f"The source ended after {tested}, of the {asked:,} asked for, with no fault so far. "
            "Pass -n all to judge what there is."
        )
    return "None of the chosen tests could run on these values: give more, or choose other tests."
