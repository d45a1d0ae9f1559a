"""Columns that differ are no single sequence: read row by row, they would seem to be dependent."""

import os
import re
from collections.abc import Iterator
from contextlib import closing
from dataclasses import replace
from typing import Any

import numpy as np

from genval.analyses.validation.describe import describe
from genval.analyses.validation.objects.hint import refuse_arrangements
from genval.analyses.validation.request import Request
from genval.analyses.validation.values import SourceSubject, Values
from genval.batteries import chi_square
from genval.batteries.base import Family
from genval.batteries.methods.validity import valid_values
from genval.core.arrays import Numbers
from genval.core.defaults import LEAST_COUNT
from genval.core.errors import GenvalError
from genval.core.source import Source
from genval.core.spec import quoted
from genval.files import open_file
from genval.files.base import Column, FileSource
from genval.mapping.base import DrawMapping
from genval.mapping.misreading import likely_range
from genval.mapping.uniform import uniform_mapping
from genval.results import wording
from genval.results.run import Result, Run
from genval.results.verdict import failures
from genval.runner.battery import Settings, run_battery
from genval.runner.session import FIRST_READ, Reading
from genval.runner.subject import Stream

MAX_COLUMNS = 100
LEAST_ROWS = 20
# Columns that are alike are parted this rarely, as a share of alpha.
DOUBT = 1e-3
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
        if _homogeneity(samples) > min(settings.alpha, 1e-3) * DOUBT:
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
        names = [column.name for column in columns]
        named = all(names) and len(set(names)) == len(names)
        self.names = [quoted(c.name, 20) if named else str(c.number) for c in columns]
        self.sources: list[Source] = []
        self.mappings: list[DrawMapping] = []

    def streams(self, head: int) -> Iterator[Stream]:
        for place, name in enumerate(self.names):
            alone = self._alone(place)
            with closing(alone.source):
                self.sources.append(alone.source)
                yield self._labelled(alone.stream_of(alone.source, head), name)

    def proven(self) -> list[Result]:
        """The runner counts the impossible values of the first stream only."""
        rows = []
        for name, mapping in zip(self.names[1:], self.mappings[1:], strict=False):
            if (found := mapping.validity()) is not None:
                test, note = f"column {name}: valid-values", valid_values(found).note
                row = Result(test, Family.VALIDITY.value, "pass", samples=found.checked, note=note)
                rows.append(replace(row, status="fail") if found.impossible else row)
        return rows

    def is_short(self, ran_out: bool) -> bool:
        sizes = self._sizes()
        return len(sizes) < len(self.columns) or min(sizes) < max(LEAST_COUNT, self._each() or 0)

    def explain(self, run: Run, reading: Reading, settings: Settings) -> None:
        owners = self._name_rows(run)
        sizes, total = self._sizes(), sum(self._sizes())
        ranges = [mapping.description for mapping in self.mappings]
        ranges = ranges[:1] if len(set(ranges)) == 1 else ["each with a range of its own"]
        read_as = f"{self.source.read_as.replace('row by row', 'one by one')}; {ranges[0]}"
        self.source.read(FIRST_READ)  # for its first values
        run.facts |= {"Read as": read_as, "Values": f"{total:,}, in {len(sizes)} columns"}
        run.facts |= self.source.facts | {"SHA-256": f"{reading.sha256} (column {self.names[0]})"}
        run.facts["Claimed law"] = ", ".join(dict.fromkeys(m.claim_name for m in self.mappings))
        run.details["source"] |= {"samples": total, "read_as": read_as, "fully_read_by": 0}
        run.details["source"]["skipped_lines"] = max(each.skipped_lines for each in self.sources)
        run.warnings = list(dict.fromkeys(self._warnings()))
        failed = list(dict.fromkeys(owners[row.test] for row in failures(run.results)))
        run.details["columns"] = [
            {
                "name": column.name,
                "number": column.number,
                "samples": size,
                "read_as": mapping.description,
                "failed": place in failed,
            }
            for place, (column, size, mapping) in enumerate(
                zip(self.columns, sizes, self.mappings, strict=False)
            )
        ]
        run.findings, run.evidence = [], None
        if failed:
            self._blame(run, failed, settings)
        elif run.verdict == "pass":
            tests = wording.count(sum(row.status != "skip" for row in run.results), "test")
            run.summary = f"{tests} found no fault in the {len(sizes)} columns, judged one by one."
        elif reading.ending != "interrupted" and self.is_short(False):
            run.summary = (
                "The columns are judged one by one, and column "
                f"{self.names[int(np.argmin(sizes))]} "
                f"has only {min(sizes):,} of the "
                f"{max(LEAST_COUNT, self._each() or 0):,} values needed."
            )
        run.findings.append(
            "The columns differ, so each was tested by itself, and their independence of each "
            "other was not. To test that too, pass --column rows, with a --dist for each."
        )

    def _blame(self, run: Run, failed: list[int], settings: Settings) -> None:
        """The worst column is run again by itself, for the cause and the plots."""
        worst = self._alone(failed[0])
        with closing(worst.source):
            alone = describe(worst, run_battery(worst, settings), settings)
        run.summary = f"Column {self.names[failed[0]]}: {alone.summary}"
        run.plots, run.evidence = alone.plots, alone.evidence
        rest = ", ".join(self.names[place] for place in failed[1:])
        run.findings = [
            f"Other columns that fail: {rest}." if rest else "No other column fails.",
            *alone.findings,
        ]

    def _alone(self, place: int) -> Values:
        options = replace(self.request.options, column=self.columns[place].number)
        request = replace(self.request, options=options, n=self._each(), **self.claims[place])
        return Values(open_file(os.fspath(request.source), options), request)

    def _each(self) -> int | None:
        """-n counts the values of all columns together."""
        return self.request.asked and max(1, self.request.asked // len(self.columns))

    def _labelled(self, stream: Stream, name: str) -> Stream:
        def mapping(first: Numbers) -> DrawMapping:
            try:
                self.mappings.append(stream.make_mapping(first))
            except GenvalError as error:
                raise GenvalError(f"column {name} differs from the others, and {error}") from None
            return self.mappings[-1]

        return replace(stream, make_mapping=mapping, label=f"column {name}: ")

    def _name_rows(self, run: Run) -> dict[str, int]:
        """Gives every row the label of its column, and says which column each is about."""
        labels, owners = [f"column {name}: " for name in self.names], {}
        for row in run.results:
            if not row.test.startswith(tuple(labels)):
                row.test = labels[0] + row.test
            owners[row.test] = next(
                at for at, label in enumerate(labels) if row.test.startswith(label)
            )
        run.results.sort(key=lambda row: owners[row.test])
        return owners

    def _sizes(self) -> list[int]:
        return [source.given for source in self.sources if isinstance(source, FileSource)]

    def _warnings(self) -> Iterator[str]:
        for name, source, mapping in zip(self.names, self.sources, self.mappings, strict=False):
            yield from source.warnings
            yield from (f"Column {name}: {warning}" for warning in mapping.warnings)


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
        from genval.distributions import as_laws

        laws = as_laws(request.dist)
        claims = [{"dist": law} for law in laws] if isinstance(laws, list) else []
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
            f"the columns of {name} hold different things "
            f"({'; '.join(seen[:6])}): choose one, as in "
            f"--column {columns[-1].number}, or pass --column all to judge them one by one"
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
