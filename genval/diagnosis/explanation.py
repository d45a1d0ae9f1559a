"""The reason for a verdict."""

from dataclasses import dataclass, field

from genval.results.result import Finding
from genval.results.verdict import Verdict


@dataclass(frozen=True)
class Explanation:
    """A run's summary, its further paragraphs, their records, and the test that it cites.

    `distribution` is the verdict on that alone, where it takes more than the rows to tell.
    """

    summary: str
    paragraphs: list[str] = field(default_factory=list)
    findings: list[Finding] = field(default_factory=list)
    test: str = ""
    distribution: Verdict | None = None
    inflation: float = 1.0  # of the variance of a mean, by dependence
