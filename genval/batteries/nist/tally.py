"""One test's p-values over many sequences: NIST's summary of them, and a p-value for the verdict.

NIST's two criteria assume that each p-value is uniform. Several are not, and with enough sequences
the criteria notice that. So each test also gives a refined p-value, from a better approximation,
and the verdict combines those with room for the error that is left.
`benchmarks/nist_calibration.py` measures that error.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import special

from genval.batteries.base import Note, Outcome, Skip
from genval.core.arrays import Counts, Floats, Numbers

LEVEL = 0.01  # a sequence passes if its p-value is at least this
UNIFORMITY_LEVEL = 1e-4
BINS = 10
MOST_KEPT = 5000  # sequences whose p-values are kept, so that memory is bounded

# For truly random bits, a refined p-value's -log has a mean under SLACK, and its own mean is under
# HIGHEST_MEAN. Exact p-values would have 1 and 1/2.
SLACK = 1.06
HIGHEST_MEAN = 0.6


@dataclass(frozen=True)
class Scores:
    """A test's p-values for one sequence: one for each of its rows, or none if it does not apply.

    Attributes:
        nist: As NIST defines them.
        refined: From a better approximation to the distribution of the same counts.
        labels: What tells several rows apart.
        doubt: Why even the refined p-values cannot be trusted; the verdict then leaves them out.
    """

    nist: Any
    refined: Any
    labels: Sequence[str] = ("",)
    doubt: Skip | None = None


class SequenceScores:
    """Sums for each row of a test.

    Attributes:
        p_values: NIST's, for each of the first sequences.
        count: The sequences that the test applied to.
        bins: For each row, how many p-values lie in each tenth; `passed`, how many reach LEVEL.
    """

    def __init__(self, length: int) -> None:
        self.length, self.count = length, 0
        self.doubt: Skip | None = None
        self.labels: Sequence[str] = ()
        self.p_values: list[Floats] = []

    def add(self, scores: list[Scores]) -> None:
        """Take in the next sequences."""
        if scores and not self.labels:
            self._start(scores[0])
        nist = [np.clip(np.atleast_1d(each.nist), 0.0, 1.0) for each in scores]
        self.p_values += nist[: MOST_KEPT - len(self.p_values)]
        if not (applied := [row for row in nist if len(row)]):
            return
        self.count += len(applied)
        printed = np.round(applied, 6)  # NIST's program sums up the p-values as it printed them
        tenths = np.minimum((printed * BINS).astype(np.int64), BINS - 1)
        self.bins += (tenths[..., None] == np.arange(BINS)).sum(axis=0)
        self.passed += (printed >= LEVEL).sum(axis=0)
        refined = np.array([np.atleast_1d(s.refined) for s in scores if np.size(s.refined)])
        refined = np.clip(refined, 1e-320, 1.0)
        np.minimum(self.least, refined.min(axis=0), out=self.least)
        self.logs -= np.log(refined).sum(axis=0)
        self.total += refined.sum(axis=0)

    def uniformity(self) -> Floats | None:
        """Each row's p-value for equal tenths (section 4.2.2); None under ten sequences."""
        expected = self.count // BINS  # rounded down, as NIST's program does
        if not expected:
            return None
        return special.chdtrc(BINS - 1, ((self.bins - expected) ** 2).sum(axis=1) / expected)

    def passing_range(self) -> tuple[int, int]:
        """The least and most sequences that should pass: three standard deviations (4.2.1)."""
        mean, reach = (1 - LEVEL) * self.count, 3 * math.sqrt(LEVEL * (1 - LEVEL) * self.count)
        # For one sequence the range would begin at 0, though the test itself has rejected it.
        return max(1, int(mean - reach)), min(self.count, int(mean + reach))

    def marks(self) -> tuple[Numbers, Numbers]:
        """Which rows break NIST's criterion of uniformity, and which that of proportion."""
        uniformity, (least, most) = self.uniformity(), self.passing_range()
        uneven = np.full(len(self.labels), uniformity is not None and uniformity < UNIFORMITY_LEVEL)
        return uneven, (self.passed < least) | (self.passed > most)

    def marked(self) -> Numbers:
        """Which rows break either."""
        return np.logical_or(*self.marks())

    def outcome(self, examines: str) -> Outcome:
        """The weakest row, with a p-value that allows for the number of rows."""
        if self.doubt or not self.count:
            raise self.doubt or Skip("Needs a sequence whose walk has 500 cycles or more.")
        signs = self._signs()
        sign, row = divmod(int(np.argmin(signs)), len(self.labels))
        p_value = min(1.0, float(signs[sign, row]) * signs.size)
        failed = self.count - int(self.passed[row])
        subject = f"For {examines}" + (f" ({self.labels[row]})" if self.labels[row] else "")
        if self.count == 1:
            p = next((kept[row] for kept in self.p_values if len(kept)), self.least[row])
            seen = f"NIST's p-value is {p:.6f}" if p >= 1e-6 else "NIST's p-value is under 1e-06"
        else:
            seen = (
                f"NIST's p-value is under {LEVEL} in {failed:,} of {self.count:,} sequences, "
                f"where {LEVEL * self.count:,.10g} would be expected"
            )
        depth = math.ceil(math.log10(self.least[row]) / SLACK)
        why = [
            f"; the worst alone has a probability under 1e{depth}",
            f"; it is under 0.1 in {self.bins[row, 0]:,}" * bool(self.bins[row, 0] > failed),
            f"; it is over 0.9 in {self.bins[row, -1]:,}, which is too good a fit",
        ][sign] * (self.count > 1)
        note = Note(f"{subject}, {seen}.", f"{subject}, {seen}{why}.")
        return Outcome(failed, p_value, note, samples=self.count * self.length)

    def _signs(self) -> Floats:
        """P-values for one very bad sequence, for many rather bad ones, and for too good a fit."""
        worst = self.count * self.least ** (1 / SLACK)
        if self.count == 1:
            return worst[None]
        fisher = special.gammaincc(self.count, self.logs / SLACK)
        # Hoeffding's bound, which holds for any values from 0 to 1.
        mean = np.clip(self.total / self.count, HIGHEST_MEAN, 1)
        gap = special.rel_entr(mean, HIGHEST_MEAN) + special.rel_entr(1 - mean, 1 - HIGHEST_MEAN)
        return np.array([worst, fisher, np.exp(-self.count * gap)])

    def _start(self, first: Scores) -> None:
        self.labels, self.doubt, rows = first.labels, first.doubt, len(first.labels)
        self.bins: Counts = np.zeros((rows, BINS), dtype=np.int64)
        self.passed: Counts = np.zeros(rows, dtype=np.int64)
        self.least: Floats = np.ones(rows)
        self.logs: Floats = np.zeros(rows)
        self.total: Floats = np.zeros(rows)
