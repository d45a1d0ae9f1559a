"""The records of a run: a `Result` for each test, and a `Finding` for each fault."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, field
from enum import StrEnum
from typing import Any, Literal

Status = Literal["pass", "fail", "skip"]
SkipReason = Literal["too-few-values", "too-few-rows", "too-few-bits", "unsuited"]


class Family(StrEnum):
    """The families of tests, the most basic first."""

    VALIDITY = "validity"
    PERIOD = "period"
    UNIFORMITY = "uniformity"
    CORRELATION = "correlation"
    INDEPENDENCE = "independence"
    BITS = "bits"
    STRUCTURE = "structure"


@dataclass
class Result:
    """One row of the pass/fail table. It unpacks as SciPy's results do: `statistic, pvalue`.

    Attributes:
        test: The row's label, which joins its `stream`, `name` and `variant`.
        note: What was seen, in a sentence.
        upper_p_value: Where `p_value` is two-tailed, the probability of a statistic at least as
            large. `lower_p_value` is that of one at least as small.
        df: The statistic's degrees of freedom.
        critical_value: Where this test, taken alone, begins to reject at the run's alpha.
        rejects_alone: Whether it does so. `status` is corrected over the whole run.
        state_bits: For a test that has found a linear rule, about how many bits that rule holds.
        name: The test, as the battery calls it: "serial-correlation".
        variant: Which of the test's rows this is: "lag 3".
        stream: Which of the subject's streams it read, if that has a name: "column 2".
        skip_reason: Why it did not run. If it had too few values, rows or bits, it `needed` this
            many.
    """

    test: str
    family: str
    status: Status
    statistic: float | None = None
    p_value: float | None = None
    adjusted_p_value: float | None = None
    samples: int = 0
    note: str = ""
    upper_p_value: float | None = None
    df: int | None = None
    critical_value: float | None = None
    rejects_alone: bool | None = None
    state_bits: int | None = None
    name: str = ""
    variant: str = ""
    stream: str = ""
    lower_p_value: float | None = None
    skip_reason: SkipReason | None = None
    needed: int | None = None

    def __post_init__(self) -> None:
        self.name = self.name or self.test

    def __iter__(self) -> Iterator[float]:
        return iter((math.nan if self.statistic is None else self.statistic, self.pvalue))

    @property
    def pvalue(self) -> float:
        """`p_value` as SciPy has it: NaN where there is none."""
        return math.nan if self.p_value is None else self.p_value


@dataclass(frozen=True)
class Finding:
    """One thing that is wrong.

    Attributes:
        kind: What it is, such as "shift" or "cycle".
        parameters: Its figures, by name.
        tests: The labels of the failing rows that support it, the one to cite first.
        text: The same in words.
        headline: Whether the run's summary states it.
    """

    kind: str
    parameters: dict[str, Any] = field(default_factory=dict)
    tests: list[str] = field(default_factory=list)
    text: str = ""
    headline: bool = True


# For each kind, the figures that can pass 2^53. They are decimal strings in JSON.
LARGE_FIGURES = {
    "lcg": ("a", "c", "m"),
    "short-period": ("period", "max_period"),
    "spectral": ("planes", "vector"),
    "overlapping-streams": ("stride",),
    "tied-streams": ("stride",),
}


def label_of(name: str, variant: str = "", stream: str = "") -> str:
    """`column 2: serial-correlation lag 3`."""
    return f"{stream}: " * bool(stream) + f"{name} {variant}".strip()
