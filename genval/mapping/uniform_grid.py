"""Reals that were made from integers of a declared range, such as k / 2^15 or X / m."""

from dataclasses import dataclass

import numpy as np

from genval.core.arrays import Floats, Numbers, Words
from genval.core.block import Resolution
from genval.core.errors import GenvalError
from genval.core.spec import spell_integer
from genval.mapping.base import DrawMapping
from genval.mapping.noise import KEY_VALUES, Noise
from genval.mapping.resolution.grids import spell_divisor
from genval.mapping.resolution.precision import HALVES, Binary, Precision
from genval.mapping.uniform_reals import UnitMapping, format_levels, format_mapping, unit_precision

FIT_SAMPLE = 2**16
# With this many integers to each printed value, the printed values are as good as equally likely.
DENSE = 1000
# Beyond this, a double cannot tell one way of scaling from another.
FINEST_GRID = 2**48
USUAL_BITS = (15, 16, 24, 30, 31, 32, 48)
UNEVEN = 20  # with fewer integers than this to each printed value, tests can see the unevenness
LOG_ODDS = 20  # equally likely printed values give such odds for a grid under once in e^20 times


@dataclass(frozen=True)
class ScaledIntegers:
    """The values (X + offset) / divisor for X from `low` to `high`, recorded to `precision`."""

    low: int
    high: int
    divisor: float
    offset: float
    precision: Precision
    truncated: bool = False

    def __str__(self) -> str:
        tops = {0.0: "X", 0.5: "(X + 1/2)", 1.0: "(X + 1)"}
        top = tops.get(self.offset, f"(X + {self.offset:.2g})")
        bottom = spell_divisor(round(self.divisor))
        return f"{top} / {bottom} for integers X from {self.low} to {spell_integer(self.high)}"

    def origins(self, reals: Floats) -> tuple[Floats, Floats]:
        """The first X that would be recorded as each value, and how many would."""
        if not self.precision.printed:
            first = np.rint(reals * self.divisor - self.offset)
            error = np.abs((first + self.offset) / self.divisor - reals)
            near = error <= 2 * self.precision.spacing(reals)
            return first, (near & (first >= self.low) & (first <= self.high)).astype(np.float64)
        step = self.precision.spacing(reals)
        below = 0 if self.truncated else self.precision.spacing(reals * (1 - 1e-15)) / 2
        above = step if self.truncated else step / 2
        slop = 2.0**-51 * reals
        first = np.ceil((reals - below - slop) * self.divisor - self.offset)
        last = np.floor((reals + above + slop) * self.divisor - self.offset)
        if 10**self.precision.digits < 10 * self.divisor:
            # A point on the edge between two printed values belongs to only one of them.
            unit = 1 / np.where(step > 0, step, 1)
            printed, rounding = np.rint(reals * unit), np.floor if self.truncated else np.rint
            first += rounding((first + self.offset) * np.rint(unit) / self.divisor) < printed
            last -= rounding((last + self.offset) * np.rint(unit) / self.divisor) > printed
        first, last = np.maximum(first, self.low), np.minimum(last, self.high)
        return first, np.maximum(last - first + 1, 0)


