"""Resimulation as floating-point arithmetic carries it out, forwards and backwards.

A step finds the piece [begin, end) that holds U and goes on with (U - origin) / width, kept below
1. Every sampler, trace and distance in the package shares this one definition.
"""

from collections.abc import Sequence
from functools import cached_property
from itertools import accumulate
from typing import Any

import numpy as np

from genval.core.arrays import Counts, Floats, Numbers, Words
from genval.core.errors import GenvalError
from genval.core.jit import inline, kernel
from genval.core.source import to_uniforms
from genval.core.spec import quoted
from genval.theory.resimulation.partition import Partition

PRECISIONS = {"float64": 53, "float32": 24}


class FloatType:
    """Uniforms X / levels in a floating-point format, and the pieces that rescale them.

    Attributes:
        levels: How many values the uniform takes. A binary word wider than the arithmetic's
            significand is cut to fit, as NumPy cuts it.
        idle: The last piece, which leaves U as it is.
    """

    begin: Numbers
    end: Numbers
    origin: Numbers
    width: Numbers
    idle: int

    def __init__(self, levels: int, arithmetic: str) -> None:
        if arithmetic not in PRECISIONS:
            raise GenvalError(f"--arithmetic must be float64 or float32, not {quoted(arithmetic)}")
        self.arithmetic = arithmetic
        self.precision = PRECISIONS[arithmetic]
        self.binary = levels & (levels - 1) == 0
        self.levels = min(levels, 2**self.precision) if self.binary else levels
        self.largest = np.dtype(arithmetic).type(1 - 2.0**-self.precision)

    def held(self, uniforms: Floats) -> Numbers:
        """Doubles as this arithmetic holds them, in a new array."""
        if self.binary:
            uniforms = np.floor(uniforms * self.levels) / self.levels
        return np.minimum(uniforms.astype(self.arithmetic), self.largest)

    def start(self, words: Words) -> Numbers:
        """The uniforms for these values of X."""
        return self.held(to_uniforms(words, self.levels))

    def count_before(self, paths: Numbers, limits: Numbers) -> Words:
        """For each path of pieces and each limit in its row: how many X come before that point.

        X comes before if its own path is lexicographically earlier, or is this one and ends with
        U below the limit.
        """
        points = np.array(limits, dtype=self.arithmetic, order="C")
        paths = np.ascontiguousarray(paths, np.int32)
        _pull_back(points, paths, self.begin, self.end, self.origin, self.width)
        scaled = points.astype(np.float64) * self.levels
        if self.binary:
            return np.ceil(scaled).astype(np.uint64)
        doubt = 2 + (self.levels >> self.precision - 4)
        counts = np.maximum(scaled - doubt, 0).astype(np.uint64)
        for bit in reversed(range((2 * doubt).bit_length())):
            stride = np.uint64(1 << bit)
            fits = stride <= np.uint64(self.levels) - counts
            counts += stride * (fits & (self.start(counts + (stride - np.uint64(1))) < points))
        return counts

    def count_of(self, paths: Numbers) -> Words:
        """How many X follow each path of pieces."""
        ends = self.count_before(paths, np.tile([0.0, 1.0], (len(paths), 1)))
        return ends[:, 1] - ends[:, 0]


