"""Statistical validation of random generators, samplers and files.

The public names load on first use, so that importing genval costs nothing.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from genval.version import __version__ as __version__

if TYPE_CHECKING:
    from genval import laws as laws
    from genval import samplers as samplers
    from genval import testing as testing
    from genval.batteries.base import Family as Family
    from genval.batteries.base import Outcome as Outcome
    from genval.batteries.base import Skip as Skip
    from genval.batteries.registry import register_test as register_test
    from genval.comparison import compare as compare
    from genval.errors import GenvalError as GenvalError
    from genval.generators.base import Source as Source
    from genval.generators.lcg import lcg as lcg
    from genval.generators.registry import register_generator as register_generator
    from genval.lcg_analysis import analyze_lcg as analyze_lcg
    from genval.resim_audit import audit_resimulation as audit_resimulation
    from genval.resim_audit import trace_resimulation as trace_resimulation
    from genval.run import Run as Run
    from genval.sampling import sample as sample
    from genval.saved import load as load
    from genval.theory.search import search_multipliers as search_multipliers
    from genval.validation import validate as validate

_HOMES = {
    "Family": "genval.batteries.base",
    "GenvalError": "genval.errors",
    "Outcome": "genval.batteries.base",
    "Run": "genval.run",
    "Skip": "genval.batteries.base",
    "Source": "genval.generators.base",
    "analyze_lcg": "genval.lcg_analysis",
    "audit_resimulation": "genval.resim_audit",
    "compare": "genval.comparison",
    "lcg": "genval.generators.lcg",
    "load": "genval.saved",
    "register_generator": "genval.generators.registry",
    "register_test": "genval.batteries.registry",
    "sample": "genval.sampling",
    "search_multipliers": "genval.theory.search",
    "trace_resimulation": "genval.resim_audit",
    "validate": "genval.validation",
}
_MODULES = ("laws", "samplers", "testing")


def __getattr__(name: str) -> Any:
    if name in _MODULES:
        return import_module(f"genval.{name}")
    if name in _HOMES:
        return getattr(import_module(_HOMES[name]), name)
    raise AttributeError(f"module 'genval' has no attribute {name!r}")


def __dir__() -> list[str]:
    return sorted([*_HOMES, *_MODULES, "__version__"])
