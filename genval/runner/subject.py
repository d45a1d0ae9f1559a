"""The thing under test, as the runner sees it: streams to read, and records to judge."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any

from genval.batteries.base import MARGIN, STREAM
from genval.core import defaults
from genval.core.arrays import Numbers
from genval.core.block import Block
from genval.core.source import Source
from genval.mapping.base import DrawMapping
from genval.results.plots import Plot
from genval.results.result import Result


@dataclass(frozen=True)
class Stream:
    """Values to read once, and how to turn them into blocks.

    Attributes:
        make_mapping: Gives the mapping, once it has seen the head of the stream.
        count: How many values to read; None for all.
        kinds: The tests that apply to any of these get its blocks.
        name: Goes before the label of each row. One stream may do without.
        derived: Whether its values are among those of another stream, which has checked them.
        plots: Draws the head, where the usual plots of the fit and the order would not do.
        block_size: The length of the head and of each block, if not the runner's own.
        least: With fewer values than this, no test runs.
        watch: Is shown each block, in order.
    """

    source: Source
    make_mapping: Callable[[Numbers], DrawMapping]
    count: int | None
    kinds: tuple[str, ...] = (STREAM, MARGIN)
    name: str = ""
    derived: bool = False
    plots: Callable[[Block], list[Plot]] | None = None
    block_size: int | None = None
    least: int = defaults.LEAST_COUNT
    watch: Callable[[Block], None] | None = None


class Subject:
    """A stream, vectors, points, streams across seeds, or the rows of an audit."""

    def streams(self, head: int) -> Iterator[Stream]:
        """What to read. The battery holds `head` values in memory."""
        return iter(())

    def records(self) -> dict[str, Any]:
        """What else can be tested, by the name that its tests apply to. Asked after reading."""
        return {}

    def proven(self) -> list[Result]:
        """Rows that rest on a proof: they have a status and no p-value."""
        return []

    def is_short(self, ran_out: bool) -> bool:
        """Whether it gave less than was asked for, so that it cannot pass."""
        return False
