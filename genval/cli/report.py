"""`genval report`."""

import sys
from typing import Annotated, Any

from typer import Argument

from genval.cli import options
from genval.cli.options import Text, text, with_flags
from genval.cli.output import Output
from genval.core.errors import GenvalError
from genval.results.run import Run

EXAMPLES = [
    "genval test randu --report run.json",
    "genval report run.json",
    "genval report run.json --report run.html --report run.pdf",
    'genval report a.json b.json --title "Engine 4.2" --report both.pdf',
    "genval report run.json --plots figures --plot-format svg",
]


@with_flags(Output)
def command(
    paths: Annotated[
        list[str], Argument(metavar="RUN.json...", help="Saved runs, or - for standard input.")
    ],
    title: Annotated[Text, text("--title", "TEXT", "The title of the joined report.")] = None,
    author: Annotated[Text, text("--author", "TEXT", "Its author.")] = None,
    baseline: Annotated[
        Text, text("--baseline", "OLD.json", "Mark what has changed since this saved run.")
    ] = None,
    strict: options.Strict = False,
    **flags: Any,
) -> int:
    """Render a saved run again, without its data, or join several in one report.

    Exits as the run itself did: with 1 if its verdict was fail.
    """
    from genval.results.combine import combine

    output = Output.taken_from(flags)
    output.check([*paths, *filter(None, [baseline])])
    runs = [*map(_load, paths)]
    if len(runs) == 1 and not (title or author or baseline):
        return output.deliver(runs[0], strict)
    about = {"title": "", "author": "", "scope": ""}
    if len(runs) == 1 and runs[0].kind == "suite":
        about = {key: runs[0].facts.get(key.title(), "") for key in about} | {
            "title": runs[0].title
        }
    parts = [part for run in runs for part in (run.runs if run.kind == "suite" else [run])]
    before = _load(baseline) if baseline else None
    joined = combine(
        parts,
        title or about["title"],
        author=author or about["author"],
        scope=about["scope"],
        baseline=before,
    )
    return output.deliver(joined, strict)


def _load(path: str) -> Run:
    from genval.results import saved

    if path != "-":
        return saved.load(path)
    if sys.stdin.isatty():
        raise GenvalError("standard input is a terminal: pipe a saved run in, or name its file")
    return saved.parse(sys.stdin.buffer.read(saved.MAX_BYTES + 1), "standard input")
