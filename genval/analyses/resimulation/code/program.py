"""The user's function, run from inputs to rows of outcomes."""

from collections.abc import Callable
from dataclasses import dataclass, field
from enum import StrEnum
from typing import Any

import numpy as np

from genval.analyses.resimulation.claim import ClaimedSteps
from genval.analyses.resimulation.code.calling import USAGE, Answer, Caller
from genval.analyses.resimulation.code.form import Form
from genval.analyses.resimulation.code.inputs import WORD, Inputs, MoreRandomness
from genval.analyses.resimulation.rows import OutcomeCells
from genval.core.arrays import Counts, Numbers, Words
from genval.core.errors import GenvalError
from genval.files.readers.labels import as_reals

PROBE_DEPTH = 5


class Mark(StrEnum):
    """What may befall an input."""

    REJECTED = "rejected"
    IMPOSSIBLE = "impossible"  # a draw that the distribution cannot give, or an exception
    OUTSIDE = "outside"  # U' is not in [0, 1)
    BEYOND = "beyond"  # nor is it 1


@dataclass
class Batch:
    """A column for each input.

    Attributes:
        labels: A line of outcomes for each draw, as `Tally` takes them.
        draws: The same, as the code gave them.
        left: The U' after each draw, as numbers; None where the code does not show it.
        marks: For each mark that occurs, the first position that has it; the depth for none.
    """

    labels: Numbers
    draws: list[Numbers] = field(default_factory=list)
    left: list[Numbers | None] = field(default_factory=list)
    marks: dict[Mark, Counts] = field(default_factory=dict)
    raised: bool = False

    def mark(self, mark: Mark, position: int, where: Numbers) -> None:
        """Note it for these inputs, unless they have it from an earlier draw."""
        if where.any():
            first = self.marks.setdefault(mark, np.full(len(where), len(self.labels)))
            first[where & (first > position)] = position

    def marked(self, mark: Mark) -> Numbers:
        """Which inputs have it at all."""
        first = self.marks.get(mark)
        return np.zeros(self.labels.shape[1], bool) if first is None else first < len(self.labels)


