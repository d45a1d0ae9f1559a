"""The usual subject: one source of numbers or vectors, against its claim."""

from collections.abc import Iterator

from genval.analyses.validation.claim import Claim
from genval.analyses.validation.objects.hint import with_hint
from genval.analyses.validation.request import Request
from genval.analyses.validation.subject import SourceSubject
from genval.batteries.base import MARGIN, STREAM, VECTORS
from genval.core.arrays import Numbers
from genval.core.source import Source
from genval.mapping.base import DrawMapping
from genval.mapping.margins import Flattened
from genval.runner.session import FIRST_READ
from genval.runner.subject import Stream


class Values(SourceSubject):
    """Numbers, or vectors with independent margins, which are read one coordinate at a time."""

    def __init__(self, source: Source, request: Request) -> None:
        super().__init__(source, request)
        self.claim = Claim(source, request.dist, request.width, request.span, request.precision)

    def streams(self, head: int) -> Iterator[Stream]:
        yield with_hint(self.stream_of(self.source, head), self.source, self.request)

    def stream_of(self, source: Source, head: int) -> Stream:
        """These values under this subject's claim."""
        self.claim.settle()
        count, width = self.count, 1
        if source.levels is None:
            source = Flattened(source, min(FIRST_READ, count or FIRST_READ))
            width = source.width

        def mapping(first: Numbers) -> DrawMapping:
            whole = self.nonempty(first[: len(first) - len(first) % width])
            return self.claim.mapping(whole.reshape(-1, width) if width > 1 else whole)

        if width == 1:
            return Stream(source, mapping, count)
        total = count and width * (count if self.request.n else min(count, head // width))
        return Stream(source, mapping, total, (STREAM, MARGIN, VECTORS))
