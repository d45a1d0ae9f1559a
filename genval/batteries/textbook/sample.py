"""What the textbook's tests get, and what they give back.

A row shows the conventional p-value. That may be too small: most are asymptotic, and none allows
for rounding. So each test also makes a check, whose p-value is valid, on the exactly uniform form
of the same values. The verdict goes by the greater of the two.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from genval.batteries.base import Outcome, Skip, Working
from genval.batteries.pvalues import Tails
from genval.core.arrays import Counts, Floats
from genval.core.block import Block
from genval.distributions.base import Distribution, spell_number

TEXTBOOK = "textbook"  # the record that these tests apply to
LEAST_EXPECTED = 5  # in each cell of a chi-square test
LEAST_FOR_NORMAL = 20  # values, for a normal or chi-square approximation
Namer = Callable[[int, int], str]  # names the classes from a first to a last, taken together
_QUANTILES = 5040  # searched for the values of a discrete distribution


@dataclass(frozen=True)
class Bins:
    """Classes of value, and the class of each value: as given, and in its uniform form."""

    name: Namer
    probs: Floats
    given: Counts
    spread: Counts

    def __len__(self) -> int:
        return len(self.probs)


@dataclass
class TextbookSample:
    """The values, and what they are claimed to be.

    Attributes:
        values: As given. A generator's integers X are X / m, where m is `grid`.
        block: The same values, mapped.
        least_p_value: The probability of the sample itself.
    """

    values: Floats
    block: Block
    dist: Distribution
    discrete: bool
    alpha: float
    grid: int | None = None
    least_p_value: float = 0.0

    def __len__(self) -> int:
        return len(self.values)

    @cached_property
    def spread(self) -> Floats:
        """F(x), spread over each value's rounding step or atom: exactly uniform under the claim."""
        return self.block.uniforms()

    @property
    def continuous(self) -> bool:
        """Whether the claimed distribution has no atom."""
        return not self.discrete and self.dist.kind != "mixed"

    def require(self, count: int) -> None:
        """Skip the test unless there are `count` values."""
        if len(self) < count:
            raise Skip.needs(count)

    def require_continuous(self) -> None:
        """Skip a test whose distribution holds only without ties."""
        if not self.continuous:
            raise Skip("Needs a continuous distribution.")

    def outcome(
        self,
        statistic: float,
        critical: float | None,
        working: Working,
        check: float | Tails,
        note: str,
        df: int | None = None,
        variant: str = "",
    ) -> Outcome:
        """A row, with the p-value that the verdict uses."""
        checked = check.p_value if isinstance(check, Tails) else check
        p_value = max(working.p_value, checked, self.least_p_value)
        return Outcome(
            statistic,
            p_value,
            note,
            variant,
            len(self),
            df=df,
            critical_value=None if critical is None else float(critical),
            rejects_alone=bool(working.p_value <= self.alpha),
            tails=check
            if isinstance(check, Tails) and p_value == checked > working.p_value
            else None,
            working=working,
        )

    def cells(self, count: int) -> Bins:
        """`count` classes, as near to equally likely as can be; fewer if there are fewer values."""
        shares = np.arange(1, count) / count
        if self.grid:
            firsts = sorted({-(-k * self.grid // count) for k in range(1, count)} - {self.grid})
            below = np.array([first / self.grid for first in firsts])
            cuts = shares if len(below) == len(shares) else below
        elif self.continuous:
            cuts, below = self.dist.ppf(shares), shares
        else:
            cuts, below = self._atom_cuts(count)
        spread = np.searchsorted(below, self.spread, "right")
        # A value on a grid or an atom is spread within its own class, and no edge can be misjudged.
        given = spread
        if not (self.grid or self.discrete):
            given = np.searchsorted(cuts, self.values, "right" if self.continuous else "left")
        return Bins(self._namer(cuts), np.diff(below, prepend=0, append=1), given, spread)

    @cached_property
    def steps(self) -> tuple[Floats, Floats]:
        """The values that a class may end with, and the probability up to each."""
        tops = self.dist.ppf((np.arange(_QUANTILES) + 1 - 1e-6) / _QUANTILES)[:-1]
        tops = np.unique(np.ceil(tops) if self.dist.whole else tops)
        up_to = self.dist.cdf(tops)
        return tops[up_to < 1 - 1e-12], up_to[up_to < 1 - 1e-12]

    def _atom_cuts(self, count: int) -> tuple[Floats, Floats]:
        """Each class in turn takes an equal share of what is left, and leaves a value for each."""
        tops, up_to = self.steps
        chosen, first, taken = [], 0, 0.0
        for left in range(min(count, len(tops) + 1), 1, -1):
            open_to = up_to[first : len(tops) - left + 2]
            chosen.append(first + int(np.argmin(np.abs(open_to - taken - (1 - taken) / left))))
            first, taken = chosen[-1] + 1, up_to[chosen[-1]]
        return tops[chosen], up_to[chosen]

    def _namer(self, cuts: Floats) -> Namer:
        edges = [self.dist.low, *cuts.tolist(), self.dist.high]
        spelled = ([f"{x:.{digits}g}" for x in edges] for digits in range(4, 18))
        text = next(each for each in spelled if len(set(each)) == len(set(edges)))
        atoms = self.dist.atoms()[0] if self.discrete else np.empty(0)

        def name(first: int, last: int) -> str:
            low, high = edges[first], edges[last + 1]
            if self.continuous:
                return f"[{text[first]}, {text[last + 1]})"
            if self.dist.whole:
                low += first > 0
            elif len(atoms):
                low = atoms[np.searchsorted(atoms, low, "right" if first else "left")]
            elif low < high:
                return f"{'(' if first else '['}{text[first]}, {text[last + 1]}]"
            if high == np.inf:
                return f"{spell_number(low)} or more"
            return spell_number(low) + f" to {spell_number(high)}" * bool(low < high)

        return name


def figure(number: float) -> str:
    """A number of the working, to the digits that a check by hand needs."""
    number = round(float(number), 10) + 0.0
    return f"{number:,.2f}".removesuffix(".00") if 100 <= abs(number) < 1e15 else f"{number:.4g}"
