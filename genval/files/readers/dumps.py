"""Bits, digits and bytes that were written out as characters, and bits packed eight to a byte."""

import binascii
import re
import string
from collections.abc import Iterator
from itertools import chain

import numpy as np

from genval.core.arrays import Numbers
from genval.core.errors import GenvalError
from genval.core.spec import quoted
from genval.files.base import ChunkedSource
from genval.files.omissions import MOST_FOOTER_LINES
from genval.files.stream import PROBE_BYTES, ByteStream

MAX_DUMP_LINE = 2**12
BLANKS = b" \t\r\n\f\x1a"
HEX_DIGITS = string.hexdigits.encode()

XXD_LINE = re.compile(rb"([0-9a-fA-F]{6,16}): ((?:[0-9a-fA-F]{2,}+ ?)++)(?: +(.*))?")
HEXDUMP_LINE = re.compile(rb"([0-9a-f]{7,16})  ((?:[0-9a-f]{2} +)++)\|(.*)\|")
_POSITION = re.compile(rb"^ *\[\d+\]")
COMMENT = re.compile(rb"#[^\r\n]*")


class Digits(ChunkedSource):
    """Each character is a value: 0 and 1 as the NIST suite reads them, or 0 to 9."""

    def __init__(self, text: ByteStream, base: int, read_as: str) -> None:
        super().__init__(text, read_as)
        noun = "0 or 1" if base == 2 else "a digit"
        self._chunks = characters(text, string.digits[:base].encode(), noun)
        head = self.peek(PROBE_BYTES)
        # One digit that never comes up is a fault. The faces of a die have a range of their own.
        faces = np.unique(head)
        die = base == 10 and len(head) >= 100 and 1 < len(faces) < 9 and faces[0] <= 1
        self.levels = None if die and faces[-1] - faces[0] == len(faces) - 1 else base

    def next_chunk(self) -> Numbers | None:
        data = next(self._chunks, None)
        return None if data is None else np.frombuffer(data, np.uint8) - np.uint64(ord("0"))


def open_digits(text: ByteStream, form: int | str, notes: list[str]) -> Digits:
    """The source for "bits" or "digits". `notes` say which part of a table the text is."""
    if form == "bits":
        return Digits(text, 2, ", ".join(["0/1 text, one bit a character", *notes]))
    # The point of a constant such as 3.14159 is no digit.
    if point := re.match(rb"\s*\d\.(?=\s*\d{5}[^.]*$)", text.peek(2**12)):
        start = text.read(point.end())
        text = text.converted(chain([start[:-1]], text.chunks()))
    return Digits(text, 10, ", ".join(["text, one digit a value", *notes]))


class PackedBits(ChunkedSource):
    """Single bits, the most significant of each byte first, as the NIST suite packs them."""

    levels = 2

    def __init__(self, stream: ByteStream) -> None:
        super().__init__(stream, "packed bits, most significant first")
        self.length = None if stream.size is None else 8 * stream.size

    def next_chunk(self) -> Numbers | None:
        data = self.stream.read(PROBE_BYTES)
        return np.unpackbits(np.frombuffer(data, np.uint8)).astype(np.uint64) if data else None


def bit_bytes(text: ByteStream) -> Iterator[bytes]:
    """The bytes that 0/1 text spells, most significant bit first."""
    for bits in _in_groups(characters(text, b"01", "0 or 1"), 8, text, "bit"):
        yield np.packbits(np.frombuffer(bits, np.uint8) & 1).tobytes()


def hex_bytes(text: ByteStream) -> Iterator[bytes]:
    """The bytes of a plain hex dump, as from `xxd -p`."""
    digits = characters(text, HEX_DIGITS, "a hex digit")
    return map(binascii.unhexlify, _in_groups(digits, 2, text, "hex digit"))


def xxd_bytes(text: ByteStream) -> Iterator[bytes]:
    """The bytes of a dump with offsets and a text column, from `xxd` or `hexdump -C`."""
    number, expected = 0, None
    for lines in _lines(text):
        found = []
        for line in lines:
            number += 1
            match = XXD_LINE.fullmatch(line) or HEXDUMP_LINE.fullmatch(line)
            if match is None:
                # hexdump ends with the length, on a line of its own.
                if not line.strip(BLANKS) or line.strip() == b"%08x" % (expected or 0):
                    continue
                raise _bad_line(text, number, line, "is not a line of a hex dump")
            digits = match[2].replace(b" ", b"")
            offset = int(match[1], 16)
            if len(digits) % 2 or expected not in (None, offset):
                raise _bad_line(text, number, line, "does not follow on from the line before")
            found.append(binascii.unhexlify(digits))
            expected = offset + len(found[-1])
            if number <= 16 and not _agrees(found[-1], match[3] or b""):
                raise _bad_line(text, number, line, "does not show its bytes in file order")
        yield b"".join(found)


