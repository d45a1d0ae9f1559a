"""Giving up on a user's function that loops for ever.

A timer signal costs nothing, but works only on Unix and in the main thread. Elsewhere a trace
function stands in, which slows the code. Neither stops a loop inside compiled code.
"""

import signal
import sys
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

TICK_SECONDS = 0.05


class Overdue(BaseException):
    """The time is up. Not an Exception, so that the function's own handlers let it pass."""


@contextmanager
def time_limit(seconds: float) -> Iterator[None]:
    """Raise Overdue in whatever the block calls, once it has worked that long."""
    end = time.thread_time() + seconds

    def watch(*_: Any) -> Any:
        if time.thread_time() > end:
            raise Overdue
        return watch

    in_main = threading.current_thread() is threading.main_thread()
    if in_main and hasattr(signal, "setitimer") and signal.getsignal(signal.SIGVTALRM) == 0:
        signal.signal(signal.SIGVTALRM, watch)
        signal.setitimer(signal.ITIMER_VIRTUAL, seconds, TICK_SECONDS)
        try:
            yield
        finally:
            signal.setitimer(signal.ITIMER_VIRTUAL, 0)
            signal.signal(signal.SIGVTALRM, signal.SIG_DFL)
        return
    previous = sys.gettrace()
    sys.settrace(watch)
    try:
        yield
    finally:
        sys.settrace(previous)
