"""Tables that are not one sequence of draws: a tally, or columns that differ."""

from genval.analyses.validation.request import Request
from genval.analyses.validation.subject import SourceSubject
from genval.analyses.validation.values import COMPARED, Values
from genval.core.errors import GenvalError
from genval.core.source import Source
from genval.files.base import FileSource
from genval.runner.battery import Settings


def table_subject(source: Source, request: Request, settings: Settings) -> SourceSubject | None:
    """The subject, if the source is such a table."""
    if isinstance(source, FileSource):
        if columns := source.columns(min(COMPARED, request.asked or COMPARED)):
            from genval.analyses.validation.tables.columns import columns_subject

            apart = columns_subject(source, columns, request, settings)
            return apart or Values(source, request, columns)
        if len(request.spans) < 2 and (counted := source.counted()):
            from genval.analyses.validation.tables.tally import tally_subject

            return tally_subject(source, counted, request)
    if len(request.spans) > 1:
        raise GenvalError(
            f"--range gives {len(request.spans)} ranges, one for each column, but {source.name} is "
            "not read as several columns: give one range, or pass --column all"
        )
    if str(request.options.format).lower() == "tally":
        raise GenvalError(
            f"{source.name} is not read as a tally: give each value once, with a whole count "
            "beside it, and leave out --column"
        )
    return None
