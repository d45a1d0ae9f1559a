"""Values that are exact copies of earlier ones."""

import math
from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np

from genval.batteries.pvalues import poisson_upper
from genval.core.arrays import Numbers, centred_ranks
from genval.core.text import value_text
from genval.diagnosis.fault import Detail, Standing
from genval.diagnosis.kinds.sorted_values import group_length
from genval.diagnosis.memory import autocorrelations

LEAST_SHARE = 0.01


@dataclass(frozen=True)
class Copies(Detail):
    """`count` of them `among` so many values, each `lag` places after the original if that is
    fixed.

    Attributes:
        times: Each value, or each `block`, is given so many times in a row.
        block: Without `times`, each block is the one before, shifted by `block - lag`.
        position: The copies are one unbroken run, which begins here.
        margin: In vectors, this margin copies `original`, from `rows_back` rows before.
        value: Every `lag`-th place, from `position` on, holds this one.
        seeds: Copies at any distance are as many as so many equally likely values would give.
    """

    KIND, STANDING = "copies", Standing.PATTERN
    TESTS = ("repeats", "distinct-values", "replays")

    count: int
    among: int | None = None
    lag: int | None = None
    distinct: int | None = None
    times: int | None = None
    block: int | None = None
    position: int | None = None
    margin: int | None = None
    original: int | None = None
    rows_back: int | None = None
    seeds: int | None = None
    value: float | None = None

    @classmethod
    def find(cls, values: Numbers, width: int, repeat_prob: float) -> Self | None:
        """The claim gives no value more probability than `repeat_prob`."""
        n, order = len(values), np.argsort(values, kind="stable")
        again = values[order[1:]] == values[order[:-1]]
        times = np.diff(np.flatnonzero(np.concatenate([[True], ~again, [True]])))
        if not again.any() or len(times) < 2:
            return None
        changes = np.flatnonzero(values[1:] != values[:-1]) + 1
        if (each := group_length(values)) > 1 and np.gcd.reduce(changes) == each:
            return cls(n - math.ceil(n / each), n, 1, len(times), each)
        # The probability that two values are equal, were they in random order.
        match = float(times @ (times - 1.0)) / (n * (n - 1))
        gaps = np.bincount(np.diff(order)[again])
        # A random score for each value is correlated with itself only where the values are equal.
        scores = np.empty(n)
        scores[order] = np.random.default_rng(0).normal(size=len(times)).repeat(times)
        echoes = autocorrelations(scores - scores.mean(), n - 1)[1:]
        for lag in dict.fromkeys([int(np.argmax(gaps)), int(np.argmax(echoes)) + 1]):
            same = values[lag:] == values[:-lag]
            if _are_copies(values, same, lag, match, width):
                found = cls(int(same.sum()), n, lag, len(times))._placed(same, lag, width)
                stuck: Any = np.flatnonzero(_is_constant(values, lag)) if 1 < lag < n / 20 else []
                if len(stuck) == 1 and width == 1 and 2 * (n // lag) > same.sum() - n * match:
                    first = int(stuck[0])
                    count = len(values[first::lag])
                    return cls(count, n, lag, position=first + 1, value=float(values[first]))
                if found.margin or found.block or lag <= width:
                    return found
            else:
                found = None
            start, length = _longest_run(same)
            unlucky = length * -math.log(match) > 2 * math.log(n) + 25
            if unlucky and lag > width and length > (same.sum() - len(same) * match) / 2:
                return cls(length, n, lag, len(times), position=start + lag + 1)
            if found:
                return found
        if _is_a_pool(values[order[np.append(True, ~again)]], times, repeat_prob):
            sizes = 2.0 ** np.arange(0, 48, 1 / 32)
            size = sizes[np.argmin(np.abs(len(times) + sizes * np.expm1(-n / sizes)))]
            return cls(n - len(times), n, None, len(times), seeds=int(float(f"{size:.2g}")))
        return None

    def _placed(self, same: Numbers, lag: int, width: int) -> Self:
        copied = np.flatnonzero(same) + lag
        if width > 1:
            margin = int(np.argmax(per_margin := np.bincount(copied % width, minlength=width)))
            back, original = divmod(margin - lag, width)
            if back == 0 or original != margin or per_margin.min() < per_margin.max() / 2:
                rows = (len(same) + lag) // width + back
                figures: dict[str, Any] = {
                    "margin": margin + 1,
                    "original": original + 1,
                    "rows_back": -back,
                }
                return replace(self, count=int(per_margin[margin]), among=rows, **figures)
        starts = np.flatnonzero(same[1:] & ~same[:-1])
        block = int(starts[1] - starts[0]) if len(starts) > 2 else 0
        if block > lag and np.array_equal(same[block:], same[:-block]):
            fresh = block - int(same[:block].sum())
            if fresh == lag and block % lag == 0:
                return replace(self, block=lag, times=block // lag)
            return replace(self, block=block) if fresh == block - lag else self
        return self

    def sentence(self) -> str:
        share = f"{self.count:,} of {self.among:,}"
        if self.value is not None:
            return (
                f"One value in every {self.lag:,} is stuck at {value_text(self.value)}, from "
                f"value number {self.position:,} on."
            )
        distinct = f"only {self.distinct:,} of the {self.among:,} values are distinct"
        if self.times:
            what = f"block of {self.block:,} values" if self.block else "value"
            return f"Each {what} is given {self.times} times in a row."
        if self.margin:
            back = self.rows_back
            row = f"row {back} further on" if (back or 0) > 1 else "next" if back else "same row"
            always = "" if self.count == self.among else f", in {share} rows"
            which = "a" if always else "each"
            return (
                f"Value {self.original} of {which} row equals value {self.margin} of the "
                f"{row}{always}."
            )
        if self.lag is None:
            return (
                f"{self.count:,} values are exact copies of earlier ones: {distinct}. That is as "
                "if "
                f"they came from about {self.seeds:,} seeds, or from a table of that size."
            )
        if self.block:
            return (
                f"Each block of {self.block:,} is the one before, shifted by "
                f"{self.block - self.lag:,}, so {share} values equal the one {self.lag:,} places "
                "before."
            )
        earlier = f"{self.lag:,} places before" if self.lag > 1 else "just before"
        if self.position:
            last = self.position + self.count - 1
            return f"Values {self.position:,} to {last:,} are exact copies of those {earlier}."
        chain = ", as in a Markov chain that rejects moves" * (self.lag == 1)
        return f"{share} values equal the one {earlier}{chain}."


def _are_copies(values: Numbers, same: Numbers, lag: int, match: float, width: int) -> bool:
    """Whether far more are equal than luck gives, and not merely because they are correlated."""
    # Coarse values that drift are equal more often at every short lag.
    other = lag + 17 * width
    nearby = (
        np.mean(values[other:] == values[:-other])
        if match > 1e-3 and 2 * other < len(values)
        else 0
    )
    hits, luck = int(same.sum()), len(same) * max(match, nearby)
    enough = hits - luck > max(LEAST_SHARE * len(same), 7 * math.sqrt(luck) + 5)
    if not enough or hits > 5 * luck:
        return enough and (match < 1e-3 or _rest_is_free(values, same, lag))
    whole_margin = any(same[start::width].all() for start in range(width))
    return whole_margin or (match < 0.4 and _rest_is_free(values, same, lag))


def _is_constant(values: Numbers, period: int) -> Numbers:
    """For each place in the period."""
    rows = values[: len(values) // period * period].reshape(-1, period)
    return (rows == rows[0]).all(axis=0)


def _longest_run(same: Numbers) -> tuple[int, int]:
    """Where it starts, and its length."""
    breaks = np.flatnonzero(np.concatenate([[True], ~same, [True]]))
    longest = int(np.argmax(np.diff(breaks)))
    return int(breaks[longest]), int(breaks[longest + 1] - breaks[longest] - 1)


def _rest_is_free(values: Numbers, same: Numbers, lag: int) -> bool:
    ranks = centred_ranks(values)
    later, earlier = ranks[lag:][~same], ranks[:-lag][~same]
    return (
        len(later) < len(same) / 10 or not np.corrcoef(later, earlier)[0, 1] > 2 / len(later) ** 0.5
    )


def _is_a_pool(distinct: Numbers, times: Numbers, repeat_prob: float) -> bool:
    """Whether scattered values recur: not a few stuck ones, and not those of a coarse grid."""
    n, gaps = int(times.sum()), np.diff(distinct).astype(np.float64)
    copies, usual = n - len(times), float(np.median(gaps))
    luck = max(n * n * repeat_prob / 2, len(times) * gaps.min() / usual)
    if copies < max(LEAST_SHARE * n, 3 * luck) or poisson_upper(copies, luck) > 1e-7:
        return False
    scattered = np.sort(times - 1)[-4:].sum() <= max(copies / 2, 4)
    return bool(scattered and np.quantile(gaps, 0.05) < 0.3 * usual)
