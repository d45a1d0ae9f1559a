"""The command that repeats a run."""

import os
import re
import shlex
import sys
from typing import Any

from genval.core.keywords import flag

_PLAIN = (str, int, float, os.PathLike)
_REPEATED = ("over",)  # a list of these is the flag again for each item


def repeat_command(
    command: str, function: str, sources: list[tuple[Any, str]], arguments: dict[str, Any]
) -> str:
    """`genval COMMAND ...`, or `genval.FUNCTION(...)` if Python objects took part in the run.

    Each source comes with the name that stands for it if it is an object. Arguments that are None
    are left out.
    """
    given = {key: value for key, value in arguments.items() if value is not None}
    plain = {key for key, value in given.items() if isinstance(value, _PLAIN) or key in _REPEATED}
    if not all(isinstance(source, _PLAIN) for source, _ in sources) or len(plain) < len(given):
        first = [repr(source) if isinstance(source, str) else name for source, name in sources]
        rest = [f"{k}={v!r}" if k in plain else f"{k}=..." for k, v in given.items()]
        return f"genval.{function}({', '.join([*first, *rest])})"
    return command_line(["genval", command, *(str(source) for source, _ in sources)], given)


def command_line(words: list[str], arguments: dict[str, Any] | None = None) -> str:
    """These words, then a flag for each argument that is not None, quoted for the shell."""
    words = list(words)
    for key, value in (arguments or {}).items():
        if key in _REPEATED:
            words += [word for item in value for word in (flag(key), item)]
        elif value is not None:
            items = value if isinstance(value, list | tuple) else [value]
            words += [flag(key)] if value is True else [flag(key), ",".join(map(str, items))]
    return " ".join(map(_for_cmd if on_windows() else shlex.quote, words))


def on_windows() -> bool:
    """Whether commands are for cmd.exe or PowerShell."""
    return sys.platform == "win32" or os.name == "nt"


def _for_cmd(word: str) -> str:
    """cmd.exe knows only double quotes, and outside them it would swallow the ^ of 2^32."""
    if re.fullmatch(r"[\w+=:./\\-]+", word):
        return word
    return '"' + re.sub(r'(\\*)("|$)', lambda m: 2 * m[1] + 2 * m[2], word) + '"'
