"""Validating points whose distribution is that of a rejection sampler: a region, or a density on
R^d.

Their coordinates depend on one another and have no known distributions, so the battery cannot map
them. They are compared instead with points that the same method makes of reference noise.
"""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from genval.analyses.validation.request import Request
from genval.analyses.validation.subject import SourceSubject
from genval.batteries.base import POINTS
from genval.batteries.points.two_sample import PointBlock
from genval.core import defaults
from genval.core.arrays import Numbers, Words
from genval.core.block import Block, Resolution
from genval.core.errors import GenvalError
from genval.core.source import Source, to_uniforms
from genval.core.text import joined
from genval.diagnosis.explanation import Explanation
from genval.diagnosis.kinds.region_share import RegionShare
from genval.diagnosis.rows import as_finding, findings_of
from genval.mapping.base import DrawMapping
from genval.mapping.noise import Noise
from genval.mapping.resolution.precision import infer_precision
from genval.results.bands import qq_plot
from genval.results.plots import Layer, Plot, coordinates
from genval.results.result import Family
from genval.results.run import Run
from genval.results.verdict import failures
from genval.runner.battery import Examination
from genval.runner.subject import Stream
from genval.samplers.base import Sampler
from genval.samplers.functions import spell_point
from genval.samplers.rejection_base import Rejection
from genval.samplers.uniforms import DOUBLE_LEVELS

BLOCK_SIZE = 2**16
PLOTTED = 2000
REFERENCE = 2**18  # points, for the share of a region


class Points(SourceSubject):
    """Points that claim the joint distribution of a rejection sampler, the `model`."""

    def __init__(self, source: Source, request: Request, model: Rejection) -> None:
        super().__init__(source, request)
        self._model = model

    def streams(self, head: int) -> Iterator[Stream]:
        yield Stream(
            self.source,
            self._mapping,
            self.count,
            (POINTS,),
            plots=self._head_plots,
            block_size=BLOCK_SIZE,
        )

    def records(self) -> dict[str, Any]:
        records = self.source.records()
        if "trials" in records and self.source.name == self._model.name:
            reference = self._beside.reference.trial_counts()
            records["trials"] = replace(records["trials"], reference=reference)
        return records

    def warnings(self, found: Examination) -> list[str]:
        own = f"{self._model.name} has tests of its own, so no battery was run."
        return [*super().warnings(found), *[own] * (found.settings.battery.name != "standard")]

    def plots(
        self, found: Examination, parts: list[Run], test: str
    ) -> tuple[list[Plot], str | None]:
        plots = found.readings[0].plots
        return plots, plots[0].name if test and plots else None

    def explain(self, found: Examination, parts: list[Run]) -> Explanation:
        if found.verdict != "fail":
            return super().explain(found, parts)
        failed, head = failures(found.results), found.readings[0].head
        lead, findings = failed[0], findings_of(failed, found.outcomes)
        summary = joined(
            "Some points are impossible." * (lead.family == Family.VALIDITY), lead.note
        )
        if lead.family == Family.UNIFORMITY and lead.name.startswith("points"):
            points = head.reshape(len(head), -1).astype(np.float64)
            if share := RegionShare.find(points, self._beside.reference_points(REFERENCE)):
                findings = [as_finding(share, [r for r in failed if r.family == lead.family])]
                summary = f"The points do not follow the claimed distribution. {share.text()}"
        return Explanation(f"{summary} (Test: {lead.test}.)", [], findings, lead.test)

    def _head_plots(self, head: Block) -> list[Plot]:
        return _plots(head.draws, self._beside.pilot)

    def _mapping(self, head: Numbers) -> DrawMapping:
        self._beside = _BesideReference(self.nonempty(head), self.source, self._model)
        return self._beside


class _NoiseCells(Source):
    """A generator that no source under test can share, being keyed by its own first values.

    It is as coarse as the sampler's own generator, so that a grid is no difference between them.
    """

    levels: int

    def __init__(self, head: Numbers, levels: int) -> None:
        super().__init__("reference noise", "integers")
        self.levels = levels
        self._noise, self._position = Noise(head.ravel(), "reference points"), 0

    def read(self, count: int) -> Words:
        words = self._noise.words(self._position, count)
        self._position += count
        return (to_uniforms(words, 2**64) * self.levels).astype(np.uint64)


class _BesideReference(DrawMapping):
    """Such points have no uniform form, so each block sets them beside reference points."""

    def __init__(self, head: Numbers, source: Source, model: Rejection) -> None:
        if head[0].size != model.dimension:
            raise GenvalError(
                f"{source.name} gives {head[0].size} number{'s' * (head[0].size > 1)} at a time "
                f"and {model.name} has {model.dimension} coordinates: give a point in each row"
            )
        self._model, self.spread = model, model.spread
        self._precision = infer_precision(head)
        levels = source.uniform_levels if isinstance(source, Sampler) else DOUBLE_LEVELS
        self.reference = model.on(_NoiseCells(head, levels))
        shape = f"points in {model.dimension} dimensions" if model.dimension > 1 else "numbers"
        super().__init__(head.ravel(), Resolution(2**53), f"{shape}, against reference points")
        self.claim_name = f"that of {model.name}"
        self._validity.all_valid = "Every point is one that the claim allows."
        self.pilot = self.reference_points(max(len(head), 2**8))

    @property
    def claim(self) -> DrawMapping:
        return self

    def map(self, draws: Numbers, start: int) -> Any:
        points = draws.reshape(len(draws), -1).astype(np.float64)
        possible = self._model.nearly_allows(points, self._precision.spacing)
        self._validity.add(
            ~possible,
            lambda index: (
                f"Point number {start + index + 1:,} is {spell_point(points[index])}, "
                f"which {self._model.name} cannot give"
            ),
        )
        return PointBlock(points, possible, self.reference_points(len(points)))

    def reference_points(self, count: int) -> Numbers:
        """Recorded as the source's were, so that rounding is no difference between them."""
        points = self.reference.draw(count).reshape(count, -1).astype(np.float64)
        if self._precision.kind == "double":
            return points
        if self._precision.kind == "float32":
            return points.astype(np.float32).astype(np.float64)
        spacing = np.maximum(self._precision.spacing(points), np.finfo(np.float64).tiny)
        return np.rint(points / spacing) / np.rint(1 / spacing).clip(1) * spacing.clip(1)


def _plots(points: Numbers, reference: Numbers) -> list[Plot]:
    points = points[np.isfinite(points).all(axis=1)]
    if len(points) < defaults.LEAST_COUNT:
        return []
    levels = np.linspace(0.002, 0.998, 200)
    expected, seen = (np.quantile(p[:, 0], levels) for p in (reference, points))
    qq = qq_plot(
        "qq",
        "QQ plot of the first coordinate",
        "Quantiles of the first coordinate against those of the reference points. Points with "
        "the right distribution stay close to the line.",
        expected,
        seen,
        axes=("reference points", "points tested"),
    )
    if points.shape[1] == 1:
        return [qq]
    shown = min(PLOTTED, len(points))
    scatters = [
        Plot(
            name,
            title,
            f"The first two coordinates of {shown:,} points. {caption}",
            "coordinate 1",
            "coordinate 2",
            [Layer("points", coordinates(p[:shown, 0], 5), coordinates(p[:shown, 1], 5))],
            square=True,
            group="points",
        )
        for name, title, caption, p in (
            ("points", "The points tested", "They should look like the reference.", points),
            (
                "reference-points",
                "Reference points",
                "These have the claimed distribution.",
                reference,
            ),
        )
    ]
    return [*scatters, qq]
