"""JSON and JSON Lines. Both are passed on as text, so they are read as any table is."""

import codecs
import json
import re
from collections.abc import Iterator
from dataclasses import replace
from itertools import chain, count, islice, zip_longest
from typing import Any

import numpy as np

from genval.core.errors import GenvalError
from genval.core.source import Source
from genval.files.base import Wanted
from genval.files.readers.scanner import WHITESPACE
from genval.files.readers.table import TextForm
from genval.files.readers.text import open_table
from genval.files.readers.workbook import tab_separated
from genval.files.stream import CHUNK_BYTES, PROBE_BYTES, ByteStream

MAX_DEPTH = 64
# Arrays and sequences of records stream. One object must be held whole.
MAX_OBJECT_BYTES = 2**27
KEY_RECORDS = 1000

_STRING = re.compile(rb'"(?:[^"\\]|\\.)*+"')
_BETWEEN = re.compile(r"[\s,]*")
_FLAT = bytes.maketrans(b"[],", b"   ")
_BY_ROW = bytes.maketrans(b"[],\r\n", b" \n   ")
_NEXT_ROW = re.compile(rb"\n[ \n]*")
# Numbers stay text, so that each is converted once, and exactly.
_DECODER = json.JSONDecoder(parse_float=str, parse_int=str, parse_constant=str, strict=False)


def open_json(text: ByteStream, options: Wanted, encoding: str) -> Source:
    """An array of numbers, rows or records; a line for each of those; or an object of columns."""
    probe = text.peek(PROBE_BYTES)
    frame = _STRING.sub(b"", probe).partition(b'"')[0]
    _depth_after(frame, 0, text.name)
    if re.match(rb"\s*(\[\s*)?\{", probe):
        return _open_objects(text, options, encoding, in_array=probe.lstrip().startswith(b"["))
    options = replace(options, decimal="point")
    by_row = options.column is not None or options.draw == "row"
    matrices = options.draw == "row" and re.match(rb"\s*\[\s*\[\s*\[", probe)
    strings = re.match(rb'\s*\[\s*"[^"]*[^"\d.eE+-]', probe) or options.draw == "string"
    if matrices or (strings and frame.count(b"[") == 1):
        return _open_objects(text, options, encoding, in_array=True)
    if by_row or re.match(rb'\s*\[\s*\[?\s*"[^"]*"[^\]]*\][\s,]*\[', probe):
        rows = (_NEXT_ROW.sub(b"\n", chunk) for chunk in _unbracketed(text, _BY_ROW))
        form = TextForm("JSON arrays", WHITESPACE, unit="row")
        return open_table(text.converted(rows), options, form, encoding)
    form = TextForm("JSON numbers", WHITESPACE, bare=True)
    return open_table(text.converted(_unbracketed(text, _FLAT)), options, form, encoding)


def _unbracketed(text: ByteStream, table: bytes) -> Iterator[bytes]:
    depth = 0
    for chunk in text.chunks():
        depth = _depth_after(chunk, depth, text.name)
        yield chunk.translate(table)
    if depth:
        raise GenvalError(
            f"{text.name} has unbalanced brackets: it may be cut short; save it again"
        )


def _depth_after(chunk: bytes, depth: int, name: str) -> int:
    codes = np.frombuffer(chunk, np.uint8) | 32  # [ and ] become { and }
    brackets = codes[(codes == ord("{")) | (codes == ord("}"))]
    depths = depth + np.cumsum(np.where(brackets == ord("{"), 1, -1))
    if depths.max(initial=0) > MAX_DEPTH:
        raise _too_deep(name)
    return int(depths[-1]) if len(depths) else depth


def _open_objects(text: ByteStream, options: Wanted, encoding: str, in_array: bool) -> Source:
    by_line = all(line.startswith(b"{") for line in text.peek(PROBE_BYTES).rstrip().splitlines())
    records = [_is_record(line) for line in text.peek(2**13).splitlines() if line]
    values = _values(text, in_array, not in_array and sum(records) > len(records) / 2)
    first = list(islice(values, KEY_RECORDS))
    if len(first) == 1 and not in_array:
        label, unit, rows = "JSON object", "item", _object_rows(first[0], options, text.name)
    else:
        label, unit = ("JSON Lines", "line") if by_line else ("JSON records", "record")
        rows = _record_rows(first, values, text.name)
    form = TextForm(label, "\t", unit=unit, first_line=0)
    return open_table(text.converted(tab_separated(rows)), options, form, encoding)


def _is_record(line: bytes) -> bool:
    try:
        return isinstance(_DECODER.decode(line.decode(errors="replace")), dict)
    except (ValueError, RecursionError):
        return False


