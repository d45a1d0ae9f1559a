"""The names of the formats, and recognising those of text by their content."""

import re
from pathlib import PurePath

from genval.errors import GenvalError
from genval.generators.base import ReadOptions
from genval.generators.files.dumps import HEXDUMP_LINE, XXD_LINE
from genval.generators.files.raw import WORD_TYPES
from genval.spec import quoted, suggestion

TABLES = ("text", "csv", "tsv", "json", "jsonl", "npy", "xlsx")
DUMPS = ("bits", "hex", "xxd")
FORMATS = (*WORD_TYPES, *TABLES, "dieharder", *DUMPS, "packed-bits", "digits")
PACKED_ENDINGS = (".gz", ".bz2", ".xz")

_COMMENT = re.compile(rb"#[^\r\n]*")


def split_format(name: str | None) -> tuple[str | None, str | None]:
    """The format, and the type of word that a dump holds: `xxd:u32` is a dump of 32-bit words."""
    if name is None:
        return None, None
    form, colon, word = str(name).lower().partition(":")
    if form not in FORMATS or (colon and not (form in DUMPS and word in WORD_TYPES)):
        raise GenvalError(
            f"--format {quoted(name)} is not known{suggestion(form, set(FORMATS) - {form})}: "
            f"choose from {', '.join(FORMATS)}, or a dump of words such as xxd:u32"
        )
    return form, word or None


def check_options(options: ReadOptions) -> None:
    """Refuse values that mean nothing."""
    if options.endian not in (None, "little", "big"):
        raise GenvalError(f"--endian must be little or big, not {quoted(options.endian)}")
    if options.decimal not in (None, "point", "comma", ".", ","):
        raise GenvalError(f"--decimal must be point or comma, not {quoted(options.decimal)}")


def ending(path: str, past_compression: bool = True) -> str:
    """The file's ending without its dot."""
    name = PurePath(path.lower())
    packed = past_compression and name.suffix in PACKED_ENDINGS
    return (PurePath(name.stem) if packed else name).suffix[1:]


def text_format(probe: bytes) -> str:
    """The format of a text that begins with `probe`."""
    from genval.generators.files.dieharder import header_fields

    fields, _ = header_fields(probe)
    if "numbit" in fields or len(fields) > 1:
        return "dieharder"
    if re.match(rb"\s*\[1\] +[-\d]", probe):
        return "R"
    # A title may be in brackets too.
    if re.match(rb'\s*(\{\s*["}]|\[\s*([-\d.\[\]{"]|null|true|false|NaN|Inf|np\.|$))', probe):
        return "json"
    first = probe.lstrip().splitlines()[:1]
    if first and (XXD_LINE.fullmatch(first[0]) or HEXDUMP_LINE.fullmatch(first[0])):
        return "xxd"
    words = hex_words(probe)
    digits = b"".join(words)
    if words and not digits.translate(None, b"01") and len(digits) >= 7 * len(words):
        return "bits"
    lettered = sum(bool(word.translate(None, b"0123456789eEdD")) for word in words)
    if lettered > max(1, len(words) // 4) and re.fullmatch(rb"[0-9a-fA-F]*", digits):
        # One letter a line is more likely a grade or a label.
        return "hex" if len(digits) > len(words) or re.search(rb"\d", digits) else "text"
    one_run = len(words) == 1 and re.fullmatch(rb"(?=.*[a-f])[0-9a-f]{32,}", digits.lower())
    return "hex" if one_run else "text"


def hex_words(probe: bytes) -> list[bytes]:
    """The words of the probe, less its comments."""
    return _COMMENT.sub(b"", probe).split()
