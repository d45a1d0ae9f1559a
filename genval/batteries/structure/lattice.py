"""Do successive values lie on a lattice, as those of every linear congruence do?

Lattice reduction looks for small whole numbers h that bring h . (t successive differences) near a
multiple of the range on a few training windows. Any sample has such an h by chance, so the phase
h . x is then measured on values that the search never saw. There a correct source gives independent
uniform phases, since the newest value of each window is fresh, and Chernoff's inequality bounds
the sum of their cosines: E exp(s cos) is the Bessel function I0(s), which is under exp(s^2 / 4).
"""

import math
from dataclasses import dataclass

import numpy as np

from genval.batteries.base import Family, Irrelevant, Note, Outcome, Setup, within
from genval.batteries.pvalues import least_of
from genval.batteries.registry import register_test
from genval.batteries.views import NARROW, Packer, one_of
from genval.core.arrays import Words
from genval.core.block import Block
from genval.results.plots import Layer, Plot, coordinates

TRAINING = 4096
CONFIRMING = 8192
LEAST_CONFIRMING = 40
CANDIDATES = 3  # the shortest vectors of each reduced basis
CONFIRMED = 1e-6
SHARP = 0.85  # the mean cosine of phases that keep to planes, though the values were rounded
BUNCHED = 0.5  # and of those that gather near them
# Planes further apart than this, in so few dimensions, spoil ordinary work: that is no mere rule.
WIDE_GAP = 1 / 100
WIDE_TERMS = 3

# Terms t, training windows k, and leading bits used. Few bits find a generator that fills only the
# top of the word; many terms find a large modulus.
ATTEMPTS = (
    (2, 8, 32),
    (3, 8, 32),
    (8, 8, 32),
    (8, 12, 16),
    (20, 12, 32),
    (20, 16, 16),
    (48, 10, 32),
    (64, 12, 48),
)


