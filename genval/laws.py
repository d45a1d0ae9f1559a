"""`genval.distributions`, under the names of the first releases."""

from genval.distributions import Distribution, as_distribution, as_distributions, discrete, mixed

__all__ = ["Law", "as_law", "as_laws", "discrete", "mixed"]

Law, as_law, as_laws = Distribution, as_distribution, as_distributions
