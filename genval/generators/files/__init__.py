"""Files and pipes as sources."""

from genval.errors import GenvalError
from genval.generators.base import ReadOptions, Source
from genval.generators.files.raw import WORD_TYPES, RawWords, word_type
from genval.generators.files.stream import open_bytes


def open_file(path: str, options: ReadOptions) -> Source:
    """The numbers in a file, or on standard input if the path is `-`."""
    stream = open_bytes(path).decompressed()
    if not stream.peek(1):
        raise GenvalError(f"{stream.name} is empty: there is nothing to test")
    if options.format not in WORD_TYPES:
        raise GenvalError(f"pass --format with one of {', '.join(WORD_TYPES)}")
    return RawWords(stream, word_type(options.format, options.endian))
