"""Finding generators by name: the built-in ones, other packages' and the user's own."""

import random
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, TypeVar

import numpy as np

from genval.core.calling import guarded
from genval.core.source import Source
from genval.core.spec import Call, as_integer
from genval.core.user_code import entry_points, load_entry_point
from genval.generators.adapters import adapt
from genval.generators.catalogue import canonical
from genval.generators.library import from_system
from genval.generators.recurrences import RECURRENCES

_T = TypeVar("_T", bound=Callable[..., Any])
ENTRY_POINT_GROUP = "genval.generators"


@dataclass(frozen=True)
class NamedGenerator:
    """`make` may take `seed` and other arguments, and returns anything that `adapt` takes."""

    summary: str
    make: Callable[..., Any]


def _numpy(class_name: str) -> NamedGenerator:
    def make(seed: int) -> Any:
        return getattr(np.random, class_name)(as_integer(seed, "the seed", least=0))

    return NamedGenerator(f"NumPy's {class_name}", make)


_GENERATORS = {
    **{name.lower(): _numpy(name) for name in ("PCG64", "PCG64DXSM", "MT19937", "Philox", "SFC64")},
    "python": NamedGenerator(
        "Python's random module", lambda seed: random.Random(as_integer(seed, "seed"))
    ),
    "system": NamedGenerator("the operating system's generator", from_system),
    **{name: NamedGenerator(*row) for name, row in RECURRENCES.items()},
}
_ALIASES = {"random": "python", "python_random": "python", "os": "system", "urandom": "system"}


def register_generator(name: str) -> Callable[[_T], _T]:
    """Decorate a function that makes a generator, so that `name` is a SOURCE.

    It gets the run's seed if it has a parameter `seed`, and returns any supported source.
    """

    def register(make: _T) -> _T:
        _GENERATORS[canonical(name)] = NamedGenerator(
            (make.__doc__ or "").strip().partition("\n")[0], make
        )
        return make

    return register


def all_generators() -> dict[str, str]:
    """Every generator's name and summary. Plug-ins are listed without being loaded."""
    plugins = {name: f"plug-in {e.value}" for name, e in entry_points(ENTRY_POINT_GROUP).items()}
    return {name: entry.summary for name, entry in _GENERATORS.items()} | plugins


def open_generator(call: Call, seed: int, text: str) -> Source | None:
    """The generator that `call` names, or None if there is none. `text` is the call as typed."""
    name = canonical(call.name)
    name = name if name in _GENERATORS else _ALIASES.get(name, name)
    if name in _GENERATORS:
        make = _GENERATORS[name].make
    else:
        plugins = {canonical(key): entry for key, entry in entry_points(ENTRY_POINT_GROUP).items()}
        if name not in plugins:
            return None
        make = load_entry_point(plugins[name])
    bound = call.bind(make, seed=seed)
    source = adapt(guarded(text, lambda: make(*bound.args, **bound.kwargs)), seed, text)
    if "seed" in bound.arguments and "state" not in bound.arguments:
        source.seed = as_integer(bound.arguments["seed"], "the seed")
    return source
