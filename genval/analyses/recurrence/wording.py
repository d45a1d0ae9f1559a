"""The exact facts that every recurrence has, in plain words and tables."""

import math

from genval.analyses.recurrence.account import Account
from genval.core.spec import spell_integer
from genval.core.text import joined, sentence
from genval.results.run import Table
from genval.theory.lcg.arithmetic import Arithmetic
from genval.theory.lcg.conditions import Condition
from genval.theory.lcg.judgement import Judgement
from genval.theory.lcg.spectral import LEAST_MU, Dimension

Checks = dict[str, tuple[bool | None, str]]

SMALL_PERIOD = 2**60
STATUS = {True: "pass", False: "fail", None: "skip"}
_SPECTRAL_KEY = (
    "Every t successive values lie on parallel planes, 1/nu apart. The vector is normal to them, "
    "and has length nu. Merit (at best 1) and Knuth's mu compare nu with the modulus."
)
_NORMALIZERS = {"best": "the densest lattice known", "rogers": "Rogers's bound"}


def amount(number: int) -> str:
    """A count for a sentence: `2^32`, `1,512`, or rounded if too long to read."""
    return _by_powers(number) or (
        f"{number:,}" if number < 10**21 else f"about 2^{math.log2(number):.1f}"
    )


def roughly(number: int) -> str:
    """`about 46,340`, `about 2^32`."""
    power = f"2^{math.log2(number):.0f}"
    return f"about {f'{number:,}' if number < 10**9 else power}"


def in_full(number: int) -> str:
    """A period for the facts: exact where that fits on a line."""
    return _by_powers(number) or (str(number) if number < 10**58 else amount(number))


def _by_powers(number: int) -> str | None:
    """`2^16`, `2^31-1` or `2^31 * (2^55-1)`, where that is easier to read than the digits."""
    if "^" in (spelled := spell_integer(number)):
        return spelled if number > 10**7 or number.bit_count() == 1 else None
    if number < 10**15:
        return None
    twos = (number & -number).bit_length() - 1
    odd = spell_integer(number >> twos)
    return f"2^{twos} * ({odd})" if "^" in odd else None


def from_log(logarithm: float) -> str:
    """exp(logarithm) to three digits, even outside the range of a float."""
    if abs(logarithm) < 700:
        return f"{math.exp(logarithm):.3g}"
    power, digits = divmod(logarithm / math.log(10), 1)
    return f"{10**digits:.3g}e{power:+.0f}"


def merit(dimension: Dimension) -> str:
    """Four decimals, or two digits of a tiny merit."""
    return f"{dimension.merit:.4f}" if dimension.merit >= 1e-3 else f"{dimension.merit:.1e}"


def vector(dimension: Dimension) -> str:
    """`(9, -6, 1)`."""
    return "(" + ", ".join(map(str, dimension.vector)) + ")"


def checks(account: Account) -> Checks:
    """The rules for the one stream, each with whether it holds and what was found."""
    found = account.found
    period = account.unknown if found.is_longest is None else _period_check(found)
    rules: Checks = {"longest period": (found.is_longest, period)}
    if found.criteria.lag > 1:
        rules["period at the lag"] = (found.lag_passes, _lag_check(found))
    if not found.components:
        return rules
    rules[f"mu at least {LEAST_MU}"] = (found.mu_passes, _mu_check(found))
    if (wanted := found.criteria.min_merit) is not None:
        text = f"the merit is {found.least_merit.merit:.6g} in dimension {found.least_merit.t}"
        text += "" if found.merit_passes else f", below the {wanted:g} asked for"
        rules[f"merit at least {wanted:g}"] = (found.merit_passes, text)
    return rules


def summary(account: Account, rules: Checks, streams: str) -> str:
    """The reason for the verdict. `streams` is what a pass says of the parallel streams."""
    found = account.found
    if faults := [sentence(text) for holds, text in rules.values() if holds is False]:
        cause = account.cause if found.is_longest is False else ""
        return " ".join(filter(None, [faults[0], cause, *faults[1:]]))
    lattice = ""
    if found.components:
        first, last = found.dimensions[0].t, found.dimensions[-1].t
        where = f"dimension {first}" if first == last else f"dimensions {first} to {last}"
        lattice = (
            f"the lattice passes Knuth's test, with a least merit of {merit(found.least_merit)} "
            f"in {where}"
        )
    if not found.is_longest:
        unknown = f"Whether the period is the longest attainable is {account.unknown}"
        return f"{unknown}; {lattice}." if lattice else f"{unknown}."
    text = f"The period, {amount(found.period.divisor)}, is the longest attainable"
    if found.criteria.lag > 1 and found.stream_period:
        text += f". At lag {amount(found.criteria.lag)} it is {amount(found.stream_period)}"
    draws = found.safe_draws or 1
    good_for = f"It is good for {roughly(draws)} draw{'s' * (draws > 1)} at most"
    text += f", and {lattice}." if lattice else "."
    good_for += ", over all streams." if streams else "."
    return " ".join(filter(None, [text, streams, good_for, account.limit]))


def checks_table(rules: Checks) -> Table:
    """The rules behind the verdict."""
    rows = [[name, STATUS[holds], text] for name, (holds, text) in rules.items()]
    return Table("Checks", ["check", "status", "found"], rows)


