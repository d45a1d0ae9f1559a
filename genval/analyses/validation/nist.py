"""The subject of `--battery nist`: a source's bits, cut into sequences."""

import math
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from genval.analyses.validation import nist_report
from genval.analyses.validation.reach import fully_read_by
from genval.analyses.validation.request import Request
from genval.analyses.validation.values import Values
from genval.batteries.base import MARGIN, STREAM
from genval.batteries.nist.base import NIST, Bits, Sequences, tally_key
from genval.batteries.nist.tally import MOST_KEPT, SequenceScores
from genval.core.arrays import Numbers, Words
from genval.core.block import Resolution
from genval.core.errors import GenvalError
from genval.core.source import Source
from genval.diagnosis.explanation import Explanation
from genval.files.readers.dumps import PackedBits
from genval.files.readers.raw import RawWords
from genval.mapping.base import DrawMapping
from genval.mapping.margins import Flattened
from genval.mapping.validity import Validity
from genval.results.plots import Plot
from genval.results.result import Family, Result
from genval.results.run import Run, Table
from genval.runner.battery import Examination, Settings
from genval.runner.subject import Stream

LENGTH, SEQUENCES = 10**6, 100  # the defaults
SHORTEST, LONGEST = 100, 10**8
BLOCK_BITS, MOST_IN_BLOCK = 2**22, 2**10
READ = 2**16  # values at a time


