"""One point of a sweep: draw against the clock, then run the battery on the draws."""

import math
import time
import zlib
from dataclasses import dataclass, replace
from functools import cache
from typing import Any

from genval.analyses.sweeps.axes import Point, spell_point
from genval.analyses.sweeps.family import SamplerFamily
from genval.analyses.validation import validate
from genval.core import defaults
from genval.core.arrays import Numbers, join
from genval.core.deadline import Overdue, time_limit
from genval.core.errors import GenvalError, describe_exception
from genval.core.text import count
from genval.core.user_code import seeded_globals
from genval.core.workers import WorkerLost, expect
from genval.results.kinds import ValidationRun
from genval.results.result import Finding
from genval.results.run import Run
from genval.results.verdict import Verdict, ran
from genval.results.wording import least_likely
from genval.samplers.resolve import open_source

DEFAULT_COUNT = 2**17  # enough to see a variance that is 4% off, at a sweep's share of alpha
FIRST_CALL = 16
DRAWING_SECONDS = 0.4  # a slower sampler gives fewer draws, unless their number was asked for
SLOW_SECONDS = 2.0  # the most that is spent on reaching the fewest draws that can be tested
PATIENCE = 2.0  # seconds past a call's expected time, after which the sampler is taken to hang
FIRST_PATIENCE = 10.0  # for a process's first call, in which the sampler may import or compile
HANGS_BEFORE_HASTE = 2  # once it has hung this often, later calls get a quarter of the patience


@dataclass(frozen=True)
class SweepJob:
    """What is done at every point. `testing` holds arguments of `validate`."""

    family: SamplerFamily
    count: int | None
    seed: int
    timeout: float | None
    testing: dict[str, Any]


@dataclass(frozen=True)
class Judged:
    """The run at one point. If genval could not test it, `refusal` says why."""

    parameters: Point
    run: Run
    samples: int = 0
    refusal: str = ""

    @property
    def verdict(self) -> Verdict:
        return self.run.verdict or "inconclusive"

    @property
    def least_p_value(self) -> float | None:
        return least_likely(self.run.results).adjusted_p_value if self.run.results else None


class Examiner:
    """Judges points one after another in one process, and learns how long to wait there."""

    def __init__(self, job: SweepJob) -> None:
        self.job, self._family = job, cache(job.family.loaded)
        self._calls = self._hangs = 0

    def __reduce__(self) -> tuple[Any, ...]:
        return Examiner, (self.job,)

    def judge(self, point: Point) -> Judged:
        """The verdict at a point. Whatever the sampler does there is a finding, not an error."""
        job = self.job
        # Each point has a stream of its own, whatever other points the sweep holds.
        seed = zlib.crc32(f"{job.seed} {spell_point(point)}".encode())
        try:
            with seeded_globals(seed):
                draws, dist = self._draw(point, seed)
        except Overdue:
            self._hangs += 1
            return hung(point, self._asked, self._allowed)
        except GenvalError as error:
            if (cause := error.__cause__) is None:
                return untested(point, "fail", f"{error.message}.", refusal=error.message)
            said = f"The sampler raised {describe_exception(cause)}."
            return untested(point, "fail", said, "exception", type=type(cause).__name__)
        finally:
            expect(None)
        if len(draws) < defaults.LEAST_COUNT and job.count is None:
            slow = f"Too slow to test: {count(len(draws), 'draw')} took {self._seconds:.1f} s."
            return replace(
                untested(point, "inconclusive", f"{slow} Pass -n to wait for more."),
                samples=len(draws),
            )
        try:
            claim = self._family().claim(point)
            run = validate(draws, dist if claim is None else claim, **job.testing, jobs=1)
        except GenvalError as error:
            return untested(
                point, "inconclusive", f"Not tested: {error.message}.", refusal=error.message
            )
        shown = [p for p in run.plots if run.verdict == "fail" and p.name in (run.evidence, "qq")]
        # Its command would name an array that no longer exists.
        kept = replace(
            run, title=spell_point(point), results=ran(run.results), plots=shown, command=""
        )
        return Judged(point, kept, len(draws))

    def _draw(self, point: Point, seed: int) -> tuple[Numbers, Any]:
        """Calls grow fourfold while time allows, so that each one's duration can be foreseen."""
        wanted, pieces, made = self.job.count or DEFAULT_COUNT, [], 0
        source, size, each, self._seconds = None, FIRST_CALL, 0.0, 0.0
        while size := min(size, wanted - made):
            self._asked, self._allowed = size, self._patience() + 5 * each * size
            expect(self._allowed)
            first, began = not self._calls, time.process_time()
            self._calls += 1
            with time_limit(self._allowed):
                source = source or open_source(self._family().sampler(point), seed=seed)
                pieces.append(source.read(size))
            if len(pieces[-1]) < size:
                break
            # What a first call spends on importing or compiling says nothing of the later ones.
            spent = time.process_time() - began
            made, each = made + size, spent / size
            self._seconds += 0 if first else spent
            size = 3 * made
            if self.job.count is None and not first:
                budget = DRAWING_SECONDS if made >= defaults.LEAST_COUNT else SLOW_SECONDS
                room = (budget - self._seconds) / max(each, 1e-12)
                size = min(size, 2 ** math.floor(math.log2(room))) if room >= made / 2 else 0
        return join(pieces), source and source.law

    def _patience(self) -> float:
        if self.job.timeout is not None:
            return self.job.timeout
        if not self._calls:
            return FIRST_PATIENCE
        return PATIENCE if self._hangs < HANGS_BEFORE_HASTE else PATIENCE / 4


def hung(point: Point, asked: int | None, seconds: float) -> Judged:
    """The finding for a sampler that did not return."""
    what = "its draws" if asked is None else count(asked, "draw")
    said = (
        f"The sampler hangs, or is very slow: it had not returned {what} after {seconds:.2g} s. "
        "To wait longer, raise --timeout."
    )
    return untested(point, "fail", said, "hang", seconds=seconds)


def lost(point: Point, loss: WorkerLost) -> Judged:
    """The finding for a point whose process was killed, or ended by itself."""
    if loss.waited:
        return hung(point, None, loss.waited)
    if loss.timed:
        said = f"The sampler crashed its process (code {loss.code})."
        return untested(point, "fail", said, "crash", code=loss.code)
    ended = f"the process ended with code {loss.code}"
    return untested(point, "inconclusive", f"Not tested: {ended}.", refusal=ended)


def untested(
    point: Point, verdict: Verdict, said: str, kind: str = "", refusal: str = "", **figures: Any
) -> Judged:
    """A point at which no test ran. `kind` is that of the sampler's fault, if it has one."""
    findings = [Finding(kind, figures, [], said)] * bool(kind)
    return Judged(
        point, ValidationRun.of(spell_point(point), said, verdict, diagnoses=findings), 0, refusal
    )
