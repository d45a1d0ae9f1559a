"""Bytes that were written as base64, in either alphabet."""

import binascii
import re
import string
from collections.abc import Iterator

from genval.core.errors import GenvalError
from genval.files.readers.dumps import characters
from genval.files.stream import PROBE_BYTES, ByteStream

WRAPPED = (60, 64, 72, 76)  # the line lengths of the usual encoders

_ALPHABET = (string.ascii_letters + string.digits + "+/-_=").encode()
_LINE = re.compile(rb"(?:[A-Za-z0-9+/]+|[A-Za-z0-9_-]+)={0,2}")
_STANDARD = bytes.maketrans(b"-_", b"+/")
# The last symbol of an unpadded string has bits to spare, which are 0.
_ENDINGS = {2: b"AQgw", 3: b"AEIMQUYcgkosw048"}


def is_base64(probe: bytes) -> bool:
    """Whether the text is base64 by its form. Tokens of the same symbols may not be."""
    lines = _lines(probe)
    joined = b"".join(lines)
    cased = joined != joined.lower() and joined != joined.upper()
    if len(joined) < max(100, 0.7 * len(probe)) or len(set(joined)) < 12 or not cased:
        return False
    sizes = {len(line) for line in lines[:-1] or lines if not line.endswith(b"=")}
    marked = not joined.isalnum()
    if len(sizes) > 1:
        return False
    long = len(lines) == 1 or sizes <= set(WRAPPED)
    return b"=" in joined or _are_unpadded(lines) or (marked and long) or sizes == {76}


def base64_bytes(text: ByteStream) -> Iterator[bytes]:
    """The bytes. Each padded string is decoded by itself, so several may follow one another."""
    line_end = b"=" if _are_unpadded(_lines(text.peek(PROBE_BYTES))) else b""
    rest = b""
    for chunk in characters(text, _ALPHABET, "a symbol of base64", line_end):
        *strings, rest = (rest + chunk.translate(_STANDARD)).split(b"=")
        cut = len(rest) - len(rest) % 4
        yield b"".join(_decoded(each, text.name) for each in (*strings, rest[:cut]) if each)
        rest = rest[cut:]
    yield _decoded(rest, text.name)


def _decoded(symbols: bytes, name: str) -> bytes:
    if len(symbols) % 4 == 1:
        raise GenvalError(f"{name} is not whole base64: a symbol is lost or added; copy it again")
    return binascii.a2b_base64(symbols + b"==")


def _lines(probe: bytes) -> list[bytes]:
    lines = [line for line in map(bytes.strip, probe.splitlines()) if _LINE.fullmatch(line)]
    return lines[1:] if len(lines) > 2 and len(lines[0]) < len(lines[1]) else lines


def _are_unpadded(lines: list[bytes]) -> bool:
    """Whether each line is a string of its own that has lost its padding."""
    return len(lines) > 20 and all(
        line[-1] in _ENDINGS.get(len(line) % 4, b"") for line in lines[:-1]
    )