def conditions_table(conditions: list[Condition], title: str) -> Table:
    """Each condition for the longest period."""
    rows = [[row.condition, STATUS[row.holds], row.remedy] for row in conditions]
    if not any(row.remedy for row in conditions):
        return Table(title, ["condition", "status"], [row[:2] for row in rows])
    return Table(title, ["condition", "status", "remedy"], rows)


def spectral_table(found: Judgement, lattice: str) -> Table:
    """A row for each dimension. `lattice` says which was tested."""
    rows = [
        [
            str(dimension.t),
            merit(dimension),
            from_log(dimension.log_mu),
            str(dimension.nu_squared),
            from_log(-math.log(dimension.nu_squared) / 2),
            str(found.planes(dimension.vector)),
            vector(dimension),
        ]
        for dimension in found.dimensions
    ]
    note = f"{_SPECTRAL_KEY} Merit is normalized by Hermite's constant"
    if found.dimensions[-1].t > 8:
        note += f" up to t = 8, and above that by {_NORMALIZERS[found.criteria.normalizer]}"
    lag = found.criteria.lag
    title = "Spectral test" + (f" at lag {spell_integer(lag)}" if lag > 1 else "")
    columns = ["t", "merit", "mu", "nu^2", "spacing", "planes", "vector"]
    return Table(title, columns, rows, joined(f"{note}.", lattice))


def capacity(found: Judgement) -> str:
    """How many draws the generator can serve, which does not decide the verdict."""
    if found.safe_draws is None or found.stream_period is None:
        return "The period is not known, and so neither is the number of draws that it can serve."
    text = (
        f"Take no more than {roughly(found.safe_draws)} draw{'s' * (found.safe_draws > 1)} in "
        "all, the square root of the period. A test aimed at the recurrence detects it sooner."
    )
    if found.stream_period < SMALL_PERIOD:
        text += " A period this short is unfit for serious simulation."
    return text


def least_merit(found: Judgement) -> str:
    """The least merit, for the facts."""
    text = f"{merit(found.least_merit)} in dimension {found.least_merit.t}"
    if found.dimensions[-1].t > 8:
        text += f", by {_NORMALIZERS[found.criteria.normalizer]} above 8"
    return text


def period(found: Judgement) -> str:
    """The period, or what is known of it, for the facts."""
    known = found.period
    if known.exact:
        return in_full(known.exact) + (f", after a tail of {found.tail}" if found.tail else "")
    text = "not known" + (f"; a multiple of {in_full(known.divisor)}" if known.divisor > 1 else "")
    return text + (f"; a divisor of {in_full(known.multiple)}" if known.multiple else "")


def arithmetic(fit: Arithmetic, product: str) -> str:
    """Which arithmetic holds the product, for the facts."""
    needed, wraps = fit.product_bits + fit.signed, fit.wrapping_bits
    size = next((n for n in (32, 64, 128) if min(needed, wraps or needed) <= n), None)
    words = f"{size}-bit integers" if size else "big integers"
    if size and needed > size:
        words = f"unsigned {words} that wrap"
    text = f"{product} needs {fit.product_bits} bits{' and a sign' * fit.signed}: exact in {words}"
    text += " and in doubles" if fit.fits_double else ", not in doubles (2^53)"
    if needed > 32 and wraps is None and fit.schrage is not None:
        text += f"; Schrage's method {'applies' if fit.schrage else 'does not apply'}"
    return text


def _period_check(found: Judgement) -> str:
    known = found.period
    if found.is_longest:
        return f"the period is {amount(known.divisor)}"
    longest = "the longest attainable"
    if most := found.max_period and amount(found.max_period):
        longest = f"{longest}, {most}" if " " in most else f"the {most} attainable"
    if known.exact == 1:
        return f"the sequence sticks at one value: its period is 1, short of {longest}"
    length = f"{amount(known.exact)}," if known.exact else "not known exactly, but is"
    return f"the period is {length} short of {longest}"


def _lag_check(found: Judgement) -> str:
    if found.stream_period is None:
        return "not known"
    text = f"at lag {amount(found.criteria.lag)} the period is "
    if found.lag_passes is not False:
        return text + amount(found.stream_period)
    return (
        f"{text}only {amount(found.stream_period)}, as the lag shares the factor "
        f"{amount(found.period.divisor // found.stream_period)} with the generator's period"
    )


def _mu_check(found: Judgement) -> str:
    worst = found.least_mu
    ruled = found.ruled_log_mu(worst)
    mu = f"mu is {from_log(ruled)} in dimension {worst.t}"
    mu += " (adjusted for this family)" * (ruled != worst.log_mu)
    if found.mu_passes:
        several = found.order + 1 < found.knuth_dims
        return mu + (f", the least in {found.order + 1} to {found.knuth_dims}" if several else "")
    planes = found.planes(worst.vector)
    shape = f"{'line' if worst.t == 2 else 'plane'}{'s' * (planes > 1)}"
    tuples = {2: "pairs", 3: "triples"}.get(worst.t, f"{worst.t}-tuples")
    lag = f"at lag {amount(found.criteria.lag)}, " if found.criteria.lag > 1 else ""
    return f"{lag}successive {tuples} lie on only {amount(planes)} {shape}: {mu}, below {LEAST_MU}"
