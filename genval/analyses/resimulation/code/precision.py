"""The inputs that the user's code is written for, from what it returns and how it responds."""

import re
from dataclasses import replace

import numpy as np

from genval.analyses.resimulation.code.inputs import Inputs
from genval.analyses.resimulation.code.program import Batch, Mark, Program
from genval.core.arrays import Floats, Numbers, Words
from genval.core.errors import GenvalError

PROBES = 48
DOUBLE_BITS = 53
FEWEST_BITS, MOST_BITS = 6, 48
# Among fewer edges than this, all may end in zeros, so a width is raised to a whole byte.
ENOUGH_EDGES = 12
_NARROW = {"float32": 24, "float16": 11}


def float_inputs(
    program: Program,
    levels: int | None,
    most: int | None,
    arithmetic: str | None,
    depth: int | None,
) -> Inputs:
    """`levels` and `arithmetic` are as the user gave them; `most` is the generator's levels."""
    bits, narrow, reason = DOUBLE_BITS, None, "the default; its answers show no fewer bits"
    if not (levels and arithmetic):
        wide = replace(program, inputs=Inputs())
        found = _from_response(wide, program.probed_depth(depth))
        if narrow := _returned(wide) or _returned(replace(wide.scalar or wide, inputs=Inputs())):
            bits, reason = _NARROW[narrow], f"it returns {narrow}"
        if found and found[0] < bits:
            bits, reason = found[0], f"it responds to only {found[0]} bits of U"
            if found[1] and not narrow:
                narrow, reason = found[1], "its outcomes change at float32 numbers"
    if arithmetic:
        narrow = arithmetic if arithmetic in _NARROW else None
        if _NARROW.get(arithmetic, DOUBLE_BITS) <= bits or "float32" in reason:
            bits, reason = _NARROW.get(arithmetic, DOUBLE_BITS), "from --arithmetic"
    if levels:
        fits = narrow and (arithmetic or levels <= 2 ** _NARROW[narrow])
        kind = narrow if narrow and fits else "float64"
        return Inputs(min(levels, 2 ** _NARROW.get(kind, DOUBLE_BITS)), kind, "from --bits")
    if most and (most < 2**bits or most.bit_count() > 1):
        return Inputs(most, narrow or "float64", "from --source")
    return Inputs(2**bits, narrow or "float64", reason)


def word_inputs(fitting: list[Program], known: bool, first: str, depth: int | None) -> Program:
    """Of the word sizes that give sensible draws, the one that the code is written for.

    `first` is the name and the annotation of its parameter.
    """
    fitting = sorted(fitting, key=lambda program: program.inputs.levels)
    chosen, reason = fitting[0], "from --bits" if known else "the only size that suits it"
    if len(fitting) > 1:
        sizes = {str(each.inputs.levels.bit_length() - 1): each for each in fitting}
        named = [sizes[size] for size in re.findall(r"\d+", first) if size in sizes]
        masked = [each for each in fitting[:-1] if _ignores_above(each, fitting[-1], depth)]
        if not (named or masked):
            raise GenvalError(
                f"{chosen.name} takes an integer word, and could be meant for "
                f"{' or '.join(sizes)} bits: say which, as in --bits 32"
            )
        chosen = (named or masked)[0]
        reason = "from its parameter" if named else "it ignores any higher bits"
    chosen.inputs = replace(chosen.inputs, reason=reason)
    return chosen


def _ignores_above(narrow: Program, wide: Program, depth: int | None) -> bool:
    """Whether wide words give what their low bits do, mostly: rejections may be drawn again."""
    words = wide.inputs.random(np.random.default_rng(2), 4 * PROBES)
    depth = wide.probed_depth(depth)
    whole, again = wide.run(words, depth), wide.run(words, depth)
    steady = _same(whole, again)
    low = wide.run(words % np.uint64(narrow.inputs.levels), depth)
    return bool(steady.any() and _same(whole, low)[steady].all())


def _returned(program: Program) -> str | None:
    """The narrow float type of its U', or of its continuous draws, when it is given doubles."""
    words = program.inputs.random(np.random.default_rng(2), 8)
    answer = program.caller(program.inputs.at(words), program.arguments(2, 0), 2)
    parts = answer.parts if program.claim.step(1).continuous.all() else []
    if program.form.left is not None:
        parts = answer.parts[program.form.left :][:1]
    kinds = {type(item).__name__ for part in parts for item in part.ravel()[-8:]}
    return next((name for name in _NARROW if name in kinds), None)


