"""What the draws should follow: distributions used in turn, or the leaves of a tree."""

from dataclasses import dataclass
from typing import Any

from genval.core.errors import GenvalError
from genval.samplers.resimulation.steps import as_steps
from genval.samplers.resimulation.weights import read_tree, read_weights
from genval.theory.resimulation.partition import Partition, exact_weights, weighted
from genval.theory.resimulation.tree import Tree


@dataclass(frozen=True)
class ClaimedSteps:
    """The distribution of each step. A tree has one, that of its leaves.

    Attributes:
        weights: As they were given, if they were.
    """

    steps: list[Partition]
    tree: Tree | None = None
    weights: Any = None

    def step(self, position: int) -> Partition:
        """The distribution of the draw at `position`, counted from 0."""
        return self.steps[position % len(self.steps)]


def as_claim(probs: Any, values: Any, dist: Any, weights: Any, tree: Any = None) -> ClaimedSteps:
    """From whichever one of `probs`, `dist`, `weights` and `tree` is given."""
    ways = {"--probs": probs, "--dist": dist, "--weights": weights, "--tree": tree}
    given = [flag for flag, way in ways.items() if way is not None]
    if len(given) > 1:
        raise GenvalError(f"{given[0]} and {given[1]} each give the distribution: drop one")
    if not given:
        raise GenvalError(
            "give the distribution: as probabilities (--probs 0.2,0.5,0.3), as weights "
            "(--weights 3,7), as a tree of weights (--tree FILE), or by name (--dist)"
        )
    if tree is not None:
        if values is not None:
            raise GenvalError("a tree's leaves are numbered from 0, left to right: drop --values")
        tree = read_tree(tree)
        return ClaimedSteps([tree.leaves], tree)
    if weights is not None:
        weights = read_weights(weights)
        return ClaimedSteps([weighted(exact_weights(weights), values)], weights=weights)
    return ClaimedSteps(as_steps(probs, values, dist))
