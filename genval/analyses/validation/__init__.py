"""The main job: a source goes in, and a run with a verdict comes out."""

import os
from collections.abc import Mapping, Sequence
from typing import Any

from genval.analyses.validation.opening import open_subject
from genval.analyses.validation.repeating import repeatable
from genval.analyses.validation.request import Request
from genval.analyses.validation.tuning import Lags, tuned
from genval.batteries.plan import Names
from genval.core import defaults
from genval.core.errors import GenvalError
from genval.core.source import ReadOptions
from genval.core.spec import Integer
from genval.results.kinds import ValidationRun
from genval.runner.battery import Settings, run_battery


def validate(
    source: Any = None,
    dist: Any = None,
    n: Integer | None = None,
    alpha: float | str = defaults.ALPHA,
    seed: Integer | None = None,
    *,
    generator: Any = None,
    transform: Any = None,
    inputs: Integer | None = None,
    across_seeds: Integer | None = None,
    bits: Integer | None = None,
    range: str | tuple[Integer, Integer] | None = None,
    precision: str | None = None,
    alphabet: str | Sequence[str] | None = None,
    format: str | None = None,
    endian: str | None = None,
    column: str | int | None = None,
    sheet: str | None = None,
    encoding: str | None = None,
    decimal: str | None = None,
    base: Integer | None = None,
    skip_bad_lines: bool = False,
    battery: str | os.PathLike[str] = "standard",
    only: Names = None,
    skip: Names = None,
    bins: Integer | None = None,
    lags: Lags | None = None,
    length: Integer | None = None,
    sequences: Integer | None = None,
    jobs: Integer | None = None,
    stop_early: bool = False,
    within: str | Mapping[str, str | float] | None = None,
) -> ValidationRun:
    """Test whether a source gives independent draws from the distribution that it claims.

    Args:
        source: A name, call or path as on the command line, an array, an iterator, a generator
            object, or a callable that takes `()`, `(n)` or `(rng, n)`.
        dist: The claimed distribution: anything that `genval.distributions.as_distribution` takes,
            or for vectors a list with one for each margin. Default: a sampler's own distribution,
            otherwise uniform.
        alphabet: For strings: their symbols, if they are not to be detected.
        n: How many values, rows or strings to test, or "all".
        alpha: The probability that truly random data fails the whole run.
        seed: For sources that take one. Default 1.
        generator: The generator under a sampler (`--source`).
        transform: A function of uniforms to test, at the ends of [0, 1) too. It takes `inputs`
            of them, from `source` or `generator` if one is given.
        across_seeds: Test this many consecutive seeds: their first outputs, and their streams
            interleaved.
        within: The accuracy that a pass must show, as in `{"mean": "1%", "q0.995": 20}`.
        stop_early: Look at each doubling, and stop at the first failure.

    The other arguments are the flags of `genval test` of the same name.

    Raises:
        GenvalError: For bad usage or unreadable input.
    """
    settings = Settings.checked(battery, only, skip, alpha, jobs, stop_early)
    settings = tuned(settings, bins, lags, length, sequences)
    options = ReadOptions(format, endian, column, sheet, encoding, decimal, base, skip_bad_lines)
    request = Request(
        source,
        dist,
        n,
        seed,
        generator,
        transform,
        inputs,
        across_seeds,
        bits,
        range,
        options,
        precision,
        alphabet,
        within,
    )
    with repeatable(request) as settle, open_subject(request, settings) as subject:
        if request.tolerances and not subject.ESTIMATES:
            raise GenvalError(
                "--within is for numbers, or for vectors with a --dist for each margin: leave it "
                "out, or choose a --column"
            )
        found = run_battery(subject, settings)
        subject.unrepeatable = settle(subject.source)
    return subject.run(found)
