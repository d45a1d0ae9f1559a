"""Parameters that pass, for the same modulus as some that failed."""

from collections.abc import Iterator
from dataclasses import replace

from genval.core.errors import GenvalError
from genval.theory.lcg.assessment import Assessment
from genval.theory.lcg.conditions import next_coprime
from genval.theory.lcg.recurrence import Recurrence
from genval.theory.lcg.search.multipliers import Multipliers, full_period_multipliers
from genval.theory.lcg.search.scan import Candidate, Ranking, Segment, scan
from genval.theory.lcg.seeds import best_seed
from genval.theory.lcg.spectral import DEFAULT_DIMS, merits_above

# A fair choice, not the best: so few are tried that the answer is no slower for it.
TRIES = 128
SCREENED_POSITIONS = 2**20
SHORTLIST = 8


def passing_parameters(failed: Assessment) -> Assessment | None:
    """The least change that passes: the seed or increment, else the multiplier, else the kind."""
    return None if failed.max_period is None else _first_passing(failed, _alternatives(failed))


def smaller_multiplier(failed: Assessment, bits: int) -> Assessment | None:
    """Parameters that pass with a multiplier of at most so many bits."""
    return _first_passing(failed, _smaller(failed, bits)) if bits >= 2 else None


def _first_passing(failed: Assessment, lcgs: Iterator[Recurrence]) -> Assessment | None:
    trials = (replace(failed, lcg=lcg) for lcg in lcgs)
    return next((t for t in trials if t.is_longest and not t.is_faulty), None)


def _smaller(failed: Assessment, bits: int) -> Iterator[Recurrence]:
    lcg, m = failed.lcg, failed.lcg.m
    for c in (next_coprime(lcg.c, m), 0) if lcg.c else (0,):
        base = replace(lcg, c=c, seed=next_coprime(lcg.seed, m))
        multipliers = full_period_multipliers(m, "lcg" if c else "mcg", failed.factorizer, 0, bits)
        yield from (replace(base, a=entry.a) for entry in _tried_exactly(failed, base, multipliers))


def _alternatives(failed: Assessment) -> Iterator[Recurrence]:
    lcg = failed.lcg
    mixed = replace(lcg, c=next_coprime(lcg.c, lcg.m))
    multiplicative = replace(lcg, c=0, seed=next_coprime(lcg.seed, lcg.m))
    if not failed.is_longest:
        yield mixed if lcg.c else replace(lcg, seed=best_seed(lcg))
    for base in (mixed, multiplicative) if lcg.c else (multiplicative, mixed):
        try:
            multipliers = full_period_multipliers(
                lcg.m, "lcg" if base.c else "mcg", failed.factorizer, seed=0
            )
        except GenvalError:
            continue
        if bool(base.c) != bool(lcg.c):
            yield base
        for entry in _tried_exactly(failed, base, multipliers):
            yield replace(base, a=entry.a)
        if failed.criteria.min_merit and failed.criteria.lag == 1 and lcg.m.bit_length() <= 256:
            # A demanding bar is worth the start-up time of the compiled search.
            size = min(multipliers.size, SCREENED_POSITIONS >> lcg.m.bit_length() // 64)
            cut = (-failed.criteria.min_merit, lcg.m)
            found = scan(Segment(multipliers, failed.criteria.dims, 2, 0, size, None, cut))
            yield from (replace(base, a=entry.a) for entry in found.best)


def _tried_exactly(
    failed: Assessment, base: Recurrence, multipliers: Multipliers
) -> list[Candidate]:
    """The best of a few multipliers, by the merit of the stream that would be tested."""
    tries = max(SHORTLIST, TRIES >> base.m.bit_length() // 200)
    values: list[int] = []
    for start in range(0, multipliers.size, tries):
        stop = min(start + tries, multipliers.size)
        values += multipliers.listed(start, stop, compiled=False).tolist()
        if len(values) >= 2 * tries:
            break
    ranking = Ranking(SHORTLIST)
    # Where 8 divides m, a = 5 (mod 8) has the greatest potency and the plainest lattice.
    preferred = [a for a in values if a % 8 == 5] if base.m % 8 == 0 else []
    for a in (preferred if len(preferred) > SHORTLIST else values)[:tries]:
        stream = replace(base, a=a).leapfrog(failed.criteria.lag)
        bar = max(-ranking.cut[0], failed.criteria.min_merit or 0)
        dims = (
            min(failed.criteria.dims, DEFAULT_DIMS) if failed.criteria.min_merit else DEFAULT_DIMS
        )
        if merits := merits_above(stream.a, stream.lattice_modulus, dims, bar):
            ranking.add([Candidate(a, tuple(merits))])
    return ranking.entries
