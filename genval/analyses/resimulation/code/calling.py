"""Calling the user's function on many inputs, whether it takes arrays or one number at a time."""

import re
import warnings
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import astuple, dataclass, is_dataclass
from itertools import islice
from typing import Any

import numpy as np

from genval.analyses.resimulation.code.inputs import as_scalars
from genval.core.arrays import Counts, Numbers
from genval.core.calling import raised_by
from genval.core.errors import GenvalError, describe_exception

USAGE = "write f(u) to return (draw, next u), a row of draws or one outcome, or f(u, depth)"
MOST_RAISING = 2**12  # calls on arrays, before the search for the inputs that raise is given up
_REJECTION = re.compile(r"reject|retry|redraw|resample|again", re.IGNORECASE)
_RAISED = object()


@dataclass
class Answer:
    """What came back, taken apart. Where a mask is set, the parts hold a filler.

    Attributes:
        parts: An array for each item returned, with an entry or a row for each input.
        withheld: The inputs for which it returned None, or raised to signal a rejection.
        raised: The inputs for which it raised anything else.
    """

    parts: list[Numbers]
    withheld: Numbers | None = None
    raised: Numbers | None = None


class Caller:
    """A function, and how to call it.

    Attributes:
        arrays: Whether it is given arrays.
        names: The outcomes' names, if it gives them by name.
        error: The latest exception that it raised.
    """

    def __init__(self, name: str, function: Callable[..., Any], arrays: bool, names: set[str]):
        self.name, self.function, self.arrays = name, function, arrays
        self.error: BaseException | None = None
        self.endless = False
        self.names = names

    def __call__(self, inputs: Numbers, extra: dict[str, Any], depth: int) -> Answer:
        """`extra` has the other arguments. A generator is read for `depth` draws."""

        def call(given: Any) -> Any:
            answer = self.function(given, **extra)
            if isinstance(answer, Iterator):
                self.endless = True
                return list(islice(answer, depth))
            return answer

        with _quiet():
            return self._on_array(call, inputs) if self.arrays else self._on_each(call, inputs)

    def refusal(self) -> GenvalError:
        """For an exception that is no rare fault, and leaves nothing to audit."""
        assert self.error is not None
        return raised_by(self.name, self.error)

    def _on_each(self, call: Callable[[Any], Any], inputs: Numbers) -> Answer:
        answers = []
        for item in as_scalars(inputs):
            try:
                answers.append(call(item))
            except (Exception, SystemExit) as error:
                rejects = _REJECTION.search(describe_exception(error))
                self.error = self.error if rejects else error
                answers.append(None if rejects else _RAISED)
        withheld = raised = None
        if {type(None), object} & set(map(type, answers)):
            withheld = np.array([answer is None for answer in answers])
            raised = np.array([answer is _RAISED for answer in answers])
            if (withheld | raised).all():
                return Answer([], withheld, raised)
            filler = answers[int(np.argmin(withheld | raised))]
            answers = [filler if a is None or a is _RAISED else a for a in answers]
        if isinstance(answers[0], str) and answers[0] not in self.names:
            answers = list(map(list, answers))
        elif _items(answers[0]) is None:
            return Answer([_column(answers)], withheld, raised)
        elif not isinstance(answers[0], list | tuple | np.ndarray):
            answers = list(map(_items, answers))
        try:
            return Answer(list(map(_column, _transposed(answers))), withheld, raised)
        except TypeError:
            raise GenvalError(f"{self.name} does not always answer in one form: {USAGE}") from None

    def _on_array(self, call: Callable[[Any], Any], inputs: Numbers) -> Answer:
        try:
            answer = call(inputs.copy())
        except (Exception, SystemExit) as error:
            self.error = error
        else:
            return Answer(self._taken_apart(answer, len(inputs)))
        values, place = np.unique(inputs, return_inverse=True)
        raised = self._raising(call, values)[place]
        if raised.all():
            return Answer([], None, raised)
        try:
            answer = call(np.where(raised, inputs[np.argmin(raised)], inputs))
        except (Exception, SystemExit):
            raise self.refusal() from self.error
        return Answer(self._taken_apart(answer, len(inputs)), None, raised)

    def _raising(self, call: Callable[[Any], Any], values: Numbers) -> Numbers:
        """Which of these raise, found by halving."""
        raised, calls = np.zeros(len(values), bool), 0
        pending: list[Counts] = [np.arange(len(values))]
        while pending:
            places = pending.pop()
            try:
                call(values[places])
            except (Exception, SystemExit) as error:
                self.error, calls = error, calls + 1
                chosen = values[places]
                outside = chosen.dtype.kind == "f" and not np.any((chosen >= 0) & (chosen < 1))
                if len(places) == 1 or (outside and len(places) > 16):
                    raised[places] = True
                elif calls > MOST_RAISING:
                    raise self.refusal() from error
                else:
                    pending += np.array_split(places, 2)
        return raised

    def _taken_apart(self, answer: Any, count: int) -> list[Numbers]:
        whole = hasattr(answer, "shape")
        parts = []
        for item in [answer] if whole else _items(answer) or [answer]:
            part = np.ma.filled(item * 1.0, np.nan) if np.ma.isMA(item) else np.asarray(item)
            if part.ndim == 2 and (len(part) != count or isinstance(item, list | tuple)):
                part = part.T
            if part.ndim not in (1, 2) or len(part) != count:
                raise GenvalError(f"{self.name} does not answer for each of an array of inputs")
            parts.append(part)
        return parts


@contextmanager
def _quiet() -> Iterator[None]:
    """Overflow and 0 / 0 are the code's own affair, and show in what it returns."""
    with np.errstate(all="ignore"), warnings.catch_warnings():
        warnings.simplefilter("ignore")
        yield


def _items(answer: Any) -> list[Any] | None:
    """The items of a sequence, a mapping or a dataclass; None for anything else."""
    if isinstance(answer, Mapping):
        return list(answer.values())
    if is_dataclass(answer) and not isinstance(answer, type):
        return list(astuple(answer))
    return list(answer) if np.iterable(answer) and not isinstance(answer, str) else None


def _transposed(rows: Any) -> Any:
    """Short rows are filled with -1, as paths through a tree differ in length."""
    lengths = set(map(len, rows))
    if len(lengths) > 1:
        rows = [[*row, *[-1] * (max(lengths) - len(row))] for row in rows]
    return zip(*rows, strict=True)


def _column(items: Any) -> Numbers:
    """One item of every answer. Mixed types stay as they are, to be passed back unchanged."""
    kinds = set(map(type, items))
    if kinds & {list, tuple, np.ndarray} and any(np.ndim(item) for item in items):
        rows = [item if np.ndim(item) else [item] for item in items]
        return np.column_stack(list(map(_column, _transposed(rows))))
    if all(issubclass(kind, int | np.integer) for kind in kinds) and kinds != {bool}:
        for dtype in (np.int64, np.uint64):
            try:
                return np.array(items, dtype)
            except OverflowError:
                continue
    elif len(kinds) == 1 and isinstance(items[0], bool | float | np.generic | np.ndarray):
        return np.array(items)
    return np.fromiter(items, object, len(items))