@dataclass
class Program:
    """A function whose form is known.

    Attributes:
        arguments: Gives the other arguments, from the depth and the position.
        depth: The length of its rows, if it cannot be told one and cannot be chained.
        offset: 1 if it counts its outcomes from 1.
        accepts: The value of its flag that means acceptance.
        rejects: Whether None, NaN or -1 in place of the draws signals a rejection. If not, it is
            a search that ran off its end.
        paths: Whether its row is the path to a leaf of a tree.
        scalar: The same function called with one number at a time, if it can be.
    """

    caller: Caller
    arguments: Callable[[int, int], dict[str, Any]]
    form: Form
    claim: ClaimedSteps
    cells: list[OutcomeCells]
    inputs: Inputs
    more: MoreRandomness
    depth: int | None = None
    offset: int = 0
    accepts: bool = True
    rejects: bool = True
    paths: bool = False
    scalar: "Program | None" = None

    @property
    def name(self) -> str:
        """What to call it."""
        return self.caller.name

    @property
    def stepwise(self) -> bool:
        """Whether each call gives one draw and the input for the next call."""
        return self.form.left is not None and not self.form.row

    def probed_depth(self, asked: int | None) -> int:
        """The draws that one call gives, when it is only being tried."""
        return 1 if self.stepwise else self.depth or asked or PROBE_DEPTH

    def run(self, indices: Words, depth: int, fresh: Callable[[int], Words] | None = None) -> Batch:
        """Rows for these values of X. A row ends where a fresh input is due, unless given them."""
        size = max(len(step.values) for step in self.claim.steps) + 1
        batch = Batch(np.empty((depth, len(indices)), np.min_scalar_type(size)))
        self.more.inputs = self.inputs
        if self.stepwise:
            self._chain(batch, self.inputs.at(indices), fresh)
        else:
            self._row(batch, self.inputs.at(indices), fresh is None)
        return batch

    def _row(self, batch: Batch, inputs: Numbers, stop: bool) -> None:
        depth = len(batch.labels)
        answer, draws, withheld = self._ask(inputs, depth, 0)
        if len(draws) < depth and answer.parts:
            raise GenvalError(f"{self.name} gave under {depth} draws from a uniform: {USAGE}")
        batch.raised = answer.raised is not None and bool(answer.raised.any())
        if withheld is not None and self.rejects:
            batch.mark(Mark.REJECTED, 0, withheld)
        ended = np.zeros(len(inputs), bool)
        for position in range(depth):
            drawn = draws[position % len(draws)]
            spent = self._label(batch, position, drawn, _either(withheld, answer.raised), ended)
            ended = ended | spent if stop else ended
            # A continuous draw shows what was left for it.
            if self.claim.step(position + 1).continuous.all() and position + 1 < len(draws):
                batch.left.append(as_reals(draws[position + 1]))
            elif position + 1 == len(draws) and self.form.left is not None and answer.parts:
                batch.left.append(_numbers(answer.parts[self.form.left]))
                self._check_left(batch, position, ended | batch.marked(Mark.REJECTED))
            else:
                batch.left.append(None)

    def _chain(self, batch: Batch, inputs: Numbers, fresh: Callable[[int], Words] | None) -> None:
        state, ended = inputs, np.zeros(len(inputs), bool)
        for position in range(len(batch.labels)):
            answer, (drawn, *_), withheld = self._ask(state, 1, position)
            batch.raised |= answer.raised is not None and bool(answer.raised.any())
            if withheld is not None and self.rejects:
                batch.mark(Mark.REJECTED, position, withheld & ~batch.marked(Mark.OUTSIDE) & ~ended)
            spent = self._label(batch, position, drawn, _either(withheld, answer.raised), ended)
            state = answer.parts[self.form.left or 0] if answer.parts else inputs
            if state.dtype == object:
                asked = np.equal(state, np.array(None))
                self.more.used |= bool((asked & ~spent & ~ended).any())
                spent = spent | asked
            batch.left.append(_numbers(state))
            self._check_left(batch, position, spent | ended)
            if fresh is None:
                ended |= spent
            # A row that has ended must still be given something harmless.
            refill = spent | ended
            if fresh and refill.any():
                # Code that goes on with the U of a continuous draw must be seen to do so.
                refill &= ~((_numbers(state) >= 0) & (_numbers(state) < 1))
            if refill.any():
                state, count = state.copy(), int(refill.sum())
                state[refill] = self.inputs.at(fresh(count)) if fresh else inputs[refill]

    def _ask(
        self, inputs: Numbers, depth: int, position: int
    ) -> tuple[Answer, list[Numbers], Numbers | None]:
        """The answer, its draws, and the inputs for which it gave none."""
        answer = self.caller(inputs, self.arguments(depth, position), depth)
        if not answer.parts:
            return answer, [np.full(len(inputs), None)], answer.withheld
        if len(answer.parts) <= max(self.form.draw or 0, self.form.left or 0, self.form.flag or 0):
            raise GenvalError(f"{self.name} does not always answer in one form: {USAGE}")
        draws, withheld = self.form.draws(answer.parts), answer.withheld
        if self.form.flag is not None:
            withheld = _either(withheld, answer.parts[self.form.flag] != self.accepts)
        if (blank := self._blank(draws[0])) is not None:
            for other in draws[1:]:
                blank &= False if (also := self._blank(other)) is None else also
            withheld = _either(withheld, blank)
        if self.paths and self.claim.tree:
            draws = [self.claim.tree.leaf_of(np.column_stack(list(map(as_reals, draws))))]
        return answer, draws, withheld

    def _blank(self, draws: Numbers) -> Numbers | None:
        """Where None, NaN or -1 stands in place of a draw; None if nowhere."""
        if draws.dtype.kind in "buU" or (draws.dtype.kind != "O" and draws.min() >= 0):
            return None
        blank = (draws == -1) | (draws != draws) | np.equal(draws, np.array(None))
        return blank & (self.cells[0].of_values(draws) < 0)

    def _label(
        self, batch: Batch, position: int, draws: Numbers, void: Numbers | None, ended: Numbers
    ) -> Numbers:
        """Enter these draws, but for `void` and `ended`. Returns the inputs that they use up."""
        cells, line = self.cells[position % len(self.cells)], batch.labels[position]
        impossible = len(cells.step.values)
        batch.draws.append(draws - self.offset if self.offset and draws.dtype != object else draws)
        line[:] = cells.outcomes(batch.draws[-1])
        if void is not None:
            line[void] = impossible
        if ended.any():
            line[ended] = impossible + 1
        spent = line == impossible
        batch.mark(Mark.IMPOSSIBLE, position, spent & ~batch.marked(Mark.REJECTED))
        if cells.step.continuous.any():
            spent |= np.append(cells.step.continuous, [False, False])[line]
        return spent

    def _check_left(self, batch: Batch, position: int, unused: Numbers) -> None:
        left = batch.left[position]
        if left is None or self.inputs.arithmetic == WORD or 0 <= left.min() <= left.max() < 1:
            return
        batch.mark(Mark.OUTSIDE, position, ~((left >= 0) & (left < 1)) & ~unused)
        batch.mark(Mark.BEYOND, position, ~((left >= 0) & (left <= 1)) & ~unused)


def _numbers(part: Numbers) -> Numbers:
    return as_reals(part) if part.dtype == object else part


def _either(first: Numbers | None, second: Numbers | None) -> Numbers | None:
    return second if first is None else first if second is None else first | second
