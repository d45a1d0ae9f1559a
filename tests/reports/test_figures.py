import io
from dataclasses import replace
from xml.etree import ElementTree

import matplotlib
import pytest
from PIL import Image

from genval.reports import figures
from genval.results.plots import Layer
from tests.reports.examples import HOSTILE, failing_run, scatter

NAN, INF = float("nan"), float("inf")
EVERY_MARK = [
    Layer("points", [1, 2], [3, 4], label="_points"),
    Layer("line", [1, 2, 3], [1, NAN, INF], label="line", role="other"),
    Layer("steps", [1, 2], [0, None], role="expected"),
    Layer("bars", [1, 2], [2, 1], role="alert"),
    Layer("band", [1, 2], [0, 0], [1, 2], label="band", role="expected"),
    Layer("hline", y=[1]),
    Layer("vline", x=[1, 2]),
    Layer("heatmap", [1, 2], [1], cells=[[0.5, None]], label="strength"),
]


def test_figures_hold_the_runs_data_by_name():
    drawn = failing_run().figures()
    assert list(drawn) == ["cloud", "planes"]
    (line,) = drawn["cloud"].axes[0].lines
    assert line.get_xydata().tolist() == [[0.1, 0.3], [0.5, 0.2], [0.9, 0.8]]
    assert drawn["cloud"]._repr_png_().startswith(b"\x89PNG")


@pytest.mark.parametrize("scale", ["linear", "log", "symlog"])
def test_every_mark_draws_on_every_scale(scale):
    plot = replace(scatter(), layers=EVERY_MARK, y_scale=scale)
    labels = [text.get_text() for text in figures.draw(plot).legends[0].texts]
    assert labels == ["_points", "line", "band"]
    assert ElementTree.fromstring(figures.image(plot, "svg")).tag.endswith("svg")


@pytest.mark.parametrize("values", [[], [0.0, 0.0], [NAN], [-1.7e308, 1.7e308], [1e-320, 1e290]])
@pytest.mark.parametrize("scale", ["linear", "log"])
@pytest.mark.filterwarnings("error")
def test_degenerate_data_draws_without_complaint(values, scale):
    layers = [Layer(mark, values, values) for mark in ("points", "bars")]
    plot = replace(scatter(), layers=layers, x_scale=scale, y_scale=scale)
    assert figures.small_png(plot, 40).startswith(b"\x89PNG")


@pytest.mark.parametrize("text", [HOSTILE, r"$\nosuch{$", r"a\$b$c$"])
def test_a_name_is_never_read_as_mathtext(text, monkeypatch):
    monkeypatch.setattr("matplotlib.mathtext.MathTextParser.parse", pytest.fail)
    assert figures.small_png(scatter(title=text), 40).startswith(b"\x89PNG")


def test_the_users_matplotlib_settings_are_neither_used_nor_changed():
    with matplotlib.rc_context({"figure.facecolor": "black", "text.usetex": True}):
        picture = Image.open(io.BytesIO(figures.small_png(scatter(), 40)))
        assert matplotlib.rcParams["figure.facecolor"] == "black"
    assert picture.convert("RGB").getpixel((0, 0)) == (255, 255, 255)
