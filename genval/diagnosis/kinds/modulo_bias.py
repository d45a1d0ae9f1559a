"""A random word is reduced modulo the range, or `scaled` to it, so some values get more words."""

import itertools
import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any, Self

import numpy as np

from genval.batteries import chi_square
from genval.batteries.pvalues import binomial_tails
from genval.core.arrays import Counts, Floats, Numbers
from genval.diagnosis.fault import Case, Fault, Standing
from genval.diagnosis.support import FITS, SUPPORT, support


@dataclass(frozen=True)
class ModuloBias(Fault):
    KIND = "modulo-bias"

    word_bits: int
    scaled: bool = False
    symbols: int | None = None

    @classmethod
    def find(cls, rows: Any) -> Iterator[tuple[str, Self]]:
        """In the symbols of strings."""
        size, totals = rows.levels, rows.totals
        for bits in range(size.bit_length(), 13):
            rounds, favoured = divmod(2**bits, size)
            probs = np.where(np.arange(size) < favoured, rounds + 1, rounds) / 2**bits
            orders = _usual_orders(rows.format.symbols)
            # Sorted counts would fit any step that is not steep beside their noise.
            if totals.sum() / 2**bits > 5 * math.sqrt(totals.mean()):
                orders.append(np.argsort(-totals))
            if favoured and any(_step_fits(totals[order], probs, favoured) for order in orders):
                yield "symbol-counts", cls(bits, symbols=size)

    def sentence(self) -> str:
        rounds, favoured = divmod(2**self.word_bits, self.symbols or 1)
        word = "a byte" if self.word_bits == 8 else f"a {self.word_bits}-bit number"
        return (
            f"The counts fit {word} taken modulo {self.symbols}, which gives {favoured} of the "
            f"symbols {rounds + 1} ways to occur and the others {rounds}. Reject values from "
            f"{2**self.word_bits - favoured} up, and draw again."
        )

    def standing(self, case: Case) -> Standing:
        fit = case.open_fit
        return Standing.METHOD if fit and not fit.mistake else super().standing(case)


def _usual_orders(symbols: list[str]) -> list[Numbers]:
    """As given, and with digits, capitals and small letters in each order, before the rest."""
    orders = [np.arange(len(symbols))]
    for kinds in itertools.permutations([str.isdigit, str.isupper, str.islower]):
        keys = [[not kind(symbol) for symbol in symbols] for kind in kinds]
        orders.append(np.lexsort(np.array([np.argsort(np.argsort(symbols)), *keys[::-1]])))
    return orders


def _step_fits(counts: Counts, probs: Floats, favoured: int) -> bool:
    first, share = int(counts[:favoured].sum()), float(probs[:favoured].sum())
    fits = (
        chi_square.unequal_cells(counts, probs).upper,
        binomial_tails(first, counts.sum(), share).p_value,
    )
    return support(counts, probs) > SUPPORT and min(fits) > FITS
