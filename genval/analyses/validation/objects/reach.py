"""What a run on objects was too short to see."""

import math

from scipy import special

from genval.mapping.joint.arrangements import Arrangements
from genval.mapping.joint.base import MOST_PRINTS, Coder
from genval.mapping.joint.simplex import Multinomial
from genval.mapping.joint.strings import Strings
from genval.results.result import Result

LOOKS = 6  # the most that a test of counts takes at one count, with both tails
POWER = 0.9


def unseen(coder: Coder, results: list[Result], alpha: float) -> list[str]:
    """Faults that could have passed, the gravest first."""
    ran = {row.test for row in results if row.status != "skip"}
    level = alpha / len(ran)
    found = [_rare_category(coder, level), _slight_bias(coder, ran, level)]
    rows = min(coder.count, MOST_PRINTS)
    pairs = rows * (rows - 1) / 2
    # Only where one repeat is enough to fail.
    if "repeated-rows" in ran and rows > 20 and math.log(pairs / level) < -coder.log_heaviest:
        bits = math.floor(math.log2(pairs / -math.log(1 - POWER)))
        found.append(
            f"Repeated rows would show a seed of up to {bits} bits, but maybe no larger one."
            + " A 32-bit seed takes 2^18 rows." * (bits < 32)
        )
    return [sentence for sentence in found if sentence]


def _rare_category(coder: Coder, level: float) -> str:
    if not isinstance(coder, Multinomial):
        return ""
    column = int(coder.columns[coder.mean[coder.columns].argmin()])
    if (expected := coder.count * coder.mean[column]) > -math.log(level):
        return ""
    return (
        f"Category {column + 1} is too rare for this run to check: its counts should sum to only "
        f"{expected:.2g}, so a sampler that never gives it can pass."
    )


def _slight_bias(coder: Coder, ran: set[str], level: float) -> str:
    """By the normal approximation to one count, which is rough but enough for a sentence."""
    if isinstance(coder, Strings) and "symbol-counts" in ran:
        what, cells, probability = "symbol", coder.levels, 1 / coder.levels
        trials = int(coder.totals.sum())
    elif isinstance(coder, Arrangements) and "item-counts" in ran:
        what, cells, probability, trials = "item", coder.n, coder.k / coder.n, coder.count
    elif isinstance(coder, Arrangements) and "item-positions" in ran:
        what, cells, probability, trials = (
            "item at one position",
            coder.n**2,
            1 / coder.n,
            coder.count,
        )
    else:
        return ""
    deviations = special.ndtri(POWER) - special.ndtri(level / (LOOKS * cells))
    share = deviations * math.sqrt((1 - probability) / (trials * probability))
    if share >= 1:
        return f"There are too few rows to be sure of seeing one {what} that never occurs."
    return (
        f"One {what} could be up to about {float(f'{100 * share:.2g}'):g}% too rare and still pass."
    )
