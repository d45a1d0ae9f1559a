"""When counts bear out a fault of shuffles, subsets or strings."""

from scipy import special

from genval.core.arrays import Floats, Numbers

FITS = 1e-3  # a fault fits if no test of it gives a smaller p-value
SUPPORT = 12  # and the log of its likelihood must pass that of the claim by this much


def support(counts: Numbers, probs: Floats) -> float:
    """The log of the likelihood of counts under these probabilities, over that under equal ones."""
    return float(special.xlogy(counts, probs / probs.mean()).sum())
