"""Flags that several commands share. Numbers arrive as text, so that `2^31-1` works anywhere."""

from typing import Annotated

from typer import Option

Count = Annotated[
    str | None,
    Option(
        "-n",
        metavar="N",
        help="Values to test, or 'all'. Default: all of a file, 2^24 from a generator or pipe, "
        "2^20 from a sampler or Python function.",
    ),
]
Seed = Annotated[
    str | None, Option("--seed", metavar="S", help="The seed; X0 of an LCG. Default 1.")
]
Generator = Annotated[
    str | None,
    Option("--source", metavar="GEN", help="The generator under a sampler. Default pcg64."),
]
Dist = Annotated[
    str | None,
    Option("--dist", metavar="LAW", help='The claimed law in scipy.stats spelling: "norm(0, 1)".'),
]
Bits = Annotated[str | None, Option("--bits", metavar="B", help="Values have B significant bits.")]
Range = Annotated[
    str | None, Option("--range", metavar="LO:HI", help="Integers lie in LO..HI inclusive.")
]
Format = Annotated[
    str | None,
    Option(
        "--format",
        metavar="F",
        help="u8, u16, u32, u64, f32, f64, text, csv, bits, hex, ...; detected where that is safe.",
    ),
]
Endian = Annotated[
    str | None, Option("--endian", metavar="little|big", help="Byte order of raw words.")
]
Column = Annotated[
    str | None, Option("--column", metavar="C", help="A table's column, by name or number from 1.")
]
Sheet = Annotated[str | None, Option("--sheet", metavar="NAME", help="A workbook's sheet.")]
Encoding = Annotated[
    str | None, Option("--encoding", metavar="NAME", help="The text encoding, such as cp1252.")
]
Decimal = Annotated[
    str | None, Option("--decimal", metavar="point|comma", help="The decimal mark in text.")
]
Battery = Annotated[
    str | None,
    Option("--battery", metavar="NAME|FILE", help="classic, quick, standard, deep or a TOML file."),
]
Only = Annotated[
    list[str] | None,
    Option("--only", metavar="NAMES", help="Run only these tests or families (comma-separated)."),
]
Skipped = Annotated[
    list[str] | None, Option("--skip", metavar="NAMES", help="Leave out these tests or families.")
]
Alpha = Annotated[
    str, Option("--alpha", metavar="A", help="The chance that a sound source fails the whole run.")
]
Jobs = Annotated[str | None, Option("--jobs", metavar="J", help="Threads. Default: all cores.")]
Scheduler = Annotated[
    str | None,
    Option("--scheduler", metavar="ADDRESS", help="Spread the work over this Dask cluster."),
]
Strict = Annotated[bool, Option("--strict", help="Exit with 1 on a 'linear' verdict too.")]
Reports = Annotated[
    list[str] | None,
    Option(
        "--report",
        metavar="PATH",
        help="Write a report: .html, .pdf, .md, .tex, .csv, .json or .xml. May repeat.",
    ),
]
Plots = Annotated[
    str | None, Option("--plots", metavar="DIR", help="Write each figure into this folder.")
]
PlotFormat = Annotated[str, Option("--plot-format", metavar="png|svg", help="Format for --plots.")]
Json = Annotated[bool, Option("--json", help="Print the run as JSON, and nothing else.")]
