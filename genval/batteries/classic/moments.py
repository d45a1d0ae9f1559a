"""The mean and the variance."""

import math

import numpy as np

from genval.batteries.base import Family, Irrelevant, Outcome, Setup, two_tailed
from genval.batteries.grid import score_levels, score_sums
from genval.batteries.pvalues import Tails, binomial_tails, normal_tails
from genval.batteries.registry import register_test
from genval.batteries.saddlepoint import sum_upper_tail
from genval.core.block import Block

_LISTED_LEVELS = 1024  # a finer source's distribution is integrated instead


class _Moment:
    def __init__(self, setup: Setup) -> None:
        setup.require(100)
        self.size = score_levels(setup.resolution.levels)
        self.count = self.total = self.squares = 0
        self.scale = "Scaled to the unit interval"
        if setup.claim is not None:
            self.scale = "Mapped to the unit interval by the claimed distribution"

    def update(self, block: Block) -> None:
        total, squares = score_sums(block.words, self.size)
        self.count += len(block)
        self.total += total
        self.squares += squares

    def _note(self, name: str, seen: float, expected: float, error: float) -> str:
        digits = 2 - math.floor(math.log10(error))
        return (
            f"{self.scale}, the {name} is {seen:.{digits}f}; "
            f"{expected:.{digits}f} is expected, give or take {error:.{digits}f}."
        )


@register_test("mean", Family.UNIFORMITY)
class Mean(_Moment):
    """The sample mean against 1/2."""

    def result(self) -> Outcome:
        count, total, size = self.count, self.total, self.size
        mean = 0.5 + total / (2 * size * count)
        error = math.sqrt((1 - size**-2) / (12 * count))
        return two_tailed(
            mean, mean_tails(total, count, size), self._note("mean", mean, 0.5, error)
        )


@register_test("variance", Family.UNIFORMITY)
class Variance(_Moment):
    """The mean squared distance from 1/2 against 1/12."""

    def __init__(self, setup: Setup) -> None:
        if setup.resolution.levels == 2:
            raise Irrelevant  # both values are equally far from the middle
        super().__init__(setup)

    def result(self) -> Outcome:
        count, squares, size = self.count, self.squares, self.size
        variance = squares / (4 * size**2 * count)
        error = math.sqrt((1 - size**-2) * (1 - 4 * size**-2) / (180 * count))
        note = self._note("variance about 1/2", variance, (1 - size**-2) / 12, error)
        return two_tailed(variance, variance_tails(squares, count, size), note)


def mean_tails(total: int, count: int, size: int) -> Tails:
    """For a sum of scores. Its tails are lighter than the normal ones, and its steps are 2."""
    if size == 2:
        return binomial_tails((total + count) // 2, count, 0.5)
    return normal_tails((total - np.sign(total)) / math.sqrt(count * (size**2 - 1) / 3))


def variance_tails(squares: int, count: int, size: int) -> Tails:
    """For a sum of squared scores, which is skewed: by the saddlepoint approximation."""
    if size <= _LISTED_LEVELS:
        points, weights = np.arange(1 - size, size, 2) / size, np.ones(size)
    else:
        points, weights = np.polynomial.legendre.leggauss(48)
    terms = points**2 - np.average(points**2, weights=weights)
    excess = (3 * squares - count * (size**2 - 1)) / (3 * size**2)
    half_step = (2 if size % 2 else 4) / size**2  # even squares step by 4, and odd ones by 8
    logs, copies = np.log(weights)[None], np.array([float(count)])
    lower, upper = (
        sum_upper_tail(sign * terms[None], logs, copies, sign * excess - half_step)
        for sign in (-1, 1)
    )
    return Tails(lower, upper)
