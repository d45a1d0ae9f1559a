"""An audit's answer in words."""

import math
from typing import Any

from genval.analyses.resimulation.audit import Audit
from genval.analyses.resimulation.sample import AuditSample
from genval.core.spec import spell_integer
from genval.core.text import count, sentence
from genval.results.result import Result
from genval.results.verdict import failures
from genval.runner.battery import Examination
from genval.theory.resimulation.distances import MAX_DEPTH, Depth
from genval.theory.resimulation.machine import Machine
from genval.theory.resimulation.surprise import least_distance
from genval.theory.resimulation.tree import Tree

WHOLE_RUN_RISK = 0.01
FIGURES = ("Safe depth", "Worst outcome", "Left in U'")  # the facts that are measured
FEW_BITS = 20


def dist_name(machine: Machine) -> str:
    """The distributions of the steps, for a title."""
    names = [
        f"{s.labels} with probabilities {s.name}" if s.labels else s.name for s in machine.steps
    ]
    more = [f"{len(names) - 3} more"] if len(names) > 3 else []
    return "; then ".join([*names[:3], *more])


def claim_name(machine: Machine, tree: Tree | None) -> str:
    """The same, or the size of the tree."""
    if tree is None:
        return dist_name(machine)
    leaves = count(len(tree.weights), "leaf")
    return f"a tree of {leaves} on {count(tree.height, 'level')}"


def resolution(levels: int) -> str:
    """`53 bits`, or `2^31-1 values`."""
    if levels.bit_count() == 1:
        return count(levels.bit_length() - 1, "bit")
    return f"{spell_integer(levels)} values"


def outcome(audit: Audit, index: int) -> Any:
    """What an outcome of the first draw is called."""
    value = audit.machine.steps[0].values[index]
    return "continuous" if value is None else value


def outcome_noun(audit: Audit) -> str:
    """`leaf` or `outcome`."""
    return "leaf" if audit.tree else "outcome"


def proven(audit: Audit) -> list[Result]:
    """The exact part's rows in the pass/fail table."""
    row = audit.judged
    standing = (
        "within" if audit.within else "over" if audit.surely_over(row) else "not shown within"
    )
    note = f"At depth {row.depth:,} the distance is {distance(row)}: {standing} the tolerance."
    status = "pass" if audit.within else "fail"
    found = [Result("distance", "independence", status, row.upper_bound, note=note)]  # type: ignore[arg-type]
    if audit.too_few_bits_at:
        error = 2.0 ** -((audit.depths[audit.too_few_bits_at - 1].leftover_bits or 0) + 1)
        note = (
            f"{values_left(audit)} The CDF of the continuous draw that follows is then off by at "
            f"least {figure(error)}."
        )
        found.append(Result("continuous-draw", "uniformity", "fail", error, note=note))
    return found


def too_long_for_any_code(
    machine: Machine, levels: int, depth: int, tolerance: float
) -> list[Result]:
    """A failing row, if one uniform has too few values for these draws whatever the arithmetic."""
    least = least_distance(machine.steps, levels, depth)
    if least <= tolerance:
        return []
    unit = 10.0 ** (math.floor(math.log10(least)) - 1)
    note = (
        f"A uniform of {resolution(levels)} has too few values for {count(depth, 'draw')}: "
        f"whatever the code, the distance is at least {figure(least // unit * unit)}."
    )
    return [Result("distance", "independence", "fail", least, note=note)]


def summary(audit: Audit, sample: AuditSample, tested: Examination) -> str:
    """The verdict's reason, for genval's own method."""
    gives = f"{_what_it_gives(audit)}, at a tolerance of {audit.tolerance:g}"
    rejected = [row for row in failures(tested.results) if row.p_value is not None]
    if audit.too_few_bits_at and audit.within:
        return f"The continuous draw is too coarse. {tested.results[1].note}"
    if not audit.within and audit.asked:
        seen = f" {rejected[0].note}" if rejected else ""
        return f"{over_tolerance(audit)}{seen} {sentence(gives)}{remarks(audit)}"
    if rejected and audit.within:
        return (
            f"The draws from {sample.subject} fail. {rejected[0].note} "
            f"With a perfect generator and the standard method, {gives}."
        )
    if tested.verdict == "inconclusive":
        return f"There were too few draws from {sample.subject} to test. In theory, {gives}."
    ran = any(row.status == "pass" and row.p_value is not None for row in tested.results)
    clean = f" No test found a fault on {sample.subject}." if ran and audit.safe_depth else ""
    judged = f"Depth {audit.judged.depth:,} is safe. " if audit.asked and not audit.tree else ""
    return judged + sentence(gives) + remarks(audit) + clean


