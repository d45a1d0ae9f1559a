"""Which of a run's failures to lead with, and why it failed."""

import copy
from contextlib import suppress
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from genval.batteries.base import Family
from genval.core import defaults
from genval.core.arrays import Floats, Numbers
from genval.core.errors import GenvalError
from genval.diagnosis import order
from genval.diagnosis.diagnosis import diagnose, is_visible
from genval.diagnosis.sample import BinnedSample, Cause, sample_of
from genval.distributions.base import Law, as_floats
from genval.distributions.tables import EqualIntegers
from genval.mapping.base import DrawMapping
from genval.mapping.margins import VectorMapping
from genval.mapping.uniform_integers import IntegerMapping
from genval.mapping.uniform_reals import UnitMapping
from genval.results.run import Result
from genval.runner.session import Reading

MOST_MARGINS = 256
FINE_LEVELS = 2**22  # reals on a coarser grid are read as mapped, since their rounding would show
STRONG = 0.05  # a correlation
# Three p-values. A gross fault fails the fine tests too, so that they then add nothing.
DOUBTFUL, CERTAIN, GROSS = 1e-7, 1e-20, 1e-100

# These see what counts in broad cells cannot. The further ones say more than a range of cells does.
_FINE = ("value-grid", "distinct-values", "wild-value", "residues odd", "residues")
_POINTED = (*_FINE[:2], "cut-tails", *_FINE[2:], "tail-weight", "value-counts worst")
_OF_ORDER = (Family.PERIOD, Family.CORRELATION, Family.INDEPENDENCE)


@dataclass
class Headline:
    """The row to cite, and what to say.

    Attributes:
        family: The kind of fault, which need not be that of the row.
        misfit: Whether the values themselves miss the claim, whatever their order.
        asides: Other things that were established on the way.
    """

    row: Result
    family: str
    sentence: str
    misfit: bool = False
    asides: list[str] = field(default_factory=list)

    @classmethod
    def of(cls, row: Result) -> "Headline":
        return cls(row, row.family, row.note)


def headline(failed: list[Result], reading: Reading) -> Headline:
    """For the rows that reject, the most telling first. At least one is not of `structure`."""
    mapping, head, first = reading.mapping, reading.head.ravel(), Headline.of(failed[0])
    margins = mapping.margins if isinstance(mapping, VectorMapping) else [mapping]
    known = all(_law_of(margin) is not None for margin in margins)
    broke = failed[0].family == Family.VALIDITY and failed[0].test != "valid-values"
    late = reading.onset.startswith("The fault begins between")  # the head holds good values too
    if not known or broke or late or len(head) < defaults.LEAST_COUNT or np.all(head == head[0]):
        return first
    with np.errstate(all="ignore"):
        cyclic = any(row.test == "period" and _p_value(row) < GROSS for row in failed)
        pattern = order.arrangement(head, cyclic) if len(set(margins)) == 1 else ""
        if len(margins) == 1 and not cyclic:
            pattern = pattern or order.drift(head)
        cause, sample = None, None
        if any(row.family in (Family.UNIFORMITY, Family.VALIDITY) for row in failed):
            with suppress(GenvalError):  # a user's CDF need not hold where a fit may try it
                cause, sample = _cause(margins, head, pooled=bool(pattern))
        if cause is None or sample is None:
            return _of_order(failed, pattern, sample is not None and sample.inflation > 1)
        chosen = _of_misfit(failed, cause, sample, finite=bool(np.isfinite(head).all()))
        if len(margins) == 1 and any(row.family in _OF_ORDER for row in failed):
            pattern = pattern or order.dependence(head)
    fit = cause.aside if cause.sentence in chosen.sentence else ""
    return replace(chosen, misfit=True, asides=[*filter(None, [fit, *chosen.asides, pattern])])


def _of_order(failed: list[Result], pattern: str, inflated: bool) -> Headline:
    """The values may well follow the claim, though dependence makes their counts look uneven."""
    lead, of_order = failed[0], [row for row in failed if row.family in _OF_ORDER]
    if pattern and lead.family != Family.VALIDITY:
        return Headline((of_order or failed)[0], Family.INDEPENDENCE, pattern)
    if inflated and of_order and lead.family == Family.UNIFORMITY:
        lead = of_order[0]
    # A plain correlation says more than uneven counts of tuples do.
    lags = [row for row in failed if row.test.startswith("serial-correlation")]
    strongest = max(lags, key=lambda row: abs(row.statistic or 0), default=None)
    if strongest and abs(strongest.statistic or 0) > STRONG and "chi-square" in lead.note:
        lead = strongest if lead.family == Family.INDEPENDENCE else lead
    return Headline.of(lead)


