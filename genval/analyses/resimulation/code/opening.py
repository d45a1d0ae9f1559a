"""From what `--implementation` names to rows of draws, or to a function whose form is known."""

import os
import re
from collections.abc import Callable
from dataclasses import dataclass, replace
from itertools import product
from typing import Any

import numpy as np

from genval.analyses.resimulation.claim import ClaimedSteps
from genval.analyses.resimulation.code.arguments import Role, Signature
from genval.analyses.resimulation.code.calling import USAGE, Caller
from genval.analyses.resimulation.code.form import find_form
from genval.analyses.resimulation.code.inputs import WORD, Inputs, MoreRandomness
from genval.analyses.resimulation.code.precision import float_inputs, word_inputs
from genval.analyses.resimulation.code.program import PROBE_DEPTH, Mark, Program
from genval.analyses.resimulation.rows import OutcomeCells, counted_from_one
from genval.core.arrays import Numbers, Words
from genval.core.errors import GenvalError
from genval.core.user_code import is_reference, load_object
from genval.files.readers.labels import as_rows, read_rows

PROBES = 61  # a prime, so that no axis of an answer has this length by coincidence
WORD_SIZES = (32, 64, 16, 24, 8)
MOST_GAP = 2.2  # Kolmogorov's statistic; correct draws pass it once in 10^4 times
SURVEYED = 2**12
SURVEYED_FLAGS = 2**18
_SCALAR_MISUSE = re.compile(r"'(float|int)' object|0-d|scalar")  # in Python's and NumPy's errors
_WORD_NAMES = re.compile(r"word|bits|int|[uwrx]_?(8|16|32|64)$", re.IGNORECASE)


@dataclass(frozen=True)
class GivenRows:
    """Draws that are already made, a row for each uniform."""

    name: str
    draws: Numbers

    @property
    def depth(self) -> int:
        """Draws in a row."""
        return self.draws.shape[1]


@dataclass(frozen=True)
class InputOptions:
    """What the user said of the inputs and the depth; None where nothing.

    Attributes:
        levels: From `--bits`.
        most: The levels of the generator that `--source` names.
    """

    levels: int | None
    most: int | None
    arithmetic: str | None
    depth: int | None
    seed: int


def open_implementation(
    thing: Any, claim: ClaimedSteps, options: InputOptions
) -> Program | GivenRows:
    """A callable, `my_file.py:name`, a path, or a table with a row of draws for each uniform."""
    if isinstance(thing, str | os.PathLike):
        name = os.fspath(thing)
        if not is_reference(name) or os.path.exists(name):
            return GivenRows(name, read_rows(name, _names(claim)))
        thing = load_object(name)
    else:
        name = getattr(thing, "__name__", "the function" if callable(thing) else "the array")
    if not callable(thing):
        return GivenRows(name, as_rows(thing, name))
    program = _best_reading(name, thing, claim, options)
    if program.inputs.arithmetic != WORD:
        program.inputs = float_inputs(
            program, options.levels, options.most, options.arithmetic, options.depth
        )
    program.more.used = False  # by the readings that were given up
    _survey(program, options.depth)
    return program


def _names(claim: ClaimedSteps) -> set[str]:
    return {str(v) for step in claim.steps for v in step.values if v is not None}


def _best_reading(
    name: str, function: Callable[..., Any], claim: ClaimedSteps, options: InputOptions
) -> Program:
    """The function on floats, or on words of the size that suits it."""
    signature = Signature(name, function, claim, MoreRandomness(options.seed))
    cells = [OutcomeCells(step, printed=False) for step in claim.steps]
    floats = [Inputs(min(options.levels or 2**53, 2**53), options.arithmetic or "float64")]
    known = options.levels or options.most
    words = [Inputs(levels, WORD) for levels in ([known] if known else (2**b for b in WORD_SIZES))]
    hint = _WORD_NAMES.search(signature.first)
    refusals: list[GenvalError] = []
    poor: list[Program] = []
    for kind in (words, floats) if hint else (floats, words):
        fitting: list[Program] = []
        for inputs in kind:
            try:
                program = _read(signature, cells, inputs, options.depth)
                (fitting if _fits(program, options.depth) else poor).append(program)
            except GenvalError as refusal:
                refusals.append(refusal)
        if fitting and kind is floats:
            return fitting[0]
        if fitting:
            return word_inputs(fitting, known is not None, signature.first, options.depth)
        # What answers floats with outcomes, however badly, takes floats.
        if poor and kind is floats and _varied(poor[-1], options.depth):
            return poor[-1]
    # Nonsense from words is no reason to think that it takes them.
    poor = [p for p in poor if p.inputs.arithmetic != WORD or hint or _varied(p, options.depth)]
    if not poor:
        raise refusals[0]
    if poor[0].inputs.arithmetic == WORD and not known:
        raise GenvalError(f"{name} takes an integer word of unknown size: give it with --bits")
    return poor[0]


