"""A tally says how often each value came up, and nothing of their order."""

import re
from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np

from genval.analyses.validation.request import Request
from genval.analyses.validation.subject import SourceSubject
from genval.batteries.evidence import counts_plot
from genval.batteries.tables.tally import TALLY, Frequencies
from genval.core.arrays import Floats, Numbers
from genval.core.block import Block, Resolution
from genval.core.defaults import LEAST_COUNT
from genval.core.errors import GenvalError
from genval.core.spec import quoted
from genval.diagnosis.explanation import Explanation
from genval.diagnosis.rows import findings_of
from genval.files.base import FIRST_VALUES, Counted, FileSource
from genval.files.detection.tallies import is_even
from genval.mapping.base import DrawMapping
from genval.results.plots import Plot
from genval.results.result import Family, Result
from genval.results.run import Run
from genval.results.verdict import failures, ran
from genval.runner.battery import Examination
from genval.runner.subject import Stream

if TYPE_CHECKING:
    from genval.distributions import Distribution

MAX_CELLS = 2**20
MAX_BARS = 256
NEGLIGIBLE = 1e-12
EQUAL = (
    "The listed values were taken as equally likely. If the tally omits a value that should occur, "
    "pass --range LO:HI. For other probabilities, pass --dist."
)
_OR_MORE = re.compile(r"(?:>=|≥) ?(\d+)|(\d+) ?(?:\+|or more)")


def tally_subject(source: FileSource, counted: Counted, request: Request) -> "Tally | None":
    """The subject, unless the numbers in the column of counts make more sense as draws."""
    claim = _TallyClaim(request, source.name)
    told = str(request.options.format).lower() == "tally"
    values = np.array([_value(label) for label in counted.labels])
    if told:
        taken = True
    elif claim.given:
        # Which of the two columns could be draws at all?
        listed = np.average(claim.usual(values), weights=counted.counts + 1e-9)
        drawn = claim.usual(counted.counts.astype(np.float64)).mean()
        # A tally lists most of what the claim allows, which the numbers of rows do only by chance.
        covers = listed > 0.9 and claim.is_covered(values)
        taken = counted.named and (listed > 0.9 or drawn < 0.5)
        taken = taken or (covers and drawn < 0.5)
    else:
        taken = counted.named or is_even(counted.counts)
        if taken and not counted.named and len(values) >= LEAST_COUNT:
            raise GenvalError(
                f"column {counted.column} of {source.name} may hold draws, or the counts of a "
                f"tally: pass --column {counted.column} for draws, or --format tally"
            )
    if taken:
        if not told and not counted.named:
            source.warnings.append(
                f"Column {counted.column} of {source.name} was read as the counts of a tally. If "
                f"it holds draws, pass --column {counted.column}."
            )
        return Tally(source, request, counted, values, claim)
    if len(values) < LEAST_COUNT <= counted.counts.sum():
        source.warnings.append(
            f"If {source.name} holds the count of each value, pass --format tally."
        )
    return None


class _TallyClaim:
    """What the tallied values are said to be: a distribution, a range, or nothing."""

    def __init__(self, request: Request, name: str) -> None:
        self.name, self.dist = name, _dist(request.dist)
        self.span = request.span or (request.width and (0, 2**request.width - 1))
        self.given = self.dist is not None or bool(self.span)

    def usual(self, values: Floats) -> Numbers:
        """Which of these values a draw could well be."""
        low, high = self._ends(1e-6)
        return (values >= low) & (values <= high)

    def is_covered(self, values: Floats) -> bool:
        """Whether these values hold most of the probability."""
        if self.dist is not None:
            return self.dist.kind == "discrete" and bool(np.nansum(self.dist.mass(values)) > 0.5)
        low, high = self._ends(0)
        return self.usual(values).sum() > (high - low) / 2

    def cells(self, counted: Counted, values: Floats) -> tuple[Frequencies, Numbers]:
        """The cells, and which rows of the tally name a value that the claim rules out."""
        counts, dist = counted.counts.astype(np.float64), self.dist
        whole = bool(np.all(values % 1 == 0))
        if not self.given and not (whole and np.ptp(values) < 2 * len(values)):
            if counts.mean() < 10 and counts.min() > 0:
                raise GenvalError(
                    f"the counts in {self.name} are so small that it may lack the values that "
                    "never came up: pass --range LO:HI or --dist, or list them with a count of 0"
                )
            equal = np.full(len(counts), 1 / len(counts))
            return Frequencies(list(map(quoted, counted.labels)), counts, equal), np.zeros(
                len(counts), bool
            )
        if not counted.labelled and self.given:
            values = values - 1 + (dist.low if dist else self._ends(0)[0])
        if np.isnan(values).any() or (dist and dist.kind != "discrete"):
            raise GenvalError(
                f"{self.name} is a tally, which only whole numbers or a discrete distribution can "
                "be claimed for: list single values, or leave out --dist and --range if all its "
                "rows are equally likely"
            )
        grid, top = self._grid(values), []
        if dist is None:
            probs, allowed = np.full(len(grid), 1 / len(grid)), np.isin(values, grid)
        else:
            written = zip(values, counted.labels, strict=True)
            if top := [value for value, label in written if _OR_MORE.fullmatch(label)]:
                grid = grid[grid <= min(top)]
            # The first and last cells take in the tails.
            probs = np.diff(dist.cdf(grid[:-1]), prepend=0, append=1)
            allowed = dist.allows(values) & (
                (values % 1 == 0) if dist.whole else np.isin(values, grid)
            )
        places = np.searchsorted(grid[:-1], values[allowed])
        seen = np.bincount(places, counts[allowed], len(grid)).astype(np.float64)
        labels = [f"{value:.12g}" + "+" * (value in top) for value in grid]
        return Frequencies(labels, seen, probs), ~allowed & (counts > 0)

    def _ends(self, tail: float) -> tuple[float, float]:
        if self.dist is not None:
            return float(self.dist.ppf(tail)), float(self.dist.isf(tail))
        return self.span or (-np.inf, np.inf)

    def _grid(self, values: Floats) -> Floats:
        if self.dist is not None and not self.dist.whole:
            return self.dist.atoms()[0]
        low, high = self._ends(NEGLIGIBLE) if self.given else (values.min(), values.max())
        if high - low >= MAX_CELLS:
            raise GenvalError(
                f"a tally may range over at most {MAX_CELLS:,} values: test the draws themselves"
            )
        return np.arange(low, high + 1, dtype=np.float64)


