"""Files and pipes as sources.

Readers are imported as they are needed, so that raw words on a pipe wait for none of them.
"""

from dataclasses import asdict, fields, replace

from genval.core import progress
from genval.core.errors import GenvalError
from genval.core.keywords import flag
from genval.core.source import ReadOptions, Source
from genval.core.spec import as_integer
from genval.files.base import HoldsStrings as HoldsStrings
from genval.files.base import Wanted
from genval.files.decoding import as_text
from genval.files.detection import logs
from genval.files.detection.formats import (
    TABLES,
    check_options,
    ending,
    hex_words,
    split_format,
    text_format,
)
from genval.files.packing import unpacked
from genval.files.readers import binary, dumps
from genval.files.readers.base64_text import base64_bytes
from genval.files.readers.raw import WORD_TYPES, RawWords, describe_words, word_type
from genval.files.stream import PROBE_BYTES, ByteStream, open_bytes
from genval.mapping.misreading import looks_like_text

_SIGNATURES = {b"\x93NUMPY": "npy", b"PK\x03\x04": "xlsx"}
LONGEST_HEX_WORD = 18  # longer runs of hex digits are bytes, as from xxd -p
_DUMPS = {
    "bits": ("0/1 text", dumps.bit_bytes),
    "hex": ("hex dump", dumps.hex_bytes),
    "xxd": ("xxd dump", dumps.xxd_bytes),
    "base64": ("base64", base64_bytes),
}


def open_file(path: str, options: ReadOptions) -> Source:
    """The numbers in a file, or on standard input if the path is `-`.

    With `options.column` set to "rows", or to several columns, each row is one vector.

    Raises:
        HoldsStrings: If it holds strings in place of numbers.
    """
    form, word = split_format(options.format)
    check_options(options)
    wanted = replace(_wanted(options), tally=form == "tally", binary=options.unknown_binary)
    stream = open_bytes(path)
    stream.left_out.skip_bad_lines = bool(options.skip_bad_lines)
    try:
        with progress.bar(f"Reading {stream.name}", None):
            stream = unpacked(stream)
            if not stream.peek(1):
                raise GenvalError(f"{stream.name} is empty: there is nothing to test")
            if form is None and ending(stream.member) in WORD_TYPES:
                form = ending(stream.member)
            return _open(stream, None if wanted.tally else form, word, wanted)
    except BaseException as error:
        if isinstance(error, HoldsStrings):
            if stream.is_pipe or path == "-":
                raise  # it cannot be opened again, so it stays open for `strings`
            error.strings = lambda: open_strings(path, options)
        stream.close()
        raise


def open_rows(path: str, options: ReadOptions, width: int | None = None) -> Source:
    """A table whose every row is one draw: `read` gives a 2-D array, of numbers or else of str.

    `width` is how many items a row should hold, if that is known. It helps to choose the columns.
    """
    return open_file(path, replace(_wanted(options), draw="row", width=width))


def open_strings(path: str, options: ReadOptions) -> Source:
    """One string to a line or chosen cell, exactly as written: `read` gives a 1-D array of str."""
    return open_file(path, replace(_wanted(options), draw="string"))


def _wanted(options: ReadOptions) -> Wanted:
    return Wanted(**asdict(options))


def _open(stream: ByteStream, form: str | None, word: str | None, wanted: Wanted) -> Source:
    start = stream.peek(PROBE_BYTES)
    signed = next((kind for magic, kind in _SIGNATURES.items() if start.startswith(magic)), None)
    form = form or signed
    if form in WORD_TYPES:
        _refuse_unused(stream, form, wanted, "endian")
        return binary.open_words(stream, str(form), wanted.endian, start)
    if form == "npy":
        from genval.files.readers.npy import NpySource

        _refuse_unused(stream, form, wanted, "column")
        return NpySource(stream, wanted)
    if form == "xlsx":
        from genval.files.readers.workbook import open_workbook

        _refuse_unused(stream, form, wanted, "column", "sheet", "decimal")
        return open_workbook(stream, wanted)
    decoded = None if form == "packed-bits" else as_text(stream, wanted)
    if decoded is not None:
        return _open_text(*decoded, form, word, wanted)
    if form == "bits" and word:
        return RawWords(stream, word_type(word, wanted.endian or "big"))
    if form in ("bits", "packed-bits"):
        _refuse_unused(stream, "packed-bits", wanted)
    return binary.open_unlabelled(stream, form, start, wanted.binary, wanted.endian)


