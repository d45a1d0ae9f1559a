"""Assertions for test suites: that a generator or sampler draws what it claims."""

from collections.abc import Sized
from dataclasses import replace
from typing import Any

from genval.analyses.validation import validate
from genval.analyses.validation.objects import claim_about_rows
from genval.core import defaults
from genval.core.spec import as_integer
from genval.core.text import count
from genval.core.user_code import seeded_globals
from genval.reports.columns import hang, wrap
from genval.results import wording
from genval.results.run import Run
from genval.results.verdict import decide, failures
from genval.samplers.resolve import is_file

__all__ = ["assert_random", "assert_streams", "assert_sweep"]

_COUNT = 2**17
_FAILURES_SHOWN = 5


def assert_random(
    source: Any,
    dist: Any = None,
    n: int | str | None = None,
    alpha: float | str = defaults.ALPHA,
    seed: int | str = defaults.SEED,
    *,
    strict: bool = False,
    **options: Any,
) -> Run:
    """Assert that a source gives independent draws from `dist`, and return the run.

    The outcome repeats from run to run: a function of `(rng, n)` gets a seeded generator, and
    the global generators of `random` and `numpy.random` are seeded for the call and then restored.

    Args:
        n: How many values to test. Default: all of an array or a file, otherwise 2^17,
            or up to 2^18 shuffles or vectors.
        strict: Whether a `linear` verdict fails too.
        options: Further arguments of `genval.validate`.

    Raises:
        AssertionError: If the verdict is `fail` or `inconclusive`.
        GenvalError: For bad usage, or a source that raises.
    """
    __tracebackhide__ = True  # pytest then points at the caller's line
    finite = is_file(source) or (isinstance(source, Sized) and not isinstance(source, str))
    # Rows have a default of their own, which allows for their width.
    count = _COUNT if n is None and not finite and not claim_about_rows(dist) else n
    with seeded_globals(as_integer(seed, "seed", least=0)):
        run = validate(source, dist, count, alpha, seed, **options)
    if run.details.get("ending") == "interrupted":
        raise KeyboardInterrupt
    if n is None and run.verdict == "inconclusive" and decide(run.results) == "pass":
        # An iterator that ends before a count which the caller never asked for is no fault.
        run = replace(run, verdict="pass", summary="No test found a flaw before the source ended.")
    if run.exit_code(strict):
        raise AssertionError(_explanation(run, seed))
    return run


def assert_streams(sources: Any, dist: Any = None, *, strict: bool = False, **options: Any) -> Run:
    """Assert that streams are independent of each other, and return the run.

    Args:
        strict: Whether a `linear` verdict fails too.
        options: Further arguments of `genval.streams`.

    Raises:
        AssertionError: If the verdict is `fail` or `inconclusive`.
        GenvalError: For bad usage, or a source that raises.
    """
    __tracebackhide__ = True
    from genval.analyses.streams import streams

    run = streams(sources, dist, **options)
    if run.details["ending"] == "interrupted":
        raise KeyboardInterrupt
    if run.exit_code(strict):
        said = [f"{run.title}: {run.verdict}. {run.summary}", *run.findings]
        raise AssertionError("\n".join(line for s in said for line in wrap(wording.harmless(s))))
    return run


def assert_sweep(
    source: Any, dist: Any = None, over: Any = None, *, strict: bool = False, **options: Any
) -> Run:
    """Assert that a sampler is right across a range of its parameters, and return the run.

    Args:
        strict: Whether a `linear` verdict fails too.
        options: Further arguments of `genval.sweep`. Give `n` for an outcome that repeats
            exactly: without it, a slow sampler gives as many draws as time allows.

    Raises:
        AssertionError: If the verdict is `fail` or `inconclusive`.
        GenvalError: For bad usage.
    """
    __tracebackhide__ = True
    from genval.analyses.sweeps import sweep

    run = sweep(source, dist, over, **options)
    if not run.complete:
        raise KeyboardInterrupt
    if run.exit_code(strict):
        raise AssertionError(str(run))
    return run


def _explanation(run: Run, seed: int | str) -> str:
    safe = wording.harmless
    lines = wrap(safe(f"{run.title}: {run.verdict}. {run.summary}"))
    for warning in run.warnings:
        lines += hang("Warning: ", safe(warning))
    failed = failures(run.results)
    for row in failed[:_FAILURES_SHOWN]:
        adjusted = wording.p_value(row.adjusted_p_value)
        lines += hang("  - ", safe(f"{row.test} (adjusted p-value {adjusted}): {row.note}"))
    if len(failed) > _FAILURES_SHOWN:
        lines.append(f"  - and {len(failed) - _FAILURES_SHOWN} more")
    unit = "row" if "object" in run.source else "value"
    setting = (
        f"Tested {count(run.source['samples'], unit)} against "
        f"{run.source['law']} with seed {seed}. Truly random data "
        f"fails with a probability of at most {run.alpha:g}. For the plots, pass the same "
        'arguments to genval.validate(...).save("report.html").'
    )
    return "\n".join([*lines, *wrap(safe(setting))])
