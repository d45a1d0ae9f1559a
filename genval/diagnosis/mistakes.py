"""Common mistakes with parameters. Each gives one definite distribution, so it can be checked."""

import itertools
import math
from collections.abc import Iterator
from typing import NamedTuple

from genval.diagnosis.family import Parameters, ParametricFamily

_NORMAL_LIKE = ("norm", "truncnorm", "halfnorm", "")


class Mistake(NamedTuple):
    """The parameters that it changes, and `words` that follow "as when"."""

    name: str
    changes: Parameters
    words: str


def mistakes(family: ParametricFamily) -> Iterator[Mistake]:
    """The likeliest come first."""
    yield from _of_counts(family) if family.sample.discrete else _of_scale(family)
    yield from _of_shapes(family)


def _of_counts(family: ParametricFamily) -> Iterator[Mistake]:
    claimed = family.claimed
    for step, way in ((-1, "low"), (1, "high")):
        if family.name == "randint":
            included = "left out" if step < 0 else "included"
            yield Mistake(
                "off-by-one",
                {"high": claimed["high"] + step},
                f"the upper end point is off by one: it is {included} by mistake",
            )
            yield Mistake(
                "off-by-one", {"low": claimed["low"] + step}, "the lower end point is off by one"
            )
        yield Mistake(
            "off-by-one",
            {"loc": claimed["loc"] + step},
            f"every value is off by one (too {way}), from mixing up counting from 0 and from 1",
        )
        if "n" in family.shapes:
            yield Mistake("off-by-one", {"n": claimed["n"] + step}, "n is off by one")


def _of_scale(family: ParametricFamily) -> Iterator[Mistake]:
    loc, scale = family.claimed["loc"], family.claimed["scale"]
    if family.name == "uniform":
        yield Mistake(
            "misplaced",
            {"scale": scale - loc},
            "the second parameter is taken as the upper end, not the width",
        )
    one_sided = math.isfinite(family.sample.dist.low) != math.isfinite(family.sample.dist.high)
    if one_sided and loc > 0 and scale == 1 and family.name:
        for value, meant in ((loc, "scale"), (1 / loc, "rate")):
            yield Mistake(
                "misplaced",
                {"loc": 0, "scale": value},
                f"the {meant} is written in the place where SciPy takes the location",
            )
    yield Mistake(
        "rate-for-scale", {"scale": 1 / scale}, "a rate is taken for a scale, or a scale for a rate"
    )
    if family.name in _NORMAL_LIKE:
        yield Mistake(
            "variance-for-sd", {"scale": scale**2}, "the variance is used as the standard deviation"
        )
        yield Mistake(
            "variance-for-sd",
            {"scale": scale**0.5},
            "the standard deviation is taken for the variance",
        )
    elif not one_sided and not family.shapes:
        yield Mistake(
            "misplaced",
            {"scale": family.sample.moments[1] ** 0.5},
            "the standard deviation is used as the scale",
        )
    if family.name == "lognorm":
        if scale != 1:
            yield Mistake(
                "misplaced",
                {"scale": math.exp(min(scale, 700))},
                "the claim has mu as its scale, not exp(mu)",
            )
        for power in (2, 0.5):
            mixed_up = "the variance and the standard deviation of the logarithm are mixed up"
            yield Mistake("variance-for-sd", {"s": family.claimed["s"] ** power}, mixed_up)
    if family.name:
        yield Mistake("ignored", {"scale": 1}, "the scale is never applied")
        yield Mistake("ignored", {"loc": 0}, "the location is never added")
        yield Mistake(
            "ignored", {"loc": 0, "scale": 1}, "the location and the scale are never applied"
        )
        if not family.shapes:
            yield Mistake("swapped", {"loc": scale, "scale": loc}, "the two parameters are swapped")


def _of_shapes(family: ParametricFamily) -> Iterator[Mistake]:
    claimed = family.claimed
    if "p" in family.shapes:
        yield Mistake("complement", {"p": 1 - claimed["p"]}, "p and 1 - p are mixed up")
    if claimed.get("mu") and family.name == "poisson":
        yield Mistake("misplaced", {"mu": 1 / claimed["mu"]}, "the mean wait is taken for the rate")
    names = family.shapes + ["scale"] * (len(family.shapes) == 1 and not family.sample.discrete)
    for first, second in itertools.combinations(names, 2):
        yield Mistake(
            "swapped",
            {first: claimed[second], second: claimed[first]},
            f"{first} and {second} are swapped",
        )
