"""What to pass for each parameter of the user's function, judged by its name."""

import inspect
import re
from collections.abc import Callable, Iterator
from enum import Enum, auto
from functools import cache, cached_property
from typing import Any

import numpy as np

from genval.analyses.resimulation.claim import ClaimedSteps
from genval.analyses.resimulation.code.calling import USAGE
from genval.analyses.resimulation.code.inputs import MoreRandomness
from genval.core.calling import UserFunction
from genval.core.errors import GenvalError
from genval.theory.resimulation.partition import exact_number
from genval.theory.resimulation.tree import Tree


class Role(Enum):
    """What a parameter is given."""

    DEPTH = auto()
    SIZE = auto()  # the number of outcomes
    PROBS = auto()
    WEIGHTS = auto()
    TREE = auto()
    MORE = auto()


_SOURCES = r"p?rng|gen|generator|next_?\w*|get_\w+|fresh\w*|more\w*|source|stream|re(draw|fill|try)"
_NAMED = {
    Role.PROBS: r"ps?|probs|probabilities|pmf",
    Role.WEIGHTS: r"ws?|weights",
    Role.TREE: r"tree|root|node",
    Role.MORE: _SOURCES + r"|rand\w*|draw(_\w+)?|new_\w+",
    Role.SIZE: r"sides|faces|bins|outcomes",
}
_DEPTH_NAMES = r"d|depth|k|n|count|size|draws"


class Signature:
    """A function whose first parameter is the input.

    Attributes:
        function: The user's, wrapped if it takes a source in place of an input, or if it makes
            one choice of a tree.
        first: The name and the annotation of that parameter.
    """

    def __init__(
        self, name: str, function: Callable[..., Any], claim: ClaimedSteps, more: MoreRandomness
    ) -> None:
        self.name, self.function, self.claim, self.more = name, function, claim, more
        self.first, self._optional = "", set[str]()
        self._roles: dict[str, Role] = {}
        if not (user := UserFunction(function)).known:
            return
        parameters = list(user.parameters.values())
        for each in parameters[1:]:
            self._assign(each)
        needed = [role for key, role in self._roles.items() if key not in self._optional]
        if not parameters or len(set(needed)) < len(needed):
            raise GenvalError(f"cannot tell how to call {name}: {USAGE}")
        if Role.TREE in needed and not claim.tree:
            raise GenvalError(f"{name} takes a tree: give it with --tree")
        first = parameters[0]
        annotation = "" if first.annotation is first.empty else str(first.annotation)
        self.first = f"{annotation.rpartition('[')[2]} {first.name}"
        if re.fullmatch(_SOURCES, first.name.lower()):
            self.function = lambda _, **extra: function(more, **extra)
        for key, role in list(self._roles.items()):
            if claim.tree and role in (Role.PROBS, Role.WEIGHTS):
                del self._roles[key]
                self.function = _descent(function, key, role is Role.PROBS, claim.tree)

    def readings(self, asked: int | None) -> Iterator[dict[str, Role]]:
        """A number such as `n` is taken for the depth, and failing that for something else."""
        depths = [key for key, role in self._roles.items() if role is Role.DEPTH]
        others = {key: role for key, role in self._roles.items() if key not in depths}
        needed = [key for key in depths if key not in self._optional]
        for key in needed or (depths if asked else []):
            yield {**others, key: Role.DEPTH}
        if needed != ["depth"]:
            yield {**others, **dict.fromkeys(needed, Role.SIZE)}

    def arguments(self, roles: dict[str, Role]) -> Callable[[int, int], dict[str, Any]]:
        """Gives them, from the depth and the position."""
        claim = self.claim
        whole_row = Role.DEPTH in roles.values() and len(claim.steps) > 1

        def given(role: Role, depth: int, phase: int) -> Any:
            if role is Role.WEIGHTS and claim.weights is not None:
                return self._weights
            if role in (Role.PROBS, Role.WEIGHTS):
                return self._probs if whole_row else self._probs[phase]
            nested, size = claim.tree and claim.tree.nested, len(claim.steps[phase].values)
            return {Role.DEPTH: depth, Role.SIZE: size, Role.TREE: nested}.get(role, self.more)

        return lambda depth, position: {
            key: given(role, depth, position % len(claim.steps)) for key, role in roles.items()
        }

    @cached_property
    def _probs(self) -> list[list[float]]:
        return [step.probs.tolist() for step in self.claim.steps]

    @cached_property
    def _weights(self) -> list[Any]:
        if isinstance(self.claim.weights, np.ndarray):
            return self.claim.weights.tolist()
        exact = (
            exact_number(w, "a weight") if isinstance(w, str) else w for w in self.claim.weights
        )
        return [int(w) if w == int(w) else float(w) for w in exact]

    def _assign(self, parameter: inspect.Parameter) -> None:
        if parameter.kind in (parameter.VAR_POSITIONAL, parameter.VAR_KEYWORD):
            return
        key = parameter.name
        named = (role for role, names in _NAMED.items() if re.fullmatch(names, key.lower()))
        if parameter.default is parameter.empty:
            self._roles[key] = next(named, Role.DEPTH)
        elif re.fullmatch(_DEPTH_NAMES, key.lower()):
            self._roles[key] = Role.DEPTH
            self._optional.add(key)
        elif parameter.default is None and next(named, None) is Role.MORE:
            self._roles[key] = Role.MORE


def _descent(choose: Callable[..., Any], key: str, shares: bool, tree: Tree) -> Callable[..., Any]:
    """From a function that gives (child, next u) at one node, one that gives (leaf, next u)."""
    totals = tree.cuts[tree.beyond] - tree.cuts[tree.first]

    @cache
    def weights(node: int) -> list[float]:
        children = totals[tree.first_child[node] :][: tree.sizes[node]]
        return [float(w / max(totals[node], 1) if shares else w * tree.unit) for w in children]

    def descend(uniform: Any, node: int = 0, **extra: Any) -> tuple[Any, Any]:
        if not tree.sizes[node]:
            return np.full(np.shape(uniform), tree.first[node])[()], uniform
        child, *_, left = choose(uniform, **{key: weights(node)}, **extra)
        if not np.ndim(uniform):
            known = 0 <= child < tree.sizes[node]
            return descend(left, tree.first_child[node] + child, **extra) if known else (-2, left)
        leaf, left = np.full(len(uniform), -2), np.array(left)
        for each in np.unique(child[(child >= 0) & (child < tree.sizes[node])]).astype(int):
            took = child == each
            leaf[took], left[took] = descend(left[took], tree.first_child[node] + each, **extra)
        return leaf, left

    return descend
