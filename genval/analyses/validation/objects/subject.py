"""Objects as a subject: their codes feed the battery, and their tallies the tests that explain."""

import hashlib
from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

import numpy as np

from genval.analyses.validation.objects.rows import Draws, ObjectRows, Texts
from genval.analyses.validation.request import Request
from genval.analyses.validation.values import SourceSubject
from genval.core import defaults
from genval.core.arrays import Numbers, Words
from genval.core.errors import GenvalError
from genval.core.source import Source
from genval.distributions.joint import Joint
from genval.mapping.joint.alphabets import Format, parse_alphabet
from genval.mapping.joint.base import CodedMapping, Coder, as_bytes
from genval.results.run import Run
from genval.runner.battery import Settings
from genval.runner.session import Reading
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

    def explain(self, run: Run, reading: Reading, settings: Settings) -> None:
        from genval.analyses.validation.objects.report import explain

        explain(run, self, reading, settings.battery)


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
        from genval.mapping.joint.strings import Strings

        return Strings(head, given)
    if claim.family in ("permutation", "subset"):
        from genval.mapping.joint.arrangements import Arrangements

        return Arrangements(head, claim)
    from genval.mapping.joint import normal, rotations, simplex

    kinds: dict[str, Any] = {
        "multivariate_normal": normal.Normal,
        "dirichlet": simplex.Dirichlet,
        "multinomial": simplex.Multinomial,
        "uniform_direction": rotations.Directions,
    }
    return kinds.get(claim.family, rotations.Rotations)(head, claim, request.precision)
