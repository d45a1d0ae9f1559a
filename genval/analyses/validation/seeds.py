"""Do nearby seeds give unrelated streams? The battery on first outputs, and on streams interleaved.

Programs seed their workers or their repetitions 1, 2, 3, ... A generator that is sound on one
stream may still start them all in step.
"""

from collections.abc import Iterator
from dataclasses import replace
from functools import cached_property
from typing import Any

import numpy as np

from genval.analyses.validation.request import Request
from genval.analyses.validation.seeded_streams import LEAST_LENGTH, SeededStreams
from genval.analyses.validation.values import Values
from genval.batteries.base import Family
from genval.batteries.methods.seeding import SeedGrid
from genval.core import defaults
from genval.core.arrays import Numbers
from genval.core.errors import GenvalError
from genval.results.plots import Layer, Plot, coordinates
from genval.results.run import Result, Run
from genval.results.verdict import failures
from genval.runner.battery import Settings, run_battery
from genval.runner.session import Reading
from genval.runner.subject import Stream

FIRST = "first: "  # marks the rows of the battery on first outputs
STEPPED = 2**16  # values examined for steps
SEARCHED = 2**20  # values searched for overlaps
PLOTTED = 500
CAUSE = "Nearby seeds give related streams."
REMEDY = (
    "Hash each seed before use, as NumPy's SeedSequence does, or split one generator with spawn "
    "or jump."
)


class AcrossSeeds(Values):
    """One source at consecutive seeds: the streams interleaved, and their first outputs."""

    source: SeededStreams

    def __init__(self, tested: Any, driver: Any, request: Request, settings: Settings) -> None:
        if settings.stop_early:
            raise GenvalError(
                "--across-seeds reads all its streams before testing: leave out --stop-early"
            )
        seeded = SeededStreams(tested, request.across_seeds, request.seed, driver, request.asked)
        super().__init__(seeded, request)

    def streams(self, head: int) -> Iterator[Stream]:
        yield self.stream_of(self.source, head)
        if defaults.LEAST_COUNT <= self.source.seeds < self.source.size:
            yield replace(self.stream_of(self.source.firsts(), head), label=FIRST)

    def records(self) -> dict[str, Any]:
        return {**self.source.records(), "seeds": self._grid}

    def explain(self, run: Run, reading: Reading, settings: Settings) -> None:
        seeds, failed = self.source.seeds, failures(run.results)
        run.details["across_seeds"] = seeds
        if seeds < defaults.LEAST_COUNT:
            run.caveats.append("The battery on first outputs alone needs at least 100 seeds.")
        if reading.samples >= defaults.LEAST_COUNT:
            run.plots.insert(0, _first_outputs_plot(self.source.rounds(1), self.source.start))
        interleaved = (row.test for row in failed if not row.test.startswith(("seed-", FIRST)))
        run.evidence = reading.shown.get(next(interleaved, ""))
        if any(row.test == "seed-steps first" for row in failed):
            run.evidence = run.plots[0].name
        if run.verdict == "fail" and failed[0].family != Family.VALIDITY:
            self._blame(run, failed, settings)

    def _blame(self, run: Run, failed: list[Result], settings: Settings) -> None:
        """Lay the failure at the door of the seeding, where the evidence allows that."""
        alone = None
        if (stream := self.source.alone()) is not None:
            alone = failures(run_battery(Values(stream, self.request), settings).results)
        own = [row for row in alone or [] if row.family != Family.STRUCTURE]
        # The seed tests take the claimed law on trust, so they blame the seeds only where it holds.
        trusted = all(row.family != Family.UNIFORMITY for row in own)
        direct = [row for row in failed if row.test.startswith("seed-") and trusted]
        if direct or (alone is not None and not own):
            lead = (direct or failed)[0]
            run.summary = f"{CAUSE} {lead.note} (Test: {lead.test}.)"
            run.findings = [REMEDY, *(text for text in run.findings if lead.note not in text)]
        if own:
            run.findings.insert(0, f"One stream fails by itself too. {own[0].note}")
        elif alone is not None:
            run.findings.insert(0, "One stream of the same length passes by itself.")
        elif not direct:
            run.findings.insert(0, "If one long stream passes, the fault lies in the seeding.")

    @cached_property
    def _grid(self) -> SeedGrid:
        """For the tests that compare seeds directly. Of vectors, they see the first coordinate."""
        seeds = self.source.seeds
        head = self.source.rounds(max(1, STEPPED // seeds))
        mapping = self.claim.mapping(head)
        uniforms = mapping.map(head.ravel(), 0).uniforms()
        uniforms = uniforms.reshape(len(head) // seeds, seeds, -1)[:, :, 0]
        draws = self.source.rounds(max(LEAST_LENGTH, SEARCHED // seeds))
        draws = draws.reshape(len(draws) // seeds, seeds, -1)[:, :, 0]
        wide = np.ascontiguousarray(draws, draws.dtype if draws.itemsize == 8 else np.float64)
        repeat_chance = mapping.resolution.repeat_chance
        return SeedGrid(uniforms, wide.view(np.uint64), repeat_chance, self.source.start)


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
