"""From a SOURCE, as text or as a Python object, to a stream of numbers."""

import os
from typing import Any

from genval import defaults
from genval.errors import GenvalError
from genval.generators.adapters import adapt
from genval.generators.base import ReadOptions, Source
from genval.generators.registry import all_generators, open_generator
from genval.spec import Call, as_integer, looks_like_call, parse_call, quoted, suggestion
from genval.user_code import is_reference, load_object

_DETECT = ReadOptions()


def open_source(
    source: Any,
    *,
    seed: int | str | None = None,
    generator: Any = None,
    options: ReadOptions = _DETECT,
) -> Source:
    """Open a name, a call, a file, `-`, `my_file.py:name` or a Python object.

    `generator` drives a sampler, and `options` say how to read a file.
    """
    start = defaults.SEED if seed is None else as_integer(seed, "--seed", least=0)
    if isinstance(source, os.PathLike):
        return _open_file(os.fspath(source), options)
    if not isinstance(source, str):
        return adapt(source, start)
    if source == "-" or (os.path.exists(source) and source not in all_generators()):
        return _open_file(source, options)
    if is_reference(source):
        return adapt(load_object(source), start, source)
    call = parse_call(source) if looks_like_call(source) else Call(source)
    opened = open_generator(call, start, source)
    if opened is None:
        raise GenvalError(
            f"{quoted(source)} is not a file, a generator or a sampler"
            f"{suggestion(call.name, all_generators())}: check the path, or see `genval list`"
        )
    return opened


def input_paths(*sources: Any) -> list[str]:
    """The files that these sources read, which no output may replace."""
    names = [os.fspath(source) for source in sources if isinstance(source, str | os.PathLike)]
    names = ["/dev/stdin" if name == "-" else name for name in names]
    names += [name.rpartition(":")[0] for name in names if is_reference(name)]
    return [name for name in names if os.path.isfile(name)]


def _open_file(path: str, options: ReadOptions) -> Source:
    from genval.generators.files import open_file

    return open_file(path, options)
