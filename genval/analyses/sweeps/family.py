"""A sampler and its claimed distribution, both with parameters left open."""

import re
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

from genval.analyses.sweeps.axes import Point, spell, spell_point
from genval.core.calling import UserFunction, guarded
from genval.core.errors import GenvalError
from genval.core.spec import looks_like_call, quoted
from genval.core.user_code import is_reference, load_object


@dataclass(frozen=True)
class SamplerFamily:
    """`source` is a function, or a call such as `normal(0, sd)`; `dist` is text or a function."""

    name: str
    source: Any
    dist: Any
    references: tuple[Any, Any] | None = None

    @property
    def given(self) -> "SamplerFamily":
        """With `my_file.py:name` in place of what was loaded from there."""
        return SamplerFamily(self.name, *(self.references or (self.source, self.dist)))

    def loaded(self) -> "SamplerFamily":
        """With the objects in place of references to them."""
        parts = (self.source, self.dist)
        source, dist = (
            load_object(p) if isinstance(p, str) and is_reference(p) else p for p in parts
        )
        return SamplerFamily(self.name, source, dist, parts)

    @classmethod
    def checked(cls, source: Any, dist: Any, names: Iterable[str]) -> "SamplerFamily":
        """Refuse a sampler that does not take these parameters."""
        name = source if isinstance(source, str) else getattr(source, "__name__", "the function")
        family = cls(name, source, dist).loaded()
        source = family.source
        if not (callable(source) or (isinstance(source, str) and looks_like_call(source))):
            raise GenvalError(
                f"{quoted(name)} has no parameters to sweep: give a function such as "
                'my.py:draw, or a call such as "exponential(rate)"'
            )
        if callable(source) and dist is None:
            raise GenvalError(f'say what {name} draws from, as in --dist "poisson(mu)"')
        for parameter in names:
            if not (
                UserFunction(source).takes(parameter)
                if callable(source)
                else _uses(source, parameter)
            ):
                raise GenvalError(
                    f"{name} has no parameter {parameter}: use its own names in --over and --dist"
                )
        return family

    def sampler(self, point: Point) -> Any:
        """The source at this point."""
        if callable(self.source):
            return UserFunction(self.source).bound(point)
        return _substituted(self.source, point)

    def claim(self, point: Point) -> Any:
        """The claimed distribution at this point; None for a built-in sampler's own."""
        if isinstance(self.dist, str):
            if not looks_like_call(self.dist):
                return _substituted(f"{self.dist}({', '.join(f'{k}={k}' for k in point)})", point)
            return _substituted(self.dist, point)
        if not callable(self.dist):
            return self.dist
        return guarded("dist", lambda: self.dist(**point))

    def check(self, point: Point) -> None:
        """Refuse a point at which there is no such distribution."""
        from genval.analyses.validation.opening import check_claim
        from genval.samplers.resolve import open_source

        try:
            if isinstance(self.source, str):
                open_source(self.sampler(point))
            if self.dist is not None:
                check_claim(self.claim(point))
        except GenvalError as error:
            raise GenvalError(f"at {spell_point(point)}: {error.message}") from None

    def needs_whole(self, name: str, point: Point) -> bool:
        """Whether a parameter is an integer: by its annotation, or as fractions are refused."""
        declared = callable(self.source) and UserFunction(self.source).parameters.get(name)
        if declared and declared.annotation in (int, "int"):
            return True
        whole = round(point[name])
        return self._allows(point | {name: whole}) and not any(
            self._allows(point | {name: whole + offset}) for offset in (0.5, -0.5)
        )

    def _allows(self, point: Point) -> bool:
        try:
            self.check(point)
        except GenvalError:
            return False
        return True


def _name_pattern(name: str) -> str:
    """The name where it stands for a value: not as a keyword, a function or part of a path."""
    return rf"(?<![\w.:/]){name}(?![\w.]|\s*[=(])|(?<=/){name}(?![\w./]|\s*[=(])"


def _uses(call: str, name: str) -> bool:
    return re.search(_name_pattern(name), call) is not None


def _substituted(call: str, point: Point) -> str:
    for name, value in point.items():
        call = re.sub(_name_pattern(name), f"({spell(value)})" if value < 0 else spell(value), call)
    return call
