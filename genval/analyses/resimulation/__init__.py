"""How many draws one uniform can safely give, and a trace of how it gives them."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from genval.analyses.resimulation.audit import AuditRequest
from genval.analyses.resimulation.claim import ClaimedSteps, as_claim
from genval.analyses.resimulation.code.auditing import audit_code
from genval.analyses.resimulation.code.opening import GivenRows, InputOptions, open_implementation
from genval.analyses.resimulation.code.program import Program
from genval.analyses.resimulation.compound import audit_compound
from genval.analyses.resimulation.model import audit_model, audit_rows
from genval.analyses.resimulation.trace import trace_compound, trace_method
from genval.core import defaults
from genval.core.errors import GenvalError
from genval.core.repeat import repeat_command
from genval.core.source import Source
from genval.core.spec import Integer, as_integer, looks_like_call, parse_call
from genval.core.text import count
from genval.results.kinds import AuditRun, TraceRun
from genval.samplers.resimulation.compound import CompoundPoisson, compound_poisson
from genval.samplers.resimulation.steps import rows_of
from genval.samplers.resimulation.supply import Supply
from genval.samplers.resolve import open_source
from genval.samplers.uniforms import GivenUniforms
from genval.theory.resimulation.distances import MAX_DEPTH, TOLERANCE, checked_tolerance
from genval.theory.resimulation.machine import Machine
from genval.theory.resimulation.partition import exact_number, listed, spell_fraction

DEFAULT_BITS = 53
MAX_BITS = 64
MOST_SPELLED = 256  # outcomes, in the command that repeats a Python call


def audit_resimulation(
    probs: Any = None,
    bits: Integer | None = None,
    depth: Integer | None = None,
    tolerance: float | str | None = None,
    *,
    values: Any = None,
    dist: Any = None,
    generator: Any = None,
    implementation: Any = None,
    arithmetic: str = "float64",
    naive: bool = False,
    n: Integer | None = None,
    seed: Integer | None = None,
    alpha: float | str | None = None,
    weights: Any = None,
    tree: Any = None,
    exhaustive: bool = False,
) -> AuditRun:
    """Measure how far the draws from one uniform lie from independent draws, and test them.

    Args:
        probs: The outcomes' probabilities, or a list of such lists for a distribution at each step.
        bits: The uniform's resolution. Default 53, or that of `generator` or `implementation`.
        depth: Fail unless this many draws are shown to be within the tolerance.
        tolerance: The greatest total variation distance that counts as safe. Default 1e-6.
        values: The outcomes. One that is listed twice owns two intervals.
        dist: In place of `probs`, a distribution or a list of distributions: discrete, mixed or
            censored.
        generator: Where the tests' uniforms come from (`--source`). Default pcg64.
        implementation: Audit this in place of genval's own method. A function of a uniform or an
            integer word, or of an array of them, is measured: it gives (draw, next u), a row of
            draws, or one outcome. An array or a file, with a row for each uniform, is only
            tested. Rows of a fixed length are held to that depth.
        arithmetic: "float64" or "float32".
        naive: Rescale by an outcome's least and greatest U, not by the interval that was hit.
        n: How many rows of draws to test.
        alpha: The probability that the tests fail correct draws. Default 0.001.
        weights: In place of `probs`, weights with any positive sum, or a file of them.
        tree: In place of `probs`, nested lists whose leaves are weights, or a JSON file of them.
        exhaustive: Run `implementation` on every input even if it has up to 2^32, not 2^24.

    Raises:
        GenvalError: For bad usage or unreadable input.
    """
    if bits is not None and generator is not None:
        raise GenvalError("--source sets the uniform's resolution, and so does --bits: drop one")
    if exhaustive and implementation is None:
        raise GenvalError("--exhaustive runs your own code: give it with --implementation")
    compound = _as_compound(probs if dist is None else dist)
    if compound and (
        implementation is not None or naive or weights is not None or tree is not None
    ):
        raise GenvalError(
            "a compound Poisson audit is of genval's own method: drop the other inputs, and check "
            'your own totals with `genval test FILE.py:NAME --dist "compound_poisson(...)"`'
        )
    claim = (
        ClaimedSteps([compound.losses])
        if compound
        else as_claim(probs, values, dist, weights, tree)
    )
    width = None if bits is None else _within(bits, "--bits", MAX_BITS)
    request = AuditRequest(
        TOLERANCE if tolerance is None else checked_tolerance(tolerance),
        defaults.ALPHA if alpha is None else defaults.checked_alpha(alpha),
        None if depth is None else _within(depth, "--depth", MAX_DEPTH),
        None if n is None else as_integer(n, "-n", least=1),
    )

    source = _open_generator(generator, seed, apart=implementation is not None)
    try:
        supply = Supply(source)
        levels = 2 ** (width or DEFAULT_BITS) if generator is None else supply.levels
        machine, own = Machine(claim.steps, levels, arithmetic, naive), None
        if implementation is not None:
            stated = (width and levels, None if generator is None else levels)
            narrow = None if arithmetic == "float64" else arithmetic
            options = InputOptions(
                *stated, narrow, None if claim.tree else request.depth, source.seed or 0
            )
            own = open_implementation(implementation, claim, options)
            if not (claim.tree and isinstance(own, Program)):
                request = replace(request, depth=_row_length(own, request.depth))
        flags = {
            **_method_flags(probs, values, dist, request.depth, arithmetic, naive),
            "weights": _as_text(weights),
            "tree": tree,
            "bits": bits,
            "generator": generator,
            "tolerance": tolerance,
            "implementation": implementation,
            "exhaustive": exhaustive or None,
            "n": n,
            "seed": None if isinstance(own, GivenRows) else source.seed,
            "alpha": alpha,
        }
        command = repeat_command("resim", "audit_resimulation", [], flags)
        request = replace(request, levels=width and levels, command=command)
        if isinstance(own, Program):
            return audit_code(own, request, supply, exhaustive)
        if own:
            return audit_rows(own, machine, claim.tree, request)
        if compound:
            return audit_compound(compound, machine, request, supply)
        return audit_model(machine, claim.tree, request, supply)
    finally:
        source.close()


def trace_resimulation(
    probs: Any = None,
    uniforms: Any = None,
    depth: Integer | None = None,
    *,
    values: Any = None,
    dist: Any = None,
    table: bool = False,
    arithmetic: str = "float64",
    naive: bool = False,
    weights: Any = None,
) -> TraceRun:
    """Each step on the given uniforms: U, its interval, the outcome and the next U.

    Args:
        uniforms: Numbers in [0, 1), as a sequence or as text.
        depth: Draws in a row, each row beginning on a fresh uniform. For a compound Poisson
            sampler, given as `dist`, the number of periods.
        table: Read each row from one table of joint outcomes.

    The other arguments are those of `audit_resimulation`.
    """
    source = GivenUniforms([] if uniforms is None else uniforms)
    if not source.length:
        raise GenvalError("a trace needs uniforms: give them, as in --uniforms 0.43,0.29")
    given = source.read(source.length)
    asked = None if depth is None else _within(depth, "--depth", MAX_DEPTH)
    flags = {
        **_method_flags(probs, values, dist, asked, arithmetic, naive),
        "weights": _as_text(weights),
        "uniforms": ",".join(map(repr, given.tolist())),
        "table": table or None,
    }
    if sampler := _as_compound(dist):
        if table or naive or arithmetic != "float64" or probs is not None or values is not None:
            raise GenvalError("a compound Poisson trace takes only --uniforms and --depth")
        return trace_compound(sampler, given, asked or 1, flags)
    if table and naive:
        raise GenvalError("a table rescales nothing, so --naive has no part in it: drop one")
    steps = as_claim(probs, values, dist, weights).steps
    machine = Machine(steps, arithmetic=arithmetic, naive=naive)
    return trace_method(machine, given, asked, table, flags)


def _open_generator(generator: Any, seed: Integer | None, apart: bool) -> Source:
    """`apart` keeps the default off the stream of any `default_rng(1)` in the user's code."""
    source = open_source(defaults.GENERATOR if generator is None else generator, seed=seed)
    if apart and generator is None:
        given, source = (
            source.seed or 0,
            open_source(defaults.GENERATOR, seed=(source.seed or 0) + 2**80),
        )
        source.seed = given
    return source


