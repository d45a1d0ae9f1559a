"""The distributions that draws can be claimed to follow."""

import sys
from collections.abc import Mapping
from numbers import Real
from typing import Any

from genval.core.errors import GenvalError
from genval.core.source import Source
from genval.core.spec import Call, as_integer, parse_value, quoted
from genval.core.user_code import is_reference, load_object
from genval.distributions.base import Distribution
from genval.distributions.tables import EqualIntegers, Mixture, TableDistribution, listed
from genval.distributions.user_cdf import UserCdf

__all__ = ["Distribution", "as_distribution", "as_distributions", "discrete", "mixed"]


def discrete(values: Any, probs: Any = None) -> Distribution:
    """The distribution that gives each of `values` its probability; by default, equal ones."""
    return TableDistribution(values, probs)


def mixed(parts: Any, probs: Any = None) -> Distribution:
    """The distribution that draws from each of `parts` with its probability.

    A part is a distribution in any form, or a number for an atom:
    `mixed([0, "expon()"], [0.3, 0.7])`.
    """
    dists = [
        TableDistribution([part], [1]) if isinstance(part, Real) else as_distribution(part)
        for part in listed(parts, "parts")
    ]
    return Mixture(dists, probs)


def as_distribution(dist: Any) -> Distribution:
    """The Distribution for anything that `--dist` or `dist=` takes.

    That is a string in scipy.stats spelling, `discrete(...)`, `mixed(...)` or `my_file.py:name`;
    a SciPy distribution, frozen or in the newer style; a mapping from value to probability; or a
    CDF.
    """
    if isinstance(dist, Distribution):
        return dist
    if isinstance(dist, str):
        if is_reference(dist):
            return _from_object(load_object(dist), dist)
        parsed = parse_value(dist)
        return as_distribution(Call(parsed) if isinstance(parsed, str) else parsed)
    if isinstance(dist, Call):
        return _from_call(dist)
    return _from_object(dist, None)


def as_distributions(dist: Any) -> Distribution | list[Distribution]:
    """As `as_distribution`, but a list, or text with commas, gives one distribution for each
    margin.
    """
    if isinstance(dist, str):
        dist = _load_margins(dist)
    if isinstance(dist, Source) and dist.law is not None:
        dist = dist.law
    if isinstance(dist, list | tuple) and dist and not any(isinstance(d, Real) for d in dist):
        return [as_distribution(item) for item in dist]
    return as_distribution(dist)


def _load_margins(text: str) -> Any:
    if not is_reference(text):
        return parse_value(text)
    loaded = load_object(text)
    return loaded if isinstance(loaded, list | tuple) else _from_object(loaded, text)


def _from_call(call: Call) -> Distribution:
    if call.name == "discrete":
        return call.apply(discrete)
    if call.name == "mixed":
        return call.apply(mixed)
    if call.name == "randint" and len(call.args) == 2 and not call.kwargs:
        low, high = (as_integer(end, "each end of randint") for end in call.args)
        return EqualIntegers(low, high - 1)
    from genval.distributions.scipy_families import from_call

    return from_call(call)


def _from_object(dist: Any, name: str | None) -> Distribution:
    if isinstance(dist, Distribution | str):
        return as_distribution(dist)
    if isinstance(dist, Source):
        if dist.law is None:
            raise GenvalError(
                f"{dist.name} claims no distribution of its own: name the distribution instead"
            )
        return as_distribution(dist.law)
    if isinstance(dist, Mapping):
        return TableDistribution(dist.keys(), dist.values())
    if isinstance(dist, type):
        raise GenvalError(
            f"{dist.__name__} is a class: call it with its parameters to get a distribution"
        )
    if "scipy.stats" in sys.modules:
        from genval.distributions.scipy_families import from_object

        is_method = getattr(dist, "__name__", "") == "cdf" and hasattr(dist, "__self__")
        distribution = from_object(dist.__self__ if is_method else dist)
        if distribution is not None:
            return distribution
    function = getattr(dist, "cdf", dist)
    if not callable(function):
        raise GenvalError(
            f'{quoted(dist)} is not a distribution: give one such as "norm(0, 1)", '
            "a table of values and probabilities, or a CDF"
        )
    return UserCdf(function, name or getattr(dist, "__name__", type(dist).__name__))
