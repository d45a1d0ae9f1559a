"""Streams as a subject: their pairs, their values taken in turn, and their first values."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from genval.analyses.streams.reader import StreamReader
from genval.analyses.validation.claim import Claim
from genval.batteries.base import MARGIN, STREAM
from genval.batteries.streams.held import STREAMS, StreamSet
from genval.core import defaults
from genval.core.arrays import Numbers, join
from genval.core.errors import GenvalError
from genval.core.source import Source
from genval.generators.adapters import ArraySource
from genval.mapping.base import DrawMapping
from genval.mapping.ranks import RankMapping
from genval.mapping.resolution.readings import by_precision
from genval.results.result import Family
from genval.runner.battery import Settings
from genval.runner.subject import Stream, Subject

INTERLEAVED, FIRST = "interleaved", "first"
MERGED = 2**22  # values that the battery reads
_OF_ORDER = (Family.VALIDITY, Family.CORRELATION, Family.INDEPENDENCE)


class ManyStreams(Subject):
    """`dist` is None if nothing is claimed but independence, and a list if each has its own.

    With `in_turn` off, the streams are read one after another, and their pairs are not tested.
    """

    def __init__(self, held: StreamSet, reader: StreamReader, dist: Any) -> None:
        self.held, self.reader, self.in_turn = held, reader, True
        self.source, *others = reader.declared.values()
        free = isinstance(dist, str) and dist.strip().lower() == "any"
        self.levels = None if others or free else self.source.levels
        self.dist: Any = None
        if not free and not (dist is None and others):
            self.dist = Claim(self.source, dist, None, None).settle()
        if isinstance(self.dist, list) and len(self.dist) != len(held.streams):
            raise GenvalError(
                f"there are {len(held.streams)} {held.noun}s and {len(self.dist)} distributions: "
                "claim one for each, one for all, or any"
            )
        self.ranked = self.dist is None and self.levels is None
        if reader.labels and not self.ranked:
            raise GenvalError("named outcomes are tested for independence alone: leave out --dist")
        held.alike = (
            not reader.labels
            and not isinstance(self.dist, list)
            and not (self.ranked and reader.distinct)
        )

    def suited(self, settings: Settings) -> Settings:
        """On ranks, the tests of fit and of digits would see only noise."""
        rows = [
            row
            for row in settings.battery.rows
            if not self.ranked or row.definition.on_record or row.definition.family in _OF_ORDER
        ]
        return replace(settings, battery=replace(settings.battery, rows=tuple(rows)), plots=False)

    def streams(self, head: int) -> Iterator[Stream]:
        held, count = self.held, len(self.held.streams)
        heads = [stream.head[: min(head, MERGED) // count] for stream in held.streams]
        claims = self._claims(heads)
        if len(claims) != 1:
            ranks = [held.uniforms(place, len(own)) for place, own in enumerate(heads)]
            for places, dist in claims:
                own = self._claimed(join([heads[place] for place in places]), dist)
                yield replace(own, name=held.named(*places), kinds=(MARGIN,), least=1)
            yield _of_ranks(self._merged(ranks), INTERLEAVED)
            firsts = _of_ranks(np.array([own[0] for own in ranks]), FIRST)
        else:
            yield replace(self._claimed(self._merged(heads), self.dist), name=INTERLEAVED)
            firsts = self._claimed(join([own[:1] for own in heads]), self.dist)
        if self.in_turn and count >= defaults.LEAST_COUNT and max(map(len, heads)) > 1:
            yield replace(firsts, name=FIRST, derived=True)

    def records(self) -> dict[str, Any]:
        return {STREAMS: self.held} if self.in_turn else {}

    def is_short(self, ran_out: bool) -> bool:
        return self.reader.short or len(self.held.streams) - len(self.held.constant) < 2

    def _claims(self, heads: list[Numbers]) -> list[tuple[list[int], Any]]:
        """The streams that can be read as one, with their claim: those that were saved alike."""
        if isinstance(self.dist, list):
            return [([place], dist) for place, dist in enumerate(self.dist)]
        if self.ranked:
            return []
        reals = self.levels is None and any(head.dtype.kind == "f" for head in heads)
        groups = by_precision(heads) if reals else [[*range(len(heads))]]
        return [(places, self.dist) for places in groups]

    def _merged(self, heads: list[Numbers]) -> Numbers:
        """One value from each stream in turn, for as long as it lasts."""
        steps = np.concatenate([np.arange(len(own), dtype=np.int32) for own in heads])
        return join(heads)[np.argsort(steps, kind="stable")] if self.in_turn else join(heads)

    def _claimed(self, values: Numbers, dist: Any) -> Stream:
        source: Source = ArraySource("the streams", values)
        source.levels = self.levels
        source.uniform_levels = getattr(self.source, "uniform_levels", None)  # type: ignore[attr-defined]
        return Stream(source, Claim(source, dist, None, None).mapping, None)


def _of_ranks(uniforms: Numbers, name: str) -> Stream:
    def mapping(head: Numbers) -> DrawMapping:
        return RankMapping(head)

    source = ArraySource("the ranks of the streams", uniforms)
    return Stream(source, mapping, None, (STREAM,), name, derived=True)