class NistBits(Values):
    """Every bit of each value, the highest first. The runner counts whole sequences."""

    ESTIMATES = False

    def __init__(self, source: Source, request: Request, settings: Settings) -> None:
        if isinstance(source, PackedBits) and request.asked is None:
            packed, source = source, RawWords(source.stream, np.dtype(np.uint8))  # 8 at a time
            source.warnings = packed.warnings
        super().__init__(source, request)
        for row in settings.battery.rows:
            if row.definition.applies_to in (STREAM, MARGIN, "textbook"):
                raise GenvalError(
                    f"NIST's tests read sequences of bits, and {row.name} reads values: "
                    "run them in two batteries"
                )
        self._length, self._sequences = map(settings.flags.get, ("length", "sequences"))
        if (self._length or 0) > LONGEST:
            raise GenvalError(f"--length must be at most {LONGEST:,} bits, not {self._length:,}")
        self._endless = request.n is None and self.count is not None
        self.count = request.asked

    def streams(self, head: int) -> Iterator[Stream]:
        values = self.stream_of(self.source, head)
        self._cut = cut = _SequenceCutter(values, self._length or LENGTH)
        if self._length is None and self._sequences is None:
            cut.shorten_to_fit()
        size = max(1, min(BLOCK_BITS // cut.size, MOST_IN_BLOCK))
        count = self._sequences or (SEQUENCES if self._endless else None)
        yield Stream(
            cut,
            lambda _: cut.unpacker,
            count,
            (NIST,),
            plots=lambda _: [],
            block_size=size,
            least=1,
        )

    def records(self) -> dict[str, Any]:
        return {}

    def is_short(self, ran_out: bool) -> bool:
        if self._sequences is not None:
            return ran_out
        return ran_out and self._cut.position < (self._cut.count or 0)

    def rows(self, found: Examination) -> list[Result]:
        bits = self._cut_up(found).bits
        return [
            replace(r, samples=bits) if r.family == Family.VALIDITY else r for r in found.results
        ]

    def read(self, found: Examination) -> dict[str, Any]:
        bits = self._cut_up(found).bits
        whole = fully_read_by(self.rows(found), bits)
        return super().read(found) | {"samples": bits, "fully_read_by": whole}

    def extent(self, found: Examination) -> str:
        layout = self._cut_up(found)
        return str(layout) + f"; {layout.spare:,} bits left over" * bool(layout.spare)

    def details(self, found: Examination) -> dict[str, Any]:
        usual, layout = super().details(found), self._cut_up(found)
        return usual | {
            "looks": [
                look | {"samples": look["samples"] * layout.length} for look in usual["looks"]
            ],
            "sequences": layout.sequences,
            "length": layout.length,
            "nist": [nist_report.entry(*item) for item in self._scores(found, False).items()],
        }

    def warnings(self, found: Examination) -> list[str]:
        warnings, layout = super().warnings(found), self._cut_up(found)
        if self._length is None and layout.length < LENGTH and layout.sequences:
            warnings.append(
                f"There are fewer than the {LENGTH:,} bits that NIST recommends for a sequence, "
                f"so all {layout.length:,} were tested as one. --length sets another length."
            )
        if layout.sequences > MOST_KEPT:
            warnings.append(
                f"All {layout.sequences:,} sequences were tested, but the JSON lists the p-values "
                f"of only the first {MOST_KEPT:,}."
            )
        return warnings

    def caveats(self, found: Examination) -> list[str]:
        return list(nist_report.CAVEATS)

    def tables(self, found: Examination) -> list[Table]:
        return nist_report.tables(s, self._cut_up(found)) if (s := self._scores(found)) else []

    def plots(
        self, found: Examination, parts: list[Run], test: str
    ) -> tuple[list[Plot], str | None]:
        plots = nist_report.plots(scores) if (scores := self._scores(found)) else []
        return plots, plots[0].name if plots and test else None

    def explain(self, found: Examination, parts: list[Run]) -> Explanation:
        return nist_report.explain(found, self._scores(found), self._cut_up(found))

    def _cut_up(self, found: Examination) -> nist_report.BitSequences:
        cut, sequences = self._cut, found.readings[0].samples
        spare = len(cut.held) if found.ending == "exhausted" else 0
        return nist_report.BitSequences(sequences, cut.size, spare, self._sequences)

    def _scores(self, found: Examination, applied: bool = True) -> dict[str, SequenceScores]:
        """By test. Only those `applied` to some sequence, if that is asked for."""
        rows, held = found.settings.battery.rows, self._cut.unpacker.tallies
        each = {row.name: held.get(tally_key(row.definition.name, row.parameters)) for row in rows}
        return {name: own for name, own in each.items() if own and (own.count or not applied)}


class _SequenceCutter(Source):
    """Gives sequences of `size` bits, each packed into a row of words."""

    def __init__(self, values: Stream, size: int) -> None:
        super().__init__(values.source.name, values.source.read_as)
        self._source, self.count, self.size = values.source, values.count, size
        self.position, self._ended = 0, False
        self._step = READ - READ % (
            self._source.width if isinstance(self._source, Flattened) else 1
        )
        first = self._values()
        self._mapping = values.make_mapping(first)
        resolution = self._mapping.resolution
        # Beyond what its likeliest value pins down, a mapped draw's bits are only our own noise.
        self._width = min(resolution.bits, int(1e-9 - math.log2(resolution.heaviest or 2.0**-64)))
        self._unused = np.uint64(resolution.bits - self._width)
        if not self._width:
            raise GenvalError(
                f"{self.name} gives {self._mapping.description}, which hold no evenly spread "
                "bit: NIST's tests are for bits, so use the default battery"
            )
        self.held = self._bits(first)
        self.unpacker = _Unpacker(first, self._mapping, self._width, size)
        if known := [n for n in (self.count, self._source.length) if n is not None]:
            self.length = min(known) * self._width // size or None

    def shorten_to_fit(self) -> None:
        """If there is less than one sequence, make one of all that there is."""
        self._fill(self.size)
        self.size = self.unpacker.length = min(self.size, max(len(self.held), SHORTEST))

    def read(self, count: int) -> Words:
        self._fill(count * self.size)
        whole = min(count, len(self.held) // self.size)
        bits, self.held = np.split(self.held, [whole * self.size])
        packed = np.zeros((whole, -(-self.size // 64) * 8), dtype=np.uint8)
        packed[:, : -(-self.size // 8)] = np.packbits(bits.reshape(whole, self.size), axis=1)
        return packed.view(np.uint64)

    def own_results(self) -> list[Result]:
        return self._source.own_results()

    def _fill(self, wanted: int) -> None:
        parts, held = [self.held], len(self.held)
        while held < wanted and not self._ended:
            if len(values := self._values()):
                parts.append(self._bits(values))
                held += len(parts[-1])
        self.held = np.concatenate(parts)

    def _values(self) -> Numbers:
        step = self._step if self.count is None else min(self._step, self.count - self.position)
        values = self._source.read(step)
        self.position += len(values)
        self._ended = len(values) < step or self.position == self.count
        return values

    def _bits(self, values: Numbers) -> Bits:
        digits = self._mapping.map(values, self.position - len(values)).digits
        digits = digits >> self._unused if self._unused else digits
        if self._width == 1:
            return digits.astype(np.uint8)
        word = np.min_scalar_type(2**self._width - 1).newbyteorder(">")
        bits = np.unpackbits(digits.astype(word).view(np.uint8)).reshape(len(digits), -1)
        return bits[:, -self._width :].ravel()


class _Unpacker(DrawMapping):
    """Turns packed sequences into blocks, and holds each test's Tally for the report."""

    def __init__(self, head: Numbers, inner: DrawMapping, width: int, length: int) -> None:
        levels, bits, taken = inner.resolution.levels, f"{width} bit{'s' * (width > 1)}", ""
        if not inner.resolution.binary:
            evened = ", evened out by a little noise" * bool(levels % 2**width)
            taken = f"; the low {bits} of each{evened}"
        elif inner.claim is not None and not hasattr(inner, "inner"):
            taken = f"; {bits} of the CDF at each"
        order = ", the highest bit first" * (width > 1)
        super().__init__(head, Resolution(2), inner.description + taken + order)
        self._inner, self.length = inner, length
        self.claim_name, self.warnings = inner.claim_name, inner.warnings
        self.tallies: dict[str, SequenceScores] = {}

    @property
    def claim(self) -> DrawMapping:
        return self

    def map(self, draws: Numbers, start: int) -> Any:
        return Sequences(draws, np.unpackbits(draws.view(np.uint8), axis=1, count=self.length))

    def sample_prob(self) -> float:
        return self._inner.sample_prob()

    def validity(self) -> Validity | None:
        return self._inner.validity()
