"""Real numbers that keep to a coarse grid."""

from dataclasses import dataclass

from genval.diagnosis.fault import Case, Detail, Standing


@dataclass(frozen=True)
class OnGrid(Detail):
    KIND = "grid"

    levels: int

    def standing(self, case: Case) -> Standing:
        if (fit := case.open_fit) and not (fit.explains or fit.plain):
            return Standing.METHOD
        return super().standing(case)
