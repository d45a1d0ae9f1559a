"""Columns that differ are no single sequence: read row by row, they would seem to be dependent."""

import os
import re
from collections.abc import Iterator
from contextlib import closing
from dataclasses import replace
from functools import cached_property
from typing import Any

import numpy as np

from genval.analyses.validation.objects.hint import refuse_arrangements
from genval.analyses.validation.request import Request
from genval.analyses.validation.subject import SourceSubject
from genval.analyses.validation.values import Values
from genval.batteries import chi_square
from genval.batteries.streams.held import StreamSet
from genval.core.arrays import Numbers
from genval.core.defaults import LEAST_COUNT
from genval.core.errors import GenvalError
from genval.core.text import count
from genval.diagnosis.explanation import Explanation
from genval.files import open_file
from genval.files.base import Column, FileSource, column_names
from genval.mapping.base import DrawMapping
from genval.mapping.misreading import likely_range
from genval.mapping.resolution.readings import by_precision
from genval.mapping.uniform import uniform_mapping
from genval.results.plots import Plot
from genval.results.result import label_of
from genval.results.run import Run
from genval.results.verdict import failures, ran
from genval.runner.battery import Examination, Settings
from genval.runner.session import FIRST_READ
from genval.runner.subject import Stream

MAX_COLUMNS = 100
LEAST_ROWS = 20
# Columns that are alike are parted this rarely, as a share of alpha.
DOUBT = 1e-3
UNTESTED = "Some cells are not finite numbers, so the columns were not tested pair by pair."
DICE = (2, 3, 4, 6, 8, 10, 12, 20, 100)


def columns_subject(
    source: FileSource, columns: list[Column], request: Request, settings: Settings
) -> "Columns | None":
    """The subject, if the columns differ or each has a claim of its own."""
    claims = _claims(request, len(columns), source.name)
    if claims is None:
        samples = [column.values[np.isfinite(column.values)] for column in columns]
        rows = min(map(len, samples))
        if len(columns) > MAX_COLUMNS or rows < LEAST_ROWS:
            return None
        # Read as one sequence, columns that were saved to other precisions would seem to repeat.
        reals = rows >= LEAST_COUNT and any(np.any(sample % 1) for sample in samples)
        saved_alike = not reals or len(by_precision(samples)) == 1
        if saved_alike and _homogeneity(samples) > min(settings.alpha, 1e-3) * DOUBT:
            return None
        refuse_arrangements(np.column_stack([sample[:rows] for sample in samples]), source.name)
        claims = _own_claims(source.name, columns, samples, request)
    if source.stream.is_pipe or request.source == "-":
        raise GenvalError(
            f"the columns of {source.name} must be judged one by one, and a pipe can be read only "
            f"once: name a file, or choose one with --column {columns[-1].number}"
        )
    if settings.stop_early:
        raise GenvalError(
            f"the columns of {source.name} are judged one by one: leave out --stop-early"
        )
    return Columns(source, request, columns, claims)


