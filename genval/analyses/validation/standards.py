"""Opening a source for the batteries whose numbers can be checked elsewhere: textbook and nist."""

from collections.abc import Iterator
from contextlib import closing, contextmanager
from typing import Any

from genval.analyses.validation.request import Request
from genval.analyses.validation.subject import SourceSubject
from genval.analyses.validation.tuning import uses
from genval.core.errors import GenvalError
from genval.core.source import ReadOptions
from genval.runner.battery import Settings
from genval.samplers.joint_claims import joint_claim
from genval.samplers.resolve import is_file, open_source


class _BitOptions(ReadOptions):
    """To NIST's tests, binary data that does not say what it is can only be bytes."""

    unknown_binary = "u8"


@contextmanager
def open_standard(
    tested: Any, driver: Any, request: Request, settings: Settings
) -> Iterator[SourceSubject]:
    """The subject, whose source is closed afterwards."""
    name = "nist" if uses(settings, "nist") else "textbook"
    if request.across_seeds is not None:
        raise GenvalError(
            f"the {name} tests are for one stream: leave out --across-seeds, "
            "or use `genval compare --seeds N`"
        )
    options = _BitOptions(**vars(request.options)) if name == "nist" else request.options
    try:
        source = open_source(tested, seed=request.seed, generator=driver, options=options)
    except GenvalError as error:
        # Bytes from a stuck source can pass for text.
        if name == "nist" and options.format is None and is_file(tested):
            raise GenvalError(f"{error.message}. If it holds raw bits, pass --format u8") from error
        raise
    with closing(source):
        if model := joint_claim(source if request.dist is None else request.dist):
            raise GenvalError(
                f"{model.name} has tests of its own, and no CDF for the {name} tests: "
                "leave out --battery"
            )
        if name == "nist":
            from genval.analyses.validation.nist import NistBits

            yield NistBits(source, request, settings)
        else:
            from genval.analyses.validation.textbook import Textbook

            yield Textbook(source, request, settings)
