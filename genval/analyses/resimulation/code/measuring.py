"""Choosing how to measure the user's code: on every input, by bisection, or not at all."""

import pickle
import random
from contextlib import suppress
from dataclasses import replace
from itertools import islice
from typing import Any

import numpy as np

from genval.analyses.resimulation.code.bisection import bisect_all, countable_depth
from genval.analyses.resimulation.code.compiled import CompiledCaller
from genval.analyses.resimulation.code.exhaustive import BLOCK, run_all
from genval.analyses.resimulation.code.lanes import LaneCaller, NoShortcut
from genval.analyses.resimulation.code.measurement import (
    SCATTERED,
    DrawsMore,
    Irregular,
    Measurement,
    Unmeasurable,
    check_repeats,
)
from genval.analyses.resimulation.code.program import Mark, Program
from genval.analyses.resimulation.code.sampling import estimated_depths, merged_bits
from genval.core import progress
from genval.core.errors import GenvalError
from genval.core.spec import spell_integer
from genval.theory.resimulation.distances import Depth
from genval.theory.resimulation.machine import Machine
from genval.theory.resimulation.surprise import leftover_bits

EXHAUSTIVE, ON_REQUEST = 2**24, 2**32
# A function of one number at a time is bisected if running every input would take more draws than
# the first of these. If that fails, every input is run after all, up to the second.
SCALAR_DRAWS, MOST_SCALAR_DRAWS = 2**25, 2**27
MOST_DRAWS = 256
FIRST_DRAWS = 32
LEFTOVER_DEPTHS = 16
REPEATED = 2**10


def measure_code(
    program: Program, tolerance: float, asked: int | None, likely: int, exhaustive: bool
) -> Measurement:
    """Its figures to the depth asked, and past its safe depth, which is `likely` to be this.

    Raises:
        Unmeasurable: If it is no function of its input alone, or has too many inputs to run and
            is not monotone.
    """
    levels = program.inputs.levels
    if exhaustive and levels > ON_REQUEST:
        raise GenvalError(
            f"--exhaustive runs at most 2^32 inputs, and {program.name} has "
            f"{spell_integer(levels)}: lower --bits, or drop it"
        )
    needed = min(asked, MOST_DRAWS) if asked else None
    # A function that is told its depth may work otherwise at another, so it is told only one.
    open_ended = (program.stepwise and not program.depth) or not needed
    most = MOST_DRAWS if open_ended else needed or 1
    depth = max(needed or 1, min(likely + (1 if needed else 3), FIRST_DRAWS, most))
    points = program.inputs.random(np.random.default_rng(6), min(REPEATED, levels))
    before = _global_state()
    check_repeats(program, points, program.run(points, depth).labels)
    if not program.caller.arrays or levels > EXHAUSTIVE:
        depth = needed or depth
    draws, found = levels * depth * (not program.caller.arrays), None
    if draws and program.inputs.narrow and BLOCK <= levels <= EXHAUSTIVE and not program.form.row:
        found = _by_shortcut(program, tolerance, depth, needed or most)
    if not (found or exhaustive) and (levels > EXHAUSTIVE or draws > SCALAR_DRAWS):
        try:
            found = _by_bisection(program, tolerance, needed, most)
        except Unmeasurable as why:
            if levels > EXHAUSTIVE or draws > MOST_SCALAR_DRAWS or isinstance(why, DrawsMore):
                raise
    if found is None:
        if draws > SCALAR_DRAWS // 8:
            progress.say(
                f"Running {program.name} on every input. On arrays it would be far faster."
            )
        cheap = program.caller.arrays and levels <= EXHAUSTIVE
        found = _every_input(program, tolerance, depth, most if cheap else needed or most)
    if program.more.used or _global_state() != before:
        raise DrawsMore
    return found


def _by_shortcut(program: Program, tolerance: float, depth: int, most: int) -> Measurement | None:
    """Every input of a function of one float32, at the speed of arrays; None if that fails."""
    slow = program.caller
    for kind in (LaneCaller, CompiledCaller):
        fast = replace(program, caller=kind(slow.name, slow.function, False, slow.names))
        with suppress(NoShortcut, Unmeasurable):
            return _every_input(fast, tolerance, depth, most)
    return None


def _every_input(program: Program, tolerance: float, depth: int, most: int) -> Measurement:
    while True:
        found = run_all(program, depth)
        # Where no error has come of the latter half of the draws, none is likely to.
        late, half = found.depths[-1], found.depths[depth // 2 - 1]
        settled = depth > program.inputs.levels.bit_length() and late.distance == half.distance
        if late.distance > tolerance or depth >= most or settled:
            return found
        depth = min(2 * depth, most)


def _by_bisection(program: Program, tolerance: float, needed: int | None, most: int) -> Measurement:
    called = most if program.stepwise or needed else min(most, 2 * FIRST_DRAWS)
    found, ranks = bisect_all(program, countable_depth(program, called, needed), called)
    last = found.depths[-1]
    rejects = found.marks.count(Mark.REJECTED, 1) > 0
    if last.depth < called and rejects and not program.stepwise:
        raise Irregular(SCATTERED)
    if last.depth < called and ranks and not any(step.split for step in program.claim.steps):
        found.depths += estimated_depths(program, ranks, last, tolerance, needed, called)
    elif needed and last.depth < needed and last.distance <= tolerance:
        raise Irregular("its sequences are too many to count, and come in no regular order")
    _add_leftovers(program, found.depths[:needed], called)
    return found


def _add_leftovers(program: Program, depths: list[Depth], called: int) -> None:
    """Bisection counts inputs, and rounding may give several of them one U'."""
    machine = Machine(program.claim.steps, program.inputs.levels)
    cut = np.log2(program.inputs.levels / machine.levels)
    ideal = islice(leftover_bits(machine), len(depths))
    shown = program.run(np.zeros(1, np.uint64), len(depths) if program.stepwise else called)
    lost, stride = 0.0, 1 + len(depths) // LEFTOVER_DEPTHS
    for row, bits, left in zip(depths, ideal, shown.left, strict=False):
        if not row.exact and bits is not None:
            row.leftover_bits = bits + cut
        if left is None or row.leftover_bits is None:
            row.leftover_bits = None
            continue
        if (row.depth - 1) % stride == 0:
            lost = merged_bits(program, row.depth, row.depth if program.stepwise else called)
        row.leftover_bits = round(max(float(row.leftover_bits - lost), 0.0), 2)


def _global_state() -> tuple[Any, ...]:
    """That of the generators which any code can draw from."""
    return random.getstate(), pickle.dumps(np.random.get_state())
