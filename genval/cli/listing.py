"""`genval list`."""

import json
from collections.abc import Callable
from typing import Annotated, Any

from typer import Argument, Option

from genval.core.errors import GenvalError
from genval.core.spec import quoted, suggestion

EXAMPLES = ["genval list", "genval list tests", "genval list generators --json"]

Entries = list[dict[str, str]]


def command(
    topic: Annotated[
        str | None,
        Argument(metavar="[TOPIC]", help="generators, samplers, tests or batteries. Default: all."),
    ] = None,
    as_json: Annotated[bool, Option("--json", help="Print the list as JSON.")] = False,
) -> None:
    """List the generators, samplers, tests and batteries."""
    if topic is not None and topic not in _TOPICS:
        raise GenvalError(
            f"there is no list of {quoted(topic)}{suggestion(topic, _TOPICS)}: "
            f"ask for {', '.join(_TOPICS)}"
        )
    lists = {name: entries() for name, entries in _TOPICS.items() if topic in (None, name)}
    if as_json:
        print(json.dumps(_document(lists, topic), indent=2))
    else:
        print("\n\n".join(_section(name, entries) for name, entries in lists.items()))


def _generators() -> Entries:
    from genval.generators.registry import all_generators

    return [{"name": name, "summary": summary} for name, summary in all_generators().items()]


def _samplers() -> Entries:
    from genval.samplers import SAMPLERS

    return [{"name": r.name, "usage": r.usage, "summary": r.summary} for r in SAMPLERS.values()]


def _tests() -> Entries:
    from genval.batteries.base import Family
    from genval.batteries.registry import all_tests

    tests = sorted(all_tests().values(), key=lambda test: list(Family).index(test.family))
    return [
        {"name": t.name, "family": t.family.value, "applies_to": t.applies_to, "summary": t.summary}
        for t in tests
    ]


def _batteries() -> Entries:
    from genval.batteries.plan import BUILT_IN, load_battery

    return [{"name": name, "summary": load_battery(name).description} for name in BUILT_IN]


_TOPICS: dict[str, Callable[[], Entries]] = {
    "generators": _generators,
    "samplers": _samplers,
    "tests": _tests,
    "batteries": _batteries,
}


def _document(lists: dict[str, Entries], topic: str | None) -> dict[str, Any]:
    from genval.results.run import SCHEMA
    from genval.version import __version__

    repeat = " ".join(filter(None, ["genval list", topic, "--json"]))
    return {"schema": SCHEMA, "kind": "list", "version": __version__, "command": repeat, **lists}


def _section(title: str, entries: Entries) -> str:
    from genval.reports.columns import hang

    labels = [entry.get("usage", entry["name"]) for entry in entries]
    width = max(map(len, labels))
    lines, family = [title.capitalize()], None
    for label, entry in zip(labels, entries, strict=True):
        if entry.get("family") != family:
            family = entry["family"]
            lines.append(f" {family}")
        lines += hang(f"  {label:{width}}  ", entry["summary"])
    return "\n".join(lines)
