"""What a kind of fault is. Each kind is one file in `kinds/`."""

from dataclasses import dataclass, field, fields
from enum import IntEnum, auto
from typing import Any, ClassVar

from genval.results.result import Family, Result

# Three p-values. A gross fault fails the fine tests too, so that they then add nothing.
DOUBTFUL, CERTAIN, GROSS = 1e-7, 1e-20, 1e-100
OF_ORDER = (Family.PERIOD, Family.CORRELATION, Family.INDEPENDENCE)
KINDS: dict[str, type["Fault"]] = {}


class Standing(IntEnum):
    """The order in which faults lead."""

    IMPOSSIBLE = auto()
    PATTERN = auto()  # a cycle, copies, sorting, a step or a drift
    METHOD = auto()  # a test has found the very method that is at fault
    FINE = auto()  # a test sees what counts in broad cells cannot
    FIT = auto()  # what the values' distribution shows. All of these are told together
    UNIFORMITY = auto()  # a test of fit rejects, and no more is known
    CORRELATION = auto()
    PLANES = auto()
    LOW_BITS = auto()
    DEPENDENCE = auto()
    OTHER = auto()


@dataclass(frozen=True)
class Fault:
    """A subclass's fields are the figures of its kind.

    A test shows one through `Outcome.showing`, and its `row` then has the sentence. A kind that
    is looked for in the values themselves has a method `find`, and a `sentence` of its own.
    """

    KIND: ClassVar[str]
    STANDING: ClassVar[Standing] = Standing.FIT  # where it was found in the values
    TESTS: ClassVar[tuple[str, ...]] = ()  # those that look for it, the most apt first

    row: Result | None = field(default=None, kw_only=True, compare=False)

    def __init_subclass__(cls) -> None:
        if "KIND" in vars(cls):
            KINDS[cls.KIND] = cls

    def figures(self) -> dict[str, Any]:
        """Those that are known, by name."""
        found = {each.name: getattr(self, each.name) for each in fields(self) if each.repr}
        return {name: x for name, x in found.items() if name != "row" and x is not None and x == x}

    def sentence(self) -> str:
        """What was found in the values."""
        raise NotImplementedError

    def text(self, follows: bool = False) -> str:
        """Its words. A kind may shorten them if it `follows` a sentence on the same values."""
        return self.row.note if self.row else self.sentence()

    def standing(self, case: "Case") -> Standing:
        """How plain it is, beside all else that is known."""
        if self.row is None:
            return self.STANDING
        if self.row.family == Family.VALIDITY:
            return Standing.IMPOSSIBLE
        if self.row.family == Family.UNIFORMITY:
            return Standing.UNIFORMITY
        return Standing.OTHER if self.row.family == Family.STRUCTURE else Standing.DEPENDENCE


@dataclass(frozen=True)
class Detail(Fault):
    """A fault in a small part of the distribution, which may say more than the broad fit does."""

    FINE: ClassVar[bool] = True  # whether counts in broad cells cannot see it at all

    def standing(self, case: "Case") -> Standing:
        if not (self.row and (fit := case.open_fit) and self.row.family == Family.UNIFORMITY):
            return super().standing(case)
        p_value, seen = self.row.pvalue, fit.p_value
        least = min(row.pvalue for row in case.failed if row.family == Family.UNIFORMITY)
        stronger = p_value < seen**1.5 or (seen > DOUBTFUL and p_value == least)
        unseen = self.FINE and self.row.test not in fit.tests and seen > GROSS and stronger
        vague = not (fit.tests or fit.explains) and p_value <= max(seen**0.5, GROSS)
        return Standing.FINE if unseen or vague else super().standing(case)


@dataclass(frozen=True)
class Fit:
    """How the values' distribution misses the claim.

    Attributes:
        p_value: That of their counts in broad cells.
        tests: The tests that look for these faults, the most apt first.
        explains: Whether the faults, fitted to the sample, explain it. If not, they describe it.
        mistake: Whether a particular mistake in the code is named.
        plain: Whether a wrong centre or spread accounts for much of what was seen.
        aside: A fit that is one of many, and so is kept out of the headline.
        margin: Of vectors, the number of the margin, and how many there are.
    """

    faults: list[Fault]
    p_value: float
    tests: tuple[str, ...] = ()
    explains: bool = False
    mistake: bool = False
    plain: bool = False
    aside: Fault | None = None
    margin: tuple[int, int] | None = None


@dataclass(frozen=True)
class Case:
    """All that is known of a rejected stream.

    Attributes:
        shown: What the rows that reject show, the most telling first.
    """

    shown: list[Fault]
    fit: Fit | None = None
    finite: bool = True

    @property
    def failed(self) -> list[Result]:
        """Those rows."""
        return [fault.row for fault in self.shown if fault.row]

    @property
    def open_fit(self) -> Fit | None:
        """The fit, unless impossible values settle what leads."""
        return None if any(row.family == Family.VALIDITY for row in self.failed) else self.fit
