"""Statistical validation of random generators, samplers and files.

The public names load on first use, so that importing genval costs nothing.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from genval.version import __version__ as __version__

if TYPE_CHECKING:
    from genval import distributions as distributions
    from genval import laws as laws
    from genval import samplers as samplers
    from genval import stats as stats
    from genval import testing as testing
    from genval.analyses.comparison import compare as compare
    from genval.analyses.lcg import analyze_lcg as analyze_lcg
    from genval.analyses.recurrence.call import analyze as analyze
    from genval.analyses.resimulation import audit_resimulation as audit_resimulation
    from genval.analyses.resimulation import trace_resimulation as trace_resimulation
    from genval.analyses.sampling import sample as sample
    from genval.analyses.search import search_multipliers as search_multipliers
    from genval.analyses.streams import streams as streams
    from genval.analyses.suites import suite as suite
    from genval.analyses.sweeps import sweep as sweep
    from genval.analyses.validation import validate as validate
    from genval.batteries.base import Family as Family
    from genval.batteries.base import Note as Note
    from genval.batteries.base import Outcome as Outcome
    from genval.batteries.base import Skip as Skip
    from genval.batteries.registry import register_test as register_test
    from genval.core.errors import GenvalError as GenvalError
    from genval.core.source import Source as Source
    from genval.generators.lcg import lcg as lcg
    from genval.generators.registry import register_generator as register_generator
    from genval.results.combine import combine as combine
    from genval.results.result import Finding as Finding
    from genval.results.result import Result as Result
    from genval.results.run import Run as Run
    from genval.results.saved import load as load

_NAMES = {
    "analyses.comparison": "compare",
    "analyses.lcg": "analyze_lcg",
    "analyses.recurrence.call": "analyze",
    "analyses.resimulation": "audit_resimulation trace_resimulation",
    "analyses.sampling": "sample",
    "analyses.search": "search_multipliers",
    "analyses.streams": "streams",
    "analyses.suites": "suite",
    "analyses.sweeps": "sweep",
    "analyses.validation": "validate",
    "batteries.base": "Family Note Outcome Skip",
    "batteries.registry": "register_test",
    "core.errors": "GenvalError",
    "core.source": "Source",
    "generators.lcg": "lcg",
    "generators.registry": "register_generator",
    "results.combine": "combine",
    "results.result": "Finding Result",
    "results.run": "Run",
    "results.saved": "load",
}
_HOMES = {name: f"genval.{home}" for home, names in _NAMES.items() for name in names.split()}
_MODULES = ("distributions", "laws", "samplers", "stats", "testing")


def __getattr__(name: str) -> Any:
    if name in _MODULES:
        return import_module(f"genval.{name}")
    if name in _HOMES:
        return getattr(import_module(_HOMES[name]), name)
    raise AttributeError(f"module 'genval' has no attribute {name!r}")


def __dir__() -> list[str]:
    return sorted([*_HOMES, *_MODULES, "__version__"])
