"""The claimed distribution fits, with other parameters."""

import math
from dataclasses import dataclass, field
from typing import Self

from genval.core.text import value_text
from genval.diagnosis.fault import Fault
from genval.diagnosis.refit import Refit


@dataclass(frozen=True)
class WrongParameters(Fault):
    """`fitted` has all the parameters of the `family`, of which some were `changed`.

    A claim that is not SciPy's has no family, and only `loc` and `scale`. If the fit is `doubtful`,
    other faults could give so small a departure too.
    """

    KIND, TESTS = "parameters", ("shape",)

    family: str
    fitted: dict[str, float]
    changed: list[str]
    mistake: str | None
    doubtful: bool
    alternative: dict[str, float] | None
    refits: list[Refit] = field(repr=False, compare=False)

    @classmethod
    def of(cls, best: Refit, rival: Refit | None, doubtful: bool) -> Self:
        """From the best fit, and one that is about as good."""
        family, mistake = best.family, best.mistake and best.mistake.name
        refits = [best, rival] if rival else [best]
        fitted, other, *_ = [*(family.arguments(fit.rounded) for fit in refits), None]
        assert fitted is not None
        return cls(family.name, fitted, list(best.changes), mistake, doubtful, other, refits)

    def text(self, follows: bool = False) -> str:
        fits = "; or, about as well, ".join(map(_described, self.refits))
        doubt = " Other faults could cause so small a departure too." * self.doubtful
        return f"{'They' if follows else 'The values'} fit {fits}.{doubt}"


def _described(fit: Refit) -> str:
    changes, old = fit.rounded, fit.family.claimed
    new, call = fit.family.changed(changes), fit.family.spell(changes)
    cause = f", as when {fit.mistake.words}" if fit.mistake else ""
    if call and (cause or changes.keys() & fit.family.shapes):
        return call + cause
    moves = []
    if (ratio := new["scale"] / old["scale"]) != 1:
        digits = max(3, 2 - math.floor(math.log10(abs(ratio - 1))))
        verb = "multiplied" if "factor" in changes else "scaled"
        about = f" about {value_text(old['loc'])}" * (old["loc"] != 0 and "factor" not in changes)
        moves.append(f"{verb} by {float(f'{ratio:.{digits}g}'):,.15g}{about}")
    if "factor" not in changes and (shift := new["loc"] - old["loc"]):
        moves.append(f"shifted by {value_text(shift)}")
    return (
        f"{call}, which is " * bool(call) + f"the claimed distribution {' and '.join(moves)}{cause}"
    )
