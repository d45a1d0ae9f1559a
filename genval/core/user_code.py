"""Loading code that is not ours: `my_file.py:name`, `module:name` and entry points."""

import importlib
import importlib.util
import random
import re
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache, reduce
from pathlib import Path
from types import ModuleType
from typing import Any

from genval.core.errors import GenvalError, describe_exception

USER_MODULE = "genval_user_"  # begins the name of each module that is loaded from a file

_REFERENCE = re.compile(r"(.+\.py|[A-Za-z_][\w.]*):[A-Za-z_][\w.]*")


def is_reference(text: str) -> bool:
    """Whether the text has the form `my_file.py:name` or `module:name`."""
    return _REFERENCE.fullmatch(text) is not None


def load_object(reference: str) -> Any:
    """The object that a reference names."""
    home, _, name = reference.rpartition(":")
    module = load_module(home)
    try:
        return reduce(getattr, name.split("."), module)
    except AttributeError:
        raise GenvalError(f"{home} defines no {name}: check the name after the colon") from None


def load_module(home: str) -> ModuleType:
    """Run a Python file afresh, so that its generators start over, or import a module."""
    is_file = home.endswith(".py")
    if is_file and not Path(home).is_file():
        raise GenvalError(f"there is no file {home}: check the path")
    # As with `python my_file.py` or `python -m module`, its neighbours can be imported.
    folder = str(Path(home).resolve().parent if is_file else Path.cwd())
    if folder not in sys.path:
        sys.path.append(folder)
    try:
        if not is_file:
            return importlib.import_module(home)
        spec = importlib.util.spec_from_file_location(USER_MODULE + Path(home).stem, home)
        assert spec is not None and spec.loader is not None
        module = sys.modules[spec.name] = importlib.util.module_from_spec(spec)
        spec.loader.exec_module(module)
        return module
    except (Exception, SystemExit) as error:
        raise GenvalError(
            f"loading {home} raised {describe_exception(error)}; fix that and run again"
        ) from error


@contextmanager
def seeded_globals(seed: int) -> Iterator[None]:
    """Seed the global generators of `random` and `numpy.random`, and restore them afterwards."""
    import numpy as np

    python_state, numpy_state = random.getstate(), np.random.get_state(legacy=False)
    # Both are Mersenne Twisters, and a function that mixes them must not get one stream twice.
    random.seed(f"genval {seed}")
    np.random.seed(seed % 2**32)
    try:
        yield
    finally:
        random.setstate(python_state)
        np.random.set_state(numpy_state)


@cache
def entry_points(group: str) -> dict[str, Any]:
    """What installed packages offer under `group`, by name."""
    from importlib import metadata

    return {entry.name: entry for entry in metadata.entry_points(group=group)}


def load_entry_point(entry: Any) -> Any:
    """The object behind an entry point."""
    try:
        return entry.load()
    except Exception as error:
        raise GenvalError(
            f"the plug-in {entry.name} raised {describe_exception(error)}; fix or uninstall its "
            "package"
        ) from error
