"""A search's result as a run."""

from dataclasses import asdict

from genval.analyses.recurrence.plots import merit_plot
from genval.analyses.search.job import SearchJob, State
from genval.core.repeat import command_line
from genval.core.spec import spell_integer
from genval.results.kinds import SearchRun
from genval.results.run import Table
from genval.theory.lcg.assessment import Assessment
from genval.theory.lcg.search.scan import Candidate

MOST_COLUMNS = 7
CAVEAT = (
    "Merit ranks multipliers for one modulus; it does not make a small modulus fit for use. "
    "`genval lcg` says how many draws this one can serve."
)


def search_run(
    job: SearchJob,
    state: State,
    leader: Assessment | None,
    exhaustive: bool,
    factors: list[int],
    saved: bool,
) -> SearchRun:
    """`leader` is the best entry as a generator, if any. `saved`: there is a checkpoint."""
    entries, m = state.ranking.entries, spell_integer(job.m)
    cap = "" if job.max_bits is None else f" of at most {job.max_bits} bits"
    kind = "lcg: period m, with c coprime to m"
    if job.kind == "mcg":
        kind = "mcg: c = 0, period lambda(m), with a seed coprime to m"
    examined = f"{'all ' * exhaustive}{state.examined:,} full-period multipliers{cap}"
    summary, findings = "No multiplier was examined.", []
    if leader:
        summary = (
            f"The best of {examined} is a = {entries[0].a}, whose least merit in dimensions 2 to "
            f"{job.dims} is {min(entries[0].merits):.4f}."
        )
        verb = (
            "Check it in full" if leader.mu_passes else "Even this one fails Knuth's test. See why"
        )
        findings = [f"{verb} with `genval lcg {command_line(leader.lcg.flags())}`."]
    how = "add `--resume` to go on" if saved else "use `--checkpoint FILE` to be able to go on"
    interrupted = f"The search was interrupted, so these are the best so far: {how}."
    return SearchRun.of(
        f"Multipliers for m = {m}",
        summary,
        warnings=[] if state.complete else [interrupted],
        findings=findings,
        tables=[_table(entries, job.dims)] if leader else [],
        plots=[merit_plot({"the best found": list(entries[0].merits)})] if leader else [],
        command=command_line(["genval", "search", *job.flags()], {"factors": factors or None}),
        facts={"Examined": examined, "Kind": kind},
        caveats=[CAVEAT],
        details={
            **{key: value for key, value in asdict(job).items() if key != "kind"},
            "generator_kind": job.kind,
            "exhaustive": exhaustive,
            "complete": state.complete,
            "examined": state.examined,
            "period": leader and leader.period.exact,
            "best": [
                {"a": entry.a, "min_merit": min(entry.merits), "merits": list(entry.merits)}
                for entry in entries
            ],
        },
    )


def _table(entries: list[Candidate], dims: int) -> Table:
    shown = range(2, min(dims, MOST_COLUMNS + 1) + 1)
    rows = [
        [
            str(entry.a),
            f"{min(entry.merits):.6f}",
            *(f"{merit:.3f}" for merit in entry.merits[:MOST_COLUMNS]),
        ]
        for entry in entries
    ]
    note = (
        "Each merit is from the exact spectral test in t dimensions: 1 is the most even lattice "
        "possible. Among equals, the smaller multiplier a comes first."
    )
    if dims > MOST_COLUMNS + 1:
        note += f" The least is over dimensions 2 to {dims}, which `--json` lists."
    return Table("Best multipliers", ["a", "least merit", *(f"t={t}" for t in shown)], rows, note)
