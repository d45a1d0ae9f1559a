"""Shares and counts with a fixed total: the Dirichlet and the multinomial."""

import math

import numpy as np
from scipy import special

from genval.core.arrays import Floats, Numbers
from genval.distributions.base import spell_number
from genval.distributions.joint import Joint
from genval.mapping.joint.normal import too_coarse
from genval.mapping.joint.vectors import FINEST_STEP, Vectors, recorded_cells, step_at
from genval.mapping.resolution.precision import Binary

SUM_SLACK = 1e-5
NEGLIGIBLE = 1e-4  # a cell this narrow, against a share's spread, needs no Metropolis steps
COARSEST = 4


class Dirichlet(Vectors):
    """Stick-breaking betas, worked in logs, since small alphas give shares below any double.

    Each share is drawn afresh within the cell that was recorded. One that is under a floor stands
    for anything below the floor: correct samplers lose such shares, to underflow or in 1 - x.
    """

    def __init__(self, head: Numbers, claim: Joint, stored: Binary | None = None) -> None:
        super().__init__(head, claim, stored)
        alpha = self.alpha = claim.parameters["alpha"]
        total = alpha.sum()
        self.mean, self.steps = alpha / total, self.columns[:-1]
        self.variance = self.mean * (1 - self.mean) / (total + 1)
        self._precision = precision = self.precision_of(head)
        self.recorded(precision)
        single = precision.binary.kind != "double"
        self._floor = min(2.0**-16 if single else 2.0**-30, 0.01 / total)
        self._blur = min(2.0**-24 if single else 2.0**-52, self._floor / 64) / 2

        spread = np.sqrt(np.maximum(alpha, 1) * (1 - self.mean + 1 / total)) / max(total, 1)
        step = step_at(precision, np.minimum(self.mean + spread, 0.99))
        self.rounding = float(step.max())
        coarseness = float((step / spread).max()) if precision.kind != "double" else 0.0
        if coarseness > COARSEST:
            raise too_coarse(self.description, claim)
        self._sweeps = math.ceil(8 + 24 * coarseness) if coarseness > NEGLIGIBLE else 0
        if alpha.min() >= 1:
            mode = (alpha - 1) / max(total - len(alpha), 1e-300)
            peak = special.xlogy(alpha - 1, mode).sum() - special.gammaln(alpha).sum()
            width = math.log(max(float(step_at(precision, np.array([0.99]))[0]), FINEST_STEP))
            self.log_heaviest = min(0, peak + math.lgamma(total) + len(self.steps) * width)

    def covariance(self, columns: Numbers) -> Floats:
        return _shares_covariance(self.mean[columns]) / (self.alpha.sum() + 1)

    def impossible(self, rows: Floats) -> Numbers:
        widths = step_at(self._precision, rows).sum(axis=1)
        return (rows.min(axis=1) < -SUM_SLACK) | ~(abs(rows.sum(axis=1) - 1) <= widths + SUM_SLACK)

    def fault(self, row: Floats) -> str:
        if row.min() < -SUM_SLACK:
            return f"holds the negative share {row.min():.6g}"
        return f"sums to {row.sum():.7g}, not to 1"

    def unrounded(self, rows: Floats) -> Floats:
        """The logs of the shares."""
        rows = np.clip(rows, 0, 1)
        low, high = recorded_cells(rows, self._precision)
        low = np.clip(np.minimum(low, rows - self._blur), 0, 1)
        high = np.clip(np.maximum(high, rows + self._blur), 0, 1)
        logs = self._within(low, high, np.minimum(self.alpha, 1))
        if self._sweeps:
            logs = self._settled(rows, logs, low, high)
        lost = math.log(self._floor) - self.noise.standard_exponential(rows.shape) / self.alpha
        return np.where(logs < math.log(self._floor), lost, logs)

    def uniforms(self, points: Floats) -> Floats:
        later = np.logaddexp.accumulate(points[:, :0:-1], axis=1)[:, ::-1]
        rest = np.cumsum(self.alpha[:0:-1])[::-1]
        return _beta_cdf(points[:, :-1] - later, self.alpha[:-1], rest)

    def margins(self, points: Floats) -> Floats:
        others = np.full(points.shape, -np.inf)
        others[:, 1:] = np.logaddexp.accumulate(points[:, :-1], axis=1)
        later = np.logaddexp.accumulate(points[:, :0:-1], axis=1)[:, ::-1]
        others[:, :-1] = np.logaddexp(others[:, :-1], later)
        return _beta_cdf(points - others, self.alpha, self.alpha.sum() - self.alpha)

    def _within(self, low: Floats, high: Floats, power: Floats) -> Floats:
        """The log of a draw from each cell, with a density in proportion to x^(power - 1)."""
        with np.errstate(divide="ignore"):
            inside = -np.expm1(power * np.log(low / high))
        return np.log(high) + np.log1p(-inside * self.noise.random(low.shape)) / power

    def _settled(self, rows: Floats, logs: Floats, low: Floats, high: Floats) -> Floats:
        """Metropolis steps to the Dirichlet's own distribution, given what was recorded.

        What is given is which share was recorded as the largest, and the cells of the others. The
        largest takes up each change, and need only stay the largest.
        """
        each, top = np.arange(len(rows)), rows.argmax(axis=1)
        rivals = np.where(self.columns < top[:, None], high, low)
        rivals[each, top] = 0
        least, pull, power = rivals.max(axis=1), self.alpha[top] - 1, np.minimum(self.alpha, 1)
        # The start lies within every cell, and sums to 1.
        shares = np.exp(logs)
        short = 1 - shares.sum(axis=1, keepdims=True)
        room = np.where(short > 0, high - shares, shares - low) + 1e-300
        shares += room * np.clip(short / room.sum(axis=1, keepdims=True), -0.999, 0.999)
        logs = np.where(shares > 1e-200, np.log(np.maximum(shares, 1e-200)), logs)
        largest = shares[each, top]
        for _ in range(self._sweeps):
            offers = self._within(low, high, power)
            freed = np.exp(logs) - np.exp(offers)
            gains = (self.alpha - power) * (offers - logs)
            gains += self.noise.standard_exponential(rows.shape)
            for j in self.columns:
                moved = np.maximum(largest + freed[:, j], 1e-300)
                taken = (top != j) & (moved >= np.minimum(least, largest))
                taken &= gains[:, j] + pull * np.log(moved / largest) > 0
                logs[:, j] = np.where(taken, offers[:, j], logs[:, j])
                largest = np.where(taken, moved, largest)
        logs[each, top] = np.log(largest)
        return logs


