"""The paragraphs that explain an audit's figures."""

import math

from genval.analyses.resimulation.audit import Audit
from genval.analyses.resimulation.wording import (
    WHOLE_RUN_RISK,
    ceiling,
    figure,
    outcome,
    outcome_noun,
    values_left,
)
from genval.core.text import count
from genval.samplers.resimulation.sampler import spelled_dists

NOTABLE_ERROR = 1e-3
NAMED_OUTCOMES = 4


def of_model(audit: Audit) -> list[str]:
    """What goes wrong beyond the safe depth, how the error adds up, and what to use instead."""
    if audit.tree:
        return of_figures(audit)
    if all(len(step.weights) == 1 for step in audit.machine.steps):
        return ["No draw has a choice between outcomes to make, so reuse loses nothing."]
    single = [*_single_outcomes(audit), *_leftover(audit)]
    if audit.too_few_bits_at:
        return single
    return [*single, _what_goes_wrong(audit), _adding_up(audit), _instead(audit)]


def of_figures(audit: Audit) -> list[str]:
    """What holds of any code that has these figures."""
    found = [*_single_outcomes(audit), *_leftover(audit)]
    if not audit.within:
        wider = "" if audit.machine.levels > 2**48 else ", or give U more bits (float64 has 53)"
        advice = f"If rounding is the cause, take a fresh uniform sooner{wider}."
        return [*found, advice]
    sampled_zero = not (audit.judged.exact or audit.judged.upper_bound)
    return found if sampled_zero else [*found, _adding_up(audit)]


def _single_outcomes(audit: Audit) -> list[str]:
    """The worst of them, and those that never occur, where that is worth a paragraph."""
    errors, noun = audit.errors, outcome_noun(audit)
    if errors is None or abs(errors.error) < NOTABLE_ERROR:
        return []
    found = []
    if never := len(errors.unreachable):
        names = [str(outcome(audit, index)) for index in errors.unreachable[:NAMED_OUTCOMES]]
        more = ", ..." * (never > NAMED_OUTCOMES)
        many = count(never, noun)
        found.append(
            f"{many} can never occur ({', '.join(names)}{more}), with a probability of "
            f"{figure(errors.lost)} in all."
        )
    ratios = dict([errors.excess, (errors.worst, 1 + errors.error)])
    found += [
        f"{noun.capitalize()} {outcome(audit, at)} comes {ratio:.4g} times as often as it should."
        for at, ratio in ratios.items()
        if ratio and abs(ratio - 1) >= NOTABLE_ERROR
    ]
    return [" ".join(found)]


def _leftover(audit: Audit) -> list[str]:
    if not (text := values_left(audit)):
        return []
    return [f"{text} A continuous draw from it, such as a point, should take a fresh uniform."]


def _what_goes_wrong(audit: Audit) -> str:
    machine, after = audit.machine, audit.depths[audit.safe_depth :]
    if machine.naive:
        return (
            "An outcome owns more than one interval, and the naive formula rescales by its least "
            "and greatest U, so U' is not uniform after it and the next draw depends on it. More "
            "bits cannot help: rescale within the interval that was hit."
        )
    if machine.spends.any():
        text = (
            "A continuous draw uses its uniform up, and the next draw takes a fresh one. So only "
            "a run of atoms drains a uniform, and depth counts the draws that one uniform gives."
        )
    else:
        entropy = sum(step.entropy for step in machine.steps) / len(machine.steps)
        bits, spends = _bits(math.log2(machine.levels)), _bits(entropy)
        even = all(len(set(step.weights)) == 1 for step in machine.steps)
        rare = "" if even else " on average, and a rare outcome spends more"
        text = f"The uniform holds {bits}, and each draw spends {spends}{rare}."
    if not after:
        return text
    marks = {after[0].depth: after[0]}
    for level in (0.01, 0.5):
        marks.update({r.depth: r for r in [r for r in after if r.distance >= level][:1]})
    growth = ", ".join(
        f"{'' if row.exact else 'about '}{figure(row.distance)} at depth {depth:,}"
        for depth, row in marks.items()
    )
    text += (
        " As the bits run out, some sequences of draws come too often and others never come: "
        f"the distance is {growth}."
    )
    step = machine.steps[0]
    width = len(step.weights).bit_length() - 1
    if machine.binary and len(machine.steps) == 1 and step.total == len(step.weights) == 1 << width:
        spent = -(-(machine.levels.bit_length() - 1) // width)
        first = step.values[step.owners[0]]
        if not machine.spends.any():
            text += f" After draw {spent} U is 0, and every later draw is {first}."
    return text


def _adding_up(audit: Audit) -> str:
    row = audit.judged
    start = f"Errors add up over a simulation. At depth {row.depth:,}"
    if row.upper_bound == 0:
        return f"{start} the distance is exactly 0, so any number of uniforms adds none."
    text = (
        f"{start}, N uniforms can change the probability of any result by up to N x {ceiling(row)}"
    )
    enough = WHOLE_RUN_RISK / row.upper_bound
    if enough < 1:
        return f"{text}, which is over 1% from the first."
    return (
        f"{text}, which stays under 1% up to N = {_whole(enough)}. For a longer simulation, go "
        "less deep."
    )


def _instead(audit: Audit) -> str:
    machine = audit.machine
    dists = ", ".join(spelled_dists(machine.steps))
    if len(dists) > 60 or any(isinstance(v, str) for step in machine.steps for v in step.values):
        dists = "..."
    guarded = f"`resim({dists})` takes a fresh uniform in time"
    if machine.spends.any():
        return f"To be safe at any length, {guarded}."
    entropy = sum(step.entropy for step in machine.steps) / len(machine.steps)
    cost = "" if any(step.split for step in machine.steps) else f", at {_bits(entropy)} per draw"
    return (
        f"For more draws, {guarded}, and `resim({dists}, exact=True)` recycles an integer state "
        f"with no error at all{cost}."
    )


def _bits(number: float) -> str:
    return "1 bit" if number == 1 else f"{number:.3g} bits"


def _whole(number: float) -> str:
    """Rounded down to two digits."""
    unit = 10 ** max(0, math.floor(math.log10(number)) - 1)
    rounded = int(number // unit * unit)
    return f"{rounded:,}" if rounded < 10**9 else f"{rounded:.2g}"
