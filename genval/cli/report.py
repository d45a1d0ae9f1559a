"""`genval report`."""

import sys
from typing import Annotated, Any

from typer import Argument

from genval.cli import options
from genval.cli.options import with_flags
from genval.cli.output import Output
from genval.core.errors import GenvalError

EXAMPLES = [
    "genval test randu --report run.json",
    "genval report run.json",
    "genval report run.json --report run.html --report run.pdf",
    "genval report run.json --plots figures --plot-format svg",
]


@with_flags(Output)
def command(
    path: Annotated[
        str, Argument(metavar="RUN.json", help="A saved run, or - for standard input.")
    ],
    strict: options.Strict = False,
    **flags: Any,
) -> int:
    """Render a saved run again, without its data.

    Exits as the run itself did: with 1 if its verdict was fail.
    """
    from genval.results import saved

    output = Output.taken_from(flags)
    output.check([path])
    if path != "-":
        return output.deliver(saved.load(path), strict)
    if sys.stdin.isatty():
        raise GenvalError("standard input is a terminal: pipe a saved run in, or name its file")
    content = sys.stdin.buffer.read(saved.MAX_BYTES + 1)
    return output.deliver(saved.parse(content, "standard input"), strict)
