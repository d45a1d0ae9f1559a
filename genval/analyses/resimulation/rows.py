"""Rows of draws, one for each uniform, reduced to cells of known probability."""

from functools import cached_property
from typing import Any

import numpy as np

from genval.batteries.resimulation.rows import Rows
from genval.core.arrays import Floats, Numbers
from genval.core.errors import GenvalError
from genval.core.spec import quoted
from genval.files.readers.labels import as_number, as_reals
from genval.mapping.validity import Validity
from genval.samplers.resimulation.supply import Supply
from genval.theory.resimulation.machine import Machine
from genval.theory.resimulation.partition import Partition

CELLS_PER_SEGMENT = 16
ALL_VALID = "Every draw is one that the distribution can give."
IMPOSSIBLE = "which the distribution cannot give"
FROM_ONE = (
    "The draws run from 1, not 0, and were read as the first outcome, the second, and so on: "
    "pass `--values` to say what they should be."
)


class OutcomeCells:
    """A distribution's outcomes, with each continuous interval cut into equally likely parts."""

    def __init__(self, step: Partition, printed: bool = True) -> None:
        """Unless draws were `printed`, a continuous one beside an atom is not that atom."""
        self.step = step
        self._slack = 1e-5 if printed or not step.continuous.any() else 0.0
        parts = np.where(step.continuous, CELLS_PER_SEGMENT, 1)
        self.probs = np.repeat(step.probs / parts, parts)
        self._first = np.cumsum(parts) - parts
        self._owners = np.append(np.repeat(np.arange(len(parts)), parts), len(parts))

    def of_pieces(self, pieces: Numbers, within: Numbers) -> Numbers:
        """The cells of draws that fell in these pieces, at these fractions of their width."""
        outcomes = self.step.owners[pieces]
        if not self.step.continuous.any():
            return outcomes
        part = np.clip(within * CELLS_PER_SEGMENT, 0, CELLS_PER_SEGMENT - 1).astype(np.int64)
        return self._first[outcomes] + part * self.step.continuous[outcomes]

    def outcomes(self, draws: Numbers) -> Numbers:
        """The outcomes of draws given by value; their number for one that the distribution cannot
        give.
        """
        if self._plain and draws.dtype.kind in "biu":
            return np.minimum(draws.astype(np.int64, copy=False).view(np.uint64), len(self._first))
        return self._owners[self.of_values(draws)]

    def of_values(self, draws: Numbers) -> Numbers:
        """The cells of draws given by value; -1 for one that the distribution cannot give."""
        step, cells = self.step, np.full(len(draws), -1)
        names, atoms, numeric = self._atoms
        if names and draws.dtype.kind in "UO":
            cells[:] = [names.get(d, -1) if isinstance(d, str) else -1 for d in draws.tolist()]
        numbers = as_reals(draws)
        if len(atoms):
            nearest = np.searchsorted(self._between, numbers)
            atom = atoms[nearest].astype(draws.dtype if draws.dtype.kind == "f" else float)
            # An atom such as 1/3 may have been printed with few digits.
            matched = abs(numbers - atom) <= np.where(
                atom == np.rint(atom), 0, self._slack * abs(atom)
            )
            cells[matched] = numeric[nearest[matched]]
        if step.continuous.any():
            rest = np.flatnonzero((cells < 0) & step.dist.allows(numbers))
            segments = np.flatnonzero(step.continuous[step.owners])
            low, high = step.edges[segments], step.edges[segments + 1]
            level = step.dist.cdf(numbers[rest])
            place = np.searchsorted((high[:-1] + low[1:]) / 2, level)
            within = (level - low[place]) / (high - low)[place]
            cells[rest] = self.of_pieces(segments[place], within)
        return cells

    @cached_property
    def _atoms(self) -> tuple[dict[str, int], Floats, Numbers]:
        """The cell of each name; the values that are numbers, in order; and their cells."""
        possible = self.step.probs > 0
        values, cells = np.array(self.step.values, object)[possible], self._first[possible]
        named = np.array([isinstance(value, str) for value in values])
        numeric = ~named & ~self.step.continuous[possible]
        atoms = values[numeric].astype(np.float64)
        order = np.argsort(atoms)
        names = dict(zip(values[named], cells[named].tolist(), strict=True))
        return names, atoms[order], cells[numeric][order]

    @cached_property
    def _between(self) -> Floats:
        return (self._atoms[1][1:] + self._atoms[1][:-1]) / 2

    @cached_property
    def _plain(self) -> bool:
        """Whether the outcomes are 0, 1, 2, ..., and all possible."""
        return self.step.values == tuple(range(len(self._first))) and bool(self.step.probs.all())


def run_method(machine: Machine, uniforms: Floats, supply: Supply, depth: int) -> Rows:
    """A row from each of `uniforms`, by our own method; `supply` gives any fresh ones."""
    cells = [OutcomeCells(step) for step in machine.steps]
    state, used = machine.held(uniforms), len(uniforms)
    labels = np.empty((depth, len(state)), np.int32)
    leftovers = np.empty((depth, len(state)), np.float32)
    for position in range(depth):
        pieces = machine.advance(state, position)
        local = pieces - machine.pieces(position).start
        labels[position] = cells[position % len(cells)].of_pieces(local, state)
        leftovers[position] = state
        if machine.step(position).continuous.any():
            spent = np.flatnonzero(machine.spends[pieces])
            leftovers[position, spent] = np.nan
            if position + 1 < depth:
                state[spent] = machine.held(fresh_uniforms(supply, len(spent)))
                used += len(spent)
    return Rows(cells, labels, leftovers, used)


def fresh_uniforms(supply: Supply, count: int) -> Floats:
    """Exactly `count` more uniforms."""
    uniforms = supply.uniforms(count)
    if len(uniforms) < count:
        raise GenvalError(f"{supply.generator.name} ran out of uniforms: lower -n or --depth")
    return uniforms


def from_values(steps: list[Partition], table: Numbers) -> Rows:
    """Someone else's draws, a row of `table` for each uniform."""
    shifted = counted_from_one(steps, table)
    cells, columns = [OutcomeCells(step) for step in steps], table.T - 1 if shifted else table.T
    labels = np.array(
        [cells[place % len(cells)].of_values(column) for place, column in enumerate(columns)],
        np.int32,
    )
    wrong, fault = labels < 0, ""
    faulty = int(wrong.any(axis=0).sum())
    if wrong.any():
        row, place = np.argwhere(wrong.T)[0]
        fault = f"Draw {place + 1} of row {row + 1:,} is {shown(table[row, place])}, {IMPOSSIBLE}"
        labels = labels[:, ~wrong.any(axis=0)]
    validity = Validity(ALL_VALID, labels.shape[1], int(wrong.sum()), fault)
    return Rows(cells, labels, None, None, validity, [FROM_ONE] * shifted, faulty=faulty)


def shown(draw: Any) -> str:
    """A draw, for a message."""
    return quoted(draw) if np.isnan(as_number(draw)) else f"{as_number(draw):.12g}"


def counted_from_one(steps: list[Partition], table: Numbers) -> bool:
    """Whether outcomes that were given no values appear as 1..K, as a die's do."""
    if table.dtype.kind not in "iuf" or any(step.labels or step.dist for step in steps):
        return False
    return bool(table.min() >= 1 and table.max() == max(len(step.values) for step in steps))
