"""Giving up on a user's function that loops for ever.

A trace function works on every platform and thread, as an alarm signal does not. It sees Python
code only, so a loop inside compiled code is not stopped.
"""

import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any


class Overdue(BaseException):
    """The time is up. Not an Exception, so that the function's own handlers let it pass."""


@contextmanager
def time_limit(seconds: float) -> Iterator[None]:
    """Raise Overdue in whatever the block calls, once this thread has worked that long."""
    end = time.thread_time() + seconds

    def watch(*_: Any) -> Any:
        if time.thread_time() > end:
            raise Overdue
        return watch

    previous = sys.gettrace()
    sys.settrace(watch)
    try:
        yield
    finally:
        sys.settrace(previous)
