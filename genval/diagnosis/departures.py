"""What plainly differs from the claim: the centre, the spread, the shape, or a range of values."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from genval.batteries.fit.claims import amount, value_text
from genval.diagnosis.sample import BinnedSample, Cause

CLEAR = 3.5  # standard errors
LARGE = 0.25  # a shift in standard deviations, or the logarithm of a ratio of them
SHARE = 0.3  # of the deviance: a smaller departure leads only if it accounts for this much
LIGHT_TAILS = 60  # the most standard deviations between the quantiles at 1e-6 from each end
FEW_VALUES = 12  # so few have no shape to speak of


@dataclass(frozen=True)
class Departure:
    """A wrong centre or spread: its `size` in the claim's units, and `z` in standard errors."""

    size: float
    z: float
    words: str


def departures(sample: BinnedSample, robust: bool = False) -> list[Departure]:
    """The clear ones. The centre comes first, unless the spread is much further out."""
    by_moments = not robust and _has_light_tails(sample)
    found = list(_by_moments(sample) if by_moments else _by_quartiles(sample))
    if len(found) == 2 and found[0].size < min(LARGE, found[1].size / 4):
        found.reverse()
    clear = [each for each in found if each.z >= CLEAR * math.sqrt(sample.inflation)]
    # A gross fault moves everything a little, which is not worth a clause.
    return [each for each in clear if each.size >= min(LARGE, max(c.size for c in clear) / 4)]


def in_words(found: list[Departure]) -> str:
    """One sentence for each."""
    subjects = ("The values", "They also")
    sentences = (f"{subject} {each.words}." for subject, each in zip(subjects, found, strict=False))
    return " ".join(sentences).replace("They also are", "They are also")


def described(sample: BinnedSample) -> Cause:
    """The largest plain departure, for a sample that no fault explains."""
    claimed, found = sample.claimed, departures(sample)
    excess = max(claimed.deviance - claimed.freedom, 1.0)
    if any(each.size >= LARGE or each.z**2 >= SHARE * excess for each in found):
        return Cause(in_words(found), ("shape",), plain=True)
    # A change of shape that keeps the mean and the variance moves the lower scores too.
    gains = claimed.trend_gains[2:] + np.minimum(
        claimed.trend_gains[:2], 2 * claimed.trend_gains[2:]
    )
    # Between two ends, a fault at one of them passes for skewness or kurtosis more easily.
    share = SHARE * (1 + math.isfinite(sample.law.high - sample.law.low))
    if gains.max() >= share * excess and claimed.freedom >= FEW_VALUES:
        degree = 2 + int(np.argmax(gains))
        above = bool(claimed.trends[degree] > 0)
        light = ("cut-tails",) * (degree == 3 and not above)
        return Cause(wrong_shape(degree, above), ("shape", *light))
    return Cause(_worst_range(sample))


def wrong_shape(degree: int, above: bool) -> str:
    """The sentence for a trend of degree 2 (skewness) or 3 (kurtosis), counted from 0."""
    if degree == 2:
        way = "high" if above else "low"
        return f"The shape is wrong: the values are more skewed to the {way} side than claimed."
    form = "sharper and the tails heavier" if above else "flatter and the tails lighter"
    return f"The shape is wrong (kurtosis): the peak is {form} than claimed."


def _has_light_tails(sample: BinnedSample) -> bool:
    """Whether the mean and the variance of a sample say much about the claim's."""
    law, variance = sample.law, sample.moments[1]
    if not 0 < variance < math.inf or not 1e-100 < np.var(sample.values) / variance < 1e100:
        return False
    if math.isfinite(law.high - law.low) or (variance < 1 and sample.discrete):
        return True
    return bool(np.ptp(law.ppf([1e-6, 1 - 1e-6])) < LIGHT_TAILS * math.sqrt(variance))