def over_tolerance(audit: Audit) -> str:
    """That the depth asked about fails."""
    row = audit.judged
    if audit.tree and row.depth == audit.tree.height:
        return f"The leaves lie at a distance of {distance(row)} from their weights."
    judgement = "too deep" if audit.surely_over(row) else "not shown to be safe"
    least = "" if (audit.asked or 0) <= row.depth else f", already at depth {row.depth:,}"
    return (
        f"Depth {audit.asked or row.depth:,} is {judgement}: the distance from independent draws "
        f"is {distance(row)}{least}."
    )


def remarks(audit: Audit) -> str:
    """What a distance can hide, with a space before it; or nothing."""
    errors, noun, found = audit.errors, outcome_noun(audit), []
    # A distribution with an endless tail always has atoms that are rarer than one value of the
    # uniform.
    if errors and audit.machine.steps[0].dist is None:
        if never := len(errors.unreachable):
            found.append(f"{count(never, noun)} can never occur.")
        if errors.excess[1] >= 1.01:
            name = f"{noun.capitalize()} {outcome(audit, errors.excess[0])}"
            found.append(f"{name} comes {errors.excess[1]:.3g} times too often.")
    return "".join(f" {text}" for text in (*found, values_left(audit)) if text)


def values_left(audit: Audit) -> str:
    """A sentence, where one draw or one descent of a tree takes most of the bits."""
    row = audit.depths[-1 if audit.tree else (audit.too_few_bits_at or 1) - 1]
    bits = row.leftover_bits
    few = min(FEW_BITS, math.log2(audit.machine.levels) * 2 / 3)
    if bits is None or (bits > few and not audit.too_few_bits_at):
        return ""
    when = "At a leaf" if audit.tree else f"After draw {row.depth:,}"
    values = count(round(2**bits), "value")
    if abs(2**bits - round(2**bits)) > 1e-3 or len(set(audit.machine.steps[0].weights)) > 1:
        values = f"about {count(round(float(f'{2**bits:.2g}')), 'value')}"
    return f"{when}, U' has only {values}."


def tests_alone(sample: AuditSample, tested: Examination, reason: str) -> str:
    """The verdict's reason, where no distance could be measured."""
    unmeasured = f"No distance was measured, as {reason}."
    if rejected := failures(tested.results):
        first = rejected[0]
        return f"The draws from {sample.subject} fail. {first.note}" + f" {unmeasured}" * (
            first.test != "distance"
        )
    if tested.verdict == "inconclusive":
        return f"There were too few draws from {sample.subject} to test. {unmeasured}"
    return (
        f"No test found a fault in {rows_tested(sample)}. {unmeasured} Tests can miss a distance "
        "far above the tolerance."
    )


def rows_tested(sample: AuditSample) -> str:
    """`500 rows of 5 draws from pcg64`."""
    tested = sample.tested
    return f"{count(tested.count, 'row')} of {count(tested.depth, 'draw')} from {sample.subject}"


def tests_caveat(sample: AuditSample) -> str:
    """What the tests cannot show."""
    return (
        f"Tests of {count(sample.tested.count, 'row')} can miss a distance far above the "
        "tolerance, so passing them does not make a depth safe."
    )


