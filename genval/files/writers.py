"""The formats that `genval sample` writes. Each reads back as the same numbers."""

import io
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import chain

import numpy as np

from genval.core.arrays import Numbers
from genval.core.errors import GenvalError
from genval.core.source import ReadOptions, Source
from genval.core.spec import quoted, suggestion
from genval.files.detection.formats import check_options, ending
from genval.files.output_values import WordStream, blocks, reals
from genval.files.readers.raw import word_type

UNSIGNED = ("u8", "u16", "u32", "u64")
FLOATS = ("f32", "f64")
OF_WORDS = (*UNSIGNED, "hex", "dieharder", "bits", "packed-bits")
FORMATS = ("text", "uniform", "csv", "json", "npy", *FLOATS, *OF_WORDS)
BITS_A_LINE = 64

# Bytes to write, and how many of the items that -n counts they hold.
Piece = tuple[bytes | memoryview, int]


@dataclass(frozen=True)
class Writing:
    """The output flags of `genval sample`."""

    format: str
    endian: str | None = None
    bits: int | None = None
    pack: bool = False

    def __post_init__(self) -> None:
        check_options(ReadOptions(endian=self.endian))
        for flag, given, formats in (
            ("--endian", self.endian, UNSIGNED + FLOATS),
            ("--pack", self.pack, OF_WORDS),
            ("--bits", self.bits, (*OF_WORDS, *FLOATS, "uniform")),
        ):
            if given and self.format not in formats:
                raise GenvalError(f"{flag} does not apply to --format {self.format}: leave it out")

    @property
    def streams_words(self) -> bool:
        """Whether it is raw data, which another suite reads for as long as it likes."""
        return self.format in (*UNSIGNED, *FLOATS, "packed-bits")

    @property
    def binary(self) -> bool:
        """Whether it would garble a terminal."""
        return self.streams_words or self.format == "npy"


def format_for(name: str | None, path: str | None) -> str:
    """The format asked for, or the one that the path's ending names, or text."""
    if name is None:
        name = ending(path or "")
        if name in ("bin", "raw", "xlsx", "npz"):
            raise GenvalError(f"the ending of {path} names no format: pass one, as --format u32")
        return name if name in FORMATS else "text"
    if name.lower() not in FORMATS:
        raise GenvalError(
            f"--format {quoted(name)} cannot be written{suggestion(name, FORMATS)}: "
            f"choose from {', '.join(FORMATS)}"
        )
    return name.lower()


def encode(source: Source, count: int | None, writing: Writing) -> Iterator[Piece]:
    """`count` values, words or bits of the source, or all, in pieces."""
    form = writing.format
    if form in OF_WORDS:
        return _of_words(WordStream(source, writing.bits, count), count, writing)
    if form in FLOATS:
        values = reals(source, count, writing.bits, 24 if form == "f32" else 53)
        return _raw(values, form, writing.endian)
    if form == "uniform":
        return _lines(_uniforms(source, count, writing.bits), " ")
    if form == "npy":
        return _npy(*_counted(blocks(source, count), count))
    if form == "text":
        return _lines(blocks(source, count, whole=True), " ")
    return (_csv if form == "csv" else _json)(blocks(source, count, whole=True))


