"""`genval suite`."""

from typing import Annotated, Any

from typer import Argument

from genval.cli import options
from genval.cli.options import Text, text, with_flags
from genval.cli.output import Output

EXAMPLES = [
    "genval suite engine.toml --report engine.pdf --report engine.json",
    "genval suite engine.toml --baseline last-release.json",
]


@with_flags(Output)
def command(
    path: Annotated[str, Argument(metavar="FILE.toml", help="The checks to run.")],
    baseline: Annotated[
        Text, text("--baseline", "OLD.json", "Mark what has changed since this saved run.")
    ] = None,
    jobs: options.Jobs = None,
    scheduler: options.Scheduler = None,
    strict: options.Strict = False,
    **flags: Any,
) -> int:
    """Run the named checks of a file, for one verdict and one report."""
    from genval.analyses.suites import inputs_of, suite

    output = Output.taken_from(flags)
    output.check([*inputs_of(path), *filter(None, [baseline])])
    return output.deliver(suite(path, baseline, jobs=jobs, scheduler=scheduler), strict)
