"""One value lies too far out."""

from dataclasses import dataclass

from genval.diagnosis.fault import CERTAIN, Case, Detail, Standing


@dataclass(frozen=True)
class Wild(Detail):
    KIND = "wild-value"

    value: float
    position: int
    times: int | None = None  # if more than once

    def standing(self, case: Case) -> Standing:
        """A pile far out moves the moments, which then say less than it does."""
        fit, sure = case.open_fit, self.row and self.row.pvalue < CERTAIN
        return (
            Standing.METHOD
            if self.times and sure and fit and not (fit.explains or fit.plain)
            else super().standing(case)
        )
