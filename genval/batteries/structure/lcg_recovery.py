"""If the values are the whole state of an LCG, say which one."""

import math
from itertools import combinations, pairwise

from genval.batteries.base import Family, Irrelevant, Outcome, Setup
from genval.batteries.pvalues import binomial_upper
from genval.batteries.registry import register_test
from genval.core.block import Block
from genval.core.spec import spell_integer

TRAINING = 40
CONFIRMING = 1000
LEAST_LEVELS = 16


@register_test("lcg-recovery", Family.STRUCTURE)
def lcg_recovery(sample: Block, setup: Setup) -> Outcome:
    """Solves for a, c and m on 40 values, and counts their correct predictions of later ones."""
    if sample.resolution.levels < LEAST_LEVELS or setup.claim is not None:
        raise Irrelevant
    head = sample.part(0, TRAINING + CONFIRMING)
    states = (head.draws if head.draws.dtype.kind in "iu" else head.values).tolist()
    if head.draws.dtype.kind == "f" and all((x * 2**53).is_integer() for x in head.draws.tolist()):
        # A measured grid drops low bits that never change, as those of a multiplicative LCG.
        whole = [int(x * 2**53) for x in head.draws.tolist()]
        common = math.gcd(*whole) or 1
        if (plain := recover([x // common for x in whole[:TRAINING]])) and plain[1] == 0:
            states = whole
    # A state may have been shifted up to fill a word.
    scale = math.gcd(*states[:TRAINING]) or 1
    found = recover([state // scale for state in states[:TRAINING]])
    if found is None:
        return Outcome(0, 1.0, "The values are not the whole state of an LCG.", samples=len(head))
    a, c, m = found
    steps = list(pairwise(states[TRAINING - 1 :]))
    hits = sum((a * (state // scale) + c) % m * scale == after for state, after in steps)
    note = (
        f"The LCG with a = {a}, c = {c}, m = {spell_integer(m)} predicts {hits:,} of "
        f"{len(steps):,} unseen values; examine it with "
        f"`genval lcg -a {a} -c {c} -m {spell_integer(m)}`."
    )
    p_value = binomial_upper(hits, len(steps), sample.resolution.repeat_prob)
    state = round(math.log2(m)) if 2 * hits > len(steps) else None
    outcome = Outcome(hits, p_value, note, samples=len(head), state_bits=state)
    return outcome.showing("lcg", a=a, c=c, m=m) if state else outcome


def recover(states: list[int]) -> tuple[int, int, int] | None:
    """Parameters (a, c, m) that make these states, with c = 0 where that is possible.

    Differences obey d' = a d modulo m, so m divides d e' - d' e for any two of them, d and e.
    """
    differences = [after - state for state, after in pairwise(states)]
    common = math.gcd(*differences)
    if not common:
        return None
    steps = [difference // common for difference in differences]
    pairs = list(pairwise(steps))
    modulus = math.gcd(*(d0 * d3 - d1 * d2 for (d0, d1), (d2, d3) in combinations(pairs, 2)))
    m = modulus * common
    if m <= max(states) or modulus < 2:
        return None
    invertible = [pair for pair in pairs if math.gcd(pair[0], modulus) == 1]
    if not invertible:
        return None
    multipliers = [invertible[0][1] * pow(invertible[0][0], -1, modulus) % modulus]
    if math.gcd(states[0], m) == 1:
        multipliers.insert(0, states[1] * pow(states[0], -1, m) % m)
    for a in multipliers:
        c = (states[1] - a * states[0]) % m
        if all((a * state + c) % m == after for state, after in pairwise(states)):
            return a, c, m
    return None
