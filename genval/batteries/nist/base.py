"""What one of NIST's tests is: a function of one sequence of bits, tallied over many."""

import inspect
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray
from scipy import special

from genval.batteries.base import Family, Outcome, Setup, Skip
from genval.batteries.nist.tally import Scores, SequenceScores
from genval.batteries.registry import register_test
from genval.core.arrays import Floats, Numbers, Words

NIST = "nist"  # what these tests apply to

Bits = NDArray[np.uint8]
_T = TypeVar("_T", bound=Callable[..., Scores])


@dataclass(frozen=True)
class Sequences:
    """The block that these tests get: a sequence in each row, packed in `draws` and as `bits`."""

    draws: Words
    bits: Bits

    def __len__(self) -> int:
        return len(self.bits)

    def part(self, begin: int, end: int | None = None) -> "Sequences":
        """The sequences from `begin` up to `end`."""
        return Sequences(self.draws[begin:end], self.bits[begin:end])


def tally_key(name: str, parameters: dict[str, Any]) -> str:
    """Where a test with these parameters keeps its Tally, in `Setup.claim.tallies`."""
    return f"{name} {sorted(parameters.items())}"


def nist_test(name: str, family: Family, examines: str) -> Callable[[_T], _T]:
    """Register `test(bits, **parameters)` as a streaming test of sequences.

    `examines` names what it looks at, for its notes: "the number of ones".
    """

    def register(test: _T) -> _T:
        class OverSequences:
            __doc__ = test.__doc__
            __signature__ = inspect.signature(test)
            score = staticmethod(test)

            def __init__(self, setup: Setup, **parameters: Any) -> None:
                self.parameters, self.tally = parameters, SequenceScores(setup.claim.length)
                self.unfit: Skip | None = None
                setup.claim.tallies[tally_key(name, parameters)] = self.tally

            def update(self, block: Sequences) -> None:
                try:
                    self.tally.add([self.score(bits, **self.parameters) for bits in block.bits])
                except Skip as reason:
                    self.unfit = reason

            def result(self) -> Outcome:
                if self.unfit:
                    raise self.unfit
                return self.tally.outcome(examines)

        register_test(name, family, NIST)(OverSequences)
        return test

    return register


def needs(bits: Bits, least: int) -> Skip | None:
    """Why a sequence is too short, or nothing if it has `least` bits."""
    return Skip.needs(least, "bits") if len(bits) < least else None


def require(bits: Bits, least: int) -> None:
    """Skip the test unless the sequence has `least` bits."""
    if reason := needs(bits, least):
        raise reason


def blocks(bits: Bits, size: int) -> Bits:
    """The whole blocks of `size` bits, one in each row. There must be one."""
    require(bits, size)
    return bits[: len(bits) // size * size].reshape(-1, size)


def normal_p_values(z: Any) -> Floats:
    """P(|Z| >= |z|)."""
    return special.erfc(np.abs(z) / np.sqrt(2))


def pearson(counts: Numbers, probs: Any) -> Floats:
    """The p-value of Pearson's chi-square, with the classes along the last axis."""
    expected = counts.sum(axis=-1, keepdims=True) * np.asarray(probs)
    return special.chdtrc(counts.shape[-1] - 1, ((counts - expected) ** 2 / expected).sum(axis=-1))


def likelihood_ratio(counts: Numbers, probs: Floats) -> Floats:
    """The same for G, with Williams's correction. Unlike Pearson's, its far tail holds."""
    total, df = counts.sum(axis=-1, keepdims=True), counts.shape[-1] - 1
    g = 2 * special.kl_div(counts, total * probs).sum(axis=-1)
    excess = ((1 / probs).sum(axis=-1) - 1) / (6 * total[..., 0] * df)
    return special.chdtrc(df, np.maximum(g, 0) / (1 + excess))
