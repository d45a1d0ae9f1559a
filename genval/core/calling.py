"""Calling users' functions: what one takes, what it is given, and what it raises."""

import inspect
from collections.abc import Callable
from inspect import Parameter
from typing import Any

from genval.core.errors import GenvalError, describe_exception

_COUNT_NAMES = ("n", "size", "count")
_RNG_NAMES = ("rng", "generator", "random_state")


class UserFunction:
    """A callable and its signature.

    Attributes:
        parameters: By name. Compiled code may not say: it is then taken to accept anything.
        required: The names of those that must be given by position.
    """

    def __init__(self, function: Callable[..., Any]) -> None:
        self.function = function
        try:
            signature, self.known = inspect.signature(function), True
        except (TypeError, ValueError):
            signature, self.known = inspect.signature(lambda *values, **named: None), False
        self.parameters = dict(signature.parameters)
        self._positional = self._of_kind(Parameter.POSITIONAL_ONLY, Parameter.POSITIONAL_OR_KEYWORD)
        self.required = [
            n for n in self._positional if self.parameters[n].default is Parameter.empty
        ]

    @property
    def argument_count(self) -> int | None:
        """How many arguments it must be given; None if it takes any number."""
        if hasattr(self.function, "nin"):  # a NumPy ufunc
            return self.function.nin
        return len(self.required) or (None if self._of_kind(Parameter.VAR_POSITIONAL) else 0)

    def takes(self, name: str) -> bool:
        """Whether it has a place for this argument."""
        return name in self.parameters or bool(self._of_kind(Parameter.VAR_KEYWORD))

    def bound(self, values: dict[str, Any]) -> Callable[..., Any]:
        """The function with these filled in, wherever they stand among its parameters."""
        free = [name for name in self._positional if name not in values]
        by_position = self._of_kind(Parameter.POSITIONAL_ONLY)

        def call(*arguments: Any, **named: Any) -> Any:
            named.update(zip(free, arguments, strict=False), **values)
            return self.function(*[named.pop(n) for n in by_position if n in named], **named)

        rest = [each for name, each in self.parameters.items() if name not in values]
        call.__signature__ = inspect.Signature(rest)  # type: ignore[attr-defined]
        return call

    def roles(self, seeded: bool = False) -> dict[str, str]:
        """For a source, the parameter that gets each of "rng", "n" and "seed", if one does.

        An optional seed beside a count would restart each block, so only a `seeded` call passes it.
        """
        roles = [_role(name) for name in self.required]
        if len(roles) == 2 and roles not in (["n", "rng"], ["seed", "n"], ["n", "seed"]):
            roles = ["rng", "n"]
        found = dict(zip(roles, self.required, strict=True))
        by_name = self._of_kind(Parameter.POSITIONAL_OR_KEYWORD, Parameter.KEYWORD_ONLY)
        optional = [name for name in by_name if name not in self.required]
        for name in optional:
            if name in (*_COUNT_NAMES, *_RNG_NAMES):
                found.setdefault(_role(name), name)
        if "seed" in optional and ("n" not in found or seeded):
            found["seed"] = "seed"
        return found

    def call(self, roles: dict[str, str], **given: Any) -> Any:
        """Call it with what is `given` for each of its `roles`."""
        named = {name: given[role] for role, name in roles.items()}
        return self.function(*[named.pop(name) for name in self.required], **named)

    def _of_kind(self, *kinds: Any) -> list[str]:
        return [name for name, each in self.parameters.items() if each.kind in kinds]


def guarded(
    name: str,
    function: Callable[..., Any],
    *arguments: Any,
    passing: tuple[type[Exception], ...] = (),
) -> Any:
    """Call a user's function, turning what it raises, but for `passing`, into a sentence."""
    try:
        return function(*arguments)
    except (Exception, SystemExit) as error:
        if isinstance(error, (GenvalError, *passing)):
            raise
        raise raised_by(name, error) from error


def raised_by(name: str, error: BaseException) -> GenvalError:
    """The error to raise for one in a user's code."""
    refusal = GenvalError(f"{name} raised {describe_exception(error)}; fix it and run again")
    refusal.__cause__ = error
    return refusal


def _role(parameter: str) -> str:
    return "rng" if parameter in _RNG_NAMES else "seed" if parameter == "seed" else "n"
