"""Monte Carlo: any function of independent samplers, with its mean and its histogram."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import reduce
from typing import Any

import numpy as np

from genval.core import defaults
from genval.core.arrays import Counts, Floats, Numbers
from genval.core.calling import UserFunction
from genval.core.errors import GenvalError
from genval.core.spec import Call, as_integer, parse_call, quoted
from genval.results.plots import Layer, Plot, coordinates
from genval.results.run import draw_figure
from genval.samplers.base import RowSampler, Sampler
from genval.samplers.functions import PROBES, PointFunction
from genval.samplers.parameters import function_from, interval, spell, spell_call
from genval.samplers.record import MOST_ROWS

MOST_BINS = 10_000
# One draw holding this share of the variance is a sign that the variance is infinite.
DOMINANT_SHARE = 0.05

_FUNCTIONS: dict[str, Callable[..., Any]] = {
    "sum": lambda *draws: reduce(np.add, draws),
    "difference": lambda x, y: x - y,
    "product": lambda *draws: reduce(np.multiply, draws, 1.0),
    "ratio": np.divide,
    "mean": lambda *draws: reduce(np.add, draws) / len(draws),
    "min": lambda *draws: reduce(np.minimum, draws),
    "max": lambda *draws: reduce(np.maximum, draws),
}


def monte_carlo(function: Any, *samplers: Any, law: Any = None) -> "MonteCarlo":
    """Draws of function(X, Y, ...), where X, Y, ... come independently from these samplers.

    Args:
        function: Takes an argument for each sampler, or for each coordinate of one that gives
            points. Also "my_file.py:name", or sum, difference, product, ratio, mean, min or max.
        samplers: Samplers, their calls, or distributions to draw from by inversion. One that is
            given twice is drawn from twice.
        law: The distribution that the values should follow, for `genval.validate`.
    """
    listed = len(samplers) == 1 and isinstance(samplers[0], list | tuple)
    return MonteCarlo(function, tuple(samplers[0]) if listed else samplers, law)


@dataclass(frozen=True)
class Estimate:
    """A mean with its standard error, and a histogram as `numpy.histogram` gives it.

    Attributes:
        outside: The draws that fell beyond the ends of `edges`.
        warning: Why the standard error should not be trusted; empty if nothing says so.
    """

    name: str
    n: int
    mean: float
    standard_error: float
    counts: Counts
    edges: Floats
    outside: int
    warning: str

    def __str__(self) -> str:
        return f"{_spell_mean(self.mean, self.standard_error, self.n)}. {self.warning}".rstrip()

    def figure(self) -> Any:
        """The histogram as a matplotlib figure."""
        centres = coordinates((self.edges[:-1] + self.edges[1:]) / 2, 12)
        layers = [
            Layer("bars", centres, coordinates(self.counts), label="draws"),
            Layer("vline", [self.mean], label="mean", role="expected"),
        ]
        plot = Plot("histogram", "Monte Carlo draws", str(self), "value", "count", layers)
        return draw_figure(plot)


class MonteCarlo(Sampler):
    """A function of independent samplers, all driven by one generator.

    Samplers that spend a fixed number of uniforms take consecutive ones, in the order given, as
    a loop written by hand would. The others then read what they need.
    """

    needs_claim = True

    def __init__(self, function: Any, samplers: tuple[Any, ...], law: Any) -> None:
        if not samplers:
            raise GenvalError(
                "monte_carlo needs a sampler for each argument: "
                "write monte_carlo(sum, uniform(), normal())"
            )
        self._parts = [_as_sampler(sampler) for sampler in samplers]
        named = _FUNCTIONS.get(function) if isinstance(function, str) else None
        rule = named or function_from(
            function, f"monte_carlo: the first argument, unless one of {', '.join(_FUNCTIONS)},"
        )
        probes = [part.on(seed=index).draw(PROBES) for index, part in enumerate(self._parts)]
        columns = sum(probe[0].size for probe in probes)
        if (taken := UserFunction(rule).argument_count) not in (None, 0, 1, columns):
            raise GenvalError(
                f"monte_carlo: {spell(function)} takes {taken} arguments, and the "
                f"samplers give {columns}: give one sampler for each"
            )
        self._function = PointFunction(rule, spell(function), np.column_stack(probes))
        if self._function.shape:
            raise GenvalError(f"monte_carlo: {spell(function)} must give one number at a time")
        self.default_count = min(part.default_count or MOST_ROWS for part in self._parts)
        super().__init__(spell_call("monte_carlo", function, *self._parts), "Monte Carlo", law)

    def estimate(
        self, n: Any = defaults.SAMPLER_COUNT, bins: Any = 50, range: Any = None
    ) -> Estimate:
        """The mean and histogram of the next `n` draws, in bounded memory.

        The histogram covers `range`, or else the first 2^20 draws.
        """
        count = as_integer(n, "the number of draws", least=2)
        head = self.draw(min(count, MOST_ROWS))
        moments = _Moments()
        draws, counts, edges = head, 0, None
        while len(draws):
            if not np.all(np.isfinite(draws)):
                raise GenvalError(
                    f"{self.name} gave {draws[~np.isfinite(draws)][0]}, so it has no mean: "
                    "make the function finite everywhere"
                )
            edges = _edges(head, bins, range) if edges is None else edges
            counts += np.histogram(draws, edges)[0]
            moments.add(draws)
            draws = self.draw(min(count - moments.count, MOST_ROWS))
        assert edges is not None and isinstance(counts, np.ndarray)
        summary = (moments.mean, moments.standard_error, counts, edges, count - int(counts.sum()))
        return Estimate(self.name, count, *summary, moments.warning())

    def restart(self) -> None:
        super().restart()
        self._running: list[Sampler] = []
        self._moments = _Moments()

    def next_batch(self, size: int) -> Numbers | None:
        if not self._running:
            self._running = [self.driving(part) for part in self._parts]
        fixed = [part for part in self._running if isinstance(part, RowSampler)]
        if len(fixed) < len(self._running):
            size = min(size, self._running[0].largest_batch)
        made = self._fixed_draws(fixed, size)
        count = len(made[id(fixed[0])]) if fixed else size
        columns = [made[id(p)] if id(p) in made else p.read(count) for p in self._running]
        count = min(map(len, columns))
        if not count:
            return None
        values = self._function(np.column_stack([column[:count] for column in columns]))
        return values.astype(np.int64) if values.dtype == bool else values

    def delivered(self, draws: Numbers) -> None:
        self._moments.add(draws)
        if self._moments.count > 1:
            found = self._moments
            self.facts["Mean"] = _spell_mean(found.mean, found.standard_error, found.count)
            self.warnings[:] = filter(None, [found.warning()])

    def _fixed_draws(self, parts: list[RowSampler], size: int) -> dict[int, Numbers]:
        """Equally many draws of each of these, by its id, from shared rows of uniforms."""
        if not parts:
            return {}
        group = math.lcm(*(part.yields for part in parts))
        widths = [part.width * group // part.yields for part in parts]
        rows = np.hsplit(self.take_rows(size, sum(widths)), np.cumsum(widths)[:-1])
        return {
            id(part): part.convert(own.reshape(-1, part.width)) if len(own) else np.empty(0)
            for part, own in zip(parts, rows, strict=True)
        }


class _Moments:
    """A running mean and sum of squared deviations (Chan's pairwise update)."""

    def __init__(self) -> None:
        self.count = 0
        self.mean = self._squares = 0.0
        self._least, self._greatest = math.inf, -math.inf

    @np.errstate(all="ignore")
    def add(self, draws: Numbers) -> None:
        if not len(draws):
            return
        values, total = draws.astype(np.float64), self.count + len(draws)
        shift = float(values.mean()) - self.mean
        self._squares += len(values) * (float(values.var()) + shift * shift * self.count / total)
        self.mean += shift * len(values) / total
        self.count = total
        self._least = min(self._least, float(values.min()))
        self._greatest = max(self._greatest, float(values.max()))

    @property
    def standard_error(self) -> float:
        return math.sqrt(self._squares / (self.count - 1) / self.count)

    def warning(self) -> str:
        farthest = max(self._greatest - self.mean, self.mean - self._least)
        if self.count < 1000 or not farthest * farthest > DOMINANT_SHARE * self._squares:
            return ""
        return (
            f"One draw makes up {farthest * farthest / self._squares:.0%} of the variance, so the "
            "standard error is unreliable: the variance may be infinite, or the event rare."
        )


def _as_sampler(part: Any) -> Sampler:
    from genval.samplers.resolve import make_sampler

    call = parse_call(part) if isinstance(part, str) else part
    sampler = make_sampler(call) if isinstance(call, Call) else call
    if sampler is None or hasattr(sampler, "cdf"):
        from genval.samplers.inversion import inverse

        sampler = inverse(part)
    if not isinstance(sampler, Sampler):
        raise GenvalError(
            f"monte_carlo: {quoted(spell(part))} is neither a sampler nor a distribution: see "
            "`genval list samplers`"
        )
    if sampler.has_own_generator:
        raise GenvalError(
            "monte_carlo drives all its samplers from one generator, which keeps them "
            f"independent: call .on(...) on it, not on {sampler.name}"
        )
    return sampler


def _edges(head: Numbers, bins: Any, span: Any) -> Floats:
    """Equal bins; for integers, bins that each hold equally many of them."""
    count = as_integer(bins, "bins", least=1)
    if count > MOST_BINS:
        raise GenvalError(f"bins must be at most {MOST_BINS:,}, not {count:,}")
    if span is not None:
        if np.shape(span) != (2,):
            raise GenvalError(f"range must be (low, high), not {quoted(spell(span))}")
        return np.linspace(*interval(span[0], span[1], "range"), count + 1)
    if head.dtype.kind == "f":
        low, high = float(head.min()), float(head.max())
        # Draws that are all equal, or nearly so, still need bins that doubles can tell apart.
        least = 4 * count * float(np.spacing(max(abs(low), abs(high))))
        pad = max(least, 0.5 * (low == high)) if high - low < least else 0.0
        return np.linspace(low - pad, high + pad, count + 1)
    covered = int(head.max()) - int(head.min()) + 1
    step = -(-covered // count)
    return head.min() - 0.5 + step * np.arange(-(-covered // step) + 1.0)


def _spell_mean(mean: float, error: float, count: int) -> str:
    shown = 0 < error < math.inf and 0 < abs(mean) < math.inf
    digits = math.floor(math.log10(abs(mean))) - math.floor(math.log10(error)) + 2 if shown else 6
    return f"{mean:.{max(digits, 1)}g}, with standard error {error:.2g}, from {count:,} draws"
