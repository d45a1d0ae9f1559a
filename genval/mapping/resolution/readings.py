"""The other ways in which decimals may have been recorded.

How the values were rounded is a guess, and a guess must not cause a failure. So the claim is tried
under each reading that the values allow, before any test runs.
"""

import math
from dataclasses import replace

import numpy as np
from scipy import special

from genval.core.arrays import Floats, Numbers
from genval.core.defaults import LEAST_COUNT
from genval.core.errors import GenvalError
from genval.core.text import value_text
from genval.distributions.base import Distribution
from genval.mapping.resolution.precision import HALVES, Precision, infer_precision

MULTIPLES = (25, 5, 2)
LEAST_DISTINCT = 12  # fewer may all be even by luck
MOST_DISTINCT = 2**17  # with more, the cells are too fine for the reading to matter
_LATTICE = (
    "The values lie in equal steps of {}, so they were taken as rounded to those, as after a "
    "change of units. If they should be exact, pass --precision double."
)
MISSES, FITS = 1e-3, 1e-2  # p-values


def settled(
    dist: Distribution, guess: Precision, distinct: Floats, counts: Numbers
) -> tuple[Precision, list[str]]:
    """The guess, or another reading if only that fits the claim; and what to warn of."""
    if len(distinct) == 1:
        _refuse_if_rounded(dist, guess, float(distinct[0]), int(counts[0]))
        return Precision(), []
    if len(distinct) > MOST_DISTINCT or guess.kind in HALVES:
        return Precision() if len(distinct) < 3 else guess, []
    warnings: list[str] = []
    if lattice := find_lattice(dist, guess, distinct):
        guess = lattice
        warnings += [_LATTICE.format(value_text(lattice.step))] * (not _is_round(lattice.step))
    if not guess.printed:
        return guess, []
    plain, coarser = replace(guess, stored="double"), []
    if guess.kind == "decimals" and not guess.step:
        whole, unit = np.rint(distinct * 10.0**guess.digits), 10.0**-guess.digits
        coarser = [replace(plain, step=m * unit) for m in MULTIPLES if not np.any(whole % m)][:1]
    if dist.kind != "continuous" or _fit(dist, guess, distinct, counts) > MISSES:
        return guess, warnings
    if len(distinct) == 2:
        # So coarse a grid would let a coin pass for too many distributions.
        return guess if _fit(dist, guess, distinct, counts) > MISSES**2 else Precision(), []
    for other in (plain, *coarser, *(replace(plain, cut=c) for c in ("down", "towards 0", "up"))):
        if other != guess and _fit(dist, other, distinct, counts) > FITS:
            warning = (
                f"The values fit {dist.name} if their digits were cut {other.cut}, but not if they "
                "were rounded to the nearest, so they were read as cut. If they were rounded, they "
                "are off by half a step: save more digits to tell."
            )
            return other, [warning] * bool(other.cut)
    return guess, warnings


def find_lattice(dist: Distribution, guess: Precision, distinct: Floats) -> Precision | None:
    """Equal steps that are coarser than the guess: rounding, and then arithmetic on the values."""
    gaps, size = np.diff(distinct), np.abs(distinct).max()
    for noise in (1e-10, 1e-6):  # that of arithmetic on doubles, and on float32
        if len(real := gaps[gaps > noise * size]) < LEAST_DISTINCT:
            continue
        places = np.append(0, np.cumsum(np.rint(gaps / real.min())))
        step = float(f"{np.ptp(distinct) / places[-1]:.9g}")
        misses = (distinct - distinct[0]) / step - places
        coarser = step > 1.5 * np.median(guess.spacing(distinct))
        # In a uniform distribution, odd steps are those of a generator with too few bits.
        if coarser and np.ptp(misses) < 0.01 and (dist.family != "uniform" or _is_round(step)):
            digits = math.ceil(-math.log10(step) - 1e-6)
            return Precision("decimals", digits, step=step, origin=float(distinct[len(gaps) // 2]))
    return None


def _is_round(step: float) -> bool:
    return f"{step:.3e}"[:5] in ("1.000", "2.000", "2.500", "5.000")


def _fit(dist: Distribution, reading: Precision, distinct: Floats, counts: Numbers) -> float:
    """A rough p-value, from the mean, the greatest distance between the CDFs, and the counts."""
    (below, up_to), total = map(dist.cdf, reading.cell(distinct)), counts.sum()
    running = np.cumsum(counts) / total
    distance = max(np.abs(running - up_to).max(), np.abs(running - counts / total - below).max())
    mean = counts @ (below + up_to) / (2 * total)
    expected = total * (up_to - below)
    full = expected >= 5
    deviance = np.sum(np.square(counts - expected)[full] / expected[full])
    often = counts >= 5
    piled = special.pdtrc(counts[often] - 1, expected[often]).min(initial=1)
    bare = special.pdtr(counts[full], expected[full]).min(initial=1)
    return min(
        float(min(piled, bare)) * len(distinct),
        math.erfc(abs(mean - 0.5) * math.sqrt(6 * total)),
        2 * math.exp(-2 * total * distance**2),
        float(special.chdtrc(max(1, np.count_nonzero(full)), deviance)),
    )


def _refuse_if_rounded(dist: Distribution, guess: Precision, value: float, count: int) -> None:
    """A constant is either a stuck sampler or a narrow distribution that was rounded away."""
    reading = guess if guess.printed else Precision("decimals", 0)
    low, high = np.ravel(reading.cell(np.array([value])))
    rounded, exact = (
        np.ptp(dist.cdf(value + np.array([low - value, high - value]) * share))
        for share in (1, 1e-12)
    )
    if (
        count >= LEAST_COUNT
        and (guess.printed or not value)
        and count * (1 - rounded) < 10
        and exact < 0.01
    ):
        raise GenvalError(
            f"every value is {value_text(value)}, as those of {dist.name} would be if they were "
            "rounded so: save more digits, or pass --precision double if they are exact"
        )


def by_precision(samples: list[Numbers]) -> list[list[int]]:
    """The places of the samples, grouped by how finely they were recorded, to a power of ten."""
    reals = [sample[:4096].astype(np.float64) for sample in samples]
    typical = np.median(np.abs(np.concatenate(reals)), keepdims=True)
    groups: dict[int, list[int]] = {}
    for place, values in enumerate(reals):
        precision = infer_precision(values, None) if len(values) >= LEAST_COUNT else Precision()
        step = float(precision.spacing(typical)[0])
        groups.setdefault(round(math.log10(max(step, 1e-12 * typical[0], 1e-300))), []).append(
            place
        )
    return list(groups.values())
