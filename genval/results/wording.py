"""The words, number formats and tallies shared by all that describes a run."""

import math
import re
import unicodedata
from collections import Counter
from collections.abc import Callable, Iterable
from decimal import Decimal

from genval.core.text import count
from genval.results.result import Result
from genval.results.run import Run
from genval.results.verdict import decide, failures, ran

# To each question, a pass answers yes.
FAMILIES = {
    "validity": "Is every value one that the distribution allows?",
    "period": "Is the stream free of cycles?",
    "uniformity": "Do the values follow the claimed distribution?",
    "correlation": "Are values uncorrelated with earlier ones?",
    "independence": "Are successive values free of patterns?",
    "bits": "Are the binary digits fair and unrelated?",
    "structure": "Is the output free of linear rules?",
}
# Keys of `Run.facts` that keep their released spelling in JSON, and what readers see.
_FACT_LABELS = {"Claimed law": "Claimed distribution", "Law": "Distribution"}
SMALLEST_P_VALUE = 1e-300

_STATUS = re.compile(r"(pass|linear|fail|skip|inconclusive|error)( \d+/\d+)?( \([-+<\d.,e ]+\))?")
_NUMBER = re.compile(r"[<>=~ ]*[-+]?[\d.][\d.,e^+\-/% ]*|\d+ of \d+|-?")
_CODE = re.compile(r"`([^`]+)`")
_PLAIN_SYMBOLS = {
    "\N{LESS-THAN OR EQUAL TO}": "<=",
    "\N{GREATER-THAN OR EQUAL TO}": ">=",
    "\N{ALMOST EQUAL TO}": "~",
    "\N{MULTIPLICATION SIGN}": "x",
    "\N{MINUS SIGN}": "-",
    "\N{EN DASH}": "-",
    "\N{EM DASH}": "-",
    "\N{HORIZONTAL ELLIPSIS}": "...",
}


def harmless(text: str, can_show: Callable[[str], bool] | None = None) -> str:
    """Text on one line, with escapes for control characters and for those the medium lacks."""
    if text.isascii() and text.isprintable():
        return text
    return "".join(_shown(letter, can_show) for letter in text)


def labelled_facts(run: Run) -> dict[str, str]:
    """The run's facts, under the labels that readers see."""
    return {_FACT_LABELS.get(key, key): text for key, text in run.facts.items()}


def code_spans(text: str) -> list[tuple[str, bool]]:
    """The pieces of a sentence, each with whether it stood in backticks."""
    return [(piece, index % 2 == 1) for index, piece in enumerate(_CODE.split(text)) if piece]


def p_value(value: float | None) -> str:
    """Three digits or so. Zero is an underflow, and is shown as a bound."""
    if value is None or math.isnan(value):
        return "-"
    if value < SMALLEST_P_VALUE:
        return f"<{SMALLEST_P_VALUE:.0e}"
    if value < 0.001:
        return f"{value:.1e}"
    return f"{value:.4f}" if value < 0.01 else f"{value:.3f}"


def statistic(value: float | None) -> str:
    """At most 10 characters for any likely value."""
    if value is None or math.isnan(value):
        return "-"
    if abs(value) < 1e7 and (abs(value) >= 1000 or value == int(value)):
        return f"{value:,.0f}"
    return f"{value:.4g}" if 1e-4 <= abs(value) < 1000 else f"{value:.2e}"


def values(number: int) -> str:
    """How many values a test saw. A proof sees none."""
    return "-" if not number else f"{number:,}" if number < 10**10 else f"{Decimal(number):.2e}"


def status_of(cell: str) -> str:
    """The status that a table cell states (`fail`, `fail 3/5`, `fail (0.01)`), or nothing."""
    match = _STATUS.fullmatch(cell)
    return match[1] if match else ""


def split_aside(cell: str) -> tuple[str, str]:
    """A status cell up to its brackets, and the numbers in them."""
    status, _, aside = cell.partition(" (")
    return status, aside.removesuffix(")")


def is_numeric(cells: Iterable[str]) -> bool:
    """Whether a column holds only numbers, and so is set flush right."""
    return all(_NUMBER.fullmatch(cell) for cell in cells)


def by_family(results: Iterable[Result]) -> dict[str, list[Result]]:
    """Rows under their families, the most basic family first."""
    families: dict[str, list[Result]] = {name: [] for name in FAMILIES}
    for result in results:
        families.setdefault(result.family, []).append(result)
    return {name: rows for name, rows in families.items() if rows}


def family_status(results: Iterable[Result]) -> str:
    """The verdict on these rows alone, or `skip` if none ran."""
    verdict = decide(rows) if (rows := ran(results)) else "skip"
    return "pass" if verdict == "inconclusive" else verdict


def tally(results: Iterable[Result]) -> str:
    """`3 failed, 12 passed, 1 skipped`."""
    counts: Counter[str] = Counter(result.status for result in results)
    words = {"fail": "failed", "pass": "passed", "skip": "skipped"}
    return ", ".join(f"{n} {word}" for key, word in words.items() if (n := counts.get(key)))


def failed_share(results: Iterable[Result], otherwise: str = "no test ran") -> str:
    """`3 of 15 tests failed`, leaving out those that were skipped."""
    rows = ran(results)
    return f"{len(failures(rows))} of {count(len(rows), 'test')} failed" if rows else otherwise


def least_likely(results: Iterable[Result]) -> Result:
    """The row with the least p-value."""
    return min(results, key=lambda result: 1 if result.p_value is None else result.p_value)


def skip_reasons(results: Iterable[Result]) -> dict[str, str]:
    """Each reason for skipping, with the names of the tests that gave it."""
    reasons: dict[str, list[str]] = {}
    for result in results:
        if result.status == "skip":
            reasons.setdefault(result.note, []).append(result.test)
    return {reason: ", ".join(names) for reason, names in reasons.items()}


def outcome(run: Run) -> str:
    """The verdict of a run within another, or `error` if its source was broken."""
    return "error" if run.details.get("error") else run.verdict or "-"


def versions(run: Run) -> str:
    """What the run was made with."""
    made_with = {"genval": run.version, **run.environment}
    return ", ".join(f"{name} {version}" for name, version in made_with.items())


def _shown(letter: str, can_show: Callable[[str], bool] | None) -> str:
    if letter in "\t\n\r" or unicodedata.category(letter) == "Zs":
        return " "
    if letter.isprintable() and (can_show is None or letter.isascii() or can_show(letter)):
        return letter
    return _PLAIN_SYMBOLS.get(letter) or letter.encode("unicode_escape").decode()
