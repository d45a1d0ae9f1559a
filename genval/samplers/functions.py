"""Calling a user's function on many points at once, however it was written.

It may take the coordinates apart, `f(x, y)`, or together, `f(point)`, and may handle arrays or
only single numbers. The way to call it is found by trial, and a call on arrays is trusted only
where it agrees with calls on single points.
"""

from collections.abc import Callable
from typing import Any

import numpy as np

from genval.core.arrays import Floats, Numbers
from genval.core.calling import UserFunction
from genval.core.errors import GenvalError, describe_exception

PROBES = 67  # more than any likely dimension, and prime, so that no shape is ambiguous

_Call = Callable[[Any], Any]


class NoNumber(Exception):
    """A function returned None or a complex number; the argument is that value."""


class PointFunction:
    """A function of `dimension` numbers, applied to each row of an array.

    Attributes:
        vectorised: Whether it takes whole arrays.
        shape: The shape of its value at one point: () or (k,).
    """

    def __init__(
        self, function: Callable[..., Any], name: str, probes: Numbers, remedy: str = "fix it"
    ) -> None:
        """`probes` are typical points, one to a row; at least one must give a value."""
        self.name = name
        self._remedy = remedy
        dimension = probes.shape[1]
        probes = probes[:-1] if len(probes) == dimension else probes
        on_point, on_arrays = _ways_to_call(function, dimension)
        self._on_point = on_point
        self._on_arrays: _Call | None = None
        singly, errors = self._each(probes)
        for call in on_arrays:
            try:
                together = _as_rows(_quietly(call, probes.copy()), len(probes))
            except Exception as error:
                errors.setdefault(len(probes), error)
                continue
            if singly is None or _agree(singly, together, list(errors)):
                self._on_arrays, singly = call, together
                break
        if singly is None:
            raise self._refusal(probes[0], errors[0])
        self.vectorised = self._on_arrays is not None
        self.shape = singly.shape[1:]

    def __call__(self, points: Numbers) -> Numbers:
        """Its value at each row; a crash is refused with the point."""
        values, errors = self.attempt(points)
        for index, error in errors.items():
            raise self._refusal(points[index], error)
        return values

    def attempt(self, points: Numbers) -> tuple[Numbers, dict[int, BaseException]]:
        """Its value at each row, with NaN and the exception wherever it crashed."""
        if self._on_arrays is not None:
            try:
                return _as_rows(_quietly(self._on_arrays, points.copy()), len(points)), {}
            except Exception:
                pass  # Calls on single rows will tell which of them are at fault.
        values, errors = self._each(points)
        return np.full((len(points), *self.shape), np.nan) if values is None else values, errors

    def _each(self, points: Numbers) -> tuple[Numbers | None, dict[int, BaseException]]:
        values: list[Any] = []
        errors: dict[int, BaseException] = {}
        on_arrays = self._on_arrays
        with np.errstate(all="ignore"):
            for index, point in enumerate(points.tolist()):
                try:
                    if on_arrays is None:
                        values.append(_real(self._on_point(point)))
                    else:
                        values.append(_as_rows(on_arrays(points[[index]]), 1)[0])
                except Exception as error:
                    errors[index] = error.with_traceback(None)
        if not values:
            return None, errors
        try:
            found = _as_rows(values, len(values))
        except (TypeError, ValueError):
            raise GenvalError(
                f"{self.name} must give a number, or a fixed number of them, at every point, "
                f"not {_odd_one(values)!r:.60}: {self._remedy}"
            ) from None
        if not errors:
            return found, errors
        padded = np.full((len(points), *found.shape[1:]), np.nan, np.result_type(found, np.float32))
        padded[np.setdiff1d(np.arange(len(points)), list(errors))] = found
        return padded, errors

    def _refusal(self, point: Numbers, error: BaseException) -> GenvalError:
        return GenvalError(
            f"{self.name} {what_happened(error)} at {spell_point(point)}: {self._remedy}"
        )


def what_happened(error: BaseException) -> str:
    """`raised ValueError: ...` or `returned None`, for an error that `attempt` gave."""
    if isinstance(error, NoNumber):
        return f"returned {error.args[0]!r}"
    return f"raised {describe_exception(error)}"


def probe_uniforms(width: int, count: int = PROBES) -> Floats:
    """Rows of ordinary uniforms to try a function on. They play no part in any draw."""
    return np.random.default_rng(0).uniform(0.001, 0.999, (count, width))


def spell_point(point: Any) -> str:
    """`0.5` or `(0.5, 0.25)`."""
    numbers = [f"{x:.6g}" for x in np.ravel(point)]
    return numbers[0] if len(numbers) == 1 else f"({', '.join(numbers)})"


def _ways_to_call(function: Callable[..., Any], dimension: int) -> tuple[_Call, list[_Call]]:
    """How to call it on one point (a list), and the ways in which it might take many."""
    if dimension == 1:
        return lambda point: function(*point), [lambda rows: function(rows[:, 0]), function]
    if UserFunction(function).argument_count == 1:
        return lambda point: function(np.array(point)), [function, lambda rows: function(rows.T)]
    return lambda point: function(*point), [lambda rows: function(*rows.T)]


def _real(value: Any) -> Any:
    """A search that runs off the end of its table returns None, and (-1e-17) ** 0.5 is complex."""
    if value is None or isinstance(value, complex):
        raise NoNumber(value)
    return value


def _quietly(call: _Call, argument: Any) -> Any:
    with np.errstate(all="ignore"):
        return call(argument)


def _as_rows(value: Any, count: int) -> Numbers:
    """A function's answer for `count` points, as numbers with a row for each point."""
    array = np.asarray(value)
    if array.dtype.kind == "O":
        array = np.array([float(item) for item in array.ravel()]).reshape(array.shape)
    if array.ndim == 2 and (isinstance(value, tuple) or len(array) != count):
        array = array.T
    if array.dtype.kind not in "biuf" or array.ndim not in (1, 2) or len(array) != count:
        raise ValueError("it did not give a number for each point")
    return array[:, 0] if array.shape[1:] == (1,) else array


def _agree(singly: Numbers, together: Numbers, crashed: list[int]) -> bool:
    kept = np.setdiff1d(np.arange(len(singly)), crashed)
    return singly.shape == together.shape and np.allclose(
        singly[kept], together[kept], rtol=1e-5, atol=0, equal_nan=True
    )


def _odd_one(values: list[Any]) -> Any:
    return next((item for item in values if not isinstance(item, int | float)), values[0])
