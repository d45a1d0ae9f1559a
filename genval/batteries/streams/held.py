"""The record that these tests read: the start of each stream, and fingerprints of all of it."""

import hashlib
import zlib
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from genval.batteries.base import Note, Outcome, Skip
from genval.batteries.pvalues import least_of
from genval.batteries.streams.fingerprints import Prints, match_prob
from genval.core.arrays import Floats, Numbers, join
from genval.core.spec import quoted
from genval.core.text import listed, value_text

STREAMS = "streams"  # what the tests apply to
MOST_STREAMS = 2048
HELD, LONGEST_HEAD, PRINTS = 2**24, 2**20, 2**21  # in all, for one stream, and in all
LEAST_LENGTH = 50  # for a test of a pair
MOST_SUSPECTS = 2048
_SHORT = 512  # too few values to show how often they are equal


class SuspectPair(NamedTuple):
    """Streams that may be tied: value i of the `first` with value i + `offset` of the `second`.

    Attributes:
        p_value: It allows for all that its test looked at.
        span: The places in the first at which fingerprints begin and end to match.
        turns: Whether those are of the rises and falls, and not of the values.
    """

    p_value: float
    first: int
    second: int
    offset: int = 0
    span: tuple[int, int] | None = None
    turns: bool = False


class HeldStream:
    """One of `among` streams, taken in block by block.

    Named outcomes are held as their places among the `labels`.
    """

    def __init__(self, name: str, among: int) -> None:
        self.name, self.samples, self.digest = name, 0, hashlib.sha256()
        self.room, self._quota = min(LONGEST_HEAD, HELD // among), PRINTS // among
        self.labels: list[str] = []
        self._blocks: list[Numbers] = []
        self._prints: list[Prints] | None = None

    def add(self, block: Numbers) -> None:
        """The next values."""
        if self.samples + len(block) > self.room:
            self._blocks.append(block[: max(0, self.room - self.samples)].copy())
            for prints in self.prints():
                prints.add(block[len(self._blocks[-1]) :])
        else:
            self._blocks.append(block)
        self.samples += len(block)
        wide = {"f": "<f8", "i": "<i8"}.get(block.dtype.kind, "<u8")
        self.digest.update(np.ascontiguousarray(block, dtype=wide).data)

    def spell(self, value: float) -> str:
        """One of its values, for a sentence."""
        return quoted(self.labels[int(value)]) if self.labels else value_text(value)

    @property
    def head(self) -> Numbers:
        """Its first values."""
        if len(self._blocks) != 1:
            self._blocks = [join([b for b in self._blocks if len(b)] or [np.empty(0)])]
        return self._blocks[0]

    def prints(self, match: float | None = None) -> list[Prints]:
        """Its fingerprints, given the probability that two values are equal."""
        if self._prints is None:
            head = join([block for block in self._blocks if len(block)])
            self._prints = Prints.suited_to(match or match_prob(head), self._quota)
            for prints in self._prints:
                prints.add(head)
        return self._prints


@dataclass
class StreamSet:
    """Streams side by side. `noun` is what one is called.

    Attributes:
        alike: Whether they are likely to be meant to have one distribution.
        whole: Whether no other test reads each by itself, so that these should.
    """

    streams: list[HeldStream]
    noun: str = "stream"
    alike: bool = False
    whole: bool = False

    @classmethod
    def of(cls, names: Iterable[str], arrays: Iterable[Numbers], noun: str) -> "StreamSet | None":
        """From values in memory; None if there are too many streams, or values are missing."""
        pairs = list(zip(names, arrays, strict=True))
        if not 1 < len(pairs) <= MOST_STREAMS:
            return None
        streams = [HeldStream(name, len(pairs)) for name, _ in pairs]
        for stream, (_, values) in zip(streams, pairs, strict=True):
            if len(values) < LEAST_LENGTH or not np.isfinite(values).all():
                return None
            stream.add(np.ascontiguousarray(values))
        return cls(streams, noun)

    def named(self, *places: int, most: int = 6) -> str:
        """`workers 3 and 7`."""
        names = [self.streams[place].name for place in places]
        return f"{self.noun}{'s' * (len(names) > 1)} {listed(names, most)}"

    @cached_property
    def lengths(self) -> Numbers:
        """Of the heads; 0 for one that is constant, or too short for the tests of pairs."""
        lengths = np.array([len(stream.head) for stream in self.streams])
        lengths[self.constant] = 0
        return lengths * (lengths >= LEAST_LENGTH)

    @cached_property
    def constant(self) -> list[int]:
        """The streams that never change, and so can show no dependence."""
        heads = enumerate(stream.head for stream in self.streams)
        return [at for at, head in heads if len(head) >= LEAST_LENGTH and np.all(head == head[0])]

    @cached_property
    def pairs(self) -> int:
        """How many pairs those tests see."""
        usable = int(np.count_nonzero(self.lengths))
        if usable < 2:
            raise (
                Skip("Needs two streams that vary.") if self.constant else Skip.needs(LEAST_LENGTH)
            )
        return usable * (usable - 1) // 2

    @cached_property
    def centred(self) -> Floats:
        """A row for each stream: its `uniforms` less a half, and then zeros."""
        rows = np.zeros((len(self.streams), self.lengths.max()), dtype=np.float32)
        for place in np.flatnonzero(self.lengths).tolist():
            rows[place, : self.lengths[place]] = self.uniforms(place) - 0.5
        return rows

    def uniforms(self, place: int, count: int | None = None) -> Floats:
        """Fresh uniforms in the order of its first values, with ties broken at random.

        They are independent and uniform if the values are independent with any one distribution.
        """
        head = self.streams[place].head[:count]
        rng = np.random.default_rng([place, zlib.crc32(np.ascontiguousarray(head).data)])
        shuffled, found = rng.permutation(len(head)), np.empty(len(head))
        found[shuffled[np.argsort(head[shuffled])]] = np.sort(rng.random(len(head)))
        return found

    def prints(self) -> list[list[Prints]]:
        """Of each stream. Short ones are pooled, to see how often values are equal."""
        short = [stream.head for stream in self.streams if stream.samples < _SHORT]
        pooled = match_prob(join(short)) if short else 1.0
        return [stream.prints(pooled if _is_fine(stream) else None) for stream in self.streams]

    def outcome(
        self, statistic: float, suspects: list[SuspectPair], looks: float, usual: str, fault: str
    ) -> Outcome:
        """That of the least likely of so many `looks`. Its name goes at the `{}` of `fault`."""
        found = sorted(each._replace(p_value=least_of(each.p_value, looks)) for each in suspects)
        if not found:
            return Outcome(statistic, 1.0, usual)
        who = self.named(*dict.fromkeys(found[0][1:3]))
        note = Note(usual, fault.replace("{}", who))
        return Outcome(statistic, found[0].p_value, note, figures={"suspects": found})


def _is_fine(stream: HeldStream) -> bool:
    """Whether it is short, and has no value twice."""
    return stream.samples < _SHORT and len(np.unique(stream.head)) == stream.samples


def greatest(scores: Floats, floor: float) -> list[tuple[int, ...]]:
    """The indices of the greatest score, and of those that follow it down to `floor`."""
    flat = scores.ravel()
    places = np.flatnonzero(flat >= min(floor, flat.max()))
    places = places[np.argsort(-flat[places], kind="stable")[:MOST_SUSPECTS]]
    return list(
        zip(*(axis.tolist() for axis in np.unravel_index(places, scores.shape)), strict=True)
    )
