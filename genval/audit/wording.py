"""An audit's answer in words."""

import math

from genval.audit.record import Audit
from genval.audit.sample import Sample
from genval.batteries.verdict import failures
from genval.run import Result, Table, Verdict
from genval.samplers.resimulation import spelled_laws
from genval.spec import spell_integer
from genval.theory.resim.distances import MAX_DEPTH, Depth
from genval.theory.resim.machine import Machine

SIMULATIONS = (10**3, 10**6, 10**9, 10**12)
WHOLE_RUN_RISK = 0.01
SHORT_TABLE, LONG_TABLE = 14, 128


def law_name(machine: Machine) -> str:
    """The laws of the steps, for a title."""
    names = [f"{s.labels} with chances {s.name}" if s.labels else s.name for s in machine.steps]
    more = [f"{len(names) - 3} more"] if len(names) > 3 else []
    return "; then ".join([*names[:3], *more])


def resolution(machine: Machine) -> str:
    """`53 bits`, or `2^31-1 values`."""
    if machine.binary:
        return plural(machine.levels.bit_length() - 1, "bit")
    return f"{spell_integer(machine.levels)} values"


def plural(count: int, thing: str) -> str:
    """`1 draw`, `2 draws`."""
    return f"{count:,} {thing}{'' if count == 1 else 's'}"


def distance_result(audit: Audit) -> Result:
    """The exact part's row in the pass/fail table."""
    row = audit.judged
    within = row.upper_bound <= audit.tolerance
    standing = "within" if within else "over" if _surely_over(audit, row) else "not shown within"
    note = f"At depth {row.depth:,} the distance is {_distance(row)}: {standing} the tolerance."
    return Result(
        "distance", "independence", "pass" if within else "fail", row.upper_bound, note=note
    )


def summary(audit: Audit, sample: Sample, tests: list[Result], verdict: Verdict) -> str:
    """The verdict's reason."""
    safe, row = audit.safe_depth, audit.judged
    uniform = f"a uniform of {resolution(audit.machine)}"
    if audit.unlimited:
        gives = f"{uniform} is safe at every depth up to the audit's limit of {MAX_DEPTH:,}"
    elif safe:
        gives = f"{uniform} safely gives {plural(safe, 'draw')} of this law"
    else:
        gives = f"{uniform} is too coarse for even one draw of this law"
    gives += f", at a tolerance of {audit.tolerance:g}"
    rejected = failures(tests)
    if row.upper_bound > audit.tolerance and audit.asked:
        judgement = "too deep" if _surely_over(audit, row) else "not shown to be safe"
        return (
            f"Depth {row.depth:,} is {judgement}: the distance from independent draws is "
            f"{_distance(row)}. {_sentence(gives)}"
        )
    if rejected:
        return (
            f"The draws from {sample.subject} are not sound. {rejected[0].note} "
            f"With a perfect generator and the standard method, {gives}."
        )
    if verdict == "inconclusive":
        return f"There were too few draws from {sample.subject} to test. In theory, {gives}."
    if sample.own:
        return (
            f"No test found a fault in {plural(sample.tested.count, 'row')} of "
            f"{plural(sample.tested.depth, 'draw')} from {sample.subject}. "
            f"By the standard method, {gives}."
        )
    tested = any(result.status == "pass" for result in tests)
    tests = f" No test found a fault on {sample.subject}." if tested and safe else ""
    return (f"Depth {row.depth:,} is safe. " if audit.asked else "") + _sentence(gives) + tests


def findings(audit: Audit) -> list[str]:
    """What goes wrong beyond the safe depth, how the error adds up, and what to use instead."""
    if all(len(step.weights) == 1 for step in audit.machine.steps):
        return ["No draw has a choice between outcomes to make, so reuse loses nothing."]
    return [_what_goes_wrong(audit), _adding_up(audit), _instead(audit)]


