"""A recurrence's report, with all that can be added where it is an LCG."""

from dataclasses import asdict

from genval.analyses.lcg import wording
from genval.analyses.lcg.plots import lattice_plots, tie_plot
from genval.analyses.recurrence.account import Sections
from genval.analyses.recurrence.families import account_of, judge
from genval.analyses.recurrence.report import add_better_call, add_better_lag, add_factoring, report
from genval.core.errors import GenvalError
from genval.generators.lcg import Congruential, DoubleLcg
from genval.generators.stepper import Stepper
from genval.results.verdict import Verdict
from genval.theory.factoring import Factorizer
from genval.theory.lcg.assessment import Assessment
from genval.theory.lcg.judgement import Criteria
from genval.theory.lcg.orbit import serial_correlation
from genval.theory.lcg.seeds import fixed_points, low_bit_periods, period_census

MOST_LISTED = 256  # low bits, and periods by seed


def examine(
    source: Stepper, name: str | None, criteria: Criteria, factorizer: Factorizer, suggest: bool
) -> tuple[str, Verdict, Sections]:
    """A generator's summary, verdict and evidence. `name` is its name in the catalogue, if any."""
    found = judge(source, criteria, factorizer)
    if criteria.min_merit is not None and not found.components:
        raise GenvalError(f"{name or source.name} has no lattice to test: leave out --min-merit")
    account = account_of(source, found)
    if lcg := account.lcg:
        account.lattice = wording.lattice(lcg)
        account.at_lag = f"a = {lcg.stream.a}, c = {lcg.stream.c}, "
        if lcg.lcg.c and type(found) is Assessment and isinstance(source, Congruential):
            account.conditions_title = "Hull-Dobell conditions"
    summary, run = report(source, account, name, suggest)
    if account.lcg:
        _add_lattice(run, account.lcg)
        _add_seeds(run, account.lcg, source if found is account.lcg else None)
    if isinstance(source, Congruential):
        changed = {"seed": source.given["seed"]} if isinstance(source, DoubleLcg) else source.given
        run.warnings += wording.reduced(changed, source.m)
    if suggest and found.is_faulty and not add_better_lag(run, source, found):
        if isinstance(source, DoubleLcg):
            add_better_call(run, account, source.name)
        elif type(found) is Assessment:
            _add_advice(run, found)
        else:
            add_better_call(run, account, name or source.name)
    add_factoring(run, factorizer)
    return summary, found.verdict, run


def _add_lattice(run: Sections, found: Assessment) -> None:
    stream, period = found.stream, found.stream_period
    correlation = serial_correlation(stream, period) if period else None
    if correlation is not None:
        run.facts["Serial correlation"] = wording.correlation(correlation)
    run.plots += lattice_plots(found)
    if stream.span > 1 and not found.mu_passes:
        run.evidence = {2: "pairs", 3: "triples"}.get(found.least_mu.t, "merit")
    if found.streams and found.streams.worst:
        run.plots.insert(1, tie_plot(found.lcg, found.streams.worst))
    run.details |= {
        **{key: value for key, value in asdict(found.lcg).items() if key != "seed"},
        "stream": {"a": stream.a, "c": stream.c, "seed": stream.seed, "period": period},
        "serial_correlation": None if correlation is None else float(correlation),
        "lattice_modulus": found.lattice_modulus,
    }


def _add_seeds(run: Sections, found: Assessment, source: Stepper | None) -> None:
    """The JSON keys of every LCG, and the findings too if the `source` was given as a plain one."""
    lcg = found.lcg
    census, fixed = period_census(lcg, found.factorizer), fixed_points(lcg)
    bits = low_bit_periods(lcg)
    run.details |= {
        "potency": lcg.potency,
        "fixed_points": fixed and {"seed": fixed.first, "seed_count": fixed.count},
        "cycles": census
        and [{"period": p, "seed_count": n} for p, n in census.items()][:MOST_LISTED],
        "low_bits": [{"bit": bit, "period": p} for bit, p in enumerate(bits[:MOST_LISTED])],
    }
    if not isinstance(source, Congruential):
        return
    run.facts["Seed"], run.details["seed"] = str(lcg.seed), lcg.seed
    if type(found) is not Assessment:
        return
    if not run.details["arithmetic"]["fits_double"] and lcg.m <= 2**53:
        run.findings.append(wording.IN_DOUBLES)
    if lcg.c:
        run.facts["Potency"] = wording.potency(lcg.potency)
    if lcg.c and found.is_longest:
        place = 2 * (not found.streams.passes) if found.streams else len(run.findings)
        run.findings.insert(place, wording.INCREMENTS)
    run.findings.append(wording.seeds(found, census))
    if bits:
        run.findings.append(wording.low_bits(bits, source.shift))


def _add_advice(run: Sections, found: Assessment) -> None:
    from genval.theory.lcg.suggestion import passing_parameters

    better = passing_parameters(found)
    run.findings.insert(0, wording.advice(found, better))
    if better:
        run.details["suggestion"] = {
            **asdict(better.lcg),
            "call": wording.as_call(better.lcg),
            "period": better.period.divisor,
            "min_merit": better.least_merit.merit,
        }
