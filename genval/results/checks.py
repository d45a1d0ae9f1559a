"""Runs as the checks of one report: a line for each, and what changed since a baseline."""

import hashlib
import json
from typing import Any

from genval.core.text import count, listed, rough
from genval.results.accuracy import estimate_name, figures, largest_error, reach, share_or_units
from genval.results.kinds import Record
from genval.results.run import Run, Table
from genval.results.verdict import ran
from genval.results.wording import outcome

MOST_TOLD = 3
_FINE = ("pass", "linear", "-")
_CLAIMS = {
    "lcg": "longest period; spectral test",
    "recurrence": "longest period; spectral test",
    "resim": "independent draws from one uniform",
}
_COUNTED = {
    "changed": "Changed since the baseline",
    "fixed": "Fixed since the baseline",
    "removed": "In the baseline, but not run now",
}
_SINCE = {
    "newly failing": " That is new since the baseline.",
    "new": " The baseline lacks this check.",
}


def records(runs: list[Run], before: list[Run] | None) -> list[Record]:
    """The JSON key `checks`. Those that only the baseline has come last."""
    earlier = {run.title: run for run in before or []}
    redefined = {run.title: _redefined(earlier.get(run.title), run) for run in runs}
    found = [
        {
            "name": run.title,
            "verdict": outcome(run) if run.verdict else None,
            "change": None if before is None else _change(earlier.pop(run.title, None), run),
            "sha256": digest(run),
            "redefined": redefined[run.title],
        }
        for run in runs
    ]
    removed: Record = {"verdict": None, "change": "removed", "sha256": None, "redefined": {}}
    return [*found, *({"name": name} | removed for name in earlier)]


def digest(run: Run) -> str | None:
    """The hash of the values that it tested, or else of its exact results."""
    if run.details.get("error"):
        return None
    if (
        sha256 := run.details.get("source", {}).get("sha256")
        if run.kind in ("test", "streams")
        else None
    ):
        return str(sha256) if len(run.runs) < 2 else _hashed([*map(digest, run.runs)])
    if run.runs:
        return _hashed([*map(digest, run.runs)])
    exact = [str(run.details.get(key)) for key in ("a", "c", "m", "seed", "period", "safe_depth")]
    merits = [str(row["nu_squared"]) for row in run.details.get("spectral") or []]
    statistics = [f"{row.statistic:.9g}" for row in run.results if row.statistic is not None]
    return _hashed([*exact, *merits, *statistics])


def conclusions(failing: list[Run], checks: list[Record]) -> list[str]:
    """For the first page: the size of the worst errors, and what has changed."""
    changes, told = {check["name"]: check["change"] for check in checks}, []
    for run in [run for run in failing if run.verdict == "fail"][:MOST_TOLD]:
        # A fault of order can move the estimates by luck, so it is told in its own words.
        misfit = run.details.get("distribution_verdict") == "fail" and run.diagnoses
        plain = misfit and run.diagnoses[0].kind in ("shift", "scale", "parameters", "tolerance")
        error = largest_error(run.details.get("estimates", [])) if plain else ""
        cause = run.diagnoses[0].text if run.diagnoses else run.summary
        told.append(
            f"In {run.title}, {error}.{_SINCE.get(changes[run.title], '')}"
            if error
            else f"{run.title}: {cause}{_SINCE.get(changes[run.title], '')}"
        )
    for change, words in _COUNTED.items():
        if names := [name for name, own in changes.items() if own == change]:
            told.append(f"{words}: {listed(names, 4)}.")
    for check in [check for check in checks if check["redefined"]][:MOST_TOLD]:
        was = ", and ".join(f"its {what} was {text}" for what, text in check["redefined"].items())
        told.append(f"The check {check['name']} itself differs: in the baseline, {was}.")
    if set(changes.values()) == {"identical"}:
        told.append("Each gave the same values as in the baseline.")
    return told


def tables(runs: list[Run], checks: list[Record], before: list[Run] | None) -> list[Table]:
    """One row for each check; and with a baseline, how the estimates moved."""
    rows = [[run.title, _claim(run), _size(run), _accuracy(run), outcome(run)] for run in runs]
    rows += [[check["name"], "-", "-", "-", "-"] for check in checks[len(runs) :]]
    columns = ["check", "claim", "size", "error up to", "result"]
    note = "Each true error lies within the size shown, by its confidence interval."
    if before is None:
        return [Table("Checks", columns, rows, note)]
    rows = [[*row, check["change"] or "-"] for row, check in zip(rows, checks, strict=True)]
    earlier = {run.title: run for run in before}
    moved = [
        row
        for run, check in zip(runs, checks, strict=False)
        if check["change"] not in ("identical", "new")
        for row in _moves(earlier[run.title], run)
    ]
    headings = ["check", "estimate", "claimed", "baseline", "now", "moved"]
    key = (
        "A percentage is of the claimed figure. A move is beyond luck if the two confidence "
        "intervals do not overlap."
    )
    return [
        Table("Checks", [*columns, "since baseline"], rows, note),
        *[Table("How the estimates moved", headings, moved, key)] * bool(moved),
    ]


