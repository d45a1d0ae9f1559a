"""Where a sweep's points run: in processes that can be killed, on a cluster, or else here.

A sampler may loop inside compiled code or crash the interpreter, and only a process of its own
lets the sweep go on after that.
"""

import multiprocessing
import pickle
import signal
import sys
import time
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import replace
from multiprocessing.connection import wait
from typing import Any

from genval.analyses.sweeps.axes import Point
from genval.analyses.sweeps.point import Examiner, Judged, SweepJob, hung
from genval.core import cluster, progress
from genval.core.errors import GenvalError, describe_exception
from genval.core.user_code import USER_MODULE

MOST_PROCESSES = 8
POLL_SECONDS = 0.1
GRACE = 2.0  # a worker that has not stopped itself in this many times its allowance is killed

Runner = Callable[[list[Point]], Iterator[Judged]]


@contextmanager
def open_runner(job: SweepJob, jobs: int, scheduler: str | None) -> Iterator[Runner]:
    """Yield a function that judges points, and gives them in any order."""
    if scheduler is not None:
        with cluster.connect(scheduler) as client:
            yield lambda points: _remotely(client, job, points)
    elif (context := _context(job)) is None:
        examiner = Examiner(job)
        yield lambda points: map(examiner.judge, points)
    else:
        workers = [_Worker(context, job) for _ in range(min(jobs, MOST_PROCESSES))]
        try:
            yield lambda points: _dealt(workers, points)
        finally:
            for worker in workers:
                worker.stop()


def _context(job: SweepJob) -> Any:
    """How to start a process that has the job; None if there is no way."""
    if multiprocessing.current_process().daemon:
        return None
    if sys.platform == "linux":
        return multiprocessing.get_context("fork")
    # Elsewhere a new process runs the user's main script again, which only our own is safe for.
    return multiprocessing.get_context("spawn") if progress.is_enabled() else None


class _Worker:
    """A process, started when it is first needed, and the point that it is judging."""

    def __init__(self, context: Any, job: SweepJob) -> None:
        # A forked process has the job already. A spawned one loads the user's files again.
        forked = context.get_start_method() == "fork"
        self._context, self._sent = (
            context,
            job if forked else replace(job, family=job.family.given),
        )
        self._process: Any = None
        self.point: Point | None = None

    def give(self, point: Point) -> None:
        if self._process is None:
            self.pipe, theirs = self._context.Pipe()
            self._process = self._context.Process(target=_serve, args=(self._sent, theirs))
            with warnings.catch_warnings():
                warnings.simplefilter("ignore", DeprecationWarning)  # the progress bar's thread
                self._process.start()
            theirs.close()
        self.point, self._allowed = point, None
        self.pipe.send(point)

    def poll(self) -> Judged | None:
        """The verdict on its point, if there is one yet."""
        assert self.point is not None
        try:
            while self.pipe.poll():
                message = self.pipe.recv()
                if isinstance(message, Judged):
                    return message
                self._allowed, self._since = message, time.monotonic()
        except (EOFError, OSError):
            code = self.stop()
            if self._allowed is None:
                ended = f"Not tested: the process ended with code {code}."
                return Judged(self.point, "inconclusive", ended, refused=True)
            return Judged(self.point, "fail", f"The sampler crashed its process (code {code}).")
        if self._allowed and time.monotonic() - self._since > GRACE * self._allowed + 1:
            self.stop()
            return hung(self.point, None, GRACE * self._allowed + 1)
        return None

    def stop(self) -> int | None:
        process, self._process = self._process, None
        if process is None:
            return None
        process.kill()
        process.join()
        self.pipe.close()
        return process.exitcode


def _dealt(workers: list[_Worker], points: list[Point]) -> Iterator[Judged]:
    waiting = points[::-1]
    while True:
        for worker in workers:
            if worker.point is None and waiting:
                worker.give(waiting.pop())
        if not (busy := [worker for worker in workers if worker.point is not None]):
            return
        wait([worker.pipe for worker in busy], POLL_SECONDS)
        for worker in busy:
            if judged := worker.poll():
                worker.point = None
                yield judged


def _serve(job: SweepJob, pipe: Any) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C is for the parent, which kills us
    progress.enable(False)
    warnings.simplefilter("ignore")  # a sampler's overflows would be printed once for each point
    examiner = Examiner(replace(job, family=job.family.loaded()), pipe.send)
    parent = multiprocessing.parent_process()
    with suppress(EOFError, OSError):
        while parent and pipe in wait([pipe, parent.sentinel]):
            pipe.send(examiner.judge(pipe.recv()))


def _remotely(client: Any, job: SweepJob, points: list[Point]) -> Iterator[Judged]:
    import cloudpickle

    # The workers lack the user's files, so the code in those travels with the job.
    for name in [name for name in sys.modules if name.startswith(USER_MODULE)]:
        cloudpickle.register_pickle_by_value(sys.modules[name])
    try:
        packed = cloudpickle.dumps(job)
    except Exception as error:
        raise GenvalError(
            f"{job.family.name} cannot be sent to the cluster ({describe_exception(error)}): "
            "leave out --scheduler"
        ) from None
    for future in [client.submit(_judge_packed, packed, point, pure=False) for point in points]:
        yield cluster.result_of(client, future)


def _judge_packed(packed: bytes, point: Point) -> Judged:
    return Examiner(pickle.loads(packed)).judge(point)