def without_positions(text: ByteStream) -> Iterator[bytes]:
    """A vector as R prints it, less the [1], [8], ... that begin its lines."""
    for lines in _lines(text):
        yield b"".join(_POSITION.sub(b"", line) + b"\n" for line in lines)


def _agrees(data: bytes, shown: bytes) -> bool:
    """Whether the text column shows these bytes, which it does not after `xxd -e` or `-b`."""
    printed = bytes(byte if 32 <= byte < 127 else ord(".") for byte in data)
    return not shown.strip() or shown.strip() == printed.strip()


def _bad_line(text: ByteStream, number: int, line: bytes, fault: str) -> GenvalError:
    return GenvalError(
        f"{text.name}, line {number}: {quoted(line.decode(errors='replace'))} {fault}: "
        "dump the file again with plain xxd, or test the binary file itself"
    )


def _lines(text: ByteStream) -> Iterator[list[bytes]]:
    rest = b""
    for chunk in text.chunks():
        data = rest + chunk
        cut = max(data.rfind(b"\n"), data.rfind(b"\r", 0, -1)) + 1
        yield data[:cut].splitlines()
        rest = data[cut:]
        if len(rest) > MAX_DUMP_LINE:
            raise GenvalError(
                f"{text.name} has a line of over {MAX_DUMP_LINE:,} bytes, unlike a dump: "
                "pass --format hex for plain hex, or write one value a line"
            )
    yield rest.splitlines()


def characters(
    text: ByteStream, alphabet: bytes, noun: str, line_end: bytes = b""
) -> Iterator[bytes]:
    """The letters of the alphabet in a text, with `line_end` for the end of each line.

    Comments, a title and a footer are passed over. Any other line with other letters is bad.
    """
    # Where letters are data, only the spaces show that a line is wording.
    between = BLANKS.replace(b" ", b"") if b"z" in alphabet else BLANKS + b","
    line, begun = 1, False
    for piece in text.pieces():
        data = COMMENT.sub(b"", piece) if b"#" in piece else piece
        if data.translate(None, alphabet + between) or data.startswith(b"-----"):
            lines = [each.strip() for each in data.splitlines()]
            data = _good_lines(text, lines, line, begun, alphabet + between, noun)
        line += piece.count(b"\n") or piece.count(b"\r")
        data = (data.replace(b"\n", line_end) if line_end else data).translate(None, between)
        text.left_out.passed(len(piece), bool(data))
        begun |= bool(data)
        yield data


def _good_lines(
    text: ByteStream, lines: list[bytes], first: int, begun: bool, allowed: bytes, noun: str
) -> bytes:
    strays = [
        b"-" if line.startswith(b"-----") else line.translate(None, allowed) for line in lines
    ]
    good = [at for at, line in enumerate(lines) if line and not strays[at]]
    start, end = (good[0], good[-1]) if good else (0, len(lines))
    footer = not text.peek(1) and len(lines) - end <= MOST_FOOTER_LINES
    for at, (line, stray) in enumerate(zip(lines, strays, strict=True)):
        if not stray:
            continue
        shown = line[:200].decode(errors="replace")
        wording = len(line) < 200 and (stray == line or re.search(r"[^\W\d]{3}", shown))
        wording = wording and (len(stray) > 2 or " " in shown or len(line) < 8)
        if wording and at < start and not begun:
            text.left_out.lines += 1
        elif wording and at > end and footer:
            text.left_out.add("footer line", 1, first + at, shown)
        else:
            word = line[line.index(stray[:1]) :][:20].decode(errors="replace")
            fault = f"{quoted(word)} does not begin with {noun}"
            remedy = "fix it, or change --format" * (len(good) < len(lines) / 2)
            text.left_out.bad_lines(1, first + at, shown, fault, remedy)
    return b"".join(lines[at] + b"\n" for at in good)


def _in_groups(chunks: Iterator[bytes], size: int, text: ByteStream, noun: str) -> Iterator[bytes]:
    rest = b""
    for chunk in chunks:
        data = rest + chunk
        cut = len(data) - len(data) % size
        yield data[:cut]
        rest = data[cut:]
    if rest:
        plural = "s" * (len(rest) > 1)
        text.left_out.warnings.append(
            f"{text.name} ends with a partial byte: {len(rest)} trailing {noun}{plural}, left out."
        )
