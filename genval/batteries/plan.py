"""Batteries: TOML files that list tests and their parameters."""

import inspect
import os
import tomllib
from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from functools import cache
from pathlib import Path
from typing import Any

from genval.batteries.base import MARGIN, STREAM, VALIDITY, VECTORS, Family, within
from genval.batteries.registry import Definition, all_tests, find_test, parts_of
from genval.batteries.schedule import Schedule
from genval.core.errors import GenvalError
from genval.core.spec import as_integer, quoted, suggestion
from genval.core.user_code import load_module

VERSION = 1
BUILT_IN = ("classic", "quick", "standard", "deep", "textbook", "nist")
DEFAULT_HEAD = 2**22
MAX_HEAD = 2**23

_FOLDER = Path(__file__).parent / "plans"
_KEYS = (
    *("version", "description", "include", "skip", "plugins"),
    *("head", "limit", "scale", "recheck", "test"),
)
_RECHECK = {"length": 2**20, "after": 2**24, "density": 1, "skip": [], "tests": {}}

Names = str | Iterable[str] | None


@dataclass(frozen=True)
class BatteryRow:
    """One use of a test. `name` labels it in the table.

    It sees the first `limit` values at most. `recheck` is what runs on each later block, if any.
    """

    name: str
    definition: Definition
    parameters: dict[str, Any] = field(default_factory=dict)
    limit: int | None = None
    recheck: "BatteryRow | None" = None

    def answers_to(self, word: str) -> bool:
        """Whether `--only` or `--skip` means this row. `gap` means `gap` and `gap-low` alike."""
        if word in list(Family):
            return word == self.definition.family
        names = (self.name, self.definition.name, self.definition.part_of)
        return word in names or self.name.startswith(f"{word}-")

    @property
    def required(self) -> bool:
        """Noise stands in for impossible values, so without their count a run could pass."""
        return self.definition.applies_to == VALIDITY


@dataclass(frozen=True)
class Battery:
    """Rows, the values held in memory for tests of the head, and the table `[recheck]`."""

    name: str
    description: str
    rows: tuple[BatteryRow, ...]
    head: int = DEFAULT_HEAD
    recheck: dict[str, Any] = field(default_factory=dict)

    @property
    def schedule(self) -> Schedule | None:
        """The later blocks on which rows run again; None if none does."""
        if not any(row.recheck for row in self.rows):
            return None
        return Schedule(*(self.recheck[key] for key in ("length", "after", "density")))

    def select(self, only: Names = None, skip: Names = None) -> "Battery":
        """Keep the rows named by `only`, less those named by `skip`."""
        rows = list(self.rows)
        if wanted := split_names(only):
            # A registered test that the battery lacks runs with its default parameters.
            absent = [word for word in wanted if not self._knows(word)]
            rows += [battery_row({"test": word}) for word in absent if word in all_tests()]
            rows = [row for row in rows if row.required or any(map(row.answers_to, wanted))]
        unwanted = split_names(skip)
        for word in wanted + unwanted:
            if not self._knows(word) and word not in all_tests():
                known = [*Family, *(row.name for row in self.rows)]
                raise GenvalError(
                    f"the {self.name} battery has no test or family {quoted(word)}"
                    f"{suggestion(word, known)}: `genval list tests` shows them"
                )
        rows = [row for row in rows if row.required or not any(map(row.answers_to, unwanted))]
        return replace(self, rows=tuple(rows))

    def _knows(self, word: str) -> bool:
        return word in list(Family) or any(row.answers_to(word) for row in self.rows)


def load_battery(name: str | os.PathLike[str]) -> Battery:
    """A built-in battery, or the one in a file."""
    return _load(os.fspath(name), Path(), ())


def audit_battery() -> Battery:
    """The tests of a resimulation audit's rows."""
    return Battery("audit", "", tuple(_shipped_rows("audit.toml")))


@cache
def _shipped_rows(pattern: str) -> list[BatteryRow]:
    texts = (path.read_text(encoding="utf-8") for path in sorted(_FOLDER.glob(pattern)))
    return [row for text in texts for row in _rows(tomllib.loads(text))]


def split_names(names: Names) -> list[str]:
    """Names given as a list, with commas, or both."""
    joined = names if isinstance(names, str) else ",".join(names or ())
    return [word.strip() for word in joined.split(",") if word.strip()]


def _load(name: str, folder: Path, including: tuple[Path, ...]) -> Battery:
    shipped = name in BUILT_IN or (bool(including) and name == "fit")
    path = _FOLDER / f"{name}.toml" if shipped else folder / name
    if not path.is_file():
        raise GenvalError(
            f"there is no battery {quoted(name)}{suggestion(name, BUILT_IN)}: "
            f"give {', '.join(BUILT_IN)} or the path of a TOML file"
        )
    if path.resolve() in including:
        raise GenvalError(f"{name} includes itself: remove it from `include`")
    try:
        document = tomllib.loads(path.read_text(encoding="utf-8-sig"))
        return _battery(name, document, path.parent, (*including, path.resolve()))
    except (OSError, UnicodeError, tomllib.TOMLDecodeError, RecursionError) as error:
        raise GenvalError(f"{name} cannot be read as UTF-8 TOML ({error}): fix it") from None
    except GenvalError as error:
        raise GenvalError(f"{name}: {error.message}") from error


