"""Shaheen's resimulation as a source: guarded, to a given depth, by one table, or exact."""

import math
from abc import abstractmethod
from typing import Any

import numpy as np

from genval.core.arrays import Counts, Numbers
from genval.core.errors import GenvalError
from genval.core.spec import as_integer, quoted
from genval.samplers.resimulation.base import Recycler
from genval.samplers.resimulation.exact import IntegerState
from genval.samplers.resimulation.steps import as_steps, claimed_dist
from genval.theory.resimulation.distances import TOLERANCE, checked_tolerance, safe_depth
from genval.theory.resimulation.machine import Machine
from genval.theory.resimulation.partition import Partition, joint_table


def resim(
    probs: Any = None,
    depth: int | None = None,
    exact: bool = False,
    values: Any = None,
    dist: Any = None,
    tolerance: float | None = None,
    naive: bool = False,
    table: bool = False,
) -> "Resimulation":
    """Many draws from each uniform: U' = (U - lo) / (hi - lo) drives the next one.

    Args:
        probs: The probabilities of the outcomes 0, 1, 2, ... A list of such lists gives a
            distribution for each step, and the draws then come in rows.
        depth: Take this many draws from each uniform, safe or not. Default: the safe depth for
            this distribution on this generator.
        exact: Recycle an integer state instead, with no error at all.
        values: The outcomes. One that is listed twice owns two intervals.
        dist: In place of `probs`, any distribution or list of distributions. A continuous draw uses
            its uniform up.
        tolerance: The distance from independent draws that the safe depth allows; default 1e-6.
        naive: Rescale by an outcome's least and greatest U, which is wrong if it owns several
            intervals.
        table: Read all `depth` draws from one table of joint outcomes.
    """
    flags = {"exact": exact, "naive": naive, "table": table}
    for flag, given in flags.items():
        if given not in (True, False):
            raise GenvalError(f"resim: {flag} must be True or False, not {quoted(given)}")
    steps = as_steps(probs, values, dist)
    depth = None if depth is None else as_integer(depth, "resim: depth", least=1)
    tolerance = None if tolerance is None else checked_tolerance(tolerance)
    options = {"depth": depth, "tolerance": tolerance, **{k: v or None for k, v in flags.items()}}
    chosen = {key: value for key, value in options.items() if value is not None}
    for one, other in (("exact", chosen), ("tolerance", ["depth"]), ("table", ["naive"])):
        if one in chosen and (clash := [key for key in other if key in chosen and key != one]):
            raise GenvalError(f"resim: {one} and {clash[0]} do not go together: drop one")
    name = f"resim({', '.join([*spelled_dists(steps), *(f'{k}={v}' for k, v in chosen.items())])})"
    if exact:
        return ExactResimulation(name, steps)
    if table:
        return TableResimulation(name, steps, depth)
    allowed = TOLERANCE if tolerance is None else tolerance
    return RecursiveResimulation(name, steps, depth, allowed, naive)


class Resimulation(Recycler):
    """Draws from the distributions of `steps` in turn; in rows, if there are several."""

    def __init__(self, name: str, method: str, steps: list[Partition], naive: bool = False) -> None:
        self.machine = Machine(steps, naive=naive)
        dists = [claimed_dist(step) for step in steps]
        entropy = sum(step.entropy for step in steps) / len(steps)
        super().__init__(name, method, dists if len(dists) > 1 else dists[0], entropy)

    def restart(self) -> None:
        super().restart()
        self._partial = (np.empty(0, np.int64), np.empty(0, np.int64))

    @abstractmethod
    def next_draws(self, size: int) -> tuple[Numbers, Counts] | None:
        """More draws, and the uniforms used up to each. None once the uniforms end."""

    def next_batch(self, size: int) -> Numbers | None:
        found = self.next_draws(size)
        if found is None:
            return None
        draws, costs = (np.concatenate(pair) for pair in zip(self._partial, found, strict=True))
        width = len(self.machine.steps)
        whole = len(draws) - len(draws) % width
        self._partial = (draws[whole:], costs[whole:])
        self.account(costs[width - 1 : whole : width])
        return draws[:whole].reshape(-1, width) if width > 1 else draws