@register_test("lattice", Family.STRUCTURE)
def lattice(sample: Block, setup: Setup, view: str = "high", terms: int = 48) -> Outcome:
    """A small integer relation among up to `terms` successive values, learned and then confirmed.

    It reads the values ("high"), their low halves ("low"), or narrow values joined ("joined").
    """
    within("terms", terms, 8, 64)
    words, width, subject = _series(sample, setup, view)
    differences = np.diff(words[: TRAINING + CONFIRMING])
    split = min(TRAINING, len(differences) // 2)
    training, unseen = differences[:split], differences[split:]
    attempts = [
        (t, min(48, -(-k * bits // min(bits, width + 8))), min(bits, width))
        for t, k, bits in ATTEMPTS
        if t <= terms and t + k <= split and t + LEAST_CONFIRMING <= len(unseen)
    ]
    budget = CANDIDATES * len(attempts)
    found: list[_Relation] = []
    for t, k, bits in attempts:
        for vector in _short_relations(training, t, min(k, split - t), bits, width):
            found.append(_Relation.on(unseen, vector))
        if t > WIDE_TERMS and any(each.score > 30 for each in found):
            break  # the p-value is already too small for a double
    usual = f"No small linear relation among up to {attempts[-1][0]} successive {subject} holds."
    used = min(len(sample), (len(differences) + 1) * len(sample) // len(words))
    if not found:
        return Outcome(0, 1.0, usual, samples=used)
    best = max(found, key=lambda each: each.score)
    p_value = least_of(best.p_value, budget)
    confirmed = [each for each in found if each.p_value <= max(best.p_value, CONFIRMED)]
    wide = [each for each in confirmed if view == "high" and each.is_wide]
    shown = min(wide, key=lambda each: each.length, default=best)
    return Outcome(
        max(best.score, 0),
        p_value,
        Note(usual, lambda: shown.words(subject, bool(wide))),
        samples=used,
        evidence=lambda: _phase_plot(shown.phases),
        family=Family.INDEPENDENCE if wide else None,
        state_bits=best.state_bits if best.holds and view != "low" and not wide else None,
        kind="planes" if wide else "linear-rule",
        figures={"dimension": len(shown.vector), "vector": shown.vector}
        if wide
        else {"estimated": True},
    )


@dataclass(frozen=True)
class _Relation:
    """A vector h, oldest term first, and its phases on fresh values with their mean cosine."""

    vector: list[int]
    phases: Words
    strength: float

    @classmethod
    def on(cls, differences: Words, vector: list[int]) -> "_Relation":
        phases = _phases(differences, vector)
        return cls(vector, phases, float(np.cos(phases * (2 * math.pi / 2**64)).mean()))

    @property
    def score(self) -> float:
        return self.strength * math.sqrt(len(self.phases))

    @property
    def p_value(self) -> float:
        return math.exp(-(max(self.score, 0) ** 2))

    @property
    def length(self) -> float:
        """The planes are 1 / length apart."""
        return math.hypot(*self.vector)

    @property
    def holds(self) -> bool:
        """Whether the points keep to the planes, rather than merely lean towards them."""
        return self.strength > SHARP and self.score > 3 and self.length > 1

    @property
    def is_wide(self) -> bool:
        few = sum(map(bool, self.vector)) <= WIDE_TERMS
        return few and self.length < 1 / WIDE_GAP and self.strength > BUNCHED

    @property
    def state_bits(self) -> int:
        """Of an LCG whose shortest vector is typically this long, by the Gaussian heuristic."""
        t = len(self.vector)
        ball = t / 2 * math.log2(math.pi) - math.lgamma(t / 2 + 1) / math.log(2)
        return max(1, round(t * math.log2(self.length) + ball))

    def words(self, subject: str, wide: bool) -> str:
        terms = np.count_nonzero(self.vector)
        h = f"with h = ({', '.join(map(str, self.vector))}), "
        h += f"h . (x[n], ..., x[n+{len(self.vector) - 1}]) modulo the range"
        if not self.holds:
            return f"Successive {subject} are partly predictable: {h} tends to change little."
        gap = f"planes 1/{self.length:,.{int(self.length < 10)}f} of the range apart"
        harm = f" That is coarse enough to bias simulations in {terms} dimensions." * wide
        return f"Successive {subject} lie on {gap}: {h} stays near one value on fresh data.{harm}"


def _series(sample: Block, setup: Setup, view: str) -> tuple[Words, int, str]:
    """Fractions of 2^64, how many of their leading bits are uniform, and what to call them."""
    resolution = sample.resolution
    if one_of("view", view, "high", "low", "joined") == "high":
        if resolution.high_bits < 4:
            raise Irrelevant
        return sample.words, resolution.high_bits, "values"
    if view == "low" and resolution.bits > NARROW:
        width = resolution.bits // 2
        return sample.digits << np.uint64(64 - width), width, "low halves"
    if view == "joined" and resolution.binary and resolution.bits <= NARROW:
        packer = Packer(resolution)
        setup.require(packer.values_for(100))
        return packer.pack(sample), 64, "64-bit words of joined values"
    raise Irrelevant


def _short_relations(training: Words, t: int, k: int, bits: int, width: int) -> list[list[int]]:
    """Short h, oldest term first, that nearly cancel k windows modulo 2^bits."""
    from flint import fmpz_mat

    starts = np.linspace(0, len(training) - t, k).astype(np.int64)
    windows = training[np.arange(t)[:, None] + starts] >> np.uint64(64 - bits)
    basis = np.zeros((t + k, t + k), dtype=np.int64)
    basis[:k, t:] = np.eye(k, dtype=np.int64) << bits
    basis[k:, :t] = np.eye(t, dtype=np.int64)
    basis[k:, t:] = windows
    reduced = fmpz_mat(basis.tolist()).lll(delta=0.9, gram="approx")
    relations = []
    for row in range(min(CANDIDATES, t)):
        relation = np.trim_zeros([int(reduced[row, column]) for column in range(t)])
        # The newest term must spread the phase over four or more points, as the bound needs.
        if relation and relation[-1] % 2 ** (width - 1):
            relations.append([h if relation[-1] > 0 else -h for h in relation])
    return relations


def _phases(differences: Words, relation: list[int]) -> Words:
    count = len(differences) - len(relation) + 1
    phases = np.zeros(count, dtype=np.uint64)
    for offset, h in enumerate(relation):
        phases += differences[offset : offset + count] * np.uint64(h % 2**64)
    return phases


def _phase_plot(phases: Words) -> Plot:
    counts, edges = np.histogram(phases.view(np.int64) / 2**64, bins=41, range=(-0.5, 0.5))
    return Plot(
        "lattice-phase",
        "The learned relation on fresh values",
        "The relation's value from one window to the next, as a fraction of the range. "
        "Independent draws would fill every bar to the line; a peak means that earlier values "
        "predict the next.",
        "change in h . x, modulo the range",
        "windows",
        [
            Layer("bars", coordinates((edges[1:] + edges[:-1]) / 2), coordinates(counts)),
            Layer("hline", y=[len(phases) / len(counts)], label="independent", role="expected"),
        ],
    )