def caveats(audit: Audit, sample: Sample) -> list[str]:
    """What the audit does not show."""
    found = [
        "The proof takes every value of the uniform to be equally likely and each uniform to be "
        "independent of the rest; only the tests speak for the generator.",
        f"Tests of {plural(sample.tested.count, 'row')} can miss a distance far above the "
        "tolerance, so passing them does not make a depth safe.",
    ]
    if audit.machine.spends.any():
        found.append(
            "A continuous draw counts by the stretch between atoms in which it falls. Its value "
            "has only the bits that earlier draws have left."
        )
    return found


def facts(audit: Audit, sample: Sample, alpha: float) -> dict[str, str]:
    """What was audited, and how."""
    machine, tested, used = audit.machine, sample.tested, sample.rows.uniforms_used
    found = {
        "Law": law_name(machine),
        "Uniform": f"{resolution(machine)}, in {machine.arithmetic} arithmetic",
        "Method": "naive: by an outcome's least and greatest U" if machine.naive else "standard",
        "Tolerance": f"{audit.tolerance:g}",
        "Safe depth": f"{audit.safe_depth:,}{' or more' if audit.unlimited else ''}",
        "Tested": f"{plural(tested.count, 'row')} of {plural(tested.depth, 'draw')} from "
        f"{sample.subject}, at alpha = {alpha:g}",
    }
    if used and machine.spends.any():
        found["Uniforms per draw"] = f"{used / sample.rows.labels.size:.3g}"
    return found if sample.seed is None else {**found, "Seed": str(sample.seed)}


def tables(audit: Audit) -> list[Table]:
    """The distance by depth, and the depth that a whole simulation can afford."""
    rows = audit.listed
    limit = LONG_TABLE if audit.asked else SHORT_TABLE
    note = (
        "The distance is the most by which the chance of any event can differ from its chance "
        "under independent draws: 0 is perfect, and 1 is wholly wrong."
    )
    if len(rows) > limit:
        spread = {1 + round(index * (len(rows) - 1) / 9) for index in range(10)}
        chosen = spread | set(range(audit.safe_depth - 1, audit.safe_depth + 3))
        rows = [row for row in rows if row.depth in chosen]
        note += f" `--json` lists all {len(audit.listed):,} depths."
    by_depth = [
        [
            f"{row.depth:,}",
            _figure(row.distance),
            "exact" if row.exact else "estimated",
            _ceiling(row),
            "yes"
            if row.upper_bound <= audit.tolerance
            else "no"
            if _surely_over(audit, row)
            else "not proven",
        ]
        for row in rows
    ]
    columns = ["Depth", "Distance", "Basis", "Proven bound", "Safe"]
    by_size = [
        [
            f"10^{round(math.log10(size))}",
            _figure(_added(audit.judged.upper_bound, size)),
            _affordable(audit, size),
        ]
        for size in SIMULATIONS
    ]
    heads = ["Uniforms", f"Bound at depth {audit.judged.depth:,}", "Deepest within 1%"]
    return [
        Table("Distance from independent draws", columns, by_depth, note),
        Table("The error of a whole simulation", heads, by_size),
    ]


