"""From what the user gave to named streams, each read to its end before the next is opened."""

import os
from collections.abc import Iterator, Mapping
from contextlib import closing
from dataclasses import dataclass, field
from functools import partial
from typing import Any

import numpy as np

from genval.analyses.validation.seeded_streams import from_seeded, opener
from genval.batteries.streams.held import HELD, LONGEST_HEAD, MOST_STREAMS, HeldStream
from genval.core import defaults, progress
from genval.core.arrays import Numbers
from genval.core.calling import UserFunction
from genval.core.errors import GenvalError
from genval.core.source import ReadOptions, Source
from genval.core.spec import quoted
from genval.core.user_code import is_reference, load_object
from genval.files.base import HoldsStrings
from genval.generators.adapters import UserSource
from genval.samplers.resolve import is_file, open_source

BLOCK = 2**18
MOST_LABELS = 1000


@dataclass
class StreamReader:
    """`n` is how many values to read of each stream, if the user said.

    Attributes:
        declared: A source for each different claim that the sources make of themselves.
        short: Whether a stream ended before `n` values.
        distinct: Whether the streams are columns with names, which may hold different things.
        labels: The named outcomes of all the streams.
        held: How many values of a table were read to find its columns.
    """

    n: int | None
    seed: int | None
    options: ReadOptions
    noun: str = "stream"
    title: str = ""
    read_as: str = ""
    declared: dict[Any, Source] = field(default_factory=dict)
    warnings: list[str] = field(default_factory=list)
    short: bool = False
    distinct: bool = False
    held: int = 0
    labels: list[str] = field(default_factory=list)

    def of_sources(self, given: Any) -> list[HeldStream]:
        """A list or a dict of them, or an array's rows or columns."""
        named = self._listed(given)
        sources = (
            (name, opened(one, self._options_of(one), self._seed_of(one, place)))
            for place, (name, one) in enumerate(named)
        )
        self.read_as = self.read_as or "each source by itself, as `genval test` reads it"
        return self.each(len(named), sources)

    def of_numbers(self, given: Any, count: int) -> list[HeldStream]:
        """So many from one generator or function."""
        return self.each(count, self._numbered(given, count))

    def _seed_of(self, source: Any, place: int) -> int:
        """A function of `rng` gets a generator of its own. A name means what it does in `test`."""
        own = (
            callable(source)
            or hasattr(source, "rvs")
            or (isinstance(source, str) and is_reference(source))
        )
        return (defaults.SEED if self.seed is None else self.seed) + place * own

    def _options_of(self, source: Any) -> ReadOptions:
        return self.options if is_file(source) else ReadOptions()

    def _listed(self, given: Any) -> list[tuple[str, Any]]:
        if isinstance(given, np.ndarray) and given.ndim == 2:
            self.noun = "row" if len(given) < given.shape[1] else "column"
            self.read_as = f"a stream to a {self.noun}, counted from 0"
            given = list(given if self.noun == "row" else given.T)
        if isinstance(given, Mapping) or hasattr(given, "columns"):
            self.noun = "stream" if isinstance(given, Mapping) else "column"
            self.distinct = self.noun == "column"
            return [(stream_name(key), given[key]) for key in getattr(given, "columns", given)]
        if isinstance(given, Iterator):
            given = [one for one, _ in zip(given, range(MOST_STREAMS + 1), strict=False)]
        if not isinstance(given, list | tuple) or (
            given and np.isscalar(given[0]) and not isinstance(given[0], str)
        ):
            if isinstance(given, str):
                open_source(given).close()  # which says so if it names nothing
            raise GenvalError(
                "that is one stream: give several sources, a table, or --count for a generator or "
                "a function of the stream's number"
            )
        texts = [os.fspath(one) for one in given if isinstance(one, str | os.PathLike)]
        if len(set(texts)) == len(given):
            return [(quoted(text, 200), one) for text, one in zip(texts, given, strict=True)]
        return [(str(place), one) for place, one in enumerate(given)]

    def _numbered(self, given: Any, count: int) -> Iterator[tuple[str, Source]]:
        """A function of the stream's number, or a source at consecutive seeds."""
        if is_file(given) or isinstance(given, list | tuple | Mapping | np.ndarray):
            raise GenvalError("--count is for one generator, sampler or function: leave it out")
        name = self.title = self.title or getattr(given, "__name__", type(given).__name__)
        code = load_object(given) if isinstance(given, str) and is_reference(given) else given
        taken = UserFunction(code).required if callable(code) else []
        if len(taken) not in (1, 2) or isinstance(code, type) or {*taken} & {"rng", "seed"}:
            self.noun, first = "seed", defaults.SEED if self.seed is None else self.seed
            at = opener(given, None)
            for seed in range(first, first + count):
                if (source := at(seed)).seed != seed:
                    raise GenvalError(
                        f"{name} takes no seed and no stream's number: give a generator, a "
                        "sampler, or a function of (stream) or (stream, n)"
                    )
                yield str(seed), source
            return
        for number in range(count):
            call = partial(code, number, *[self._usual(count)] * (len(taken) - 1))
            yield str(number), from_seeded(call, False, number, f"{name}({number})")

    def _usual(self, count: int) -> int:
        return self.n or min(LONGEST_HEAD, HELD // count)

    def each(self, count: int, sources: Iterator[tuple[str, Source]]) -> list[HeldStream]:
        """Read `count` named sources."""
        check_count(count)
        streams = []
        with progress.bar("Reading the streams", count) as advance:
            for name, source in sources:
                streams.append(stream := HeldStream(name, count))
                left = self.n or (source.default_count and self._usual(count)) or 2**62
                with closing(source):
                    while left and len(block := draws_of(source, min(left, BLOCK))):
                        self.add(stream, block)
                        left -= len(block)
                self.note(source)
                advance(len(streams))
        return self.checked(streams)

    def note(self, source: Source) -> None:
        """Keep what is needed of a source that has been read."""
        self.declared.setdefault((source.levels, getattr(source.law, "name", source.law)), source)
        self.warnings += [text for text in source.warnings if text not in self.warnings]
        self.read_as = self.read_as or source.read_as

    def add(self, stream: HeldStream, block: Numbers) -> None:
        """Give a stream its next values, if they are fit to test."""
        where = f"{self.noun} {stream.name}"
        if block.ndim > 1 and block.shape[1] > 1:
            raise GenvalError(f"{where} gives vectors: give streams of single numbers")
        if block.dtype.kind == "U":
            names, owners = np.unique(block, return_inverse=True)
            self.labels += sorted(set(names.tolist()) - set(self.labels))
            if len(self.labels) > MOST_LABELS:
                raise GenvalError(
                    f"{where} holds over {MOST_LABELS:,} different texts: give numbers, or named "
                    "outcomes"
                )
            codes = {label: code for code, label in enumerate(self.labels)}
            block, stream.labels = np.array([codes[name] for name in names])[owners], self.labels
        if not (finite := np.isfinite(block := block.ravel())).all():
            at = int(np.argmin(finite))
            if not np.isnan(block[at:]).all():  # a table pads its shorter columns so
                raise GenvalError(
                    f"value number {stream.samples + at + 1:,} of {where} is {block[at]}: give "
                    "finite numbers"
                )
            block = block[:at]
        stream.add(block)

    def checked(self, streams: list[HeldStream]) -> list[HeldStream]:
        """Once all are read."""
        for stream in streams:
            if not stream.samples:
                raise GenvalError(f"{self.noun} {stream.name} is empty: give it some values")
        self.short = min(stream.samples for stream in streams) < (self.n or 0)
        return streams


def opened(source: Any, options: ReadOptions, seed: int | None = None) -> Source:
    """A source of numbers, or a file of named outcomes."""
    try:
        return open_source(source, seed=seed, options=options)
    except HoldsStrings as refusal:
        return refusal.strings()


def draws_of(source: Source, count: int) -> Numbers:
    """Numbers, or else text."""
    if isinstance(source, UserSource) and source.peek(count).dtype.kind == "U":
        return source.read_draws(count)
    return source.read(count)


def stream_name(key: Any) -> str:
    """For sentences: in quotes, unless it is a number."""
    return str(key) if str(key).isdecimal() else quoted(str(key), 200)


def check_count(count: int) -> None:
    """Refuse too few streams, or too many."""
    if not 2 <= count <= MOST_STREAMS:
        raise GenvalError(
            f"genval compares from 2 to {MOST_STREAMS:,} streams, not {count:,}"
            + (": give a sample of them" if count > 2 else ": give more")
        )
