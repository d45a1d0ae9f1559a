"""`genval test`."""

from typing import Annotated, Any

from typer import Argument, Option

from genval.cli import options
from genval.cli.options import Text, given, text, with_flags
from genval.cli.output import Output
from genval.core.startup import defer_numpy_extras

EXAMPLES = [
    "genval test randu --report randu.html",
    'genval test "lcg(a=137, c=187, m=256)"',
    'genval test draws.csv --dist "norm(0, 1)"',
    "genval test --transform my_file.py:wait --dist expon",
    "genval test minstd_rand --across-seeds 1000",
    "./my_generator | genval test - --format u32",
]


@with_flags(options.Claimed, options.FileReading, options.Testing, options.Tuning, Output)
def command(
    source: Annotated[
        Text, Argument(metavar="SOURCE", help="A name, a call, a file, - or my_file.py:name.")
    ] = None,
    transform: Annotated[
        Text,
        text(
            "--transform",
            "FILE.py:NAME",
            "Test this function of uniforms, at the ends of [0, 1) too. Needs no SOURCE.",
        ),
    ] = None,
    inputs: Annotated[
        Text, text("--inputs", "K", "The transform takes K uniforms in one array.")
    ] = None,
    across_seeds: Annotated[
        Text,
        text(
            "--across-seeds",
            "N",
            "Test N consecutive seeds: their first outputs, and their streams interleaved.",
        ),
    ] = None,
    within: Annotated[
        options.Texts,
        text("--within", "NAME=SIZE", "A pass must show this accuracy: mean=1%,q0.995=2%."),
    ] = None,
    stop_early: Annotated[
        bool, Option("--stop-early", help="Look at each doubling; stop at the first failure.")
    ] = False,
    strict: options.Strict = False,
    **flags: Any,
) -> int:
    """Test a generator, sampler or file for independent draws from its distribution."""
    defer_numpy_extras()
    from genval.analyses.validation import validate
    from genval.samplers.resolve import input_paths

    output = Output.taken_from(flags)
    output.check(input_paths(source, transform, *map(flags.get, ("generator", "dist", "battery"))))
    flags |= {
        "transform": transform,
        "inputs": inputs,
        "across_seeds": across_seeds,
        "within": within,
    }
    return output.deliver(validate(source, stop_early=stop_early, **given(flags)), strict)
