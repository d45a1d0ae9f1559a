"""Do nearby seeds give unrelated streams? The battery on first outputs, and on streams interleaved.

Programs seed their workers or their repetitions 1, 2, 3, ... A generator that is sound on one
stream may still start them all in step.
"""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np

from genval import defaults
from genval.arrays import Floats, Numbers
from genval.batteries.base import Family
from genval.batteries.pvalues import binomial_upper, least_of
from genval.batteries.runner import Examination
from genval.batteries.verdict import apply_holm, decide, failures
from genval.errors import GenvalError
from genval.generators.base import Source
from genval.mapping.base import Mapping
from genval.plots import Layer, Plot, coordinates
from genval.run import Result, Run
from genval.samplers.promises import row
from genval.seeded import SeededStreams

FIRST = "first: "  # marks the rows of the battery on first outputs
EXAMINED = 2**16
PLOTTED = 500
# How near to a whole number a difference may fall; the nearest that the resolution shows is best.
NEARNESS = 2.0 ** -np.array([2, 4, 6, 9, 13, 18, 24, 32])
REMARKABLE = 1e-4
CAUSE = "Nearby seeds give related streams."
REMEDY = (
    "Hash each seed before use, as NumPy's SeedSequence does, or split one generator with spawn "
    "or jump."
)


def examine_seeds(
    streams: SeededStreams,
    examine: Callable[[Source], Examination],
    make_mapping: Callable[[Numbers], Mapping],
    alpha: float,
    stop_early: bool = False,
) -> Examination:
    """Both batteries and the tests of steps from seed to seed, under one Holm correction."""
    if stop_early:
        raise GenvalError(
            "--across-seeds reads all its streams before testing: leave out --stop-early"
        )
    found = examine(streams)
    if found.ending == "interrupted" or found.samples < defaults.LEAST_COUNT:
        return found
    results, plots = found.results, found.plots
    if defaults.LEAST_COUNT <= streams.seeds < found.samples:
        firsts = examine(streams.firsts())
        if firsts.ending == "interrupted":
            found.ending = firsts.ending
        # Those that lack data would double the table, and validity has been seen to already.
        ran = [r for r in firsts.results if r.status != "skip" and r.family != Family.VALIDITY]
        results = [*results, *(replace(r, test=FIRST + r.test) for r in ran)]
    head = streams.rounds(max(1, EXAMINED // streams.seeds))
    uniforms = make_mapping(head).map(head, 0).uniforms()
    uniforms = uniforms.reshape(len(head) // streams.seeds, streams.seeds, -1)[:, :, 0]
    results = [*_steps(uniforms[:1], "first"), *_steps(uniforms[1:], "later"), *results]
    apply_holm(results, alpha)
    plots = [_first_outputs_plot(head[: streams.seeds], streams.start), *plots]
    in_step = any(r.test.startswith("seed-steps") for r in failures(results))
    evidence = plots[0].name if in_step else found.evidence if failures(results) else None
    return replace(found, results=results, plots=plots, evidence=evidence)


def explain_seeds(
    run: Run, streams: SeededStreams, examine: Callable[[Source], Examination]
) -> Run:
    """The run, with a failure laid at the door of the seeding where the evidence allows that."""
    run.details["across_seeds"] = streams.seeds
    if streams.seeds < defaults.LEAST_COUNT:
        run.caveats.append("The battery on first outputs alone needs at least 100 seeds.")
    failed = failures(run.results)
    if run.verdict != "fail" or failed[0].family == Family.VALIDITY:
        return run
    steps = [r for r in failed if r.test.startswith("seed-steps")]
    if steps:
        run.findings = [REMEDY, *(text for text in run.findings if steps[0].note not in text)]
        run.summary = f"{CAUSE} {steps[0].note} (Test: {steps[0].test}.)"
    elif (alone := streams.alone()) is None:
        run.findings.insert(0, "If one long stream passes, the fault lies in the seeding.")
    elif decide(examine(alone).results) != "fail":
        run.findings.insert(0, f"One stream of the same length passes by itself. {REMEDY}")
        run.summary = f"{CAUSE} {failed[0].note} (Test: {failed[0].test}.)"
    else:
        run.findings.insert(0, "One stream fails by itself too, so mend that before the seeding.")
    return run


def _steps(uniforms: Floats, variant: str) -> list[Result]:
    """How often a first or second difference from seed to seed is near 0 modulo 1.

    Each difference brings in a value that the earlier ones lack, so modulo 1 they are independent
    and uniform, and each count is exactly binomial. `uniforms` has a column for each seed.
    """
    found: list[tuple[float, float, int, int, int]] = []
    for order in (1, 2):
        differences = np.diff(uniforms, order, axis=1).ravel()
        distances = np.abs(differences - np.rint(differences))
        for nearness in NEARNESS if len(distances) else ():
            hits = int(np.count_nonzero(distances <= nearness))
            p_value = binomial_upper(hits, len(distances), 2 * nearness)
            found.append((p_value, nearness, order, hits, len(distances)))
    if not found:
        return []
    # Of findings that are all certain, tell of the one that most of the differences share.
    p_value, nearness, order, hits, total = min(
        found, key=lambda f: (max(f[0], 1e-30), -round(f[3] / f[4], 1), f[1], f[2])
    )
    p_value = least_of(min(f[0] for f in found), len(found))
    subject = "the first output" if variant == "first" else "an output"
    if p_value >= REMARKABLE:
        note = f"From one seed to the next, {subject} changes as freely as chance would have it."
    else:
        by_chance = 2 * nearness * total
        pattern = "stays the same" if order == 1 else "moves in equal steps, as an LCG's does,"
        note = (
            f"From one seed to the next, {subject} {pattern} in {hits:,} of {total:,} cases "
            f"(to within {nearness:.1g} of the range), where chance gives {by_chance:.2g}."
        )
    return [row(f"seed-steps {variant}", Family.INDEPENDENCE, hits, p_value, uniforms.size, note)]


def _first_outputs_plot(firsts: Numbers, start: int) -> Plot:
    values: Any = firsts.reshape(len(firsts), -1)[:PLOTTED, 0].astype(np.float64)
    shown = np.flatnonzero(np.isfinite(values))
    small = start < 10**6
    return Plot(
        "first-outputs",
        "First output by seed",
        "Each point is the first output of one seed. Unrelated streams give a shapeless cloud; "
        "lines or a grid mean that the seed shows through.",
        "seed" if small else f"seed, counted from {start}",
        "first output",
        [Layer("points", coordinates(shown + start * small), coordinates(values[shown], 12))],
    )
