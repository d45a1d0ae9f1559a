"""Plots drawn with matplotlib. Nothing here touches pyplot or depends on the user's settings."""

import io
import textwrap
import warnings
from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from itertools import accumulate
from typing import Any

import matplotlib.style
import numpy as np
from matplotlib import font_manager
from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.colors import LinearSegmentedColormap
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator, NullLocator
from PIL import Image

from genval.core.arrays import Floats
from genval.reports import palette
from genval.results.plots import Layer, Plot
from genval.results.wording import harmless

DPI = 200

# In inches. Three to a row are drawn smaller, so that their lettering keeps its size on the page.
_SIZES = {2: (4.8, 4.1), 3: (3.5, 3.6)}
_STYLE = {
    "font.size": 9.5,
    "text.color": palette.INK,
    "figure.titlesize": 10.5,
    "figure.titleweight": "bold",
    "axes.labelcolor": palette.MUTED,
    "axes.edgecolor": "#aab2bd",
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.grid": True,
    "axes.axisbelow": True,
    "axes.formatter.limits": (-4, 6),
    "grid.color": "#eceff3",
    "xtick.color": palette.MUTED,
    "ytick.color": palette.MUTED,
    "xtick.labelsize": 8.5,
    "ytick.labelsize": 8.5,
    "legend.fontsize": 8.5,
    "legend.frameon": False,
    "legend.handlelength": 1.5,
    "legend.handletextpad": 0.5,
    "legend.columnspacing": 1.3,
    "svg.hashsalt": "genval",
}
# Layers of one role differ in dash and marker too, so that a grey print tells them apart.
_COLOURS = {
    "data": [palette.ACCENT, "#0b8a8f", "#7a4fb5", "#b7791f", "#4d7c0f", "#a23b72"],
    "expected": ["#39424e"],
    "alert": [palette.STATUS["fail"].ink],
    "other": ["#c08a2d", "#5f9e8f", "#9a86bd", "#8a94a1", "#c47f9b"],
}
_DASHES = {
    "data": ["-", "--", "-.", ":"],
    "expected": ["--", ":", "-."],
    "alert": ["-", "--", ":"],
    "other": ["-", "-.", ":", "--"],
}
_MARKERS = {"data": "os^v", "expected": "Ds", "alert": "XP", "other": "^sDvP"}
_DEPTH = {"other": 2, "data": 3, "expected": 4, "alert": 5}
_NO_METADATA = {"png": {"Software": None}, "svg": {"Date": None}}


class PlotFigure(Figure):
    """A figure that shows itself in a notebook, though pyplot was never started."""

    def _repr_png_(self) -> bytes:
        return _encode(self, "png", 110)


def draw(plot: Plot, across: int = 2) -> Figure:
    """The plot as a figure of its own, sized to stand in a row of two or three."""
    with _own_style():
        width, height = _SIZES[across]
        figure = PlotFigure(figsize=(width, height), layout="constrained")
        FigureCanvasAgg(figure)
        axes = figure.add_subplot()
        axes.set_xscale(plot.x_scale)
        axes.set_yscale(plot.y_scale)
        _draw_layers(axes, plot.layers, int(15 * width))
        figure.suptitle(_label(plot.title, int(10 * width)), x=0.012, ha="left")
        if plot.subject:
            subject = _label(plot.subject, int(13 * width))
            axes.set_title(subject, loc="left", fontsize=8, color=palette.MUTED)
        axes.set_xlabel(_label(plot.x_label, int(11 * width)))
        axes.set_ylabel(_label(plot.y_label, int(10.5 * height)))
        if plot.square:
            axes.set_box_aspect(1)
        _choose_ticks(axes, plot)
    return figure


def image(plot: Plot, image_format: str) -> bytes:
    """The plot as a PNG or SVG file."""
    return _encode(draw(plot), image_format, DPI)


def small_png(plot: Plot, dpi: int = DPI, across: int = 2) -> bytes:
    """The plot as a PNG of 256 colours, a third the size, to embed in a report."""
    figure = draw(plot, across)
    figure.set_dpi(dpi)
    with _own_style():
        pixels, size = FigureCanvasAgg(figure).print_to_buffer()
    image = Image.frombytes("RGBA", size, pixels).convert("RGB")
    shaded = any(layer.mark == "heatmap" for layer in plot.layers)  # the octree would band it
    indexed = image.quantize(
        method=Image.Quantize.MEDIANCUT if shaded else Image.Quantize.FASTOCTREE
    )
    # The octree averages white with its neighbours, which would show as a grey panel.
    colours = np.reshape(indexed.getpalette() or [], (-1, 3))
    colours[colours.min(axis=1) >= 250] = 255
    indexed.putpalette(colours.ravel().tolist())
    stream = io.BytesIO()
    indexed.save(stream, "png", dpi=(dpi, dpi))
    return stream.getvalue()


def font_path(bold: bool = False, mono: bool = False) -> str:
    """A DejaVu font, which comes with matplotlib."""
    name = f"DejaVuSans{'Mono' if mono else ''}{'-Bold' if bold else ''}.ttf"
    return f"{matplotlib.get_data_path()}/fonts/ttf/{name}"


def has_glyph(letter: str) -> bool:
    """Whether the regular and bold fonts can draw it."""
    return ord(letter) in _glyphs()


@cache
def _glyphs() -> set[int]:
    regular, bold = (font_manager.get_font(font_path(b)).get_charmap() for b in (False, True))
    return regular.keys() & bold.keys()


