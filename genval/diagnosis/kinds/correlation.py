"""Values go with those some places later."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from genval.core.arrays import Numbers
from genval.diagnosis.fault import Case, Fault, Standing
from genval.results.result import Family

EXAMINED = 2**18
LAGS = 64
STRONG = 0.05


@dataclass(frozen=True)
class Correlation(Fault):
    """It is `of` the values, their ranks, or their magnitudes: distances from the middle."""

    KIND, STANDING = "correlation", Standing.PATTERN

    lag: int
    value: float
    of: str = "ranks"

    @classmethod
    def find(cls, values: Numbers) -> Self | None:
        """The strongest, if it is clear. Unlike the tests, this needs no claimed distribution."""
        _, owners, times = np.unique(values[:EXAMINED], return_inverse=True, return_counts=True)
        ranks = (np.cumsum(times) - times / 2)[owners] - len(owners) / 2
        for scores, what in ((ranks, "ranks"), (np.abs(ranks), "magnitudes")):
            scores = scores - scores.mean()
            squares, lags = np.square(scores), range(1, min(LAGS, len(scores) // 4))
            sums = np.array([np.einsum("i,i", scores[lag:], scores[:-lag]) for lag in lags])
            norms = np.array([np.einsum("i,i", squares[lag:], squares[:-lag]) for lag in lags])
            # Normalised so, even the few events of a rare outcome cannot look correlated by chance.
            z = np.abs(sums) / np.sqrt(np.maximum(norms, squares.sum() ** 2 / len(scores)) + 1e-300)
            if z.max() > 5.5:
                return cls(int(np.argmax(z)) + 1, float(sums[np.argmax(z)] / squares.sum()), what)
        return None

    def sentence(self) -> str:
        return f"The {self.of} of the values have correlation {self.value:.2g} at lag {self.lag}."

    def standing(self, case: Case) -> Standing:
        """A plain correlation says more than uneven counts of tuples do."""
        lags = [row for row in case.failed if row.name == "serial-correlation"]
        strongest = max(lags, key=lambda row: abs(row.statistic or 0), default=None)
        counts = case.lead.df is not None or case.lead.name == "contingency"
        uneven = case.examined and counts and case.lead.family == Family.INDEPENDENCE
        if uneven and self.row and self.row is strongest and abs(self.value) > STRONG:
            return Standing.CORRELATION
        return super().standing(case)
