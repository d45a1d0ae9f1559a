"""Which of a stream's faults leads."""

from genval.diagnosis.fault import CERTAIN, Case, Fault, Standing

# Among faults of one standing, these kinds go in this order, and before the rest.
_PLAINEST = ("modulo-bias", "grid", "copies", "cut-tails", "wild-value", "low-bits", "tail-weight")


def rank(faults: list[Fault], case: Case) -> list[Fault]:
    """The plainest fault, or all that tell of the fit if that is plainest."""
    best = min((fault.standing(case) for fault in faults), default=None)
    tied = [fault for fault in faults if fault.standing(case) == best]
    if best == Standing.FIT:
        # Tails that are certainly missing come before the rest of the fit.
        return sorted(
            tied, key=lambda f: not (f.row and f.KIND == "cut-tails" and f.row.pvalue < CERTAIN)
        )
    if best in (Standing.METHOD, Standing.FINE):
        tied.sort(key=lambda f: (*_PLAINEST, f.KIND).index(f.KIND))
    return tied[:1]
