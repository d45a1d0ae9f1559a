"""Values that the claim rules out."""

from dataclasses import dataclass

from genval.diagnosis.fault import Case, Fault, Standing


@dataclass(frozen=True)
class Impossible(Fault):
    KIND = "impossible"

    count: int

    def standing(self, case: Case) -> Standing:
        """A fault that explains the whole sample, such as a shift, is why they occur."""
        explained = case.fit and case.fit.explains and case.finite
        return Standing.FIT if explained else super().standing(case)
