"""The usual subject: one source of numbers or vectors, against its claim."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from genval.analyses.validation.accuracy import Accuracy, accuracy_of
from genval.analyses.validation.claim import Claim
from genval.analyses.validation.objects.hint import with_hint
from genval.analyses.validation.request import Request
from genval.analyses.validation.subject import SourceSubject
from genval.batteries.base import MARGIN, STREAM, VECTORS
from genval.core.arrays import Numbers, join
from genval.core.block import Block
from genval.core.source import Source
from genval.files.base import Column, column_names
from genval.mapping.base import DrawMapping
from genval.mapping.margins import Flattened
from genval.runner.battery import Examination
from genval.runner.session import FIRST_READ
from genval.runner.subject import Stream

if TYPE_CHECKING:
    from genval.batteries.streams.held import StreamSet

COMPARED = 2**20  # values on which columns are compared
# The values that the estimates are made from: of a generator, and at most under a tolerance.
USUAL_KEPT, MOST_KEPT = 2**20, 2**26


class Values(SourceSubject):
    """Numbers, or vectors with independent margins, which are read one coordinate at a time."""

    ESTIMATES = True

    def __init__(self, source: Source, request: Request, columns: Sequence[Column] = ()) -> None:
        super().__init__(source, request)
        self.columns, self._margins = columns, np.empty((0, 0))
        self.named_apart = all(column.name for column in columns)
        self.claim = Claim(source, request.dist, request.width, request.span, request.precision)
        self._kept: list[Numbers] = []
        self._measured: dict[tuple[int, float], Accuracy] = {}

    def streams(self, head: int) -> Iterator[Stream]:
        stream = with_hint(self.stream_of(self.source, head), self.source, self.request)
        yield replace(stream, watch=self._keep) if self.request.tolerances else stream

    @cached_property
    def side_by_side(self) -> "StreamSet | None":
        if not len(self.columns) + len(self._margins):
            return None
        from genval.batteries.streams.held import StreamSet

        if self.columns:
            return StreamSet.of(
                column_names(self.columns), (c.values for c in self.columns), "column"
            )
        return StreamSet.of(map(str, range(1, len(self._margins) + 1)), self._margins, "margin")

    def accuracy(self, found: Examination, inflation: float = 1.0) -> Accuracy:
        reading, asked = found.readings[0], self.request.tolerances
        if (key := (id(reading), inflation)) not in self._measured and self.ESTIMATES:
            most = MOST_KEPT if asked else USUAL_KEPT if self.source.levels else len(reading.head)
            values = (join(self._kept) if self._kept else reading.head).ravel()
            values = values[
                : min(most, len(values)) // reading.mapping.width * reading.mapping.width
            ]
            self._measured[key] = accuracy_of(
                values, reading.mapping, self.source.levels, found.settings.alpha, inflation, asked
            )
        return self._measured.get(key, Accuracy())

    def _keep(self, block: Block) -> None:
        if block.start < MOST_KEPT:
            self._kept.append(block.draws)

    def stream_of(self, source: Source, head: int) -> Stream:
        """These values under this subject's claim."""
        self.claim.settle()
        count, width = self.count, 1
        if source.levels is None:
            source = Flattened(source, min(FIRST_READ, count or FIRST_READ))
            width = source.width

        def mapping(first: Numbers) -> DrawMapping:
            whole = self.nonempty(first[: len(first) - len(first) % width])
            if width > 1:
                self._margins = whole.reshape(-1, width)[: COMPARED // width].T
            return self.claim.mapping(whole.reshape(-1, width) if width > 1 else whole)

        if width == 1:
            return Stream(source, mapping, count)
        total = count and width * (count if self.request.n else min(count, head // width))
        return Stream(source, mapping, total, (STREAM, MARGIN, VECTORS))
