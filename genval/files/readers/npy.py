"""NumPy's .npy files, read in pieces and never unpickled."""

import io
import math
import warnings
from typing import Any

import numpy as np
from numpy.lib import format as npy_format

from genval.core.arrays import Numbers
from genval.core.errors import GenvalError
from genval.files.base import ChunkedSource, Column, Wanted
from genval.files.columns import ROWS, Choice, choose_columns
from genval.files.stream import PIPE_BYTES, PROBE_BYTES, ByteStream

# An array stored column by column must be held whole to be read row by row.
MAX_FORTRAN_BYTES = 2**30
MAX_ROW_BYTES = 2**24


class NpySource(ChunkedSource):
    """An array of any shape, row by row, or chosen columns or fields of it."""

    def __init__(self, stream: ByteStream, wanted: Wanted) -> None:
        shape, fortran, self.dtype = _read_header(stream)
        column = ROWS if wanted.draw == "row" and wanted.column is None else wanted.column
        allowed = "biuf" if wanted.draw == "number" else "biufUS"
        fields = self.dtype.names or ()
        kinds = [self.dtype[name].kind for name in fields] or [self.dtype.kind]
        if self.dtype.hasobject or not set(kinds) & set(allowed) or not self.dtype.itemsize:
            what = "pickled Python objects, which are never loaded" if self.dtype.hasobject else ""
            raise GenvalError(
                f"{stream.name} holds {what or f'values of type {self.dtype}'}: "
                "save an array of integers or floats"
            )
        self._left = math.prod(shape)
        if self._left <= 0 or min(shape, default=1) < 0:
            raise GenvalError(f"{stream.name} is empty: there is nothing to test")
        read_as = f"NumPy array of {'records' if fields else self.dtype.name}"
        self._width, self._choice = 1, None
        if fields or column is not None:
            self._width = 1 if fields else math.prod(shape[1:])
            if self._width * self.dtype.itemsize > MAX_ROW_BYTES:
                raise GenvalError(
                    f"{stream.name} has rows of over {MAX_ROW_BYTES >> 20} MiB: save one column"
                )
            names = list(fields) or [""] * self._width
            numeric = [i for i in range(len(names)) if not fields or kinds[i] in allowed]
            self._choice = choose_columns(stream.name, column, names, numeric)
            if not set(self._choice.columns) <= set(numeric):
                raise GenvalError(f"that field of {stream.name} holds no numbers: change --column")
            read_as += f", {self._choice.describe(names)}"
        elif sum(size > 1 for size in shape) > 1:
            read_as += f", {' x '.join(map(str, shape))}, row by row"
        if fortran and sum(size > 1 for size in shape) > 1:
            stream = _in_row_order(stream, shape, self.dtype)
        super().__init__(stream, read_as)
        self._strings = wanted.draw == "string"
        self._merged = (
            [(column + 1, names[column]) for column in self._choice.columns] if self._choice else []
        )
        if self._choice is None and len(shape) == 2:
            self._merged = [(column + 1, "") for column in range(min(shape[1], MAX_ROW_BYTES >> 8))]
        if self._merged and (self._choice or len(self._merged) == shape[1]):
            self.row_width = len(self._merged)
        self.length = self._left // self._width
        if self._choice and not self._choice.vectors:
            self.length *= len(self._choice.columns)

    def next_chunk(self) -> Numbers | None:
        if not self._left:
            return None
        rows = max(1, PIPE_BYTES // (self._width * self.dtype.itemsize))
        count = min(self._left, rows * self._width)
        data = self.stream.read(count * self.dtype.itemsize)
        if len(data) < count * self.dtype.itemsize:
            raise _cut_short(self.name)
        self._left -= count
        if not self._left and self.stream.peek(1):
            self.warnings.append(
                f"{self.name} goes on after its first array, and only that one was tested."
            )
        values = np.frombuffer(data, self.dtype)
        values = values if self._choice is None else self._chosen(values, self._choice)
        return values.astype(str) if self._strings or values.dtype.kind == "S" else _native(values)

    def columns(self, count: int) -> list[Column]:
        if self.row_width < 2 or (values := self.peek(count)).ndim > 1:
            return []
        return [
            Column(*named, values[at :: self.row_width]) for at, named in enumerate(self._merged)
        ]

    def _chosen(self, values: Numbers, choice: Choice) -> Numbers:
        if self.dtype.names:
            table = np.column_stack([values[self.dtype.names[i]] for i in choice.columns])
        else:
            table = values.reshape(-1, self._width)[:, choice.columns]
        return table if choice.vectors else table.ravel()


def _read_header(stream: ByteStream) -> tuple[tuple[int, ...], bool, np.dtype[Any]]:
    start = io.BytesIO(stream.peek(PROBE_BYTES))
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            if npy_format.read_magic(start) == (1, 0):
                header = npy_format.read_array_header_1_0(start)
            else:
                header = npy_format.read_array_header_2_0(start)
        if header[2].itemsize > MAX_ROW_BYTES:
            raise ValueError
    except Exception:
        # The header is a Python literal, and a damaged one fails in many ways.
        raise GenvalError(
            f"{stream.name} has no valid .npy header: save it again with numpy.save, or change "
            "--format"
        ) from None
    stream.read(start.tell())
    return header


def _in_row_order(stream: ByteStream, shape: tuple[int, ...], dtype: np.dtype[Any]) -> ByteStream:
    size = math.prod(shape) * dtype.itemsize
    if size > MAX_FORTRAN_BYTES:
        raise GenvalError(
            f"{stream.name} is in Fortran order and over the limit of {MAX_FORTRAN_BYTES >> 30} "
            "GiB for that: save numpy.ascontiguousarray of it"
        )
    data = np.empty(size, dtype=np.uint8)
    if stream.readinto(data.data) < size:
        raise _cut_short(stream.name)
    flat = data.view(dtype).reshape(shape, order="F").flat
    starts = range(0, len(flat), PROBE_BYTES)
    return stream.converted(flat[at : at + PROBE_BYTES].tobytes() for at in starts)


def _native(values: Numbers) -> Numbers:
    if values.dtype.kind == "f" and values.itemsize not in (4, 8):
        with np.errstate(all="ignore"):
            return values.astype(np.float64)
    kept = np.uint8 if values.dtype.kind == "b" else values.dtype.newbyteorder("=")
    return values.astype(kept, copy=False)


def _cut_short(name: str) -> GenvalError:
    return GenvalError(f"{name} ends before its array does: save or copy it again")
