"""A source's values in the shapes that output formats need: as they are, as reals, or as words.

Nothing is padded or stretched. A source with too few bits for a word leaves its top bits at 0,
and that is said, unless its bits are packed end to end.
"""

from collections.abc import Iterator
from itertools import chain

import numpy as np

from genval.core import progress
from genval.core.arrays import Floats, Numbers, Words
from genval.core.errors import GenvalError
from genval.core.source import Source, to_uniforms
from genval.core.spec import spell_integer

BLOCK_SIZE = 2**16
FIRST_BLOCK = 2**12
# A range this close to a power of two, as 2^31 - 1 is, counts as having that many bits.
NEARLY_BINARY = 2**-24


def blocks(source: Source, count: int | None, whole: bool = False) -> Iterator[Numbers]:
    """`count` values or all that there are, a block at a time; if `whole`, however wide."""
    for size in _sizes(count):
        values = source.read_whole(size) if whole else source.read(size)
        if len(values):
            yield values
        if len(values) < size:
            return


def reals(source: Source, count: int | None, bits: int | None, digits: int) -> Iterator[Floats]:
    """U = X / m, cut to so many binary digits, if the range is known; else the draws themselves."""
    levels = _levels(source, bits)
    for values in blocks(source, count):
        if levels is None:
            yield values.astype(np.float64)
        elif digits == 53:
            yield to_uniforms(_checked(values, levels, source.name), levels)
        else:
            uniforms = to_uniforms(_checked(values, levels, source.name), levels)
            yield np.floor(uniforms * 2.0**digits) / 2.0**digits


class WordStream:
    """A source as unsigned integers.

    Attributes:
        levels: How many equally likely values there are; None for a sampler's integer draws.
    """

    def __init__(self, source: Source, bits: int | None, count: int | None) -> None:
        self.name = source.name
        self.levels = _levels(source, bits)
        self._trusted = bits is None and self.levels is not None
        # A short request must not wait for a full block of a slow source.
        self._first = source.read(min(count or FIRST_BLOCK, FIRST_BLOCK))
        self._blocks = chain([self._first], blocks(source, None))
        first = self._first
        self._reals = first.dtype.kind == "f" and bool(np.any(first != np.rint(first)))
        if self._reals and self.levels is None:
            self.levels = 2**24 if first.dtype == np.float32 else 2**53
        if self._reals and self.levels is not None:
            self.levels = min(self.levels, 2**53)

    @property
    def natural_width(self) -> int:
        """The narrowest usual word that holds a value."""
        needed = (self.levels - 1).bit_length() if self.levels else 32
        if not self.levels and self._first.max(initial=0) >= 2**32:
            needed = 64
        return next(width for width in (8, 16, 32, 64) if width >= needed)

    def words(self, width: int, explain: bool = True) -> Iterator[Words]:
        """One word for each value: the value itself if it fits, or else its top bits."""
        if self.levels is None:
            return (_checked(values, 2**width, self.name) for values in self._integers())
        if self.levels > 2**width:
            return self._top_bits(width)
        bits = _binary_width(self.levels)
        if explain and bits != width:
            binary = self.levels == 2 ** (bits or 0)
            flag = f"--bits {bits}" if binary else f"--range 0:{spell_integer(self.levels - 1)}"
            progress.say(
                f"genval: {self.name} does not fill {width}-bit words, and other suites will fail "
                f"it for that: pass --pack to fill them, or read these back with {flag}."
            )
        return self._integers()

    def packed(self, width: int) -> Iterator[Words]:
        """All the source's bits end to end, the most significant first, cut into words."""
        if self.levels is None and not np.isin(self._first, (0, 1)).all():
            raise GenvalError(
                f"the values of {self.name} have no known number of bits: pass --bits B if they "
                "fill B bits, or choose another --format"
            )
        levels = self.levels or 2
        bits = _binary_width(levels) or _widest_cut(levels)
        spare = np.empty(0, dtype=np.uint8)
        for values in self.words(bits, explain=False):
            if bits % 8 == 0 == width % 8 and bits % width == 0 and bits.bit_count() == 1:
                yield values.astype(f">u{bits // 8}").view(f">u{width // 8}").astype(np.uint64)
                continue
            rows = np.unpackbits(values.astype(">u8").view(np.uint8)).reshape(-1, 64)
            stream = np.concatenate([spare, rows[:, 64 - bits :].ravel()])
            whole = len(stream) - len(stream) % width
            spare, stream = stream[whole:], stream[:whole]
            words = stream if width == 1 else np.packbits(stream).view(f">u{width // 8}")
            yield words.astype(np.uint64)

    def _top_bits(self, width: int) -> Iterator[Words]:
        """Where the range is no multiple of 2^width, the few values at its top are left out."""
        assert self.levels is not None
        step = self.levels >> width
        unused = 0
        for values in self._integers():
            if step & (step - 1) == 0:
                words = values >> np.uint64(step.bit_length() - 1)
            else:
                words = values // np.uint64(step)
            kept = words if step << width == self.levels else words[words < 2**width]
            unused = 0 if len(kept) else unused + len(values)
            if unused > 4 * BLOCK_SIZE:
                raise GenvalError(f"{self.name} is stuck at the top of its range: write it as text")
            yield kept

    def _integers(self) -> Iterator[Words]:
        for block in self._blocks:
            values = block.ravel()
            if self._reals and self.levels:
                if not np.all((values >= 0) & (values <= 1)):
                    raise GenvalError(
                        f"the draws of {self.name} are neither integers nor uniforms in [0, 1): "
                        "write them as text or with --format f64"
                    )
                scaled = values.astype(np.float64) * self.levels
                yield np.minimum(scaled, self.levels - 1).astype(np.uint64)
            else:
                yield values if self._trusted else _checked(values, self.levels or 2**64, self.name)


def _sizes(count: int | None) -> Iterator[int]:
    done = 0
    while count is None or done < count:
        size = min(max(done, FIRST_BLOCK), BLOCK_SIZE)
        size = size if count is None else min(size, count - done)
        done += size
        yield size


def _levels(source: Source, bits: int | None) -> int | None:
    if bits is not None and bits > 64:
        raise GenvalError(f"--bits must be from 1 to 64, not {bits}")
    return source.levels if bits is None else 2**bits


def _binary_width(levels: int) -> int | None:
    width = (levels - 1).bit_length()
    return width if 2**width - levels <= NEARLY_BINARY * 2**width else None


def _widest_cut(levels: int) -> int:
    """The number of top bits that yields the most from each value, given those left out."""
    return max(range(1, levels.bit_length()), key=lambda width: width * (levels >> width << width))


def _checked(values: Numbers, levels: int, name: str) -> Words:
    fits = (values >= 0) & (values < levels)
    if values.dtype.kind == "f":
        fits &= values == np.rint(values)
    if not fits.all():
        raise GenvalError(
            f"{name} gave {values[~fits][0]}, which is no integer from 0 to "
            f"{spell_integer(levels - 1)}: write it as text, or choose a wider --format or --bits"
        )
    return values.astype(np.uint64, copy=False)