def _by_moments(sample: BinnedSample) -> Iterator[Departure]:
    """Standard errors come from the sample, so that a few wild values make nothing clear."""
    mean, variance = sample.moments
    deviation, count = math.sqrt(variance), sample.count
    standard = (sample.values - mean) / deviation
    shift = standard.mean()
    squares = np.square(standard - shift)
    ratio = squares.mean()
    error = math.sqrt(max(ratio, 1) / count)
    yield _centre("mean", mean + shift * deviation, mean, deviation, error * deviation)
    if sample.discrete and sample.law.high - sample.law.low == 1:
        return  # a coin's spread follows from its mean
    # Rounding adds to the variance (Sheppard's correction).
    widths = np.ptp(sample.cell(sample.quantiles(np.linspace(0.05, 0.95, 19))), axis=0)
    blur = 0.0 if sample.discrete else np.mean(np.square(widths / deviation)) / 12
    error = max(squares.std(), 0.5) / math.sqrt(count)
    seen = _figure(deviation * math.sqrt(ratio), deviation * error / 2 / max(ratio, 1) ** 0.5)
    claimed = _figure(deviation, deviation * min(error, 0.01) / 2)
    times = _figure(ratio, min(error, ratio / 10))
    words = (
        f"are spread too {'widely' if ratio > 1 else 'narrowly'}: their standard deviation is "
        f"{seen}, not {claimed} (the variance is {times} times the claimed one)"
    )
    z = max(0.0, abs(ratio - 1) - blur) / error
    yield Departure(abs(math.log(max(ratio, 1e-300))) / 2, z, words)


def _by_quartiles(sample: BinnedSample) -> Iterator[Departure]:
    """Each quartile has the interval that its order statistics give."""
    shares = np.array([0.25, 0.5, 0.75])
    margin = 3 * np.sqrt(shares * (1 - shares) / sample.count)
    seen, claimed = sample.quantiles(shares), sample.quartiles
    errors = sample.cell(sample.quantiles(shares + margin))[1]
    errors = (errors - sample.cell(sample.quantiles(shares - margin))[0]) / 6
    errors = np.maximum(errors, np.ptp(sample.cell(seen), axis=0) / 3)
    width, unit = seen[2] - seen[0], claimed[2] - claimed[0]
    if not unit > 0:
        return
    yield _centre("median", seen[1], claimed[1], unit / 1.35, errors[1])
    error = math.hypot(errors[0], errors[2]) * 0.82  # the two quartiles have correlation 1/3
    words = (
        f"are spread too {'widely' if width > unit else 'narrowly'}: their interquartile range is "
        f"{_figure(width, error)}, not {_figure(unit, min(error, unit / 100))}"
    )
    yield Departure(abs(math.log(max(width / unit, 1e-300))), abs(width - unit) / error, words)


def _centre(name: str, seen: float, claimed: float, unit: float, error: float) -> Departure:
    exact = _figure(claimed, min(error, unit / 100, abs(claimed) / 100 or error))
    words = f"run too {'high' if seen > claimed else 'low'}: their {name} is "
    words += f"{_figure(seen, error)}, not {exact if abs(claimed) > 1e-9 * unit else 0}"
    return Departure(abs(seen - claimed) / unit, abs(seen - claimed) / error, words)


def _figure(value: float, error: float) -> str:
    """The value, to the digit that its error reaches, with at least two digits."""
    if not 0 < abs(value) < math.inf:
        return value_text(value)
    error = error if 1e-15 * abs(value) < error < math.inf else abs(value) / 1000
    digits = math.floor(math.log10(abs(value))) - math.floor(math.log10(error)) + 1
    rounded = float(f"{value:.{min(max(digits, 2), 15)}g}")
    return value_text(rounded) if rounded.is_integer() else f"{rounded:,.15g}"


def _worst_range(sample: BinnedSample) -> str:
    cells = sample.claimed.worst_range[0]
    seen, expected = sample.counts[cells].sum(), sample.count * sample.claimed.chances[cells].sum()
    low, high = np.array([-np.inf, *sample.edges, np.inf])[[cells.start, cells.stop]]
    inside = sample.points[(sample.points > low) & (sample.points <= high)]
    limits = [f"above {value_text(low)}"] * math.isfinite(low)
    limits += [f"up to {value_text(high)}"] * math.isfinite(high)
    where = f"lie {' and '.join(limits)}"
    if cells.stop - cells.start == 1 == len(inside):
        where = f"equal {value_text(inside[0])}"
    way = "many" if seen > expected else "few"
    return f"Too {way} values {where}: {seen:,}, against {amount(round(expected, 6))} expected."
