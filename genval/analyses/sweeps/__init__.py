"""A sampler tested across a range of its parameters, since many faults live in one part of it."""

import itertools
import os
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial
from typing import Any

from genval.analyses.sweeps.axes import Axis, Point, grid, make_axes, parse_over, spell
from genval.analyses.sweeps.family import SamplerFamily
from genval.analyses.sweeps.point import Examiner, Judged, SweepJob, lost
from genval.analyses.sweeps.report import edges, sweep_run
from genval.batteries.plan import Names
from genval.core import defaults, progress
from genval.core.errors import GenvalError
from genval.core.repeat import repeat_command
from genval.core.spec import Integer, as_integer, as_real
from genval.core.workers import Pool, WorkerLost, open_pool
from genval.results.kinds import SweepRun
from genval.runner.battery import Settings

BATTERY = "quick"
MOST_DRAWS = 2**26  # a point's draws are held in memory
ROUNDS = 4  # each cuts the gap between a pass and a failure to a third
MOST_EDGES = 2
MOST_PROCESSES = 8

Runner = Callable[[list[Point]], Iterator[Judged]]


def sweep(
    source: Any,
    dist: Any = None,
    over: Any = None,
    n: Integer | None = None,
    alpha: float | str = defaults.ALPHA,
    seed: Integer | None = None,
    *,
    timeout: float | str | None = None,
    battery: str | os.PathLike[str] = BATTERY,
    only: Names = None,
    skip: Names = None,
    jobs: Integer | None = None,
    scheduler: str | None = None,
) -> SweepRun:
    """Test a sampler across a range of its parameters, and find where it begins to fail.

    A point at which the sampler raises, hangs or gives NaN fails, and the sweep goes on.

    Args:
        source: A function such as `draw(rng, n, mu)` or `draw(mu)`, its name as `my_file.py:draw`,
            or a built-in sampler with open parameters, such as `"exponential(rate)"`.
        dist: The claimed distribution in terms of the parameters, such as `"poisson(mu)"` or
            `"expon(scale=1/rate)"`, or a function of them that returns one.
        over: `"mu=1e-3:1e15"` for a range, `"mu=1,10,30"` for exact values, or a list of those for
            a grid. As a dict, `{"mu": (1e-3, 1e15)}` is a range and `{"mu": [1, 10]}` two values.
        n: Draws at each point. Default: 2^17, or fewer where the sampler is slow.
        alpha: The probability that a correct sampler fails the whole sweep.
        timeout: Seconds past a call's expected time, after which the sampler is taken to hang.
        jobs: How many points to test at once.
        scheduler: The address of a Dask scheduler to test them on.

    Raises:
        GenvalError: For bad usage, or if no point at all could be tested.
    """
    settings = Settings.checked(battery, only, skip, alpha, jobs, stop_early=False)
    count = None if n is None else as_integer(n, "-n", least=1)
    if count and count > MOST_DRAWS:
        raise GenvalError("-n passes a sweep's limit of 2^26 draws at each point: lower it")
    patience = None if timeout is None else as_real(timeout, "--timeout")
    if patience is not None and not 0 < patience <= 10**6:
        raise GenvalError(f"--timeout must be from above 0 to 1e6 seconds, not {patience:g}")
    first = defaults.SEED if seed is None else as_integer(seed, "--seed", least=0)
    spans = parse_over(over)
    family = SamplerFamily.checked(source, dist, spans)
    inside = {name: _inside(span) for name, span in spans.items()}
    axes = make_axes(spans, lambda name: family.needs_whole(name, inside))
    planned = grid(axes)
    for point in planned:
        family.check(point)

    # Further points are tried only beside a failure, so the planned ones alone share alpha.
    testing = {
        "alpha": settings.alpha / len(planned),
        "battery": battery,
        "only": only,
        "skip": skip,
    }
    job = SweepJob(family, count, first, patience, testing)
    with open_pool(min(settings.jobs, MOST_PROCESSES), scheduler, processes=True) as pool:
        # A spawned process loads the user's files again.
        judge = Examiner(job if pool.forks else replace(job, family=family.given)).judge
        found, complete = _explore(partial(_judged, pool, judge), axes, planned, family.name)
    if all(each.refusal for each in found):
        raise GenvalError(found[0].refusal)
    flags = {"dist": dist, "over": [_spelled(*item) for item in spans.items()], "n": n}
    flags |= {"seed": first, "timeout": timeout, **settings.flags}
    flags["battery"] = None if battery == BATTERY else battery
    command = repeat_command("sweep", "sweep", [(source, family.name)], flags)
    return sweep_run(job, axes, found, len(planned), complete, settings, command)


def _judged(pool: Pool, judge: Callable[[Point], Judged], points: list[Point]) -> Iterator[Judged]:
    for point, task in [(point, pool.submit(judge, point)) for point in points]:
        try:
            yield pool.result(task)
        except WorkerLost as loss:
            yield lost(point, loss)


def _explore(
    run_points: Runner, axes: list[Axis], planned: list[Point], name: str
) -> tuple[list[Judged], bool]:
    """The verdicts in order, and whether all the planned points got one before any Ctrl-C."""
    found: list[Judged] = []
    try:
        with progress.bar(f"Sweeping {name}", len(planned) + 2 * ROUNDS) as advance:
            for judged in itertools.chain(run_points(planned), _narrowed(run_points, axes, found)):
                found.append(judged)
                advance(len(found))
    except KeyboardInterrupt:
        if not found:
            raise
    found.sort(key=lambda each: tuple(each.parameters.values()))
    return found, len(found) >= len(planned)


def _narrowed(run_points: Runner, axes: list[Axis], found: list[Judged]) -> Iterator[Judged]:
    """Points between a pass and a failure. The caller adds each to `found` as it comes."""
    for _ in range(ROUNDS):
        yield from run_points(
            [
                below.parameters | {axis.name: value}
                for axis, below, above in edges(axes, found)[:MOST_EDGES]
                for value in axis.between(below.parameters[axis.name], above.parameters[axis.name])
            ]
        )


def _inside(span: Any) -> Any:
    """A modest value of a range or a list, at which to find out what the parameter allows."""
    if isinstance(span, list):
        return min(span, key=abs)
    low, high = span
    return (low + high) / 2 if high - low < 10 else min(max(low + 2, 5), high - 2)


def _spelled(name: str, span: Any) -> str:
    return f"{name}={(':' if isinstance(span, tuple) else ',').join(map(spell, span))}"
