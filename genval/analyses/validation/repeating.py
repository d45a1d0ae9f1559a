"""Making the command that repeats a run repeat it, or saying that it cannot."""

import random
from collections.abc import Callable, Iterator
from contextlib import contextmanager, nullcontext
from typing import Any

from genval.analyses.validation.request import Request
from genval.core import defaults
from genval.core.source import Source
from genval.core.spec import as_integer
from genval.core.user_code import is_reference, seeded_globals
from genval.generators.adapters import ArraySource
from genval.samplers.resolve import is_file

_UNSEEDED = (
    "This run may not repeat: the source takes no seed from genval. Unless it seeds itself, it "
    "will give other values next time, and so another SHA-256. A function of (rng, n) repeats."
)
_PIPED = (
    "The values came through a pipe, so the command repeats the run only if it gets them again."
)


@contextmanager
def repeatable(request: Request) -> Iterator[Callable[[Source], list[str]]]:
    """Seed the global generators for users' code that is named, or that comes with a seed.

    What is yielded takes the source once it has been read. It notes the seed if the source drew on
    those generators, and gives a caveat if the source was not seeded at all.
    """
    given = [each for each in (request.source, request.generator) if each is not None]
    named = any(isinstance(each, str) and is_reference(each) for each in given)
    seeds = named or (request.seed is not None and any(map(callable, given)))
    seed = defaults.SEED if request.seed is None else as_integer(request.seed, "--seed", least=0)

    def settle(source: Source) -> list[str]:
        if seeds and source.seed is None and _global_state() != state:
            source.seed = seed
        if is_file(request.source):
            return [_PIPED] * (request.source == "-")
        held = isinstance(source, ArraySource) and not named
        return [_UNSEEDED] * (source.seed is None and not held and not any(map(is_file, given)))

    with seeded_globals(seed) if seeds else nullcontext():
        state = _global_state() if seeds else None
        yield settle


def _global_state() -> tuple[Any, ...]:
    import numpy as np

    return random.getstate(), repr(np.random.get_state(legacy=False))
