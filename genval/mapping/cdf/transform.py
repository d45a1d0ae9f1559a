"""The claim that draws follow a distribution: mapping them to uniform words through its CDF."""

import copy
import math
import zlib
from typing import Any, NamedTuple

import numpy as np

from genval.core.arrays import Floats, Numbers, Words
from genval.core.block import Block, Resolution
from genval.core.errors import GenvalError
from genval.distributions import as_distribution
from genval.distributions.base import Distribution, spell_number
from genval.distributions.circular import Circular
from genval.distributions.tables import EqualIntegers
from genval.distributions.user_cdf import UserCdf
from genval.mapping.base import DrawMapping
from genval.mapping.cdf.accuracy import trust_in
from genval.mapping.cdf.angles import Angles
from genval.mapping.cdf.cache import CachedCdf
from genval.mapping.cdf.cells import NEGLIGIBLE, AtomCells, CdfCells, RealCells
from genval.mapping.noise import Noise
from genval.mapping.resolution.precision import Binary, Precision, infer_precision
from genval.mapping.resolution.random_bits import measure_draws, repeat_grain
from genval.mapping.resolution.readings import settled
from genval.mapping.uniform import uniform_mapping
from genval.mapping.uniform_integers import IntegerMapping
from genval.mapping.validity import Validity

PROBES = 512
CHUNK = 2**16
OFTEN = 8  # a value seen more times than this is taken to be as likely as it looks

_BELOW_ONE = 1 - 2.0**-53


class Declared(NamedTuple):
    """How many values the uniforms under a sampler have, and the format of its draws, if known."""

    levels: int | None = None
    stored: Binary | None = None


UNDECLARED = Declared()


