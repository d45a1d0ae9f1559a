"""Reaching a Dask cluster, with a plain message for each way in which that goes wrong."""

import logging
import pickle
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

from genval.core.errors import GenvalError, describe_exception
from genval.core.spec import quoted
from genval.core.user_code import USER_MODULE
from genval.version import __version__

CONNECT_SECONDS = 5.0
SECONDS_WITHOUT_WORKERS = 30.0
POLL_SECONDS = 0.5


@contextmanager
def connect(address: str) -> Iterator[Any]:
    """A Dask client for the scheduler at `address`, whose workers all run this genval."""
    try:
        from distributed import Client
    except ImportError:
        raise GenvalError(
            '--scheduler needs Dask: install genval with its extra, pip install ".[cluster]"'
        ) from None
    if not address.strip():
        raise GenvalError("--scheduler is empty: give an address such as tcp://HOST:8786")
    with _quiet_logs():
        try:
            client = Client(address, timeout=CONNECT_SECONDS, set_as_default=False)
        except Exception as error:
            raise GenvalError(
                f"cannot reach a Dask scheduler at {quoted(address)} "
                f"({describe_exception(error)}): start one with `dask scheduler`, "
                "and give its address as tcp://HOST:PORT"
            ) from None
        try:
            _check_workers(client)
            yield client
        finally:
            client.close()


def thread_count(client: Any) -> int:
    """The tasks that the cluster can run at once. Waits a while if it has no worker."""
    deadline = time.monotonic() + SECONDS_WITHOUT_WORKERS
    while True:
        try:
            if client.status != "running":
                raise ConnectionError(f"the connection is {client.status}")
            threads = sum(client.nthreads().values())
        except Exception as error:
            raise _lost(error) from None
        if threads:
            return int(threads)
        if time.monotonic() > deadline:
            raise GenvalError(
                f"the Dask cluster has had no worker for {SECONDS_WITHOUT_WORKERS:g} s: "
                "start some with `dask worker ADDRESS`"
            )
        time.sleep(POLL_SECONDS)


def submit(client: Any, function: Callable[..., Any], arguments: tuple[Any, ...]) -> Any:
    """Start a task. The workers lack the user's files, so the code in those travels with it."""
    import cloudpickle

    for name in [name for name in sys.modules if name.startswith(USER_MODULE)]:
        cloudpickle.register_pickle_by_value(sys.modules[name])
    try:
        packed = cloudpickle.dumps((function, arguments))
    except Exception as error:
        raise GenvalError(
            f"the work cannot be sent to the cluster ({describe_exception(error)}): "
            "leave out --scheduler"
        ) from None
    return client.submit(_call_packed, packed, pure=False)


def result_of(client: Any, future: Any) -> Any:
    """Wait for a task. Dask gives a dead worker's tasks to the others; if none is left, refuse."""
    while True:
        try:
            return future.result(timeout=POLL_SECONDS)
        except TimeoutError:
            thread_count(client)
        except GenvalError:
            raise
        except Exception as error:
            raise _lost(error) from None


def _call_packed(packed: bytes) -> Any:
    function, arguments = pickle.loads(packed)
    return function(*arguments)


def _check_workers(client: Any) -> None:
    thread_count(client)

    # A local function travels by value, so a worker that lacks genval can still run it.
    def installed_version() -> str:
        try:
            from genval.version import __version__ as version
        except ImportError:
            return "no genval"
        return f"genval {version}"

    try:
        versions = client.run(installed_version, on_error="ignore")
    except Exception as error:
        raise _lost(error) from None
    for worker, version in versions.items():
        if version != f"genval {__version__}":
            raise GenvalError(
                f"the Dask worker at {worker} has {version}: "
                f"install genval {__version__} on the scheduler and on every worker"
            )


def _lost(error: BaseException) -> GenvalError:
    return GenvalError(
        f"the Dask cluster did not finish the work ({describe_exception(error)}): "
        "check its logs, and that the scheduler and the workers have this genval"
    )


@contextmanager
def _quiet_logs() -> Iterator[None]:
    """Dask's client logs a traceback for each failure that is explained here in a sentence."""
    logger = logging.getLogger("distributed.client")
    level = logger.level
    logger.setLevel(logging.CRITICAL + 1)
    try:
        yield
    finally:
        logger.setLevel(level)
