"""The low digits of integers: their residues, over the whole range and in each part of it."""

import math
from dataclasses import dataclass

import numpy as np

from genval.batteries import chi_square
from genval.batteries.base import MARGIN, Family, Irrelevant, Note, Outcome, Setup, Skip, two_tailed
from genval.batteries.fit.claims import with_one_plot
from genval.batteries.fit.integers import EqualDraws, equal_draws
from genval.batteries.pvalues import binomial_tails, least_of
from genval.batteries.registry import register_test
from genval.core.arrays import Counts, Floats, Numbers
from genval.core.block import Block
from genval.results.plots import Layer, Plot, coordinates

MODULI = (2, 3, 4, 5, 7, 10, 16)
PERIOD = math.lcm(*MODULI)
PARTS = 16
WINDOW = 2**18  # the most values whose probabilities are added up one by one
SMOOTH = 2.0**-16  # a wide distribution with no heavier value has equally likely residues
NARROW = 0.05  # with a heavier value, residues only restate the counts of the values
LEAST_EXPECTED = 5


@dataclass(frozen=True)
class _ResidueTable:
    """Counts and probabilities by part of the range and by residue modulo PERIOD."""

    counts: Counts
    probs: Floats
    starts: Floats

    def modulo(self, modulus: int, by_part: bool) -> tuple[Floats, Floats]:
        """Counts, and the counts expected given how many values each part holds."""
        counts, probs = (
            table.reshape(len(table), -1, modulus).sum(axis=1)
            for table in (self.counts, self.probs)
        )
        if not by_part:
            counts, probs = counts.sum(axis=0)[None], probs.sum(axis=0)[None]
        weights = counts.sum(axis=1) / np.maximum(probs.sum(axis=1), 1e-300)
        return counts.astype(np.float64), probs * weights[:, None]


@register_test("residues", Family.UNIFORMITY, MARGIN)
def residues(sample: Block, setup: Setup) -> list[Outcome]:
    """The share of odd values, and residues modulo 2 to 16 in each sixteenth of the range.

    A bias that changes with the part of the range cancels in the overall counts.
    """
    tally = _tally(sample, setup)
    used = int(tally.counts.sum())
    counts, expected = tally.modulo(2, by_part=False)
    if used < 100 or not expected.min() > 0:
        raise Skip.needs(100)
    odd, share = int(counts[0, 1]), expected[0, 1] / used
    tails = binomial_tails(odd, used, share)
    seen, usual = f"{odd / used:.2%} of the values are odd", f"the {share:.2%} expected."
    note = Note(f"{seen}, within chance of {usual}", f"{seen}, too far from {usual}")
    parity = two_tailed(odd / used, tails, note, "odd", used, lambda: _plot(tally, 2))
    parity = parity.showing("low-bits", modulus=2)

    if setup.claim is not None and setup.resolution.heaviest > NARROW:
        return [parity]
    looks = []
    for modulus in MODULI:
        for by_part in (False, True)[modulus == 2 :]:
            counts, expected = tally.modulo(modulus, by_part)
            # Taking the parts' totals as given only lowers the statistic.
            fit = chi_square.unequal_cells(counts, expected, LEAST_EXPECTED)
            looks.append((fit.upper, -fit.statistic / fit.df, modulus, by_part))
    least, strength, modulus, by_part = min(looks)
    p_value = least_of(least, len(looks))
    usual = f"Residues modulo 2 to {MODULI[-1]} show no departure in any part of the range."
    note = Note(usual, lambda: _fault(tally, modulus, by_part))
    outcome = Outcome(-strength, p_value, note, "", used, lambda: _plot(tally, modulus))
    outcome = outcome.showing("low-bits", modulus=modulus)
    return with_one_plot([parity, outcome]) if modulus == 2 else [parity, outcome]