def _what_goes_wrong(audit: Audit) -> str:
    machine, after = audit.machine, audit.depths[audit.safe_depth :]
    if machine.naive:
        return (
            "An outcome owns more than one interval, and the naive formula rescales by its least "
            "and greatest U, so U' is not uniform after it and the next draw depends on it. More "
            "bits cannot help: rescale within the interval that was hit."
        )
    if machine.spends.any():
        text = (
            "A continuous draw uses its uniform up, and the next draw takes a fresh one. So only "
            "a run of atoms drains a uniform, and depth counts the draws that one uniform gives."
        )
    else:
        entropy = sum(step.entropy for step in machine.steps) / len(machine.steps)
        spends = f"{entropy:.3g} bit{'' if entropy == 1 else 's'}"
        bits = math.log2(machine.levels)
        even = all(len(set(step.weights)) == 1 for step in machine.steps)
        rare = "" if even else " on average, and a rare outcome spends more"
        text = f"The uniform holds {bits:.3g} bits, and each draw spends {spends}{rare}."
    if not after:
        return text
    marks = {after[0].depth: after[0]}
    for level in (0.01, 0.5):
        marks.update({r.depth: r for r in [r for r in after if r.distance >= level][:1]})
    growth = ", ".join(
        f"{'' if row.exact else 'about '}{_figure(row.distance)} at depth {depth:,}"
        for depth, row in marks.items()
    )
    text += (
        " As the bits run out, some sequences of draws come too often and others never come: "
        f"the distance is {growth}."
    )
    step = machine.steps[0]
    width = len(step.weights).bit_length() - 1
    if machine.binary and len(machine.steps) == 1 and step.total == len(step.weights) == 1 << width:
        spent = -(-(machine.levels.bit_length() - 1) // width)
        first = step.values[step.owners[0]]
        if not machine.spends.any():
            text += f" After draw {spent} U is 0, and every later draw is {first}."
    return text


def _adding_up(audit: Audit) -> str:
    row = audit.judged
    start = f"Errors add up over a simulation. At depth {row.depth:,}"
    if row.upper_bound == 0:
        return f"{start} the distance is exactly 0, so any number of uniforms adds none."
    text = f"{start}, N uniforms can change the chance of any result by up to N x {_ceiling(row)}"
    enough = WHOLE_RUN_RISK / row.upper_bound
    if enough < 1:
        return f"{text}, which is over 1% from the first."
    return (
        f"{text}, which stays under 1% up to N = {_whole(enough)}. For a longer simulation, go "
        "less deep."
    )


def _instead(audit: Audit) -> str:
    machine = audit.machine
    laws = ", ".join(spelled_laws(machine.steps))
    if len(laws) > 60 or any(isinstance(v, str) for step in machine.steps for v in step.values):
        laws = "..."
    guarded = f"`resim({laws})` takes a fresh uniform in time"
    if machine.spends.any():
        return f"To be safe at any length, {guarded}."
    entropy = sum(step.entropy for step in machine.steps) / len(machine.steps)
    cost = "" if any(step.split for step in machine.steps) else f", at {entropy:.3g} bits per draw"
    return (
        f"For more draws, {guarded}, and `resim({laws}, exact=True)` recycles an integer state "
        f"with no error at all{cost}."
    )


def _affordable(audit: Audit, size: int) -> str:
    fits = [row.depth for row in audit.depths if _added(row.upper_bound, size) <= WHOLE_RUN_RISK]
    if not fits:
        return "none"
    return f"{fits[-1]:,}{' or more' if fits[-1] == len(audit.depths) else ''}"


def _added(distance: float, count: int) -> float:
    """The most that `count` independent uniforms, each this far off, can be off together."""
    return -math.expm1(count * math.log1p(-distance)) if distance < 1 else 1.0


def _surely_over(audit: Audit, row: Depth) -> bool:
    """Whether an exact distance, here or shallower, is over the tolerance."""
    return any(r.exact and r.distance > audit.tolerance for r in audit.depths[: row.depth])


def _distance(row: Depth) -> str:
    if row.exact:
        return _figure(row.distance)
    return f"about {_figure(row.distance)} and at most {_ceiling(row)}"


def _figure(number: float) -> str:
    return f"{number:.3g}"


def _ceiling(row: Depth) -> str:
    """The bound; rounded up, unless it is the distance itself."""
    bound = row.upper_bound
    if row.exact or float(_figure(bound)) >= bound:
        return _figure(bound)
    return _figure(float(_figure(bound)) + 10.0 ** (math.floor(math.log10(bound)) - 2))


def _whole(number: float) -> str:
    """Rounded down to two digits."""
    unit = 10 ** max(0, math.floor(math.log10(number)) - 1)
    rounded = int(number // unit * unit)
    return f"{rounded:,}" if rounded < 10**9 else f"{rounded:.2g}"


def _sentence(text: str) -> str:
    return f"{text[0].upper()}{text[1:]}."
