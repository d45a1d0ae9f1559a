"""Estimates and their intervals, in words and as a table."""

from typing import Any

from genval.core.text import rough, to_error
from genval.results.run import Table

Estimates = list[dict[str, Any]]


def estimate_name(estimate: dict[str, Any]) -> str:
    """ "mean", "99.5% quantile of margin 2"."""
    name = estimate["name"]
    word = {"mean": "mean", "sd": "standard deviation", "q0.5": "median"}.get(name)
    word = word or f"{100 * float(name[1:]):g}% quantile"
    return word + (f" of margin {estimate['margin']}" if "margin" in estimate else "")


def figures(estimate: dict[str, Any], *keys: str) -> list[str]:
    """To the digits that its interval supports."""
    error = (estimate["high"] - estimate["low"]) / 10
    return [to_error(estimate[key], error) for key in keys]


def interval(estimate: dict[str, Any]) -> str:
    """`105 (103 to 107), against 100`."""
    return "{} ({} to {}), against {}".format(
        *figures(estimate, "observed", "low", "high", "claimed")
    )


def reach(estimate: dict[str, Any]) -> float:
    """The greatest error that its interval leaves possible."""
    claimed = estimate["claimed"]
    return float(max(estimate["high"] - claimed, claimed - estimate["low"]))


def share_or_units(estimate: dict[str, Any], others: Estimates, error: float | None = None) -> str:
    """An error, by default the greatest still possible: in percent, unless the claim is near 0."""
    claimed = estimate["claimed"]
    size = reach(estimate) if error is None else abs(error)
    others = [each for each in others if each.get("margin") == estimate.get("margin")]
    spread = max(
        (abs(each["claimed"]) for each in others if each["name"] in ("q0.05", "q0.95", "sd")),
        default=0,
    )
    signed = any(each["claimed"] < 0 for each in others) and any(
        each["claimed"] > 0 for each in others
    )
    signed = signed and estimate["name"] != "sd"
    # A share says little of a figure near 0, or of one that dwarfs the values' spread.
    narrow = any(
        0 < each["claimed"] < abs(claimed) / 1000 for each in others if each["name"] == "sd"
    )
    if (
        not claimed
        or (signed and abs(claimed) < spread / 4)
        or (narrow and estimate["name"] != "sd")
    ):
        return rough(size, up=error is None)
    return f"{rough(100 * size / abs(claimed), up=error is None)}%"


def largest_error(estimates: Estimates) -> str:
    """The first estimate whose interval leaves out the claim, as a clause; or nothing."""
    for each in estimates:
        if not each["low"] <= each["claimed"] <= each["high"]:
            error = each["observed"] - each["claimed"]
            size = share_or_units(each, estimates, error)
            return f"the {estimate_name(each)} is {size} too {'high' if error > 0 else 'low'}"
    return ""


def table_of(details: dict[str, Any], asked: bool) -> Table:
    """From a run's keys. The terminal shows it by default only if a tolerance was `asked` for."""
    estimates = details["estimates"]
    rows = [
        [
            estimate_name(each),
            *figures(each, "claimed", "observed"),
            " to ".join(figures(each, "low", "high")),
            share_or_units(each, estimates),
        ]
        for each in estimates
    ]
    note = (
        f"From {details['estimated_from']:,} finite values. Each interval holds the true figure "
        "with "
        f"{100 * details['confidence']:g}% confidence. With the same confidence, the true CDF is "
        f"within {rough(details['cdf_error_bound'], up=True)} of the claimed one everywhere."
    )
    return Table(
        "Accuracy",
        ["estimate", "claimed", "observed", "interval", "error up to"],
        rows,
        note,
        not asked,
    )
