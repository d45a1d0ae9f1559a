"""The subject of `--battery textbook`: one sample, held whole, and the working of each test."""

import re
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from genval.analyses.validation.request import Request
from genval.analyses.validation.tuning import uses
from genval.analyses.validation.values import Values
from genval.batteries.base import MARGIN, STREAM, VECTORS
from genval.batteries.textbook.sample import TEXTBOOK, TextbookSample
from genval.core import defaults
from genval.core.arrays import Numbers
from genval.core.block import Block
from genval.core.errors import GenvalError
from genval.core.source import Source, to_uniforms
from genval.distributions import as_law
from genval.distributions.tables import EqualIntegers
from genval.files.base import FileSource
from genval.mapping.base import DrawMapping
from genval.mapping.uniform import DEMAND_LAW
from genval.mapping.uniform_integers import IntegerMapping
from genval.results.bands import band_layer, qq_band
from genval.results.plots import Layer, Plot, coordinates
from genval.results.run import Result, Run
from genval.results.verdict import failures
from genval.runner.battery import Settings
from genval.runner.session import Reading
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
            yield replace(stream, make_mapping=mapping, kinds=(), least=LEAST)
        else:
            yield replace(stream, make_mapping=mapping)

    def records(self) -> dict[str, Any]:
        own = {} if self._alone else super().records()
        return own | ({TEXTBOOK: self._sample} if self._sample else {})

    def explain(self, run: Run, reading: Reading, settings: Settings) -> None:
        if reading.samples < LEAST and self._alone:
            run.summary = (
                f"Too few values to judge: there are {reading.samples}, "
                f"and the textbook's tests need at least {LEAST}."
            )
        if (sample := self._sample) is None:
            return
        if self.request.asked is None and reading.samples == self._most != self.source.length:
            run.warnings.append(f"Only the first {self._most:,} values were read.")
        if self._alone:
            read_as = re.sub(",? randomised within each atom", "", run.source["read_as"])
            read_as += ", each divided by the number of possible values" * bool(sample.grid)
            run.facts["Read as"] = run.source["read_as"] = read_as
        rows = [
            (row, sample.workings[row.note]) for row in run.results if row.note in sample.workings
        ]
        run.details["textbook"] = [
            {"test": row.test, "verdict_p_value": row.p_value} for row, _ in rows
        ]
        worst = [sample.workings.get(row.note) for row in failures(run.results)]
        run.evidence = next((w.plot.name for w in worst[:1] if w and w.plot), None)
        run.tables += [working.table for _, working in rows if working.table]
        plots = [working.plot for _, working in rows if working.plot]
        plots = [_qq(sample), *plots, *(() if self._alone else run.plots)]
        run.plots = list({plot.name: plot for plot in plots}.values())
        if run.verdict == "pass":
            run.findings += self._differences([row for row, _ in rows])
        for row, working in rows:
            row.p_value = working.p_value
        if run.verdict == "inconclusive" and self._alone and not rows:
            run.summary = "None of the chosen tests has its conditions met: give more values."
        if reading.samples < defaults.LEAST_COUNT:
            run.caveats.insert(0, f"With {reading.samples} values, only a gross fault can show.")

    def _differences(self, rows: list[Result]) -> list[str]:
        """Why rows that reject alone do not fail. They still hold the verdict's p-values."""
        reasons: dict[str, list[str]] = {}
        for row in rows:
            reason = f"Among {len(rows)} rows, that can be luck"
            if (row.p_value or 0) > self._alpha:
                reason = (
                    "That does not hold up once rounding, ties and approximation are allowed for"
                )
            if row.rejects_alone:
                reasons.setdefault(reason, []).append(row.test)
        return [
            f"Taken alone, {_listed(names)} would reject at {self._alpha:g}. {reason}."
            for reason, names in reasons.items()
        ]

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
        elif np.mean((finite < 0) | (finite > 1)) > DEMAND_LAW:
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
        law, discrete = getattr(mapping, "law", None), getattr(mapping, "discrete", False)
        if law is None and isinstance(mapping, IntegerMapping):
            own = self.source.levels is not None and self.claim.span is None
            if levels > (MOST_DIGITS if own else MOST_FACES):
                values, grid = to_uniforms(block.values, levels), levels
            else:
                law, discrete = EqualIntegers(mapping.low, mapping.high), True
        law = law or as_law("uniform")
        return TextbookSample(
            values, block, law, discrete, self._alpha, grid, mapping.sample_chance()
        )


def _listed(names: list[str]) -> str:
    return ", ".join(names[:4]) + f" and {len(names) - 4} more" * (len(names) > 4)


def _qq(sample: TextbookSample) -> Plot:
    band = qq_band(len(sample))
    x, low, high = (
        coordinates(sample.law.ppf(u), 12) for u in (band.expected, band.lower, band.upper)
    )
    return Plot(
        "qq",
        "QQ plot",
        f"The {len(sample):,} values, sorted, against the claimed quantiles at i / (n + 1). Unless "
        "they are coarsely rounded, correct values stay inside the band in "
        f"{band.coverage:.0%} of runs.",
        "claimed quantile",
        "sample quantile",
        [
            band_layer(x, low, high),
            Layer("line", x, x, label="claimed", role="expected"),
            Layer("points", x, coordinates(np.sort(sample.values)[band.ranks], 12), label="sample"),
        ],
        group="fit",
    )