class CdfMapping(DrawMapping):
    """Draws from any distribution.

    Attributes:
        dist: The distribution; a slow one is wrapped to make it fast.
        cells: What each recorded value stands for.
        discrete: Whether every value is an atom.
        integer_range: The ends, if the distribution is that of equally likely integers.
        trust: How finely the sampler is held to the distribution.
        repeat_grain: The most probability that its format lets the sampler put on one value.
        measures: Whether its resolution is measured, rather than declared.
    """

    def __init__(
        self, head: Numbers, dist: Distribution, declared: Declared = UNDECLARED, margin: int = 0
    ) -> None:
        angles = Angles(head, dist, declared.stored) if isinstance(dist, Circular) else None
        dist = angles.dist if angles else dist
        self._angles = angles if angles and angles.moved else None
        values = self._turned(head).astype(np.float64) + 0.0
        # Samples of rare events begin alike, as may two margins: neither may share their noise.
        key = f"{margin} {zlib.crc32(values.data)}"
        values = values[np.isfinite(values)]
        inside = values[(values >= dist.low) & (values <= dist.high)]
        values = inside if 2 * len(inside) > len(values) else values
        ordered = np.sort(values) if len(values) else np.clip(np.zeros(1), dist.low, dist.high)
        distinct, counts = _tally(ordered)
        self._typical = float(ordered[len(ordered) // 2])
        commonest = float(distinct[np.argmax(counts)]) if counts.max() > 1 else self._typical

        self.cells, description, warnings = _cells(
            dist, values, ordered, distinct, commonest, declared.stored, self._angles
        )
        self.dist = self.cells.dist
        self.claim_name = dist.name
        self.discrete = isinstance(self.cells, AtomCells)
        self.integer_range = equal_integers(dist)
        typical = _probes(distinct, 35)[1:-1]
        self.trust = trust_in(self.cells, typical, declared.levels)
        values = values[self.cells.allows(values)]
        self.repeat_grain = repeat_grain(self.cells, self.trust, values)
        self.measures = declared.levels is None and not self.discrete
        measure, levels = None, None
        if self.measures:
            tied = len(distinct) < len(ordered)
            measure, levels = measure_draws(self.cells, self.repeat_grain, values, tied)
        if levels is not None:
            self.trust = trust_in(self.cells, typical, levels)

        masses = np.ptp(self.cells.interval(np.append(_probes(ordered), commonest)), axis=0)
        # Beyond a few bits more than the lightest cells tell apart, there is only our own noise.
        lightest = max(float(np.quantile(masses, 0.02)), NEGLIGIBLE)
        bits = min(self.trust.bits, math.ceil(-math.log2(lightest)) + 3)
        # A sampler with too few values repeats them, and that must not pass for a cycle.
        seen = counts.max() / len(ordered) if OFTEN < counts.max() < len(ordered) else 0.0
        heaviest = float(max(masses.max(), dist.atoms()[1].max(initial=0), self.trust.lump, seen))
        heaviest = min(heaviest, 1.0) if heaviest > 2.0**-bits else 0.0
        resolution = Resolution(2**bits, heaviest, measure)
        self.as_given = description  # for tests that add no noise
        spread = ", randomised within each atom" * self.discrete
        super().__init__(head, resolution, description + spread)
        self.warnings += warnings
        self.noise, self._low_bits = Noise(head, f"spread {key}"), Noise(head, f"low bits {key}")
        self._probability = 1.0

    def map(self, draws: Numbers, start: int) -> Block:
        words = np.empty(len(draws), dtype=np.uint64)
        for begin in range(0, len(draws), CHUNK):
            words[begin : begin + CHUNK] = self._words(draws[begin : begin + CHUNK], start + begin)
        return self.from_words(self._turned(draws), words, start)

    def reread(self, draws: Numbers, words: Words, start: int) -> Block:
        """The block for draws that were mapped to these words before."""
        return self.from_words(self._turned(draws), words, start)

    def valid(self, draws: Numbers) -> Floats:
        """The draws that the distribution allows, as doubles."""
        values = draws.astype(np.float64)
        values = values[np.isfinite(values)]
        return values[self.cells.allows(values)]

    def sample_prob(self) -> float:
        return self._probability

    def _turned(self, draws: Numbers) -> Numbers:
        return self._angles.wrapped(draws) if self._angles else draws

    def _words(self, draws: Numbers, start: int) -> Words:
        values = self._turned(draws).astype(np.float64)
        invalid = ~np.isfinite(values)
        values[invalid] = self._typical
        invalid |= ~self.cells.allows(values)
        values[invalid] = self._typical
        self.record_invalid(invalid, draws, start, _support(self.dist, self._angles))
        below, up_to = self.cells.interval(values)
        if invalid.any():
            below, up_to = np.where(invalid, 0, below), np.where(invalid, 1, up_to)
        if self._probability:
            self._probability *= float(np.prod(np.clip(up_to - below, 0, 1)))
        uniforms = below + self.noise.uniforms(start, len(values)) * (up_to - below)
        uniforms = np.clip(uniforms, 0, _BELOW_ONE)
        words = (uniforms * 2.0**53).astype(np.int64).view(np.uint64) << np.uint64(11)
        mask = self.trust.noisy_bits(uniforms)
        return (words & ~mask) | (self._low_bits.words(start, len(words)) & mask)


class _UniformCdfMapping(CdfMapping):
    """A uniform distribution, whose values are equally likely cells already: all their bits are
    tested.
    """

    def __init__(
        self, head: Numbers, dist: Distribution, inner: DrawMapping, declared: Declared
    ) -> None:
        super().__init__(head, dist, declared)
        self.inner = inner
        self.measures &= inner.resolution.levels < 2**53  # all 53 bits in use leave no allowance
        self.resolution, self.description = inner.resolution, inner.description
        self.as_given = inner.description
        self.warnings = inner.warnings
        self._probability = 0.0

    def map(self, draws: Numbers, start: int) -> Block:
        return self.inner.map(draws, start)

    def reread(self, draws: Numbers, words: Words, start: int) -> Block:
        # A copy, so that invalid draws are not counted twice.
        return copy.copy(self.inner).map(draws, start)

    def validity(self) -> Validity | None:
        return self.inner.validity()


def cdf_mapping(
    head: Numbers,
    dist: Any,
    source_levels: int | None = None,
    margin: int = 0,
    stored: Binary | None = None,
) -> CdfMapping:
    """The mapping for a stream that begins with `head`.

    Args:
        dist: Anything that `as_distribution` takes.
        source_levels: How many values the uniforms under the sampler have, if that is declared.
        margin: Which margin of a vector it is.
        stored: The format that the values were rounded to, if that is declared.
    """
    dist, declared = as_distribution(dist), Declared(source_levels, stored)
    if (ends := equal_integers(dist)) is not None:
        return _UniformCdfMapping(head, dist, IntegerMapping(head, *ends), declared)
    if is_standard_uniform(dist) and (source_levels or 2**53) >= 2**53:
        sample = head[:CHUNK]
        if np.mean((sample > 0) & (sample < 1)) > 0.8:
            inner = uniform_mapping(head, None, None, (0, 1), stored)
            return _UniformCdfMapping(head, dist, inner, declared)
    return CdfMapping(head, dist, declared, margin)


def is_standard_uniform(dist: Distribution) -> bool:
    """Whether it is the uniform distribution on [0, 1], however that was spelled."""
    points = np.linspace(0, 1, 61) ** 2
    if (dist.low, dist.high, dist.kind, dist.costly) != (0, 1, "continuous", False):
        return False
    return bool(np.all(np.abs(dist.cdf(points) - points) < 1e-15))


def equal_integers(dist: Distribution) -> tuple[int, int] | None:
    """The ends, if it makes two or more consecutive 64-bit integers equally likely."""
    values, probs = dist.atoms()
    if isinstance(dist, EqualIntegers):
        first, last = dist.first, dist.last
    elif dist.whole and len(values) == dist.high - dist.low + 1 and np.ptp(probs) < 1e-15:
        first, last = int(dist.low), int(dist.high)
    else:
        return None
    fits = -(2**63) <= first < last < (2**63 if first < 0 else 2**64)
    return (first, last) if fits else None


def _cells(
    dist: Distribution,
    values: Floats,
    ordered: Floats,
    distinct: Floats,
    commonest: float,
    stored: Binary | None,
    angles: Angles | None,
) -> tuple[CdfCells, str, list[str]]:
    """How to read the values against this distribution, that in a phrase, and any warnings."""
    whole = bool(np.mean(distinct == np.floor(distinct)) > 0.9)
    if isinstance(dist, UserCdf):
        strays = len(ordered) // 1000 + (len(ordered) > 2)
        dist = dist.known_between(ordered[strays], ordered[-1 - strays])
    discrete, atoms = dist.kind == "discrete", dist.atoms()[0]
    if dist.kind == "unknown":
        points = np.append(_probes(ordered, 32), commonest)
        _check_rising(dist, np.unique(points))
        jumps = dist.mass(points) > max(NEGLIGIBLE, 100 * dist.accuracy)
        jumps[jumps] = dist.cdf(np.nextafter(points[jumps], np.inf)) == dist.cdf(points[jumps])
        atoms = points[jumps]
        # A distribution with one heavy atom jumps at most of the draws, but at few of the distinct
        # ones.
        discrete = bool(jumps.any() and np.mean(dist.mass(_probes(distinct, 32)) > 1e-12) > 0.6)
        if whole and not jumps.any() and len(distinct) > 2 and abs(commonest) < 2**52:
            dist = copy.copy(dist)
            dist.kind, dist.whole = "discrete", True
            integers = AtomCells(CachedCdf(dist, distinct[:0]), Precision(), whole=True)
            return integers, "integers, with the CDF read at the integers", []
    if dist.costly:
        dist = CachedCdf(dist, distinct[:0] if discrete and dist.kind == "unknown" else distinct)
    if discrete and dist.whole:
        return AtomCells(dist, Precision(), whole=True), "integers", []
    if discrete:
        precision = infer_precision(values, stored)
        return AtomCells(dist, precision, whole=False), "values", []

    if angles:
        wrapping = f"wrapped to start at {dist.low:.4g}"
        cells = RealCells(dist, angles.precision, _probes(ordered), commonest, angles.cell)
        return cells, f"angles {angles.precision.phrase}, {wrapping}", []

    precision = infer_precision(values[~np.isin(values, atoms)] if len(atoms) else values, stored)
    warnings: list[str] = []
    if stored is None and len(values):
        precision, warnings = settled(dist, precision, *_tally(ordered))
    coarse = precision.printed and precision.spacing(np.array([commonest]))[0] >= 1
    if coarse and whole and not warnings:
        warnings.append(
            f"The values are whole numbers, but {dist.name} is continuous, so they were taken as "
            "rounded to the nearest: if they are counts, claim a discrete distribution with --dist."
        )
    cells = RealCells(dist, precision, _probes(ordered), commonest)
    return cells, f"reals {precision.phrase}", warnings


def _probes(ordered: Floats, count: int = PROBES) -> Floats:
    """Evenly spaced order statistics, the extremes among them."""
    return ordered[np.linspace(0, len(ordered) - 1, count).astype(np.intp)]


def _tally(ordered: Floats) -> tuple[Floats, Numbers]:
    """The distinct values of a sorted sample, and how often each occurs."""
    starts = np.flatnonzero(np.append(True, ordered[1:] > ordered[:-1]))
    return ordered[starts], np.diff(starts, append=len(ordered))


def _check_rising(dist: Distribution, points: Floats) -> None:
    falls = np.diff(dist.cdf(points))
    if len(falls) and falls.min() < -1e-4:
        start = int(np.argmin(falls))
        raise GenvalError(
            f"the CDF {dist.name} falls between x = {points[start]:g} and {points[start + 1]:g}: "
            "give P(X <= x), not a density or a survival function"
        )


def _support(dist: Distribution, angles: Angles | None) -> str:
    if angles:
        return f"the turn that the other angles lie in, from {angles.start:g} to {angles.end:g}"
    if dist.kind == "continuous" and np.isfinite([dist.low, dist.high]).any():
        low, high = spell_number(dist.low), spell_number(dist.high)
        return f"the support of {dist.name}, from {low} to {high}"
    return f"the support of {dist.name}"
