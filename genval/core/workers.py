"""The one pool of workers: threads, processes that can be killed, or a Dask cluster."""

import queue
import signal
import sys
import threading
import time
import warnings
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Future
from contextlib import closing, contextmanager, suppress
from typing import Any

from genval.core import cluster, progress

POLL_SECONDS = 0.1
GRACE = 2.0  # a process that has not stopped itself in this many times its allowance is killed

Task = tuple["Future[Any]", Callable[..., Any], tuple[Any, ...]]
_parent: Any = None  # in a worker process, the pipe to its pool


class WorkerLost(Exception):
    """A process ended with `code`, or was killed after `waited` seconds. `timed` says whether
    that was during a call for which `expect` had set a limit.
    """

    def __init__(self, timed: bool, code: int | None = None, waited: float | None = None) -> None:
        self.timed, self.code, self.waited = timed, code, waited


class Pool:
    """Tasks on daemon threads, so that Ctrl-C need not wait for those under way."""

    forks = True  # whether its workers share the objects of this process, or get copies

    def __init__(self, size: int) -> None:
        self.size = size
        self._tasks: queue.SimpleQueue[Task | None] = queue.SimpleQueue()
        self._threads: list[threading.Thread] = []
        self._closed = False

    def width(self) -> int:
        """How many tasks can run at once."""
        return self.size

    def submit(self, function: Callable[..., Any], *arguments: Any) -> Any:
        """Start a task. What comes back is for `result`."""
        future: Future[Any] = Future()
        self._tasks.put((future, function, arguments))
        if len(self._threads) < self.size:
            self._threads.append(threading.Thread(target=self._work, daemon=True))
            self._threads[-1].start()
        return future

    def result(self, future: Any) -> Any:
        """Wait for a task, and give what it returned or raise what it raised."""
        return future.result()

    def map(self, function: Callable[[Any], Any], items: Iterable[Any]) -> Iterator[Any]:
        """The function's value on each item, in order."""
        return map(self.result, [self.submit(function, item) for item in items])

    def close(self, wait: bool = False) -> None:
        """Drop the tasks that have not begun."""
        self._closed = True
        for _ in self._threads:
            self._tasks.put(None)
        for thread in self._threads * wait:
            thread.join()

    def _work(self) -> None:
        while (task := self._tasks.get()) and not self._closed:
            _carry_out(*task)
            del task  # its arguments may be large


@contextmanager
def open_pool(size: int, scheduler: str | None = None, processes: bool = False) -> Iterator[Pool]:
    """The cluster at `scheduler`, or else `size` threads or processes of this machine."""
    if scheduler is not None:
        with cluster.connect(scheduler) as client:
            yield _ClusterPool(client)
    else:
        with closing((_ProcessPool if processes else Pool)(size)) as pool:
            yield pool


def expect(seconds: float | None) -> None:
    """In a worker process: the next call should return within this time. None ends the watch."""
    if _parent is not None:
        _parent.send(("expect", seconds))


class _ClusterPool(Pool):
    def __init__(self, client: Any) -> None:
        self.client = client

    def width(self) -> int:
        return cluster.thread_count(self.client)

    def submit(self, function: Callable[..., Any], *arguments: Any) -> Any:
        return cluster.submit(self.client, function, arguments)

    def result(self, future: Any) -> Any:
        return cluster.result_of(self.client, future)


class _ProcessPool(Pool):
    """Users' code may loop inside a compiled routine, or crash the interpreter, and only a process
    of its own lets the work go on. Where none can be started, tasks run here, one by one.
    """

    def __init__(self, size: int) -> None:
        import multiprocessing

        method = _start_method()
        self.size, self.forks = size if method else 1, method != "spawn"
        context = multiprocessing.get_context(method)
        self._workers = [_Process(context) for _ in range(size)] if method else []
        self._waiting: deque[Task] = deque()

    def submit(self, function: Callable[..., Any], *arguments: Any) -> Any:
        self._waiting.append((Future(), function, arguments))
        return self._waiting[-1][0]

    def result(self, future: Any) -> Any:
        from multiprocessing.connection import wait

        while not self._workers and not future.done():
            _carry_out(*self._waiting.popleft())
        while not future.done():
            for worker in self._workers:
                if worker.future is None and self._waiting:
                    worker.give(*self._waiting.popleft())
            busy = [worker for worker in self._workers if worker.future]
            wait([worker.pipe for worker in busy], POLL_SECONDS)
            for worker in busy:
                worker.poll()
        return future.result()

    def close(self, wait: bool = False) -> None:
        for worker in self._workers:
            worker.stop()


class _Process:
    """It starts with its first task's function, and keeps that for as long as it is asked for."""

    def __init__(self, context: Any) -> None:
        self._context = context
        self._process: Any = None
        self._function: Any = None
        self.future: Any = None

    def give(self, future: Any, function: Callable[..., Any], arguments: tuple[Any, ...]) -> None:
        if self._process is None or function != self._function:
            self.stop()
            self.pipe, theirs = self._context.Pipe()
            process = self._context.Process(target=_serve, args=(function, theirs))
            with warnings.catch_warnings():
                warnings.simplefilter("ignore", DeprecationWarning)  # the progress bar's thread
                process.start()
            theirs.close()
            self._process, self._function = process, function
        self.future, self._allowed, self._since = future, 0.0, 0.0
        self.pipe.send(arguments)

    def poll(self) -> None:
        """Settle its future, if the task has ended."""
        try:
            while self.pipe.poll():
                kind, content = self.pipe.recv()
                if kind != "expect":
                    return self._settle(kind, content)
                self._allowed, self._since = content, time.monotonic()
        except (EOFError, OSError):
            return self._settle("set_exception", WorkerLost(bool(self._allowed), self.stop()))
        if self._allowed and time.monotonic() - self._since > (most := GRACE * self._allowed + 1):
            self._settle("set_exception", WorkerLost(True, self.stop(), most))

    def stop(self) -> int | None:
        """Kill it, and give its exit code."""
        process, self._process = self._process, None
        if process is None:
            return None
        process.kill()
        process.join()
        self.pipe.close()
        return process.exitcode

    def _settle(self, method: str, content: Any) -> None:
        getattr(self.future, method)(content)
        self.future = None


def _start_method() -> str | None:
    from multiprocessing import current_process

    if current_process().daemon:
        return None
    # Spawning runs the main script again, which only genval's own is safe for.
    return "fork" if sys.platform == "linux" else "spawn" if progress.is_enabled() else None


def _carry_out(future: Any, function: Callable[..., Any], arguments: tuple[Any, ...]) -> None:
    try:
        future.set_result(function(*arguments))
    except BaseException as error:
        future.set_exception(error)


def _serve(function: Callable[..., Any], pipe: Any) -> None:
    from multiprocessing import connection, parent_process

    global _parent
    _parent, parent = pipe, parent_process()
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C is for the parent, which kills us
    progress.enable(False)
    warnings.simplefilter("ignore")  # a sampler's overflows would be printed once for each task
    with suppress(EOFError, OSError):
        while parent and pipe in connection.wait([pipe, parent.sentinel]):
            pipe.send(("set_result", function(*pipe.recv())))