class Columns(SourceSubject):
    """Each column is a stream of its own, read just as `--column` would read it."""

    def __init__(
        self,
        source: FileSource,
        request: Request,
        columns: list[Column],
        claims: list[dict[str, Any]],
    ) -> None:
        super().__init__(source, request)
        self.columns, self.claims = columns, claims
        self.names = column_names(columns)
        self.opened: list[Values] = []

    def streams(self, head: int) -> Iterator[Stream]:
        self.source.read(FIRST_READ)  # for the fact that shows its first values
        for place, name in enumerate(self.names):
            self.opened.append(alone := self._alone(place))
            with closing(alone.source):
                yield _named(alone.stream_of(alone.source, head), f"column {name}")

    @cached_property
    def side_by_side(self) -> StreamSet | None:
        return StreamSet.of(self.names, (column.values for column in self.columns), "column")

    def is_short(self, ran_out: bool) -> bool:
        sizes = self._sizes()
        return len(sizes) < len(self.columns) or min(sizes) < self._needed

    def parts(self, found: Examination) -> list[Run]:
        each = zip(self.opened, found.readings, self._sizes(), strict=True)
        return [
            replace(alone.run(found.of_stream(read, size < self._needed)), title=read.stream.name)
            for alone, read, size in each
        ]

    def read(self, found: Examination) -> dict[str, Any]:
        mappings = [reading.mapping for reading in found.readings]
        ranges = {mapping.description for mapping in mappings}
        how = f"{self.opened[0].source.read_as}, and {len(self.columns) - 1} more, one by one"
        return super().read(found) | {
            "samples": sum(self._sizes()),
            "fully_read_by": 0,
            "read_as": f"{how}; "
            f"{ranges.pop() if len(ranges) == 1 else 'each with a range of its own'}",
            "law": ", ".join(dict.fromkeys(mapping.claim_name for mapping in mappings)),
            "skipped_lines": max(each.source.skipped_lines for each in self.opened),
        }

    def extent(self, found: Examination) -> str:
        return f"{sum(self._sizes()):,}, in {len(self.opened)} columns"

    def facts(self, found: Examination) -> dict[str, str]:
        return {"SHA-256": f"{found.readings[0].sha256} (column {self.names[0]})"}

    def details(self, found: Examination) -> dict[str, Any]:
        failed = {row.stream for row in failures(found.results)}
        columns = [
            {
                "name": column.name,
                "number": column.number,
                "samples": size,
                "read_as": reading.mapping.description,
                "failed": reading.stream.name in failed,
            }
            for column, size, reading in zip(
                self.columns, self._sizes(), found.readings, strict=False
            )
        ]
        return super().details(found) | {"columns": columns}

    def warnings(self, found: Examination) -> list[str]:
        each = zip(self.names, found.readings, strict=False)
        mapped = [f"Column {name}: {text}" for name, read in each for text in read.mapping.warnings]
        return [
            *dict.fromkeys(text for own in self.opened for text in own.source.warnings),
            *mapped,
        ]

    def plots(
        self, found: Examination, parts: list[Run], test: str
    ) -> tuple[list[Plot], str | None]:
        shown = parts[next(iter(_failing(found)), 0)]
        return shown.plots, shown.evidence

    def explain(self, found: Examination, parts: list[Run]) -> Explanation:
        if failing := _failing(found):
            worst, rest = parts[failing[0]], ", ".join(self.names[place] for place in failing[1:])
            others = f"Other columns that fail: {rest}." if rest else "No other column fails."
            findings = [
                replace(
                    each,
                    tests=[label_of(test, stream=part.title) for test in each.tests],
                    parameters=each.parameters | {"stream": part.title},
                    headline=each.headline and part is worst,
                )
                for part in map(parts.__getitem__, failing)
                for each in part.diagnoses
            ]
            summary = f"Column {self.names[failing[0]]}: {worst.summary}"
            return Explanation(summary, [others, *worst.findings], findings)
        if found.verdict == "fail":
            lead = failures(found.results)[0]
            return Explanation(f"The columns are not independent. {lead.note} (Test: {lead.test}.)")
        sizes, tests = self._sizes(), count(len(ran(found.results)), "test")
        summary = f"{tests} found no fault in the {len(sizes)} columns, judged one by one"
        summary += " and pair by pair." if self.side_by_side else "."
        if found.ending != "interrupted" and self.is_short(False):
            summary = (
                f"The columns are judged one by one, and column {self.names[np.argmin(sizes)]} "
                f"has only {min(sizes):,} of the {self._needed:,} values needed."
            )
        elif found.verdict != "pass":
            summary = super().explain(found, parts).summary
        return Explanation(summary, [] if self.side_by_side else [UNTESTED])

    @property
    def _needed(self) -> int:
        return max(LEAST_COUNT, self._each() or 0)

    def _alone(self, place: int) -> Values:
        options = replace(self.request.options, column=self.columns[place].number)
        request = replace(self.request, options=options, n=self._each(), **self.claims[place])
        return Values(open_file(os.fspath(request.source), options), request)

    def _each(self) -> int | None:
        """-n counts the values of all columns together."""
        return self.request.asked and max(1, self.request.asked // len(self.columns))

    def _sizes(self) -> list[int]:
        return [each.source.given for each in self.opened if isinstance(each.source, FileSource)]


def _named(stream: Stream, name: str) -> Stream:
    def mapping(first: Numbers) -> DrawMapping:
        try:
            return stream.make_mapping(first)
        except GenvalError as error:
            raise GenvalError(f"{name} differs from the others, and {error.message}") from None

    return replace(stream, make_mapping=mapping, name=name)


def _failing(found: Examination) -> list[int]:
    """The places of the columns that fail, the worst first."""
    names = [reading.stream.name for reading in found.readings]
    return list(
        dict.fromkeys(names.index(row.stream) for row in failures(found.results) if row.stream)
    )


def _homogeneity(samples: list[Numbers]) -> float:
    """The p-value of one distribution for all columns, by chi-square on shared quantiles."""
    rows = min(map(len, samples))
    pooled = np.concatenate([sample[:4096] for sample in samples])
    classes = int(np.clip(rows // chi_square.PER_CELL, 2, 32))
    edges = np.unique(np.quantile(pooled, np.arange(classes) / classes, method="lower"))
    table = [np.bincount(np.searchsorted(edges, s), minlength=len(edges) + 1) for s in samples]
    return chi_square.contingency(table).upper


def _claims(request: Request, count: int, name: str) -> list[dict[str, Any]] | None:
    """A range or a distribution for each column, if the user gave that."""
    claims: list[dict[str, Any]] = [{"range": span} for span in request.spans]
    if request.dist is not None and len(claims) < 2:
        from genval.distributions import as_distributions

        dists = as_distributions(request.dist)
        claims = [{"dist": dist} for dist in dists] if isinstance(dists, list) else []
    if len(claims) not in (0, 1, count):
        raise GenvalError(
            f"{name} has {count} columns of draws, not {len(claims)}: "
            "claim one for each, or one for all"
        )
    return claims if len(claims) > 1 else None


def _own_claims(
    name: str, columns: list[Column], samples: list[Numbers], request: Request
) -> list[dict[str, Any]]:
    """What to claim for columns that differ. Where that is in doubt, the user is asked."""
    ends = [(sample.min().item(), sample.max().item()) for sample in samples]
    whole = [bool(np.all(sample % 1 == 0)) for sample in samples]
    spans = [high - low + is_whole for (low, high), is_whole in zip(ends, whole, strict=True)]
    unlike = len(set(whole)) > 1 or 64 * min(spans) < max(spans)
    apart = max(low for low, _ in ends) > min(high for _, high in ends) and min(spans) > 1
    if request.options.column is None and (unlike or apart):
        seen = [
            f"{c.number}: {low:.6g} to {high:.6g}"
            for c, (low, high) in zip(columns, ends, strict=True)
        ]
        raise GenvalError(
            f"the columns of {name} hold different things ({'; '.join(seen[:6])}): choose one, as "
            f"in --column {columns[-1].number}, or pass --column all to judge them one by one"
        )
    same: list[dict[str, Any]] = [{}] * len(columns)
    if not all(whole) or request.dist is not None or request.bits is not None:
        return same
    named = [re.search(r"(?<![a-z])[dw](\d+)$", column.name.lower()) for column in columns]
    dice = [(1, int(match[1])) if match else None for match in named]
    if request.span is None and dice == ends:
        return [{"range": span} for span in ends]
    # Small ranges fill up, so their ends need no rounding.
    ranges = [
        (int(low), int(high))
        if high - low < len(sample) / 4
        else likely_range(int(low), int(high), len(sample))
        for (low, high), sample in zip(ends, samples, strict=True)
    ]
    if len(set(ranges)) == 1 or min(spans) < 2:
        doubt = False
    elif request.span is None:
        doubt = not all(map(_is_evident, samples))
    else:
        doubt = (
            all(low == 1 and high in DICE for low, high in ranges)
            and len(set(ranges)) > len(ranges) / 2
        )
    if doubt:
        raise GenvalError(
            f"the columns of {name} differ in range: pass --range "
            f"{','.join(f'{low}:{high}' for low, high in ranges)} (or their true ranges) to judge "
            "them one by one"
        )
    return same


def _is_evident(sample: Numbers) -> bool:
    try:
        uniform_mapping(sample, None, None, None)
    except GenvalError:
        return False
    return True
