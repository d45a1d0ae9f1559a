"""Vectors and matrices: each coordinate by itself, then how the coordinates go together.

Under the claim, each column of a coder's `margins` is uniform, and its `steps` are independent
uniforms. Their normal scores are standard normal, so sums, sums of squares and correlations have
exact distributions. The notes give what was seen in the rows' own units.
"""

import itertools
import math
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np
from scipy import special

from genval.batteries import chi_square
from genval.batteries.base import Family, Irrelevant, Note, Outcome, Skip, two_tailed
from genval.batteries.pvalues import Tails, binomial_tails, least_of, normal_tails
from genval.batteries.registry import record_test
from genval.core.arrays import Floats, Numbers

if TYPE_CHECKING:
    from genval.mapping.joint.rotations import Rotations
    from genval.mapping.joint.vectors import Kept, Vectors

LEAST_ROWS = 20
MOST_CORRELATED = 256
MOST_TABLES = 64
PLAIN = 4  # standard errors by which a moment must stray for a note to blame it


@dataclass(frozen=True)
class WorstColumn:
    """The column of uniforms that fits worst: its p-value among all, and its chi-square."""

    p_value: float
    column: int
    statistic: float


@record_test("coordinates", Family.UNIFORMITY, "joint")
def coordinates(vectors: "Vectors") -> Outcome:
    """For joint distributions: each coordinate against its own distribution."""
    kept = _kept(vectors)
    worst = worst_column(kept.margins)
    usual = "No departure is seen in any coordinate by itself."
    note = Note(usual, lambda: _coordinate_fault(vectors, kept, worst.column))
    return Outcome(worst.statistic, worst.p_value, note, samples=len(kept.rows))


@record_test("covariances", Family.UNIFORMITY, "joint")
def covariances(vectors: "Vectors") -> Outcome:
    """For joint distributions: the strongest correlation that is left after whitening."""
    kept = _kept(vectors, 2)
    p_value, correlation, first, second = strongest_correlation(scores(kept.steps))

    def fault() -> str:
        left = f"{_pair(vectors, first, second)} keep a correlation of {correlation:.2g}"
        return _correlation_fault(vectors, kept) or f"After whitening, {left}."

    note = Note("No departure is seen in the coordinates' correlations.", fault)
    return Outcome(correlation, p_value, note, samples=len(kept.rows))


@record_test("conditionals", Family.UNIFORMITY, "joint")
def conditionals(vectors: "Vectors") -> list[Outcome]:
    """For joint distributions: each coordinate given the earlier ones, alone and in pairs."""
    kept = _kept(vectors, 2)
    worst = worst_column(kept.steps)

    def fault() -> str:
        name, given = vectors.step_name(worst.column), "Given the earlier ones, "
        text = (
            f"{name} does not have the claimed distribution: {_band(kept.steps[:, worst.column])}."
        )
        return _correlation_fault(vectors, kept) or (
            given + text if worst.column else text.capitalize()
        )

    usual = "No departure is seen in any coordinate, given the earlier ones."
    note = Note(usual, fault)
    single = Outcome(worst.statistic, worst.p_value, note, "single", len(kept.rows))
    return [single, _tables(vectors, kept.steps)]


@record_test("radius", Family.UNIFORMITY, "joint")
def radius(vectors: "Vectors") -> list[Outcome]:
    """For joint distributions: the squared length after whitening, and the farthest row."""
    kept = _kept(vectors)
    normal = scores(kept.steps)
    count, df = normal.shape
    squares = np.square(normal).sum(axis=1)
    uniforms = special.chdtr(df, squares)
    worst = worst_column(uniforms[:, None])
    subject = "After whitening, the distance from the centre"
    note = Note(
        f"{subject} shows no departure from the claim.",
        lambda: f"{subject} does not have the claimed distribution: {_band(uniforms)}.",
    )
    row, step = np.unravel_index(np.argmax(np.abs(normal)), normal.shape)
    z = abs(float(normal[row, step]))
    tails = normal_tails(z).among(normal.size)
    shown = ", ".join(
        [*(f"{x:.4g}" for x in kept.rows[row, :4]), *["..."] * (len(kept.rows[row]) > 4)]
    )
    wild = (
        f"In the row ({shown}), {vectors.step_name(int(step))} is as unlikely as "
        f"{z:.1f}{' or more' * (z > 8)} standard deviations"
        f"{', given the earlier ones' * bool(step)}."
    )
    return [
        Outcome(worst.statistic, worst.p_value, note, "fit", count),
        two_tailed(z, tails, Note("No row lies too far out.", wild), "farthest", count),
    ]


