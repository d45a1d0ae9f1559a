"""Finding the direction in which tuples bunch, and drawing them from that side.

Points on parallel planes h . u = constant + whole number, for a vector h of whole numbers, give the
wave exp(2 pi i h . u) the same phase at every point. The grid's Fourier transform finds h up to a
multiple of the grid's side in each place, and the points themselves settle the rest.
"""

import itertools
import math
from dataclasses import dataclass

import numpy as np

from genval.batteries.evidence import counts_plot
from genval.core.arrays import Counts, Floats
from genval.results.plots import Layer, Plot, coordinates

PEAKS = 12
SHARP = 0.9  # the strength of a wave whose points are said to lie on planes
VISIBLE = 0.4  # and of one that shows in a scatter plot
MAX_ALIASED = 4  # in more dimensions, only the places where h is large get their aliases tried
TRIAL_POINTS = 256


@dataclass(frozen=True)
class Wave:
    """A frequency vector, the mean of its wave over `points`, and the grid of counts."""

    vector: Counts
    mean: complex
    points: Floats
    counts: Counts

    @property
    def planes(self) -> int:
        """How many planes hold the points; 0 unless they do lie on a family of planes."""
        if abs(self.mean) < SHARP or np.count_nonzero(self.vector) < 2:
            return 0
        # Points that huddle together are in phase with any long wave.
        if np.median(self.points.std(axis=0)) < 0.2:
            return 0
        return len(np.unique(np.rint(self.points @ self.vector - self._offset)))

    @property
    def _offset(self) -> float:
        return float(np.angle(self.mean)) / (2 * math.pi)

    def describe(self, noun: str) -> str:
        """The planes in a sentence."""
        shape = "line" if len(self.vector) == 2 else "plane"
        number = f"one {shape}" if self.planes == 1 else f"{self.planes} parallel {shape}s"
        near = "on" if abs(self.mean) > 0.99999 else "near"
        above = "" if abs(self._offset) < 0.005 else f"{self._offset % 1:.2f} above "
        return (
            f"The first {len(self.points):,} {noun} lie {near} {number}: {self._formula()} is "
            f"{'always' if near == 'on' else 'about'} {above}a whole number."
        )

    def plot(self, noun: str) -> Plot:
        """The points seen along the planes, or if the wave is faint, the counts by its phase."""
        if abs(self.mean) < VISIBLE:
            return self._phases(noun)
        # Any axis lies across the line of sight; the one most nearly within the planes is clearest.
        axis = int(np.argmin(abs(self.vector)))
        heights = self.points @ self.vector
        return Plot(
            f"{noun}-planes",
            f"The {noun} seen edge-on",
            f"The first {len(self.points):,} {noun} of successive values (u1, u2, ...), turned to "
            "the direction in which they bunch most. Truly random data leaves no stripes or gaps.",
            f"u{axis + 1}",
            self._formula(),
            [Layer("points", coordinates(self.points[:, axis], 4), coordinates(heights, 5))],
            square=True,
        )

    def _phases(self, noun: str) -> Plot:
        side = self.counts.shape[0]
        phases = np.zeros((), dtype=np.int64)
        for frequency in self.vector:
            phases = np.add.outer(phases, frequency * np.arange(side)) % side
        cells = np.bincount(phases.ravel(), minlength=side)
        counts = np.bincount(phases.ravel(), self.counts.ravel(), minlength=side)
        used = np.flatnonzero(cells)
        return counts_plot(
            f"{noun}-wave",
            f"The strongest ripple in the {noun}",
            f"fractional part of {self._formula()}, on the grid",
            used / side,
            counts[used],
            cells[used] / phases.size,
            examined=phases.size * len(used),
        )

    def _formula(self) -> str:
        terms = [
            f"{'-' if h < 0 else '+'} {'' if abs(h) == 1 else f'{abs(h)} '}u{place}"
            for place, h in enumerate(self.vector.tolist(), 1)
            if h
        ]
        return " ".join(terms).removeprefix("+ ")


def strongest_wave(counts: Counts, points: Floats) -> Wave:
    """The wave that best explains a grid of `counts`, of which `points` are the first few."""
    side = counts.shape[0]
    power = abs(np.fft.fftn(counts)).ravel()
    power[0] = -1
    peaks = np.argsort(-power, kind="stable")[: min(PEAKS, len(power) - 1)]
    trials = np.concatenate([_aliases(vector, side) for vector in _vectors(peaks, counts.shape)])
    strengths = abs(np.exp(2j * math.pi * (points[:TRIAL_POINTS] @ trials.T)).mean(axis=0))
    # A thin ridge has harmonics as strong as itself, and the shortest vector is the plainest.
    vector = _shortest(_vectors(np.flatnonzero(power >= 0.85 * power.max()), counts.shape))
    # Among so many trials, chance alone reaches about 3 / sqrt(points).
    if strengths.max() > max(VISIBLE, 4 / math.sqrt(min(len(points), TRIAL_POINTS))):
        vector = _shortest(trials[strengths >= 0.95 * strengths.max()])
    vector = vector * np.sign(vector[np.flatnonzero(vector)[0]])
    return Wave(vector, complex(np.exp(2j * math.pi * (points @ vector)).mean()), points, counts)


def _vectors(indices: Counts, shape: tuple[int, ...]) -> Counts:
    """The frequencies, centred on zero, at these flat indices of a Fourier transform."""
    side = shape[0]
    return (np.transpose(np.unravel_index(indices, shape)) + side // 2) % side - side // 2


def _shortest(vectors: Counts) -> Counts:
    return vectors[np.argmin((vectors**2).sum(axis=1))]


def _aliases(vector: Counts, side: int) -> Counts:
    """Vectors that the grid cannot tell from this one."""
    places = np.argsort(-abs(vector), kind="stable")[:MAX_ALIASED]
    shifts = np.array(list(itertools.product((0, -side, side), repeat=len(places))))
    aliases = np.tile(vector, (len(shifts), 1))
    aliases[:, places] += shifts
    return aliases