def _open_text(
    text: ByteStream, encoding: str, form: str | None, word: str | None, wanted: Wanted
) -> Source:
    from genval.files.readers.table import TextForm
    from genval.files.readers.text import open_digit_text, open_table

    if logs.is_fenced(text.peek(PROBE_BYTES)):
        text = text.converted(logs.inside_fences(text))
        encoding = ", ".join(filter(None, [encoding, "in a code fence"]))
    elif form in (None, "json", "jsonl"):
        text = logs.without_preface(text)
    probe = text.peek(PROBE_BYTES)
    if not probe.strip() and len(probe) < PROBE_BYTES:
        raise GenvalError(f"{text.name} is empty: there is nothing to test")
    form = _text_form(probe, form, wanted)
    sizes = _hex_sizes(probe) if form == "hex" else set()
    plain_dump = b"," not in probe and max(sizes, default=0) > LONGEST_HEX_WORD
    if word or form in ("xxd", "base64") or plain_dump:
        _refuse_unused(text, form, wanted, "endian", "encoding")
        return _open_dump(text, form, word, wanted)
    if form in ("bits", "digits"):
        _refuse_unused(text, form, wanted, "encoding", "column")
        return open_digit_text(text, wanted, form)
    allowed = ("column",) * (form in (*TABLES, "hex")) + ("base",) * (
        form in ("text", "csv", "tsv")
    )
    _refuse_unused(text, form, wanted, "encoding", "decimal", *allowed)
    if form == "dieharder":
        from genval.files.readers.dieharder import open_dieharder

        return open_dieharder(text, wanted, encoding)
    if form == "R":
        printed = TextForm("a vector printed by R", " ", bare=True)
        return open_table(text.converted(dumps.without_positions(text)), wanted, printed, encoding)
    if form in ("json", "jsonl"):
        from genval.files.readers.json_text import open_json

        return open_json(text, wanted, encoding)
    if form == "hex":
        bits = 4 * max(sizes) if len(sizes) == 1 and max(sizes) in (2, 4, 8, 16) else None
        hexadecimal = TextForm("hexadecimal text", base=16, bits=bits)
        return open_table(text, replace(wanted, decimal="point"), hexadecimal, encoding)
    base = 10 if wanted.base is None else as_integer(wanted.base, "--base")
    return open_table(text, wanted, TextForm("", "\t" if form == "tsv" else None, base), encoding)


def _text_form(probe: bytes, form: str | None, wanted: Wanted) -> str:
    """What is asked for holds, unless the text has the unmistakable frame of a kindred format."""
    if form == "xxd" and not any(map(dumps.XXD_LINE.match, probe.splitlines()[:2])):
        return "xxd" if b"|" in probe else "hex"
    if form not in (None, "text", "hex"):
        return str(form)
    seen = text_format(probe)
    spelt = seen in ("bits", "digits", "hex", "base64")
    if form is None and spelt and (wanted.base is not None or wanted.draw != "number"):
        return "text"
    kindred = (form, seen) in (("text", "dieharder"), ("text", "R"), ("hex", "xxd"))
    return seen if form is None or kindred else form


def _hex_sizes(probe: bytes) -> set[int]:
    """The lengths of the words, on lines that hold nothing else. The last may be cut short."""
    lines = [
        line for line in probe.splitlines() if not line.translate(None, dumps.HEX_DIGITS + b"x, \t")
    ]
    words = hex_words(b"\n".join(lines))
    return {len(word.removeprefix(b"0x")) for word in words[:-1] or words}


def _open_dump(text: ByteStream, form: str, word: str | None, wanted: Wanted) -> Source:
    """Dumped bytes are read as the file itself would be; bits come most significant first."""
    dtype = word_type(word or "u8", wanted.endian or ("big" if form == "bits" else "little"))
    label, decode = _DUMPS[form]
    data = text.converted(decode(text))
    if form == "base64" and not word and looks_like_text(data.peek(PROBE_BYTES)):
        source = _open(data, None, None, wanted)
        source.read_as = f"base64 of {source.read_as}"
        return source
    return RawWords(data, dtype, f"{label} of {describe_words(dtype)}")


def _refuse_unused(stream: ByteStream, form: str | None, wanted: Wanted, *used: str) -> None:
    """A flag that would be ignored shows that the file is not what its user takes it for."""
    for name in (field.name for field in fields(ReadOptions)):
        if getattr(wanted, name) is not None and name not in ("format", "skip_bad_lines", *used):
            raise GenvalError(
                f"{flag(name)} does not apply to {stream.name}, which is read as {form}: "
                "leave it out"
            )