def _change(old: Run | None, new: Run) -> str | None:
    """None if neither could run, so that there is nothing to compare."""
    if old is None:
        return "new"
    was, now = outcome(old), outcome(new)
    if now not in _FINE and (was in _FINE or (now == "fail" and was != "fail")):
        return "newly failing"
    if was == now == "error":
        return None
    if _redefined(old, new):
        return "changed"
    if now in _FINE and was not in _FINE and digest(old) != digest(new):
        return "fixed"
    return "identical" if (was, digest(old)) == (now, digest(new)) else "changed"


def _redefined(old: Run | None, new: Run) -> dict[str, str]:
    """What the baseline asked for, where this check asks for something else, or for less."""
    if old is None or old.details.get("error") or new.details.get("error"):
        return {}
    was, now = (
        {
            "claim": run.facts.get("Claimed law") or run.facts.get("Claimed distribution", "-"),
            "tolerance": ",".join(map("=".join, sorted(run.details.get("within", {}).items())))
            or "none",
        }
        for run in (old, new)
    )
    before, after = (run.details.get("source", {}).get("samples", 0) for run in (old, new))
    shrunk = {"size": f"{before:,}"} if 0 < after < before / 2 else {}
    if (alpha := old.details.get("alpha", 0)) > 10 * new.details.get("alpha", 1):
        shrunk["alpha"] = f"{alpha:g}"
    if {row.name for row in ran(old.results)} - {row.name for row in new.results} - {
        "within"
    } and len(new.results) < 0.9 * len(old.results):
        shrunk["number of tests"] = str(len(ran(old.results)))
    return {what: text for what, text in was.items() if text != now[what]} | shrunk


def _moves(old: Run, new: Run) -> list[list[str]]:
    estimates, rows = new.details.get("estimates", []), []
    earlier = {estimate_name(each): each for each in old.details.get("estimates", [])}
    shown = {
        "mean",
        "sd",
        "q0.5",
        "q0.995",
        *(r.variant for r in new.results if r.name == "within"),
    }
    for now in estimates:
        if now["name"] in shown and (was := earlier.get(estimate_name(now))):
            step = now["observed"] - was["observed"]
            apart = now["low"] > was["high"] or now["high"] < was["low"]
            move = "-+"[step >= 0] + share_or_units(now, estimates, step) + ", beyond luck" * apart
            cells = [*figures(now, "claimed"), *figures(was, "observed"), *figures(now, "observed")]
            rows.append([new.title, estimate_name(now), *cells, move])
    return rows


def _claim(run: Run) -> str:
    claim = (
        _CLAIMS.get(run.kind)
        or run.facts.get("Claimed law")
        or run.facts.get("Claimed distribution")
    )
    return "-" if not claim else claim if len(claim) <= 60 else f"{claim[:57]}..."


def _size(run: Run) -> str:
    if samples := run.details.get("source", {}).get("samples"):
        return f"{samples:,}"
    if run.runs:
        return count(len(run.runs), "point" if run.kind == "sweep" else "run")
    samples = max((row.samples for row in run.results), default=0)
    return f"{samples:,}" if samples else "-" if run.details.get("error") else "exact"


def _accuracy(run: Run) -> str:
    estimates, within, shown = run.details.get("estimates", []), run.details.get("within"), []
    for name, tolerance in (within or {"mean": "%"}).items():
        if own := [e for e in estimates if e["name"] == name and (within or "margin" not in e)]:
            share = tolerance.endswith("%")
            each = max(own, key=lambda e: reach(e) / (abs(e["claimed"]) or 1 if share else 1))
            size = share_or_units(each, estimates) if share else rough(reach(each), up=True)
            if share and within:
                size = f"{rough(100 * reach(each) / abs(each['claimed']), up=True)}%"
            shown.append(f"{name} {size}")
    if not shown and (bound := run.details.get("cdf_error_bound")):
        return f"CDF {rough(bound, up=True)}"
    depth = run.details.get("safe_depth")
    return ", ".join(shown) or (f"{run.tolerance:g} to depth {depth}" if depth else "-")


def _hashed(items: list[Any]) -> str:
    return hashlib.sha256(json.dumps(items).encode()).hexdigest()
