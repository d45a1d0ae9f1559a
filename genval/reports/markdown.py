"""A run as GitHub-flavoured Markdown, with its figures in a folder beside it."""

import re
from collections.abc import Iterator

from tabulate import tabulate

from genval.reports import file_stem, outline, palette, parts
from genval.results import wording
from genval.results.plots import Plot
from genval.results.run import Run

# What could start a tag, link, emphasis, formula or table cell, or be made a link or a mention.
_ACTIVE = re.compile(r"[\\`*\[\]|~$@#]|(?<![^\W_])_|_(?![^\W_])|:(?=//)|(?<=www)\.")
_BLOCK_START = re.compile(r"^(\d*)([-+=]|(?<=\d)[.)](?= |$))")
_ENTITIES = str.maketrans({"&": "&amp;", "<": "&lt;", ">": "&gt;"})


def render(run: Run, figure_folder: str) -> str:
    """The document, which links to NAME.png in the folder for each figure."""
    verdict = f"**{_cell(run.verdict).upper()}.** " if run.verdict else ""
    blocks = [
        f"# {_text(run.title)}",
        f"genval: {run.HEADING}",
        f"> {verdict}{_prose(run.summary)}",
        *(f"**Warning.** {_prose(warning)}" for warning in run.warnings),
    ]
    for section in outline.sections(run):
        blocks.append(f"## {_text(section.title)}")
        for part in section.parts:
            blocks += _blocks(part, figure_folder)
    return "\n\n".join(block.strip() for block in blocks if block) + "\n"


def _blocks(part: parts.Part, folder: str) -> Iterator[str]:
    match part:
        case parts.Text(heading=True):
            yield f"### {_text(part.text)}"
        case parts.Text():
            yield _prose(part.text)
        case parts.Bullets():
            yield "\n".join(f"- {_prose(item)}" for item in part.items)
        case parts.Grid():
            if part.title:
                yield f"### {_text(part.title)}" + (f" ({part.subtitle})" if part.subtitle else "")
            yield _table(part)
        case parts.Figures():
            yield from (_figure(plot, folder) for plot in part.plots)
            yield _prose(part.caption)
        case parts.Evidence():
            yield from (_figure(part.plot, folder), _prose(part.caption))
            if part.findings:
                yield from (f"### {part.heading}", *map(_prose, part.findings))
        case parts.Facts():
            yield "\n".join(f"- **{_text(k)}:** {_prose(v)}" for k, v in part.items.items())
        case parts.Command():
            fence = "`" * max([3, *(len(run) + 1 for run in re.findall("`+", part.text))])
            yield f"{_prose(part.lead)}\n\n{fence}\n{wording.harmless(part.text)}\n{fence}"


def _table(grid: parts.Grid) -> str:
    header = [_text(name) for name in grid.columns]
    rows = [[_text(row[0]), *map(_cell, row[1:])] for row in grid.rows]
    sides = ["right" if numeric else "left" for numeric in grid.numeric]
    if grid.notes:
        header.append("Note")
        sides.append("left")
        rows = [[*row, _prose(note)] for row, note in zip(rows, grid.notes, strict=True)]
    return tabulate(rows, header, "pipe", disable_numparse=True, colalign=sides if rows else None)


def _figure(plot: Plot, folder: str) -> str:
    return f"![{_text(plot.title)}]({folder}/{file_stem(plot.name)}.png)\n\n{_prose(plot.caption)}"


def _cell(text: str) -> str:
    status = wording.status_of(text)
    return f"{palette.STATUS[status].sign} {_text(text)}" if status else _text(text)


def _prose(text: str) -> str:
    pieces = (
        f"`{piece}`" if is_code and not set(piece) & set("|<") else _text(piece)
        for piece, is_code in wording.code_spans(wording.harmless(text).strip())
    )
    return _BLOCK_START.sub(r"\1\\\2", "".join(pieces))


def _text(text: str) -> str:
    return _ACTIVE.sub(r"\\\g<0>", wording.harmless(text)).translate(_ENTITIES)
