"""An audit's plots: distance against depth, dependence between positions, and U' by depth."""

import math

import numpy as np

from genval.analyses.resimulation.audit import Audit
from genval.batteries.resimulation.rows import Rows
from genval.core.arrays import Floats
from genval.results.bands import qq_band, qq_plot
from genval.results.plots import Layer, Mark, Plot, Role, coordinates
from genval.theory.resimulation.distances import Depth

MAX_POINTS = 300
MAX_SIDE = 64
DARKEST = 12.0
QQ_SAMPLE = 2000
QQ_POINTS = 150


def distance_plot(audit: Audit) -> Plot:
    """The distance and its bound on a log scale, with the tolerance."""
    rows = audit.listed
    stride = -(-len(rows) // MAX_POINTS)
    rows = [row for row in rows if (len(rows) - row.depth) % stride == 0 or row.depth == 1]
    positive = [value for row in rows for value in (row.distance, row.upper_bound) if value > 0]
    floor = min([*positive, audit.tolerance or 1e-6]) / 100

    def layer(mark: Mark, chosen: list[Depth], label: str, role: Role, y: list[float]) -> Layer:
        x = [float(row.depth) for row in chosen]
        return Layer(mark, x, coordinates(y, 4), label=label, role=role)

    exact = [row for row in rows if row.exact and row.distance > 0]
    estimated = [row for row in rows if not row.exact and row.distance > 0]
    zero = [row for row in rows if row.exact and row.distance == 0]
    loose = [row for row in rows if not row.exact]
    bound = "upper bound" if audit.of_code else "proven bound"
    layers = [
        layer("points", exact, "exact distance", "data", [row.distance for row in exact]),
        layer("points", estimated, "estimated distance", "data", [r.distance for r in estimated]),
        layer("points", zero, "exactly 0 (off the scale)", "data", [floor] * len(zero)),
        layer("line", loose, bound, "other", [row.upper_bound for row in loose]),
    ]
    layers = [each for each in layers if each.x]
    if audit.tolerance:
        layers.append(Layer("hline", y=[audit.tolerance], label="tolerance", role="alert"))
    if 0 < audit.safe_depth <= rows[-1].depth:
        label = f"safe depth, {audit.safe_depth:,}"
        layers.append(Layer("vline", x=[audit.safe_depth], label=label, role="expected"))
    caption = (
        "How far the draws from one uniform lie from independent draws, as more are taken. A depth "
        f"is safe if the {bound}, or the exact distance, is at or under the tolerance. Near 1, "
        "most of the sequences that should occur never do."
    )
    return Plot(
        "distance",
        "Error grows with each draw",
        caption,
        "depth (draws from one uniform)",
        "distance from independent draws",
        layers,
        y_scale="log",
    )


def bits_plot(audit: Audit) -> list[Plot]:
    """The bits left in U' against depth, where they are known."""
    rows = [row for row in audit.listed if row.leftover_bits is not None]
    rows = rows[:: 1 + len(rows) // MAX_POINTS]
    if not rows:
        return []
    x = [0.0, *(float(row.depth) for row in rows)]
    y = coordinates([math.log2(audit.levels), *(row.leftover_bits or 0 for row in rows)], 4)
    layers = [Layer("line", x, y, role="other"), Layer("points", x, y, label="bits left")]
    if audit.tolerance:
        needed = [round(-math.log2(2 * audit.tolerance), 2)]
        layers.append(Layer("hline", y=needed, label="what a continuous draw needs", role="alert"))
    caption = (
        "Given the draws so far, U' can take 2^bits values, on average. A continuous draw that "
        "follows can land on only that many points. Below the line, their spacing alone puts its "
        "CDF outside the tolerance."
    )
    axes = ("depth (draws from one uniform)", "bits left in U'")
    return [Plot("leftover-bits", "Each draw spends bits", caption, *axes, layers)]


def dependence_plot(p_values: Floats, tested: int) -> Plot:
    """Evidence against the independence of each two positions; on the diagonal, against the
    distribution.
    """
    depth = len(p_values)
    block = -(-depth // MAX_SIDE)
    starts = np.arange(0, depth, block)
    least = np.minimum.reduceat(np.minimum.reduceat(p_values, starts, 0), starts, 1)
    strength = -np.log10(np.clip(least * block**2, 10**-DARKEST, 1)) + 0.0
    places = coordinates(starts + (block + 1) / 2)
    heat = Layer("heatmap", places, places, [DARKEST], np.round(strength, 1).tolist())
    heat.label, heat.role = "evidence of a fault, -log10 p", "alert"
    caption = (
        "Each square compares two draws from the same uniform. Pale squares are chance; a dark one "
        "means that one draw gives the other away. A dark square on the diagonal means that the "
        "draw at that position has the wrong distribution. A pale map is no proof: rounding "
        "errors can look random long after the uniform is spent."
    )
    if tested < depth:
        caption += f" The verdict rests on draws 1 to {tested:,}; the rest show what comes after."
    title = "Dependence between positions"
    return Plot("dependence", title, caption, "draw", "other draw", [heat], square=True)


def leftover_plots(rows: Rows, safe_depth: int) -> list[Plot]:
    """QQ plots of U' after the first draw, midway, before the last safe draw, and at the end."""
    if rows.leftovers is None:
        return []
    last_safe = min(safe_depth - 1, rows.depth)
    depths = sorted({1, last_safe // 2, last_safe, rows.depth} & set(range(1, rows.depth + 1)))
    plots = []
    for depth in depths:
        left = rows.leftovers[depth - 1]
        left = np.sort(left[~np.isnan(left)][:QQ_SAMPLE])
        if len(left) < 10:
            continue
        band = qq_band(len(left), points=QQ_POINTS)
        distinct = len(np.unique(left))
        caption = f"U' is what draw {depth:,} leaves for the next. It should lie along the band."
        if distinct == 1:
            caption += " Here it is always the same: nothing is left."
        elif distinct < len(left) / 10:
            caption += f" Here it takes only {distinct} values, as its bits are nearly spent."
        name, title = f"leftover-qq-{depth}", f"U' after draw {depth:,}"
        axes = ("uniform quantile", "quantile of U'")
        shown = band.expected, left[band.ranks], (band.lower, band.upper), (), axes, 4
        plots.append(qq_plot(name, title, caption, *shown, square=True, group="leftover"))
    return plots
