"""`genval streams`."""

from typing import Annotated, Any

from typer import Argument

from genval.cli import options
from genval.cli.options import Text, given, text, with_flags
from genval.cli.output import Output

EXAMPLES = [
    "genval streams worker1.csv worker2.csv worker3.csv",
    "genval streams decisions.csv --report decisions.html",
    "genval streams log.csv --by worker --column value",
    "genval streams my_file.py:make_worker --count 64",
]


@with_flags(options.FileReading, options.Testing, Output)
def command(
    sources: Annotated[
        list[str],
        Argument(metavar="SOURCE...", help="Several sources, one table, or one with --count."),
    ],
    by: Annotated[
        Text, text("--by", "COLUMN", "The column that says which stream each row is of.")
    ] = None,
    count: Annotated[
        Text, text("--count", "K", "Call a function with 0 to K - 1, or use K consecutive seeds.")
    ] = None,
    dist: Annotated[
        Text, text("--dist", "DIST", "One distribution for all, one for each, or any.")
    ] = None,
    n: Annotated[Text, text("-n", "N", "Values to read of each stream.")] = None,
    seed: options.Seed = None,
    format: Annotated[Text, text("--format", "F", "That of the files, as in test.")] = None,
    strict: options.Strict = False,
    **flags: Any,
) -> int:
    """Test whether workers, columns or decisions are independent of each other."""
    from genval.analyses.streams import streams
    from genval.samplers.resolve import input_paths

    output = Output.taken_from(flags)
    output.check(input_paths(*sources, dist, flags.get("battery")))
    flags |= {"by": by, "count": count, "dist": dist, "n": n, "seed": seed, "format": format}
    return output.deliver(streams(sources, **given(flags)), strict)
