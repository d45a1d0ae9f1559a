"""A user's function of uniforms as a sampler, tried at the ends of the unit interval too.

A fault at U = 0 shows once in 2^32 or 2^53 draws: never in a test, and in time in production.
"""

import itertools
from functools import cached_property
from typing import Any

import numpy as np

from genval.core.arrays import Floats, Numbers
from genval.core.calling import UserFunction
from genval.core.deadline import Overdue, time_limit
from genval.core.errors import GenvalError
from genval.core.spec import as_integer, spell_integer
from genval.distributions import Distribution, as_distributions
from genval.samplers.base import RowSampler, Sampler, affordable_count
from genval.samplers.functions import PointFunction, probe_uniforms, what_happened
from genval.samplers.joint_claims import joint_claim
from genval.samplers.parameters import function_from, spell

MOST_INPUTS = 1024
ORDINARY_ROWS = 8  # each end of each input is tried beside this many sets of ordinary values
MOST_CORNER_INPUTS = 3
SLACK = 2.0**-50  # a + (b - a) U may round to just past b
PATIENCE = 5.0  # seconds of work on one end point, after which the function is taken to hang

AT_ZERO = "guard it, for instance by using 1 - U in place of U"
NEAR_AN_END = "guard it against rounding, which can make a sum or a float32 reach 1 or miss it"


def transform(function: Any, inputs: Any = None, law: Any = None) -> Sampler:
    """Draws of function(U), function(U1, U2, ...) or, with `inputs`, function([U1, U2, ...]).

    Args:
        function: Written for numbers or for arrays, or "my_file.py:name". It may give several
            values, which then make a vector.
        inputs: How many uniforms a draw takes. Default: one for each argument.
        law: The distribution claimed for the draws; the values at the end points must be possible
            under it.
    """
    return _TransformSampler(function, inputs, law)


