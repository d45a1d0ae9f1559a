"""What a family has to say about one of its generators, for the one report to set out."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Any

from genval.results.plots import Plot
from genval.results.result import Finding
from genval.results.run import Table
from genval.theory.lcg.arithmetic import Arithmetic
from genval.theory.lcg.assessment import Assessment
from genval.theory.lcg.conditions import Condition
from genval.theory.lcg.judgement import Judgement


@dataclass
class Account:
    """A generator's exact facts, and the words that only its family knows.

    Attributes:
        cause: Why the period is short, as a sentence, if it is.
        limit: What a pass must admit in the verdict line, as a sentence.
        unknown: Why the period is left open, if it is.
        conditions: Those for the longest period.
        product: What `arithmetic` has to hold, such as "a X + c".
        nearby: Calls that may pass, the nearest first. They are read only after a failure.
        conditions_title: What its textbooks call those.
        lattice: Which lattice was tested, as a sentence.
        at_lag: The parameters of the stream at the lag.
        lcg: The same generator as one LCG, if it is one.
    """

    found: Judgement
    cause: str = ""
    limit: str = ""
    unknown: str = "not known without factors"
    conditions: list[Condition] = field(default_factory=list)
    arithmetic: Arithmetic | None = None
    product: str = "a X + c"
    nearby: Iterable[str] = ()
    conditions_title: str = "Conditions for the longest period"
    lattice: str = ""
    at_lag: str = ""
    lcg: Assessment | None = None
    facts: dict[str, str] = field(default_factory=dict)
    findings: list[str] = field(default_factory=list)
    details: dict[str, Any] = field(default_factory=dict)


@dataclass
class Sections:
    """The parts of a run, collected before it is made."""

    facts: dict[str, str]
    details: dict[str, Any]
    findings: list[str]
    diagnoses: list[Finding]
    tables: list[Table]
    warnings: list[str] = field(default_factory=list)
    caveats: list[str] = field(default_factory=list)
    plots: list[Plot] = field(default_factory=list)
    evidence: str | None = None
