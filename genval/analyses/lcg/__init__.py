"""The exact analysis of an LCG's parameters, as a run."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from genval.analyses.lcg.describe import examine
from genval.analyses.lcg.subject import subject_of
from genval.analyses.recurrence.request import checked_criteria, repeated_flags
from genval.core.errors import GenvalError
from genval.core.keywords import flag
from genval.core.repeat import command_line
from genval.core.text import joined
from genval.generators.stepper import Stepper
from genval.results.combine import run_of_runs
from genval.results.kinds import LcgRun
from genval.results.run import Run
from genval.theory.factoring import FACTOR_SECONDS, FactorHints, Factorizer
from genval.theory.lcg.spectral import DEFAULT_DIMS

Parameter = int | str | Sequence[int | str]

CAVEAT = (
    "A pass says that the parameters are good for their modulus. Every LCG is predictable and "
    "has a lattice, so none is fit for cryptography."
)


def analyze_lcg(
    a: Parameter,
    c: Parameter | None = None,
    m: Parameter | None = None,
    seed: Parameter | None = None,
    *,
    dims: int | str = DEFAULT_DIMS,
    lag: int | str = 1,
    stride: int | str | None = None,
    draws: int | str | None = None,
    arithmetic: str = "exact",
    min_merit: float | str | None = None,
    normalizer: str = "best",
    factors: FactorHints = None,
    factor_seconds: float | str = FACTOR_SECONDS,
    suggest: bool = True,
    test: bool = False,
    **battery: Any,
) -> LcgRun:
    """The exact period, spectral test and verdict of X' = (a X + c) mod m from X0 = seed.

    Lists for a and m stand for the combined generator: the sum of X / m modulo 1.

    Args:
        a: The multiplier; or, without `m`, a catalogue name or a call `lcg(a=..., m=...)`.
        c: The increment; 0 by default.
        dims: The spectral test runs in dimensions 2 to `dims`, at most 32.
        lag: Judge the stream of every lag-th value.
        stride: Judge parallel streams that start so many steps apart.
        draws: The values that each of those streams takes.
        arithmetic: "double" rounds a X + c to 53 bits, as JavaScript does.
        min_merit: Fail if a merit is below this.
        normalizer: What merit is measured against above 8 dimensions: "best" or "rogers".
        factors: Known factors of m, or of p - 1 for its primes p. They are checked.
        factor_seconds: The time allowed for factoring.
        suggest: On a failure, look for parameters that pass.
        test: Also run the battery, to which `n`, `alpha`, `battery`, `only`, `skip` and `jobs` go.
    """
    subject = subject_of(a, c, m, seed, arithmetic)
    criteria = checked_criteria(dims, lag, min_merit, normalizer, stride, draws)
    battery = _battery_options(battery, test)
    factorizer = Factorizer(factors, factor_seconds)
    summary, verdict, parts = examine(subject.source, subject.name, criteria, factorizer, suggest)
    parts.caveats.insert(0, joined(CAVEAT, "`--test` runs the battery on the output." * (not test)))
    flags = {
        "arithmetic": None if arithmetic == "exact" else arithmetic,
        "test": test or None,
        **repeated_flags(criteria, factorizer),
        **battery,
        "jobs": None,
    }
    command = command_line(["genval", "lcg", *subject.words], flags)
    title, summary = subject.name or subject.source.name, joined(subject.note, summary)
    exact = LcgRun.of(title, summary, verdict, command=command, **vars(parts))
    return _with_battery(exact, subject.at_lag(criteria.lag), battery) if test else exact


def _battery_options(options: dict[str, Any], test: bool) -> dict[str, Any]:
    known = ("n", "alpha", "battery", "only", "skip", "jobs")
    for key, value in options.items():
        if key not in known:
            raise TypeError(f"analyze_lcg() got an unexpected keyword argument {key!r}")
        if value is not None and not test:
            raise GenvalError(f"{flag(key)} is for the battery: add --test, or leave it out")
    return {key: value for key, value in options.items() if value is not None}


def _with_battery(exact: LcgRun, source: Stepper, options: dict[str, Any]) -> LcgRun:
    """One run that shows both. Its parts give their plots up to it."""
    from genval.analyses.validation import validate

    tested = validate(source, **options)
    parts: dict[str, Run] = {"the parameters": exact, "the output": tested}
    lists = ("warnings", "findings", "diagnoses", "caveats", "results", "tables", "plots")
    return run_of_runs(
        LcgRun,
        [replace(run, title=title, plots=[], evidence=None) for title, run in parts.items()],
        exact.title,
        f"{exact.summary} On the output: {tested.summary}",
        command=exact.command,
        evidence=exact.evidence or tested.evidence,
        facts=exact.facts | {key: x for key, x in tested.facts.items() if key not in exact.facts},
        details={**tested.details, **exact.details, "battery_verdict": tested.verdict},
        **{name: getattr(exact, name) + getattr(tested, name) for name in lists},
    )
