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
    from genval.distributions import Distribution


@dataclass
class Claim:
    """What the draws are said to be: a distribution, or uniform with `--bits` or `--range`."""

    stream: Source
    dist: Any
    bits: int | None
    span: tuple[int, int] | None
    precision: Any = None

    def __post_init__(self) -> None:
        self._stored = checked_format(self.precision)

    def settle(self) -> "Distribution | list[Distribution] | None":
        """One distribution, or one for each margin. Called before any reading, to refuse a misspelt
        one.
        """
        dist = self.stream.law if self.dist is None else self.dist
        if dist is not None:
            from genval.distributions import as_distributions

            self.dist = as_distributions(dist)
        return self.dist

    def mapping(self, head: Numbers) -> DrawMapping:
        """The mapping for a stream that begins with `head`, which may hold vectors in rows."""
        dists = self.settle()
        if head.ndim == 2:
            return VectorMapping(head.ravel(), head.shape[1], dists, self._margin)
        if isinstance(dists, list) and len(dists) > 1:
            raise GenvalError(
                f"there are {len(dists)} distributions, but {self.stream.name} gives single "
                "numbers: give one distribution, or a source of vectors"
            )
        return self._margin(head, dists[0] if isinstance(dists, list) else dists)

    def _margin(self, head: Numbers, dist: "Distribution | None", margin: int = 0) -> DrawMapping:
        levels, bits, span = self.stream.levels, self.bits, self.span
        if self._stored and head.dtype.kind != "f":
            raise GenvalError(f"{self.stream.name} gives integers: leave out --precision")
        if dist is None:
            return uniform_mapping(head, levels, bits, span, self._stored)
        from genval.mapping.cdf.transform import cdf_mapping, is_standard_uniform

        if (levels, bits, span) != (None, None, None) and is_standard_uniform(dist):
            return uniform_mapping(head, levels, bits, span, self._stored)
        if span is not None:
            raise GenvalError(f"{dist.name} has a range of its own: leave out --range")
        if bits is not None and bits > 64:
            raise GenvalError(f"--bits must be from 1 to 64, not {bits}")
        underlying = getattr(self.stream, "uniform_levels", None) or 2**53
        # A sampler gives 2^53 for any generator of doubles, which says nothing of their grid.
        declared = 2**bits if bits else underlying if underlying < 2**53 else None
        return cdf_mapping(head, dist, declared, margin, self._stored)
