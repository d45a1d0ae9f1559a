"""Objects as a subject: their codes feed the battery, and their tallies the tests that explain."""

import hashlib
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from genval.analyses.validation.objects.plots import object_plots
from genval.analyses.validation.objects.reach import unseen
from genval.analyses.validation.objects.rows import Draws, ObjectRows, Texts
from genval.analyses.validation.reach import risk
from genval.analyses.validation.request import Request
from genval.analyses.validation.subject import SourceSubject, undecided
from genval.batteries.base import STREAM
from genval.core import defaults
from genval.core.arrays import Numbers, Words
from genval.core.errors import GenvalError
from genval.core.source import Source
from genval.core.text import count, joined
from genval.diagnosis.explanation import Explanation
from genval.diagnosis.objects import diagnose_objects
from genval.distributions.joint import Joint
from genval.mapping.joint import normal, rotations, simplex
from genval.mapping.joint.alphabets import Format, parse_alphabet
from genval.mapping.joint.arrangements import Arrangements
from genval.mapping.joint.base import CodedMapping, Coder, as_bytes
from genval.mapping.joint.strings import Strings
from genval.results.plots import Plot
from genval.results.run import Run
from genval.results.verdict import ran
from genval.runner.battery import Examination
from genval.runner.subject import Stream
from genval.samplers.resolve import is_file

DEFAULT_ROWS = 2**18  # eight repeats are then due from a 32-bit seed
CHUNK_CELLS = 2**18
CHUNK_ROWS = 2**14


