"""A reservoir sampler whose count of items is off by one."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Self

import numpy as np

from genval.batteries.objects.subsets import item_fit
from genval.batteries.pvalues import binomial_tails
from genval.diagnosis.fault import Fault
from genval.diagnosis.support import FITS, SUPPORT, support
from genval.mapping.joint.arrangements import Arrangements


@dataclass(frozen=True)
class Reservoir(Fault):
    KIND = "reservoir"

    offset: int

    @classmethod
    def find(cls, rows: Arrangements) -> Iterator[tuple[str, Self]]:
        n, k = rows.n, rows.k
        for offset in (-1, 1) if rows.items.size else ():
            probs = np.where(np.arange(n) < k, k + offset, k) / (n + offset)
            first = binomial_tails(int(rows.items[:k].sum()), rows.count * k, probs[:k].sum() / k)
            fitted = min(item_fit(rows, probs).upper, first.p_value)
            if k > 1 and fitted > FITS and support(rows.items, probs) > SUPPORT:
                yield "item-counts", cls(offset)

    def sentence(self) -> str:
        return (
            "The counts fit a reservoir that takes item t, counted from 1, with probability "
            f"k/(t {'+' if self.offset > 0 else '-'} 1). It should be k/t."
        )