class _TransformSampler(RowSampler):
    def __init__(self, function: Any, inputs: Any, law: Any) -> None:
        rule = function_from(function, "--transform")
        name = function if isinstance(function, str) else spell(function)
        arguments = UserFunction(rule).argument_count
        self.width = (arguments or 1) if inputs is None else as_integer(inputs, "--inputs", least=1)
        if self.width > MOST_INPUTS:
            raise GenvalError(f"--inputs must be at most {MOST_INPUTS}, not {self.width}")
        if arguments not in (None, 0, 1, self.width):
            raise GenvalError(f"{name} takes {arguments} uniforms: leave --inputs out")
        remedy = "it must take uniforms and give a draw"
        if inputs is None and self.width == 1:
            remedy += "; if it takes K of them in one array, pass --inputs K"
        self._function = PointFunction(rule, name, probe_uniforms(self.width), remedy)
        self.default_count = affordable_count(self.width)
        spent = "a uniform" if self.width == 1 else f"{self.width} uniforms"
        super().__init__(name, f"a function of {spent}", law)

    def restart(self) -> None:
        super().restart()
        self._given = self._made = 0
        self._first_crash: tuple[int, str] | None = None
        # The end points are the generator's, and `on` may have changed that.
        vars(self).pop("_end_points", None)

    def convert(self, rows: Floats) -> Numbers:
        draws, errors = self._function.attempt(rows)
        if errors and self._first_crash is None:
            index = min(errors)
            crash = f"{what_happened(errors[index])} at {_spell_inputs(rows[index])}"
            self._first_crash = self._made + index, crash
        self._made += len(rows)
        return draws.astype(np.int64) if draws.dtype == bool else draws

    def delivered(self, draws: Numbers) -> None:
        self._given += len(draws)

    def records(self) -> dict[str, Any]:
        return {"transform": self}

    def crashes(self) -> tuple[int, int, str]:
        """Whether it raised on a draw that was read, the draws read, and a note."""
        if self._first_crash is None or self._first_crash[0] >= self._given:
            return 0, self._given, ""
        position, crash = self._first_crash
        return 1, self._given, f"{self.name} {crash}, in draw number {position + 1:,}."

    def end_point_faults(self) -> tuple[int, int, str]:
        """The faults at the ends of the unit interval, the cases tried, and a note."""
        return self._end_points

    @cached_property
    def _end_points(self) -> tuple[int, int, str]:
        rows = self._end_rows()
        faults = self._faults(rows)
        note = "It gave a possible, finite value at U = 0, the least U and the greatest."
        if faults:
            uniforms = rows[min(faults)]
            note = (
                f"{self.name} {faults[min(faults)]} at "
                f"{_spell_inputs(uniforms, self.uniform_levels)}, an end point that a generator "
                f"can give: {AT_ZERO if uniforms.min() == 0 else NEAR_AN_END}."
            )
        return len(faults), len(rows), note

    def _faults(self, rows: Floats) -> dict[int, str]:
        """What went wrong, by row. No row is tried after one that never returns."""
        faults: dict[int, str] = {}
        draws = []
        for index in range(len(rows)):
            try:
                with time_limit(PATIENCE):
                    draw, errors = self._function.attempt(rows[[index]])
            except Overdue:
                faults[index] = f"was still looping after {PATIENCE:g} s"
                break
            if errors:
                faults[index] = what_happened(errors[0])
            draws.append(draw.reshape(1, -1))
        if draws:
            kinds = [draw.dtype for index, draw in enumerate(draws) if index not in faults]
            values = np.concatenate(draws).astype(np.result_type(np.float32, *kinds))
            for index, column in np.argwhere(~(np.isfinite(values) & self._allowed(values))):
                value = values[index, column]
                barred = (
                    ", which the claimed distribution does not allow," if np.isfinite(value) else ""
                )
                faults.setdefault(int(index), f"gave {value:g}{barred}")
        return faults

    def _end_rows(self) -> Floats:
        """Each input at each end beside ordinary values; if they are few, all at ends at once."""
        least = 1 / self.uniform_levels
        ends = (0.0, least, 1 - least)
        ordinary = probe_uniforms(self.width)[:ORDINARY_ROWS]
        blocks = []
        for end, position in itertools.product(ends, range(self.width)):
            blocks.append(ordinary[: ORDINARY_ROWS if 1 < self.width <= 64 else 1].copy())
            blocks[-1][:, position] = end
        if 1 < self.width <= MOST_CORNER_INPUTS:
            blocks.append(np.array(list(itertools.product(ends, repeat=self.width))))
        return np.concatenate(blocks)

    def _allowed(self, draws: Numbers) -> Numbers:
        if self.law is None:
            return np.ones(draws.shape, dtype=bool)
        if region := joint_claim(self.law):
            return np.broadcast_to(region.nearly_allows(draws)[:, None], draws.shape)
        dists = as_distributions(self.law)
        margins = dists if isinstance(dists, list) else [dists] * draws.shape[1]
        return np.column_stack([_possible(law, x) for law, x in zip(margins, draws.T, strict=True)])


def _possible(law: Distribution, values: Numbers) -> Numbers:
    slack = max(SLACK, np.finfo(values.dtype).eps) if values.dtype.kind == "f" else 0.0
    values = values.astype(np.float64)
    nearest = np.clip(values, law.low, law.high)
    atoms = law.atoms()[0]
    with np.errstate(invalid="ignore"):
        allowed = law.allows(nearest) & (np.abs(values - nearest) <= slack * np.abs(nearest))
        return allowed | np.isclose(values[:, None], atoms[:4096], rtol=slack, atol=0).any(axis=1)


def _spell_inputs(uniforms: Floats, levels: int = 0) -> str:
    """`U = 0` or `U1 = 0, U2 = 0.3`; of many, only those at an end of a grid of `levels`."""
    step = spell_integer(levels).replace("2^", "2^-") if levels & (levels - 1) == 0 else ""
    step = step if "^" in step else f"1/{levels}"
    ends = {0.0: "0", 1 / levels: step, 1 - 1 / levels: f"1 - {step}"} if levels else {0.0: "0"}
    names = ["U"] if len(uniforms) == 1 else [f"U{i + 1}" for i in range(len(uniforms))]
    parts = [
        f"{name} = {ends.get(u, f'{u:.4g}' if levels else repr(u))}"
        for name, u in zip(names, uniforms.tolist(), strict=True)
        if len(uniforms) <= 4 or u in ends or not levels
    ]
    return ", ".join(parts[:4]) + ", ..." * (len(parts) > 4)
