"""Do nearby seeds give unrelated streams? The battery on first outputs, and on streams interleaved.

Programs seed their workers or their repetitions 1, 2, 3, ... A generator that is correct on one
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
from genval.batteries.methods.seeding import SeedGrid
from genval.batteries.streams.held import StreamSet
from genval.core import defaults
from genval.core.arrays import Numbers
from genval.core.errors import GenvalError
from genval.diagnosis.explanation import Explanation
from genval.results.plots import Layer, Plot, coordinates
from genval.results.result import Family
from genval.results.run import Run
from genval.results.verdict import failures
from genval.runner.battery import Examination, Settings, run_battery
from genval.runner.subject import Stream

FIRST = "first"  # the stream of first outputs
STEPPED = 2**16  # values examined for steps
SEARCHED = 2**20  # values searched for overlaps
PAIRED = 256  # seeds tested pair by pair
PLOTTED = 500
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
            yield replace(self.stream_of(self.source.firsts(), head), name=FIRST, derived=True)

    def records(self) -> dict[str, Any]:
        return {**super().records(), "seeds": self._grid}

    @cached_property
    def side_by_side(self) -> StreamSet | None:
        """The first seeds. Of vectors, the first coordinate."""
        seeds, start = self.source.seeds, self.source.start
        draws = self.source.rounds(max(1, SEARCHED // seeds))
        rows = draws.reshape(len(draws) // seeds, seeds, -1)[:, :PAIRED, 0].T
        return StreamSet.of(map(str, range(start, start + len(rows))), rows, "seed")

    def parts(self, found: Examination) -> list[Run]:
        plain = Values(self.source, self.request)
        titles = ("the streams interleaved", "the first outputs") * (len(found.readings) > 1)
        pairs = zip(titles, found.readings, strict=False)
        return [replace(plain.run(found.of_stream(each)), title=title) for title, each in pairs]

    def details(self, found: Examination) -> dict[str, Any]:
        return super().details(found) | {"across_seeds": self.source.seeds}

    def caveats(self, found: Examination) -> list[str]:
        few = "The battery on first outputs alone needs at least 100 seeds."
        return [*super().caveats(found), *[few] * (self.source.seeds < defaults.LEAST_COUNT)]

    def plots(
        self, found: Examination, parts: list[Run], test: str
    ) -> tuple[list[Plot], str | None]:
        reading, failed = found.readings[0], failures(found.results)
        if reading.samples < defaults.LEAST_COUNT:
            return reading.plots, None
        firsts = _first_outputs_plot(self.source.rounds(1), self.source.start)
        if any(row.name == "seed-steps first" for row in failed):
            return [firsts, *reading.plots], firsts.name
        interleaved = (row for row in failed if not row.stream and row.name not in _direct(found))
        return [firsts, *reading.plots], next(
            (reading.shown.get(r.test) for r in interleaved), None
        )

    def explain(self, found: Examination, parts: list[Run]) -> Explanation:
        """Report the seeding as the cause, where the evidence allows that."""
        why, failed = super().explain(found, parts), failures(found.results)
        if found.verdict != "fail" or failed[0].family == Family.VALIDITY:
            return why
        alone = None
        if (stream := self.source.alone()) is not None:
            alone = failures(run_battery(Values(stream, self.request), found.settings).results)
        own = [row for row in alone or [] if row.family != Family.STRUCTURE]
        # The seed tests take the claimed distribution on trust, so they blame the seeds only where
        # it holds.
        trusted = all(row.family != Family.UNIFORMITY for row in own)
        direct = [row for row in failed if row.name in _direct(found) and trusted]
        said = "If one long stream passes, the fault lies in the seeding." * (not direct)
        if own:
            said = f"One stream fails by itself too. {own[0].note}"
        elif alone is not None:
            said = "One stream of the same length passes by itself."
        if not direct and (alone is None or own):
            return replace(why, paragraphs=[said, *why.paragraphs])
        from genval.diagnosis.kinds.related_seeds import RelatedSeeds
        from genval.diagnosis.rows import as_finding

        lead = (direct or failed)[0]
        cause = as_finding(RelatedSeeds(self.source.seeds, self.source.start), direct or [lead])
        rest = [each for each in why.findings if not each.headline and lead.test not in each.tests]
        paragraphs = [said, REMEDY, *(f"{each.text} (Test: {each.tests[0]}.)" for each in rest)]
        # The battery's sentences speak of successive values, which here are of successive seeds.
        how = "first values are" if lead.stream else "streams are interleaved and"
        note = (
            lead.note
            if direct or lead.name.startswith("stream-")
            else f"When their {how} read as one sequence, this shows. {lead.note}"
        )
        summary = f"{cause.text} {note} (Test: {lead.test}.)"
        return Explanation(
            summary, [*filter(None, paragraphs)], [cause, *rest], lead.test, why.distribution
        )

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
        repeat_prob = mapping.resolution.repeat_prob
        return SeedGrid(uniforms, wide.view(np.uint64), repeat_prob, self.source.start)


def _direct(found: Examination) -> set[str]:
    """The names of the tests that compare seeds directly."""
    return {row.name for row in found.settings.battery.rows if row.definition.applies_to == "seeds"}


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
