"""Values go with those some places later, or with those of another margin."""

import math
from collections.abc import Container
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from genval.core.arrays import Floats, Numbers, centred_ranks, correlation
from genval.diagnosis.fault import Case, Fault, Standing
from genval.diagnosis.memory import autocorrelation_time, autocorrelations, level_and_spread

CLEAR = 4.0  # standard errors at lag 1; more are needed at a lag that was searched for
CONFIRMED = 3.5
STRONG = 0.05
HEAVY_KURTOSIS = 12  # beyond this, a few values would set Pearson's correlation
ROW_LAGS = 4


@dataclass(frozen=True)
class Correlation(Fault):
    """It is `of` the values, their ranks, or their magnitudes: the ranks' distances from the
    middle.

    Of vectors, it is that of `margin` with `other`, `lag` rows later. For a mean, the values are
    worth `effective_size` independent ones.
    """

    KIND, STANDING = "correlation", Standing.CORRELATION
    TESTS = ("margins", "serial-correlation", "long-lags", "shared-scale")

    lag: int
    value: float
    of: str = "ranks"
    margin: int | None = None
    other: int | None = None
    effective_size: int | None = None

    @classmethod
    def find(cls, rows: Numbers, rejected: Container[int] = ()) -> Self | None:
        """The strongest, if it is clear. Unlike the tests, this needs no claimed distribution.

        At the lags that a test has `rejected`, it need only be confirmed.
        """
        both = np.array([level_and_spread(column) for column in rows.T])
        for what, scores in zip(("ranks", "magnitudes"), both.swapaxes(0, 1), strict=True):
            lag, first, second, looks = _strongest(scores)
            end = len(rows) - lag
            products = scores[first, :end] * scores[second, lag:]
            # Normalised so, even the few events of a rare outcome cannot look correlated by luck.
            usual = scores[first].var() * scores[second].var() * end
            bar = CONFIRMED**2 if lag in rejected else CLEAR**2 + 2 * math.log(looks)
            if products.sum() ** 2 > bar * max(products @ products, usual):
                x, y = rows[:end, first].astype(np.float64), rows[lag:, second].astype(np.float64)
                found = cls(lag, *_measured(x, y, what))
                if len(scores) > 1:
                    return replace(found, margin=first + 1, other=second + 1)
                time = autocorrelation_time(both[0, 0])
                size = int(float(f"{len(rows) / time:.2g}")) if time > 1.2 else None
                return replace(found, effective_size=size)
        return None

    def sentence(self) -> str:
        figure = f"correlation {self.value:.2g}"
        figure += ", as when they share a random scale" * (
            self.of == "magnitudes" and self.value > 0
        )
        if self.margin and not self.lag:
            return (
                f"Margins {self.margin} and {self.other} are dependent: their {self.of} have "
                f"{figure}."
            )
        if self.margin:
            row = "the next row" if self.lag == 1 else f"the row {self.lag} further on"
            return (
                f"Margin {self.margin} goes with margin {self.other} of {row}: their {self.of} "
                f"have {figure}."
            )
        if self.of == "magnitudes":
            way = "far out too" if self.value > 0 else "central"
            later = "the next" if self.lag == 1 else f"the one {self.lag:,} places later"
            return (
                f"When a value is far out, {later} tends to be {way}: their magnitudes have "
                f"{figure}."
            )
        worth = f", and are worth about {self.effective_size or 0:,} independent values"
        what = "values" if self.of == "values" else "ranks of the values"
        return f"The {what} have {figure} at lag {self.lag:,}{worth * bool(self.effective_size)}."

    def standing(self, case: Case) -> Standing:
        """A faint correlation may be only a trace of a rule that a test has found."""
        faint = abs(self.value) < STRONG and any(each.KIND == "planes" for each in case.shown)
        return Standing.OTHER if faint else self.STANDING


def _strongest(scores: Floats) -> tuple[int, int, int, float]:
    """The lag, the two margins, and about how many such were looked at before it."""
    width, count = scores.shape
    if width == 1:
        rho = autocorrelations(scores[0])[1:]
        lag = 1 + int(np.argmax(count * rho**2 - 3 * np.log(np.arange(1, len(rho) + 1))))
        return lag, 0, 0, lag**1.5
    units = scores / np.maximum(np.linalg.norm(scores, axis=1, keepdims=True), 1e-300)
    tables = np.abs([units[:, : count - lag] @ units[:, lag:].T for lag in range(ROW_LAGS)])
    tables[0] = np.triu(tables[0], 1)
    lag, first, second = map(int, np.unravel_index(np.argmax(tables), tables.shape))
    return lag, first, second, width**2 * (ROW_LAGS if lag else 0.5)


def _measured(x: Floats, y: Floats, what: str) -> tuple[float, str]:
    """Pearson's correlation where that is stable, and else Spearman's."""
    ranks = [centred_ranks(side) for side in (x, y)]
    robust = correlation(*(np.abs(r) if what == "magnitudes" else r for r in ranks))
    plain = correlation(x, y)
    light = all(np.mean(((v - v.mean()) / v.std()) ** 4) < HEAVY_KURTOSIS for v in (x, y))
    return (
        (plain, "values")
        if what == "ranks" and light and plain * robust > 0.7 * robust**2
        else (robust, what)
    )
