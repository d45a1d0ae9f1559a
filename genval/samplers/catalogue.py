"""The built-in samplers by name. Each loads on first use."""

from collections.abc import Callable
from dataclasses import dataclass
from importlib import import_module
from typing import Any


@dataclass(frozen=True)
class SamplerEntry:
    """A sampler's line in `genval list`, and the module that defines it."""

    module: str
    usage: str
    summary: str

    @property
    def name(self) -> str:
        """What it is called, in a SOURCE and in Python."""
        return self.usage.partition("(")[0]

    @property
    def factory(self) -> Callable[..., Any]:
        """The function that makes the sampler from its parameters."""
        return getattr(import_module(f"{__package__}.{self.module}"), self.name)


# No module may share a sampler's name: once imported, it would hide the function.
_ROWS = (
    SamplerEntry("formulas", "uniform(low=0, high=1)", "low + (high - low) U"),
    SamplerEntry("formulas", "bernoulli(p)", "1 if U <= p, else 0"),
    SamplerEntry("formulas", "binomial(n, p)", "the sum of n Bernoulli draws"),
    SamplerEntry("formulas", "die(sides=6)", "ceil(sides U)"),
    SamplerEntry("inversion", "discrete(values, probs)", "a table, or an endless pmf"),
    SamplerEntry("formulas", "exponential(rate=1)", "-ln(1 - U) / rate"),
    SamplerEntry("formulas", "cauchy(loc=0, scale=1)", "tan(pi (U - 1/2))"),
    SamplerEntry("inversion", "inverse(law)", "the least x with F(x) >= U"),
    SamplerEntry("formulas", "normal(mean=0, sd=1)", "Box-Muller, both outputs used"),
    SamplerEntry("rejection", "region(inside, box)", "uniform points in a region of R^d"),
    SamplerEntry(
        "rejection", "under_curve(density, low, high)", "x of a point under a density's graph"
    ),
    SamplerEntry("rejection", "accept_reject(target, proposal, k)", "accept Y if k q(Y) U <= p(Y)"),
    SamplerEntry(
        "simulation", "monte_carlo(function, samplers...)", "a function of independent samplers"
    ),
    SamplerEntry("resimulation.sampler", "resim(probs)", "many draws from each uniform"),
    SamplerEntry(
        "resimulation.compound",
        "compound_poisson(rate, values, probs)",
        "totals of losses that arrive at random",
    ),
)
SAMPLERS = {row.name: row for row in _ROWS}