def _of_misfit(failed: list[Result], cause: Cause, sample: BinnedSample, finite: bool) -> Headline:
    first = failed[0]
    if first.family == Family.VALIDITY:
        if cause.fitted and finite:
            return Headline(first, Family.UNIFORMITY, f"{cause.sentence} {first.note}")
        return replace(Headline.of(first), asides=[cause.sentence] * cause.plain)
    if first.family == Family.PERIOD and not cause.fitted:
        return Headline.of(first)
    rows = {row.test: row for row in failed if row.family == Family.UNIFORMITY}
    seen = sample.claimed.p_value(sample.inflation)
    if (better := _says_more(rows, cause, seen)) is not None:
        return Headline.of(better)
    row = next((rows[test] for test in cause.tests if test in rows), next(iter(rows.values())))
    cut = None if cause.fitted else rows.get("cut-tails")
    if cut is None or (cause.tests and "cut-tails" not in cause.tests):
        return Headline(row, row.family, cause.sentence)
    # The tails are missing, and something else is wrong too.
    if _p_value(cut) < CERTAIN:
        return Headline(cut, cut.family, f"{cut.note} {cause.sentence}")
    return Headline(row, row.family, f"{cause.sentence} {cut.note}")


def _says_more(rows: dict[str, Result], cause: Cause, seen: float) -> Result | None:
    """A row whose own sentence beats the cause, which rests on counts with the p-value `seen`."""
    if "modulo-bias" in rows and not cause.slip:
        return rows["modulo-bias"]
    if "value-grid" in rows and not (cause.fitted or cause.plain):
        return rows["value-grid"]
    least = min(map(_p_value, rows.values()))
    for test in (test for test in _POINTED if test in rows):
        p_value = _p_value(rows[test])
        if not (cause.tests or cause.fitted) and p_value <= max(seen**0.5, GROSS):
            return rows[test]
        stronger = p_value < seen**1.5 or (seen > DOUBTFUL and p_value == least)
        if test in _FINE and test not in cause.tests and seen > GROSS and stronger:
            return rows[test]
    return None


def _p_value(row: Result) -> float:
    return row.p_value or 0.0


def _cause(
    margins: list[DrawMapping], head: Numbers, pooled: bool
) -> tuple[Cause | None, BinnedSample | None]:
    """Of the margin that fits worst, or of all together if they have one claim and one fault."""
    width = len(margins)
    if width == 1 or pooled or width > MOST_MARGINS:
        sample = _sample(margins[0], head) if len(set(margins)) == 1 else None
        return diagnose(sample) if sample and is_visible(sample) else None, sample
    samples = {m: _sample(margin, head[m::width]) for m, margin in enumerate(margins)}
    wrong = {m: each for m, each in samples.items() if each and is_visible(each, width)}
    if not wrong:
        return None, samples[0]
    if len(wrong) == width and len(set(margins)) == 1:
        cause, sample = _cause(margins, head, pooled=True)
        if cause and cause.fitted:
            return cause, sample
    worst = max(wrong, key=lambda margin: wrong[margin].claimed.deviance)
    cause = diagnose(wrong[worst])
    sentence = f"Margin {worst + 1}, the worst of {width}: {cause.sentence}"
    return replace(cause, sentence=sentence), wrong[worst]


def _sample(mapping: DrawMapping, draws: Numbers) -> BinnedSample | None:
    law = _law_of(mapping)
    assert law is not None
    if isinstance(inner := getattr(mapping, "inner", mapping), UnitMapping):
        if inner.resolution.levels < FINE_LEVELS:
            spread = copy.deepcopy(inner).map(np.ascontiguousarray(draws), 0).uniforms()
            draws = np.where((draws >= 0) & (draws <= 1), spread, draws)
        return sample_of(draws, law)
    return sample_of(draws, law, getattr(mapping, "cells", None))


def _law_of(mapping: Any) -> Law | None:
    """The claim in the values' own units, if it is a distribution of single numbers."""
    if isinstance(getattr(mapping, "law", None), Law) and hasattr(mapping, "cells"):
        return mapping.law
    if isinstance(mapping, IntegerMapping) and not mapping.shift:
        return EqualIntegers(mapping.low, mapping.high)
    return _UnitInterval() if isinstance(mapping, UnitMapping) else None


class _UnitInterval(Law):
    """The default claim, without the cost of importing scipy.stats."""

    name, low, high = "uniform(0, 1)", 0.0, 1.0

    def cdf(self, x: Any) -> Floats:
        return np.clip(as_floats(x), 0, 1)

    def moments(self) -> tuple[float, float]:
        return 0.5, 1 / 12
