"""The ends of a distribution: one wild value, a tail cut short, a tail too heavy or too light."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from genval.batteries.base import MARGIN, Family, Irrelevant, Note, Outcome, Setup, Skip, two_tailed
from genval.batteries.fit.claims import PLOTTED, claim_of, lazy_plot
from genval.batteries.pvalues import binomial_lower, binomial_tails, binomial_upper, least_of
from genval.batteries.registry import register_test
from genval.core.arrays import Numbers
from genval.core.block import Block
from genval.core.text import amount, one_in, value_text
from genval.results.plots import Plot

PILE_SHARE = 0.1
LEAST_PROB = 1e-15  # a tail taken as 1 - F(x) resolves no less
TAIL_DEPTHS = range(4, 25, 2)  # tails of probability 2^-4, 2^-6, ...


@dataclass(frozen=True)
class _End:
    """The most extreme draw on one side: the claimed probability beyond it, and from it on."""

    upper: bool
    value: float
    position: int
    beyond: float
    reached: float
    times: int


class _TailTest:
    """Keeps the first draws, to show a tail."""

    def __init__(self, setup: Setup) -> None:
        self.claim = claim_of(setup)
        self.count = 0
        self._kept: list[Numbers] = []

    def keep(self, block: Block) -> None:
        if self.count < 4 * PLOTTED:
            self._kept.append(block.draws[: 4 * PLOTTED - self.count])
        self.count += len(block)

    def evidence(self, name: str, upper: bool, *more: float) -> Callable[[], Plot]:
        def make() -> Plot:
            draws = np.concatenate([*self._kept, more] if more else self._kept)
            return lazy_plot(self.claim, draws, lambda plots: plots.tail(upper, name))()

        return make


class _Extremes(_TailTest):
    """Follows the least and the greatest valid draw."""

    def __init__(self, setup: Setup) -> None:
        super().__init__(setup)
        self.extremes = {False: (math.inf, 0), True: (-math.inf, 0)}
        self.times = {False: 0, True: 0}

    def update(self, block: Block) -> None:
        draws, candidates = block.draws, None
        if len(draws):
            candidates = self.claim.valid(np.array([draws.min(), draws.max()]))
        if candidates is None or len(candidates) < 2:
            candidates = self.claim.valid(draws)
        for upper in (False, True) if len(candidates) else ():
            value, sign = (candidates.max(), 1) if upper else (candidates.min(), -1)
            if sign * value > sign * self.extremes[upper][0]:
                self.extremes[upper] = (float(value), self.count + int(np.argmax(draws == value)))
                self.times[upper] = 0
            if value == self.extremes[upper][0]:
                self.times[upper] += int(np.count_nonzero(draws == value))
        self.keep(block)

    def ends(self) -> list[_End]:
        if not math.isfinite(self.extremes[True][0]):
            raise Skip("Needs values that the distribution allows.")
        ends = []
        for upper, (value, position) in self.extremes.items():
            measure = self.claim.cells.upper_interval if upper else self.claim.cells.interval
            beyond, reached = (float(probability[0]) for probability in measure(np.array([value])))
            ends.append(_End(upper, value, position, beyond, reached, self.times[upper]))
        return ends


@register_test("wild-value", Family.UNIFORMITY, MARGIN)
class WildValue(_Extremes):
    """The least and the greatest value, against the exact distribution of a sample's extremes.

    One value far out fails it, among any number of correct ones.
    """

    def result(self) -> Outcome:
        end = min(self.ends(), key=self._p_value)
        probability, p_value = self._probability(end), least_of(self._p_value(end), 2)
        piled = end.times > 1 and not self.claim.discrete
        least, greatest = (value_text(value) for value, _ in self.extremes.values())
        note = Note(
            f"The values run from {least} to {greatest}, no further out than expected.",
            f"Value number {end.position + 1:,} is a wild one: it is {value_text(end.value)}, "
            f"and the claim goes that far into its {'upper' if end.upper else 'lower'} tail "
            f"in at most {one_in(probability)} draws."
            + f" That very value occurs {end.times:,} times: are values clamped there?"
            * piled,
        )
        late = [end.value] if end.position >= 4 * PLOTTED else []
        outcome = Outcome(
            end.value, p_value, note, evidence=self.evidence("wild", end.upper, *late)
        )
        return outcome.showing(
            "wild-value",
            value=end.value,
            position=end.position + 1,
            times=end.times if piled else None,
        )

    def _p_value(self, end: _End) -> float:
        """That of one value so far out, or of so many: each count k has its share of the risk."""
        probability, k = min(self._probability(end), 1 - 1e-16), end.times
        k = k if self.count * probability < 1 else 1  # a value that is expected is never wild
        one = -math.expm1(self.count * math.log1p(-probability))
        many = binomial_upper(k, self.count, probability) * k * (k - 1) / PILE_SHARE if k > 1 else 1
        return min(one / (1 - PILE_SHARE), many)

    def _probability(self, end: _End) -> float:
        """The claimed probability from this draw on, with room for the grain of the sampler."""
        claim, grain = self.claim, self.claim.trust.grain
        # A uniform of exactly 0 lands on an end of the support, however little the distribution
        # gives that.
        if not claim.discrete and claim.cells.is_at_end(end.value, end.upper):
            return end.reached + grain
        return max(end.reached + min(grain, end.reached), LEAST_PROB)


@register_test("cut-tails", Family.UNIFORMITY, MARGIN)
class CutTails(_Extremes):
    """Whether the values stop short of where the tails should reach, on one side or both."""

    def result(self) -> Outcome:
        lower, upper = self.ends()
        gaps = [max(0.0, end.beyond - self.claim.trust.grain - 1e-12) for end in (lower, upper)]
        # The probability outside the sample's range is the second least of n uniforms.
        tails = [binomial_lower(0, self.count, min(gap, 1.0)) for gap in gaps]
        both = binomial_lower(1, self.count, min(sum(gaps), 1.0))
        p_value = least_of(min(*tails, both), 3)
        worse = upper if gaps[1] >= gaps[0] else lower
        missing = self.count * (sum(gaps) if both < min(tails) else max(gaps))
        cut = (lower, upper) if both < min(tails) else (worse,)
        limits = {"high" if end.upper else "low": end.value for end in cut}
        fault = cut_sentence(limits.get("low"), limits.get("high"), missing)
        note = Note("Neither tail is seen to be cut short.", fault)
        outcome = Outcome(missing, p_value, note, evidence=self.evidence("cut-tail", worse.upper))
        return outcome.showing("cut-tails", expected=missing, **limits)


def cut_sentence(low: float | None, high: float | None, expected: float) -> str:
    """That no value lies beyond these limits."""
    tails, beyond = tails_beyond(low, high)
    return f"The {tails} cut short: no value lies {beyond}, where {amount(expected)} are expected."


def tails_beyond(low: float | None, high: float | None) -> tuple[str, str]:
    """`tails are` or `upper tail is`, and `below -3 or above 3`."""
    tails = "lower tail is" if high is None else "upper tail is" if low is None else "tails are"
    limits = ((way, x) for way, x in (("below", low), ("above", high)) if x is not None)
    return tails, " or ".join(f"{way} {value_text(x)}" for way, x in limits)


@register_test("tail-weight", Family.UNIFORMITY, MARGIN)
class TailWeight(_TailTest):
    """Exact binomial counts in ever deeper tails, on each side and on both together."""

    def __init__(self, setup: Setup) -> None:
        super().__init__(setup)
        if setup.resolution.heaviest >= 1:
            raise Irrelevant
        self.hits = np.zeros((2, len(TAIL_DEPTHS)), dtype=np.int64)

    def update(self, block: Block) -> None:
        for side, words in enumerate((block.words, ~block.words)):
            for column, depth in enumerate(TAIL_DEPTHS):
                words = words[words < 1 << 64 - depth]
                self.hits[side, column] += len(words)
        self.keep(block)

    def result(self) -> Outcome:
        looks = []
        for column, depth in enumerate(TAIL_DEPTHS):
            if self.count >= 2 ** (depth - 4):
                lower, upper = self.hits[:, column].tolist()
                looks += [(lower, 2.0**-depth, "lower"), (upper, 2.0**-depth, "upper")]
                looks.append((lower + upper, 2.0 ** (1 - depth), "both"))
        hits, probability, side = min(looks, key=self._weight)
        tails = binomial_tails(hits, self.count, probability).among(len(looks))
        expected = self.count * probability
        subject = "The tails are" if side == "both" else f"The {side} tail is"
        note = Note(
            f"No departure is seen in either tail, down to {one_in(looks[-1][1] / 2)}.",
            f"{subject} too {'heavy' if hits > expected else 'light'}: {hits:,} values lie in "
            f"the outermost {one_in(probability)}, where {amount(expected)} are expected."
            + " A value that straddles that limit counts in part."
            * self.claim.discrete,
        )
        evidence = self.evidence("tail-weight", side != "lower")
        outcome = two_tailed(hits / expected, tails, note, evidence=evidence)
        return outcome.showing("tail-weight", observed=hits, expected=expected)

    def _weight(self, look: tuple[int, float, str]) -> tuple[float, float]:
        hits, probability, _ = look
        return binomial_tails(hits, self.count, probability).p_value, -abs(
            hits / probability - self.count
        )
