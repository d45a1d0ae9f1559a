"""The textbook conditions for the longest period, each with its remedy if it fails."""

import itertools
import math
from collections.abc import Callable
from dataclasses import dataclass

from genval.theory.factoring import Factorizer
from genval.theory.lcg.period import carmichael, carmichael_primes, hull_dobell_step, is_longest
from genval.theory.lcg.recurrence import Recurrence, shared_part


@dataclass(frozen=True)
class Condition:
    """`holds` is None where a number could not be factored. `remedy` is empty if it holds."""

    condition: str
    holds: bool | None
    remedy: str = ""


def period_conditions(lcg: Recurrence, factorizer: Factorizer) -> list[Condition]:
    """Hull and Dobell's conditions if there is an increment, else those on the order of a."""
    return _hull_dobell(lcg, factorizer) if lcg.c else _multiplicative(lcg, factorizer)


def next_coprime(number: int, m: int) -> int:
    """The first residue from `number` on that is coprime to m."""
    return _next(number, m, lambda x: math.gcd(x, m) == 1)


def _check(condition: str, holds: bool, remedy: Callable[[], str]) -> Condition:
    return Condition(condition, holds, "" if holds else remedy())


def _coprime(name: str, value: int, m: int) -> Condition:
    shared = math.gcd(value, m)
    cause = f"{name} is 0 modulo m" if shared == m else f"both are divisible by {shared}"
    return _check(
        f"{name} is coprime to m",
        shared == 1,
        lambda: f"{cause}: use {next_coprime(value, m)}, for example",
    )


def _hull_dobell(lcg: Recurrence, factorizer: Factorizer) -> list[Condition]:
    a, m = lcg.a, lcg.m

    def fix() -> str:
        step = hull_dobell_step(factorizer.factor(m))
        if step == m:
            return "only the counter a = 1 meets this for such an m; set c = 0, or use m = 2^k"
        nearest = min(max((a - 1 + step // 2) // step, 1), m // step - 1) * step + 1
        return f"take a = 1 (mod {step}), such as {nearest}"

    def missed_primes() -> str:
        missed = [str(p) for p in factorizer.factor(m).primes if (a - 1) % p]
        return f"a - 1 is not divisible by {' or '.join(missed) or 'a large one'}: {fix()}"

    conditions = [
        _coprime("c", lcg.c, m),
        _check("each prime of m divides a - 1", lcg.potency is not None, missed_primes),
    ]
    if m % 4 == 0:
        conditions.append(
            _check("4 divides a - 1", a % 4 == 1, lambda: f"a = {a % 4} (mod 4): {fix()}")
        )
    return conditions


def _multiplicative(lcg: Recurrence, factorizer: Factorizer) -> list[Condition]:
    a, m = lcg.a, lcg.m
    conditions = [_coprime("the seed", lcg.seed, m), _coprime("a", a, m)]
    if is_longest(lcg, factorizer):
        # A shared factor does no harm if the other primes of m reach lambda(m) alone.
        conditions = [condition for condition in conditions if condition.holds]
    if m.bit_count() == 1 and m >= 16:
        remedy = f"a = {a % 8} (mod 8): use {a - a % 8 + 5}, for example"
        return [*conditions, _check("a = 3 or 5 (mod 8)", a % 8 in (3, 5), lambda: remedy)]
    factors = factorizer.factor(m)
    order = carmichael(factors)
    if order is None:
        return [*conditions, Condition("a has order lambda(m)", None, "m is not factored")]
    primes = [prime for prime in carmichael_primes(m, factorizer) if order % prime == 0]
    name = "(m-1)" if order == m - 1 else "lambda(m)"
    coprime = m // shared_part(m, a)

    def fix(prime: int) -> str:
        better = _next(
            a, m, lambda x: math.gcd(x, m) == 1 and all(pow(x, order // q, m) != 1 for q in primes)
        )
        return f"it is 1, which divides the period by {prime}: {better} is the next a to meet all"

    for prime in primes if coprime > 1 else []:
        holds = pow(a, order // prime, coprime) != 1
        text = f"a^({name}/{prime}) is not 1"
        conditions.append(Condition(text, holds, "" if holds else fix(prime)))
    if factorizer.unsplit:
        conditions.append(Condition(f"the same for the other primes of {name}", None, "not found"))
    return conditions


def _next(number: int, m: int, accepts: Callable[[int], bool]) -> int:
    return next(x % m for x in itertools.count(number) if accepts(x % m))
