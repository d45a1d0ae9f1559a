"""The audit of the user's function, in words."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from genval.analyses.resimulation import wording
from genval.analyses.resimulation.audit import Audit
from genval.analyses.resimulation.code.inputs import WORD
from genval.analyses.resimulation.code.measurement import (
    DrawsMore,
    Irregular,
    Marks,
    Measurement,
    Unmeasurable,
)
from genval.analyses.resimulation.code.measuring import ON_REQUEST
from genval.analyses.resimulation.code.program import Mark, Program
from genval.analyses.resimulation.code.sampling import STANDARD_ERRORS
from genval.analyses.resimulation.rows import ALL_VALID, IMPOSSIBLE, shown
from genval.batteries.resimulation.rows import Rows
from genval.core.errors import describe_exception
from genval.core.spec import spell_integer
from genval.core.text import count
from genval.results.result import Result
from genval.results.verdict import failures
from genval.runner.battery import Examination

# A U' of exactly 1 is a warning, not a failure, if fewer than this share of the inputs give it.
NEGLIGIBLE_SHARE = 1e-12


@dataclass(frozen=True)
class Faults:
    """The inputs that are rejected, give no valid draw, or give a U' outside [0, 1).

    Attributes:
        marks: Of all the inputs if the code was measured, and else of those that were tested.
        depth: The draws that count.
    """

    program: Program
    marks: Marks
    depth: int

    @classmethod
    def of(
        cls, program: Program, measured: Marks | None, tested: Marks, rows: Rows, depth: int
    ) -> "Faults":
        """The tests' rows speak if they go deeper than the counting, and find more."""
        own = cls(program, measured or tested, depth)
        return cls(program, tested, depth) if rows.faulty and not own.failed else own

    @property
    def rejected(self) -> int:
        """How many inputs the code rejects."""
        return self._count(Mark.REJECTED)

    @property
    def failed(self) -> bool:
        """Whether the faults fail the audit."""
        common = self._count(Mark.OUTSIDE) >= NEGLIGIBLE_SHARE * self.marks.tried
        return common or bool(self._count(Mark.BEYOND) or self._count(Mark.IMPOSSIBLE))

    def result(self) -> Result:
        """The row of the pass/fail table."""
        faults = max(self._count(Mark.OUTSIDE), self._count(Mark.IMPOSSIBLE))
        note = " ".join(self._sentences()) or ALL_VALID
        return Result("validity", "validity", "fail" if self.failed else "pass", faults, note=note)

    def warnings(self) -> list[str]:
        """Of faults that are too rare to fail."""
        return (
            []
            if self.failed
            else [f"{text} That is too rare to fail." for text in self._sentences()]
        )

    def advice(self) -> list[str]:
        """How to keep U' in range."""
        if not self._count(Mark.OUTSIDE):
            return []
        largest = "0x1.fffffep-1" if self.program.inputs.narrow else "0x1.fffffffffffffp-1"
        return [
            f"If rounding takes U' out of [0, 1), clamp it between 0 and {largest}, the greatest "
            "float below 1. Otherwise the next draw can run off the end of its table."
        ]

    def facts(self) -> dict[str, str]:
        """How often the code rejects."""
        if not self.rejected:
            return {}
        return {"Rejected": f"{self._share(self.rejected)}; the figures are for the rest"}

    def details(self) -> dict[str, Any]:
        """For the JSON."""
        example = None
        if self._count(Mark.OUTSIDE):
            position, index = self.marks.earliest(Mark.OUTSIDE)
            given = self.program.inputs.at(np.array([index], np.uint64))[0]
            left = self._left(position, index)
            example = {"uniform": float(given), "depth": position + 1, "next_uniform": float(left)}
        return {
            "out_of_range": self._count(Mark.OUTSIDE),
            "out_of_range_example": example,
            "rejected_share": self.rejected / self.marks.tried,
        }

    def _count(self, mark: Mark) -> int:
        return self.marks.count(mark, self.depth)

    def _share(self, number: int) -> str:
        tested = "" if self.marks.tried == self.program.inputs.levels else " tested"
        return f"{number:,} of {_many(self.marks.tried)} inputs{tested}"

    def _left(self, position: int, index: int) -> Any:
        batch = self.program.run(np.array([index], np.uint64), self.depth)
        return np.asarray(batch.left[position])[0]

    def _sentences(self) -> list[str]:
        found, spelled = [], self.program.inputs.spelled
        if number := self._count(Mark.OUTSIDE):
            position, index = self.marks.earliest(Mark.OUTSIDE)
            found.append(
                f"U' leaves [0, 1) for {self._share(number)}: {spelled(index)} gives U' = "
                f"{self._left(position, index)!s} after draw {position + 1:,}."
            )
        if number := self._count(Mark.IMPOSSIBLE):
            position, index = self.marks.earliest(Mark.IMPOSSIBLE)
            found.append(
                f"There is no valid draw for {self._share(number)}: from {spelled(index)}, draw "
                f"{position + 1:,} {self._impossible(position, index)}."
            )
        return found

    def _impossible(self, position: int, index: int) -> str:
        program = self.program
        batch = program.run(
            np.array([index], np.uint64), position + 1 if program.stepwise else self.depth
        )
        if batch.raised and program.caller.error:
            return f"raises {describe_exception(program.caller.error)}"
        draw = batch.draws[position][0]
        if not batch.marked(Mark.IMPOSSIBLE)[0]:
            return "is sometimes impossible"
        if program.paths:
            return "leads to no leaf"
        return (
            "is None"
            if draw is None
            else f"is {shown(draw + program.offset if program.offset else draw)}, {IMPOSSIBLE}"
        )