class Multinomial(Vectors):
    """Successive binomials, each spread over its atom by noise."""

    def __init__(self, head: Numbers, claim: Joint, stored: Binary | None = None) -> None:
        super().__init__(head, claim, stored)
        n, p = self.n, self.p = claim.parameters["n"], claim.parameters["p"]
        self.mean, self.variance = n * p, n * p * (1 - p)
        self.columns = np.flatnonzero(p)
        self.steps = self.columns[:-1]
        self.levels = 2 ** min(20, 4 + math.ceil(math.log2(1 + 8 * self.variance.max() ** 0.5)))
        self.description = f"rows of {len(p)} counts"
        # The counts are independent Poissons, given their total.
        self.log_heaviest = min(0, _poisson_peak(self.mean).sum() - _poisson_peak(np.float64(n)))

    def covariance(self, columns: Numbers) -> Floats:
        return self.n * _shares_covariance(self.p[columns])

    def impossible(self, rows: Floats) -> Numbers:
        return self._odd(rows).any(axis=1) | (rows.sum(axis=1) != self.n)

    def fault(self, row: Floats) -> str:
        for column in np.flatnonzero(self._odd(row)).tolist():
            why = "whose probability is 0" if not self.p[column] else "which is not a count"
            return f"has {spell_number(row[column])} as {self.name(column)}, {why}"
        return f"sums to {spell_number(row.sum())}, not to {self.n}"

    def unrounded(self, rows: Floats) -> Floats:
        return rows[:, self.columns]

    def uniforms(self, points: Floats) -> Floats:
        p = self.p[self.columns]
        trials = self.n - np.cumsum(points, axis=1) + points
        return self._spread(points[:, :-1], trials[:, :-1], (p / np.cumsum(p[::-1])[::-1])[:-1])

    def margins(self, points: Floats) -> Floats:
        return self._spread(points, np.full(points.shape, float(self.n)), self.p[self.columns])

    def _odd(self, rows: Floats) -> Numbers:
        return (rows < 0) | (rows != np.floor(rows)) | ((rows != 0) & (self.p == 0))

    def _spread(self, hits: Floats, trials: Floats, probs: Floats) -> Floats:
        uniforms = self.noise.random(hits.shape)
        for j, probability in enumerate(probs):
            # Few pairs of a count and its trials are distinct.
            pairs, place = np.unique(hits[:, j] + 1j * trials[:, j], return_inverse=True)
            k, n = pairs.real, pairs.imag
            below = np.where(k > 0, special.betaincc(k, n - k + 1, probability), 0)
            up_to = np.where(k < n, special.betaincc(k + 1, n - k, probability), 1)
            uniforms[:, j] = below[place] + uniforms[:, j] * (up_to - below)[place]
        return uniforms


def _beta_cdf(logit: Floats, a: Floats, b: Floats) -> Floats:
    """The beta CDF at the point with this logit, taken from whichever end is nearer."""
    upper = logit > 0
    near, far = np.where(upper, b, a), np.where(upper, a, b)
    tail = special.betainc(near, far, special.expit(-np.abs(logit)))
    deep = np.abs(logit) > 600
    near, far = near[deep], far[deep]
    tail[deep] = np.exp(-near * np.abs(logit[deep]) - np.log(near) - special.betaln(near, far))
    return np.where(upper, 1 - tail, tail)


def _shares_covariance(shares: Floats) -> Floats:
    return np.diag(shares) - np.outer(shares, shares)


def _poisson_peak(mean: Floats | np.float64) -> Floats:
    """The log of the greatest probability of a Poisson distribution."""
    mode = np.floor(mean)
    exact = special.xlogy(mode, mean) - mean - special.gammaln(mode + 1)
    return np.where(mean < 1e6, exact, -np.log(2 * np.pi * np.maximum(mean, 1)) / 2)