class RecursiveResimulation(Resimulation):
    """The recursive form, with a fresh uniform after `depth` draws or a continuous one."""

    def __init__(
        self, name: str, steps: list[Partition], depth: int | None, tolerance: float, naive: bool
    ) -> None:
        self._asked, self._tolerance = depth, tolerance
        method = "guarded resimulation" if depth is None else f"resimulation to depth {depth:,}"
        super().__init__(name, method, steps, naive)

    def restart(self) -> None:
        super().restart()
        self._depth = self._asked
        self._uniforms, self._state, self._spent = np.empty(0), np.zeros(3, np.int64), 0

    @property
    def depth(self) -> int:
        """The most draws that one uniform gives."""
        if self._depth is None:
            steps, levels = self.machine.steps, self.supply.levels
            # A fresh uniform may fall due at any step of the round.
            turns = (steps[first:] + steps[:first] for first in range(len(steps)))
            safe = min(
                safe_depth(Machine(turn, levels, naive=self.machine.naive), self._tolerance)
                for turn in turns
            )
            if not safe:
                self.warnings.append(
                    f"{self.generator.name} is too coarse for even one draw of this distribution "
                    f"to be within {self._tolerance:g}: use a generator with more bits, or "
                    "exact=True."
                )
            self._depth = max(safe, 1)
            self.facts["Draws per uniform"] = f"at most {self._depth:,}"
        return self._depth

    def next_draws(self, size: int) -> tuple[Numbers, Counts] | None:
        if self._state[0] == len(self._uniforms):
            self._spent += len(self._uniforms)
            wanted = size if self.machine.spends.any() else max(1, size // self.depth)
            self._uniforms, self._state[0] = self.supply.uniforms(wanted), 0
            if not len(self._uniforms):
                return None
        pieces, seen, origins = self.machine.walk(self._uniforms, self._state, self.depth, size)
        return self.machine.values(pieces, seen), origins + (self._spent + 1)


class TableResimulation(Resimulation):
    """One look-up in the table of joint outcomes for each uniform."""

    def __init__(self, name: str, steps: list[Partition], depth: int | None) -> None:
        if depth is None or depth % len(steps) or depth > 64:
            raise GenvalError(
                "resim: a table needs a depth of at most 64 that covers whole rounds of the "
                f"distributions, such as depth={max(3 // len(steps), 1) * len(steps)}"
            )
        self._steps = steps * (depth // len(steps))
        self._edges = joint_table(self._steps).edges
        super().__init__(name, f"a table of {depth} joint draws", steps)

    def restart(self) -> None:
        super().restart()
        self._spent = 0

    def next_draws(self, size: int) -> tuple[Numbers, Counts] | None:
        depth = len(self._steps)
        uniforms = self.supply.uniforms(max(1, size // depth))
        if not len(uniforms):
            return None
        pieces = self.machine.unravel(np.searchsorted(self._edges, uniforms, "right") - 1, depth)
        costs = self._spent + 1 + np.arange(pieces.size) // depth
        self._spent += len(uniforms)
        return self.machine.values(pieces.ravel(), np.empty(0)), costs


class ExactResimulation(Resimulation):
    """An integer state in place of U."""

    def __init__(self, name: str, steps: list[Partition]) -> None:
        if any(step.continuous.any() for step in steps):
            raise GenvalError("resim: exact=True needs a finite table of outcomes: drop it")
        super().__init__(name, "an exactly recycled integer state", steps)

    @property
    def bits_per_uniform(self) -> float:
        return math.log2(self.generator.levels or self.supply.levels)

    def restart(self) -> None:
        super().restart()
        self._state = IntegerState(self.machine.steps)

    def next_draws(self, size: int) -> tuple[Numbers, Counts] | None:
        found = self._state.draw(self.supply, size)
        return found and (self.machine.values(found[0], np.empty(0)), found[1])


def spelled_dists(steps: list[Partition]) -> list[str]:
    """The distributions as arguments, as a call of `resim` spells them."""
    if steps[0].dist is not None:
        keyed = {"dist": [step.name for step in steps]}
    else:
        keyed = {"probs": [f"[{step.name}]" for step in steps]}
        if any(step.labels for step in steps):
            keyed["values"] = [f"[{step.labels}]" for step in steps]
    return [f"{k}={v[0] if len(v) == 1 else '[' + ', '.join(v) + ']'}" for k, v in keyed.items()]
