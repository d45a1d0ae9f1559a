"""What a statistical test is.

A test takes one of two forms, and its keyword arguments are the parameters that a battery sets.

- A function `test(sample, setup, **parameters)` sees the head of the stream, once, as one Block.
- A class with `__init__(setup, **parameters)`, `update(block)` and `result()` sees the whole
  stream in blocks, in bounded memory. `result` may be called between updates, and its answer must
  not depend on how the stream was cut. With `slow_result = True`, it is asked less often for
  reports of progress.

A test of how the draws were made is a function `test(record, **parameters)` of what the subject
recorded, such as a rejection sampler's trials.

Each gives an Outcome, or a list of them, or raises Skip or Irrelevant.
"""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from typing import Any, Protocol, cast

from genval.batteries.pvalues import Tails, least_of
from genval.core.block import Block, Resolution
from genval.core.errors import GenvalError
from genval.results.plots import Plot
from genval.results.result import Family as Family
from genval.results.result import SkipReason
from genval.results.run import Table

# What a test applies to. A subject offers blocks or a record under each name that fits it.
STREAM = "stream"  # any values, mapped to uniforms
MARGIN = "margin"  # the same, but of vectors each margin by itself
VECTORS = "vectors"
POINTS = "points"  # points beside reference points
VALIDITY = "validity"


@dataclass(frozen=True)
class Setup:
    """What a test may know before it sees data.

    Attributes:
        size: The values that this test is sure to get. It is the whole stream if that is short;
            otherwise a streaming test may get any number more. It never depends on whether the
            length was known beforehand, so a file and a pipe give the same p-values.
        claim: For draws from a distribution other than the uniform, the mapping that holds the
            distribution.
    """

    resolution: Resolution
    size: int
    claim: Any = None

    def require(self, count: int) -> None:
        """Skip the test unless it gets `count` values."""
        if self.size < count:
            raise Skip.needs(count)


@dataclass(frozen=True)
class Note:
    """A sentence for a row that passes, and one for a row that fails, or a function that makes it.

    A test cannot know whether it will be rejected: that depends on alpha and on the other tests.
    """

    usual: str
    fault: str | Callable[[], str]


@dataclass(frozen=True)
class Working:
    """A conventional p-value, the table and the plot that lead to it, and both of its tails."""

    p_value: float
    table: Table | None = None
    plot: Plot | None = None
    tails: Tails | None = None


@dataclass(frozen=True)
class Outcome:
    """What a test saw.

    Attributes:
        p_value: Valid at this size, far tail included: P(p <= t) <= t for truly random data.
        note: One plain sentence, true whether or not the test goes on to reject; or a `Note`,
            which has a sentence for each case.
        variant: Tells apart the outcomes of a test that gives several: "lag 3".
        samples: The values used, if fewer than the test was given.
        evidence: Makes the plot that shows the fault; called only if the test rejects.
        df: The degrees of freedom, `critical_value` the statistic at which this test alone would
            reject, and `rejects_alone` whether it does; for tests that a reader checks by hand.
        family: The family of what it found, if that is not the test's own.
        state_bits: If it found a linear rule, about how many bits of state that rule holds.
        tails: Both tails, if `p_value` is two-tailed.
        kind: The kind of finding that a rejection shows, if it is a particular one, and its
            `figures` by name.
        working: For a row that a reader checks by hand. The row shows that p-value in the end.
    """

    statistic: float
    p_value: float
    note: str | Note
    variant: str = ""
    samples: int | None = None
    evidence: Callable[[], Plot] | None = None
    df: int | None = None
    critical_value: float | None = None
    rejects_alone: bool | None = None
    family: Family | None = None
    state_bits: int | None = None
    tails: Tails | None = None
    kind: str = ""
    figures: dict[str, Any] = field(default_factory=dict)
    working: Working | None = None

    def sentence(self, rejected: bool) -> str:
        """The note for a row with this status."""
        if not isinstance(self.note, Note):
            return self.note
        chosen = self.note.fault if rejected else self.note.usual
        return chosen() if callable(chosen) else chosen

    def located(self, place: str) -> Note:
        """Its note, after the words that say which part of the data it is about."""
        usual = f"{place}: {self.sentence(False)}"
        return Note(usual, lambda: f"{place}: {self.sentence(True)}")

    def among(self, looks: int) -> "Outcome":
        """As the least likely of so many."""
        tails = self.tails and self.tails.among(looks)
        return replace(self, p_value=least_of(self.p_value, looks), tails=tails)

    def showing(self, kind: str, **figures: Any) -> "Outcome":
        """With the kind of finding that its rejection would show."""
        return replace(self, kind=kind, figures=figures)


def two_tailed(statistic: float, tails: Tails, *rest: Any, **more: Any) -> Outcome:
    """The outcome of a statistic that may be too small or too large."""
    return replace(Outcome(statistic, tails.p_value, *rest, **more), tails=tails)


class Skip(Exception):
    """The test cannot give a valid p-value here. The message says what it needs."""

    reason: SkipReason = "unsuited"
    needed: int | None = None

    @classmethod
    def needs(cls, count: int, unit: str = "values") -> "Skip":
        """The usual reason: too few "values", "rows", or "bits" in a sequence."""
        sequences = "sequences of " * (unit == "bits")
        skip = cls(f"Needs {sequences}at least {count:,} {unit}.")
        skip.reason, skip.needed = cast(SkipReason, f"too-few-{unit}"), count
        return skip


class Irrelevant(Exception):
    """The test is for another kind of source, and is left out of the table."""


class StreamingTest(Protocol):
    """A test that accumulates over blocks."""

    def update(self, block: Block) -> None:
        """Take in the next block."""

    def result(self) -> Outcome | list[Outcome]:
        """The outcome so far."""


def within(name: str, value: Any, least: int, most: int) -> int:
    """A whole-number parameter from a battery file, checked before a kernel indexes with it."""
    if isinstance(value, bool) or not isinstance(value, int) or not least <= value <= most:
        raise GenvalError(f"{name} must be a whole number from {least} to {most}, not {value!r}")
    return value
