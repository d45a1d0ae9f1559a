"""The one report on a recurrence, whatever its family."""

import math
from collections.abc import Iterable, Iterator
from dataclasses import asdict, replace
from itertools import chain, count, islice
from typing import Any

from genval.analyses.recurrence import streams, wording
from genval.analyses.recurrence.account import Account, Sections
from genval.analyses.recurrence.families import account_of, judge
from genval.analyses.recurrence.plots import merit_plot
from genval.core.spec import parse_call, spell_integer
from genval.core.text import sentence
from genval.generators.recurrences import build
from genval.generators.stepper import Stepper
from genval.results.result import Finding
from genval.theory.factoring import Factorizer
from genval.theory.lcg.judgement import Criteria, Judgement

LAGS_TRIED = 12


def report(
    source: Stepper, account: Account, name: str | None, suggest: bool
) -> tuple[str, Sections]:
    """The verdict's reason and its evidence. `name` is the generator's in the catalogue."""
    found = account.found
    rules = wording.checks(account) | (streams.checks(found.streams) if found.streams else {})
    summary = wording.summary(
        account, rules, streams.summary(found.streams) if found.streams else ""
    )
    faults = [sentence(text) for holds, text in rules.values() if holds is False]
    diagnoses = [
        Finding(*fault, [], text) for fault, text in zip(_faults(found), faults, strict=True)
    ]
    facts, details = _facts(source, account), _details(source, account)
    run = Sections(facts, details, list(account.findings), diagnoses, [wording.checks_table(rules)])
    if account.conditions:
        run.tables.append(wording.conditions_table(account.conditions, account.conditions_title))
    small = (found.stream_period or wording.SMALL_PERIOD) < wording.SMALL_PERIOD
    (run.warnings if small and found.verdict != "fail" else run.findings).append(
        wording.capacity(found)
    )
    if found.components:
        run.tables.append(wording.spectral_table(found, account.lattice))
        merits = {name or "this generator": [dimension.merit for dimension in found.dimensions]}
        run.plots = [merit_plot(merits, found.order + 1)]
        run.evidence = None if found.mu_passes and found.merit_passes else "merit"
    if found.streams:
        streams.add_streams(run, found.streams, suggest)
    return summary, run


def _faults(found: Judgement) -> Iterator[tuple[str, dict[str, Any]]]:
    """The kind and the figures of each rule that is broken, in the order of the checks."""
    if found.is_longest is False:
        yield "short-period", {"period": found.period.exact, "max_period": found.max_period}
    if found.criteria.lag > 1 and found.lag_passes is False:
        yield "short-period", {"period": found.stream_period, "max_period": found.period.exact}
    if found.components:
        for passes, worst in (
            (found.mu_passes, found.least_mu),
            (found.merit_passes, found.least_merit),
        ):
            planes = {"planes": found.planes(worst.vector), "vector": list(worst.vector)}
            if not passes:
                yield (
                    "spectral",
                    {"dimension": worst.t, "merit": worst.merit, "mu": worst.mu, **planes},
                )
    if (apart := found.streams) and (apart.room == 0 or (apart.draws and apart.overrun)):
        yield "overlapping-streams", {"stride": apart.stride}
    if apart and apart.room and apart.worst and apart.tied:
        yield "tied-streams", {"stride": apart.stride, "merit": apart.worst.dimension.merit}


def add_better_call(run: Sections, account: Account, same: str) -> None:
    """Suggest the first call nearby that passes. `same` is this one from the default seed."""
    found = account.found
    calls = chain([same] if found.is_longest is False else [], account.nearby)
    call, better = _first_passing(calls, found.criteria, found.factorizer)
    if better is None:
        run.findings.insert(0, "A quick look found no parameters nearby that pass.")
        return
    text = f"with period {wording.amount(better.found.period.divisor)}"
    least = better.found.least_merit if better.found.components else None
    text += f" and least merit {wording.merit(least)}" if least else ""
    if call == same:
        run.findings.insert(0, f"The seed is at fault: `--seed 1` passes, {text}.")
    else:
        run.findings.insert(0, f"These parameters nearby pass: `{call}`, {text}.")
    run.details["suggestion"] = {
        **(asdict(better.lcg.lcg) if better.lcg else {}),
        "call": call,
        "period": better.found.period.divisor,
        "min_merit": least and least.merit,
    }


