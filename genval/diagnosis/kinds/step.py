"""The level or the spread changes at one place in the stream."""

from dataclasses import dataclass

from genval.core.text import to_error
from genval.diagnosis.fault import Fault, Standing

NAMES = {"sd": "standard deviation", "iqr": "interquartile range"}


@dataclass(frozen=True)
class StepChange(Fault):
    """A `statistic` of the first `position` values, and of those `after`, to within `error`.

    If it is `doubtful`, a steady drift fits about as well. In a long run, the tests may only show
    that a fault begins between `position` and `by_position`.
    """

    KIND, STANDING, TESTS = "step", Standing.PATTERN, ("drift",)

    position: int
    by_position: int | None = None
    statistic: str | None = None
    before: float | None = None
    after: float | None = None
    error: float | None = None
    doubtful: bool | None = None
    margin: int | None = None

    def sentence(self) -> str:
        if self.statistic is None or self.before is None or self.after is None:
            return f"The fault begins between values {self.position:,} and {self.by_position:,}."
        before, after = (to_error(x, self.error or 0) for x in (self.before, self.after))
        whose, unit = (f"margin {self.margin}", "row") if self.margin else ("the values", "value")
        return (
            f"The {NAMES.get(self.statistic, self.statistic)} of {whose} steps "
            f"{'up' if self.after > self.before else 'down'} near {unit} {self.position:,}: it is "
            f"{before} up to there, and {after} after."
        ) + " The change may be gradual." * bool(self.doubtful)
