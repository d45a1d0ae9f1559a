"""Shuffles and subsets, coded by the digits of the Lehmer code.

Digit i is the rank of item i among the items not yet drawn. For a uniform shuffle, or an ordered
draw of k from n, the digits are independent and uniform on n, n - 1, ... values. A subset is first
put in a random order, since its own order, sorted or not, is no part of the claim.
"""

import math

import numpy as np

from genval.core.arrays import Counts, Numbers, Words
from genval.core.errors import GenvalError
from genval.core.jit import kernel
from genval.distributions.joint import Joint
from genval.mapping.joint.base import Coder
from genval.mapping.joint.labels import labels_of, spell_label

SIDE = 1024  # of a table of items; more items than this share its cells
MOST_COUNTED = 2**20
MOST_PATTERNED = 4096
MOST_PAIRED = 64
PATTERNS = ("fixed points", "cycles", "rising sequences", "descents", "neighbours")


class Arrangements(Coder):
    """Rows of k different items among n.

    Attributes:
        positions: If order counts, how often each item (down) took each position (across).
        patterns: For shuffles, a histogram of each of PATTERNS: first against the labels' own
            order, then against the row before.
        items, pairs: For k < n, how often each item was drawn, and each pair (upper triangle).
        adjacent, shared: For k < n, histograms of the items in a row that follow another of its
            items, and of those that the row before has too.
        opening: The first valid rows, as numbers from 0.
    """

    def __init__(self, head: Numbers, claim: Joint) -> None:
        n, k = self.n, self.k = claim.parameters["n"], claim.shape[0]
        self.ordered = claim.family == "permutation"
        self.noun = "shuffle" if k == n else "ordered draw" if self.ordered else "subset"
        self.kinds = ("positions",) * self.ordered + ("shuffles" if k == n else "subsets",)
        super().__init__(head, claim.name)
        self.labels = labels_of(head, n, self.noise)
        self.description = f"{self.noun}s of {f'{k} from ' * (k < n)}{self.labels.description}"
        self.description += ", in any order" * (not self.ordered)
        self.levels = 2 ** min(32, (n - 1).bit_length() + 2)
        self.log_heaviest = math.lgamma(k + 1) * (not self.ordered)
        self.log_heaviest -= float(np.log(n - np.arange(k)).sum())
        self.outcomes = math.exp(min(700, -self.log_heaviest))

        def counters(wanted: bool, *shape: int) -> Counts:
            return np.zeros(shape if wanted else (0,) * len(shape), dtype=np.int64)

        self.positions = counters(self.ordered, min(n, SIDE), min(k, SIDE))
        self.patterns = counters(k == n <= MOST_PATTERNED, 2, len(PATTERNS), n + 1)
        self.items = counters(k < n <= MOST_COUNTED, n)
        self.pairs = counters(1 < k <= min(MOST_PAIRED, n - 2) and n <= SIDE, n, n)
        self.adjacent, self.shared = counters(k < n, k + 1), counters(k < n, k + 1)
        self.opening = self._last = np.empty((0, k), dtype=np.int64)
        _refuse_repeated_labels(head, claim)

    def code(self, rows: Numbers) -> Words:
        items = self.labels.index(rows)
        ascending = np.sort(items, axis=1)
        invalid = (ascending[:, 0] < 0) | (ascending[:, 1:] == ascending[:, :-1]).any(axis=1)
        valid = self.screen(invalid, lambda row: self._fault(rows[row], items[row]))
        items, ascending = items[valid], ascending[valid]
        self.admit(items if self.ordered else ascending)
        self._tally(items, ascending)
        if self.ordered:
            ranks = items if self.k == self.n else items.argsort(axis=1).argsort(axis=1)
        else:
            ranks = self.noise.permuted(np.tile(np.arange(self.k), (len(items), 1)), axis=1)
            items = np.take_along_axis(ascending, ranks, axis=1)
        steps = min(self.k, self.n - 1)
        digits = (items - earlier_smaller(np.ascontiguousarray(ranks)))[:, :steps]
        return self.cells((digits + self.noise.random(digits.shape)) / (self.n - np.arange(steps)))

    def _tally(self, items: Counts, ascending: Counts) -> None:
        if not len(self.opening):
            self.opening = items
        if self.positions.size:
            height, width = self.positions.shape
            places = items * height // self.n * width + np.arange(self.k) * width // self.k
            self.positions += np.bincount(places.ravel(), minlength=height * width).reshape(
                height, width
            )
        joined = np.vstack([self._last, items])
        self._last = joined[-1:]
        if self.patterns.size:
            count_patterns(items, self.patterns[0])
            count_patterns(relative(joined[1:], joined[:-1]), self.patterns[1])
        if self.items.size:
            self.items += np.bincount(items.ravel(), minlength=self.n)
        if self.pairs.size:
            for gap in range(1, self.k):
                np.add.at(self.pairs.ravel(), ascending[:, :-gap] * self.n + ascending[:, gap:], 1)
        if self.k < self.n:
            both = np.sort(np.hstack([joined[1:], joined[:-1]]), axis=1)
            for histogram, rows, step in ((self.adjacent, ascending, 1), (self.shared, both, 0)):
                histogram += np.bincount((np.diff(rows) == step).sum(axis=1), minlength=self.k + 1)

    def _fault(self, row: Numbers, items: Counts) -> str:
        if items.min() < 0:
            stray = spell_label(row[np.argmin(items)])
            return (
                f"holds {stray}, which is not among the {self.n:,} labels {self.labels.description}"
            )
        values, counts = np.unique(items, return_counts=True)
        times = "twice" if counts.max() == 2 else f"{counts.max()} times"
        return f"holds {self.labels.name(int(values[np.argmax(counts)]))} {times}"


