"""What a linear rule implies, and whether the run supports calling it harmless."""

from genval.core import defaults
from genval.diagnosis.explanation import Explanation
from genval.results.result import Family
from genval.results.verdict import failures, ran
from genval.runner.battery import Examination

# A smaller rule serves too few values. One this size is harmless only after a full-length run:
# xorshift128 passes a million values and fails sixteen million.
LEAST_STATE = 128
# A rule this large needs no such run, since the tests that found it have read thousands of values.
AMPLE_STATE = 1024

_CHECKS = (Family.UNIFORMITY, Family.CORRELATION, Family.INDEPENDENCE)
_HARM = (
    "work that is linear in the same way: random binary matrices, error-correcting codes and "
    "integration in many dimensions. Anyone who sees some outputs may predict the rest."
)


def explain(found: Examination) -> Explanation:
    """For a run in which only tests of linear structure fail."""
    from genval.diagnosis.rows import findings_of

    failed, values, settings = failures(found.results), found.readings[0].samples, found.settings
    others = "No other kind of test was run."
    if any(row.family not in (Family.STRUCTURE, Family.VALIDITY) for row in ran(found.results)):
        others = f"The other tests found nothing in {values:,} values."
    chosen = any(settings.flags.get(flag) for flag in ("only", "skip"))
    whole = settings.battery.name in ("standard", "deep") and not chosen
    summary = f"The values obey a linear rule. {failed[0].note} {others} (Test: {failed[0].test}.)"
    findings = findings_of(failed, found.outcomes)
    return Explanation(summary, _implications(found, values, whole), findings, failed[0].test)


def _implications(examined: Examination, values: int, whole_battery: bool) -> list[str]:
    """How large the rule is and how many values it can serve; then what it harms."""
    results = examined.results
    found = {
        row.test: row.state_bits
        for row in failures(results)
        if row.state_bits and row.test in examined.outcomes
    }
    # A lattice only suggests a size, where the other tests measure one.
    measured = [
        b for test, b in found.items() if "estimated" not in examined.outcomes[test].figures
    ]
    families = {row.family for row in results if row.status != "skip"}
    state = min(measured or found.values(), default=0)
    size = [_capacity(state, bool(measured))] if state else []
    advice = "This run cannot show that the rule is safe"
    if 0 < state < LEAST_STATE:
        advice = "That is too small for serious simulation: use a generator such as PCG64"
    elif not whole_battery or not families.issuperset(_CHECKS):
        advice += ", since only some of the tests were run"
    elif state < AMPLE_STATE and values < defaults.GENERATOR_COUNT:
        advice += f": test {defaults.GENERATOR_COUNT:,} values or more"
    elif not state:
        advice += ", since its size is unknown"
    else:
        harmless = f"As far as these {values:,} values show, it is harmless to most simulation."
        return [*size, f"{harmless} It does harm {_HARM}"]
    return [*size, f"{advice}. Any such rule harms {_HARM}"]


def _capacity(state: int, measured: bool) -> str:
    """Birthday spacings show a lattice near the cube root of the period, collisions at its root."""
    size = f"The rule has a state of {state:,} bits"
    period = f", so the bits that obey it repeat within about 2^{state} values"
    if not measured:
        size = f"The lattice is like that of a generator with a state of about {state:,} bits"
    if state >= AMPLE_STATE:
        return f"{size}, which no simulation will use up."
    return (
        f"{size}{period * measured}. As a rule of thumb that serves "
        f"{_power(state / 3)} values (the cube root) to {_power(state / 2)} (the square root), "
        "and far fewer if it mixes poorly."
    )


def _power(bits: float) -> str:
    return f"{float(f'{2**bits:.2g}'):,.0f}" if bits < 30 else f"2^{bits:.0f}"
