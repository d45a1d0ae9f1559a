"""What a search is asked to do, and how far it has come."""

from dataclasses import dataclass
from typing import Any

from genval.core import defaults
from genval.core.errors import GenvalError
from genval.core.spec import MAX_BITS, as_integer, quoted, spell_integer
from genval.theory.factoring import Factorizer
from genval.theory.lcg.period import hull_dobell_step
from genval.theory.lcg.search.scan import Ranking
from genval.theory.lcg.spectral import DEFAULT_DIMS, checked_dims

KINDS = ("lcg", "mcg")
DEFAULT_CANDIDATES = 1_000_000
DEFAULT_TOP = 10
MOST_TOP = 10_000


@dataclass(frozen=True)
class SearchJob:
    """Everything that the result depends on. An exhaustive job has no `candidates` or `seed`."""

    m: int
    kind: str
    dims: int
    top: int
    max_bits: int | None
    candidates: int | None
    seed: int | None

    def flags(self) -> list[str]:
        """The job as `genval search` takes it."""
        words = ["-m", spell_integer(self.m), "--kind", self.kind, "--dims", str(self.dims)]
        if self.candidates is None:
            words.append("--exhaustive")
        else:
            words += ["--candidates", spell_integer(self.candidates), "--seed", str(self.seed)]
        words += ["--top", str(self.top)]
        return words if self.max_bits is None else [*words, "--max-bits", str(self.max_bits)]


@dataclass(frozen=True)
class State:
    """A search that has examined every multiplier before `position`, and none after it."""

    position: int
    examined: int
    ranking: Ranking
    seconds: float = 0.0
    complete: bool = False


def checked_job(asked: dict[str, Any], factorizer: Factorizer) -> SearchJob:
    """The job for the arguments that were given."""
    if "m" not in asked:
        raise GenvalError("the modulus is missing: give -m, as in `genval search -m 2^32`")
    m = as_integer(asked["m"], "the modulus m", least=2)
    if m.bit_length() > MAX_BITS:
        raise GenvalError(f"the modulus has over {MAX_BITS:,} bits: use a smaller one")
    top = as_integer(asked.get("top", DEFAULT_TOP), "--top", least=1)
    if top > MOST_TOP:
        raise GenvalError(f"--top must be at most {MOST_TOP:,}, not {top:,}")
    dims = checked_dims(asked.get("dims", DEFAULT_DIMS))
    bits = as_integer(asked["max_bits"], "--max-bits", least=1) if "max_bits" in asked else None
    if asked.get("exhaustive") and "candidates" in asked:
        raise GenvalError("--candidates and --exhaustive contradict each other: give one of them")
    count = as_integer(asked.get("candidates", DEFAULT_CANDIDATES), "--candidates", least=1)
    seed = as_integer(asked.get("seed", defaults.SEED), "--seed")
    kind = _kind(asked.get("kind"), m, factorizer)
    if asked.get("exhaustive"):
        return SearchJob(m, kind, dims, top, bits, None, None)
    return SearchJob(m, kind, dims, top, bits, count, seed)


def _kind(kind: str | None, m: int, factorizer: Factorizer) -> str:
    if kind is not None and kind not in KINDS:
        raise GenvalError(
            f"--kind must be lcg (with an increment) or mcg (c = 0), not {quoted(kind)}"
        )
    factors = factorizer.factor(m)
    only_counter = factors.rest == 1 and hull_dobell_step(factors) == m
    if kind == "lcg" and only_counter:
        raise GenvalError(
            f"with m = {spell_integer(m)}, only the counter a = 1 has period m: use --kind mcg"
        )
    return kind or ("mcg" if only_counter else "lcg")