class _Counts(DrawMapping):
    """The counts are read only to be hashed. The test gets them as a record."""

    def __init__(self, head: Numbers, tally: "Tally") -> None:
        super().__init__(head, Resolution(max(2, len(tally.cells.counts))), tally.description)
        self.claim_name = tally.claim.dist.name if tally.claim.dist else "uniform"
        labels, counts = tally.counted.labels, tally.counted.counts
        self._validity.add(
            tally.impossible,
            lambda row: (
                f"The value {quoted(labels[row])} has a count of {counts[row]:,.0f}, but "
                "the claim rules it out"
            ),
        )

    def map(self, draws: Numbers, start: int) -> Block:
        return self.from_cells(draws, np.zeros(len(draws), np.uint64), start)


class Tally(SourceSubject):
    """Gets the frequency test alone."""

    def __init__(
        self,
        source: FileSource,
        request: Request,
        counted: Counted,
        values: Floats,
        claim: _TallyClaim,
    ) -> None:
        if request.asked is not None:
            raise GenvalError(f"{source.name} is a tally, which has no first values: leave out -n")
        super().__init__(source, request)
        self.counted, self.claim, self.total = counted, claim, int(counted.counts.sum())
        self.cells, self.impossible = claim.cells(counted, values)
        labels = self.cells.labels
        self.description = f"a tally of {len(counted.labels):,} values"
        if claim.dist is None:
            ends = "" if labels[0].startswith('"') else f" from {labels[0]} to {labels[-1]}"
            self.description = f"a tally of {len(labels):,} equally likely values{ends}"

    def streams(self, head: int) -> Iterator[Stream]:
        mapping = partial(_Counts, tally=self)
        yield Stream(self.source, mapping, None, (), plots=self._plot, least=1)

    def records(self) -> dict[str, Any]:
        return {TALLY: self.cells}

    def rows(self, found: Examination) -> list[Result]:
        return [
            replace(r, samples=self.total) if r.family == Family.VALIDITY else r
            for r in found.results
        ]

    def read(self, found: Examination) -> dict[str, Any]:
        own = {"samples": self.total, "fully_read_by": len(ran(found.results)), "tally": True}
        return super().read(found) | own

    def extent(self, found: Examination) -> str:
        return f"{self.total:,}, counted in {len(self.counted.labels):,} rows"

    def facts(self, found: Examination) -> dict[str, str]:
        pairs = zip(self.counted.labels[:4], self.counted.counts, strict=False)
        shown = ", ".join(f"{quoted(label, 12)[1:-1]}: {count:.0f}" for label, count in pairs)
        return {FIRST_VALUES: shown + ", ..." * (len(self.counted.labels) > 4)}

    def plots(
        self, found: Examination, parts: list[Run], test: str
    ) -> tuple[list[Plot], str | None]:
        plots = found.readings[0].plots
        return plots, plots[0].name if plots and test == "tally-frequency" else None

    def explain(self, found: Examination, parts: list[Run]) -> Explanation:
        assumed = [EQUAL] * (not self.claim.given)
        if failed := failures(found.results):
            summary, findings = (
                f"{failed[0].note} (Test: {failed[0].test}.)",
                findings_of(failed, found.outcomes),
            )
            return Explanation(summary, assumed, findings, failed[0].test)
        summary = "A tally gets only the test tally-frequency, which did not run."
        if found.verdict == "pass":
            summary = (
                f"The frequency test found no fault in this tally of {self.total:,} values. A "
                "tally hides their order, so independence was not tested."
            )
        elif self.total < LEAST_COUNT:
            summary = (
                f"Too few values to judge: the tally counts {self.total}, and the test needs "
                f"{LEAST_COUNT}."
            )
        return Explanation(summary, assumed)

    def _plot(self, head: Block) -> list[Plot]:
        cells = self.cells
        total = int(cells.counts.sum())
        shown = np.flatnonzero((total * cells.probs >= 1) & (cells.probs < 1))[:MAX_BARS]
        if len(shown) < 2:
            return []
        named = cells.labels[0].startswith('"')
        places = shown + 1 if named else [_value(cells.labels[at]) for at in shown]
        axis = "row of the tally" if named else "value"
        counts, probs = cells.counts[shown], cells.probs[shown]
        return [counts_plot("tally", "Counts of each value", axis, places, counts, probs, total)]


def _dist(dist: Any) -> "Distribution | None":
    if dist is None:
        return None
    from genval.distributions import as_distribution

    return as_distribution(dist)


def _value(label: str) -> float:
    match = _OR_MORE.fullmatch(label)
    try:
        return float(match[1] or match[2]) if match else float(label)
    except ValueError:
        return np.nan
