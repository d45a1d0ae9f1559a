"""A source's draws as whole rows or strings, however they were laid out."""

import re
from functools import reduce

import numpy as np

from genval.analyses.validation.objects.hint import refuse_arrangements, refuse_flat
from genval.core.arrays import Numbers, join
from genval.core.errors import GenvalError
from genval.core.source import Source
from genval.distributions.joint import Joint
from genval.generators.adapters import ArraySource, UserSource
from genval.mapping.joint.alphabets import MOST_WORDS, Format, are_words, code_points

FIRST_DRAWS = 64  # enough to see the layout
FIRST_CELLS = 2**18
_BETWEEN = re.compile(r"[\s,;]+")


class Draws:
    """Reads a source, and gives its draws in the form that `shaped` makes of them.

    Attributes:
        size: About how many cells a row has.
        remarks: How the layout was changed, each as a phrase.
    """

    size = 1

    def __init__(self, source: Source) -> None:
        self.source = source
        self.remarks: list[str] = []
        self.warnings: list[str] = []
        self._held: Numbers = np.empty(0)
        self._ended = False

    def take(self, count: int) -> Numbers:
        """The next rows; fewer only where the source ends."""
        raise NotImplementedError

    def peek(self, count: int) -> Numbers:
        """The source's next draws, as it gives them."""
        if (missing := count - len(self._held)) > 0 and not self._ended:
            source = self.source
            read = source.read_draws if isinstance(source, UserSource) else source.read
            fresh = read(missing)
            self._ended = len(fresh) < missing
            self._held = join([self._held, fresh]) if len(self._held) else fresh
        return self._held[:count]

    def read(self, count: int) -> Numbers:
        """The same, once only."""
        draws = self.peek(count)
        self._held = self._held[count:]
        return draws

    def first(self, count: int | None) -> Numbers:
        """A look at the first draws, of which there must be some."""
        if not len(draws := self.peek(min(FIRST_DRAWS, count or FIRST_DRAWS))):
            raise GenvalError(f"{self.source.name} is empty: give it some values")
        return draws