def _battery(
    name: str, document: dict[str, Any], folder: Path, including: tuple[Path, ...]
) -> Battery:
    if as_integer(document.get("version", VERSION), "version", least=1) > VERSION:
        raise GenvalError("it was written for a newer genval: upgrade to run it")
    for key in document.keys() - _KEYS:
        raise GenvalError(f"unknown key {quoted(key)}: the keys are {', '.join(_KEYS)}")
    for plugin in _list_of(str, document, "plugins"):
        load_module(str(folder / plugin) if plugin.endswith(".py") else plugin)
    included = [_load(other, folder, including) for other in _list_of(str, document, "include")]
    scale = as_integer(document.get("scale", 1), "scale", least=1)
    # A row of this file takes the place of an included row of the same name.
    rows = {
        row.name: replace(row, limit=row.limit and row.limit * scale)
        for battery in included
        for row in battery.rows
    }
    own = _rows(document)
    for index, row in enumerate(own):
        if any(row.name == earlier.name for earlier in own[:index]):
            raise GenvalError(f"two tests are called {quoted(row.name)}: give one a `name`")
        rows[row.name] = row
    recheck = next((battery.recheck for battery in included if battery.recheck), {})
    if document.get("recheck", "limit" not in document) is False:
        recheck, rows = {}, {key: replace(row, recheck=None) for key, row in rows.items()}
    elif "recheck" in document:
        recheck = _recheck_table(document["recheck"], recheck)
        rows = {key: replace(row, recheck=_rechecked(row, recheck)) for key, row in rows.items()}
    if "limit" in document:
        most = as_integer(document["limit"], "limit", least=1)
        rows = {key: replace(r, limit=min(r.limit or most, most)) for key, r in rows.items()}
    if not rows:
        raise GenvalError("it lists no tests: add a [[test]] table or an `include`")
    if not included:
        rows |= {row.name: row for row in _shipped_rows("subjects/*.toml") if row.name not in rows}
    head = document.get("head", max((battery.head for battery in included), default=DEFAULT_HEAD))
    head = within("head", as_integer(head, "head"), 2**12, MAX_HEAD)
    description = str(document.get("description", ""))
    battery = Battery(name, description, tuple(rows.values()), head, recheck)
    return battery.select(skip=_list_of(str, document, "skip"))


def _recheck_table(table: Any, included: dict[str, Any]) -> dict[str, Any]:
    """The table `[recheck]`, checked, with what it leaves out taken from an included file."""
    if not isinstance(table, dict) or table.keys() - _RECHECK:
        raise GenvalError(
            f"`recheck` must be false, or a table with the keys {', '.join(_RECHECK)}"
        )
    table = _RECHECK | included | table
    tests = table["tests"]
    if not isinstance(tests, dict) or not all(isinstance(own, dict) for own in tests.values()):
        raise GenvalError("`recheck.tests` has the wrong form: write NAME = { limit = 4096 }")
    return table | {
        "length": within("length", as_integer(table["length"], "length"), 2**12, 2**22),
        "after": as_integer(table["after"], "after", least=0),
        "density": as_integer(table["density"], "density", least=1),
        "skip": _list_of(str, table, "skip"),
    }


def _rechecked(row: BatteryRow, table: dict[str, Any]) -> BatteryRow | None:
    """The row as it runs on a later block. A test that holds its sample gets half of the block."""
    on_values = row.definition.applies_to in (STREAM, MARGIN, VECTORS)
    if not on_values or any(map(row.answers_to, table["skip"])):
        return None
    most = table["length"] // (1 if row.definition.streams else 2)
    settings = {"test": row.definition.name, "name": row.name, **row.parameters}
    settings["limit"] = min(row.limit or most, most)
    for word, own in table["tests"].items():
        settings |= own if row.answers_to(word) else {}
    return battery_row(settings)


def _list_of(kind: type, document: dict[str, Any], key: str) -> list[Any]:
    items = document.get(key, [])
    if not isinstance(items, list) or not all(isinstance(item, kind) for item in items):
        form = "[[test]] tables" if kind is dict else f'{key} = ["..."]'
        raise GenvalError(f"`{key}` has the wrong form: write {form}")
    return items


def _rows(document: dict[str, Any]) -> list[BatteryRow]:
    rows: list[BatteryRow] = []
    for row in map(battery_row, _list_of(dict, document, "test")):
        parts = [
            part for part in parts_of(row.definition.name) if all(part != r.name for r in rows)
        ]
        rows += [*(battery_row({"test": part, "limit": row.limit}) for part in parts), row]
    return rows


def battery_row(table: dict[str, Any]) -> BatteryRow:
    """The row that a `[[test]]` table asks for."""
    parameters = dict(table)
    if "test" not in parameters:
        raise GenvalError('a [[test]] names no test: add test = "..." from `genval list tests`')
    definition = find_test(str(parameters.pop("test")))
    name = str(parameters.pop("name", definition.name))
    limit = parameters.pop("limit", None)
    parameters = {key: _parameter(key, value) for key, value in parameters.items()}
    signature = inspect.signature(definition.code)
    supplied = [None] if definition.streams or definition.on_record else [None, None]
    try:
        signature.bind(*supplied, **parameters)
    except TypeError as error:
        known = ", ".join(list(signature.parameters)[len(supplied) :]) or "none"
        raise GenvalError(f"{definition.name}: {error}; its parameters are: {known}") from None
    most = None if limit is None else as_integer(limit, "limit", least=1)
    return BatteryRow(name, definition, parameters, most)


def _parameter(key: str, value: Any) -> Any:
    """TOML has no powers, so `"2^20"` is written as text."""
    is_power = isinstance(value, str) and value[:1].isdigit() and "^" in value
    return as_integer(value, key) if is_power else value
