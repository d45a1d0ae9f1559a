"""The subject of `--battery textbook`: one sample, held whole, and the working of each test."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from genval.analyses.validation.request import Request
from genval.analyses.validation.tuning import uses
from genval.analyses.validation.values import Values
from genval.batteries.base import MARGIN, STREAM, VECTORS, Working
from genval.batteries.textbook.sample import TEXTBOOK, TextbookSample
from genval.core import defaults
from genval.core.arrays import Numbers
from genval.core.block import Block
from genval.core.errors import GenvalError
from genval.core.source import Source, to_uniforms
from genval.core.text import listed
from genval.diagnosis.explanation import Explanation
from genval.distributions import as_distribution
from genval.distributions.tables import EqualIntegers
from genval.files.base import FileSource
from genval.mapping.base import DrawMapping
from genval.mapping.uniform import DEMAND_DIST
from genval.mapping.uniform_integers import IntegerMapping
from genval.results.bands import qq_band, qq_plot
from genval.results.plots import Plot
from genval.results.result import Result
from genval.results.run import Run, Table
from genval.results.verdict import failures
from genval.runner.battery import Examination, Settings
from genval.runner.subject import Stream

LEAST, COUNT = 5, 10_000  # values: the fewest that are tested, and the default from a generator
# Integers are tested as X / m if they have more values than this: a generator's, and any others.
MOST_DIGITS, MOST_FACES = 10, 1000


class Textbook(Values):
    """Numbers as they were given. Other tests in the same battery get them as usual."""

    def __init__(self, source: Source, request: Request, settings: Settings) -> None:
        super().__init__(source, request)
        self._alpha, self._most = settings.alpha, settings.battery.head
        self._alone = not (uses(settings, STREAM) or uses(settings, MARGIN))
        self._sample: TextbookSample | None = None
        if (request.asked or 0) > self._most:
            raise GenvalError(
                f"the textbook's tests hold the sample in memory: give -n at most {self._most:,}"
            )
        drawn = request.n is None and self.count is not None and not isinstance(source, FileSource)
        usual = COUNT if drawn and self._alone and not source.length else self.count
        self.count = min(usual or self._most, self._most)

    def streams(self, head: int) -> Iterator[Stream]:
        stream = self.stream_of(self.source, head)
        if VECTORS in stream.kinds:
            raise GenvalError(
                f"{self.source.name} gives vectors, and the textbook's tests are for single "
                "numbers: choose one --column, or use the default battery"
            )

        def mapping(first: Numbers) -> DrawMapping:
            self._refuse_unclaimed(first)
            # A mapping counts what it maps, so the sample gets one of its own.
            own = stream.make_mapping(first)
            self._sample = self._as_given(own, own.map(first, 0))
            return stream.make_mapping(first)

        if self._alone:
            yield replace(stream, make_mapping=mapping, kinds=(), least=LEAST, plots=lambda _: [])
        else:
            yield replace(stream, make_mapping=mapping)

    def records(self) -> dict[str, Any]:
        own = {} if self._alone else super().records()
        return own | ({TEXTBOOK: self._sample} if self._sample else {})

    def rows(self, found: Examination) -> list[Result]:
        """With the conventional p-values, in place of those that the verdict went by."""
        shown = {row.test: working.p_value for row, working in _workings(found)}
        return [replace(row, p_value=shown.get(row.test, row.p_value)) for row in found.results]

    def read(self, found: Examination) -> dict[str, Any]:
        if not (self._alone and self._sample):
            return super().read(found)
        mapping = found.readings[0].mapping
        divided = ", each divided by the number of possible values" * bool(self._sample.grid)
        values = getattr(mapping, "as_given", mapping.description) + divided
        return super().read(found) | {"read_as": f"{self.source.read_as}; {values}"}

    def details(self, found: Examination) -> dict[str, Any]:
        rows = [{"test": row.test, "verdict_p_value": row.p_value} for row, _ in _workings(found)]
        return super().details(found) | ({"textbook": rows} if self._sample else {})

    def warnings(self, found: Examination) -> list[str]:
        cut = found.readings[0].samples == self._most != self.source.length
        more = [f"Only the first {self._most:,} values were read."] * (
            cut and not self.request.asked
        )
        return [*super().warnings(found), *more]

    def caveats(self, found: Examination) -> list[str]:
        few = self._sample is not None and (n := found.readings[0].samples) < defaults.LEAST_COUNT
        own = [f"With {n} values, only a gross fault can show."] if few else []
        return [*own, *super().caveats(found)]

    def tables(self, found: Examination) -> list[Table]:
        return [working.table for _, working in _workings(found) if working.table]

    def plots(
        self, found: Examination, parts: list[Run], test: str
    ) -> tuple[list[Plot], str | None]:
        if self._sample is None:
            return super().plots(found, parts, test)
        own = {row.test: working.plot for row, working in _workings(found) if working.plot}
        plots = [
            _qq(self._sample),
            *own.values(),
            *(() if self._alone else found.readings[0].plots),
        ]
        worst = [own[row.test].name for row in failures(found.results)[:1] if row.test in own]
        return list({plot.name: plot for plot in plots}.values()), next(iter(worst), None)

    def explain(self, found: Examination, parts: list[Run]) -> Explanation:
        why, rows = super().explain(found, parts), [row for row, _ in _workings(found)]
        if found.verdict == "inconclusive" and self._alone and self._sample and not rows:
            return Explanation("None of the chosen tests has its conditions met: give more values.")
        # Why rows that reject alone do not fail the run.
        luck = f"Among {len(rows)} rows, that can be luck"
        rounding = "That does not hold up once rounding, ties and approximation are allowed for"
        reasons: dict[str, list[str]] = {}
        for row in (row for row in rows if row.rejects_alone and found.verdict == "pass"):
            reasons.setdefault(rounding if row.pvalue > self._alpha else luck, []).append(row.test)
        alone = [
            f"Taken alone, {listed(names, 5)} would reject at {self._alpha:g}. {reason}."
            for reason, names in reasons.items()
        ]
        return replace(why, paragraphs=[*why.paragraphs, *alone])

    def _refuse_unclaimed(self, head: Numbers) -> None:
        """A small sample cannot show its own range, as a large one does."""
        claim, finite = self.claim, head[np.isfinite(head)]
        declared = (claim.dist, claim.bits, claim.span, self.source.levels) != (None,) * 4
        if declared or not LEAST <= len(finite) < defaults.LEAST_COUNT:
            return
        seen = f"the values run from {finite.min():.6g} to {finite.max():.6g}"
        if np.all(finite == np.rint(finite)):
            if not np.isin(finite, (0, 1)).all():
                raise GenvalError(
                    f"{seen}, and are too few to show their range: pass --range LO:HI if its "
                    "integers are equally likely, or name their distribution with --dist"
                )
        elif np.mean((finite < 0) | (finite > 1)) > DEMAND_DIST:
            raise GenvalError(
                f"{seen}, so they are not uniform on [0, 1]: name their distribution with --dist, "
                'such as --dist "norm(0, 1)"'
            )

    def _as_given(self, mapping: DrawMapping, block: Block) -> TextbookSample | None:
        """Values that are not finite are left out. `valid-values` fails for them."""
        finite = np.isfinite(block.draws)
        arrays = (block.draws, block.values, block.words, block.digits)
        block = Block(0, block.resolution, *(array[finite] for array in arrays))
        if len(block) < LEAST:
            return None
        values, levels, grid = block.draws.astype(np.float64), block.resolution.levels, None
        dist, discrete = getattr(mapping, "dist", None), getattr(mapping, "discrete", False)
        if dist is None and isinstance(mapping, IntegerMapping):
            own = self.source.levels is not None and self.claim.span is None
            if levels > (MOST_DIGITS if own else MOST_FACES):
                values, grid = to_uniforms(block.values, levels), levels
            else:
                dist, discrete = EqualIntegers(mapping.low, mapping.high), True
        dist = dist or as_distribution("uniform")
        return TextbookSample(
            values, block, dist, discrete, self._alpha, grid, mapping.sample_prob()
        )


def _workings(found: Examination) -> list[tuple[Result, Working]]:
    outcomes = ((row, found.outcomes.get(row.test)) for row in found.results)
    return [(row, outcome.working) for row, outcome in outcomes if outcome and outcome.working]


def _qq(sample: TextbookSample) -> Plot:
    band = qq_band(len(sample))
    x, low, high = (sample.dist.ppf(u) for u in (band.expected, band.lower, band.upper))
    return qq_plot(
        "qq",
        "QQ plot",
        f"The {len(sample):,} values, sorted, against the claimed quantiles at i / (n + 1). Unless "
        "they are coarsely rounded, correct values stay inside the band in "
        f"{band.coverage:.0%} of runs.",
        x,
        np.sort(sample.values)[band.ranks],
        (low, high),
        digits=12,
        group="fit",
    )
