"""How far a run reached: which tests read everything, and what was too rare to see."""

import math
from contextlib import suppress
from typing import Any

import numpy as np

from genval.core.errors import GenvalError
from genval.core.text import count, joined, once_in, rough, value_text
from genval.diagnosis.explanation import Explanation
from genval.distributions.base import Distribution
from genval.mapping.base import DrawMapping
from genval.results.result import Family, Result
from genval.results.verdict import ran
from genval.runner.session import Reading

# An outcome expected n times is missed with probability exp(-n). `cut-tails` looks three ways.
LOOKS = 3
# A longer table, or a rarer value, was computed and not listed by anyone: it is a tail.
LISTED, UNREACHABLE = 100, 1e-12


def fully_read_by(results: list[Result], values: int) -> int:
    """How many of the tests that ran read every one of the values."""
    return sum(row.status != "skip" and row.samples >= values for row in results)


def passed(results: list[Result], reading: Reading, alpha: float, accuracy: str) -> Explanation:
    """What a pass shows, and what the run was too short for."""
    grave, lesser = too_rare(reading.mapping, reading.samples, len(ran(results)), alpha)
    summary = joined(_shown(results, reading), *(grave or [accuracy, risk(alpha)]))
    needs = [row.needed or 0 for row in results if row.skip_reason == "too-few-values"]
    waiting = f"With {max(needs, default=0):,} values, {count(len(needs), 'more test')} would run."
    return Explanation(summary, [*lesser, *[waiting] * bool(needs)])


def risk(alpha: float) -> str:
    """That of a false alarm."""
    return f"Truly random data fails such a run at most {once_in(alpha)}."


def values_per_test(results: list[Result], values: int) -> dict[str, str]:
    """A fact, if some tests read only part of the values."""
    # Tests of tuples leave a few values over, and so in effect read them all.
    short = sorted(row.samples for row in ran(results) if row.samples < 0.98 * values)
    whole = len(ran(results)) - len(short)
    if not short or not short[0]:
        return {}
    sizes = f"{short[0]:,}" + f" to {short[-1]:,}" * (short[0] < short[-1])
    return {"Values per test": f"{whole} read all, and {len(short)} read {sizes}"}


def _shown(results: list[Result], reading: Reading) -> str:
    """Which questions were asked, of how many values."""
    rows = [row for row in ran(results) if row.family != Family.VALIDITY]
    name, most = reading.mapping.claim_name, max(row.samples for row in rows)
    claim = {"uniform": "the uniform distribution"}.get(name, name)
    claim = claim if len(claim) < 40 else "the claimed distribution"
    families = {row.family for row in rows}
    fit, order = Family.UNIFORMITY in families, bool(families - {Family.UNIFORMITY, Family.PERIOD})
    what = f"departure from independent draws from {claim}"
    if not (fit and order):
        what = f"departure from {claim}" if fit else "dependence" if order else "cycle"
    part = f"{most:,} of the " * (most < 0.98 * reading.samples)
    return joined(
        f"{count(len(ran(results)), 'test')} found no {what} in {part}{reading.samples:,} values.",
        "Their distribution was not tested." * (not fit),
        "Their independence was not tested." * (not order),
    )


def too_rare(
    mapping: DrawMapping, values: int, tests: int, alpha: float
) -> tuple[list[str], list[str]]:
    """Outcomes that the run could not have missed: those for the headline, then lesser ones.

    The headline is for an outcome that the claim lists, or one without which it is a constant.
    """
    margins: list[Any] = getattr(mapping, "margins", [mapping])
    draws, enough = values // len(margins), math.log(LOOKS * tests * len(margins) / alpha)
    dists = {
        m: dist
        for m, each in enumerate(margins)
        if isinstance(dist := getattr(each, "dist", None), Distribution)
    }
    rare: list[tuple[float, str]] = []
    with suppress(GenvalError), np.errstate(all="ignore"):  # a user's CDF may fail far out
        for margin, dist in dists.items() if len(set(margins)) > 1 else list(dists.items())[:1]:
            where = f" in margin {margin + 1}" * (len(set(margins)) > 1)
            rare += [(prob, what + where) for prob, what in _rare_outcomes(dist, enough / draws)]
        if rare:
            prob, what = min(rare)
            return [
                f"But the run is too short to check {what} (probability {prob:.2g}): "
                f"{rough(draws * prob)} were expected, so a sampler that never gives any can "
                f"pass. That takes about {rough(enough / prob)} draws."
            ], []
        if len(margins) == 1 and dists:
            return [], _unseen_tails(dists[0], enough / draws)
    return [], []


def _rare_outcomes(dist: Distribution, least: float) -> list[tuple[float, str]]:
    """Those with a probability under `least`."""
    atoms, probs = dist.atoms()
    if dist.kind != "continuous":
        median = dist.ppf([0.5])
        if 0 < (rest := float(dist.below(median)[0] + dist.sf(median)[0])) < min(least, 0.5):
            return [(rest, f"values other than {value_text(median[0])}")]
    # In a long table all values may be rare, and only their groups are tested.
    rare = (probs > UNREACHABLE) & (probs < min(least, probs.max(initial=0) / 100))
    if not rare.any() or len(atoms) > LISTED:
        return []
    rarest = np.flatnonzero(rare)[np.argmin(probs[rare])]
    return [(float(probs[rarest]), f"the value {value_text(atoms[rarest])}")]


def _unseen_tails(dist: Distribution, least: float) -> list[str]:
    if dist.costly or least > 0.25:
        return []
    low, high = float(dist.ppf([least])[0]), float(dist.isf([least])[0])
    sides = [f"below {_limit(low, dist)}"] * (dist.low < low and not math.isfinite(dist.low))
    sides += [f"above {_limit(high, dist)}"] * (high < dist.high and not math.isfinite(dist.high))
    never = ", or never ".join(sides)
    return [f"A run of this length could pass a sampler that never goes {never}."] * bool(sides)


def _limit(value: float, dist: Distribution) -> str:
    """To about a hundredth of its distance from the median."""
    distance = abs(value - float(dist.ppf([0.5])[0]))
    if dist.whole or not 0 < distance < math.inf:
        return value_text(value)
    return value_text(round(value, 2 - math.floor(math.log10(distance))))