def _read(
    signature: Signature, cells: list[OutcomeCells], inputs: Inputs, depth: int | None
) -> Program:
    """On these inputs: with arrays if it can take them, and the arguments that make sense."""
    refusal = None
    found: dict[bool, Program] = {}
    for roles, arrays in product(signature.readings(depth), (True, False)):
        if found and arrays:
            break
        try:
            found[arrays] = _tried(signature, roles, arrays, cells, inputs, depth or PROBE_DEPTH)
        except GenvalError as error:
            # An error that only says "this is no array" tells less than the one on arrays did.
            misuse = not arrays and _SCALAR_MISUSE.search(str(error.__cause__))
            refusal = refusal if misuse and refusal else error
    if not found:
        assert refusal is not None
        raise refusal
    program = found.get(True) or found[False]
    program.scalar = found.get(False)
    return program


def _tried(
    signature: Signature,
    roles: dict[str, Role],
    arrays: bool,
    cells: list[OutcomeCells],
    inputs: Inputs,
    depth: int,
) -> Program:
    claim, name = signature.claim, signature.name
    labels = {value for step in claim.steps if step.labels for value in step.values}
    caller = Caller(name, signature.function, arrays, labels)
    arguments, signature.more.inputs = signature.arguments(roles), inputs
    answer = caller(inputs.at(_probes(inputs)), arguments(depth, 0), depth)
    if answer.raised is not None and answer.raised.mean() > 0.5:
        raise caller.refusal()
    if not answer.parts or not answer.parts[0].size:
        raise GenvalError(f"{name} returned nothing: {USAGE}")
    told = Role.PROBS in roles.values() or Role.WEIGHTS in roles.values()
    form = find_form(name, answer.parts, claim, cells[0], inputs.arithmetic == WORD, told)
    length = len(form.draws(answer.parts))
    deep = Role.DEPTH in roles.values() or caller.endless
    if deep and length < depth and not (caller.endless and form.row):
        raise GenvalError(f"{name} gave under {depth} draws from a uniform: {USAGE}")
    form = replace(form, row=True) if deep else form
    program = Program(caller, arguments, form, claim, cells, inputs, signature.more)
    program.paths = claim.tree is not None and length > 1
    if claim.tree:
        program.depth = 1
    elif not program.stepwise and not (deep and length == depth):
        program.depth = length
    return program


def _probes(inputs: Inputs) -> Words:
    """Random inputs, some of them in close pairs."""
    found = inputs.random(np.random.default_rng(0), PROBES)
    found[1:16:2] = found[:15:2] - np.minimum(found[:15:2], max(inputs.levels >> 23, 1))
    return found


def _first_draws(program: Program, depth: int | None) -> tuple[Numbers, float]:
    """Of the probes that are not rejected: the first draws, and the share of impossible rows."""
    batch = program.run(_probes(program.inputs)[16:], program.probed_depth(depth))
    kept = ~batch.marked(Mark.REJECTED)
    return batch.draws[0][kept], batch.marked(Mark.IMPOSSIBLE).sum() / max(kept.sum(), 1)


def _fits(program: Program, depth: int | None) -> bool:
    """Whether its draws are outcomes, counted from 0 or 1, and spread roughly as they should."""
    cells = program.cells[0]
    for offset in (0,) if cells.step.labels else (0, 1):
        draws, impossible = _first_draws(replace(program, offset=offset), depth)
        if len(draws) > 4 and impossible < 0.1:
            seen = np.bincount(cells.outcomes(draws).astype(int), None, len(cells.step.values))
            gap = np.cumsum(seen[: len(cells.step.values)] / len(draws) - cells.step.probs)
            if abs(gap).max() * np.sqrt(len(draws)) < MOST_GAP:
                return True
    return False


def _varied(program: Program, depth: int | None) -> bool:
    draws, impossible = _first_draws(program, depth)
    return len(set(draws.tolist())) > 1 and impossible < 0.5


def _survey(program: Program, depth: int | None) -> None:
    """Settle what only many inputs show: how it signals rejection, and whether it counts from 1."""
    inputs, form = program.inputs, program.form
    depth = program.probed_depth(depth)
    rng = np.random.default_rng(1)
    if form.flag is not None:
        # A rejection step accepts over half of its inputs.
        count = min(SURVEYED_FLAGS, 4 * inputs.levels)
        rejected = program.run(inputs.random(rng, count), depth).marked(Mark.REJECTED)
        program.accepts = bool(rejected.mean() < 0.5 + 1 / np.sqrt(count))
    inner = np.maximum(inputs.random(rng, min(SURVEYED, 4 * inputs.levels)), 1)
    ends = np.array([0, inputs.levels - 1], np.uint64)
    batch = program.run(np.append(inner, ends), depth)
    kept = ~batch.marked(Mark.REJECTED)
    if kept.any() and not program.paths:
        # The ends show whether outcomes that are rare begin at 1. But ceil(sides U) is 0 at U = 0.
        samples = (batch.draws[0][kept], batch.draws[0][:-2][kept[:-2]])
        steps = program.claim.steps
        program.offset = int(any(len(s) and counted_from_one(steps, _whole(s)) for s in samples))
    plain_float = inputs.arithmetic != WORD and (inputs.levels > 2**48 or inputs.narrow)
    if plain_float and not form.row and form.flag is None and kept[:-1].all():
        program.rejects = False


def _whole(draws: Numbers) -> Numbers:
    return np.array(draws.tolist()) if draws.dtype == object else draws