class Objects(SourceSubject):
    """Rows that claim a joint distribution or, with no `claim`, strings. `count` is in rows."""

    def __init__(self, source: Source, request: Request, claim: Joint | None) -> None:
        if (request.bits, request.range) != (None, None):
            what = "strings" if claim is None else claim.name
            raise GenvalError(
                f"--bits and --range are for plain integers, not {what}: leave it out"
            )
        given = None if request.alphabet is None else parse_alphabet(request.alphabet)
        self.draws: Draws
        if claim is None:
            self.draws = Texts(source, given, request.asked)
        else:
            self.draws = ObjectRows(source, claim, request.asked, is_file(request.source))
            claim = self.draws.claim
        self.draws.source.seed = source.seed
        super().__init__(self.draws.source, request)
        if request.n is None and self.count is not None:
            self.count = min(DEFAULT_ROWS, max(20, defaults.GENERATOR_COUNT // self.draws.size))
        self.coded = _Coded(self.draws, self.count, partial(_coder, claim, given, request))
        self.coder = self.coded.coder

    def streams(self, head: int) -> Iterator[Stream]:
        yield Stream(self.coded, lambda first: CodedMapping(first, self.coder), None)

    def records(self) -> dict[str, Any]:
        return self.coder.records()

    def is_short(self, ran_out: bool) -> bool:
        return super().is_short(ran_out and self.coded.taken != self.count)

    def read(self, found: Examination) -> dict[str, Any]:
        coder, coded, values = self.coder, _coded(found), found.readings[0].samples
        # A test of steps has one row fewer to read, and one of tuples leaves a few values over.
        shares = (
            r.samples / max(values if r.name in coded else coder.count, 1)
            for r in ran(found.results)
        )
        layout = ", ".join([self.source.read_as, *self.draws.remarks])
        return super().read(found) | {
            "samples": coder.validity.checked,
            "fully_read_by": sum(share >= 0.99 for share in shares),
            "dimension": getattr(coder, "longest", self.draws.size),
            "read_as": f"{layout}; {coder.description}",
            "levels": None,
            "effective_bits": None,
            "sha256": self.coded.digest.hexdigest(),
            "object": coder.noun,
        }

    def extent(self, found: Examination) -> str:
        return f"{self._tested}, as {found.readings[0].samples:,} {self._codes}"

    def details(self, found: Examination) -> dict[str, Any]:
        complete = found.ending == "exhausted" and self.coded.taken == self.count
        return super().details(found) | ({"ending": "complete"} if complete else {})

    def warnings(self, found: Examination) -> list[str]:
        return [*super().warnings(found), *self.draws.warnings]

    def plots(
        self, found: Examination, parts: list[Run], test: str
    ) -> tuple[list[Plot], str | None]:
        own, (plots, evidence) = list(object_plots(self.coder)), super().plots(found, parts, test)
        lead_in = f"This shows the rows as one sequence of {self._codes}."
        plots = [replace(plot, caption=joined(lead_in, plot.caption)) for plot in plots]
        for row in (r for r in found.results if r.test == test and r.name not in _coded(found)):
            evidence = next((p.name for tests, p in own if {row.name, test} & {*tests}), None)
        return [*(plot for _, plot in own), *plots], evidence

    def explain(self, found: Examination, parts: list[Run]) -> Explanation:
        """In the objects' own terms, and not in those of the uniforms behind them."""
        if found.verdict == "fail":
            return diagnose_objects(found, self.coder, _coded(found), self._codes)
        if found.verdict == "linear":
            why = super().explain(found, parts)
            codes = f"The values here are the {self._codes} that the rows map to."
            return replace(why, paragraphs=[codes, *why.paragraphs])
        if found.verdict == "inconclusive":
            made = f"the {self._tested} make {found.readings[0].samples} {self._codes}"
            asked = (self.count or 0) * self.is_short(found.ending == "exhausted")
            return Explanation(
                undecided(found, f"Too few rows to judge: {made}", self._tested, asked)
            )
        tests, alpha = len(ran(found.results)), found.settings.alpha
        partly = tests - self.read(found)["fully_read_by"]
        few = self.coder.validity.checked < defaults.LEAST_COUNT
        tested = self.extent(found) if few else self._tested
        tested += f", though {partly} read only part of them" * bool(partly)
        summary = f"{count(tests, 'test')} found no fault in {tested}. {risk(alpha)}"
        return Explanation(summary, unseen(self.coder, found.results, alpha))

    @property
    def _tested(self) -> str:
        return count(self.coder.validity.checked, self.coder.noun)

    @property
    def _codes(self) -> str:
        return "symbols" if isinstance(self.draws, Texts) else "uniforms"


def _coded(found: Examination) -> set[str]:
    """The names of the tests that read the rows as one sequence of codes."""
    return {row.name for row in found.settings.battery.rows if row.definition.applies_to == STREAM}


class _Coded(Source):
    """The cells that the rows are coded as.

    Rows are coded in chunks of one size, so that their noise does not depend on how it is read.
    """

    def __init__(self, draws: Draws, count: int | None, make: Callable[[Numbers], Coder]) -> None:
        super().__init__(draws.source.name, draws.source.read_as)
        self._draws, self._count = draws, count
        self._chunk = min(CHUNK_ROWS, max(4, CHUNK_CELLS // draws.size))
        self.taken, self.digest = 0, hashlib.sha256()
        if not len(head := self._next_rows()):
            raise GenvalError(f"{self.name} does not fill one row of {draws.size:,}: check --dist")
        self.coder = make(head)
        self._held = self.coder.code(head)
        if count is not None:
            self.length = len(self._held) * count // min(count, self._chunk)

    def read(self, count: int) -> Words:
        pieces, held = [self._held], len(self._held)
        while held < count and len(rows := self._next_rows()):
            pieces.append(self.coder.code(rows))
            held += len(pieces[-1])
        cells = np.concatenate(pieces)
        self._held = cells[count:]
        return cells[:count]

    def _next_rows(self) -> Numbers:
        wanted = self._chunk if self._count is None else min(self._chunk, self._count - self.taken)
        if not wanted:
            return np.empty(0)
        rows = self._draws.take(wanted)
        self.taken += min(wanted, len(rows))
        self.digest.update(as_bytes(rows))
        return rows


def _coder(claim: Joint | None, given: Format | None, request: Request, head: Numbers) -> Coder:
    if claim is None:
        return Strings(head, given)
    if claim.family in ("permutation", "subset"):
        return Arrangements(head, claim)
    kinds: dict[str, Any] = {
        "multivariate_normal": normal.Normal,
        "dirichlet": simplex.Dirichlet,
        "multinomial": simplex.Multinomial,
        "uniform_direction": rotations.Directions,
    }
    return kinds.get(claim.family, rotations.Rotations)(head, claim, request.precision)