def _within(number: Integer, flag: str, most: int) -> int:
    checked = as_integer(number, flag, least=1)
    if checked > most:
        raise GenvalError(f"{flag} passes the limit of {most:,}: lower it")
    return checked


def _row_length(own: Program | GivenRows, asked: int | None) -> int | None:
    """The depth to judge. Rows can be far too deep and yet pass every test of a sample."""
    if own.depth is None:
        return asked
    if asked and asked > own.depth:
        raise GenvalError(
            f"{own.name} has only {count(own.depth, 'draw')} in a row: lower --depth, or leave it "
            "out, or write f(u) to return (draw, next u)"
        )
    return asked or min(own.depth, MAX_DEPTH)


def _as_compound(dist: Any) -> CompoundPoisson | None:
    if isinstance(dist, str) and looks_like_call(dist) and "compound_poisson" in dist.split("(")[0]:
        return parse_call(dist).apply(compound_poisson)
    return dist if isinstance(dist, CompoundPoisson) else None


def _method_flags(
    probs: Any, values: Any, dist: Any, depth: int | None, arithmetic: str, naive: bool
) -> dict[str, Any]:
    return {
        "probs": _as_text(probs),
        "values": _as_text(values),
        "dist": dist,
        "depth": depth,
        "arithmetic": None if arithmetic == "float64" else arithmetic,
        "naive": naive or None,
    }


def _as_text(items: Any) -> Any:
    """Lists of numbers or names as the command line takes them; anything else as it is."""
    if isinstance(items, str | Mapping) or not hasattr(items, "__len__"):
        return items
    if len(items) > MOST_SPELLED:
        return items
    rows = rows_of(items, "items")
    if any(isinstance(row, Mapping) or len(row) > MOST_SPELLED for row in rows):
        return items

    def spelled(item: Any) -> str:
        return item if isinstance(item, str) else spell_fraction(exact_number(item, "an item"))

    return ";".join(",".join(map(spelled, listed(row, "items"))) for row in rows)