@contextmanager
def _own_style() -> Iterator[None]:
    # A constant stream or an all-zero series on a log axis is fair input, not cause for a warning.
    with matplotlib.style.context(["default", _STYLE]), warnings.catch_warnings():
        warnings.simplefilter("ignore")
        yield


def _encode(figure: Figure, image_format: str, dpi: int) -> bytes:
    stream = io.BytesIO()
    with _own_style():
        figure.savefig(stream, format=image_format, dpi=dpi, metadata=_NO_METADATA[image_format])
    return stream.getvalue()


def _label(text: str, width: int) -> str:
    """Text that cannot start mathtext or crowd out the axes."""
    lines = textwrap.wrap(harmless(text, has_glyph), width, max_lines=3, placeholder="...")
    return "\n".join(lines).replace("$", r"\$")


def _draw_layers(axes: Axes, layers: list[Layer], letters: int) -> None:
    """Draw the layers, and under them a legend with lines of at most so many letters."""
    seen: Counter[tuple[str, bool]] = Counter()
    legend: dict[str, Any] = {}
    for layer in layers:
        # A layer with no label of its own continues the look of the one before it.
        kind = (layer.role, layer.mark == "band")
        label = _label(layer.label, letters - 8)
        seen[kind] += bool(label) and label not in legend
        handle = _draw_layer(axes, layer, max(seen[kind] - 1, 0))
        if layer.label and handle is not None:
            legend.setdefault(label, handle)
    if legend:
        widths = sorted((len(label) + 6 for label in legend), reverse=True)
        columns = max(1, sum(total <= letters for total in accumulate(widths)))
        key = axes.figure.legend(legend.values(), legend, loc="outside lower center", ncols=columns)
        for line in key.get_lines():
            line.set(markersize=4.5, alpha=1)


def _draw_layer(axes: Axes, layer: Layer, turn: int) -> Any:
    x, y = _finite(layer.x), _finite(layer.y)
    colour, dash, marker = (
        choices[layer.role][turn % len(choices[layer.role])]
        for choices in (_COLOURS, _DASHES, _MARKERS)
    )
    look: dict[str, Any] = {"color": colour, "zorder": _DEPTH[layer.role]}
    line = {**look, "linestyle": dash, "linewidth": 1.5 if layer.role == "data" else 1.1}
    match layer.mark:
        case "points":
            size = float(np.clip(45 / np.sqrt(len(x) + 1), 1.9, 5.5))
            size *= 1.3 if layer.role == "alert" else 1
            return axes.plot(x, y, marker, markersize=size, markeredgewidth=0, **look)[0]
        case "line":
            marked = 2 < len(x) <= 32 and layer.role in ("data", "other")
            return axes.plot(x, y, marker=marker if marked else "", markersize=3.5, **line)[0]
        case "steps":
            return axes.step(x, y, where="post", **line)[0]
        case "bars":
            gaps = np.diff(np.unique(x[np.isfinite(x)]))
            width = (gaps.min() if len(gaps) else 1) * (0.82 if len(x) <= 70 else 1)
            return axes.bar(x, y, width, alpha=0.75, linewidth=0, **look) if len(x) else None
        case "band":
            shade = "#8793a3" if layer.role == "expected" else colour
            upper = _finite(layer.upper)
            return axes.fill_between(x, y, upper, color=shade, alpha=0.25, linewidth=0, zorder=1)
        case "hline" | "vline":
            rule, places = (axes.axhline, y) if layer.mark == "hline" else (axes.axvline, x)
            return next(iter([rule(place, **line) for place in places[np.isfinite(places)]]), None)
        case "heatmap":
            return _draw_heatmap(axes, layer)


def _draw_heatmap(axes: Axes, layer: Layer) -> None:
    cells = _finite(layer.cells)
    if not np.isfinite(cells).any():
        return
    reach = np.nanmax(np.abs([*cells.flat, *_finite(layer.upper)])) or 1
    signed = np.nanmin(cells) < 0
    low, middle, high = palette.ACCENT, "#fafbfc", "#c8402f"
    shades = [low, middle, high] if signed else [middle, high if layer.role == "alert" else low]
    mesh = axes.pcolormesh(
        layer.x,
        layer.y,
        cells,
        shading="nearest",
        cmap=LinearSegmentedColormap.from_list("", shades),
        vmin=-reach if signed else 0,
        vmax=reach,
        rasterized=True,
    )
    axes.grid(False)
    axes.figure.colorbar(mesh, ax=axes, label=_label(layer.label, 40), shrink=0.8, aspect=28)


def _finite(values: list[Any]) -> Floats:
    """Floats, with gaps where an axis could not hold the value: its span must not overflow."""
    array = np.array(values, dtype=float)
    return np.where(np.abs(array) < 1e300, array, np.nan)


def _choose_ticks(axes: Axes, plot: Plot) -> None:
    for axis, scale, values in (
        (axes.xaxis, plot.x_scale, [value for layer in plot.layers for value in layer.x]),
        (axes.yaxis, plot.y_scale, [value for layer in plot.layers for value in layer.y]),
    ):
        if scale == "linear":
            array = _finite(values)
            whole = len(set(values)) > 1 and bool(np.all(array == np.round(array)))
            axis.set_major_locator(MaxNLocator(6, steps=[1, 2, 5, 10], integer=whole))
        else:
            axes.locator_params("x" if axis is axes.xaxis else "y", numticks=7)
            low, high = sorted(axis.get_view_interval())
            if low <= 0 or high > 1000 * low:
                axis.set_minor_locator(NullLocator())
