"""`genval sample`."""

from typing import Annotated, Any

from typer import Argument, Option

from genval.cli import options
from genval.cli.options import Text, text, with_flags

EXAMPLES = [
    "genval sample randu -n 5",
    "genval sample pcg64 -n 5 --format uniform",
    'genval sample "die(10)" --uniforms 0.73,0.05',
    'genval sample "exponential(rate=3)" -n 1e5 -o waits.csv',
    "genval sample pcg64 --format u32 | dieharder -g 200 -a",
    "genval sample minstd_rand --format u32 --pack | RNG_test stdin32",
]


@with_flags(options.FileReading)
def command(
    source: Annotated[
        str, Argument(metavar="SOURCE", help="A generator, a sampler, a file or my_file.py:name.")
    ],
    n: Annotated[
        Text,
        text(
            "-n",
            "N",
            "How many values, words or bits to write, or 'all' for no end. Default: 10 as "
            "text, no end as raw words into a pipe, a run's worth with -o, and all of a file.",
        ),
    ] = None,
    seed: options.Seed = None,
    generator: options.Generator = None,
    uniforms: Annotated[
        Text, text("--uniforms", "U,...", "Show a sampler's draws for these uniforms.")
    ] = None,
    format: Annotated[
        Text,
        text(
            "--format",
            "F",
            "text, uniform (text of X/m), csv, json, npy, u8, u16, u32, u64, f32, f64, hex, "
            "dieharder, bits or packed-bits. Default: by the ending of -o, or else text.",
        ),
    ] = None,
    output: Annotated[
        Text, text("-o --output", "FILE", "Write here; .gz, .bz2 and .xz compress.")
    ] = None,
    pack: Annotated[
        bool,
        Option("--pack", help="Fill words with all the source's bits end to end, not one a value."),
    ] = False,
    bits: options.Bits = None,
    input_format: Annotated[
        Text, text("--input-format", "F", "The format of a SOURCE file.")
    ] = None,
    **flags: Any,
) -> None:
    """Write draws as text or raw words, to look at or to feed another suite."""
    from genval.analyses.sampling import write_sample

    flags |= {"generator": generator, "uniforms": uniforms, "format": format, "bits": bits}
    write_sample(source, output, n, seed, pack=pack, input_format=input_format, **flags)
