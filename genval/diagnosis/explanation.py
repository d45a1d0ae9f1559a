"""The reason for a verdict."""

from dataclasses import dataclass, field

from genval.results.result import Finding


@dataclass(frozen=True)
class Explanation:
    """A run's summary, its further paragraphs, their records, and the test that it cites."""

    summary: str
    paragraphs: list[str] = field(default_factory=list)
    findings: list[Finding] = field(default_factory=list)
    test: str = ""
