"""What `genval lcg` was given: a name, a call, one set of parameters or several."""

from dataclasses import asdict, dataclass
from typing import Any

from genval.analyses.recurrence.families.combined import joint_arithmetic
from genval.core import defaults
from genval.core.errors import GenvalError
from genval.core.spec import Call, as_integer, looks_like_call, parse_call, quoted, suggestion
from genval.generators.catalogue import CATALOGUE, canonical, find_lcg
from genval.generators.lcg import Congruential, checked_arithmetic, lcg
from genval.generators.recurrences import RECURRENCES, build, combined, is_named
from genval.generators.recurrences.combined import Combined
from genval.theory.lcg.arithmetic import arithmetic_of
from genval.theory.lcg.recurrence import Recurrence
from genval.theory.recurrences.combined import single_lcg

_GLIBC = (
    "This is glibc_type0, the LCG that glibc uses only with an 8-byte state. Its usual rand() is "
    "not an LCG: see `genval analyze glibc`."
)


@dataclass(frozen=True)
class GivenLcg:
    """An LCG, or a sum of LCGs.

    Attributes:
        name: Its name in the catalogue.
        note: What the verdict line must say first, if it is not quite what was named.
    """

    source: Congruential | Combined
    name: str | None = None
    note: str = ""

    @property
    def words(self) -> list[str]:
        """As the command takes it."""
        source = self.source
        if isinstance(source, Combined):
            return [word for part in self._parts() for word in part.flags()]
        flags = self._parts()[0].flags()
        if self.name or source.shift or source.width:
            return ["glibc" if self.note else self.name or source.name, *flags[-2:]]
        return flags

    def at_lag(self, lag: int) -> Congruential | Combined:
        """The source of every lag-th output."""
        source = self.source
        if lag == 1:
            return source
        stream = asdict(single_lcg(self._parts()).leapfrog(lag))
        if isinstance(source, Combined):
            return lcg(**stream)
        if (
            source.arithmetic == "double"
            and not arithmetic_of([source.a], source.c, source.m).fits_double
        ):
            raise GenvalError("a rounded LCG cannot be tested at a lag: leave out --lag or --test")
        return lcg(**stream, shift=source.shift, width=source.width)

    def _parts(self) -> list[Recurrence]:
        parts = self.source.parts if isinstance(self.source, Combined) else [self.source]
        return [Recurrence(p.a, p.c, p.m, p.state) for p in parts if isinstance(p, Congruential)]


def subject_of(a: Any, c: Any, m: Any, seed: Any, arithmetic: str) -> GivenLcg:
    """The generator that these arguments of `analyze_lcg` stand for."""
    arithmetic = checked_arithmetic(arithmetic)
    multipliers, increments, moduli, seeds = map(_listed, (a, c, m, seed))
    first = multipliers[0] if len(multipliers) == 1 else None
    if isinstance(first, str) and first.strip()[:1].isalpha():
        if increments or moduli:
            raise GenvalError(
                f"{quoted(first)} is not a multiplier: give a name alone, or a, c and m"
            )
        return _by_name(first, _each(seeds, 1, "--seed", None)[0], arithmetic)
    if not moduli:
        raise GenvalError("the modulus is missing: give -m, as in -a 16807 -m 2^31-1")
    count = len(multipliers)
    if len(moduli) != count:
        raise GenvalError(
            f"-a was given {count} times, and -m {len(moduli)}: for a combined generator, give "
            "both for each part, as in -a 40014 -m 2147483563 -a 40692 -m 2147483399"
        )
    if count > 1 and len(increments) == 1:
        raise GenvalError("-c was given once: give it for each part, with -c 0 where there is none")
    increments, seeds = _each(increments, count, "-c", 0), _each(seeds, count, "--seed", None)
    starts = [defaults.SEED if each is None else each for each in seeds]
    if count == 1:
        return GivenLcg(
            lcg(multipliers[0], increments[0], moduli[0], starts[0], arithmetic=arithmetic)
        )
    parts = [lcg(*each) for each in zip(multipliers, increments, moduli, starts, strict=True)]
    source = combined(*parts, seed=starts[0])
    source.seed = source.seed if len({part.seed for part in parts}) == 1 else None
    return _summed(source, arithmetic, None)


def _summed(source: Combined, arithmetic: str, name: str | None) -> GivenLcg:
    if arithmetic == "double" and not joint_arithmetic(source.parts).fits_double:
        raise GenvalError(
            "a part's products pass 2^53, so in doubles the sum has no exact theory: "
            "give that part alone, with --arithmetic double"
        )
    return GivenLcg(source, name)


def _by_name(text: str, seed: Any, arithmetic: str) -> GivenLcg:
    start = defaults.SEED if seed is None else as_integer(seed, "the seed")
    is_glibc = canonical(text) == "glibc"
    if row := find_lcg("glibc_type0" if is_glibc else text):
        source = lcg(row.a, row.c, row.m, start, row.shift, row.width, arithmetic=arithmetic)
        return GivenLcg(source, row.name, _GLIBC if is_glibc else "")
    call = parse_call(text) if looks_like_call(text) else Call(text)
    if call.name == "lcg":
        bound = call.bind(lcg, seed=start, arithmetic=arithmetic).arguments
        bound |= {} if seed is None else {"seed": start}
        return GivenLcg(
            lcg(**bound | ({} if arithmetic == "exact" else {"arithmetic": arithmetic}))
        )
    if (name := canonical(call.name)) in RECURRENCES:
        built = build(call, start)
        if isinstance(built, Combined) and all(isinstance(p, Congruential) for p in built.parts):
            return _summed(built, arithmetic, name if is_named(name) else None)
        raise GenvalError(f"{quoted(text)} is not an LCG of this form: use `genval analyze` for it")
    raise GenvalError(
        f"{quoted(text)} is not an LCG of the catalogue{suggestion(text, CATALOGUE)}: "
        "`genval list generators` shows them, or give -a, -c and -m"
    )


def _listed(value: Any) -> list[Any]:
    return [] if value is None else list(value) if isinstance(value, list | tuple) else [value]


def _each(values: list[Any], count: int, flag: str, default: Any) -> list[Any]:
    """A value for each part, where one may serve for all."""
    if len(values) not in (0, 1, count):
        raise GenvalError(
            f"{flag} was given {len(values)} times, for {count} LCG{'s' * (count > 1)}: "
            "give it once for each"
        )
    return values if len(values) == count else (values or [default]) * count
