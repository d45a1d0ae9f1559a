"""The flags that set a battery's parameters: `--bins`, `--lags`, `--length` and `--sequences`."""

from collections.abc import Iterable
from dataclasses import replace
from typing import Any

from genval.core.errors import GenvalError
from genval.core.spec import Integer, as_integer
from genval.runner.battery import Settings

Lags = Integer | Iterable[Integer]

# For each flag, the tests that take it, and their name for it.
_PARAMETERS = {
    "bins": {"textbook-chi-square": "bins", "chi-square": "cells"},
    "lags": dict.fromkeys(
        ["textbook-serial-correlation", "textbook-ljung-box", "serial-correlation", "ljung-box"],
        "lags",
    ),
}


def tuned(
    settings: Settings,
    bins: Integer | None = None,
    lags: Lags | None = None,
    length: Integer | None = None,
    sequences: Integer | None = None,
) -> Settings:
    """The settings with these flags obeyed. One that no chosen test would take is refused."""
    given = {
        "bins": None if bins is None else as_integer(bins, "--bins", least=2),
        "lags": None if lags is None else _lags(lags),
        "length": None if length is None else as_integer(length, "--length", least=100),
        "sequences": None if sequences is None else as_integer(sequences, "--sequences", least=1),
    }
    flags: dict[str, Any] = {flag: value for flag, value in given.items() if value is not None}
    rows = settings.battery.rows
    for flag in sorted(flags.keys() - _PARAMETERS.keys()):
        if not uses(settings, "nist"):
            raise GenvalError(f"--{flag} cuts the bits for NIST's tests: add --battery nist")
    for flag in sorted(flags.keys() & _PARAMETERS.keys()):
        names = _PARAMETERS[flag]
        if not any(row.definition.name in names for row in rows):
            raise GenvalError(
                f"none of the chosen tests takes --{flag}: leave it out, or pass --battery textbook"
            )
        rows = tuple(
            replace(row, parameters={**row.parameters, names[name]: flags[flag]})
            if (name := row.definition.name) in names
            else row
            for row in rows
        )
    if isinstance(flags.get("lags"), list):
        flags["lags"] = ",".join(map(str, flags["lags"])) + "," * (len(flags["lags"]) == 1)
    battery = replace(settings.battery, rows=rows)
    return replace(settings, battery=battery, flags=settings.flags | flags)


def uses(settings: Settings, kind: str) -> bool:
    """Whether any chosen test applies to this kind of blocks or record."""
    return any(row.definition.applies_to == kind for row in settings.battery.rows)


def _lags(lags: Lags) -> int | list[int]:
    """One number means every lag up to it; a list, or text with commas, means just those."""
    if isinstance(lags, str) and "," in lags:
        lags = [word for word in lags.split(",") if word.strip()]
    if isinstance(lags, str) or not isinstance(lags, Iterable):
        return as_integer(lags, "--lags", least=1)
    if listed := sorted({as_integer(lag, "each of --lags", least=1) for lag in lags}):
        return listed
    raise GenvalError("--lags names no lag: give the greatest, such as 10, or a list: 1,2,12")
