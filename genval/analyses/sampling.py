"""Draws from any source, as an array or written out for another program."""

import os
import stat
import sys
from collections.abc import Iterator
from contextlib import closing, contextmanager, suppress
from typing import Any, BinaryIO

import numpy as np

from genval.core import defaults, progress
from genval.core.arrays import Numbers, join
from genval.core.atomic import StrPath, atomic_writer, check_writable
from genval.core.errors import GenvalError, is_closed_pipe
from genval.core.source import ReadOptions, Source
from genval.core.spec import Integer, as_count, as_integer
from genval.files import output_values
from genval.files.base import FileSource
from genval.files.detection.formats import ending
from genval.files.stream import widen_pipe
from genval.files.writers import Writing, encode, format_for
from genval.samplers.base import Sampler
from genval.samplers.resolve import input_paths, open_source

SHOWN_COUNT = 10


def sample(
    source: Any,
    n: Integer | None = None,
    seed: Integer | None = None,
    *,
    generator: Any = None,
    uniforms: Any = None,
    **reading: Any,
) -> Numbers:
    """A generator's integer outputs, a sampler's draws or a file's numbers.

    Outputs wider than 64 bits come as Python integers, in an array of objects.

    Args:
        source: Anything that `genval.validate` takes.
        n: How many. Without it, all of a file or an array.
        generator: The generator under a sampler.
        uniforms: Uniforms for a sampler to use in place of a generator's. They give as many
            draws as they can, unless `n` asks for fewer.
        reading: How to read a file: format, endian, column, sheet, encoding, decimal, base or
            skip_bad_lines.
    """
    count = _count(n)
    with closing(_open(source, seed, generator, uniforms, ReadOptions(**reading))) as stream:
        if count is None and not _ends(stream):
            raise GenvalError(f"{stream.name} never ends: say how many values to draw, as n")
        blocks = list(output_values.blocks(stream, count, whole=True))
        _report(stream, sum(map(len, blocks)), count)
    return join(blocks) if blocks else np.empty(0)


def write_sample(
    source: Any,
    path: StrPath | None = None,
    n: Integer | None = None,
    seed: Integer | None = None,
    *,
    generator: Any = None,
    uniforms: Any = None,
    format: str | None = None,
    endian: str | None = None,
    bits: Integer | None = None,
    pack: bool = False,
    **reading: Any,
) -> None:
    """Write draws to a file, whole or not at all, or to standard output: `genval sample`."""
    target = None if path in (None, "-") else os.fspath(path or "")
    width = None if bits is None else as_integer(bits, "--bits", least=1)
    writing = Writing(format_for(format, target), endian, width, pack)
    count = _count(n)
    if target is not None:
        check_writable(target, input_paths(source, generator))
    elif writing.binary and sys.stdout.isatty():
        raise GenvalError(f"{writing.format} is binary: pipe it to a program, or pass -o FILE")
    reading["format"] = reading.pop("input_format", None)
    with closing(_open(source, seed, generator, uniforms, ReadOptions(**reading))) as stream:
        if count is None and not _ends(stream):
            count = _default_count(stream, writing, target, endless=n == "all")
        with (
            _destination(target) as output,
            progress.bar(f"Writing {stream.name}", count) as advance,
        ):
            written = 0
            for data, items in encode(stream, count, writing):
                output.write(data)
                written += items
                advance(written)
            _report(stream, written, count)


def _count(n: Integer | None) -> int | None:
    return None if n is None or n == "all" else as_count(n, least=0)


def _open(
    source: Any, seed: Integer | None, generator: Any, uniforms: Any, options: ReadOptions
) -> Source:
    stream = open_source(source, seed=seed, generator=generator, options=options)
    if uniforms is None:
        return stream
    with closing(stream):
        if not isinstance(stream, Sampler):
            raise GenvalError(
                f"--uniforms feeds a sampler, and {stream.name} is not one: leave it out, or pass "
                "--format uniform to see a generator's outputs as uniforms"
            )
        if generator is not None:
            raise GenvalError("--uniforms takes the place of --source: pass only one of them")
        draws = stream.from_uniforms(uniforms)
    if not len(draws):
        raise GenvalError(f"these uniforms make no draw of {stream.name}: give more of them")
    given = open_source(draws)
    given.name = f"{stream.name} on the given uniforms"
    return given


def _ends(stream: Source) -> bool:
    inner = stream.generator if isinstance(stream, Sampler) else stream
    return inner.default_count is None or isinstance(inner, FileSource)


def _default_count(stream: Source, writing: Writing, path: str | None, endless: bool) -> int | None:
    """Ten values to look at, a run's worth for a file, and no end for a reader of words."""
    stored = _is_regular_file(path)
    if endless and stored:
        raise GenvalError(f"{stream.name} never ends and would fill the disk: pass a number as -n")
    if endless or (writing.streams_words and not stored):
        return None
    if path is None and not writing.binary:
        return SHOWN_COUNT
    return stream.default_count or defaults.GENERATOR_COUNT


def _is_regular_file(path: str | None) -> bool:
    try:
        return stat.S_ISREG(os.stat(sys.stdout.fileno() if path is None else path).st_mode)
    except (OSError, ValueError):
        return path is not None


@contextmanager
def _destination(path: str | None) -> Iterator[BinaryIO]:
    if path is None:
        with suppress(OSError, ValueError):
            widen_pipe(sys.stdout.fileno())
        try:
            yield sys.stdout.buffer
            sys.stdout.buffer.flush()
        except OSError as error:
            if not is_closed_pipe(error):
                raise GenvalError(
                    f"cannot write to standard output: {error.strerror}; send it elsewhere"
                ) from None
            # The reader has had enough, which is how an endless stream is meant to end. Python
            # flushes once more as it exits, and would complain.
            os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return
    with atomic_writer(path) as file:
        packer = ending(path, past_compression=False)
        if packer not in ("gz", "bz2", "xz"):
            yield file
            return
        import bz2
        import gzip
        import lzma

        packed: Any = (
            gzip.GzipFile("", "wb", 6, file, mtime=0)
            if packer == "gz"
            else (bz2.BZ2File if packer == "bz2" else lzma.LZMAFile)(file, "wb")
        )
        with packed:
            yield packed


def _report(stream: Source, given: int, count: int | None) -> None:
    for warning in stream.warnings:
        progress.say(f"genval: {warning}")
    if count is not None and given < count:
        raise GenvalError(
            f"{stream.name} ran out after {given:,} of {count:,} values: ask for fewer"
        )
