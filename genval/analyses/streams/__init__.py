"""Are several streams independent of each other?"""

import os
from dataclasses import asdict
from typing import Any

from genval.analyses.streams.reader import StreamReader
from genval.analyses.streams.report import run_of
from genval.analyses.streams.subject import ManyStreams
from genval.analyses.streams.tables import of_columns, of_labels
from genval.batteries.plan import Names
from genval.batteries.streams.held import HeldStream, StreamSet
from genval.core import defaults
from genval.core.errors import GenvalError
from genval.core.repeat import repeat_command
from genval.core.source import ReadOptions
from genval.core.spec import Integer, as_count, as_integer
from genval.core.user_code import seeded_globals
from genval.results.kinds import StreamsRun
from genval.runner.battery import Settings, run_battery
from genval.samplers.resolve import is_file


def streams(
    sources: Any,
    dist: Any = None,
    n: Integer | None = None,
    alpha: float | str = defaults.ALPHA,
    seed: Integer | None = None,
    *,
    by: str | int | None = None,
    count: Integer | None = None,
    format: str | None = None,
    endian: str | None = None,
    column: str | int | None = None,
    sheet: str | None = None,
    encoding: str | None = None,
    decimal: str | None = None,
    base: Integer | None = None,
    skip_bad_lines: bool = False,
    battery: str | os.PathLike[str] = "standard",
    only: Names = None,
    skip: Names = None,
    jobs: Integer | None = None,
) -> StreamsRun:
    """Test whether streams are independent of each other, and name those that are not.

    Args:
        sources: A list or dict of anything that `validate` takes as a source; or one table, whose
            columns are the streams; or, with `count`, a generator or a function.
        dist: One distribution for all, a list with one for each, or "any". Default: what the
            sources themselves claim, otherwise "any".
        n: How many values to read of each stream.
        by: The column of a long table that says which stream each row is of.
        count: How many streams to make. A function of `(stream)` or `(stream, n)` gets the numbers
            from 0, and anything else gets consecutive seeds, from `seed`.

    The other arguments are the flags of `genval streams` of the same name.

    Raises:
        GenvalError: For bad usage, unreadable input, or over 2,048 streams.
    """
    settings = Settings.checked(battery, only, skip, alpha, jobs, False)
    options = ReadOptions(format, endian, column, sheet, encoding, decimal, base, skip_bad_lines)
    start = None if seed is None else as_integer(seed, "--seed", least=0)
    reader = StreamReader(None if n in (None, "all") else as_count(n), start, options)
    with seeded_globals(defaults.SEED if start is None else start):
        read = _read(reader, sources, by, count)
    subject = ManyStreams(StreamSet(read, reader.noun, whole=True), reader, dist)
    found = run_battery(subject, subject.suited(settings))
    listed = sources if isinstance(sources, list | tuple) else [sources]
    named = [(one, "...") for one in listed]
    flags = {"by": by, "count": count, "n": n, "seed": seed, "dist": dist, **asdict(options)}
    command = repeat_command("streams", "streams", named, flags | settings.flags)
    if command.startswith("genval.") and len(listed) > 1:
        command = repeat_command("", "streams", [(sources, "[...]")], flags | settings.flags)
    return run_of(subject, found, command)


def _read(
    reader: StreamReader, given: Any, by: str | int | None, count: Integer | None
) -> list[HeldStream]:
    if isinstance(given, list | tuple) and len(given) == 1:
        given = given[0]
    if by is not None and count is not None:
        raise GenvalError("--by is for a table, and --count for a function: give one of them")
    if isinstance(given, str | os.PathLike):
        reader.title = os.fspath(given)
    if by is not None:
        return of_labels(reader, given, str(by))
    if count is not None:
        return reader.of_numbers(given, as_integer(count, "--count"))
    return of_columns(reader, os.fspath(given)) if is_file(given) else reader.of_sources(given)
