"""The uniforms that drive a sampler: a generator's, or those that the user gives."""

from typing import Any

import numpy as np

from genval.core.arrays import Floats, Numbers
from genval.core.errors import GenvalError
from genval.core.source import LARGEST_UNIFORM, Source, to_uniforms
from genval.core.spec import parse_value, quoted
from genval.generators.library import WordSource

DOUBLE_LEVELS = 2**53


class GivenUniforms(Source):
    """A finite list of uniforms: a sequence, or text such as "0.73, 1/6"."""

    default_count = None

    def __init__(self, uniforms: Any) -> None:
        super().__init__("the given uniforms", "given uniforms")
        listed = parse_value(uniforms) if isinstance(uniforms, str) else uniforms
        try:
            self._values = np.array(listed, dtype=np.float64).ravel()
        except (TypeError, ValueError, OverflowError):
            raise GenvalError(
                f"the uniforms must be numbers such as 0.73,0.2,1/6, not {quoted(uniforms)}"
            ) from None
        outside = self._values[~((self._values >= 0) & (self._values < 1))]
        if len(outside):
            raise GenvalError(
                f"{outside[0]:g} is not a uniform: give numbers from 0 up to, but not including, 1"
            )
        self.length = len(self._values)

    def read(self, count: int) -> Numbers:
        values, self._values = self._values[:count], self._values[count:]
        return values.copy()


def read_uniforms(generator: Source, count: int) -> Floats:
    """The generator's next `count` values as U in [0, 1); fewer where it ends."""
    if _joins_words(generator):
        # 27 and 26 bits of two words, as NumPy and Python make a double from their twister.
        first, second = generator.read(2 * count).reshape(-1, 2).T
        return ((first >> 5 << 26) + (second >> 6)) / DOUBLE_LEVELS
    values = generator.read(count)
    if generator.levels is not None:
        return to_uniforms(values, generator.levels)
    whole = values.dtype.kind != "f" and len(values) > 0
    if values.ndim != 1 or whole or not np.all((values >= 0) & (values <= 1)):
        raise GenvalError(
            f"{generator.name} does not give uniforms in [0, 1), so it cannot drive a sampler: "
            "choose a generator such as pcg64"
        )
    return np.minimum(values.astype(np.float64), LARGEST_UNIFORM)


def uniform_levels(generator: Source) -> int:
    """How many values its U can take: those of a double, unless it declares fewer."""
    declared = None if _joins_words(generator) else generator.levels
    return min(declared or DOUBLE_LEVELS, DOUBLE_LEVELS)


def recorded_levels(generator: Source, uniforms: Floats) -> int:
    """How many values U can take, where a generator of reals gives float32 or a few decimals."""
    if isinstance(generator, GivenUniforms) or not len(uniforms):
        return DOUBLE_LEVELS
    from genval.mapping.resolution.precision import infer_precision

    precision = infer_precision(uniforms)
    if precision.kind == "double":
        return DOUBLE_LEVELS
    return max(2, round(1 / precision.spacing(np.array([0.75]))[0]))


def _joins_words(generator: Source) -> bool:
    return isinstance(generator, WordSource) and generator.levels == 2**32
