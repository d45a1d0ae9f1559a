"""A steady rise or fall from the start to the end."""

from dataclasses import dataclass

from genval.core.text import to_error
from genval.diagnosis.fault import Fault, Standing
from genval.diagnosis.kinds.step import NAMES


@dataclass(frozen=True)
class Drift(Fault):
    """A `statistic` of the `first` and the `last` quarter. If `doubtful`, a step fits as well."""

    KIND, STANDING, TESTS = "drift", Standing.PATTERN, ("drift",)

    statistic: str
    first: float
    last: float
    error: float
    doubtful: bool
    margin: int | None = None

    def sentence(self) -> str:
        first, last = (to_error(x, self.error) for x in (self.first, self.last))
        whose = f"margin {self.margin}" if self.margin else "the values"
        return (
            f"The {NAMES.get(self.statistic, self.statistic)} of {whose} drifts "
            f"{'up' if self.last > self.first else 'down'}: it is {first} in the first quarter, "
            f"and {last} in the last."
        ) + " The change may be one step." * self.doubtful
