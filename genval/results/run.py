"""A finished run of any kind: everything that a renderer shows, and nothing else."""

import math
import sys
from dataclasses import dataclass, field, is_dataclass
from importlib import import_module
from typing import TYPE_CHECKING, Any, Literal

from genval.results.plots import Plot
from genval.version import __version__

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from genval.core.atomic import StrPath

SCHEMA = 1

Kind = Literal["test", "sweep", "lcg", "recurrence", "search", "resim", "trace", "compare"]
Verdict = Literal["pass", "linear", "fail", "inconclusive"]
Status = Literal["pass", "fail", "skip"]

# Integers under these keys of `details`, at any depth, can pass 2^53, where JSON readers round.
# They are ints in Python and decimal strings in JSON.
EXACT_KEYS = frozenset(
    {
        "a",
        "c",
        "m",
        "seed",
        "period",
        "max_period",
        "lattice_modulus",
        "nu_squared",
        "vector",
        "planes",
        "levels",
        "safe_draws",
        "factors",
        "lag",
        "seed_count",
        "stream_period",
        "longest_period",
        "period_of_low_bit",
        "component_periods",
        "stride",
        "suggested_stride",
        "suggested_lag",
        "draws_each",
        "count",
    }
)

# The key of `details` that holds the rows of a kind's main table, for CSV.
MAIN_LISTS = {
    "lcg": "spectral",
    "recurrence": "spectral",
    "search": "best",
    "resim": "depths",
    "trace": "steps",
    "compare": "sources",
    "sweep": "points",
}

_LIBRARIES = ("numpy", "scipy", "numba", "flint")


def _environment() -> dict[str, str]:
    """The versions of Python and of the libraries loaded so far. Asking imports nothing."""
    loaded = {name: getattr(sys.modules.get(name), "__version__", None) for name in _LIBRARIES}
    versions = {name: str(version) for name, version in loaded.items() if version}
    return {"python": sys.version.split()[0], **versions}


@dataclass
class Result:
    """One row of the pass/fail table.

    Attributes:
        note: What was seen, in a sentence.
        upper_p_value: Where `p_value` is two-tailed, the conventional one-tailed value: the
            probability of a statistic at least as large.
        df: The statistic's degrees of freedom.
        critical_value: Where this test, taken alone, begins to reject at the run's alpha.
        rejects_alone: Whether it does so. `status` is corrected over the whole run.
        state_bits: For a test that has found a linear rule, about how many bits that rule holds.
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


@dataclass
class Table:
    """Cells already set as text. One that reads pass, linear, fail or skip is shown as a status."""

    title: str
    columns: list[str]
    rows: list[list[str]]
    note: str = ""


@dataclass(repr=False)
class Run:
    """A verdict and its evidence.

    Attributes:
        title: What was examined.
        summary: The verdict's reason, in a sentence or two.
        verdict: None for kinds that judge nothing (search, trace, compare).
        command: The shell command, or failing that the Python call, that repeats the run.
        warnings: What must be read before the results, such as a sign of misread input.
        findings: Further paragraphs, the weightiest first.
        caveats: What the run does not show.
        evidence: The name of the plot that shows the worst finding, if any does.
        facts: Label and text for source, parameters, seed, data hash and the like.
        details: The JSON keys of this kind of run; each is an attribute too (`run.period`).
        runs: The runs that a comparison is made of.
        environment: The versions of Python and the main libraries, by name.
    """

    kind: Kind
    title: str
    summary: str
    verdict: Verdict | None = None
    command: str = ""
    warnings: list[str] = field(default_factory=list)
    findings: list[str] = field(default_factory=list)
    caveats: list[str] = field(default_factory=list)
    results: list[Result] = field(default_factory=list)
    tables: list[Table] = field(default_factory=list)
    plots: list[Plot] = field(default_factory=list)
    evidence: str | None = None
    facts: dict[str, str] = field(default_factory=dict)
    details: dict[str, Any] = field(default_factory=dict)
    runs: list["Run"] = field(default_factory=list)
    version: str = __version__
    environment: dict[str, str] = field(default_factory=_environment)

    def __getattr__(self, name: str) -> Any:
        try:
            return self.__dict__["details"][name]
        except KeyError:
            raise AttributeError(f"this run has no {name!r}") from None

    def __dir__(self) -> list[str]:
        return [*super().__dir__(), *self.details]

    def __repr__(self) -> str:
        verdict = f"{self.verdict}. " if self.verdict else ""
        return f"<Run {self.kind} {self.title!r}: {verdict}{self.summary}>"

    def __str__(self) -> str:
        return self.to_text()

    def _repr_html_(self) -> str:
        return _reports("html").fragment(self)

    def exit_code(self, strict: bool = False) -> int:
        """What the command line exits with."""
        if self.verdict == "fail" or (strict and self.verdict == "linear"):
            return 1
        return 3 if self.verdict == "inconclusive" else 0

    def to_text(self, all: bool = False) -> str:
        """What the terminal shows: one screen, or with `all` every test and detail."""
        return _reports("terminal").render(self, everything=all).rstrip()

    def to_dict(self) -> dict[str, Any]:
        """The run as strict JSON data."""
        shared = dict(vars(self))
        details = shared.pop("details")
        return {"schema": SCHEMA, **_strict(shared), **_strict(details)}

    def figures(self) -> dict[str, "Figure"]:
        """Fresh matplotlib figures, by name."""
        return {plot.name: draw_figure(plot) for plot in self.plots}

    def save(self, path: "StrPath") -> None:
        """Write a report in the format that the path's ending names."""
        _reports().save(self, path)


def draw_figure(plot: Plot) -> "Figure":
    """A plot as a fresh matplotlib figure."""
    return _reports("figures").draw(plot)


def _reports(renderer: str = "") -> Any:
    """The one import that points down the layers: a run can render itself."""
    from genval import reports

    return import_module(f"{reports.__name__}.{renderer}") if renderer else reports


def _strict(value: Any, exact: bool = False) -> Any:
    if isinstance(value, Run):
        return value.to_dict()
    if is_dataclass(value):
        return _strict(vars(value))
    if isinstance(value, dict):
        return {key: _strict(item, key in EXACT_KEYS) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_strict(item, exact) for item in value]
    if hasattr(value, "tolist"):
        return _strict(value.tolist(), exact)
    if isinstance(value, float) and not math.isfinite(value):
        return None
    return str(value) if exact and type(value) is int else value