class ObjectRows(Draws):
    """Rows of the claim's size. A flat column is cut up, and the lines of a matrix are joined."""

    def __init__(self, source: Source, claim: Joint, count: int | None, from_file: bool) -> None:
        if isinstance(source, ArraySource) and source.calls and source.length == claim.size:
            source = source.calls()
        super().__init__(source)
        first = self.first(min(count or FIRST_DRAWS, 2 + FIRST_CELLS // max(1, claim.size)))
        labelled = claim.family in ("permutation", "subset")
        if first.dtype.kind == "U" and not labelled:
            raise GenvalError(f"{source.name} holds text, but {claim.name} needs rows of numbers")
        self._paired = labelled and first.ndim == 3
        self._packed = (
            first.dtype.kind == "U" and first[0].size == 1 and _are_packed(first, claim.size)
        )
        first = self._cells(first)
        if first[0].size == 1 and not claim.shape:
            raise GenvalError(f'the size of a row is not known: give it, as in "{claim.family}(5)"')
        self.claim = claim = claim.sized(first.shape[1:])
        self.size, width = claim.size, first[0].size
        self._masks = claim.family == "subset" and width == claim.parameters["n"]
        self._masks = self._masks and bool(np.isin(first, (0, 1)).all())
        self._lines = 1 if self._masks else self.size // width
        # Only what is read in order can be cut: a function of n, or a generator, gives n draws.
        counted = not (
            from_file or isinstance(source, ArraySource) or getattr(source, "ends", False)
        )
        if self._masks:
            self.remarks.append("with 1 for each item drawn")
        elif width != self.size and (counted or width not in (1, claim.shape[-1])):
            advice = "choose the columns with --column" if width > self.size else "check --dist"
            raise GenvalError(
                f"{source.name} gives rows of {width:,}, but a draw of {claim.name} has "
                f"{self.size:,} values: {'return n draws, one to a row' if counted else advice}"
            )
        elif width != self.size:
            self.remarks.append(
                f"with {self._lines:,} {'lines' if width > 1 else 'values'} to a draw"
            )

    def take(self, count: int) -> Numbers:
        draws = self.read(count * self._lines)
        if spare := len(draws) % self._lines:
            self.warnings.append(
                f"The last {spare * self.size // self._lines:,} values do not fill a row of "
                f"{self.size:,}, and were left out."
            )
            draws = draws[:-spare]
        if self._masks and len(draws):
            return _marked(draws, self.size)
        return (self._cells(draws) if len(draws) else draws).reshape(-1, self.size)

    def _cells(self, draws: Numbers) -> Numbers:
        if self._paired:  # labels such as (rank, suit)
            parts = np.moveaxis(draws.astype(str), 2, 0)
            return reduce(lambda left, right: left + " " + right, parts)
        return _characters(draws.ravel()) if self._packed else draws


class Texts(Draws):
    """Strings. A row of symbols or of names is taken apart."""

    def __init__(self, source: Source, given: Format | None, count: int | None) -> None:
        super().__init__(source)
        if self.first(count).dtype.kind != "U":
            raise GenvalError(
                f"--alphabet is for strings, and {source.name} gives numbers: leave it out, or "
                "pass --range"
            )
        first = self.peek(min(count or 4096, 4096))
        rows = [_BETWEEN.split(text.strip(" \t,;")) for text in _lines(first)]
        pieces = np.array([piece for row in rows for piece in row])
        self._parted = len(pieces) > 1.5 * len(rows) and _are_symbols(pieces, given)
        if self._parted and np.strings.str_len(pieces).max() > 1:
            # Names with a space in them are no rows.
            self._parted = first.ndim > 1 or not _are_symbols(first, given)
        if given is None:
            if len(set(map(len, rows))) == 1:
                refuse_arrangements(np.array(rows), source.name)
            refuse_flat(pieces, source.name, getattr(source, "row_width", 0))
            if first.ndim == 1 and _are_packed(first, 0) and not _are_names(first):
                refuse_arrangements(_characters(first), source.name)
        self._names = self._parted and np.strings.str_len(pieces).max() > 1
        self.size = max(1, first[0].size * first.dtype.itemsize // 4)

    def take(self, count: int) -> Numbers:
        draws = self.read(count)
        if not self._parted or not len(draws):
            return draws.ravel().astype(str)
        rows = (_BETWEEN.split(text.strip(" \t,;")) for text in _lines(draws))
        if self._names:
            return np.array([name for row in rows for name in row], dtype=str)
        return np.array(["".join(row) for row in rows], dtype=str)


def _lines(draws: Numbers) -> list[str]:
    if draws.ndim == 1:
        return draws.tolist()
    return [",".join(row) for row in draws.reshape(len(draws), -1).tolist()]


def _are_symbols(pieces: Numbers, given: Format | None) -> bool:
    if given is not None:
        return bool(np.isin(pieces, given.symbols).mean() > 0.9)
    few = len(np.unique(pieces)) <= min(MOST_WORDS, pieces.size / 5)
    return few and (np.strings.str_len(pieces).max() == 1 or are_words(pieces))


def _are_names(strings: Numbers) -> bool:
    """Such as heads and tails, and not the six shuffles of ABC."""
    return are_words(strings) and len(set(map(frozenset, strings.tolist()))) > 1


def _are_packed(first: Numbers, size: int) -> bool:
    """Whether each string is a row, such as "BCA", and not one label of a flat column."""
    lengths = np.strings.str_len(first)
    return bool(lengths.min() == lengths.max() == (size or lengths.max()) > 1)


def _characters(strings: Numbers) -> Numbers:
    codes = code_points(strings)
    return codes[:, codes.any(axis=0)].astype(np.uint32).copy().view("U1")


def _marked(masks: Numbers, size: int) -> Numbers:
    """The items, from 1, that each row marks. A row that marks too few or too many gives NaN."""
    items = np.argsort(masks == 0, axis=1, kind="stable")[:, :size] + 1.0
    return np.where(np.count_nonzero(masks, axis=1)[:, None] == size, items, np.nan)
