"""What the sources that read a file or a pipe have in common."""

from abc import abstractmethod
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np

from genval.core import defaults
from genval.core.arrays import Numbers
from genval.core.errors import GenvalError
from genval.core.source import ReadOptions, Source
from genval.core.spec import quoted
from genval.files.stream import ByteStream

FIRST_VALUES = "First values"
SHOWN_VALUES = 5
SHOWN_WIDTH = 64


@dataclass(frozen=True)
class Wanted(ReadOptions):
    """The user's options, and what the caller takes a draw to be.

    Attributes:
        width: The items in a row, if that is known.
        names: The words that a row may hold, if they are known.
        tally: Whether the user has said that the table is a tally.
        binary: As `unknown_binary`, which a subclass may have set.
    """

    draw: Literal["number", "row", "string"] = "number"
    width: int | None = None
    names: frozenset[str] | None = None
    tally: bool = False
    binary: str | None = None


class HoldsStrings(GenvalError):
    """The file holds strings, such as tokens or H and T, and no column of numbers.

    `strings()` opens it as `open_strings` would, even if it is a pipe.
    """

    strings: Callable[[], Source]


@dataclass(frozen=True)
class Column:
    """The start of one column of a table. `number` counts from 1, and `name` may be empty."""

    number: int
    name: str
    values: Numbers


def column_names(columns: Sequence[Column]) -> list[str]:
    """For sentences: their names in quotes, or their numbers unless each has a name of its own."""
    names = {column.name for column in columns}
    named = all(names) and len(names) == len(columns)
    return [quoted(c.name, 20) if named else str(c.number) for c in columns]


@dataclass(frozen=True)
class Counted:
    """A table that may be a tally.

    Attributes:
        column: The number of the column of counts.
        named: Whether its header calls it a tally.
        labelled: Whether it lists the values. If not, `labels` are the numbers of the rows.
    """

    labels: list[str]
    counts: Numbers
    column: int
    named: bool
    labelled: bool


class FileSource(Source):
    """All of a file is tested by default; a pipe may be endless, so only its start is.

    Attributes:
        row_width: The values in each row of a regular table; else 0.
        given: How many draws have been read.
    """

    row_width = 0
    given = 0

    def __init__(self, stream: ByteStream, read_as: str) -> None:
        packed = f", {stream.compression}-compressed" if stream.compression else ""
        super().__init__(stream.name, read_as + packed)
        self.stream, self.warnings = stream, stream.left_out.warnings
        self.default_count = defaults.GENERATOR_COUNT if stream.is_pipe else None

    @abstractmethod
    def take(self, count: int) -> Numbers:
        """What `read` returns."""

    def read(self, count: int) -> Numbers:
        values = self.take(count)
        self.given += len(values)
        self.skipped_lines = self.stream.left_out.lines
        if len(values) and FIRST_VALUES not in self.facts:
            self.facts[FIRST_VALUES] = first_values(values)
        return values

    def columns(self, count: int) -> list[Column]:
        """Before any reading: the columns that are merged row by row, up to `count` values."""
        return []

    def counted(self) -> Counted | None:
        """Before any reading: the whole table as a tally, if it has the form of one."""
        return None

    def close(self) -> None:
        self.stream.close()


def first_values(values: Numbers) -> str:
    """As many of the first few draws as fit on a line."""
    draws = [
        f"({' '.join(map(_spell, draw[:SHOWN_WIDTH]))})" if values.ndim > 1 else _spell(draw)
        for draw in values[:SHOWN_VALUES]
    ]
    while len(draws) > 1 and len(", ".join(draws)) > SHOWN_WIDTH:
        draws.pop()
    text = "".join(letter if letter.isprintable() else " " for letter in ", ".join(draws))
    if len(text) > SHOWN_WIDTH:
        return f"{text[:SHOWN_WIDTH]}..."
    return text + ", ..." * (len(values) > len(draws))


def _spell(value: np.generic) -> str:
    text = str(value)
    return text.removesuffix(".0") if isinstance(value, np.floating) else text[: 2 * SHOWN_WIDTH]


class ChunkedSource(FileSource):
    """A source that decodes its file in chunks whose size does not depend on the reader's calls."""

    _held: Numbers = np.empty(0)

    @abstractmethod
    def next_chunk(self) -> Numbers | None:
        """The next values, maybe none, always of one type and row length; None at the end."""

    def peek(self, count: int) -> Numbers:
        """The next `count` values, or as many as there are, left in place."""
        parts = [self._held] if len(self._held) else []
        held = len(self._held)
        while held < count and (chunk := self.next_chunk()) is not None:
            parts += [chunk] if len(chunk) else []
            held += len(chunk)
        if parts:
            self._held = np.concatenate(parts) if parts[1:] else parts[0]
        return self._held[:count]

    def take(self, count: int) -> Numbers:
        parts, missing = [], count
        while missing > 0:
            if not len(self._held):
                chunk = self.next_chunk()
                if chunk is None:
                    break
                self._held = chunk
            parts.append(self._held[:missing])
            self._held = self._held[missing:]
            missing -= len(parts[-1])
        return np.concatenate(parts) if parts else self._held[:0].copy()
