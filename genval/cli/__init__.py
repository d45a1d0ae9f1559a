"""The command line: one thin module for each command, loaded only when it is needed."""

import gc
import os
import sys
from importlib import import_module
from typing import Annotated, NoReturn

import typer

from genval.core import progress
from genval.core.errors import GenvalError, is_closed_pipe
from genval.core.repeat import on_windows
from genval.version import __version__

# Each module has a function `command`, whose docstring is its help, and `EXAMPLES`.
COMMANDS = {
    "test": "test",
    "streams": "streams",
    "sweep": "sweep",
    "lcg": "lcg",
    "analyze": "analyze",
    "search": "search",
    "resim": "resim",
    "sample": "sample",
    "compare": "compare",
    "suite": "suite",
    "report": "report",
    "list": "listing",
}
EXAMPLES = ["genval test randu", "genval lcg -a 16807 -m 2^31-1", "genval resim --probs 1/2,1/2"]

USAGE_ERROR = 2
INTERRUPTED = 130
CLOSED_PIPE = 141


def build_app(names: list[str]) -> typer.Typer:
    """The application, with the named commands."""
    app = typer.Typer(
        no_args_is_help=True,
        rich_markup_mode=None,
        pretty_exceptions_enable=False,
        context_settings={"help_option_names": ["-h", "--help"]},
    )
    app.callback(epilog=_epilog(EXAMPLES))(_genval)
    for name in names:
        module = import_module(f"genval.cli.{COMMANDS[name]}")
        app.command(name, epilog=_epilog(module.EXAMPLES))(module.command)
    return app


def run(arguments: list[str]) -> int:
    """Carry out a command line and return its exit code."""
    chosen = arguments[:1] if arguments and arguments[0] in COMMANDS else list(COMMANDS)
    try:
        _refuse_several_claims(arguments)
        code = build_app(chosen)(arguments or ["--help"], "genval", standalone_mode=False)
        sys.stdout.flush()
    except GenvalError as error:
        return _refuse(error.message)
    except (KeyboardInterrupt, typer.Abort):
        return INTERRUPTED
    except Exception as error:
        if isinstance(error, BrokenPipeError) or (on_windows() and is_closed_pipe(error)):
            return CLOSED_PIPE
        if not hasattr(error, "format_message"):
            raise
        name = " ".join(["genval", *chosen] if len(chosen) == 1 else ["genval"])
        return _refuse(f"{error.format_message().rstrip('.')}; see `{name} --help`")
    return code if isinstance(code, int) else 0


def main() -> NoReturn:
    """The `genval` program."""
    # No command multiplies large matrices, and idle BLAS threads would spin on our cores.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    # Importing numba and SciPy makes many lasting objects, and no garbage to look for among them.
    gc.set_threshold(5000, 10, 100)
    progress.enable()
    code = run(sys.argv[1:])
    if code == CLOSED_PIPE:
        # Python flushes standard output once more as it exits, and would complain.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    gc.freeze()  # spares the last collection, which only delays the exit
    sys.exit(code)


def _refuse_several_claims(arguments: list[str]) -> None:
    """Of a flag that is given twice, only the last would count."""
    if sum(word.partition("=")[0] == "--dist" for word in arguments) > 1:
        raise GenvalError(
            '--dist is given more than once: for vectors, list the margins in one, as in "norm, '
            'expon"; for sources with claims of their own, use `genval suite`'
        )


def _refuse(message: str) -> int:
    print(f"genval: {message}", file=sys.stderr)
    return USAGE_ERROR


def _epilog(examples: list[str]) -> str:
    # The backspace tells the help formatter not to rewrap the paragraph.
    return "\b\nExamples:\n" + "\n".join(f"  {line}" for line in examples)


def _show_version(asked: bool) -> None:
    if asked:
        print(f"genval {__version__}")
        raise typer.Exit


def _genval(
    version: Annotated[
        bool,
        typer.Option("--version", help="Show the version.", callback=_show_version, is_eager=True),
    ] = False,
) -> None:
    """Find out whether a generator, sampler or file gives the random draws that it claims to."""