def _tally(sample: Block, setup: Setup) -> _ResidueTable:
    # Plain words have the tests of their bits, and a few values are all tested one by one.
    if setup.claim is None and setup.resolution.binary:
        raise Irrelevant
    if (draws := equal_draws(sample, setup)) is not None:
        if draws.count < 8:
            raise Irrelevant
        return _tally_equal(draws)
    claim = setup.claim
    if claim is None or not claim.dist.whole or setup.resolution.heaviest > 0.4:
        raise Irrelevant
    dist, values = claim.dist, claim.valid(sample.draws)
    first, *cuts, last = dist.ppf([1e-7, *(np.arange(1, PARTS) / PARTS), 1 - 1e-7])
    if last - first < 8:
        raise Irrelevant
    if (
        last - first >= WINDOW
        and claim.resolution.repeat_prob <= SMOOTH
        and not len(dist.atoms()[0])
    ):
        if np.abs(dist.mass(np.add(cuts, 1)) - dist.mass(cuts)).max() > SMOOTH / 64:
            raise Irrelevant
        # Past this, samplers that work in doubles cannot reach every integer.
        starts = np.unique(np.floor(np.array([first, *cuts]) / PERIOD) * PERIOD)
        values = values[(values >= starts[0]) & (np.abs(values) < 2**50)]
        return _ResidueTable(_count(values, starts), np.ones((len(starts), PERIOD)), starts)
    first = max(first, cuts[len(cuts) // 2] - WINDOW // 2)
    window = first + np.arange(min(last - first + 1, WINDOW))
    if not np.abs(window).max() < 2**50:
        raise Irrelevant
    starts = np.unique(np.clip([first, *cuts], first, window[-1]))
    values = values[(values >= first) & (values <= window[-1])]
    masses = np.maximum(np.diff(dist.cdf(np.append(first - 1, window))), 0)
    masses += 1e-15 * dist.allows(window)
    return _ResidueTable(_count(values, starts), _count(window, starts, masses), starts)


def _count(values: Floats, starts: Floats, weights: Floats | None = None) -> Numbers:
    part = np.searchsorted(starts, values, side="right") - 1
    cells = part * PERIOD + values.astype(np.int64) % PERIOD
    return np.bincount(cells, weights, len(starts) * PERIOD).reshape(-1, PERIOD)


def _tally_equal(draws: EqualDraws) -> _ResidueTable:
    width = -(-draws.count // max(1, min(PARTS, draws.count // MODULI[-1])))
    edges = [*range(0, draws.count, width), draws.count]
    offsets = draws.offsets
    cells = offsets // np.uint64(width) * np.uint64(PERIOD)
    cells += offsets - offsets // np.uint64(PERIOD) * np.uint64(PERIOD)
    counts = np.bincount(cells.view(np.int64), minlength=(len(edges) - 1) * PERIOD)
    # How many offsets below each edge have each residue.
    below = np.array([edge // PERIOD + (np.arange(PERIOD) < edge % PERIOD) for edge in edges])
    counts, sizes = (
        np.roll(table, draws.first % PERIOD, axis=1)
        for table in (counts.reshape(-1, PERIOD), np.diff(below, axis=0))
    )
    starts = np.array([float(draws.first + edge) for edge in edges[:-1]])
    return _ResidueTable(counts, sizes.astype(np.float64), starts)


def _fault(tally: _ResidueTable, modulus: int, by_part: bool) -> str:
    counts, expected = tally.modulo(modulus, by_part)
    excess = (counts - expected) / np.sqrt(np.maximum(expected, 1))
    part, residue = np.unravel_index(np.argmax(excess), excess.shape)
    total = counts[part].sum()
    figures = (
        f"{counts[part, residue] / total:.2%} of the values leave remainder {residue} modulo "
        f"{modulus}, against {expected[part, residue] / total:.2%} expected"
    )
    if not by_part:
        return f"The low digits are biased: {figures}."
    return (
        "The low digits are biased, and the residues depend on the part of the range: "
        f"in the part that starts at {tally.starts[part]:,.0f}, {figures}."
    )


def _plot(tally: _ResidueTable, modulus: int) -> Plot:
    counts, expected = tally.modulo(modulus, by_part=True)
    excess = (counts - expected) / np.sqrt(np.maximum(expected, 1))
    layer = Layer(
        "heatmap",
        [float(part + 1) for part in range(len(counts))],
        [float(residue) for residue in range(modulus)],
        cells=[[*coordinates(row, 3)] for row in excess.T],
        label="excess (standard deviations)",
    )
    return Plot(
        "residues",
        f"Residues modulo {modulus}",
        "How far each remainder's count lies from the expected one, in each part of the range. A "
        "correct sampler keeps every cell within about 3 standard deviations, with no pattern.",
        "part of the range, from the lowest values",
        f"remainder modulo {modulus}",
        [layer],
    )
