"""Rendering a Run: for the terminal, as report files and as figures. No statistics happen here."""

import re
from collections.abc import Iterable
from importlib import import_module
from pathlib import Path
from zlib import crc32

from genval.core.atomic import StrPath, check_writable, write_atomically
from genval.core.errors import GenvalError
from genval.core.spec import quoted
from genval.reports.nesting import all_plots
from genval.results.run import Run

# Each of these modules has a function `render`, and is imported only when it is asked for.
_RENDERERS = {
    ".html": "html",
    ".pdf": "pdf",
    ".md": "markdown",
    ".tex": "latex",
    ".csv": "csv",
    ".json": "json",
    ".xml": "junit",
}
_FIGURES_BESIDE = (".md", ".tex")
_PLOT_FORMATS = ("png", "svg")


def check_report(path: StrPath, inputs: Iterable[StrPath] = ()) -> None:
    """Refuse a report path with an unknown ending, one that cannot be written, or an input."""
    inputs = list(inputs)
    ending = _ending(path)
    check_writable(path, inputs)
    if ending in _FIGURES_BESIDE:
        check_plots(_figure_folder(path), "png", inputs)


def check_plots(folder: StrPath, image_format: str, inputs: Iterable[StrPath] = ()) -> None:
    """Refuse a folder that cannot be made or written, or where a figure could replace an input."""
    if image_format not in _PLOT_FORMATS:
        raise GenvalError(f"--plot-format must be png or svg, not {quoted(image_format)}")
    target = Path(folder)
    try:
        nearest = next(place for place in (target, *target.parents) if place.exists())
        if not nearest.is_dir():
            raise GenvalError(f"{nearest} is a file, so cannot hold figures: choose another path")
        for path in target.glob(f"*.{image_format}"):
            check_writable(path, inputs)
    except OSError as error:
        raise _cannot_make(target, error) from error
    check_writable(nearest / f"figure.{image_format}")


def save(run: Run, path: StrPath, strict: bool = False) -> None:
    """Write a report in the format that the path's ending names.

    With `strict`, JUnit counts a `linear` verdict as a failure, as the exit code does.
    """
    check_report(path)
    ending = _ending(path)
    renderer = import_module(f"genval.reports.{_RENDERERS[ending]}")
    if ending in _FIGURES_BESIDE:
        folder = _figure_folder(path)
        save_plots(run, folder, "png")
        write_atomically(path, renderer.render(run, folder.name))
    elif ending == ".xml":
        write_atomically(path, renderer.render(run, strict))
    else:
        write_atomically(path, renderer.render(run))


def save_plots(run: Run, folder: StrPath, image_format: str) -> None:
    """Write each figure as NAME.png or NAME.svg, making the folder if there are any."""
    if not (plots := all_plots(run)):
        return
    from genval.reports.figures import image

    try:
        Path(folder).mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise _cannot_make(Path(folder), error) from error
    for plot in plots:
        target = Path(folder, f"{file_stem(plot.name)}.{image_format}")
        write_atomically(target, image(plot, image_format))


def file_stem(name: str) -> str:
    """A name that is safe in a path, a link and LaTeX. Different names stay different."""
    safe = re.sub(r"[^A-Za-z0-9_-]+", "-", name).strip("-")[:80]
    if safe and safe == name:
        return safe
    return f"{safe}-{crc32(name.encode(errors='backslashreplace')):08x}".lstrip("-")


def _ending(path: StrPath) -> str:
    ending = Path(path).suffix.lower()
    if ending not in _RENDERERS:
        raise GenvalError(
            f"cannot tell the report format of {quoted(path)}: "
            f"end its name with one of {', '.join(_RENDERERS)}"
        )
    return ending


def _figure_folder(report: StrPath) -> Path:
    return Path(report).with_name(f"{file_stem(Path(report).stem)}-figures")


def _cannot_make(folder: Path, error: OSError) -> GenvalError:
    return GenvalError(f"cannot make the folder {folder}: {error.strerror}; choose another path")
