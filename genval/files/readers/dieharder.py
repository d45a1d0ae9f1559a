"""dieharder's ASCII format: comments, then type, count and numbit in any order, then values."""

import re
from dataclasses import replace

from genval.core.errors import GenvalError
from genval.core.source import Source
from genval.core.spec import quoted
from genval.files.base import Wanted
from genval.files.readers.scanner import WHITESPACE
from genval.files.readers.table import TextForm
from genval.files.readers.text import open_table
from genval.files.stream import PROBE_BYTES, ByteStream

HEADER = re.compile(
    rb"(?:[ \t]*(?:#[^\r\n]*|(?:type|count|numbit)[ \t]*:[^\r\n]*)?(?:\r\n?|\n))*+", re.IGNORECASE
)
_FIELD = re.compile(rb"(?:^|(?<=[\r\n]))[ \t]*(type|count|numbit)[ \t]*:[ \t]*(\S*)", re.IGNORECASE)
_BASES = {**dict.fromkeys("diufeg", 10), "x": 16}


def header_fields(probe: bytes) -> tuple[dict[str, str], bytes]:
    """The fields of the header that `probe` begins with, and the header itself."""
    match = HEADER.match(probe)
    header = match[0] if match else b""
    fields = _FIELD.findall(header.lower())
    return {key.decode(): value.decode(errors="replace") for key, value in fields}, header


def open_dieharder(text: ByteStream, options: Wanted, encoding: str) -> Source:
    """The values, with the declared width unless that is a 32 which they do not bear out."""
    probe = text.peek(PROBE_BYTES)
    fields, header = header_fields(probe)
    kind = fields.get("type", "d")
    if kind not in _BASES:
        raise GenvalError(
            f"{text.name} has dieharder type {quoted(kind)}: write decimal values, as type: d"
        )
    count, bits = (_whole(fields, key, text.name) for key in ("count", "numbit"))
    if bits == 32:
        # dieharder writes 32 for every generator, so only values that reach it show it to be true.
        words = [word for word in probe[len(header) :].split() if word.isdigit() and len(word) < 11]
        bits = 32 if kind == "x" or max(map(int, words), default=0) >= 2**31 else None
    text.read(len(header))
    form = TextForm(
        "dieharder ASCII",
        WHITESPACE,
        _BASES[kind],
        first_line=len(header.splitlines()) + 1,
        bare=True,
        bits=bits if bits and bits <= 64 and kind not in "feg" else None,
        count=count,
    )
    return open_table(text, replace(options, decimal=options.decimal or "point"), form, encoding)


def _whole(fields: dict[str, str], key: str, name: str) -> int | None:
    if key not in fields:
        return None
    if not re.fullmatch(r"[0-9]{1,19}", fields[key]):
        raise GenvalError(f"{name}: {key} is {quoted(fields[key])}: make it a whole number")
    return int(fields[key])
