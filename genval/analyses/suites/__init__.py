"""Named checks in one file, with one verdict."""

import hashlib
from dataclasses import replace
from pathlib import Path

from genval.analyses.suites.file import read_suite
from genval.analyses.suites.running import files_of, run_checks
from genval.core import defaults
from genval.core.atomic import StrPath
from genval.core.repeat import command_line
from genval.core.spec import Integer
from genval.results.combine import combine
from genval.results.kinds import SuiteRun
from genval.results.run import Run
from genval.results.saved import load


def suite(
    path: StrPath,
    baseline: StrPath | Run | None = None,
    *,
    jobs: Integer | None = None,
    scheduler: str | None = None,
) -> SuiteRun:
    """Run the checks of a suite file. One that cannot run gets the verdict `error`.

    Args:
        baseline: An earlier run of the suite, or its JSON file, to mark each check against.
        scheduler: The address of a Dask scheduler. The checks' files are sent along.

    Raises:
        GenvalError: If the file or the baseline is wrong. Nothing has run by then.
    """
    file = read_suite(Path(path))
    before = baseline if baseline is None or isinstance(baseline, Run) else load(baseline)
    # Rounded down, so that a check's command can repeat it in a few digits.
    share = file.alpha / max(1, sum(check.samples for check in file.checks))
    share = min(float(f"{share:.3g}"), float(f"{share * 0.995:.3g}"), key=lambda x: (x > share, -x))
    folder = Path(path).resolve().parent
    runs, complete = run_checks(file.checks, folder, share, defaults.job_count(jobs), scheduler)
    run = combine(runs, baseline=before, **file.about)
    named = None if isinstance(baseline, Run) else baseline
    return replace(
        run,
        command=command_line(["genval", "suite", str(path)], {"baseline": named}),
        warnings=["The suite was interrupted."] * (not complete),
        facts=run.facts
        | {f"SHA-256 of {Path(path).name}": hashlib.sha256(file.content).hexdigest()},
        details=run.details | {"alpha": file.alpha, "complete": complete},
    )


def inputs_of(path: StrPath) -> list[str]:
    """The files that a suite reads, which no report may replace."""
    folder, checks = Path(path).resolve().parent, read_suite(Path(path)).checks
    return [str(path), *(str(folder / name) for c in checks for name in files_of(c, folder))]