def caveats(audit: Audit, sample: AuditSample) -> list[str]:
    """What the audit of genval's own method does not show."""
    found = [
        "These figures are for genval's own arithmetic and a perfect generator. To measure your "
        "code, pass it with `--implementation`.",
        tests_caveat(sample),
    ]
    if any(row.certified for row in audit.listed):
        found.append(
            "A certified bound rests on exact counts of sampled sequences. The probability that "
            "one is too low is under 1e-18."
        )
    if audit.machine.spends.any():
        found.append(
            "A continuous draw counts by the interval between atoms in which it falls. Its value "
            "has only the bits that earlier draws have left."
        )
    if any(step.split for step in audit.machine.steps) and not audit.machine.naive:
        found.append(
            "Bounds and estimates count each interval as an outcome of its own, so where an "
            "outcome owns several, the true distance may be much less."
        )
    return found


def facts(audit: Audit, sample: AuditSample, alpha: float) -> dict[str, str]:
    """What was audited, and how."""
    machine, used = audit.machine, sample.rows.uniforms_used
    found = {
        **measured_facts(audit),
        "Tolerance": f"{audit.tolerance:g}",
        "Uniform": f"{resolution(machine.levels)}, in {machine.arithmetic} arithmetic",
        "Law": claim_name(machine, audit.tree),
        **({"Rescaling": "naive, by an outcome's least and greatest U"} if machine.naive else {}),
    }
    if used and machine.spends.any():
        found["Uniforms per draw"] = f"{used / sample.rows.labels.size:.3g}"
    return found | sample_facts(sample, alpha)


def measured_facts(audit: Audit) -> dict[str, str]:
    """The safe depth, and the figures that a distance can hide."""
    found = {"Safe depth": f"{audit.safe_depth:,}{' or more' if audit.unlimited else ''}"}
    if audit.tree:
        found["Safe depth"] += f" of {count(audit.tree.height, 'level')}"
    if (errors := audit.errors) and errors.error:
        name, error = outcome(audit, errors.worst), figure(abs(errors.error))
        how = "never occurs" if errors.error == -1 else f"has a relative error of {error}"
        found["Worst outcome"] = f"{outcome_noun(audit)} {name} {how}"
    if (bits := audit.judged.leftover_bits) is not None:
        found["Left in U'"] = f"{bits:.3g} bits at depth {audit.judged.depth:,}"
    return found


def sample_facts(sample: AuditSample, alpha: float) -> dict[str, str]:
    """What the tests read."""
    found = {"Tested": f"{rows_tested(sample)}, at alpha = {alpha:g}"}
    return found if sample.seed is None else {**found, "Seed": str(sample.seed)}


def _what_it_gives(audit: Audit) -> str:
    machine, safe = audit.machine, audit.safe_depth
    uniform = f"a uniform of {resolution(machine.levels)}"
    if audit.tree and safe == audit.tree.height:
        return f"{uniform} safely picks a leaf: the distance is {distance(audit.depths[-1])}"
    if audit.tree:
        return f"{uniform} safely descends {safe:,} of {count(audit.tree.height, 'level')}"
    if machine.spends[:-1].all():
        return "every draw is continuous, so each takes a fresh uniform and any depth is safe"
    if audit.unlimited and machine.spends.any():
        return f"{uniform} is safe for reuse until a continuous draw uses it up"
    if audit.unlimited:
        return f"{uniform} is safe at every depth up to the audit's limit of {MAX_DEPTH:,}"
    if safe:
        return f"{uniform} safely gives {count(safe, 'draw')} of this distribution"
    return f"{uniform} is too coarse for even one draw of this distribution"


def distance(row: Depth) -> str:
    """Exact, or an estimate and its bound."""
    if row.exact:
        return figure(row.distance)
    if not row.upper_bound:
        return "0 on every sequence that was sampled"
    return f"about {figure(row.distance)} and at most {ceiling(row)}"


def figure(number: float) -> str:
    """A distance, to three digits."""
    return f"{number:.3g}"


def ceiling(row: Depth) -> str:
    """The bound; rounded up, unless it is the distance itself."""
    bound = row.upper_bound
    if row.exact or float(figure(bound)) >= bound:
        return figure(bound)
    return figure(float(figure(bound)) + 10.0 ** (math.floor(math.log10(bound)) - 2))