def _values(text: ByteStream, in_array: bool, by_line: bool) -> Iterator[Any]:
    """The items of the outermost array, or else the values that follow one another."""
    decoder = codecs.getincrementaldecoder("utf-8")("replace")
    held, line, ended = decoder.decode(text.read(CHUNK_BYTES)), 1, False
    at = held.index("[") + 1 if in_array else 0
    while True:
        at = _BETWEEN.match(held, at).end()  # type: ignore[union-attr]
        if in_array and held.startswith("]", at):
            in_array, at = False, at + 1
            continue
        try:
            value, end = _DECODER.raw_decode(held, at)
        except RecursionError:
            raise _too_deep(text.name) from None
        except json.JSONDecodeError as error:
            if ended and at == len(held) and not in_array:
                return
            line_end = held.find("\n", at)
            if by_line and (line_end > 0 or ended):
                number, end = (
                    line + held.count("\n", 0, at),
                    line_end if line_end > 0 else len(held),
                )
                text.left_out.bad_lines(1, number, held[at:end], f"not valid JSON ({error.msg})")
                at = end
                continue
            if ended or (error.pos < len(held) - 16 and "Unterminated" not in error.msg):
                raise GenvalError(
                    f"{text.name}, line {line + error.lineno - 1}: not valid JSON ({error.msg}): "
                    "fix it or save it again"
                ) from None
        else:
            if end < len(held) or ended:
                at = end
                yield value
                continue
        line += held.count("\n", 0, at)
        held, at = held[at:], 0
        if len(held) > MAX_OBJECT_BYTES:
            raise GenvalError(
                f"{text.name} holds a JSON object over the limit of {MAX_OBJECT_BYTES >> 20} MiB: "
                "save the draws as a plain array or as JSON Lines"
            )
        more = text.read(max(CHUNK_BYTES, min(3 * len(held), MAX_OBJECT_BYTES + 1 - len(held))))
        held, ended = held + decoder.decode(more), not more


def _record_rows(first: list[Any], rest: Iterator[Any], name: str) -> Iterator[list[Any]]:
    keys = list(dict.fromkeys(key for record in first for key in _fields(record, name)))
    yield keys
    for record in chain(first, rest):
        yield list(map(_fields(record, name).get, keys))


def _fields(record: Any, name: str, depth: int = 0) -> dict[str, Any]:
    """A record's plain values, those of nested ones under dotted names."""
    if depth > MAX_DEPTH:
        raise _too_deep(name)
    if not isinstance(record, dict | list):
        return {"value": record}
    fields = {}
    # A heading must not be a number.
    places = (f"item {place}" if depth == 0 else place for place in count(1))
    for key, value in (
        record.items() if isinstance(record, dict) else zip(places, record, strict=False)
    ):
        if isinstance(value, dict | list):
            inner = _fields(value, name, depth + 1)
            fields.update({f"{key}.{part}": item for part, item in inner.items()})
        else:
            fields[str(key)] = value
    return fields


def _object_rows(whole: dict[str, Any], options: Wanted, name: str) -> Iterator[Any]:
    """The table in one object: its arrays side by side, or any layout of pandas' `to_json`."""
    columns = _arrays(whole, "", name, 0) or {"value": [_fields(whole, name)]}
    header = whole.get("columns")
    if "data" in columns and columns.keys() <= {"data", "index", "columns", "schema.fields"} | {
        "schema.primaryKey"
    }:
        columns = {"data": columns["data"]}
    elif options.column in columns:
        columns = {str(options.column): columns[str(options.column)]}
    if len(columns) > 1:
        return chain([list(columns)], zip_longest(*columns.values(), fillvalue=""))
    ((key, items),) = columns.items()
    if isinstance(items[0], dict):
        return _record_rows(items, iter(()), name)
    if isinstance(items[0], list):
        rows = (item if isinstance(item, list) else [item] for item in items)
        named = isinstance(header, list) and not str(header[:1])[2:3].isdigit()
        return chain([header if named else []], rows)
    return chain([[key]], zip(items))


def _arrays(value: Any, path: str, name: str, depth: int) -> dict[str, list[Any]]:
    if depth > MAX_DEPTH:
        raise _too_deep(name)
    if isinstance(value, dict) and value:
        by_row = all(map(str.isdigit, value)) and (len(value) > 1 or depth > 0)
        if not by_row:
            inner = (_arrays(v, f"{path}.{k}", name, depth + 1) for k, v in value.items())
            return {key: items for found in inner for key, items in found.items()}
        value = list(value.values())
    key = path[1:]
    return {key if key and not key.isdigit() else "value": value} if _is_array(value) else {}


def _is_array(value: Any) -> bool:
    return isinstance(value, list) and bool(value)


def _too_deep(name: str) -> GenvalError:
    return GenvalError(
        f"{name} nests JSON deeper than the limit of {MAX_DEPTH} levels: save a flat array"
    )