def add_better_lag(run: Sections, source: Stepper, found: Judgement) -> bool:
    """If the lag alone is at fault, suggest another, and say so."""

    def passes(lag: int) -> bool:
        criteria = replace(found.criteria, lag=lag)
        return not (found.components and judge(source, criteria, found.factorizer).is_faulty)

    period = found.period.exact
    if found.criteria.lag == 1 or not (period and found.is_longest and passes(1)):
        return False
    lags = (lag for lag in count(found.criteria.lag + 1) if math.gcd(lag, period) == 1)
    better = next(filter(passes, islice(lags, LAGS_TRIED)), None)
    text = "The lag is at fault: the generator itself passes."
    if better:
        text += f" So does `--lag {spell_integer(better)}`, which keeps the whole period."
    run.findings.insert(0, text)
    run.details["suggested_lag"] = better
    return True


def add_factoring(run: Sections, factorizer: Factorizer) -> None:
    """What could not be factored or proved prime."""
    run.details["unfactored"] = [str(number) for number in factorizer.unsplit]
    if factorizer.unsplit:
        run.warnings.insert(
            0,
            f"{factorizer.shortfall()}, and what depends on that is marked as not known: "
            "pass its primes with `--factors P,Q,...`, or raise `--factor-seconds`.",
        )
        run.warnings += [
            f"{hint}, from `--factors`, divides none of the numbers to be factored."
            for hint in factorizer.unused_hints()
        ]
    if factorizer.unproved:
        run.caveats.append(
            f"A factor of {max(factorizer.unproved).bit_length()} bits was taken as prime on the "
            "Baillie-PSW test, which no known composite passes, and not proved so."
        )


def _first_passing(
    calls: Iterable[str], criteria: Criteria, factorizer: Factorizer
) -> tuple[str, Account | None]:
    """Each is built from its text, so that what is suggested is what the user would get."""
    trial = factorizer.fork()
    for call in calls:
        source = build(parse_call(call))
        found = judge(source, criteria, trial)
        if found.is_longest and not found.is_faulty:
            return call, account_of(source, found)
    return "", None


def _facts(source: Stepper, account: Account) -> dict[str, str]:
    found = account.found
    longest = wording.in_full(found.max_period) if found.max_period else "not known"
    facts = {
        "Recurrence": source.facts["Recurrence"],
        "Period": wording.period(found),
        "Longest attainable": longest,
        "Least merit": wording.least_merit(found) if found.components else "",
        "Seed": "" if source.seed is None else str(source.seed),
        "Arithmetic": wording.arithmetic(account.arithmetic, account.product)
        if account.arithmetic
        else "",
        **account.facts,
    }
    if found.criteria.lag > 1:
        length = wording.in_full(found.stream_period) if found.stream_period else "not known"
        facts[f"At lag {found.criteria.lag}"] = f"{account.at_lag}period {length}"
    return {label: text for label, text in facts.items() if text}


def _details(source: Stepper, account: Account) -> dict[str, Any]:
    found = account.found
    return {
        "seed": source.seed,
        "period": found.period.exact,
        "tail": found.tail,
        "max_period": found.max_period,
        "lag": found.criteria.lag,
        "stream_period": found.stream_period,
        "safe_draws": found.safe_draws,
        "conditions": [asdict(condition) for condition in account.conditions],
        "arithmetic": account.arithmetic and asdict(account.arithmetic),
        "normalizer": found.criteria.normalizer,
        "min_merit": found.least_merit.merit if found.components else None,
        "spectral": [
            {
                "dimension": dimension.t,
                "nu_squared": dimension.nu_squared,
                "merit": dimension.merit,
                "mu": dimension.mu,
                "spacing": math.exp(-math.log(dimension.nu_squared) / 2),
                "planes": found.planes(dimension.vector),
                "vector": list(dimension.vector),
            }
            for dimension in found.dimensions
        ],
        "streams": None,
        "suggestion": None,
        "suggested_lag": None,
        **account.details,
    }
