"""From a rejected sample to its cause: the simplest fault that explains it, or what is seen."""

from genval.diagnosis.departures import departures, described, in_words
from genval.diagnosis.mechanisms import Mechanism, mechanisms
from genval.diagnosis.refit import Refit, refits
from genval.diagnosis.sample import BinnedSample, Cause

VISIBLE = 1e-2  # counts with a greater p-value show nothing to explain
# In deviance, for fitting no parameter, one, or two. An end of the support is a noisy one to fit.
COSTS = (0.0, 7.0, 19.0)
FURTHER_COST = 7.0
SHARP = 100.0  # with less to gain, a slip may only happen to lie near the fitted value
TIE = 6.0  # a second fit within this deviance of the best is named beside it


def is_visible(sample: BinnedSample, among: int = 1) -> bool:
    """Whether one of so many samples departs from the claim, by more than dependence explains."""
    level = VISIBLE**3 if sample.inflation > 1 else VISIBLE
    return sample.claimed.p_value(sample.inflation) * among < level


def diagnose(sample: BinnedSample) -> Cause:
    """The cause of a visible departure."""
    claimed = sample.claimed
    fits = list(refits(sample))
    faults: list[Refit | Mechanism] = [*fits, *mechanisms(sample)]
    least = min(fault.misfit.deviance for fault in faults) if faults else 0.0

    def cost(fault: Refit | Mechanism) -> float:
        vague = not fault.free and claimed.deviance - fault.misfit.deviance < SHARP
        price = COSTS[min(fault.free, 2)] + FURTHER_COST * max(0, fault.free - 2)
        if vague and fault.misfit.deviance > least + 1:
            price = 2 * COSTS[1]
        # Of equals, such as a shifted exponential and one cut from below, the refit is plainer.
        return fault.misfit.deviance + price + isinstance(fault, Mechanism)

    ranked = sorted(faults, key=cost)
    close = [fault for fault in ranked if cost(fault) <= cost(ranked[0]) + TIE]
    explaining = [fault for fault in close if claimed.explained_by(fault.misfit)]
    if not explaining:
        return described(sample)
    best, *others = explaining
    if isinstance(best, Mechanism):
        return best.cause
    # One wrong parameter needs one figure, and a wrong end point says more than any.
    at_end = best.slip and best.changes.keys() & {"low", "high"}
    figures = 0 if at_end else best.free or len(best.changes)
    found, words = (departures(sample) or departures(sample, robust=True))[:figures], best.words()
    for rival in others if not best.slip else ():
        if isinstance(rival, Refit) and rival.free == best.free:
            words += f"; or, about as well, {rival.words()}"
            break
    sentence = f"{in_words(found)} They fit {words}." if found else f"The values fit {words}."
    if best.free and claimed.deviance - best.misfit.deviance < SHARP:
        doubt = "Other faults could cause so small a departure too."
        if found and not best.slip:
            aside = f"The values fit {words}. {doubt}"
            return Cause(in_words(found), ("shape",), True, False, True, aside)
        sentence += f" {doubt}"
    return Cause(sentence, ("shape",), True, bool(best.slip), bool(found))