class GridMapping(UnitMapping):
    """Recovers X, or picks at random among those that would have been printed alike."""

    def __init__(self, head: Numbers, grid: ScaledIntegers) -> None:
        # Keyed by the integers, the noise is the same as if they had been given themselves.
        key, _ = grid.origins(np.clip(np.nan_to_num(head[:KEY_VALUES].astype(np.float64)), 0, 1))
        levels = grid.high - grid.low + 1
        super().__init__(key, levels, f"of the form {grid}")
        if grid.precision.printed and 10**grid.precision.digits <= levels:
            heaviest = (levels // 10**grid.precision.digits + 2) / levels
            self.resolution = Resolution(levels, min(heaviest, 1.0))
            self.description += f", to {grid.precision}"
        self.grid = grid
        self.choice = Noise(key, "origin")

    def cells(self, reals: Floats, start: int) -> Words:
        first, count = self.grid.origins(reals)
        if count.max(initial=0) > 1:
            first += np.floor(self.choice.uniforms(start, len(reals)) * count)
        return (np.clip(first, self.grid.low, self.grid.high) - self.grid.low).astype(np.uint64)


class _CoarsenedDecimals(UnitMapping):
    """Equal cells that do not line up with the printed digits: values are spread out first."""

    def __init__(self, head: Numbers, levels: int, description: str, precision: Precision) -> None:
        super().__init__(head, levels, description)
        self.precision = precision
        self.jitter = Noise(head, "origin")

    def cells(self, reals: Floats, start: int) -> Words:
        jitter = self.jitter.uniforms(start, len(reals)) - 0.5
        return super().cells(np.abs(reals + jitter * self.precision.spacing(reals)), start)


def cut_mapping(head: Numbers, levels: int, precision: Precision) -> DrawMapping:
    """The mapping to so many equal cells, which need not line up with the format."""
    description = f"cut into {spell_integer(levels)} equal cells"
    if precision.printed and precision.stored == "double":
        return _CoarsenedDecimals(head, levels, description, precision)
    return UnitMapping(head, levels, description)


def grid_mapping(
    head: Numbers, inside: Numbers, low: int, high: int, stored: Binary | None
) -> DrawMapping:
    """For reals in [0, 1] with `--bits` or `--range`. `inside` is the head less its strays."""
    if low < 0:
        raise GenvalError(
            f"the values are reals from 0 to 1, which --range {low}:{high} does not describe: "
            "leave it out, or give the range of the integers X behind U = X / m"
        )
    levels = high - low + 1
    precision = unit_precision(inside, stored)
    if stored is None and precision.binary.kind in HALVES and levels > 2**precision.bits:
        precision = Precision("float32")  # the claim is of more bits, so it is tested
    if stored is None and precision.kind == "float32" and levels > 2**32:
        precision = Precision()
    binary = precision.stored != "double" or not precision.printed
    recorded = format_levels(precision)
    if levels >= (recorded if binary else min(DENSE * recorded, max(recorded, FINEST_GRID))):
        return format_mapping(head, precision)
    form = precision.binary if binary and precision.kind != "decimals" else precision
    if high <= FINEST_GRID and (grid := _likeliest_grid(inside, low, high, form)):
        return GridMapping(head, grid)
    if levels >= recorded:
        return format_mapping(head, precision)
    return cut_mapping(head, levels, precision)


def finer_grid_mapping(head: Numbers, inside: Numbers, precision: Precision) -> DrawMapping | None:
    """For printed values that a slightly finer grid evidently makes unequally likely.

    A correct 15-bit generator puts 3 or 4 integers behind each value of 4 decimals, and float32
    puts 1 or 2 behind each of 7. The generator has all the digits that were printed, so it is no
    fault.
    """
    levels = format_levels(precision)
    widths = [bits for bits in USUAL_BITS if 1 < 2**bits / levels < UNEVEN]
    if not precision.printed or precision.stored != "double" or not widths:
        return None
    sample = inside[:FIT_SAMPLE].astype(np.float64)
    sample = sample[(sample > 0) & (sample < 1)]
    if len(np.unique(sample)) < 0.6 * min(len(sample), levels):
        return None  # a short cycle repeats its evidence
    upper, lower = sample[sample >= 0.5], sample[sample < 0.5]
    grids = filter(None, (_likeliest_grid(upper, 0, 2**bits - 1, precision) for bits in widths))
    grid = max(grids, key=lambda grid: _log_odds(grid, upper), default=None)
    if grid is None or _log_odds(grid, upper) <= LOG_ODDS:
        return None
    if _log_odds(grid, lower) > 0:
        return GridMapping(head, grid)
    # Doubles that were rounded to float32 lie on its grid only above 1/2.
    description = f"to {precision}, of which the last is uneven and was left out"
    return _CoarsenedDecimals(head, levels // 10, description, precision)


def _log_odds(grid: ScaledIntegers, reals: Floats) -> float:
    """For the grid, against printed values that are as likely as their cells are wide."""
    shares = np.maximum(grid.origins(reals)[1], 1e-9) / (grid.high - grid.low + 1)
    return float(np.log(shares / grid.precision.spacing(reals)).sum())


def _likeliest_grid(
    inside: Numbers, low: int, high: int, precision: Precision
) -> ScaledIntegers | None:
    """Of the usual ways to scale integers into [0, 1], the one that best explains the values."""
    sample = inside[:FIT_SAMPLE].astype(np.float64)
    scalings = [(high + 1, 0.0), (high, 0.0), (high + 1, 0.5), (high + 1, 1.0), (high + 2, 1.0)]
    best, best_score = None, -np.inf
    for truncated in (False, True) if precision.printed else (False,):
        for divisor, offset in scalings:
            grid = ScaledIntegers(low, high, divisor, offset, precision, truncated)
            _, count = grid.origins(sample)
            score = np.log(np.maximum(count, 1e-9)).sum()
            if len(sample) and np.mean(count == 0) <= 0.01 and score > best_score:
                best, best_score = grid, score
    return best
