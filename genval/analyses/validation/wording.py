"""A battery's verdict in plain words."""

from dataclasses import dataclass, field
from typing import TYPE_CHECKING

from genval.analyses.validation import linear, reach
from genval.batteries.base import Family
from genval.core import defaults
from genval.results.run import Result
from genval.results.verdict import failures
from genval.results.wording import count
from genval.runner.battery import Examination, Settings
from genval.runner.session import Reading

if TYPE_CHECKING:
    from genval.analyses.validation.cause import Headline

MAX_FINDINGS = 4

_FAULTS: dict[str, str] = {
    Family.VALIDITY: "Some values are impossible.",
    Family.PERIOD: "The values repeat.",
    Family.UNIFORMITY: "The values do not follow the claimed distribution.",
    Family.CORRELATION: "The values are correlated.",
    Family.INDEPENDENCE: "The values are not independent.",
    Family.BITS: "The values' digits are not random.",
}
_TOO_GOOD = "The fit is too good: the values are spread more evenly than random ones would be."
_DISTANCES = ("kolmogorov-smirnov", "anderson-darling")
CAVEATS = [
    "A pass means that these tests found no fault in these values. A longer run, another seed or "
    "another test may find one.",
    "A pass is no claim of cryptographic strength: a predictable generator can pass.",
]


@dataclass
class Words:
    """The reason for a verdict, what else was seen, and the test that the reason cites."""

    summary: str
    findings: list[str] = field(default_factory=list)
    test: str | None = None


def in_words(found: Examination, reading: Reading, settings: Settings, asked: int | None) -> Words:
    """`asked` is the count of values that the user gave, if any."""
    if not (failed := failures(found.results)):
        if found.verdict == "pass":
            return _passed(found.results, reading, settings.alpha)
        return Words(_inconclusive(reading, asked))
    if found.verdict == "linear":
        words = _linear(found.results, failed[0], reading, settings)
    else:
        words = _failed(failed, reading)
    if reading.ending in ("stopped", "interrupted"):
        why = "stopped at its first failure" if reading.ending == "stopped" else "was interrupted"
        words.findings.append(f"The run {why}, after {reading.samples:,} values.")
    return words


def _passed(results: list[Result], reading: Reading, alpha: float) -> Words:
    tests = sum(row.status != "skip" for row in results)
    grave, lesser = reach.too_rare(reading.mapping, reading.samples, tests, alpha)
    risk = f"Truly random data fails such a run at most once in {1 / alpha:,.10g} times."
    summary = [reach.tests_and_values(results, reading.samples), *(grave or [risk])]
    return Words(" ".join(summary), [*lesser, *reach.waiting_tests(results)])


def _linear(results: list[Result], lead: Result, reading: Reading, settings: Settings) -> Words:
    others = linear.others(results, reading.samples)
    chosen = any(settings.flags.get(flag) for flag in ("only", "skip"))
    whole = settings.battery.name in ("standard", "deep") and not chosen
    summary = f"The values obey a linear rule. {lead.note} {others} (Test: {lead.test}.)"
    return Words(summary, linear.implications(results, reading.samples, whole), lead.test)


def _failed(failed: list[Result], reading: Reading) -> Words:
    from genval.analyses.validation.cause import headline

    lead = headline(failed, reading)
    opening = _FAULTS.get(lead.family, "A test rejects.")
    if lead.sentence == lead.row.note and _is_too_good(lead.row):
        opening = _TOO_GOOD
    if lead.sentence == lead.row.note and lead.row.test == "value-grid":
        opening = ""  # values on a grid may follow the distribution as well as the grid allows
    summary = f"{opening} {lead.sentence} (Test: {lead.row.test}.)".lstrip()
    return Words(summary, [*lead.asides, *_other_families(failed, lead)], lead.row.test)


def _other_families(failed: list[Result], lead: "Headline") -> list[str]:
    """The weightiest failure of each, unless it may only echo the fault that leads."""
    if lead.family == Family.INDEPENDENCE and lead.sentence != lead.row.note:
        return []
    of_values = (Family.VALIDITY, Family.PERIOD, Family.UNIFORMITY)
    echoes = [row for row in failed if lead.misfit and row.family not in of_values]
    said = {lead.family, lead.row.family, *(row.family for row in echoes)}
    if lead.asides or lead.row is not failed[0]:
        said.add(Family.UNIFORMITY)
    first_of_family = {row.family: row for row in reversed(failed) if row.family not in said}
    shown = [row for row in failed if first_of_family.get(row.family) is row][:MAX_FINDINGS]
    paragraphs = [f"{row.note} (Test: {row.test}.)" for row in shown]
    if echoes:
        paragraphs.append(
            f"{count(len(echoes), 'test')} of order or digits failed too. Those tests assume the "
            "claimed distribution, so fix that first and run them again."
        )
    return paragraphs


def _is_too_good(row: Result) -> bool:
    """Whether a distance from the claim was rejected for being small."""
    distance = row.df is not None or row.test.endswith(_DISTANCES)
    return row.family == Family.UNIFORMITY and distance and (row.upper_p_value or 0) > 0.5


def _inconclusive(reading: Reading, asked: int | None) -> str:
    if reading.samples < defaults.LEAST_COUNT:
        return (
            f"Too few values to judge: there are {reading.samples}, "
            f"and the tests need at least {defaults.LEAST_COUNT}."
        )
    if reading.ending == "interrupted":
        return f"The run was interrupted after {reading.samples:,} values, with no fault so far."
    if reading.ending == "exhausted" and asked is not None:
        return (
            f"The source ended after {reading.samples:,} of the {asked:,} values asked for, "
            "with no fault so far. Pass -n all to judge what there is."
        )
    return "None of the chosen tests could run on these values: give more, or choose other tests."
