"""Streams in a table: its columns, or its rows grouped by a label."""

import os
from collections.abc import Callable, Iterator, Mapping
from contextlib import closing
from dataclasses import replace
from typing import Any

import numpy as np

from genval.analyses.streams.reader import (
    BLOCK,
    StreamReader,
    check_count,
    draws_of,
    opened,
    stream_name,
)
from genval.batteries.streams.held import HELD, MOST_STREAMS, HeldStream
from genval.core.arrays import Numbers
from genval.core.errors import GenvalError
from genval.core.source import Source
from genval.core.spec import quoted
from genval.files import open_file, open_strings
from genval.files.base import Column, FileSource, HoldsStrings
from genval.generators.adapters import ArraySource
from genval.samplers.resolve import is_file, open_source


def of_columns(reader: StreamReader, path: str) -> list[HeldStream]:
    """Each column of draws, or each that `--column` names."""
    reader.noun, wanted = "column", reader.options.column
    if wanted not in (None, "all", "rows") and path != "-":
        chosen = list(dict.fromkeys(part.strip() for part in str(wanted).split(",")))
        reader.distinct = not any(map(str.isdecimal, chosen))
        reader.read_as = "the chosen columns of a table"
        each = ((stream_name(c), opened(path, replace(reader.options, column=c))) for c in chosen)
        return reader.each(len(chosen), each)
    if path == "-" and wanted not in (None, "all", "rows"):
        raise GenvalError("a pipe can be read only once, for all its columns: name a file")
    columns = _numeric(reader, path)
    if len(columns) < 2:
        raise GenvalError(
            f"{path} has one column of draws: give several files, or --by for the column that "
            "says which stream each row is of"
        )
    names = [column.name for column in columns]
    reader.distinct = all(names) and len(set(names)) == len(names)
    whole = reader.held < HELD - MOST_STREAMS
    if not whole and path == "-":
        raise GenvalError("a pipe can hold up to 2^24 values of a table: name a file")
    lengths = {len(column.values) for column in columns}
    wide = len(lengths) == 1 and 1 < min(lengths) < len(columns) and not any(names)
    if whole and wide and reader.options.column is None:
        return reader.of_sources(np.column_stack([column.values for column in columns]))
    sources = (
        (
            stream_name(c.name if reader.distinct else c.number),
            ArraySource(path, c.values)
            if whole
            else open_file(path, replace(reader.options, column=c.number)),
        )
        for c in columns
    )
    return reader.each(len(columns), sources)


def of_labels(reader: StreamReader, given: Any, by: str) -> list[HeldStream]:
    """A long table, whose column `by` says which stream each row is of."""
    reader.noun = by.lower() if by.isalpha() and len(by) < 12 else "stream"
    labels, values = _long(reader, given, by)
    seen: set[str] = set()
    groups: dict[str, HeldStream] = {}
    with closing(values):
        for keys in labels():
            seen |= set(np.unique(keys).tolist())
            check_count(max(2, len(seen)))
        check_count(len(seen))
        for keys in labels():
            if len(block := draws_of(values, BLOCK)) != len(keys):
                raise GenvalError(
                    f"some rows lack a value or their {quoted(by)}: fill them in, or delete them"
                )
            names, firsts, owners = np.unique(keys, return_index=True, return_inverse=True)
            ends = np.cumsum(np.bincount(owners))
            parts = np.split(block[np.argsort(owners, kind="stable")], ends)
            for at in np.argsort(firsts):
                if (name := stream_name(names[at])) not in groups:
                    groups[name] = HeldStream(name, len(seen))
                reader.add(groups[name], parts[at][: reader.n and reader.n - groups[name].samples])
    reader.note(values)
    reader.read_as = f"{values.read_as}, by {quoted(by)}"
    return reader.checked(list(groups.values()))


def _table(reader: StreamReader, path: str) -> list[Column]:
    """The starts of its columns of draws; none if it has only one."""
    with closing(open_source(path, options=replace(reader.options, column="all"))) as table:
        columns = table.columns(HELD) if isinstance(table, FileSource) else []
    reader.note(table)
    reader.read_as = table.read_as.replace("row by row", "a stream to a column")
    reader.held = sum(len(column.values) for column in columns)
    return columns


def _numeric(reader: StreamReader, path: str) -> list[Column]:
    try:
        return _table(reader, path)
    except HoldsStrings:
        raise GenvalError(
            f"{path} has no numbers: name the columns of its outcomes with --column"
        ) from None


def _long(
    reader: StreamReader, given: Any, by: str
) -> tuple[Callable[[], Iterator[Numbers]], Source]:
    """What gives its labels in blocks, and its values."""
    column = reader.options.column
    if isinstance(given, Mapping) or hasattr(given, "columns"):
        names = list(getattr(given, "columns", given))
        rest = [name for name in names if name != by and column in (None, name)]
        if by not in names or len(rest) != 1:
            raise GenvalError(f"give by= and column= from among {', '.join(map(str, names))}")
        labels = np.array([str(label) for label in given[by]])
        blocks = np.split(labels, range(BLOCK, len(labels), BLOCK))
        return lambda: iter(blocks), ArraySource(str(rest[0]), given[rest[0]])
    if not is_file(given) or given == "-":
        raise GenvalError("--by reads one table twice: name a file")
    path = os.fspath(given)

    def read_labels() -> Iterator[Numbers]:
        with closing(open_strings(path, replace(reader.options, column=by))) as source:
            while len(block := source.read(BLOCK)):
                yield block

    next(read_labels(), None)  # which refuses a column that is not there
    if column is None and (columns := _numeric(reader, path)):
        others = [c for c in columns if by.casefold() not in (c.name.casefold(), str(c.number))]
        if len(others) > 1:
            raise GenvalError(
                f"{path} has several columns of values: choose one, as in --column "
                f"{others[-1].name or others[-1].number}"
            )
        column = others[0].number
    return read_labels, opened(path, replace(reader.options, column=column))
