"""Faults in making integers of random words: modulo bias, uneven scaling, biased low digits."""

import itertools
import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Literal, get_args

import numpy as np

from genval.batteries.base import MARGIN, Family, Irrelevant, Note, Outcome, Setup
from genval.batteries.deviance import CellFit
from genval.batteries.evidence import counts_plot
from genval.batteries.pvalues import binomial_upper, least_of
from genval.batteries.registry import register_test
from genval.core.arrays import Numbers, Words
from genval.core.block import Block
from genval.core.spec import spell_integer
from genval.results.plots import Plot

# The numbers of values that the word behind an integer commonly has.
WORD_SIZES = sorted({2**bits for bits in range(2, 65)} | {2**15 - 1, 2**31 - 1, 2**32 - 1})
ENOUGH_DEVIATIONS = 30  # a bias needs no more values than put it this far out
BARS = 50
PARTS = 32
EXAMINED = 2**20

# From a word k of W: k mod m, floor(m k / W), or floor(m (k + 1/2) / W).
Method = Literal["modulo", "scaled", "centred"]


@dataclass(frozen=True)
class EqualDraws:
    """Draws that should be equally likely, as offsets from 0 to count - 1 above `first`."""

    offsets: Words
    count: int
    first: int


def equal_draws(sample: Block, setup: Setup) -> EqualDraws | None:
    """The draws, if they claim to be equally likely integers. Invalid ones are noise."""
    claim, levels = setup.claim, setup.resolution.levels
    if claim is not None:
        if claim.integer_range is None:
            return None
        first, last = claim.integer_range
        return EqualDraws(sample.values, levels, first) if levels == last - first + 1 else None
    start = sample.draws[:65]
    if not np.all(start == np.floor(start), where=np.isfinite(start)):
        return None
    shifts = [int(x) - int(v) for x, v in zip(start, sample.values, strict=False) if np.isfinite(x)]
    first = sorted(shifts)[len(shifts) // 2] if shifts else 0
    return EqualDraws(sample.values, levels, first) if shifts.count(first) > 32 else None


@dataclass(frozen=True)
class _Suspect:
    """One way to make the integers, and how many draws fall on the values that it favours."""

    words: int
    method: Method
    hits: int
    trials: int
    fair: float
    biased: float

    @property
    def p_value(self) -> float:
        """The exact tail; 1 if the excess is not the one that this method would give."""
        spread = math.sqrt(self.biased * (1 - self.biased) / self.trials)
        if abs(self.hits / self.trials - self.biased) > 5 * spread + (self.biased - self.fair) / 4:
            return 1.0
        return binomial_upper(self.hits, self.trials, self.fair)

    @property
    def support(self) -> float:
        """The log likelihood ratio for each draw."""
        share = self.hits / self.trials
        other = max(1 - self.biased, 1e-9) / (1 - self.fair)
        return share * math.log(self.biased / self.fair) + (1 - share) * math.log(other)


@register_test("modulo-bias", Family.UNIFORMITY, MARGIN)
def modulo_bias(sample: Block, setup: Setup) -> Outcome:
    """Looks for the exact bias of `word mod m` and of `floor(m U)`, for every size of word.

    With W words and m values, W mod m of the values have one word more than the others.
    """
    draws = None if setup.resolution.binary and setup.claim is None else equal_draws(sample, setup)
    suspects = list(_suspects(draws)) if draws else []
    if draws is None or not suspects:
        raise Irrelevant
    usual = "No size of word, reduced modulo the range or scaled to it, would explain the counts."
    likely = [each for each in suspects if each.p_value < 1 / len(suspects)]
    likely.sort(key=lambda suspect: -suspect.support * (1 - 1e-3 * (suspect.words % 2)))
    found = next((each for each in likely if _explains(draws, each)), None)
    if found is None:
        return Outcome(0.0, 1.0, usual)
    p_value = least_of(found.p_value, len(suspects))
    odds = found.hits / max(found.trials - found.hits, 1) * (1 - found.fair) / found.fair
    note = Note(usual, _cause(draws, found, odds))
    outcome = Outcome(odds, p_value, note, evidence=lambda: _plot(draws, found))
    bits, scaled = (found.words - 1).bit_length(), found.method != "modulo"
    return outcome.showing("modulo-bias", word_bits=bits, scaled=scaled)


def _explains(draws: EqualDraws, found: _Suspect) -> bool:
    """Whether the counts follow this bias all along the range, and no plain trend fits better.

    The cells are parts of the range, each split into its favoured values and the rest.
    """
    count, offsets = draws.count, draws.offsets[:EXAMINED]
    parts = int(np.clip(len(offsets) // 40, 4, PARTS))
    limit = _limit(count, found.words, found.method)
    favoured = _places(offsets, count, found.words, found.method) < limit
    starts = {count * part // parts for part in range(parts)}
    starts |= {int(limit)} if found.method == "modulo" else set()
    edges = [*sorted(starts), count]
    sizes = np.array([float(high - low) for low, high in itertools.pairwise(edges)])
    lucky = np.diff([_favoured_below(edge, count, found) for edge in edges]).astype(np.float64)
    part = np.searchsorted(np.array(edges[:-1], dtype=np.uint64), offsets, side="right") - 1
    counts = np.bincount(2 * part + ~favoured, minlength=2 * len(sizes))
    values = np.column_stack([lucky, sizes - lucky])
    weights = np.array([found.words // count + 1, found.words // count]) / found.words
    fair, biased = (CellFit(counts, (values * each).ravel()) for each in (1 / count, weights))
    return fair.explained_by(biased, least_gain=0.0)


def _favoured_below(edge: int, count: int, found: _Suspect) -> int:
    """How many of the values under `edge` have one word more than the others."""
    rounds, extra = divmod(found.words, count)
    if found.method == "modulo":
        return min(edge, extra)
    half = count if found.method == "centred" else 0
    return -((half - 2 * edge * found.words) // (2 * count)) - rounds * edge


def _suspects(draws: EqualDraws) -> Iterator[_Suspect]:
    for words in WORD_SIZES:
        rounds, favoured = divmod(words, draws.count)
        fair, biased = favoured / draws.count, favoured * (rounds + 1) / words
        if not 1e-12 < fair < 1 - 1e-12:
            continue
        signal = (biased - fair) ** 2 / (fair * (1 - fair))
        if signal * len(draws.offsets) < 2:
            continue
        offsets = draws.offsets[: max(4096, math.ceil(ENOUGH_DEVIATIONS**2 / signal))]
        for method in get_args(Method):
            places = _places(offsets, draws.count, words, method)
            hits = int(np.count_nonzero(places < _limit(draws.count, words, method)))
            yield _Suspect(words, method, hits, len(offsets), fair, biased)


def _places(offsets: Words, count: int, words: int, method: Method) -> Words:
    """The draws, rearranged so that the favoured values come first.

    Scaling favours x where -x W mod m is below W mod m. That is taken as a 64-bit fraction of m,
    moved on by half a step to keep it clear of the edge, and by half a turn for centred words.
    """
    if method == "modulo":
        return offsets
    whole, part = divmod((-words % count << 128) // count, 2**64)
    places = offsets * np.uint64(whole)
    if count > 2**24:
        places += (offsets.astype(np.float64) * (part / 2**65)).astype(np.uint64) << np.uint64(1)
    steps = count // math.gcd(words, count)
    turned = steps // 2 if method == "centred" else 0
    return places + np.uint64(2**63 * (2 * turned + 1) // steps % 2**64)


def _limit(count: int, words: int, method: Method) -> np.uint64:
    return np.uint64(words % count if method == "modulo" else (words % count << 64) // count)


def _cause(draws: EqualDraws, found: _Suspect, odds: float) -> str:
    size, bits = spell_integer(draws.count), (found.words - 1).bit_length()
    favoured, a = found.words % draws.count, "an" if bits in (8, 11, 18) else "a"
    if found.method != "modulo" and found.words < draws.count:
        return (
            f"Only {spell_integer(found.words)} of the {size} values ever occur, evenly spaced, as "
            f"when {a} {bits}-bit uniform U is scaled by floor(m U): draw more bits."
        )
    if found.method != "modulo":
        return (
            f"{found.fair:.1%} of the values, evenly spaced, are {odds:.3g} times as likely as the "
            f"rest, as when {a} {bits}-bit uniform U is scaled by floor(m U): this biases the "
            "low digits, with residues that can depend on the part of the range."
        )
    often = "are the only ones to occur"
    if found.hits < found.trials:
        often = f"are {odds:.3g} times as likely as the rest"
    return (
        f"Modulo bias: the values below {draws.first + favoured:,} {often}, as when a word of "
        f"{bits} bits is reduced modulo {size}."
    )


def _plot(draws: EqualDraws, found: _Suspect) -> Plot:
    places, span = _places(draws.offsets, draws.count, found.words, found.method), draws.count
    if found.method != "modulo":
        span //= math.gcd(found.words, draws.count)
        places = np.floor(places * (span / 2**64))
    bars = span if span <= 2 * BARS else BARS
    starts = np.array([span * bar // bars for bar in range(bars)], dtype=np.float64)
    counts = _counts(starts, places)
    probs = np.diff(starts, append=float(span)) / span
    if found.method != "modulo":
        label = "values, reordered so that those which scaling favours come first"
        return counts_plot("scaling-bias", "Bias from scaling", label, range(bars), counts, probs)
    return counts_plot("modulo-bias", "Modulo bias", "value", starts + draws.first, counts, probs)


def _counts(starts: Numbers, places: Numbers) -> Numbers:
    cells = np.searchsorted(starts, places.astype(np.float64), side="right") - 1
    return np.bincount(cells, minlength=len(starts))
