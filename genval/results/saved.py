"""Reading a saved run back, so that it renders again without its data."""

import json
import re
from dataclasses import MISSING, fields, is_dataclass
from functools import cache
from pathlib import Path
from types import NoneType, UnionType
from typing import Any, Literal, Union, get_args, get_origin, get_type_hints

from genval.core.atomic import StrPath
from genval.core.errors import GenvalError
from genval.results.plots import Layer
from genval.results.result import LARGE_FIGURES, Finding
from genval.results.run import RUN_TYPES, SCHEMA, Run, Table, convert_at

MAX_BYTES = 2**29

_INTEGER = re.compile(r"-?[0-9]{1,4300}")
_TYPE_NAMES = {str: "text", int: "a whole number", float: "a number", bool: "true or false"}
_REMEDY = "make it again with --report run.json"


class _Damaged(Exception):
    """What is wrong, and where in the document."""


def load(path: StrPath) -> Run:
    """The run in a file that `--report run.json`, `--json` or `Run.save` wrote."""
    try:
        with Path(path).open("rb") as stream:
            content = stream.read(MAX_BYTES + 1)
    except OSError as error:
        raise GenvalError(f"cannot read {path}: {error.strerror}; check the path") from error
    return parse(content, str(path))


def parse(content: bytes, name: str) -> Run:
    """The run in a JSON document; `name` is what a message calls it."""
    document = _document(content, name)
    schema = document.get("schema") if isinstance(document, dict) else None
    if type(schema) is not int or schema < 1:
        raise GenvalError(f"{name} is JSON, but no saved run: make one with --report run.json")
    if schema > SCHEMA:
        raise GenvalError(
            f"{name} was saved by a newer genval (schema {schema}, and this one reads "
            f"{SCHEMA}): upgrade genval to read it"
        )
    try:
        return _record(Run, document, "")
    except _Damaged as error:
        raise GenvalError(f"{name} is damaged ({error.args[0]}): {_REMEDY}") from None
    except RecursionError:
        raise GenvalError(f"{name} is damaged (it is nested too deeply): {_REMEDY}") from None


def _document(content: bytes, name: str) -> Any:
    if not content.strip():
        raise GenvalError(f"{name} is empty: {_REMEDY}")
    if len(content) > MAX_BYTES:
        raise GenvalError(f"{name} is over {MAX_BYTES >> 20} MiB, so no saved run: check the path")
    try:
        return json.loads(content, parse_constant=lambda word: None)
    except (ValueError, RecursionError) as error:
        if isinstance(error, json.JSONDecodeError) and error.doc.lstrip().startswith("{"):
            place = f"line {error.lineno}, column {error.colno}"
            raise GenvalError(f"{name} is damaged or cut short at {place}: {_REMEDY}") from None
        raise GenvalError(
            f"{name} is not JSON: give a file that --report run.json or --json wrote"
        ) from None


@cache
def _annotations(shape: type) -> dict[str, Any]:
    return get_type_hints(shape)


def _record(shape: Any, value: Any, where: str) -> Any:
    """A dataclass from its JSON object. Unknown keys are a later version's additions."""
    _expect(isinstance(value, dict), where, "an object")
    given = {}
    for field in fields(shape):
        place = f"{where}.{field.name}".lstrip(".")
        if field.name in value and field.name != "details":
            given[field.name] = _typed(_annotations(shape)[field.name], value[field.name], place)
        elif field.default is MISSING and field.default_factory is MISSING:
            raise _Damaged(f"{place} is missing")
    if shape is Run:
        rest = {key: item for key, item in value.items() if key not in {*given, "schema"}}
        details = convert_at(rest, RUN_TYPES[given["kind"]].LARGE.split(), _as_integer)
        # Left to their defaults, these would claim that the run was made here and now.
        given = {"version": "unknown", "environment": {}, **given, "details": details}
    elif shape is Finding:
        large = LARGE_FIGURES.get(given["kind"], ())
        given["parameters"] = convert_at(given.get("parameters", {}), large, _as_integer)
    record = shape(**given)
    _check_shape(record, where)
    return record


def _typed(annotation: Any, value: Any, where: str) -> Any:
    origin, arguments = get_origin(annotation), get_args(annotation)
    if is_dataclass(annotation):
        return _record(annotation, value, where)
    if origin in (Union, UnionType):
        (inner,) = set(arguments) - {NoneType}
        return None if value is None else _typed(inner, value, where)
    if origin is Literal:
        _expect(value in arguments, where, f"one of {', '.join(arguments)}")
    elif origin is list:
        _expect(isinstance(value, list), where, "a list")
        if arguments[0] is float:  # coordinates, where null is a gap
            _expect(all(v is None or _is_number(v) for v in value), where, "a list of numbers")
            return value
        return [_typed(arguments[0], item, f"{where}[{at}]") for at, item in enumerate(value)]
    elif origin is dict:
        _expect(isinstance(value, dict), where, "an object")
        return {key: _typed(arguments[1], item, f"{where}'s value") for key, item in value.items()}
    elif annotation is not Any:
        fits = _is_number(value) if annotation is float else type(value) is annotation
        _expect(fits, where, _TYPE_NAMES[annotation])
    return value


def _is_number(value: Any) -> bool:
    return type(value) is float or (type(value) is int and value.bit_length() < 1024)


def _check_shape(record: Any, where: str) -> None:
    """What the types alone cannot say, and renderers rely on."""
    if isinstance(record, Table):
        even = all(len(row) == len(record.columns) for row in record.rows)
        _expect(even, where, "a table with a cell for each column in every row")
    elif isinstance(record, Layer):
        _expect(_is_complete(record), where, "a layer whose coordinates match in length")
    elif isinstance(record, Run) and (key := record.MAIN_LIST):
        _typed(list[dict[str, Any]], record.details.get(key, []), key)


def _is_complete(layer: Layer) -> bool:
    if layer.mark == "heatmap":
        placed = None not in [*layer.x, *layer.y]
        return placed and [len(row) for row in layer.cells] == [len(layer.x)] * len(layer.y)
    if layer.mark == "band" and len(layer.upper) != len(layer.y):
        return False
    return layer.mark in ("hline", "vline") or len(layer.x) == len(layer.y)


def _as_integer(value: Any) -> Any:
    return int(value) if isinstance(value, str) and _INTEGER.fullmatch(value) else value


def _expect(holds: bool, where: str, wanted: str) -> None:
    if not holds:
        raise _Damaged(f"{where} should be {wanted}")
