"""How finely a sample of real numbers was recorded, judged from the numbers alone.

Looking at the values rather than their spelling gives one answer for an array, a workbook and a
text file, with or without trailing zeros. A format is accepted only on evidence: the values must
lie on its grid, but for a few strays, where chance would not have put them there.
"""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from genval.core.arrays import Floats, Numbers
from genval.core.errors import GenvalError
from genval.core.spec import quoted
from genval.core.text import value_text

MAX_DIGITS = 15  # a double holds no more for certain
EXAMINED = 2**14
TOLERANCE = 2.0**-51  # scaling by a power of ten rounds at most three times
SINGLE_TOLERANCE = 2.0**-23
EVIDENCE = 24  # in bits: a finer sample passes for a format about once in 2^24 times
STRAYS = 1e-3  # the share of values that may be off the grid

Binary = Literal["double", "float32", "float16", "bfloat16"]

HALVES: dict[Binary, int] = {"bfloat16": 8, "float16": 11}  # significant bits, the coarser first
SIGNIFICANT_BITS: dict[Binary, int] = {**HALVES, "float32": 24, "double": 53}
_LEAST_NORMAL = {"float16": 2.0**-14, "bfloat16": 2.0**-126}
_GREATEST_FLOAT16 = 65504


@dataclass(frozen=True)
class Precision:
    """A binary format, a fixed number of decimals (-2 for hundreds), or of significant digits.

    `stored` is the format that decimals or digits were printed from, which may be the coarser grid.
    Decimals may keep to a `step` of any size from an `origin`, as after a change of units, and may
    have been `cut` "down", "up" or "towards 0" instead of rounded.
    """

    kind: Binary | Literal["decimals", "significant"] = "double"
    digits: int = 0
    stored: Binary = "double"
    step: float = 0.0
    origin: float = 0.0
    cut: str = ""

    def __str__(self) -> str:
        if self.digits < 0 or self.step:
            return f"the nearest {value_text(self.step or 10.0**-self.digits)}"
        plural = "" if self.digits == 1 else "s"
        return {
            "double": "double precision",
            "float32": "single precision (float32)",
            "float16": "half precision (float16)",
            "bfloat16": "half precision (bfloat16)",
            "decimals": f"{self.digits} decimal{plural}",
            "significant": f"{self.digits} significant digit{plural}",
        }[self.kind]

    @property
    def printed(self) -> bool:
        """Whether it is a decimal format."""
        return self.kind in ("decimals", "significant")

    @property
    def phrase(self) -> str:
        """How the values are written: "in double precision", "to 4 decimals from float16"."""
        origin = f" from {self.stored}" * (self.stored != "double")
        origin += f", cut {self.cut}" * bool(self.cut)
        return f"to {self}{origin}" if self.printed else f"in {self}"

    @property
    def binary(self) -> "Precision":
        """The binary format that held the values."""
        return Precision(self.stored) if self.printed else self

    @property
    def bits(self) -> int:
        """The significant bits of that format."""
        return SIGNIFICANT_BITS[self.binary.kind]  # type: ignore[index]

    def nearest(self, values: Floats) -> Floats:
        """The values, rounded to the binary format."""
        if self.binary.kind not in HALVES:
            return values if self.binary.kind == "double" else _as_single(values)
        step = self.binary._step(values)
        return np.rint(values / step) * step

    def spacing(self, values: Floats) -> Floats:
        """The distance from each value to the next one, away from 0, that could be recorded."""
        magnitude = np.abs(values)
        if self.kind == "decimals":
            return np.full(values.shape, self.step or 10.0**-self.digits)
        if self.kind == "significant":
            return np.where(magnitude > 0, 10.0 ** (_exponent(magnitude) + 1 - self.digits), 0.0)
        if self.kind in HALVES:
            return self._step(self.nearest(values))
        with np.errstate(over="ignore", invalid="ignore"):
            stored = magnitude.astype(np.float32 if self.kind == "float32" else np.float64)
            return np.nan_to_num(np.spacing(stored).astype(np.float64))

    def cell(self, values: Floats) -> tuple[Floats, Floats]:
        """The least and the greatest real number that would be recorded as each value."""
        if not self.printed:
            centre = self.nearest(values)
            step = self.spacing(centre)
            inward = self.spacing(centre * (1 - 2.0**-self.bits))
        else:
            # A float32 that stands for 0.001 may lie just under it, in the next decade.
            step = self.spacing(values * (1 + 10.0 ** -(self.digits + 1)))
            with np.errstate(all="ignore"):
                centre = self.origin + np.rint((values - self.origin) / step) * step
            centre = np.where(np.abs(values) < 2.0**50 * step, centre, values)
            inward = self.spacing(centre - np.sign(centre) * step / 100)
        low = centre - np.where(centre > 0, inward, step) / 2
        high = centre + np.where(centre < 0, inward, step) / 2
        if self.cut:
            down = self.cut == "down" or (self.cut != "up" and centre >= 0)
            up = self.cut == "up" or (self.cut != "down" and centre <= 0)
            return centre - up * 2 * (centre - low), centre + down * 2 * (high - centre)
        if self.stored == "double":
            return low, high
        # All that rounds to a stored number which is printed so. A tie prints an even last digit.
        with np.errstate(all="ignore"):
            tie = step * np.where(np.rint(centre / step) % 2 == 0, 1e-6, -1e-6)
        binary, own = self.binary, self.binary.cell(values)
        low = np.where(binary.nearest(low) >= low - tie, *binary.cell(low))
        high = np.where(binary.nearest(high) > high + tie, *binary.cell(high))
        return np.minimum(low, own[0]), np.maximum(high, own[1])

    def _step(self, values: Floats) -> Floats:
        exponent = np.frexp(np.maximum(np.abs(values), _LEAST_NORMAL[self.kind]))[1]
        return np.ldexp(1.0, exponent - self.bits)


