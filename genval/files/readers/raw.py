"""Raw binary words."""

from typing import Any

import numpy as np

from genval.core.arrays import Numbers
from genval.files.base import FileSource
from genval.files.stream import ByteStream

WORD_TYPES = {
    **{f"{kind}{8 * size}": f"{kind}{size}" for kind in "ui" for size in (1, 2, 4, 8)},
    "f32": "f4",
    "f64": "f8",
}
# Reads are cut to this size, so that asking a short file for very many values costs no memory.
MOST_BYTES = 2**28


def word_type(name: str, endian: str | None) -> np.dtype[Any]:
    """The array type for a format such as u32."""
    return np.dtype((">" if endian == "big" else "<") + WORD_TYPES[name])


def describe_words(dtype: np.dtype[Any]) -> str:
    """Such as "little-endian 32-bit words"."""
    signed = "signed " if dtype.kind == "i" else ""
    if dtype.itemsize == 1:
        return f"{signed}bytes"
    order = "big" if dtype.str[0] == ">" else "little"
    noun = "floats" if dtype.kind == "f" else "words"
    return f"{order}-endian {signed}{8 * dtype.itemsize}-bit {noun}"


class RawWords(FileSource):
    """Words of one type, read straight into the array that is returned."""

    def __init__(self, stream: ByteStream, dtype: np.dtype[Any], read_as: str = "") -> None:
        super().__init__(stream, read_as or describe_words(dtype))
        self.dtype = dtype
        if dtype.kind == "u":
            self.levels = 256**dtype.itemsize
        if stream.size is not None:
            self.length, spare = divmod(stream.size, dtype.itemsize)
            self._report_partial_word(spare)

    def take(self, count: int) -> Numbers:
        most = MOST_BYTES // self.dtype.itemsize
        parts = [self._read_words(min(count, most))]
        while len(parts[-1]) == most and len(parts) * most < count:
            parts.append(self._read_words(min(count - len(parts) * most, most)))
        return parts[0] if len(parts) == 1 else np.concatenate(parts)

    def _read_words(self, count: int) -> Numbers:
        data = np.empty(count * self.dtype.itemsize, dtype=np.uint8)
        stored = self.stream.readinto(data.data)
        spare = stored % self.dtype.itemsize
        self._report_partial_word(spare)
        words = data[: stored - spare].view(self.dtype)
        native = np.uint64 if self.levels else self.dtype.newbyteorder("=")
        return words.astype(native, copy=False)

    def _report_partial_word(self, spare: int) -> None:
        if spare:
            self.stream.left_out.warn(
                "partial word",
                f"{self.name} ends with a partial word: {spare} trailing byte{'s' * (spare > 1)} "
                f"of {self.dtype.itemsize}, left out. If that is unexpected, check --format.",
            )