class Machine(FloatType):
    """The distributions of the steps, used in turn and then over again.

    The pieces of all the distributions lie end to end in the arrays `begin`, `end`, `origin`,
    `width`, `owner` and `spends` (the piece is continuous).

    Attributes:
        naive: Rescale by an outcome's least and greatest U, not by the piece that was hit.
    """

    def __init__(
        self,
        steps: Sequence[Partition],
        levels: int = 2**53,
        arithmetic: str = "float64",
        naive: bool = False,
    ) -> None:
        super().__init__(levels, arithmetic)
        self.steps = list(steps)
        self.naive = naive and any(step.split for step in steps)
        self.offsets = np.array([0, *accumulate(len(step.weights) for step in steps)])
        self.idle = int(self.offsets[-1])

        def joined(parts: list[Any], last: Any, dtype: Any = arithmetic) -> Numbers:
            return np.concatenate([*parts, [last]]).astype(dtype)

        self.begin = joined([step.edges[:-1] for step in steps], 0)
        self.end = joined([step.edges[1:] for step in steps], 1)
        self.origin, top = self.begin, self.end
        if self.naive:
            self.origin = joined([step.edges[step.hulls()[0]] for step in steps], 0)
            top = joined([step.edges[step.hulls()[1]] for step in steps], 1)
        self.width = top - self.origin
        self.owner = joined([step.owners for step in steps], 0, np.int32)
        self.spends = joined([step.continuous[step.owners] for step in steps], False, bool)

    def step(self, position: int) -> Partition:
        """The distribution of the draw at `position`, counted from 0."""
        return self.steps[position % len(self.steps)]

    def pieces(self, position: int) -> slice:
        """Where that distribution's pieces lie in the arrays."""
        phase = position % len(self.steps)
        return slice(int(self.offsets[phase]), int(self.offsets[phase + 1]))

    def advance(self, uniforms: Numbers, position: int) -> Numbers:
        """Take one step from each uniform, in place, and return the pieces that were hit."""
        span, hit = self.pieces(position), np.empty(len(uniforms), np.int32)
        tables = (self.begin, self.origin, self.width)
        _advance(uniforms, span.start, span.stop, *tables, self.largest, hit)
        return hit

    def walk(
        self, uniforms: Numbers, state: Counts, depth: int, count: int
    ) -> tuple[Numbers, Numbers, Counts]:
        """Up to `count` draws from a stream: each one's piece, its U, and its uniform's index.

        A fresh uniform is taken after `depth` draws and after a continuous one. `state` holds the
        index of the uniform in use, the draws that it has given and the step of the next draw. It
        is updated, and so is that uniform.
        """
        tables = (self.offsets, self.begin, self.origin, self.width, self.spends, self.largest)
        pieces, seen = np.empty(count, np.int32), np.empty(count, self.arithmetic)
        origins = np.empty(count, np.int64)
        made = _walk(uniforms, state, min(depth, 2**62), *tables, pieces, seen, origins)
        return pieces[:made], seen[:made], origins[:made]

    def unravel(self, rows: Counts, depth: int) -> Counts:
        """The pieces that these rows of the joint table of `depth` steps stand for."""
        pieces = np.empty((len(rows), depth), np.int64)
        for position in reversed(range(depth)):
            span = self.pieces(position)
            rows, place = np.divmod(rows, span.stop - span.start)
            pieces[:, position] = span.start + place
        return pieces

    def values(self, pieces: Numbers, seen: Numbers) -> Numbers:
        """The draws, given their pieces and the U that hit each."""
        draws = self._atoms[pieces]
        for phase, step in enumerate(self.steps):
            if step.continuous.any():
                span = self.pieces(phase)
                chosen = self.spends[pieces] & (pieces >= span.start) & (pieces < span.stop)
                # The left end of an interval belongs to the atom before it, or is a pole.
                inside = np.maximum(np.nextafter(self.begin[pieces[chosen]], 1), 2.0**-54)
                draws[chosen] = step.dist.ppf(np.maximum(seen[chosen], inside, dtype=np.float64))
        return draws

    @cached_property
    def _atoms(self) -> Numbers:
        named = [step.values[owner] for step in self.steps for owner in step.owners.tolist()]
        dtype = object if any(isinstance(value, str) for value in named) else None
        return np.array([0.0 if value is None else value for value in named], dtype)


@inline
def _locate(uniform: float, begin: Numbers, low: int, high: int) -> int:
    """The last piece in low..high - 1 that begins at or below the uniform."""
    size = high - low
    while size > 1:
        half = size >> 1
        low += half * (begin[low + half] <= uniform)
        size -= half
    return low


@kernel
def _advance(
    uniforms: Numbers,
    low: int,
    high: int,
    begin: Numbers,
    origin: Numbers,
    width: Numbers,
    largest: float,
    hit: Numbers,
) -> None:
    for i in range(len(uniforms)):
        piece = _locate(uniforms[i], begin, low, high)
        hit[i] = piece
        uniforms[i] = min((uniforms[i] - origin[piece]) / width[piece], largest)


@kernel
def _walk(
    uniforms: Numbers,
    state: Counts,
    depth: int,
    offsets: Counts,
    begin: Numbers,
    origin: Numbers,
    width: Numbers,
    spends: Numbers,
    largest: float,
    pieces: Numbers,
    seen: Numbers,
    origins: Counts,
) -> int:
    current, given, phase = state[0], state[1], state[2]
    made = 0
    while made < len(pieces) and current < len(uniforms):
        uniform = uniforms[current]
        piece = _locate(uniform, begin, offsets[phase], offsets[phase + 1])
        pieces[made], seen[made], origins[made] = piece, uniform, current
        made += 1
        given += 1
        phase = phase + 1 if phase + 2 < len(offsets) else 0
        if spends[piece] or given == depth:
            current, given = current + 1, 0
        else:
            uniforms[current] = min((uniform - origin[piece]) / width[piece], largest)
    state[0], state[1], state[2] = current, given, phase
    return made


@kernel
def _pull_back(
    points: Numbers, paths: Numbers, begin: Numbers, end: Numbers, origin: Numbers, width: Numbers
) -> None:
    """Replace each point by the least U that its path carries to that point or beyond."""
    for row in range(len(paths)):
        for column in range(points.shape[1]):
            target = points[row, column]
            for position in range(paths.shape[1] - 1, -1, -1):
                piece = paths[row, position]
                low, high, shift, scale = begin[piece], end[piece], origin[piece], width[piece]
                if target <= 0 or target >= 1:
                    target = low if target <= 0 else high
                    continue
                # A step is monotone, and this guess is within a few floats of the answer.
                point = min(max(shift + scale * target, low), high)
                while point > low and (point - shift) / scale >= target:
                    point = np.nextafter(point, low)
                while point < high and (point - shift) / scale < target:
                    point = np.nextafter(point, high)
                target = point
            points[row, column] = target
