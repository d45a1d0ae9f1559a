"""Trees of choices: a node picks a child in proportion to its total, and rescales U."""

from collections.abc import Iterator
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from typing import Any

import numpy as np

from genval.core.arrays import Counts, Floats, Numbers
from genval.core.errors import GenvalError
from genval.theory.resimulation.machine import FloatType
from genval.theory.resimulation.partition import (
    MAX_WEIGHTS,
    Partition,
    exact_number,
    exact_weights,
    weighted,
)

MAX_NODES = 4 * MAX_WEIGHTS
PATH_CELLS = 2**22  # held at once


@dataclass(frozen=True, eq=False)
class Tree:
    """Nodes level by level from the root, 0. Leaves are numbered from left to right.

    Attributes:
        nested: The lists as they were given.
        sizes: Each node's number of children; 0 for a leaf.
        weights: The leaves' weights, as whole numbers.
        unit: What 1 among those stands for among the weights as given.
        first, beyond: The range of the leaves under each node.
    """

    nested: Any
    sizes: Counts
    parent: Counts
    level: Counts
    weights: list[int]
    unit: Fraction
    first: Counts
    beyond: Counts

    @property
    def height(self) -> int:
        """The most choices that lead to a leaf."""
        return int(self.level[-1])

    @cached_property
    def first_child(self) -> Counts:
        """Of each node that has children."""
        return 1 + np.cumsum(self.sizes) - self.sizes

    @cached_property
    def cuts(self) -> Numbers:
        """The weight to the left of each leaf, and then the total."""
        return np.cumsum(np.array([0, *self.weights], object))

    @cached_property
    def leaves(self) -> Partition:
        """The distribution of the leaf."""
        return weighted(self.weights)

    def leaf_of(self, paths: Numbers) -> Counts:
        """The leaf at the end of each row of child numbers; -1 if it leads to none."""
        node, valid = np.zeros(len(paths), np.int64), np.ones(len(paths), bool)
        for child in paths.T:
            going = (child >= 0) & (child < self.sizes[node])
            valid &= going | (self.sizes[node] == 0)
            node = np.where(going, self.first_child[node] + child, node).astype(np.int64)
        return np.where(valid & (self.sizes[node] == 0), self.first[node], -1)

    def by_level(self, counts: Numbers, inputs: int) -> Iterator[tuple[float, float]]:
        """After 1, 2, ... choices: the distance, and the mean log2 of the inputs at a node.

        `counts` has the inputs that reach each leaf. Any others of `inputs` reach none.
        """
        before = np.cumsum(np.append(0, counts.astype(object)))
        total = self.cuts[-1]
        ahead = before * total - self.cuts * inputs
        ends = np.searchsorted(self.level, np.arange(1, self.height + 2))
        shortfall_above, bits_above = 0, 0.0
        for nodes in map(slice, ends[:-1], ends[1:]):
            first, beyond, leaf = self.first[nodes], self.beyond[nodes], self.sizes[nodes] == 0
            shortfall = np.maximum(ahead[first] - ahead[beyond], 0)
            reaching = (before[beyond] - before[first]).astype(np.float64)
            bits = reaching / inputs * np.log2(np.maximum(reaching, 1))
            yield (shortfall_above + shortfall.sum()) / (total * inputs), bits_above + bits.sum()
            shortfall_above += shortfall[leaf].sum()
            bits_above += float(bits[leaf].sum())


def as_tree(nested: Any) -> Tree:
    """From nested lists whose leaves are weights."""
    if not _is_node(nested):
        raise GenvalError("a tree is a list of weights and of such lists, as in [[1, 3], [2, 5]]")
    items, sizes, widths = [nested], list[int](), []
    while newest := items[len(sizes) :]:
        widths.append(len(newest))
        for item in newest:
            sizes.append(len(item) if (inner := _is_node(item)) else 0)
            if inner and not len(item):
                raise GenvalError("the tree has an empty list: remove it, or write the weight 0")
            items.extend(item if inner else ())
            if len(items) > MAX_NODES:
                raise GenvalError(f"the tree passes the limit of {MAX_NODES:,} nodes: prune it")
    size, ends = np.array(sizes), np.cumsum(widths)
    parent = np.append(0, np.repeat(np.arange(len(size)), size))
    levels = list(map(slice, ends[:-1], ends[1:]))
    under = (size == 0).astype(np.int64)
    for nodes in reversed(levels):
        np.add.at(under, parent[nodes], under[nodes].copy())
    first = np.zeros(len(size), np.int64)
    for nodes in levels:
        left = np.cumsum(under[nodes]) - under[nodes]
        eldest = np.searchsorted(parent[nodes], parent[nodes])
        first[nodes] = first[parent[nodes]] + left - left[eldest]
    leaves = np.flatnonzero(size == 0)
    given = [items[node] for node in leaves[np.argsort(first[leaves])].tolist()]
    weights = exact_weights(given)
    unit = exact_number(given[weights.index(max(weights))], "a weight") / max(weights)
    level = np.repeat(np.arange(len(widths)), widths)
    return Tree(nested, size, parent, level, weights, unit, first, first + under)


def _is_node(item: Any) -> bool:
    return isinstance(item, list | tuple) or (isinstance(item, np.ndarray) and item.ndim > 0)


class TreeMachine(FloatType):
    """The step of `Machine`, taken at each node. A node is a piece of its parent's interval."""

    def __init__(self, tree: Tree, levels: int, arithmetic: str) -> None:
        super().__init__(levels, arithmetic)
        self.tree, self.idle = tree, 0
        low, high = tree.cuts[tree.first], tree.cuts[tree.beyond]
        start, total = low[tree.parent], np.maximum((high - low)[tree.parent], 1)
        self.begin = self.origin = ((low - start) / total).astype(np.float64).astype(arithmetic)
        self.end = ((high - start) / total).astype(np.float64).astype(arithmetic)
        self.width = self.end - self.begin

    @cached_property
    def leaf_starts(self) -> Numbers:
        """How many X come before each leaf, and then `levels`."""
        tree = self.tree
        leaves = np.flatnonzero(tree.sizes == 0)
        starts = np.full(len(leaves) + 1, self.levels, np.uint64)
        for nodes in np.array_split(leaves, 1 + len(leaves) * tree.height // PATH_CELLS):
            path: list[Counts] = [nodes]
            for _ in range(tree.level[nodes[-1]] - 1):
                path.append(tree.parent[path[-1]])
            found = self.count_before(np.column_stack(path[::-1]), np.zeros((len(nodes), 1)))
            starts[tree.first[nodes]] = found[:, 0]
        return starts

    def leaves_of(self, uniforms: Floats) -> Counts:
        """The leaf that each uniform reaches."""
        edges = self.start(np.minimum(self.leaf_starts, np.uint64(self.levels - 1)))
        edges[self.leaf_starts == self.levels] = 1
        return np.searchsorted(edges, self.held(uniforms), "right") - 1
