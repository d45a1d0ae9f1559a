"""Tail probabilities that many tests share. All are exact or err on the safe side."""

import math
from dataclasses import dataclass, replace

from scipy import special

REMARKABLE = 1e-3  # a note may single out what has a smaller p-value


@dataclass(frozen=True)
class Tails:
    """P(T <= t) and P(T >= t), for the least likely of so many `looks`."""

    lower: float
    upper: float
    looks: int = 1

    @property
    def p_value(self) -> float:
        """Twice the smaller tail, allowing for the looks."""
        return least_of(2 * min(self.lower, self.upper), self.looks)

    def among(self, looks: int) -> "Tails":
        """As the least likely of so many."""
        return replace(self, looks=self.looks * looks)


def least_of(p_value: float, count: int | float) -> float:
    """The p-value of the least of `count` p-values, however they depend (Bonferroni)."""
    return min(1.0, p_value * count)


def binomial_upper(hits: int, trials: int, probability: float) -> float:
    """P(X >= hits)."""
    return float(special.betainc(hits, trials - hits + 1, probability)) if hits > 0 else 1.0


def binomial_lower(hits: int, trials: int, probability: float) -> float:
    """P(X <= hits)."""
    return float(special.betaincc(hits + 1, trials - hits, probability)) if hits < trials else 1.0


def binomial_tails(hits: int, trials: int, probability: float) -> Tails:
    """Of a binomial count."""
    return Tails(
        binomial_lower(hits, trials, probability), binomial_upper(hits, trials, probability)
    )


def poisson_upper(hits: int, mean: float) -> float:
    """P(X >= hits)."""
    return float(special.gammainc(hits, mean)) if hits > 0 else 1.0


def poisson_lower(hits: int, mean: float) -> float:
    """P(X <= hits)."""
    return float(special.gammaincc(hits + 1, mean))


def normal_tails(z: float) -> Tails:
    """Of a standard normal score."""
    return Tails(math.erfc(-z / math.sqrt(2)) / 2, math.erfc(z / math.sqrt(2)) / 2)


def spell_mean(mean: float) -> str:
    """An expected count for a note: `32,768`, `4.1` or `7.6e-06`."""
    return f"{mean:,.0f}" if mean >= 10 else f"{mean:.2g}"
