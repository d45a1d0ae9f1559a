"""What a wrong centre and a wrong spread have in common."""

import math
from dataclasses import dataclass, field

import numpy as np

from genval.core.arrays import Floats
from genval.diagnosis.fault import Fault
from genval.diagnosis.sample import BinnedSample

LIGHT_TAILS = 60  # the most standard deviations between the quantiles at 1e-6 from each end


@dataclass(frozen=True)
class Departure(Fault):
    """A `statistic` of the sample, with its standard `error`, beside the claimed one.

    Attributes:
        size: A shift in standard deviations, or the logarithm of a ratio of them.
        z: The departure in standard errors.
    """

    TESTS = ("shape",)

    above: bool
    statistic: str | None = None
    observed: float = math.nan
    claimed: float = math.nan
    error: float = math.nan
    size: float = field(default=0.0, repr=False)
    z: float = field(default=0.0, repr=False)


def quartiles(sample: BinnedSample) -> tuple[Floats, Floats]:
    """The sample's, with the standard errors that its order statistics give."""
    shares = np.array([0.25, 0.5, 0.75])
    margin, seen = 3 * np.sqrt(shares * (1 - shares) / sample.count), sample.quantiles(shares)
    errors = sample.cell(sample.quantiles(shares + margin))[1]
    errors = (errors - sample.cell(sample.quantiles(shares - margin))[0]) / 6
    return seen, np.maximum(errors, np.ptp(sample.cell(seen), axis=0) / 3)


def standardised(sample: BinnedSample) -> Floats:
    """The values, in claimed standard deviations from the claimed mean."""
    return (sample.values - sample.moments[0]) / math.sqrt(sample.moments[1])


def has_light_tails(sample: BinnedSample) -> bool:
    """Whether the mean and the variance of a sample say much about the claim's."""
    dist, variance = sample.dist, sample.moments[1]
    if not 0 < variance < math.inf or not 1e-100 < np.var(sample.values) / variance < 1e100:
        return False
    if math.isfinite(dist.high - dist.low) or (variance < 1 and sample.discrete):
        return True
    return bool(np.ptp(dist.ppf([1e-6, 1 - 1e-6])) < LIGHT_TAILS * math.sqrt(variance))