def facts(
    program: Program, audit: Audit | None, found: Measurement | None, reason: str, tolerance: float
) -> dict[str, str]:
    """What was measured, how, and on which inputs."""
    inputs = program.inputs
    kind = "an integer word" if inputs.arithmetic == WORD else f"in {inputs.arithmetic}"
    how = f"nothing but the tests, as {reason}"
    if found and audit:
        how = f"{program.name} itself, {_how(program, found)}"
    return {
        **(wording.measured_facts(audit) if audit else {}),
        "Measured": how,
        "Tolerance": f"{tolerance:g}",
        "Uniform": f"{wording.resolution(inputs.levels)}, {kind} ({inputs.reason})",
    }


def summary(program: Program, audit: Audit, found: Measurement, tested: Examination) -> str:
    """The verdict's reason, for code that was measured."""
    failed = {row.test: row for row in failures(tested.results)}
    name, row, safe = program.name, audit.judged, audit.safe_depth
    uniform = f"a uniform of {wording.resolution(program.inputs.levels)}"
    said = [failed.pop(test).note for test in ("validity", "continuous-draw") if test in failed]
    single = program.depth == 1 and not audit.tree
    if failed.pop("distance", None):
        said.append(wording.over_tolerance(audit))
        if single or (row.depth == 1 and not audit.tree):
            said[-1] = (
                f"{'One' if single else 'Even one'} draw from {name} lies at a distance of "
                f"{wording.distance(row)} from the distribution, over the tolerance of "
                f"{audit.tolerance:g}."
            )
        elif safe:
            unit = "level" if audit.tree else "draw"
            said.append(f"The code is within {audit.tolerance:g} for {count(safe, unit)}.")
    elif not (said or failed):
        what = "picks a leaf" if audit.tree and safe == len(audit.depths) else None
        what = what or f"{'descends' if audit.tree else 'gives'} " + count(
            row.depth, "level" if audit.tree else "draw"
        )
        said.append(
            f"From {uniform}, {name} safely {what}: the distance is {wording.distance(row)}, at a "
            f"tolerance of {audit.tolerance:g}."
        )
    if failed:
        said.append(
            ("" if said else f"The draws from {name} fail. ") + next(iter(failed.values())).note
        )
    if tested.verdict == "inconclusive":
        said.append("There were too few rows to test.")
    remarks = "" if audit.too_few_bits_at else wording.remarks(audit)
    return f"{' '.join(said)}{remarks} Measured {_how(program, found)}."


def caveats(program: Program, audit: Audit, found: Measurement) -> list[str]:
    """What the measurement takes for granted."""
    said = []
    if found.method == "bisection":
        said.append(
            f"Bisection assumes that {program.name} is monotone: that the inputs behind each "
            "sequence of draws lie side by side. That held on every input that was run."
        )
    if not all(row.exact for row in audit.listed):
        said.append(
            "An estimate comes from exact counts of sampled sequences. Its upper bound adds "
            f"{STANDARD_ERRORS} standard errors, and is no proof."
        )
    said.append(
        f"The figures take all {_many(program.inputs.levels)} inputs to be equally likely. If your "
        "program makes its uniforms otherwise, say so with `--bits` or `--arithmetic`."
    )
    return said


def how_to_measure(program: Program, why: Unmeasurable) -> list[str]:
    """What would give the code a distance."""
    if isinstance(why, DrawsMore):
        return [
            "To measure code that has a rejection step, let it return None for a rejected input in "
            "place of drawing again."
        ]
    levels = program.inputs.levels
    if levels <= ON_REQUEST and isinstance(why, Irregular):
        return [f"For its exact distance, add `--exhaustive` to run all {_many(levels)} inputs."]
    return ["For an exact distance on coarser uniforms, add `--bits 24` to run all of those."] * (
        levels > ON_REQUEST
    )


def _how(program: Program, found: Measurement) -> str:
    if found.method == "bisection":
        return "by bisection, which assumes that it is monotone"
    return f"on all {_many(program.inputs.levels)} inputs"


def _many(number: int) -> str:
    return spell_integer(number) if number > 2**16 and number.bit_count() == 1 else f"{number:,}"
