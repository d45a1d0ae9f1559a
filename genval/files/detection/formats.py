"""The names of the formats, and recognising those of text by their content."""

import re
from pathlib import PurePath

from genval.core.errors import GenvalError
from genval.core.source import ReadOptions
from genval.core.spec import as_integer, quoted, suggestion
from genval.files.detection.notation import notation
from genval.files.readers.base64_text import is_base64
from genval.files.readers.dumps import COMMENT, HEXDUMP_LINE, XXD_LINE
from genval.files.readers.raw import WORD_TYPES

TABLES = ("text", "csv", "tsv", "json", "jsonl", "npy", "xlsx")
DUMPS = ("bits", "hex", "xxd", "base64")
FORMATS = (*WORD_TYPES, *TABLES, "dieharder", *DUMPS, "packed-bits", "digits", "tally")
PACKED_ENDINGS = (".gz", ".bz2", ".xz")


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
    if options.base is not None and not 2 <= as_integer(options.base, "--base") <= 36:
        raise GenvalError(
            f"--base must be from 2 to 36, not {quoted(options.base)}; for base64 pass "
            "--format base64"
        )


def ending(path: str, past_compression: bool = True) -> str:
    """The file's ending without its dot."""
    name = PurePath(path.lower())
    packed = past_compression and name.suffix in PACKED_ENDINGS
    return (PurePath(name.stem) if packed else name).suffix[1:]


def text_format(probe: bytes) -> str:
    """The format of a text that begins with `probe`."""
    from genval.files.readers.dieharder import header_fields

    fields, _ = header_fields(probe)
    if "numbit" in fields or len(fields) > 1:
        return "dieharder"
    if re.match(rb"\s*\[1\] +[-\d]", probe):
        return "R"
    # A title may be in brackets too, and so may the time in a log.
    stamped = re.match(rb"\s*\[[\d .:T+Z-]*\] +[^\s\[]", probe)
    if not stamped and re.match(
        rb'\s*(\{\s*["}]|\[\s*([-\d.\[\]{"]|null|true|false|NaN|Inf|np\.|$))', probe
    ):
        # So may a password begin.
        bare = re.sub(rb'"(?:[^"\\\n]|\\.)*+"', b"", probe)
        if len(bare) - len(bare.translate(None, b"!$%&*<>?@^`|~")) <= 5 + len(probe) / 50:
            return "json"
    first = probe.lstrip().splitlines()[:1]
    if first and (XXD_LINE.fullmatch(first[0]) or HEXDUMP_LINE.fullmatch(first[0])):
        return "xxd"
    words = hex_words(probe)
    spelt = notation(words)
    if spelt == "bits" or (spelt == "digits" and len(words[0]) > 1000):
        return str(spelt)
    # Hex under a header or between commas must be of one width, unlike a column of hashes.
    cells = b" ".join(hex_words(probe.partition(b"\n")[2])).replace(b",", b" ").split()[:-1]
    if spelt == 16 or (len(set(map(len, cells))) == 1 and notation(cells) == 16):
        return "hex"
    return "base64" if spelt == 10 and is_base64(probe) else "text"


def hex_words(probe: bytes) -> list[bytes]:
    """The words of the probe, less its comments."""
    return COMMENT.sub(b"", probe).split()