@record_test("determinants", Family.UNIFORMITY, "reflections")
def determinants(matrices: "Rotations") -> Outcome:
    """For ortho_group: whether half the matrices have determinant -1."""
    signs = matrices.kept().steps[:, -1]
    count, flipped = len(signs), int(np.count_nonzero(signs < 0.5))
    note = f"{flipped:,} of {count:,} matrices have determinant -1, where half should."
    return two_tailed(flipped, binomial_tails(flipped, count, 0.5), note, samples=count)


def scores(uniforms: Floats) -> Floats:
    """Normal scores, which end at 8.2."""
    return special.ndtri(np.clip(uniforms, 2.0**-53, 1 - 2.0**-53))


def worst_column(uniforms: Floats) -> WorstColumn:
    """Tests each column three ways: the mean and the variance of its scores, and chi-square."""
    count, width = uniforms.shape
    normal, bins = scores(uniforms), int(np.clip(count**0.4, 2, 32))
    shifts, squares = normal.sum(axis=0) / math.sqrt(count), np.square(normal).sum(axis=0)
    cells = (_bins(uniforms, bins) + bins * np.arange(width)).ravel()
    counts = np.bincount(cells, minlength=bins * width).reshape(width, bins)
    chi_squares = np.square(counts - count / bins).sum(axis=1) * bins / count
    shifted, misshapen = int(np.argmax(np.abs(shifts))), int(np.argmax(chi_squares))
    found = [
        (normal_tails(shifts[shifted]).p_value, shifted),
        (chi_square.equal_cells(counts[misshapen]).upper, misshapen),
        *(
            (
                Tails(special.chdtr(count, squares[j]), special.chdtrc(count, squares[j])).p_value,
                int(j),
            )
            for j in (np.argmin(squares), np.argmax(squares))
        ),
    ]
    p_value, column = min(found, key=lambda pair: (pair[0], -chi_squares[pair[1]]))
    return WorstColumn(min(1.0, 3 * width * p_value), column, float(chi_squares[column]))


def strongest_correlation(normal: Floats) -> tuple[float, float, int, int]:
    """The p-value of the greatest correlation among columns, its value, and the two columns."""
    part = normal[:, :MOST_CORRELATED]
    count, width = part.shape
    correlations = np.triu(_correlations(part), 1)
    first, second = divmod(int(np.argmax(np.abs(correlations))), width)
    r = float(correlations[first, second])
    p_value = float(special.betainc((count - 2) / 2, 0.5, max(0.0, 1 - r * r)))
    return least_of(p_value, width * (width - 1) / 2), r, first, second


def worst_table(uniforms: Floats) -> tuple[float, chi_square.ChiSquare, tuple[int, int]]:
    """Pairs of columns on a grid, neighbours first: the worst's p-value, its fit, and the pair."""
    count, width = uniforms.shape
    side = int(np.clip((count / 10) ** 0.33, 2, 12))
    by_gap = ((j, j + gap) for gap in range(1, width) for j in range(width - gap))
    pairs = list(itertools.islice(by_gap, MOST_TABLES))
    cells = np.ascontiguousarray(_bins(uniforms[:, : MOST_TABLES + 1], side).T)
    tables = [np.bincount(cells[i] * side + cells[j], minlength=side**2) for i, j in pairs]
    worst = int(np.argmax(np.square(tables).sum(axis=1)))
    fit = chi_square.equal_cells(tables[worst])
    return least_of(fit.upper, len(pairs)), fit, pairs[worst]


def _kept(vectors: "Vectors", steps: int = 1) -> "Kept":
    if len(vectors.steps) < steps:
        raise Irrelevant
    kept = vectors.kept()
    if len(kept.rows) < LEAST_ROWS:
        raise Skip.needs(LEAST_ROWS, "rows")
    return kept


def _tables(vectors: "Vectors", steps: Floats) -> Outcome:
    p_value, fit, pair = worst_table(steps)
    note = Note(
        "After whitening, pairs of coordinates fill a grid evenly.",
        f"After whitening, {_pair(vectors, *pair)} do not fill a grid of {fit.df + 1} equally "
        f"likely cells evenly: {chi_square.figure(fit)}.",
    )
    return Outcome(fit.statistic, p_value, note, "pairs", len(steps), df=fit.df)


