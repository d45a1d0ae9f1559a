"""Users' Python objects as sources: arrays, callables, iterators and library generators."""

import copy
import itertools
import random
from abc import abstractmethod
from collections.abc import Callable, Iterable, Iterator
from operator import length_hint
from typing import Any

import numpy as np

from genval.core import defaults
from genval.core.arrays import Numbers, join
from genval.core.calling import UserFunction, guarded
from genval.core.errors import GenvalError
from genval.core.source import Source
from genval.generators.conversion import MAX_DIMENSION, as_draws, as_numbers
from genval.generators.library import WordSource, from_bit_generator, from_python_random

_LIBRARY_GENERATORS = (
    np.random.Generator,
    np.random.BitGenerator,
    np.random.RandomState,
    random.Random,
)


class UserSource(Source):
    """A user's draws. `read` gives numbers, and `read_draws` text and matrices too."""

    @abstractmethod
    def peek(self, count: int) -> Numbers:
        """What `read_draws` would give, which the next read then gives again."""

    @abstractmethod
    def read_draws(self, count: int) -> Numbers:
        """The next `count` draws, of any shape, as numbers or else as str."""

    def read(self, count: int) -> Numbers:
        return as_numbers(self.read_draws(count), self.name)


class ArraySource(UserSource):
    """Draws already in memory. If a function gave them, `calls` takes them as one of its draws."""

    default_count = None
    calls: Callable[[], "FunctionSource"] | None = None

    def __init__(self, name: str, values: Any) -> None:
        self._values = as_draws(values, name)
        if not self._values.size:
            raise GenvalError(f"{name} is empty: give it some values")
        kind = "strings" if self._values.dtype.kind == "U" else self._values.dtype
        super().__init__(name, f"an array of {kind}")
        self.length = len(self._values)
        self._position = 0

    def peek(self, count: int) -> Numbers:
        return self._values[self._position : self._position + count]

    def read_draws(self, count: int) -> Numbers:
        values = self.peek(count).copy()
        self._position += len(values)
        return values


class FunctionSource(UserSource):
    """A user's function of a count. With `ends`, a short answer is the end of the stream."""

    default_count = defaults.SAMPLER_COUNT

    def __init__(
        self, name: str, read_as: str, draw: Callable[[int], Any], ends: bool = False
    ) -> None:
        super().__init__(name, read_as)
        self._draw, self.ends = draw, ends
        self._row_shape: tuple[int, ...] | None = None
        self._held: Numbers = np.empty(0)

    def peek(self, count: int) -> Numbers:
        if (missing := count - len(self._held)) > 0:
            fresh = self._call(missing)
            self._held = join([self._held, fresh]) if len(self._held) else fresh
        return self._held[:count]

    def read_draws(self, count: int) -> Numbers:
        values = self.peek(count)
        self._held = self._held[count:].copy()
        return values

    def _call(self, count: int) -> Numbers:
        # Copied, as the function may fill the same buffer again.
        values = as_draws(guarded(self.name, self._draw, count), self.name).copy()
        if self.ends and not len(values):
            return np.empty((0, *(self._row_shape or ())), dtype=np.int64)
        if count == 1 and len(values) > 1:
            values = values[None]  # as SciPy gives a sample of one
        if self._row_shape is None:
            self._row_shape = values.shape[1:]
        if values.shape[1:] != self._row_shape or (len(values) != count and not self.ends):
            raise GenvalError(
                f"{self.name} gave shape {values.shape} when asked for {count} draws: "
                "return n numbers, or n rows of equal length"
            )
        return values


def adapt(thing: Any, seed: int, name: str | None = None) -> Source:
    """A source for any supported object. `seed` goes to whatever takes a seed or an `rng`."""
    source = _adapt(thing, seed, name or getattr(thing, "__name__", None) or type(thing).__name__)
    if name:
        source.name = name
    return source


