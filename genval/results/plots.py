"""Figures as data: what to draw, with no drawing code, so that a saved run draws again."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Literal

Mark = Literal["points", "line", "steps", "bars", "band", "hline", "vline", "heatmap"]
Role = Literal["data", "expected", "alert", "other"]
Scale = Literal["linear", "log", "symlog"]

# Plots of this group are shown with the findings, where a run has more than one piece of evidence.
EVIDENCE_GROUP = "evidence"


@dataclass
class Layer:
    """One set of marks.

    A `band` fills from `y` to `upper`; an `hline` reads only `y`, and a `vline` only `x`. A
    `heatmap` has a row of `cells` for each `y` and a column for each `x` (None leaves a cell
    blank), and its colour scale reaches at least to `upper[0]`, so that mere noise stays pale.
    The role sets the look: what was seen, what the claim predicts, a fault, or a neighbour
    shown for comparison.
    """

    mark: Mark
    x: list[float] = field(default_factory=list)
    y: list[float] = field(default_factory=list)
    upper: list[float] = field(default_factory=list)
    cells: list[list[float | None]] = field(default_factory=list)
    label: str = ""
    role: Role = "data"


@dataclass
class Plot:
    """One figure. `name` is unique in its run and safe as a file name.

    The caption tells a non-specialist how to read it. Neighbouring plots with the same `group`
    belong side by side. Keep a plot under about 5,000 points.
    """

    name: str
    title: str
    caption: str
    x_label: str
    y_label: str
    layers: list[Layer]
    x_scale: Scale = "linear"
    y_scale: Scale = "linear"
    square: bool = False
    group: str = ""
    subject: str = ""  # the source and its claim, for a figure that stands alone


def coordinates(values: Iterable[float], digits: int = 7) -> list[float]:
    """Plain floats for a layer, rounded to significant digits to keep saved runs small."""
    return [float(f"{value:.{digits}g}") for value in values]
