"""Draws that are whole objects: shuffles, subsets, vectors, matrices and strings.

This file only recognises them, and is cheap to import, since every run asks it.
"""

import os
from contextlib import closing
from typing import TYPE_CHECKING, Any

from genval.analyses.validation.objects.hint import refuse_arrangements
from genval.analyses.validation.request import Request
from genval.core.errors import GenvalError
from genval.core.source import Source
from genval.generators.adapters import UserSource
from genval.runner.session import FIRST_READ
from genval.samplers.resolve import is_file, open_source

if TYPE_CHECKING:
    from genval.analyses.validation.subject import SourceSubject
    from genval.distributions.joint import Joint


def open_draws(tested: Any, driver: Any, request: Request) -> tuple[Source, "SourceSubject | None"]:
    """The open source, and its subject if its draws are objects."""
    claim = claim_about_rows(request.dist)
    strings = request.alphabet is not None
    if strings and request.dist is not None:
        raise GenvalError("--alphabet and --dist each say what the draws are: pass only one")
    if is_file(tested) and driver is None:
        source, strings = _open_file(os.fspath(tested), request, claim)
    else:
        source = open_source(tested, seed=request.seed, generator=driver, options=request.options)
    try:
        if request.dist is None and not strings:
            claim = claim_about_rows(source.law)
            strings = claim is None and _gives_text(source, request)
        if claim is None and not strings:
            return source, None
        from genval.analyses.validation.objects.subject import Objects

        return source, Objects(source, request, claim)
    except BaseException:
        source.close()
        raise


def claim_about_rows(dist: Any) -> "Joint | None":
    """The distribution of whole rows that `dist` names, if it names one."""
    if dist is None:
        return None
    from genval.distributions.joint import as_joint

    return as_joint(dist)


def refuse_objects(request: Request, flag: str) -> None:
    """For a flag that only numbers can take."""
    if request.alphabet is not None or claim_about_rows(request.dist):
        raise GenvalError(f"this {flag} is for plain numbers, not rows or strings: leave it out")


def _open_file(path: str, request: Request, claim: "Joint | None") -> tuple[Source, bool]:
    """The file, and whether it is read as strings."""
    from genval import files

    if claim is not None:
        return files.open_rows(path, request.options, claim.size or None), False
    if request.alphabet is not None:
        return files.open_strings(path, request.options), True
    try:
        try:
            return open_source(path, seed=request.seed, options=request.options), False
        except files.HoldsStrings as refusal:
            if (request.dist, request.bits, request.range) != (None, None, None):
                raise
            return refusal.strings(), True
    except GenvalError:
        # A table with several columns is refused, but its rows may call for better advice.
        if os.path.isfile(path) and request.options.column is None:
            _refuse_rows(path, request)
        raise


def _refuse_rows(path: str, request: Request) -> None:
    from genval import files

    try:
        with closing(files.open_rows(path, request.options)) as source:
            rows = source.read(1024)
    except GenvalError:
        return
    if rows.ndim == 2:
        refuse_arrangements(rows, source.name)


def _gives_text(source: Source, request: Request) -> bool:
    if not isinstance(source, UserSource) or source.levels is not None:
        return False
    first = source.peek(min(FIRST_READ, request.asked or FIRST_READ))
    if first.dtype.kind != "U" and first.ndim == 2:
        # Here too, since rows that are too wide to be vectors are never read as numbers.
        refuse_arrangements(first, source.name)
    return first.dtype.kind == "U"