def _coordinate_fault(vectors: "Vectors", kept: "Kept", place: int) -> str:
    column = vectors.columns[place]
    values, name = kept.rows[:, column], vectors.name(column).capitalize()
    mean, variance = vectors.mean[column], vectors.variance[column]
    if values.max() < mean or values.min() > mean:
        side = "below" if values.max() < mean else "above"
        return f"{name} is {side} its claimed mean of {mean:.4g} in every row."
    with np.errstate(over="ignore", invalid="ignore"):
        squares = np.square(values - values.mean())
        error = PLAIN * squares.std() / math.sqrt(len(values)) + vectors.rounding**2
    if abs(values.mean() - mean) > PLAIN * math.sqrt(max(variance, squares.mean()) / len(values)):
        return f"{name} has mean {_apart(values.mean(), mean)}."
    if abs(squares.mean() - variance) > error:
        return f"{name} has variance {_apart(squares.mean(), variance)}."
    return f"{name} does not have the claimed distribution: {_band(kept.margins[:, place])}."


def _correlation_fault(vectors: "Vectors", kept: "Kept") -> str:
    """The pair whose correlation strays most, if it plainly does."""
    columns = vectors.columns[:MOST_CORRELATED]
    claimed = vectors.covariance(columns)
    claimed = claimed / np.sqrt(np.outer(*[np.diag(claimed)] * 2))
    rows = kept.rows[:, columns]
    seen = _correlations(rows)
    gaps = np.triu(np.abs(seen - claimed) / np.maximum(1 - claimed**2, 1e-9), 1)
    i, j = divmod(int(np.argmax(gaps)), len(columns))
    # The standard error of a correlation, without assuming a normal distribution.
    with np.errstate(all="ignore"):
        x, y = ((values - values.mean()) / values.std() for values in (rows[:, i], rows[:, j]))
        error = np.std(x * y - seen[i, j] * (x * x + y * y) / 2) / math.sqrt(len(rows))
    blur = vectors.rounding**2 / vectors.variance[columns[[i, j]]].min()
    if not abs(seen[i, j] - claimed[i, j]) > (PLAIN + 1) * error + blur:
        return ""
    names = f"{vectors.name(columns[i]).capitalize()} and {vectors.name(columns[j])}"
    return f"{names} have correlation {_apart(seen[i, j], claimed[i, j])}."


def _band(uniforms: Floats) -> str:
    """The range of quantiles whose share is least likely."""
    edges = np.concatenate([[0, 0.001, 0.01], np.arange(1, 20) / 20, [0.99, 0.999, 1]])
    below = np.append(0, np.cumsum(np.histogram(np.clip(uniforms, 0, 1), edges)[0])) / len(uniforms)
    low, high = np.triu_indices(len(edges), 1)
    seen, fair = below[high] - below[low], edges[high] - edges[low]
    surprise = special.rel_entr(seen, fair) + special.rel_entr(1 - seen, 1 - fair)
    best = int(np.argmax(np.where(fair < 0.501, surprise, -1)))
    start, end, share = 100 * edges[low[best]], 100 * edges[high[best]], f"{100 * fair[best]:.3g}%"
    if start == 0 or end == 100:
        where = f"what should be the {'lowest' if start == 0 else 'highest'} {share}"
    else:
        where = f"the range from percentile {start:g} to {end:g}, which should hold {share}"
    return f"{100 * seen[best]:.3g}% of the rows fall in {where}"


def _correlations(columns: Floats) -> Floats:
    """A column that is constant, or too large to square, has none."""
    with np.errstate(all="ignore"):
        return np.nan_to_num(np.atleast_2d(np.corrcoef(columns, rowvar=False)))


def _bins(uniforms: Floats, count: int) -> Numbers:
    return np.minimum(uniforms * count, count - 1).astype(np.int64)


def _pair(vectors: "Vectors", first: int, second: int) -> str:
    return f"{vectors.step_name(first)} and {vectors.step_name(second)}"


def _apart(seen: float, claimed: float) -> str:
    """Both numbers, with the digits that tell them apart."""
    ratio = max(abs(seen), abs(claimed)) / max(abs(seen - claimed), 1e-300)
    digits = int(np.clip(np.nan_to_num(np.log10(max(ratio, 1))) + 2, 3, 15))
    return f"{seen:.{digits}g}, where the claim gives {claimed + 0.0:.{digits}g}"
