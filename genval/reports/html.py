"""A run as one web page that needs nothing else: no script, no font, no network."""

from base64 import b64encode
from functools import cache
from typing import Any

from jinja2 import Environment, PackageLoader, StrictUndefined
from markupsafe import Markup, escape

from genval.reports import palette
from genval.reports.figures import DPI, small_png
from genval.reports.outline import sections, tiles
from genval.reports.parts import Evidence, Figures, Section
from genval.results import wording
from genval.results.run import Run

# With the text, of which `outline` caps the rows, this keeps a page under 2 MB.
IMAGE_BYTES = 1_300_000

_COARSEST_DPI = 30


def render(run: Run) -> str:
    """The whole page."""
    return _fill("page.html", run, notebook=False)


def fragment(run: Run) -> str:
    """The report for a notebook's output cell, with its long sections folded."""
    return _fill("report.html", run, notebook=True)


def _fill(template: str, run: Run, notebook: bool) -> str:
    outline = sections(run)
    page = _environment().get_template(template)
    images = _images(outline)
    return page.render(
        run=run, tiles=tiles(run), sections=outline, images=images, notebook=notebook
    )


def _images(outline: list[Section]) -> dict[str, str]:
    """Each plot in base64, at the finest resolution at which all of them fit."""
    parts = [part for section in outline for part in section.parts]
    shown = [(part.plot, 2) for part in parts if isinstance(part, Evidence)]
    shown += [(p, part.across) for part in parts if isinstance(part, Figures) for p in part.plots]
    dpi = DPI
    while True:
        images = {
            plot.name: b64encode(small_png(plot, dpi, across)).decode() for plot, across in shown
        }
        size = sum(map(len, images.values()))
        if size <= IMAGE_BYTES or dpi == _COARSEST_DPI:
            return images
        dpi = max(_COARSEST_DPI, int(0.95 * dpi * IMAGE_BYTES / size))


def _prose(text: str) -> Markup:
    return Markup("").join(
        _code(piece) if is_code else escape(piece)
        for piece, is_code in wording.code_spans(wording.harmless(text))
    )


def _code(text: str) -> Markup:
    """A browser would break a line after the hyphen of a flag."""
    words = (
        Markup("<span>{}</span>").format(word) if word.startswith("-") and len(word) < 24 else word
        for word in text.split(" ")
    )
    return Markup("<code>{}</code>").format(Markup(" ").join(words))


def _without_controls(value: Any) -> Any:
    return wording.harmless(value) if type(value) is str else value


@cache
def _environment() -> Environment:
    environment = Environment(
        loader=PackageLoader("genval.reports"),
        autoescape=True,
        undefined=StrictUndefined,
        finalize=_without_controls,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters.update(
        prose=_prose,
        status=wording.status_of,
        split_aside=wording.split_aside,
        part=lambda part: type(part).__name__,
    )
    environment.globals.update(palette=palette)
    return environment