def _from_response(program: Program, depth: int) -> tuple[int, str | None] | None:
    """The bits of U that it heeds, and "float32" if it rounds U to that. None if it heeds all."""
    points = np.sort(program.inputs.random(np.random.default_rng(2), PROBES))
    points[0], points[-1] = 2**20, 2**DOUBLE_BITS - 2**33
    edges = _edges(program, points, depth)
    probes = np.concatenate([points, edges, edges - np.uint64(1)])
    seen = program.run(probes, depth)
    if not _same(seen, program.run(probes, depth)).all():
        return None
    lefts = [left for left in seen.left if left is not None]
    sharp = any(len(np.unique(left[:PROBES])) > PROBES // 2 for left in lefts)
    if not sharp and _at_ideal_edges(program, edges, depth):
        return None

    def heeds_only(bits: int) -> bool:
        shift = np.uint64(DOUBLE_BITS - bits)
        return bool(_same(seen, program.run(probes >> shift << shift, depth)).all())

    heeded = None
    if heeds_only(MOST_BITS):
        heeded = next(bits for bits in range(1, MOST_BITS + 1) if heeds_only(bits))
        if heeded < FEWEST_BITS or (not sharp and heeded == _bits_needed(program, depth)):
            return None
        if not sharp and len(edges) < ENOUGH_EDGES:
            heeded = -(-heeded // 8) * 8
    if heeded and heeded <= _NARROW["float32"]:
        return heeded, None
    rounded = (probes * 2.0**-DOUBLE_BITS).astype(np.float32).astype(np.float64)
    as_float32 = np.minimum(rounded * 2.0**DOUBLE_BITS, 2**DOUBLE_BITS - 1).astype(np.uint64)
    if (sharp and _same(seen, program.run(as_float32, depth))[:PROBES].all()) or (
        _near_float32(edges, _bits_needed(program, depth))
        and not _at_ideal_edges(program, edges, depth)
    ):
        return _NARROW["float32"], "float32"
    return (heeded, None) if heeded else None


def _same(first: Batch, second: Batch) -> Numbers:
    """For each input, whether the two runs gave the same draws and U'."""
    same = (first.labels == second.labels).all(axis=0)
    same &= first.marked(Mark.REJECTED) == second.marked(Mark.REJECTED)
    for one, other in zip(first.left, second.left, strict=True):
        if one is not None and other is not None:
            same &= (one == other) | (one != one) | first.marked(Mark.REJECTED)
    return same


def _edges(program: Program, points: Words, depth: int) -> Words:
    """Inputs whose draws differ from those of the input just below."""
    labels = program.run(points, depth).labels
    differ = (labels[:, 1:] != labels[:, :-1]).any(axis=0)
    low, high, below = points[:-1][differ], points[1:][differ], labels[:, :-1][:, differ]
    while len(low) and (high - low).max() > 1:
        middle = (low + high) >> np.uint64(1)
        same = (program.run(middle, depth).labels == below).all(axis=0)
        low, high = np.where(same, middle, low), np.where(same, high, middle)
    return high


def _at_ideal_edges(program: Program, edges: Words, depth: int) -> bool:
    """Whether exact inversion would change its draws at just these inputs."""
    if not len(edges):
        return True
    start: Floats = np.zeros(len(edges))
    for position, line in reversed(list(enumerate(program.run(edges, depth).labels))):
        probs = np.append(program.claim.step(position).probs, [0, 1])
        start = np.append(np.cumsum(probs[:-1]) - probs[:-1], 0)[line] + probs[line] * start
    return bool(abs(start - edges * 2.0**-DOUBLE_BITS).max() < 2.0**-MOST_BITS)


def _near_float32(edges: Words, natural: int | None) -> bool:
    """Whether each lies at a float32, or midway between two, where rounding changes.

    Short binary fractions do so in any arithmetic, as do those of the distribution's `natural`
    bits.
    """
    spacing = np.maximum(2.0 ** (np.floor(np.log2(edges * 1.0)) - 24), 1)
    telling = spacing > 2**10
    short = spacing * 2**10 if natural is None or natural > 25 else 2.0 ** (DOUBLE_BITS - natural)
    long = telling & ((edges + 2.0) % short > 4)
    return bool(long.any() and ((edges + 2.0) % spacing <= 4)[telling].all())


def _bits_needed(program: Program, depth: int) -> int | None:
    """The bits that settle these draws exactly, if their probabilities are binary fractions."""
    totals = [program.claim.step(position).total for position in range(depth)]
    if any(total.bit_count() > 1 for total in totals):
        return None
    return sum(total.bit_length() - 1 for total in totals)
