"""Do whole rows come up again more often than they should?"""

import math
from typing import TYPE_CHECKING

import numpy as np

from genval.batteries import chi_square
from genval.batteries.base import Family, Irrelevant, Note, Outcome, two_tailed
from genval.batteries.pvalues import poisson_upper
from genval.batteries.registry import record_test
from genval.core.arrays import Words
from genval.core.text import amount

if TYPE_CHECKING:
    from genval.mapping.joint.base import Coder

CROWDED = 0.1  # rows for each possible row, past which repeats are the rule
MOST_OUTCOMES = 2**22


@record_test("repeated-rows", Family.PERIOD, "rows")
def repeated_rows(rows: "Coder") -> Outcome:
    """For shuffles, vectors and strings: rows that occur again, as from a small seed.

    Row i repeats an earlier one with probability at most (i - 1) q, where q bounds that of any one
    row. So the upper tail of the repeats is under that of a Poisson distribution.
    """
    prints = rows.prints()
    count, heaviest = len(prints), math.exp(rows.log_heaviest)
    if count < 2 or count * heaviest > 1 or _few_outcomes(rows, count):
        raise Irrelevant
    repeats = count - len(_tally(prints))
    expected = count * (count - 1) / 2 * heaviest
    # Two different rows may also share a hash.
    p_value = (
        poisson_upper(repeats, expected + count**2 * 2.0**-64) if repeats > expected + 1 else 1
    )
    if repeats == 1:
        p_value = min(1, expected + count**2 * 2.0**-64)
    due = "none is expected" if expected < 1e-3 else f"at most {amount(expected)} are expected"
    seen = f"{repeats:,} of {count:,} rows repeat{'s' * (repeats == 1)} an earlier one, where {due}"
    note = Note(f"{seen}.", lambda: f"{seen}{_pattern(prints, repeats, rows)}.")
    return Outcome(repeats, p_value, note, samples=count).showing("copies", count=repeats)


@record_test("row-counts", Family.UNIFORMITY, "rows")
def row_counts(rows: "Coder") -> Outcome:
    """Where few rows are possible: chi-square on how often each occurs."""
    prints = rows.prints()
    if not _few_outcomes(rows, len(prints)):
        raise Irrelevant
    seen, possible = _tally(prints), round(rows.outcomes or 0)
    counts = np.pad(seen, (0, max(0, possible - len(seen))))
    fit, mean = chi_square.equal_cells(counts), len(prints) / possible
    subject = f"The {possible:,} possible rows"
    if fit.lower < fit.upper:
        fault = f"{subject} occur more evenly than independent draws would"
    elif len(seen) < possible and mean > math.log(possible) + 7:
        fault = f"Only {len(seen):,} of the {possible:,} possible rows ever occur"
    else:
        fault = (
            f"{subject} are not equally likely: each occurs from {counts.min():,} to "
            f"{counts.max():,} times, against {amount(mean)} expected"
        )
    usual = f"{subject} occur equally often, within chance"
    note = Note(*(f"{text}; {chi_square.figure(fit)}." for text in (usual, fault)))
    return two_tailed(fit.statistic, fit.tails, note, samples=len(prints), df=fit.df)


def _few_outcomes(rows: "Coder", count: int) -> bool:
    return rows.outcomes is not None and rows.outcomes <= min(MOST_OUTCOMES, count / CROWDED)


def _tally(prints: Words) -> np.ndarray:
    return np.unique(prints, return_counts=True)[1]


def _pattern(prints: Words, repeats: int, rows: "Coder") -> str:
    """How the repeats lie, to end the note with."""
    order = np.argsort(prints, kind="stable")
    again = np.flatnonzero(prints[order[1:]] == prints[order[:-1]])
    earlier, later = order[again], order[again + 1]
    count, distinct = len(prints), len(prints) - repeats
    if distinct == 1:
        return ": all are the same"
    gaps, shares = np.unique(later - earlier, return_counts=True)
    if shares.max() > max(2, 0.9 * repeats):
        gap = int(gaps[np.argmax(shares)])
        which = "all" if len(gaps) == 1 else "nearly all"
        return f": {which} repeat the row {'just' if gap == 1 else f'{gap:,} places'} before"
    if repeats > 0.9 * count:
        return f": only {distinct:,} different rows occur"
    first = int(np.argmin(later))
    text = ""
    if not rows.validity.impossible:
        text = f": row {later[first] + 1:,} is the same as row {earlier[first] + 1:,}"
    # Draws from a small pool repeat at any distance, and seldom more than once.
    tally = _tally(prints)
    pairs = float(tally @ (tally - 1.0)) / 2
    scattered = np.median(later - earlier) > count / 10 and pairs < repeats * (
        1.2 + repeats / distinct
    )
    if repeats >= 3 and scattered:
        bits = math.log2(count * (count - 1) / 2 / pairs)
        text += f". A generator with only about 2^{bits:.0f} different rows would repeat as often"
    return text
