"""One source opened at consecutive seeds, as a single stream that takes from each in turn."""

import copy
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

from genval.batteries.base import Family
from genval.core import defaults, progress
from genval.core.arrays import Numbers, join
from genval.core.calling import UserFunction, guarded
from genval.core.errors import GenvalError
from genval.core.source import Source
from genval.core.spec import as_integer
from genval.core.user_code import is_reference, load_object
from genval.generators.adapters import ArraySource, FunctionSource, adapt
from genval.results.result import Result
from genval.samplers.base import Sampler
from genval.samplers.resolve import is_file, open_source

MOST_SEEDS = 2**20
MOST_VALUES = 2**25
LEAST_LENGTH = 4


class SeededStreams(Source):
    """The first output of each seed, then the second of each, and so on.

    Each stream is read to its end before the next is opened, so a function that seeds a global
    generator is tested rightly too. The values are therefore held in memory.

    Attributes:
        seeds: How many streams there are; `start` is the first one's seed.
    """

    default_count = None

    def __init__(
        self, source: Any, seeds: Any, seed: Any, generator: Any, count: int | None
    ) -> None:
        self.seeds = as_integer(seeds, "--across-seeds", least=2)
        self.start = self.seed = (
            defaults.SEED if seed is None else as_integer(seed, "--seed", least=0)
        )
        if self.seeds > MOST_SEEDS:
            raise GenvalError(f"--across-seeds must be at most 2^20, not {self.seeds:,}")
        if count is not None and not self.seeds <= count <= MOST_VALUES:
            raise GenvalError(
                f"with --across-seeds, -n counts the values of all {self.seeds:,} streams: "
                f"give from {self.seeds:,} to 2^25"
            )
        self._open = opener(source, generator)
        first = self._at(self.start)
        usual = min(first.default_count or MOST_VALUES, defaults.SAMPLER_COUNT)
        each = max(LEAST_LENGTH, usual // self.seeds) if count is None else -(-count // self.seeds)
        self._values = self._interleave(first, each)[:count]
        self._position = 0
        self._records = {k: record for k, record in first.records().items() if k == "transform"}
        self._own = [row for row in first.own_results() if row.family == Family.VALIDITY]
        self.size = self._values.size
        self.length, self.levels, self.law = len(self._values), first.levels, first.law
        self.uniform_levels = getattr(first, "uniform_levels", None)
        last = self.start + self.seeds - 1
        super().__init__(first.name, f"{first.read_as}; seeds {self.start} to {last} interleaved")
        self.facts["Streams"] = f"{self.seeds:,}, of {-(-self.length // self.seeds):,} values each"

    def read(self, count: int) -> Numbers:
        values = self._values[self._position : self._position + count].copy()
        self._position += len(values)
        return values

    def records(self) -> dict[str, Any]:
        """What does not depend on the seed: a transform's end points."""
        return self._records

    def own_results(self) -> list[Result]:
        return [copy.copy(row) for row in self._own]

    def rounds(self, count: int) -> Numbers:
        """The first `count` values of every stream, or as many as there are, interleaved."""
        return self._values[: min(count, len(self._values) // self.seeds) * self.seeds].copy()

    def firsts(self) -> Source:
        """The first output of each seed."""
        return self._holding(self.rounds(1))

    def alone(self) -> Source | None:
        """As many values again, all from the first seed; None if it has not that many."""
        values = self._at(self.start).read(len(self._values))
        return self._holding(values) if len(values) == len(self._values) else None

    def _holding(self, values: Numbers) -> Source:
        twin = copy.copy(self)
        twin._values, twin._position, twin.length = values, 0, len(values)
        return twin

    def _at(self, seed: int) -> Source:
        stream = self._open(seed)
        if stream.seed != seed:
            raise GenvalError(
                f"--across-seeds must choose the seed, and {stream.name} takes none or fixes its "
                "own: give a generator, a sampler, or a function of (seed), (seed, n) or (rng, n)"
            )
        if isinstance(stream, Sampler) and stream.joint:
            raise GenvalError(
                f"--across-seeds needs a distribution for each value, and {stream.name} has none: "
                "test its generator across seeds instead"
            )
        return stream

    def _interleave(self, first: Source, each: int) -> Numbers:
        streams = [first.read(each)]
        with progress.bar(f"Seeding {first.name}", self.seeds) as advance:
            for number in range(1, self.seeds):
                streams.append(self._at(self.start + number).read(each))
                advance(number)
        length = min(map(len, streams))
        if not length or len({values.shape[1:] for values in streams}) > 1:
            raise GenvalError(f"{first.name} must give values of one shape for every seed: fix it")
        shape = streams[0].shape[1:]
        values = join([values[:length] for values in streams]).reshape(self.seeds, length, *shape)
        return values.swapaxes(0, 1).reshape(-1, *shape)


def opener(source: Any, generator: Any) -> Callable[[int], Source]:
    """A function from a seed to a stream. Files are loaded, and samplers are built, only once."""
    if is_file(source) or is_file(generator):
        raise GenvalError("a file has no seed for --across-seeds to vary: give its generator")
    name = source if isinstance(source, str) else getattr(source, "__name__", None)
    if isinstance(generator, str) and is_reference(generator):
        generator = load_object(generator)
    if isinstance(source, str) and is_reference(source):
        source = load_object(source)
    if generator is None and callable(source) and not isinstance(source, Source):
        user = UserFunction(source)
        roles = user.roles(seeded=True)
        if isinstance(source, type):
            return lambda seed: from_seeded(partial(source, seed), False, seed, name or "")
        if "seed" in roles and roles.get("rng") not in user.required and len(user.required) <= 2:
            roles.pop("rng", None)
            call, label = partial(user.call, roles), name or "the function"
            return lambda seed: from_seeded(partial(call, seed=seed), "n" in roles, seed, label)
    opened = open_source(source, generator=generator)
    if isinstance(opened, Sampler):
        return lambda seed: opened.on(seed=seed)
    if isinstance(source, str):
        return lambda seed: open_source(source, seed=seed)
    return lambda seed: adapt(source, seed, name)


def from_seeded(call: Callable[..., Any], takes_count: bool, seed: int, name: str) -> Source:
    """A function of the seed gives one number, a stream or a generator; with n, that many."""
    stream: Source
    if takes_count:
        stream = FunctionSource(name, "blocks from a function", lambda count: call(n=count))
    else:
        made = guarded(name, call)
        alone = isinstance(made, int | float | np.number)
        stream = ArraySource(name, [made]) if alone else adapt(made, seed, name)
        if isinstance(stream, Sampler) and not stream.has_own_generator:
            stream = stream.on(seed=seed)
    stream.seed = seed
    return stream
