"""What running the user's code showed, and what the two ways of running it share."""

from dataclasses import dataclass, field

import numpy as np

from genval.analyses.resimulation.code.program import Batch, Mark, Program
from genval.core.arrays import Numbers, Words
from genval.theory.resimulation.distances import Depth
from genval.theory.resimulation.tally import SequenceCounts

SCATTERED = "the inputs that it rejects are scattered"


class Unmeasurable(Exception):
    """The code has no distance that can be found. The message says why, as a clause."""


class Irregular(Unmeasurable):
    """Only a run on every input could measure it."""


class DrawsMore(Unmeasurable):
    def __str__(self) -> str:
        return "it draws more randomness"


@dataclass
class Marks:
    """For each mark and the position where it first falls: how many inputs, and the least."""

    tried: int
    found: dict[tuple[Mark, int], tuple[int, int]] = field(default_factory=dict)

    def add(self, batch: Batch, indices: Words, counts: Numbers) -> None:
        """Each of `indices` stands for so many inputs."""
        for mark, first in batch.marks.items():
            for position in np.unique(first[(first < len(batch.labels)) & (counts > 0)]).tolist():
                chosen = (first == position) & (counts > 0)
                count, least = self.found.get((mark, position), (0, int(indices[chosen][0])))
                self.found[mark, position] = (count + int(counts[chosen].sum()), least)

    def count(self, mark: Mark, depth: int) -> int:
        """The inputs that have it within so many draws."""
        return sum(n for (kind, at), (n, _) in self.found.items() if kind is mark and at < depth)

    def earliest(self, mark: Mark) -> tuple[int, int]:
        """The first position that has it, and an input that shows it there."""
        return min((at, least) for (kind, at), (_, least) in self.found.items() if kind is mark)


@dataclass
class Measurement:
    """The code's own figures.

    Attributes:
        method: "exhaustive" or "bisection".
        tally: Of the depths that were counted exactly, over the inputs that are accepted.
    """

    method: str
    tally: SequenceCounts
    marks: Marks
    depths: list[Depth] = field(default_factory=list)

    def __post_init__(self) -> None:
        if any(mark is Mark.REJECTED and position for mark, position in self.marks.found):
            raise Unmeasurable("it needs a fresh uniform after each draw that it rejects")
        distance = 0.0
        for depth, figures in enumerate(self.tally.figures, 1):
            distance = max(distance, min(figures.surplus / self.tally.inputs, 1.0))
            bits = round(figures.bits / figures.continuing, 6) if figures.continuing else None
            self.depths.append(Depth(depth, distance, distance, True, leftover_bits=bits))


def outcome_ranks(program: Program, first_draws: Numbers) -> list[Numbers]:
    """For each step, the place of each label in the order in which rising inputs give them.

    `first_draws` come from rising inputs. An impossible draw comes last.
    """
    steps = program.claim.steps
    ranks = [np.arange(len(step.values) + 2) for step in steps]
    draws = first_draws[first_draws < len(steps[0].values)].astype(np.int64)
    if len(steps) == 1 and (np.diff(draws) < 0).any():
        seen, first = np.unique(draws, return_index=True)
        ranks[0][seen[np.argsort(first)]] = seen
    return ranks


def ranked(ranks: list[Numbers], labels: Numbers) -> Numbers:
    """Each label's place in that order."""
    return np.array([ranks[place % len(ranks)][line] for place, line in enumerate(labels)])


def compared(left: Numbers, right: Numbers) -> Numbers:
    """For each column: negative, 0 or positive, as `left` comes before, with or after `right`."""
    line, column = np.argmax(left != right, axis=0), np.arange(left.shape[1])
    return left[line, column].astype(np.int64) - right[line, column]


def check_repeats(program: Program, indices: Words, labels: Numbers) -> None:
    """The same inputs, in another order, must give the same draws."""
    if program.more.used or (
        len(indices) and (program.run(indices[::-1], len(labels)).labels != labels[:, ::-1]).any()
    ):
        raise DrawsMore
