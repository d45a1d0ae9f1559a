"""One point of a sweep: draw against the clock, then run the battery on the draws."""

import math
import time
import zlib
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

from genval.analyses.sweeps.axes import Point, spell_point
from genval.analyses.sweeps.family import SamplerFamily
from genval.analyses.validation import validate
from genval.core import defaults
from genval.core.arrays import Numbers, join
from genval.core.deadline import Overdue, time_limit
from genval.core.errors import GenvalError, describe_exception
from genval.core.user_code import seeded_globals
from genval.results.plots import Plot
from genval.results.run import Verdict
from genval.results.wording import count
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


@dataclass
class Judged:
    """The verdict at one point. `refused` says that genval could not test it."""

    parameters: Point
    verdict: Verdict
    summary: str
    samples: int = 0
    least_p_value: float | None = None
    plots: list[Plot] = field(default_factory=list)
    refused: bool = False


class Examiner:
    """Judges points one after another in one process, and learns how long to wait there.

    `expect` is told how many seconds each call of the sampler may take, and None after the last.
    """

    def __init__(
        self, job: SweepJob, expect: Callable[[float | None], None] = lambda _: None
    ) -> None:
        self.job, self._expect = job, expect
        self._calls = self._hangs = 0

    def judge(self, point: Point) -> Judged:
        """The verdict at a point. Whatever the sampler does there is a finding, not an error."""
        job = self.job
        # Each point has a stream of its own, whatever other points the sweep holds.
        seed = zlib.crc32(f"{job.seed} {spell_point(point)}".encode())
        try:
            with seeded_globals(seed):
                draws, law = self._draw(point, seed)
        except Overdue:
            self._hangs += 1
            return hung(point, self._asked, self._allowed)
        except GenvalError as error:
            cause = error.__cause__
            said = f"The sampler raised {describe_exception(cause)}." if cause else f"{error}."
            return Judged(point, "fail", said, refused=cause is None)
        finally:
            self._expect(None)
        if len(draws) < defaults.LEAST_COUNT and job.count is None:
            slow = f"Too slow to test: {count(len(draws), 'draw')} took {self._seconds:.1f} s."
            return Judged(point, "inconclusive", f"{slow} Pass -n to wait for more.", len(draws))
        try:
            claim = job.family.claim(point)
            run = validate(draws, law if claim is None else claim, **job.testing, jobs=1)
        except GenvalError as error:
            return Judged(point, "inconclusive", f"Not tested: {error}.", refused=True)
        p_values = [row.adjusted_p_value for row in run.results if row.adjusted_p_value is not None]
        shown = [p for p in run.plots if run.verdict == "fail" and p.name in (run.evidence, "qq")]
        assert run.verdict is not None
        return Judged(
            point, run.verdict, run.summary, len(draws), min(p_values, default=None), shown
        )

    def _draw(self, point: Point, seed: int) -> tuple[Numbers, Any]:
        """Calls grow fourfold while time allows, so that each one's duration can be foreseen."""
        wanted, pieces, made = self.job.count or DEFAULT_COUNT, [], 0
        source, size, each, self._seconds = None, FIRST_CALL, 0.0, 0.0
        while size := min(size, wanted - made):
            self._asked, self._allowed = size, self._patience() + 5 * each * size
            self._expect(self._allowed)
            first, began = not self._calls, time.process_time()
            self._calls += 1
            with time_limit(self._allowed):
                source = source or open_source(self.job.family.sampler(point), seed=seed)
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
    return Judged(
        point,
        "fail",
        f"The sampler hangs, or is very slow: it had not returned {what} after {seconds:.2g} s. "
        "To wait longer, raise --timeout.",
    )
