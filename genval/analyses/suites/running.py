"""Running a suite's checks side by side: each in a process of its own, or on a Dask cluster."""

import hashlib
import inspect
import sys
import tempfile
import threading
from collections.abc import Iterator
from contextlib import chdir, contextmanager, redirect_stdout, suppress
from dataclasses import replace
from pathlib import Path
from typing import Any

from genval.analyses.suites.file import Check
from genval.core import progress
from genval.core.errors import GenvalError, describe_exception
from genval.core.workers import Pool, WorkerLost, open_pool
from genval.results.kinds import ValidationRun
from genval.results.run import Run
from genval.samplers.resolve import input_paths

MOST_AT_ONCE = 4  # each check may hold most of a GiB
MOST_SENT = 2**26  # bytes of a check's files; one with more stays on this machine
_IN_FOLDER = threading.Lock()  # a process has one working folder


def run_checks(
    checks: list[Check], folder: Path, alpha: float, jobs: int, scheduler: str | None
) -> tuple[list[Run], bool]:
    """A run for each check, each at this alpha; and whether Ctrl-C left all of them to finish."""
    width, done = min(jobs, len(checks), MOST_AT_ONCE), {}
    with (
        progress.bar("Running the checks", len(checks)) as advance,
        open_pool(width, processes=True) as local,
        open_pool(0, scheduler) as cluster,
    ):
        tasks: list[tuple[Pool, Any]] = []
        for check in checks:
            files = _to_send(check, folder) if scheduler else None
            pool, where = (local, folder) if files is None else (cluster, files)
            tasks.append((pool, pool.submit(_run, check, where, alpha, max(1, jobs // width))))
        try:
            for check, task in zip(checks, tasks, strict=True):
                done[check.name] = _result(check, *task)
                advance(sum(future.done() for _, future in tasks))
        except KeyboardInterrupt:
            finished = [(c, task) for c, task in zip(checks, tasks, strict=True) if task[1].done()]
            with suppress(KeyboardInterrupt):
                for check, task in finished:
                    done[check.name] = _result(check, *task)
            if not done:
                raise
    runs = [done.get(c.name) or _unrun(c, "the suite was interrupted first") for c in checks]
    return runs, len(done) == len(checks)


def files_of(check: Check, folder: Path) -> list[str]:
    """Those that it names, as it names them."""
    named = [item for value in check.arguments.values() for item in _items(value)]
    with chdir(folder):
        return list(dict.fromkeys(input_paths(*(item for item in named if item != "-"))))


def _items(value: Any) -> list[Any]:
    return (
        list(value.values())
        if isinstance(value, dict)
        else value
        if isinstance(value, list)
        else [value]
    )


def _to_send(check: Check, folder: Path) -> dict[str, bytes] | None:
    """Its files, with the Python files beside its code; None if they cannot travel."""
    paths = [Path(name) for name in files_of(check, folder)]
    if any(path.is_absolute() or ".." in path.parts for path in paths):
        return None
    beside = (folder / path.parent for path in paths if path.suffix == ".py")
    paths += [code.relative_to(folder) for home in set(beside) for code in home.glob("*.py")]
    if sum((folder / path).stat().st_size for path in set(paths)) > MOST_SENT:
        return None
    return {path.as_posix(): (folder / path).read_bytes() for path in paths}


def _result(check: Check, pool: Pool, future: Any) -> Run:
    try:
        return pool.result(future)
    except WorkerLost as lost:
        return _unrun(check, f"its process ended with code {lost.code}")
    except GenvalError as error:
        return _unrun(check, str(error))


def _run(check: Check, where: Path | dict[str, bytes], alpha: float, jobs: int) -> Run:
    """In the suite's folder, or in a copy of the check's files."""
    keys = inspect.signature(check.function).parameters
    shared = {"alpha": alpha, "jobs": jobs} if check.samples else {}
    shared = {key: value for key, value in shared.items() if key in keys or check.command == "lcg"}
    try:
        # What users' code prints must not get into the suite's JSON.
        with _inside(where), redirect_stdout(sys.stderr):
            if "-" in check.arguments.values():
                raise GenvalError("a suite cannot read standard input: name a file")
            run = check.function(**check.arguments, **shared)
            hashes = {name: _hash(Path(name)) for name in files_of(check, Path())}
    except GenvalError as error:
        return _unrun(check, str(error))
    except Exception as error:  # one check's bug must not cost the others their results
        return _unrun(check, f"it raised {describe_exception(error)}")
    if run.details.get("ending") == "interrupted" or run.details.get("complete") is False:
        raise KeyboardInterrupt
    facts = {"Source": run.title} | run.facts | {f"SHA-256 of {n}": h for n, h in hashes.items()}
    return replace(run, title=check.name, facts=facts, details=run.details | {"files": hashes})


@contextmanager
def _inside(where: Path | dict[str, bytes]) -> Iterator[None]:
    with _IN_FOLDER, tempfile.TemporaryDirectory() as copy:
        for name, content in where.items() if isinstance(where, dict) else ():
            Path(copy, name).parent.mkdir(parents=True, exist_ok=True)
            Path(copy, name).write_bytes(content)
        with chdir(copy if isinstance(where, dict) else where):
            yield


def _hash(path: Path) -> str:
    with path.open("rb") as stream:
        return hashlib.file_digest(stream, "sha256").hexdigest()


def _unrun(check: Check, error: str) -> Run:
    details = {"source": {"name": check.name, "samples": 0, "read_as": ""}, "error": error}
    return ValidationRun.of(check.name, f"Not tested: {error}.", "inconclusive", details=details)
