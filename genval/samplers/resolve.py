"""From a SOURCE, as text or as a Python object, to a stream of numbers."""

import os
import re
from contextlib import suppress
from dataclasses import asdict
from typing import Any, Protocol, runtime_checkable

from genval.core import defaults
from genval.core.errors import GenvalError
from genval.core.keywords import flag
from genval.core.source import ReadOptions, Source
from genval.core.spec import Call, as_integer, looks_like_call, parse_call, quoted, suggestion
from genval.core.user_code import is_reference, load_object
from genval.generators.adapters import adapt
from genval.generators.registry import all_generators, open_generator
from genval.samplers.catalogue import SAMPLERS

_DETECT = ReadOptions()
_NAME = re.compile(r"[\w-]+")
_FILE_ENDING = re.compile(r"\)[^(),=]*\.[A-Za-z]\w*$")
_QUOTED = re.compile(r"""["']([^"']+)["']""")


@runtime_checkable
class Driven(Protocol):
    """A source that draws on a generator, as a sampler does."""

    def on(self, generator: Any = None, seed: int | None = None) -> Source: ...

    def from_uniforms(self, uniforms: Any) -> Any: ...


def open_source(
    source: Any,
    *,
    seed: int | str | None = None,
    generator: Any = None,
    options: ReadOptions = _DETECT,
) -> Source:
    """Open a name, a call, a file, `-`, `my_file.py:name` or a Python object.

    `generator` drives a sampler, and `options` say how to read a file, be it the source or the
    sampler's generator. A sampler starts afresh each time that it is opened.
    """
    chosen = None if seed is None else as_integer(seed, "--seed", least=0)
    if is_file(source):
        _refuse_generator(generator, os.fspath(source))
        _refuse_saved_run(os.fspath(source))
        from genval.files import open_file

        return open_file(os.fspath(source), options)
    opened = _open(source, defaults.SEED if chosen is None else chosen)
    if isinstance(opened, Driven) and is_file(generator):
        return opened.on(open_source(generator, options=options))
    for key, value in asdict(options).items():
        if value is not None:
            raise GenvalError(
                f"{flag(key)} says how to read a file, and {opened.name} is not one: leave it out"
            )
    if isinstance(opened, Driven):
        return opened.on(generator, chosen)
    _refuse_generator(generator, opened.name)
    return opened


def is_file(source: Any) -> bool:
    """Whether a SOURCE means a file or standard input. A known name wins over a file so named."""
    if not isinstance(source, str):
        return isinstance(source, os.PathLike)
    if source == "-":
        return True
    if not os.path.exists(source):
        return False
    return not (_NAME.fullmatch(source) and (source in SAMPLERS or source in all_generators()))


def input_paths(*sources: Any) -> list[str]:
    """The files that these sources read, which no output may replace."""
    names = [os.fspath(source) for source in sources if isinstance(source, str | os.PathLike)]
    names = ["/dev/stdin" if name == "-" else name for name in names]
    names += [inner for name in names if looks_like_call(name) for inner in _QUOTED.findall(name)]
    names += [name.rpartition(":")[0] for name in names if is_reference(name)]
    return [name for name in names if os.path.isfile(name)]


def make_sampler(call: Call) -> Source | None:
    """The built-in sampler that `call` names, or None if there is none."""
    row = SAMPLERS.get(call.name.lower().replace("-", "_"))
    return None if row is None else call.apply(row.factory)


def _open(source: Any, seed: int) -> Source:
    if not isinstance(source, str):
        return adapt(source, seed)
    if is_reference(source):
        return adapt(load_object(source), seed, source)
    call = parse_call(source) if _is_call(source) else Call(source)
    opened = make_sampler(call) or open_generator(call, seed, source)
    if opened is None:
        raise _unknown(source, call)
    return opened


def _is_call(source: str) -> bool:
    """`draws (1).csv` starts as a call does, but is a file that is missing."""
    return looks_like_call(source) and not _FILE_ENDING.search(source)


def _refuse_generator(generator: Any, name: str) -> None:
    if generator is not None:
        raise GenvalError(
            f"--source chooses the generator under a sampler, and {name} is not one: leave it out"
        )


def _unknown(source: str, call: Call) -> GenvalError:
    if _is_call(source):
        from scipy import stats

        if isinstance(getattr(stats, call.name, None), stats.rv_continuous | stats.rv_discrete):
            return GenvalError(
                f"{quoted(source)} is a distribution, not a sampler: draw from it with "
                f'"inverse({source})", or claim it with --dist'
            )
    return GenvalError(
        f"{quoted(source)} is not a file, a generator or a sampler"
        f"{suggestion(call.name, [*all_generators(), *SAMPLERS])}: "
        "check the path, or see `genval list`"
    )


def _refuse_saved_run(path: str) -> None:
    """Its p-values and plots would be read as draws."""
    with suppress(OSError):
        if os.path.isfile(path):
            with open(path, "rb") as stream:
                start = stream.read(200).replace(b"\0", b"")
            if re.search(rb'^[^"]*\{\s*"schema": *\d+,\s*"kind":', start):
                raise GenvalError(
                    f"{path} is a saved run, not data: `genval report a.json b.json` joins saved "
                    "runs, and `genval report new.json --baseline old.json` shows what changed"
                )
