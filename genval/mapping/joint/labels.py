"""The n labels of a shuffle or a subset, and their numbers from 0 to n - 1."""

import numpy as np

from genval.core.arrays import Counts, Numbers
from genval.core.errors import GenvalError
from genval.core.spec import quoted
from genval.distributions.base import spell_number

MOST_LISTED = 2**22


class Range:
    """Consecutive integers. With no `first`, they start at 0 or 1: neither 0 nor n was seen."""

    def __init__(self, first: int | None, count: int) -> None:
        self._open, self.first, self._count = first is None, 1 if first is None else first, count
        self.description = f"{self.first} to {self.first + count - 1}"
        if self._open:
            self.description += f" (or 0 to {count - 1})"

    def index(self, rows: Numbers) -> Counts:
        """The number of each label; -1 for anything else."""
        if rows.dtype.kind == "U":
            raise GenvalError("the rows begin with numbers and go on with text: give one kind")
        offsets = rows.astype(np.float64) - self.first
        if self._open:
            offsets[offsets == -1] = self._count - 1
        known = (offsets >= 0) & (offsets < self._count) & (offsets == np.floor(offsets))
        return np.where(known, offsets, -1).astype(np.int64)

    def name(self, index: int) -> str:
        """The label with that number."""
        unsure = self._open and index == self._count - 1
        return f"{self._count} (or 0)" if unsure else str(self.first + index)


class Listed:
    """Any labels, numbered in sorted order.

    If some have yet to be seen, all are numbered at random. Any order that depended on which
    came first would make the early rows look biased.
    """

    first = None

    def __init__(self, known: Numbers, count: int, noise: np.random.Generator) -> None:
        if count > MOST_LISTED:
            raise GenvalError(f"number the {count:,} labels from 0 or from 1: they are too many")
        self._known = known
        self._numbers = np.arange(count) if len(known) == count else noise.permutation(count)
        self.description = ", ".join([*map(spell_label, known[:3]), *["..."] * (count > 3)])

    def index(self, rows: Numbers) -> Counts:
        """The number of each label; -1 for anything else."""
        rows = rows.astype(str) if self._known.dtype.kind == "U" else rows
        if room := len(self._numbers) - len(self._known):
            fresh = np.setdiff1d(rows[rows == rows], self._known)
            self._known = np.concatenate([self._known, fresh[:room]])
        places = find(rows, self._known)
        return np.where(places < 0, -1, self._numbers[places])

    def name(self, index: int) -> str:
        """The label with that number."""
        place = int(np.argmax(self._numbers == index))
        return spell_label(self._known[place]) if place < len(self._known) else "(unseen)"


def labels_of(head: Numbers, count: int, noise: np.random.Generator) -> Range | Listed:
    """The `count` labels that the first rows are made of."""
    seen, counts = np.unique(head[head == head], return_counts=True)
    common = np.sort(seen[np.argsort(-counts, kind="stable")[:count]])
    if head.dtype.kind == "U":
        return Listed(common, count, noise)
    values = seen.astype(np.float64)
    whole = (values == np.floor(values)) & (np.abs(values) < 2**53)
    natural = counts[whole & (values >= 0) & (values <= count)].sum()
    if len(seen) == count and whole.all() and np.ptp(values) == count - 1:
        return Range(int(seen[0]), count)
    shifted = whole.all() and len(seen) > 1 and 1 < values[0] > values[-1] - count > 0
    if len(seen) == count or shifted or 10 * natural < counts.sum():
        return Listed(common, count, noise)
    zeros, tops = counts[values == 0].sum(), counts[values == count].sum()
    return Range(int(tops >= zeros) if zeros or tops else None, count)


def find(items: Numbers, known: Numbers) -> Counts:
    """Where each item stands in `known`; -1 if nowhere."""
    order = np.argsort(known)
    places = order[np.minimum(np.searchsorted(known[order], items), len(known) - 1)]
    return np.where(known[places] == items, places, -1)


def spell_label(label: object) -> str:
    """A label for a message."""
    return quoted(label, 24) if isinstance(label, str) else spell_number(label)