def _of_words(stream: WordStream, count: int | None, writing: Writing) -> Iterator[Piece]:
    form = writing.format
    if form == "packed-bits":
        if count is not None and count % 8:
            raise GenvalError("packed bits come eight to a byte: pass a multiple of 8 as -n")
        packed = _first(stream.packed(8), None if count is None else count // 8)
        return ((data, 8 * size) for data, size in _raw(packed, "u8", None))
    if form == "bits":
        return _bit_lines(_first(stream.packed(1), count))
    width = int(form[1:]) if form in UNSIGNED else stream.natural_width if form == "hex" else 32
    words = _first(stream.packed(width) if writing.pack else stream.words(width), count)
    if form in UNSIGNED:
        return _raw(words, form, writing.endian)
    if form == "hex":
        return (_hex_lines(block, width // 8) for block in words)
    words, count = _counted(words, count)
    bits = 32 if writing.pack or not stream.levels else min(32, (stream.levels - 1).bit_length())
    title = stream.name.encode("ascii", "replace").decode().splitlines()[0][:200]
    header = f"# generator {title}\ntype: d\ncount: {count}\nnumbit: {bits}\n"
    return chain([(header.encode(), 0)], _lines(words, " "))


def _first(pieces: Iterator[Numbers], count: int | None) -> Iterator[Numbers]:
    while count != 0 and (piece := next(pieces, None)) is not None:
        if len(piece := piece[:count]):
            yield piece
        count = None if count is None else count - len(piece)


def _counted(pieces: Iterator[Numbers], count: int | None) -> tuple[Iterator[Numbers], int]:
    """For formats that state their length first. A source of unknown length is held whole."""
    if count is not None:
        return pieces, count
    held, size = [], 0
    for piece in pieces:
        held.append(piece)
        size += piece.nbytes
        if size > 2**30:
            raise GenvalError("this format states its length first: pass a number as -n")
    return iter(held), sum(map(len, held))


def _uniforms(source: Source, count: int | None, bits: int | None) -> Iterator[Numbers]:
    for values in reals(source, count, bits, 53):
        if not np.all((values >= 0) & (values <= 1)):
            raise GenvalError(
                f"{source.name} gives no uniforms: leave out --format uniform to see its draws"
            )
        yield values


def _raw(pieces: Iterable[Numbers], form: str, endian: str | None) -> Iterator[Piece]:
    dtype = word_type(form, endian)
    for values in pieces:
        with np.errstate(over="ignore"):
            stored = np.ascontiguousarray(values, dtype=dtype)
        yield stored.reshape(-1).view(np.uint8).data, len(values)


def _spelt(values: Numbers, separator: str) -> Iterator[str]:
    """Each value or row with the fewest digits that read back exactly."""
    if values.ndim == 2:
        return map(separator.join, zip(*(_spelt(column, "") for column in values.T), strict=True))
    if values.dtype.kind == "f" and np.all((values == np.rint(values)) & (np.abs(values) < 2**53)):
        values = values.astype(np.int64)
    return map(str, values.tolist())


def _lines(pieces: Iterable[Numbers], separator: str) -> Iterator[Piece]:
    for values in pieces:
        yield ("\n".join(_spelt(values, separator)) + "\n").encode(), len(values)


def _csv(pieces: Iterator[Numbers]) -> Iterator[Piece]:
    first = next(pieces, np.empty(0))
    names = [f"x{i + 1}" for i in range(first.shape[1])] if first.ndim == 2 else ["value"]
    yield (",".join(names) + "\n").encode(), 0
    yield from _lines(chain([first] if len(first) else [], pieces), ",")


def _json(pieces: Iterable[Numbers]) -> Iterator[Piece]:
    yield b"[", 0
    for number, values in enumerate(pieces):
        items = _spelt(values, ", ")
        text = ",\n".join(items if values.ndim == 1 else map("[{}]".format, items))
        text = text.replace("nan", "NaN").replace("inf", "Infinity")
        yield (",\n" * (number > 0) + text).encode(), len(values)
    yield b"]\n", 0


def _npy(pieces: Iterator[Numbers], count: int) -> Iterator[Piece]:
    first = next(pieces, np.empty(0))
    header = io.BytesIO()
    fields = {"descr": first.dtype.str, "fortran_order": False, "shape": (count, *first.shape[1:])}
    np.lib.format.write_array_header_1_0(header, fields)
    yield header.getvalue(), 0
    for values in chain([first], pieces):
        with np.errstate(invalid="ignore"):
            stored = values.astype(first.dtype, copy=False)
        if stored is not values and np.any(stored != values):
            raise GenvalError("the draws change their type along the way: write them as text")
        yield stored.tobytes(), len(values)


def _hex_lines(words: Numbers, size: int) -> Piece:
    return (words.astype(f">u{size}").tobytes().hex("\n", size) + "\n").encode(), len(words)


def _bit_lines(pieces: Iterable[Numbers]) -> Iterator[Piece]:
    done = 0
    for bits in pieces:
        letters = bits.astype(np.uint8) + np.uint8(ord("0"))
        ends = np.arange(BITS_A_LINE - done % BITS_A_LINE, len(bits) + 1, BITS_A_LINE)
        done += len(bits)
        yield np.insert(letters, ends, ord("\n")).tobytes(), len(bits)
    if done % BITS_A_LINE:
        yield b"\n", 0
