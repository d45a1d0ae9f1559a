"""What a user asked to have tested, checked before anything is opened."""

from dataclasses import asdict, dataclass, field
from typing import Any

from genval.analyses.validation.tolerances import parse_tolerances
from genval.core.errors import GenvalError
from genval.core.source import ReadOptions
from genval.core.spec import Integer, as_count, as_integer, quoted, spell_integer
from genval.mapping.resolution.precision import checked_format


@dataclass
class Request:
    """The arguments of `validate` that say what to test.

    Attributes:
        asked: `n` as a number; None if it is "all" or was not given.
        width: `bits` as a number; `span` is `range` as two.
        spans: Every range that was given: the columns of a table may have one each.
    """

    source: Any
    dist: Any = None
    n: Integer | None = None
    seed: Integer | None = None
    generator: Any = None
    transform: Any = None
    inputs: Integer | None = None
    across_seeds: Integer | None = None
    bits: Integer | None = None
    range: str | tuple[Integer, Integer] | None = None
    options: ReadOptions = field(default_factory=ReadOptions)
    precision: str | None = None
    alphabet: Any = None
    within: Any = None

    def __post_init__(self) -> None:
        self.asked = None if self.n in (None, "all") else as_count(self.n)
        self.width = None if self.bits is None else as_integer(self.bits, "--bits", least=1)
        self.precision = checked_format(self.precision)
        ranges: Any = self.range.split(",") if isinstance(self.range, str) else [self.range]
        if isinstance(self.range, list) and all(isinstance(r, tuple | list) for r in self.range):
            ranges = self.range
        self.spans = [_span(each) for each in ranges if each is not None]
        self.tolerances = parse_tolerances(self.within)
        self.span = self.spans[0] if len(self.spans) == 1 else None

    def flags(self, seed: int | None) -> dict[str, Any]:
        """The arguments that repeat it, given the seed that the source took."""
        return {
            "n": self.n if self.asked is None else spell_integer(self.asked),
            "seed": seed if self.seed is None else self.seed,
            "generator": self.generator,
            "transform": self.transform,
            "inputs": self.inputs,
            "across_seeds": self.across_seeds,
            "dist": self.dist,
            "within": ",".join(f"{each.name}={each}" for each in self.tolerances) or None,
            "alphabet": self.alphabet,
            "bits": self.width,
            "range": ",".join(f"{low}:{high}" for low, high in self.spans) or None,
            "precision": self.precision,
            **asdict(self.options),
        }


def _span(text: str | tuple[Integer, Integer]) -> tuple[int, int]:
    ends = text.split(":") if isinstance(text, str) else list(text)
    if len(ends) != 2:
        raise GenvalError(f"--range must be LO:HI, such as 1:6, not {quoted(text)}")
    low = as_integer(ends[0], "the low end of --range")
    return low, as_integer(ends[1], "the high end of --range", least=low + 1)
