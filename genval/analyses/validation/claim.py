"""From what the draws are said to be, to the mapping that makes them uniform."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from genval.core.arrays import Numbers
from genval.core.errors import GenvalError
from genval.core.source import Source
from genval.mapping.base import DrawMapping
from genval.mapping.margins import VectorMapping
from genval.mapping.resolution.precision import checked_format
from genval.mapping.uniform import uniform_mapping

if TYPE_CHECKING:
    from genval.distributions import Law


@dataclass
class Claim:
    """What the draws are said to be: a law, or else uniform, with `--bits` or `--range`."""

    stream: Source
    dist: Any
    bits: int | None
    span: tuple[int, int] | None
    precision: Any = None

    def __post_init__(self) -> None:
        self._stored = checked_format(self.precision)

    def settle(self) -> "Law | list[Law] | None":
        """One law, or one for each margin. Called before any reading, to refuse a misspelt one."""
        law = self.stream.law if self.dist is None else self.dist
        if law is not None:
            from genval.distributions import as_laws

            self.dist = as_laws(law)
        return self.dist

    def mapping(self, head: Numbers) -> DrawMapping:
        """The mapping for a stream that begins with `head`, which may hold vectors in rows."""
        laws = self.settle()
        if head.ndim == 2:
            return VectorMapping(head.ravel(), head.shape[1], laws, self._margin)
        if isinstance(laws, list) and len(laws) > 1:
            raise GenvalError(
                f"there are {len(laws)} distributions, but {self.stream.name} gives single "
                "numbers: give one distribution, or a source of vectors"
            )
        return self._margin(head, laws[0] if isinstance(laws, list) else laws)

    def _margin(self, head: Numbers, law: "Law | None", margin: int = 0) -> DrawMapping:
        levels, bits, span = self.stream.levels, self.bits, self.span
        if self._stored and head.dtype.kind != "f":
            raise GenvalError(f"{self.stream.name} gives integers: leave out --precision")
        if law is None:
            return uniform_mapping(head, levels, bits, span, self._stored)
        from genval.mapping.cdf.transform import is_standard_uniform, law_mapping

        if (levels, bits, span) != (None, None, None) and is_standard_uniform(law):
            return uniform_mapping(head, levels, bits, span, self._stored)
        if span is not None:
            raise GenvalError(f"{law.name} has a range of its own: leave out --range")
        if bits is not None and bits > 64:
            raise GenvalError(f"--bits must be from 1 to 64, not {bits}")
        underlying = getattr(self.stream, "uniform_levels", None) or 2**53
        # A sampler gives 2^53 for any generator of doubles, which says nothing of their grid.
        declared = 2**bits if bits else underlying if underlying < 2**53 else None
        return law_mapping(head, law, declared, margin, self._stored)
