"""`genval.analyze`."""

from typing import Any

from genval.analyses.lcg.describe import examine
from genval.analyses.recurrence.request import checked_criteria, repeated_flags
from genval.core.errors import GenvalError
from genval.core.repeat import command_line
from genval.core.spec import Call, as_integer, looks_like_call, parse_call, quoted
from genval.generators.catalogue import canonical
from genval.generators.lcg import Congruential
from genval.generators.recurrences import build, is_named
from genval.results.kinds import RecurrenceRun
from genval.theory.factoring import FACTOR_SECONDS, FactorHints, Factorizer
from genval.theory.lcg.spectral import DEFAULT_DIMS

CAVEAT = (
    "A pass says that the parameters are good for their size. The generator is still linear and "
    "predictable, and unfit for cryptography. `genval test` runs the battery on its output."
)


def analyze(
    call: Any,
    seed: int | str | None = None,
    *,
    dims: int | str = DEFAULT_DIMS,
    lag: int | str = 1,
    stride: int | str | None = None,
    draws: int | str | None = None,
    min_merit: float | str | None = None,
    normalizer: str = "best",
    factors: FactorHints = None,
    factor_seconds: float | str = FACTOR_SECONDS,
    suggest: bool = True,
) -> RecurrenceRun:
    """The exact period, spectral test and verdict of a recurrence, from its parameters alone.

    Args:
        call: A name from the catalogue; a call of xorshift, lfsr, lagged_fibonacci, mwc, mrg,
            combined or lcg, as text; or a generator that `genval.lcg` made.
        seed: The seed, unless the call gives its own.

    The other arguments are those of `genval.analyze_lcg`.
    """
    criteria = checked_criteria(dims, lag, min_merit, normalizer, stride, draws)
    factorizer = Factorizer(factors, factor_seconds)
    start = None if seed is None else as_integer(seed, "the seed")
    text = call.strip() if isinstance(call, str) else _as_text(call)
    parsed = parse_call(text) if looks_like_call(text) else Call(text)
    source = build(parsed, start)
    if start is not None and source.seed != start:
        raise GenvalError("the call gives its own seed or state: leave out that, or --seed")
    name = canonical(parsed.name) if is_named(parsed.name) else None
    summary, verdict, parts = examine(source, name, criteria, factorizer, suggest)
    parts.caveats.insert(0, CAVEAT)
    flags = {"seed": start, **repeated_flags(criteria, factorizer)}
    command = command_line(["genval", "analyze", text], flags)
    return RecurrenceRun.of(name or source.name, summary, verdict, command=command, **vars(parts))


def _as_text(source: Any) -> str:
    if not isinstance(source, Congruential):
        raise GenvalError(
            f"{quoted(source)} is not a recurrence: give a name or a call as text, such as "
            '"xorshift(bits=32, shifts=[13, -17, 5])"'
        )
    return f"{source.name[:-1]}, seed={source.seed})"