def checked_format(name: object) -> Binary | None:
    """The argument of `--precision`, which may also be a type such as `np.float16`."""
    if name is None:
        return None
    spelled = str(getattr(name, "__name__", name)).lower().rpartition(".")[2]
    for kind in SIGNIFICANT_BITS:
        if spelled.replace("float64", "double") == kind:
            return kind
    raise GenvalError(
        f"--precision must be float16, bfloat16, float32 or double, not {quoted(name)}"
    )


def infer_precision(head: Numbers, stored: Binary | None = None) -> Precision:
    """The coarsest format that holds the values examined, but for a few strays.

    Args:
        stored: The binary format, if the user has declared it.
    """
    if stored == "double":
        return Precision()
    flat = np.ravel(head)
    values = _usable(flat[:: max(1, len(flat) // EXAMINED) | 1])
    if len(values) < EXAMINED // 8 < len(flat):
        values = _usable(flat)
        values = values[:: max(1, len(values) // EXAMINED) | 1]
    if not len(values):
        return Precision(stored or ("float32" if flat.dtype == np.float32 else "double"))
    sample = _Sample(*np.unique(values, return_counts=True))
    distinct = sample.values
    binary = Precision()
    if sample.confirms(_as_single(distinct) == distinct, np.full(len(distinct), 2.0**-29)):
        binary = Precision("float32")
    # Rounded float32 values are only near their decimals; doubles such as 0.25 are right on them.
    has_zeros = bool(np.any(flat[:EXAMINED] == 0))
    formats = sample.decimal_formats(TOLERANCE, has_zeros)
    if binary.kind == "float32":
        rounded = sample.decimal_formats(SINGLE_TOLERANCE, has_zeros)
        if rounded and (not formats or sample.gain(rounded[0], formats[0]) > 0):
            formats = rounded
    if stored is not None:
        return sample.declared(stored, formats)
    if flat.dtype == np.float16:
        binary = Precision("float16")
    for half in map(Precision, HALVES) if binary.kind != "double" else ():
        exact = half.nearest(distinct) == distinct
        luck = np.full(len(exact), 2.0 ** (half.bits - 24))
        if sample.confirms(exact, luck) and sample.floats_as(half):
            binary = half
            break
    if not formats or sample.gain(formats[0], binary) < 0:
        return binary
    # Short binary fractions end early, so either decimal format may be the one that printed them.
    options = [replace(printed, stored=kind) for kind in HALVES for printed in formats]
    for option in (*options, replace(formats[0], stored="float32")):
        spelled = sample.confirms(sample.spelled(option), sample.luck(formats, option.binary))
        if spelled and (option.stored == "float32" or sample.floats_as(option.binary)):
            return option
    return formats[0]


@dataclass(frozen=True)
class _Sample:
    """Distinct values, none of them 0, and how often each occurs."""

    values: Floats
    counts: Numbers

    def confirms(self, on_grid: Numbers, luck: Floats) -> bool:
        """Whether the values lie on a grid. `luck` is the probability that each would anyway."""
        strays = int(self.counts[~on_grid].sum())
        telling = np.count_nonzero(on_grid & (luck < 0.5))
        if strays > min(max(1, STRAYS * self.counts.sum()), telling / 4):
            return False
        evidence = -np.log2(np.clip(luck[on_grid], 2.0**-60, 1)).sum()
        return bool(evidence >= EVIDENCE + strays * np.log2(len(self.values)))

    def decimal_formats(self, tolerance: float, has_zeros: bool) -> list[Precision]:
        """The fixed and the significant format that hold the values, the coarser first."""
        exponents = _exponent(np.abs(self.values))
        typical = int(np.median(exponents))
        places = range(-typical - 1, min(280, MAX_DIGITS + 1 - typical))
        fixed = self._first((Precision("decimals", d) for d in places), tolerance)
        digits = range(1, MAX_DIGITS + 1)
        floating = self._first((Precision("significant", d) for d in digits), tolerance)
        if fixed is None or floating is None:
            return [found for found in (fixed, floating) if found]
        # Fixed decimals are the commoner format, and the one that rounds small values to 0.
        coarser = self.gain(floating, fixed, not has_zeros) > EVIDENCE
        return [floating, fixed] if coarser else [fixed, floating]

    def gain(self, format: Precision, other: Precision, weighted: bool = True) -> float:
        """How many bits `format` saves over `other` in writing the values down."""
        spacings = (np.maximum(p.spacing(self.values), 1e-300) for p in (format, other))
        saved = np.subtract(*map(np.log2, spacings))
        return round(float(saved @ self.counts if weighted else saved.sum()), 6)

    def spelled(self, printed: Precision) -> Numbers:
        """Which decimals spell a stored number, to all their digits or as briefly as can be."""
        step, nearest = printed.spacing(self.values), printed.nearest(self.values)
        miss, slop = np.abs(self.values - nearest) / step, TOLERANCE * np.abs(self.values) / step
        # A tie prints an even last digit. Counting the odd one too would let any decimals pass.
        odd_tie = (np.abs(miss - 0.5) < 1e-6) & (np.rint(self.values / step) % 2 == 1)
        spelled = (miss <= 0.5 + 1e-3 + slop) & ~(odd_tie & (printed.stored in HALVES))
        for kind in (np.float32, np.float16)[: 1 + (printed.stored == "float16")]:
            if not spelled.all():
                spelled = max(spelled, _are_shortest(self.values, nearest, kind), key=np.sum)
        return spelled

    def luck(self, formats: list[Precision], binary: Precision) -> Floats:
        """The probability that each decimal would spell a number of that format anyway."""
        step = np.max([printed.spacing(self.values) for printed in formats], axis=0)
        return step / np.maximum(binary.spacing(self.values), 1e-300)

    def floats_as(self, half: Precision) -> bool:
        """Whether small values use its finer steps. Multiples of 1/256 fit bfloat16, and do not."""
        nearest = half.nearest(self.values)
        if half.kind == "float16" and np.abs(nearest).max() > _GREATEST_FLOAT16:
            return False
        steps = half.spacing(nearest)
        whole = (np.abs(nearest) / steps).astype(np.int64)
        fixed = np.min((whole & -whole) * steps, where=whole > 0, initial=np.inf)
        return bool(np.log2(fixed / steps) @ self.counts <= EVIDENCE)

    def declared(self, stored: Binary, formats: list[Precision]) -> Precision:
        """The declared format, or decimals that were printed from it."""
        binary = Precision(stored)
        fits = {binary: binary.nearest(self.values) == self.values}
        for printed in formats:
            option = replace(printed, stored=stored)
            fits[option] = self.spelled(option)
        shares = {option: self.counts @ fit / self.counts.sum() for option, fit in fits.items()}
        if fitting := [option for option, share in shares.items() if share >= 0.99]:
            return max(fitting, key=lambda option: self.gain(option, binary))
        best = max(shares, key=shares.__getitem__)
        strays = self.values[~fits[best]]
        raise GenvalError(
            f"{float(strays[len(strays) // 2])!r} is not a {stored} number, and nor are "
            f"{1 - shares[best]:.0%} of the values: leave out --precision, or name the format "
            "that they were last rounded to"
        )

    def _first(self, formats: Iterable[Precision], tolerance: float) -> Precision | None:
        exponents = _exponent(np.abs(self.values))
        for format in formats:
            places = format.digits - (exponents + 1 if format.kind == "significant" else 0)
            with np.errstate(over="ignore"):
                scaled = np.minimum(np.abs(self.values) * 10.0**places, 2.0**60)
            slack = tolerance * scaled
            if self.confirms(np.abs(scaled - np.rint(scaled)) <= slack, 2 * slack):
                return format
        return None


def _are_shortest(values: Floats, stored: Floats, kind: type) -> Numbers:
    """Which values are the stored ones as NumPy prints that type. That is slow, so try a few."""
    for step in (max(1, len(values) // 64), 1):
        with np.errstate(over="ignore"):
            same = stored[::step].astype(kind).astype(str).astype(np.float64) == values[::step]
        if same.mean() < 0.9:
            return np.zeros(len(values), dtype=bool)
    return same


def _usable(values: Numbers) -> Floats:
    doubles = values.astype(np.float64)
    return doubles[(np.abs(doubles) > 1e-280) & (np.abs(doubles) < 1e280)]


def _as_single(values: Floats) -> Floats:
    """The nearest float32, where there is one."""
    with np.errstate(over="ignore"):
        single = values.astype(np.float32).astype(np.float64)
    return np.where(np.isfinite(single), single, np.nextafter(values, 0))


def _exponent(magnitude: Floats) -> Floats:
    return np.floor(np.log10(np.maximum(magnitude, 1e-300)))
