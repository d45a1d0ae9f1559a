"""Samplers: draws from a distribution, made of the uniforms of any generator.

    >>> from genval import samplers
    >>> samplers.die(10).from_uniforms([0.73])
    array([8])

Each row of `SAMPLERS` is both a function of this package and a call that a SOURCE may make. The
functions load on first use, so listing them costs nothing.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from genval.samplers.catalogue import SAMPLERS as SAMPLERS

if TYPE_CHECKING:
    from genval.samplers.base import Sampler as Sampler
    from genval.samplers.formulas import bernoulli as bernoulli
    from genval.samplers.formulas import binomial as binomial
    from genval.samplers.formulas import cauchy as cauchy
    from genval.samplers.formulas import die as die
    from genval.samplers.formulas import exponential as exponential
    from genval.samplers.formulas import normal as normal
    from genval.samplers.formulas import uniform as uniform
    from genval.samplers.inversion import discrete as discrete
    from genval.samplers.inversion import inverse as inverse
    from genval.samplers.rejection import accept_reject as accept_reject
    from genval.samplers.rejection import region as region
    from genval.samplers.rejection import under_curve as under_curve
    from genval.samplers.resimulation.compound import compound_poisson as compound_poisson
    from genval.samplers.resimulation.sampler import resim as resim
    from genval.samplers.simulation import monte_carlo as monte_carlo


def __getattr__(name: str) -> Any:
    if name == "Sampler":
        return import_module(f"{__name__}.base").Sampler
    if name in SAMPLERS:
        return SAMPLERS[name].factory
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return sorted([*SAMPLERS, "SAMPLERS", "Sampler"])
