"""`genval.distributions`, under the names of the first releases."""

from genval.distributions import Law, as_law, as_laws, discrete, mixed

__all__ = ["Law", "as_law", "as_laws", "discrete", "mixed"]
