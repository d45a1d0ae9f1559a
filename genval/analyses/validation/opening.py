"""Which subject a request means. Those that need heavy imports load only if they are chosen."""

from collections.abc import Iterator
from contextlib import closing, contextmanager
from typing import Any

from genval.analyses.validation.objects import claim_about_rows, open_draws, refuse_objects
from genval.analyses.validation.request import Request
from genval.analyses.validation.seeds import AcrossSeeds
from genval.analyses.validation.subject import SourceSubject
from genval.analyses.validation.tables import table_subject
from genval.analyses.validation.tuning import uses
from genval.analyses.validation.values import Values
from genval.core.errors import GenvalError
from genval.core.source import Source
from genval.runner.battery import Settings
from genval.samplers.joint_claims import joint_claim


@contextmanager
def open_subject(request: Request, settings: Settings) -> Iterator[SourceSubject]:
    """The subject, whose source is closed afterwards."""
    tested, driver = _with_transform(request)
    standard = uses(settings, "nist") or uses(settings, "textbook")
    if len(request.spans) > 1 and (standard or request.across_seeds is not None):
        raise GenvalError("--range gives several ranges, and this run takes one: choose a --column")
    if standard:
        from genval.analyses.validation.standards import open_standard

        refuse_objects(request, "--battery")
        with open_standard(tested, driver, request, settings) as subject:
            yield subject
        return
    if request.across_seeds is not None:
        refuse_objects(request, "--across-seeds")
        yield AcrossSeeds(tested, driver, request, settings)
        return
    source, objects = open_draws(tested, driver, request)
    with closing(source):
        yield objects or _subject(source, request, settings)


def _subject(source: Source, request: Request, settings: Settings) -> SourceSubject:
    if model := joint_claim(source if request.dist is None else request.dist):
        from genval.analyses.validation.points import Points

        return Points(source, request, model)
    return table_subject(source, request, settings) or Values(source, request)


def _with_transform(request: Request) -> tuple[Any, Any]:
    """What a run tests and what drives it. Beside a transform, a SOURCE is the generator."""
    source, generator = request.source, request.generator
    if request.transform is None:
        if source is None:
            raise GenvalError("there is nothing to test: give a SOURCE, such as pcg64 or draws.csv")
        if request.inputs is not None:
            raise GenvalError("--inputs counts the uniforms of a --transform: leave it out")
        return source, generator
    if source is not None and generator is not None:
        raise GenvalError("a transform has one generator: give SOURCE or --source, not both")
    from genval.samplers.transform import transform

    sampler = transform(request.transform, request.inputs, request.dist)
    return sampler, generator if source is None else source


def check_claim(dist: Any) -> None:
    """Refuse a claim that names no distribution, without testing anything."""
    from genval.distributions import as_distributions

    if not claim_about_rows(dist) and not joint_claim(dist):
        as_distributions(dist)
