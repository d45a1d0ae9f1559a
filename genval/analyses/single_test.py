"""One test on one sample, with no correction for any other."""

from dataclasses import replace
from typing import Any

import numpy as np

from genval.analyses.validation.opening import open_subject
from genval.analyses.validation.request import Request
from genval.batteries.base import MARGIN, STREAM, VECTORS, Outcome, Skip
from genval.batteries.plan import DEFAULT_HEAD, Battery, BatteryRow, battery_row, load_battery
from genval.batteries.pvalues import least_of
from genval.batteries.registry import all_tests
from genval.core import defaults
from genval.core.errors import GenvalError
from genval.results.result import Family, Result
from genval.runner.battery import Examination, Settings, run_battery

# SciPy has these tests, so they take the textbook's form, whose numbers are SciPy's.
_AS_IN_SCIPY = ("kolmogorov-smirnov", "chi-square", "anderson-darling")
_OF_SOURCE = ("n", "seed", "bits", "range", "precision")
_ALTERNATIVES = ("two-sided", "less", "greater")


def stream_tests() -> dict[str, BatteryRow]:
    """The tests that read a stream of values, also by the names of the standard battery's rows."""
    kinds = (STREAM, MARGIN, VECTORS, "textbook", "nist")
    rows = [*load_battery("standard").rows, *(BatteryRow(*item) for item in all_tests().items())]
    return {row.name: row for row in rows if row.definition.applies_to in kinds}


def run_test(
    chosen_test: BatteryRow,
    x: Any,
    dist: Any,
    alternative: str | None,
    variant: str | None,
    parameters: dict[str, Any],
) -> Result:
    """The arguments are those of the functions in `genval.stats`."""
    if alternative not in (None, *_ALTERNATIVES):
        raise GenvalError(
            f"alternative must be one of {', '.join(_ALTERNATIVES)}, not {alternative!r}"
        )
    alpha = defaults.checked_alpha(parameters.pop("alpha", defaults.ALPHA))
    request = Request(
        x, dist, **{key: parameters.pop(key) for key in _OF_SOURCE if key in parameters}
    )
    name, parameters = chosen_test.name, chosen_test.parameters | parameters
    test = f"textbook-{name}" if name in _AS_IN_SCIPY else chosen_test.definition.name
    if name == "chi-square" and "cells" in parameters:
        parameters["bins"] = parameters.pop("cells")
    if test == "textbook-kolmogorov-smirnov":  # its statistic depends on the alternative
        parameters["alternative"], alternative = alternative or "two-sided", None
    found = _examined({"test": test, "name": name, **parameters}, request, alpha)
    if not (rows := [row for row in found.results if row.name == name]):
        if dist is None and found.readings[0].head.dtype.kind == "f" and hasattr(x, "__len__"):
            # The tests of fit need a claim that has been stated.
            found = _examined(
                {"test": test, "name": name, **parameters}, replace(request, dist="uniform"), alpha
            )
        rows = [row for row in found.results if row.name == name] or [_unsuited(chosen_test, found)]
    chosen = [row for row in rows if variant in (None, row.variant) or row.status == "skip"]
    if not chosen:
        known = ", ".join(repr(row.variant) for row in rows)
        raise GenvalError(f"{name} has no variant {variant!r} on these values: choose from {known}")
    if chosen[0].status == "skip":
        return chosen[0]
    tails = [(_p_value(found.outcomes[row.test], row, alternative), row) for row in chosen]
    least, row = min(tails, key=lambda pair: pair[0])
    p_value = least_of(least, len(chosen))
    rejects = p_value <= alpha
    return replace(
        row,
        p_value=p_value,
        adjusted_p_value=p_value,
        status="fail" if rejects else "pass",
        rejects_alone=None if row.rejects_alone is None else rejects,
        note=found.outcomes[row.test].sentence(rejects),
    )


def _examined(table: dict[str, Any], request: Request, alpha: float) -> Examination:
    rows = battery_row({"test": "valid-values"}), battery_row(table)
    head = max(DEFAULT_HEAD, getattr(request.source, "size", 0))
    settings = Settings(Battery(table["name"], "", rows, head), alpha, plots=False)
    with open_subject(request, settings) as subject:
        found = run_battery(subject, settings)
    # The battery puts noise in the place of an impossible value. The textbook takes it as it is.
    as_given = (
        rows[1].definition.applies_to == "textbook" and np.isfinite(found.readings[0].head).all()
    )
    for row in found.results:
        if row.family == Family.VALIDITY and row.status == "fail" and not as_given:
            raise GenvalError(
                f"x has values that the claim rules out: check it, or `dist`. {row.note}"
            )
    return found


def _unsuited(test: BatteryRow, found: Examination) -> Result:
    """The row for a test that a battery would leave out of its table."""
    reading, name, family = found.readings[0], test.name, test.definition.family.value
    if reading.samples < (least := reading.stream.least):
        note = str(Skip.needs(least))
        return Result(name, family, "skip", note=note, skip_reason="too-few-values", needed=least)
    return Result(
        name, family, "skip", note="It does not apply to these values.", skip_reason="unsuited"
    )


def _p_value(outcome: Outcome, row: Result, alternative: str | None) -> float:
    own = outcome.working.p_value if outcome.working else row.pvalue
    tails = outcome.working.tails if outcome.working else outcome.tails
    if alternative is None:
        return own
    if tails is None:
        raise GenvalError(f"{row.name} has only one alternative here: leave that argument out")
    if alternative == "two-sided":
        return tails.p_value
    return least_of(tails.lower if alternative == "less" else tails.upper, tails.looks)
