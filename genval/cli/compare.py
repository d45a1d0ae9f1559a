"""`genval compare`."""

from typing import Annotated, Any

from typer import Argument

from genval.cli import options
from genval.cli.options import Text, Texts, given, text, with_flags
from genval.cli.output import Output

EXAMPLES = [
    "genval compare randu minstd_rand pcg64 --report comparison.html",
    'genval compare "lcg(a=69069, c=1, m=2^32)" mt19937 --seeds 5 -n 1e6',
    "genval compare --lcgs candidates.csv --battery quick --report ranking.csv",
    "genval compare --lcgs candidates.csv --scheduler tcp://HOST:8786",
]


@with_flags(options.Claimed, options.FileReading, options.Testing, options.Tuning, Output)
def command(
    sources: Annotated[
        Texts, Argument(metavar="SOURCE...", help="Names, calls, files or my_file.py:name.")
    ] = None,
    lcgs: Annotated[
        Text, text("--lcgs", "FILE.csv", "Add an LCG for each row (a, c, m) of a file.")
    ] = None,
    seeds: Annotated[
        str, text("--seeds", "N", "Repeat each source with N seeds: S, S+2, ...")
    ] = "1",
    scheduler: options.Scheduler = None,
    **flags: Any,
) -> int:
    """Run one battery on several sources, and show one matrix.

    A CSV file whose header names a and m is a list of LCGs. Exits with 0 whatever the verdicts.
    """
    from genval.analyses.comparison import compare
    from genval.samplers.resolve import input_paths

    output, sources = Output.taken_from(flags), sources or []
    output.check(input_paths(*sources, lcgs, *map(flags.get, ("generator", "dist", "battery"))))
    run = compare(sources, lcgs=lcgs, seeds=seeds, scheduler=scheduler, **given(flags))
    return output.deliver(run)
