"""What every source of numbers offers."""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import Any, ClassVar

import numpy as np

from genval.core import defaults
from genval.core.arrays import Counts, Floats, Numbers
from genval.core.spec import Integer

LARGEST_UNIFORM = 1 - 2.0**-53


@dataclass(frozen=True)
class ReadOptions:
    """How to read a file or a pipe. None means: detect it where that is safe."""

    format: str | None = None
    endian: str | None = None
    column: str | int | None = None
    sheet: str | None = None
    encoding: str | None = None
    decimal: str | None = None
    base: Integer | None = None
    skip_bad_lines: bool | None = None

    # The format of binary data that does not say what it is, where only one would make sense.
    unknown_binary: ClassVar[str | None] = None

    def __post_init__(self) -> None:
        if isinstance(self.column, list | tuple):
            object.__setattr__(self, "column", ",".join(map(str, self.column)))
        # A switch that is off is a flag that was not given.
        object.__setattr__(self, "skip_bad_lines", bool(self.skip_bad_lines) or None)


@dataclass(frozen=True)
class TrialCounts:
    """A rejection sampler's record.

    Attributes:
        counts: The trials that each of its first draws took; `points` are the first of those draws.
        trials: The trials behind all its draws, of which there are `accepted`.
        probability: The probability that a trial is accepted, if it is known.
        reference: The `counts` of the same method on reference noise, if it was run so.
    """

    counts: Counts
    points: Numbers
    trials: int
    accepted: int
    probability: float | None
    reference: Counts | None = None


class Source(ABC):
    """A stream of numbers that is read once, in blocks, and never rewound.

    Attributes:
        name: What reports call it.
        read_as: How the numbers were obtained, as a phrase: "little-endian 32-bit words".
        levels: If known, the values are integers from 0 to levels - 1, all equally likely, and
            `read` returns uint64. The user's `--bits` or `--range` overrides it.
        law: The distribution that a sampler claims, as a `genval.distributions.Distribution`.
        length: How many values there are, if that is known before reading.
        default_count: How many to test when the user does not say; None for all.
        seed: The seed in use; None if there is none to state.
        skipped_lines: The lines of a file that were left out. Looked at after the run.
        warnings: What the reader must know, such as missing cells. Looked at after the run.
        facts: More lines for the report, label to text. Looked at after the run.
    """

    levels: int | None = None
    law: Any = None
    length: int | None = None
    default_count: int | None = defaults.GENERATOR_COUNT
    seed: int | None = None
    skipped_lines: int = 0

    def __init__(self, name: str, read_as: str) -> None:
        self.name = name
        self.read_as = read_as
        self.warnings: list[str] = []
        self.facts: dict[str, str] = {}

    @abstractmethod
    def read(self, count: int) -> Numbers:
        """The next `count` values, in a fresh array; fewer only where the stream ends.

        The stream must not depend on how it is cut into calls. Vectors come one to a row.
        """

    def read_whole(self, count: int) -> Numbers:
        """As `read`, but outputs wider than 64 bits come whole, as Python integers."""
        return self.read(count)

    def records(self) -> dict[str, Any]:
        """What it kept of how its draws were made, by the name that tests of that apply to."""
        return {}

    def own_results(self) -> list[Any]:
        """`Result`s that a user's own source adds to the table, asked for after the run.

        Give raw p-values: they join the battery's under Holm's correction, which sets the status.
        """
        return []

    def close(self) -> None:  # noqa: B027 - most sources hold nothing
        """Release a file."""


def to_uniforms(values: Numbers, levels: int) -> Floats:
    """X / levels as doubles below 1. Wide words are cut to 53 bits, as NumPy cuts them."""
    if levels > 2**53 and levels & (levels - 1) == 0:
        return (values >> np.uint64(levels.bit_length() - 54)) * 2.0**-53
    return np.minimum(values / float(levels), LARGEST_UNIFORM)
