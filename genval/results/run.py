"""A finished run of any kind: everything that a renderer shows, and nothing else."""

import math
import sys
from collections.abc import Callable, Collection
from dataclasses import dataclass, field, is_dataclass
from importlib import import_module
from typing import TYPE_CHECKING, Any, ClassVar, Literal, Self

from genval.core.spec import suggestion
from genval.results.plots import Plot
from genval.results.result import LARGE_FIGURES, Finding, Result
from genval.results.verdict import Verdict
from genval.version import __version__

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from genval.core.atomic import StrPath

SCHEMA = 1

Kind = Literal[
    "test", "sweep", "lcg", "recurrence", "search", "resim", "trace", "compare", "suite", "streams"
]
RUN_TYPES: dict[str, type["Run"]] = {}

_LIBRARIES = ("numpy", "scipy", "numba", "flint")


def _environment() -> dict[str, str]:
    """The versions of Python and of the libraries loaded so far. Asking imports nothing."""
    loaded = {name: getattr(sys.modules.get(name), "__version__", None) for name in _LIBRARIES}
    versions = {name: str(version) for name, version in loaded.items() if version}
    return {"python": sys.version.split()[0], **versions}


@dataclass
class Table:
    """Cells already set as text. One that reads pass, linear, fail or skip is shown as a status.

    The terminal shows a `detail` table only with `--all`.
    """

    title: str
    columns: list[str]
    rows: list[list[str]]
    note: str = ""
    detail: bool = False


@dataclass(repr=False)
class Run:
    """A verdict and its evidence. `run["chi-square"]` is a row, or one of `runs` by its title.

    Each kind has a subclass, which gives the types of its `details`.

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
        runs: The runs that this one is made of.
        environment: The versions of Python and the main libraries, by name.
        diagnoses: What is wrong, as records. The first is the one in the summary.
    """

    KIND: ClassVar[Kind]
    HEADING: ClassVar[str]  # what a report calls it
    MAIN_LIST: ClassVar[str] = ""  # the key of `details` that holds the rows for CSV
    LARGE: ClassVar[str] = ""  # paths in `details` to integers that can pass 2^53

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
    diagnoses: list[Finding] = field(default_factory=list)

    def __init_subclass__(cls) -> None:
        RUN_TYPES.setdefault(getattr(cls, "KIND", ""), cls)

    def __post_init__(self) -> None:
        if type(self) is Run:
            self.__class__ = RUN_TYPES.get(self.kind, Run)

    @classmethod
    def of(cls, title: str, summary: str, verdict: Verdict | None = None, **fields: Any) -> Self:
        """A run of this subclass's kind."""
        return cls(cls.KIND, title, summary, verdict, **fields)

    def __getitem__(self, name: str) -> Any:
        labelled = {run.title: run for run in self.runs} | {r.test: r for r in self.results}
        rows = [row for row in self.results if row.name == name]
        if name in labelled or len(rows) == 1:
            return labelled.get(name) or rows[0]
        near = [row.test for row in rows] or [label for label in labelled if str(name) in label]
        hint = f": choose from {', '.join(map(repr, near[:8]))}" * bool(near)
        raise KeyError(f"no row is labelled {name!r}{hint or suggestion(str(name), labelled)}")

    def __contains__(self, name: str) -> bool:
        labels = (label for row in self.results for label in (row.test, row.name))
        return name in labels or any(run.title == name for run in self.runs)

    __iter__ = None  # or Python would iterate by `__getitem__`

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
        details = convert_at(_strict(shared.pop("details")), self.LARGE.split(), _as_text)
        return {"schema": SCHEMA, **_strict(shared), **details}

    def figures(self) -> dict[str, "Figure"]:
        """Fresh matplotlib figures, by name."""
        return {plot.name: draw_figure(plot) for plot in _reports("nesting").all_plots(self)}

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


def convert_at(value: Any, paths: Collection[str], convert: Callable[[Any], Any]) -> Any:
    """JSON data, with what lies at each path converted. `best.a` is `a` in every row of `best`."""
    if isinstance(value, list):
        return [convert_at(item, paths, convert) for item in value] if paths else value
    if not isinstance(value, dict):
        return convert(value) if "" in paths else value
    steps = [path.partition(".") for path in paths]
    return {
        key: convert_at(item, [rest for first, _, rest in steps if first == key], convert)
        for key, item in value.items()
    }


def _as_text(value: Any) -> Any:
    return str(value) if type(value) is int else value


def _strict(value: Any) -> Any:
    if isinstance(value, Run):
        return value.to_dict()
    if isinstance(value, Finding):
        large = [f"parameters.{key}" for key in LARGE_FIGURES.get(value.kind, ())]
        return convert_at(_strict(vars(value)), large, _as_text)
    if is_dataclass(value):
        return _strict(vars(value))
    if isinstance(value, dict):
        return {key: _strict(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_strict(item) for item in value]
    if hasattr(value, "tolist"):
        return _strict(value.tolist())
    return None if isinstance(value, float) and not math.isfinite(value) else value