def _adapt(thing: Any, seed: int, name: str) -> Source:
    if isinstance(thing, Source):
        return thing
    if isinstance(thing, _LIBRARY_GENERATORS):
        return _from_library(thing, name)
    if hasattr(thing, "rvs") and (hasattr(thing, "cdf") or _is_frozen(thing)):
        source = _from_callable(lambda rng, n: thing.rvs(size=n, random_state=rng), seed, name)
        source.law = thing
        return source
    if isinstance(thing, Iterator):
        return _from_iterator(thing, name)
    if callable(thing):
        return _from_callable(thing, seed, name)
    if hasattr(thing, "__array__") or isinstance(thing, list | tuple | bytes | bytearray):
        return ArraySource(name, thing)
    if isinstance(thing, Iterable) and not isinstance(thing, str | set | frozenset | dict):
        return _from_iterator(iter(thing), name)
    raise GenvalError(
        f"cannot draw numbers from {name}: pass a name, a file, an array, a function, "
        "an iterator or a generator object"
    )


def _is_frozen(thing: Any) -> bool:
    """SciPy's distributions of vectors and matrices need have no CDF."""
    return type(thing).__module__.startswith("scipy.") and type(thing).__name__.endswith("_frozen")


def _from_library(thing: Any, name: str) -> Source:
    if isinstance(thing, np.random.Generator):
        return from_bit_generator(thing.bit_generator)
    if isinstance(thing, np.random.BitGenerator):
        return from_bit_generator(thing)
    if isinstance(thing, np.random.RandomState):
        return WordSource(name, 32, lambda count: thing.randint(2**32, size=count, dtype=np.uint32))
    if type(thing) in (random.Random, random.SystemRandom):
        return from_python_random(thing)
    # A subclass may replace `random` alone, and its `getrandbits` is then Python's own twister.
    if type(thing).random is not random.Random.random:
        return _from_iterator(_calls(thing.random), name)
    return _from_iterator(_calls(lambda: thing.getrandbits(32)), name)


def _from_iterator(items: Iterator[Any], name: str) -> FunctionSource:
    def draw(count: int) -> list[Any]:
        first, rest = list(itertools.islice(items, 1)), itertools.islice(items, count - 1)
        if not first or not isinstance(first[0], list | set | np.ndarray):
            return [*first, *rest]
        # A shuffle in place gives the same list each time.
        return [copy.copy(first[0]), *map(copy.copy, rest)]

    return FunctionSource(name, "one draw at a time", draw, ends=True)


def _from_callable(function: Callable[..., Any], seed: int, name: str) -> Source:
    """Tell `()`, `(n)`, `(rng, n)`, `(rng)` and `(seed)` apart by the signature."""
    user = UserFunction(function)
    if (required := len(user.required)) > 2:
        raise GenvalError(f"{name} needs {required} arguments: it may take (), (n) or (rng, n)")
    taken = (roles := user.roles()).keys()
    if taken >= {"seed", "n"}:
        raise GenvalError(
            f"{name} would restart from its seed for each block: make it take (rng, n)"
        )
    rng = np.random.default_rng(seed) if "rng" in taken else None

    def call(count: int = 1) -> Any:
        return user.call(roles, rng=rng, n=count, seed=seed)

    if "n" in taken:
        source: Source = FunctionSource(name, "blocks from a function", lambda n: _listed(call(n)))
    else:
        source = _from_first_call(call if taken else function, "seed" in taken, seed, name)
    if taken & {"rng", "seed"}:
        source.seed = seed
    return source


def _from_first_call(function: Callable[[], Any], seeded: bool, seed: int, name: str) -> Source:
    """A function without a count either makes a generator or gives one draw a call."""
    first = guarded(name, function)
    makes_generator = isinstance(first, (Source, Iterator, *_LIBRARY_GENERATORS)) or callable(first)
    if seeded or makes_generator:
        return _adapt(first, seed, name)

    def calls() -> FunctionSource:
        return _from_iterator(itertools.chain([first], _calls(function)), name)

    if isinstance(first, str | set | frozenset) or length_hint(first) <= MAX_DIMENSION:
        return calls()
    source = _adapt(first, seed, name)
    if isinstance(source, ArraySource):
        source.calls = calls
    return source


def _calls(function: Callable[[], Any]) -> Iterator[Any]:
    return itertools.starmap(function, itertools.repeat(()))


def _listed(values: Any) -> Any:
    return list(values) if isinstance(values, Iterator) else values
