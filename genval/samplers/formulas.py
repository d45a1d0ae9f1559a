"""Samplers with a rule in closed form.

Their distributions are given as text, so that drawing from them never imports scipy.stats.
"""

import math
from typing import Any

import numpy as np
from scipy import special

from genval.core.arrays import Counts, Floats
from genval.core.errors import GenvalError
from genval.core.spec import as_integer
from genval.samplers.base import Formula, RowSampler, Sampler, affordable_count
from genval.samplers.parameters import finite, interval, positive, probability, spell_call, switch
from genval.samplers.record import Record
from genval.samplers.uniforms import DOUBLE_LEVELS

MOST_BERNOULLI_DRAWS = 2**20


def uniform(low: Any = 0, high: Any = 1) -> Sampler:
    """low + (high - low) U, kept below `high` where rounding would reach it."""
    start, end = interval(low, high, "uniform")
    last = np.nextafter(end, start)
    return Formula(
        spell_call("uniform", low=low, high=high),
        "low + (high - low) U",
        f"uniform({start!r}, {end - start!r})",
        lambda u: np.minimum(start + (end - start) * u, last),
    )


def bernoulli(p: Any, above: bool = False) -> Sampler:
    """1 if U <= p, else 0. With `above`, 1 if U > p, which has probability 1 - p."""
    prob, above = probability(p, "bernoulli: p"), switch(above, "bernoulli: above")
    return Formula(
        spell_call("bernoulli", p=p, above=above),
        "1 if U > p" if above else "1 if U <= p",
        f"bernoulli({1 - prob if above else prob!r})",
        lambda u: (_successes(u, prob) ^ above).astype(np.int64),
    )


def binomial(n: Any, p: Any) -> Sampler:
    """The sum of `n` Bernoulli draws."""
    return _Binomial(n, p)


def die(sides: Any = 6) -> Sampler:
    """ceil(sides U), and 1 at U = 0."""
    count = as_integer(sides, "die: sides", least=1)
    if count > DOUBLE_LEVELS:
        raise GenvalError("die: a uniform has 2^53 values at most, so sides must be 2^53 or fewer")

    def roll(u: Floats) -> Counts:
        face = np.ceil(count * u)
        # The product is rounded: 100 * 0.07 exceeds 7. Face k owns U up to k / sides.
        face -= (face - 1) / count >= u
        face += face / count < u
        return np.maximum(face, 1).astype(np.int64)

    return Formula(
        spell_call("die", sides=count), "ceil(sides U)", f"randint(1, {count + 1})", roll
    )


def exponential(rate: Any = 1) -> Sampler:
    """-ln(1 - U) / rate."""
    speed = positive(rate, "exponential: rate")
    _check_reach(math.log(DOUBLE_LEVELS) / speed, "exponential", "a larger rate")
    return Formula(
        spell_call("exponential", rate=rate),
        "-ln(1 - U) / rate",
        f"expon(scale={1 / speed!r})",
        lambda u: -np.log1p(-u) / speed,
    )


def cauchy(loc: Any = 0, scale: Any = 1) -> Sampler:
    """loc + scale tan(pi (U - 1/2))."""
    centre, spread = finite(loc, "cauchy: loc"), positive(scale, "cauchy: scale")
    _check_reach(abs(centre) + spread * DOUBLE_LEVELS, "cauchy", "a smaller loc or scale")

    def tangent(u: Floats) -> Floats:
        # As a cotangent of the distance to the nearer end, which keeps the tails' digits.
        size = 1 / special.tandg(180 * np.clip(np.minimum(u, 1 - u), 1e-290, None))
        return centre + spread * np.copysign(size, u - 0.5)

    name = spell_call("cauchy", loc=loc, scale=scale)
    return Formula(name, "tan(pi (U - 1/2))", f"cauchy({centre!r}, {spread!r})", tangent, pole=True)


def normal(mean: Any = 0, sd: Any = 1) -> Sampler:
    """Box-Muller: sqrt(-2 ln U1) times the cosine, then the sine, of 2 pi U2."""
    return _BoxMuller(mean, sd)


class _Binomial(RowSampler):
    def __init__(self, n: Any, p: Any) -> None:
        self.width = as_integer(n, "binomial: n", least=1)
        self._probability = probability(p, "binomial: p")
        if self.width > MOST_BERNOULLI_DRAWS:
            raise GenvalError(
                "binomial: each draw takes n uniforms, so n must be 2^20 at most; "
                "use inverse(binom(n, p)), which takes one"
            )
        self.default_count = affordable_count(self.width)
        law = f"binom({self.width}, {self._probability!r})"
        super().__init__(spell_call("binomial", n=n, p=p), "a sum of Bernoulli draws", law)

    def convert(self, rows: Floats) -> Counts:
        return _successes(rows, self._probability).sum(axis=1, dtype=np.int64)


class _BoxMuller(RowSampler):
    width = 2
    yields = 2

    def __init__(self, mean: Any, sd: Any) -> None:
        self._mean, self._sd = finite(mean, "normal: mean"), positive(sd, "normal: sd")
        _check_reach(abs(self._mean) + 40 * self._sd, "normal", "a smaller mean or sd")
        law = f"norm({self._mean!r}, {self._sd!r})"
        super().__init__(spell_call("normal", mean=mean, sd=sd), "Box-Muller", law)

    def restart(self) -> None:
        super().restart()
        self._record = Record()

    def convert(self, rows: Floats) -> Floats:
        radius = np.sqrt(-2 * np.log(self.above_zero(rows[:, 0])))
        angle = 2 * np.pi * rows[:, 1]
        pairs = np.column_stack([radius * np.cos(angle), radius * np.sin(angle)])
        return self._mean + self._sd * pairs.ravel()

    def delivered(self, draws: Floats) -> None:
        self._record.add(draws)

    def records(self) -> dict[str, Any]:
        return {"box-muller": (self._record.values() - self._mean) / self._sd}


def _successes(uniforms: Floats, probability: float) -> Any:
    # U = 0 must not make an impossible event happen.
    return (uniforms <= probability) & (probability > 0)


def _check_reach(largest_draw: float, name: str, remedy: str) -> None:
    if math.isinf(largest_draw):
        raise GenvalError(f"{name}: its largest draw would overflow a double; use {remedy}")
