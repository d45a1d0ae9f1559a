"""Vectors, tested as the stream of their margins: x1, y1, z1, x2, y2, z2, ..."""

import math
from collections.abc import Callable
from dataclasses import replace
from typing import TYPE_CHECKING, Any

import numpy as np

from genval.core.arrays import Numbers, join
from genval.core.block import Block, Resolution
from genval.core.errors import GenvalError
from genval.core.source import Source
from genval.mapping.base import DrawMapping
from genval.mapping.validity import Validity

if TYPE_CHECKING:
    from genval.distributions import Distribution


class Flattened(Source):
    """A source whose first draws have been looked at. Rows come out one value after another."""

    def __init__(self, source: Source, first_read: int) -> None:
        super().__init__(source.name, source.read_as)
        self.source = source
        first = source.read(first_read)
        self.width = first.shape[1] if first.ndim == 2 else 1
        self.length = None if source.length is None else source.length * self.width
        self._unread, self._ended = first.ravel(), len(first) < first_read

    def read(self, count: int) -> Numbers:
        missing = count - len(self._unread)
        if missing > 0 and not self._ended:
            rows = -(-missing // self.width)
            more = self.source.read(rows)
            self._ended = len(more) < rows
            self._unread = join([self._unread, more.ravel()]) if len(self._unread) else more.ravel()
        values, self._unread = self._unread[:count], self._unread[count:]
        return values

    def own_results(self) -> list[Any]:
        return self.source.own_results()


class VectorMapping(DrawMapping):
    """Maps each margin by its own distribution, or all by one.

    Attributes:
        width: The number of margins.
        margins: The mapping of each.
    """

    def __init__(
        self,
        head: Numbers,
        width: int,
        dists: "Distribution | list[Distribution] | None",
        make: Callable[[Numbers, "Distribution | None", int], DrawMapping],
    ) -> None:
        self.width = width
        self.shared = not isinstance(dists, list)
        if not isinstance(dists, list):
            self.margins = [make(head, dists, 0)] * width
            self.claim_name = (
                f"{self.margins[0].claim_name} for each of {width} independent margins"
            )
            resolution = self.margins[0].resolution
        elif len(dists) != width:
            raise GenvalError(
                f"there are {len(dists)} distributions for vectors of {width}: give one "
                "distribution for all margins, or one for each"
            )
        else:
            self.margins = [make(head[m::width].copy(), dist, m) for m, dist in enumerate(dists)]
            self.claim_name = f"independent margins {', '.join(dist.name for dist in dists)}"
            own = [margin.resolution for margin in self.margins]
            bits = max(1, min(resolution.high_bits for resolution in own))
            resolution = Resolution(2**bits, max(resolution.repeat_prob for resolution in own))
        forms = dict.fromkeys(margin.description for margin in self.margins)
        super().__init__(head, resolution, f"vectors of {width}: {'; '.join(forms)}")
        self.warnings = list(dict.fromkeys(w for margin in self.margins for w in margin.warnings))

    @property
    def claim(self) -> DrawMapping:
        return self

    def map(self, draws: Numbers, start: int) -> Block:
        draws = draws.ravel()
        if self.shared:
            return self.margins[0].map(draws, start)
        words = np.empty(len(draws), dtype=np.uint64)
        for margin, mapping in enumerate(self.margins):
            rows, first = self._rows(start, margin)
            words[rows] = mapping.map(draws[rows].copy(), first).words
        return self.from_words(draws, words, start)

    def margin(self, block: Block, margin: int) -> Block:
        """One margin's part of a block."""
        rows, first = self._rows(block.start, margin)
        draws, values, words, digits = (
            array[rows].copy() for array in (block.draws, block.values, block.words, block.digits)
        )
        if self.shared:
            return Block(first, block.resolution, draws, values, words, digits)
        return self.margins[margin].reread(draws, words, first)  # type: ignore[attr-defined]

    def sample_prob(self) -> float:
        return math.prod(margin.sample_prob() for margin in dict.fromkeys(self.margins))

    def validity(self) -> Validity | None:
        for margin, mapping in enumerate(self.margins):
            if (found := mapping.validity()) and found.impossible:
                where = "Counting row by row" if self.shared else f"In margin {margin + 1}"
                return replace(found, where=where)
        return self.margins[0].validity()

    def _rows(self, start: int, margin: int) -> tuple[slice, int]:
        """Where a margin lies in a block, and the number of the vector that it begins in."""
        offset = (margin - start) % self.width
        return slice(offset, None, self.width), (start + offset) // self.width