def relative(rows: Counts, starts: Counts) -> Counts:
    """Each shuffle as a rearrangement of its start: where each of its items stood there."""
    places = np.empty_like(starts)
    np.put_along_axis(places, starts, np.arange(starts.shape[1]), axis=1)
    return np.ascontiguousarray(np.take_along_axis(places, rows, axis=1))


def _refuse_repeated_labels(head: Numbers, claim: Joint) -> None:
    """A double deck, or one labelled by rank alone, is another claim and no faulty shuffle."""
    ordered = np.sort(head, axis=1)
    distinct = len(np.unique(ordered[0]))
    alike = len(head) > 1 and (ordered == ordered[0]).all() and (head != head[0]).any()
    if alike and distinct < head.shape[1]:
        raise GenvalError(
            f"every row rearranges the same {head.shape[1]} items, but they have only {distinct} "
            f"different labels: for {claim.name}, give each item a label of its own"
        )


@kernel
def earlier_smaller(ranks: Counts) -> Counts:
    """For rows that are permutations: how many earlier entries are smaller, by a Fenwick tree."""
    count, width = ranks.shape
    smaller = np.empty((count, width), dtype=np.int64)
    tree = np.empty(width + 1, dtype=np.int64)
    for row in range(count):
        for node in range(width + 1):
            tree[node] = 0
        for place in range(width):
            total, node = 0, ranks[row, place]
            while node > 0:
                total += tree[node]
                node &= node - 1
            smaller[row, place] = total
            node = ranks[row, place] + 1
            while node <= width:
                tree[node] += 1
                node += node & -node
    return smaller


@kernel
def count_patterns(rows: Counts, histograms: Counts) -> None:
    """Add each permutation to the histogram of each of PATTERNS."""
    count, n = rows.shape
    place = np.empty(n, dtype=np.int64)
    for row in range(count):
        fixed = cycles = descents = neighbours = 0
        rising = 1
        for i in range(n):
            place[rows[row, i]] = i
            fixed += rows[row, i] == i
        for i in range(1, n):
            rising += place[i] < place[i - 1]
            descents += rows[row, i] < rows[row, i - 1]
            neighbours += rows[row, i] == rows[row, i - 1] + 1
        for i in range(n):
            cycles += place[i] >= 0
            at = i
            while place[at] >= 0:
                place[at], at = -1, place[at]
        histograms[0, fixed] += 1
        histograms[1, cycles] += 1
        histograms[2, rising] += 1
        histograms[3, descents] += 1
        histograms[4, neighbours] += 1
