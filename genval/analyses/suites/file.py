"""A suite file, checked before anything runs."""

import inspect
import re
import tomllib
from collections.abc import Callable, Collection
from dataclasses import dataclass
from importlib import import_module
from pathlib import Path
from typing import Any, NoReturn

from genval.analyses.validation.tolerances import parse_tolerances
from genval.core import defaults
from genval.core.errors import GenvalError
from genval.core.spec import quoted, suggestion
from genval.results.run import Run

VERSION = 1
# The commands that give a verdict, and their Python calls.
COMMANDS = {
    "test": "validation:validate",
    "streams": "streams:streams",
    "sweep": "sweeps:sweep",
    "lcg": "lcg:analyze_lcg",
    "analyze": "recurrence.call:analyze",
    "resim": "resimulation:audit_resimulation",
}
_TEXTS = ("title", "author", "scope")
_OF_BATTERY = ("n", "battery", "only", "skip")  # which `lcg` passes on to its test
_OF_SUITE = ("alpha", "jobs", "scheduler")
# What the command line calls an argument, if the Python call has another name for it.
_ALIASES = {"streams": "sources", "lcg": "a", "analyze": "call", "resim": "generator"}


@dataclass(frozen=True)
class Check:
    """One named call."""

    name: str
    command: str
    arguments: dict[str, Any]

    @property
    def function(self) -> Callable[..., Run]:
        """The Python call of its command."""
        module, name = COMMANDS[self.command].split(":")
        return getattr(import_module(f"genval.analyses.{module}"), name)

    @property
    def samples(self) -> bool:
        """Whether it runs statistical tests, and so takes a share of alpha."""
        return self.command not in ("lcg", "analyze") or bool(self.arguments.get("test"))


@dataclass(frozen=True)
class SuiteFile:
    """`about` has the title, the author and the scope."""

    checks: list[Check]
    alpha: float
    about: dict[str, str]
    content: bytes


def read_suite(path: Path) -> SuiteFile:
    """Refuses, with the line, whatever can be seen to be wrong without running a check."""
    try:
        content = path.read_bytes()
        text = content.decode("utf-8-sig")
        table = tomllib.loads(text)
    except OSError as error:
        raise GenvalError(f"cannot read {path}: {error.strerror}; check the path") from error
    except (UnicodeDecodeError, tomllib.TOMLDecodeError) as error:
        raise GenvalError(f"{path} is not valid TOML in UTF-8: {error}") from None
    top = _Place(path, text.splitlines(), 0)
    if "version" not in table:
        top.refuse("", f"the format version is missing: begin the file with `version = {VERSION}`")
    if type(table["version"]) is not int or table["version"] != VERSION:
        top.refuse(
            "version",
            f"this genval reads suites of version {VERSION}, not {quoted(table['version'])}: "
            "upgrade it, or correct the version",
        )
    top.allow(table, ("version", "alpha", "check", *_TEXTS))
    for key in _TEXTS:
        if not isinstance(table.get(key, ""), str):
            top.refuse(key, f"{key} must be text: put it in quotes")
    alpha = top.checked("alpha", defaults.checked_alpha, table.get("alpha", defaults.ALPHA))
    tables = table.get("check")
    if not tables or not isinstance(tables, list) or not all(isinstance(t, dict) for t in tables):
        top.refuse("check", "there are no checks: begin each with the line [[check]]")
    checks: list[Check] = []
    for number, own in enumerate(tables, 1):
        checks.append(_check(_Place(path, top.lines, number), own, [c.name for c in checks]))
    about = {key: table.get(key, "") for key in _TEXTS} | {"title": table.get("title") or path.name}
    return SuiteFile(checks, alpha, about, content)


def _check(place: "_Place", table: dict[str, Any], taken: list[str]) -> Check:
    given = {key.replace("-", "_"): value for key, value in table.items()}
    name, command = given.pop("name", None), given.pop("command", "test")
    if not isinstance(command, str) or command not in COMMANDS:
        place.refuse(
            "command",
            f"{quoted(command)} is no command that gives a "
            f"verdict{suggestion(str(command), COMMANDS)}: use one of {', '.join(COMMANDS)}",
        )
    parameters = inspect.signature(Check("", command, {}).function).parameters
    keys = [key for key, each in parameters.items() if each.kind != each.VAR_KEYWORD]
    if "source" in given and command in _ALIASES:
        given.setdefault(_ALIASES[command], given.pop("source"))
    for key in given.keys() & _OF_SUITE:
        where = "at the top of the file" if key == "alpha" else "to the suite command"
        place.refuse(key, f"{key} is for the whole suite: give it {where}")
    place.allow(given, ["name", "command", *keys, *_OF_BATTERY * (command == "lcg")])
    if not isinstance(name, str) or not name.strip() or name in taken:
        place.refuse("name", 'each check needs a name of its own, as in name = "severity"')
    needed = [key for key in keys if parameters[key].default is inspect.Parameter.empty]
    for key in needed + ["source"] * (command == "test" and "transform" not in given):
        if key not in given:
            place.refuse("", f"{command} needs the key {key}: add it")
    place.checked("within", parse_tolerances, given.get("within"))
    return Check(name, command, given)


@dataclass(frozen=True)
class _Place:
    """The top of the file, or the check of this number."""

    path: Path
    lines: list[str]
    number: int

    def allow(self, table: dict[str, Any], keys: Collection[str]) -> None:
        for key in table:
            if key not in keys:
                self.refuse(
                    key,
                    f"there is no key {quoted(key)}{suggestion(key, keys)}: correct it, or leave "
                    "it out",
                )

    def checked(self, key: str, check: Callable[[Any], Any], value: Any) -> Any:
        try:
            return check(value)
        except GenvalError as error:
            self.refuse(key, str(error))

    def refuse(self, key: str, why: str) -> NoReturn:
        starts = [0, *(n for n, text in enumerate(self.lines) if re.match(r"\s*\[\[", text))]
        start = starts[min(self.number, len(starts) - 1)]
        pattern = re.compile(rf"\s*\[*[\"']?{re.escape(key).replace('_', '[-_]')}\b")
        found = (n for n in range(start, len(self.lines)) if key and pattern.match(self.lines[n]))
        check = f", in check {self.number}" * bool(self.number)
        raise GenvalError(f"{self.path}, line {next(found, start) + 1}{check}: {why}")
