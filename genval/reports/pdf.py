"""A run as A4 pages, set with ReportLab: no LaTeX and no browser."""

import io
from collections.abc import Iterator
from functools import cache, partial
from itertools import zip_longest
from typing import Any
from xml.sax.saxutils import escape

from reportlab import platypus
from reportlab.lib.enums import TA_LEFT, TA_RIGHT
from reportlab.lib.pagesizes import A4
from reportlab.lib.styles import ParagraphStyle
from reportlab.pdfbase import pdfmetrics
from reportlab.pdfbase.ttfonts import TTFont
from reportlab.platypus import CondPageBreak, Flowable, Paragraph, Spacer

from genval.reports import outline, palette, parts
from genval.reports.figures import font_path, has_glyph, small_png
from genval.reports.measure import column_shares
from genval.results import wording
from genval.results.plots import Plot
from genval.results.run import Run

_MARGIN = 48
_WIDTH = A4[0] - 2 * _MARGIN
_GUTTER = 20
_BODY, _SMALL, _TABLE = 9.0, 7.5, 7.8
_REGULAR, _BOLD, _MONO = "genval-regular", "genval-bold", "genval-mono"
_SHORT_TABLE = 8
_MARKS = {
    "fail": "\N{BLACK SQUARE}",
    "linear": "\N{BLACK UP-POINTING TRIANGLE}",
    "pass": "\N{WHITE CIRCLE}",
}
_FRAME_PADDING = 6  # which ReportLab adds inside the margins


def render(run: Run) -> bytes:
    """The document. The same run gives the same bytes."""
    _register_fonts()
    story = list(_opening(run))
    for section in outline.sections(run):
        story += _heading(section)
        for part in section.parts:
            story += _flowables(part)
    stream = io.BytesIO()
    document = platypus.SimpleDocTemplate(
        stream,
        pagesize=A4,
        leftMargin=_MARGIN - _FRAME_PADDING,
        rightMargin=_MARGIN - _FRAME_PADDING,
        topMargin=_MARGIN - _FRAME_PADDING,
        bottomMargin=_MARGIN,
        title=wording.harmless(run.title),
        author=wording.harmless(run.facts.get("Author", "")),
        subject=run.HEADING,
        creator=f"genval {run.version}",
        initialFontName=_REGULAR,
        invariant=True,
    )
    footer = partial(_draw_footer, run)
    document.build(story, onFirstPage=footer, onLaterPages=footer)
    return stream.getvalue()


@cache
def _register_fonts() -> None:
    pdfmetrics.registerFont(TTFont(_REGULAR, font_path()))
    pdfmetrics.registerFont(TTFont(_BOLD, font_path(bold=True)))
    pdfmetrics.registerFont(TTFont(_MONO, font_path(mono=True)))
    pdfmetrics.registerFontFamily(_REGULAR, normal=_REGULAR, bold=_BOLD)


def _draw_footer(run: Run, canvas: Any, document: Any) -> None:
    title = _clipped(run.title, 70)
    canvas.setFont(_REGULAR, 7)
    canvas.setFillColor(palette.MUTED)
    canvas.drawString(_MARGIN, 28, f"{title}: {run.verdict}" if run.verdict else title)
    canvas.drawRightString(_MARGIN + _WIDTH, 28, f"page {document.page}")


def _opening(run: Run) -> Iterator[Flowable]:
    kind = f"<b>{_tinted('genval', palette.ACCENT)}</b> &nbsp; {run.HEADING}"
    yield _paragraph(kind, textColor=palette.MUTED, spaceAfter=4)
    yield _paragraph(
        _text(_clipped(run.title, 600)), 18 if len(run.title) < 60 else 12, fontName=_BOLD
    )
    yield Spacer(0, 8)
    summary = _paragraph(_prose(_clipped(run.summary, 1500)), 10)
    if run.verdict:
        look = palette.STATUS[run.verdict]
        word = f"{look.sign} {run.verdict.upper()}"
        width = pdfmetrics.stringWidth(word, _BOLD, 15) + 26
        label = _paragraph(word, 15, fontName=_BOLD, textColor=look.ink)
        yield _panel([label, summary], [width, _WIDTH - width], look.ink, look.tint)
    else:
        yield _panel([summary], [_WIDTH], palette.ACCENT, palette.PANEL)
    tiles = outline.tiles(run)
    across = 3 if len(tiles) > 4 else len(tiles)
    for at in range(0, len(tiles), across or 1):
        yield from (Spacer(0, 6), _tiles(tiles[at : at + across], across))
    look = palette.STATUS["linear"]
    for warning in run.warnings:
        text = _paragraph(
            f"<b>{_tinted('Warning.', look.ink)}</b> {_prose(_clipped(warning, 3000))}"
        )
        yield from (Spacer(0, 6), _panel([text], [_WIDTH], look.ink, look.tint))


def _tiles(tiles: list[parts.Tile], across: int) -> Flowable:
    cells = []
    for tile in tiles:
        label, text = _text(_clipped(tile.label, 120)), _text(tile.text)
        if tile.status in palette.STATUS:
            lines = [(f"<b>{label}</b>", 10.0), (f"<b>{_cell(tile.status)}</b> &nbsp;{text}", 8.0)]
            marks = (_tinted(_MARKS[mark], palette.STATUS[mark].ink) for mark in tile.marks)
            lines.insert(1, (" ".join(marks), 5.5))
        else:
            lines = [(_tinted(label, palette.MUTED), _SMALL), (text, 8.0)]
        cells.append([_paragraph(*line) for line in lines])
    style = [*_padding(8, 6), ("GRID", (0, 0), (-1, -1), 0.5, palette.RULE)]
    needs = [1 if tile.status else 8 + max(len(tile.label), len(tile.text)) for tile in tiles]
    widths = [_WIDTH * len(tiles) / across * need / sum(needs) for need in needs]
    return _layout([cells], widths, style, hAlign="LEFT")


class _Bookmark(Spacer):
    """An entry in the viewer's list of contents."""

    def __init__(self, title: str) -> None:
        super().__init__(0, 0)
        self.title = title

    def draw(self) -> None:
        self.canv.bookmarkHorizontal(self.title, 0, 0)
        self.canv.addOutlineEntry(self.title, self.title)


def _room(part: parts.Part) -> float:
    """The height that must be left on the page to start a part: a short table stays whole."""
    match part:
        case parts.Figures() | parts.Evidence():
            return 280
        case parts.Grid():
            rows = len(part.rows) if len(part.rows) <= _SHORT_TABLE else 3
            return 45 + rows * (27 if part.notes else 17)
        case parts.Facts():
            return 70 + 14 * min(len(part.items), 2 * _SHORT_TABLE)
    return 70


def _heading(section: parts.Section) -> list[Flowable]:
    return [
        platypus.PageBreak() if section.new_page else CondPageBreak(45 + _room(section.parts[0])),
        _Bookmark(wording.harmless(section.title)),
        _paragraph(
            _text(_clipped(section.title, 200)), 12.5, fontName=_BOLD, spaceBefore=18, spaceAfter=2
        ),
        platypus.HRFlowable("100%", 0.6, color=palette.RULE, spaceAfter=5),
    ]


def _subheading(title: str, subtitle: str = "") -> Flowable:
    aside = _tinted(f"<font name='{_REGULAR}' size='{_SMALL}'>{subtitle}</font>", palette.MUTED)
    markup = f"{_text(title)} &nbsp; {aside}"
    return _paragraph(markup, 9.5, fontName=_BOLD, spaceBefore=11, spaceAfter=1)


def _flowables(part: parts.Part) -> Iterator[Flowable]:
    match part:
        case parts.Text(heading=True):
            yield from (CondPageBreak(120), _subheading(part.text))
        case parts.Text(quiet=True):
            yield _paragraph(_prose(part.text), _SMALL, textColor=palette.MUTED, spaceBefore=6)
        case parts.Text():
            yield _body(part.text)
        case parts.Bullets():
            for item in part.items:
                bullet = f"<bullet>&bull;</bullet>{_prose(item)}"
                yield _paragraph(bullet, leftIndent=12, bulletFontName=_REGULAR, spaceAfter=4)
        case parts.Grid():
            if part.title:
                yield from (CondPageBreak(_room(part)), _subheading(part.title, part.subtitle))
            yield _table(part)
        case parts.Figures():
            for row in part.rows:
                yield _side_by_side([_figure(plot, part.across) for plot in row], part.across)
            if part.caption:
                yield _paragraph(
                    _prose(part.caption), _SMALL, textColor=palette.MUTED, spaceAfter=8
                )
        case parts.Evidence():
            # A row cannot run over the page, so long findings go under the figure, not beside it.
            caption = [_body(_clipped(part.caption, 1200))]
            further = (
                [_subheading(part.heading), *map(_body, part.findings)] if part.findings else []
            )
            beside = len(part.caption) + sum(len(text) + 50 for text in part.findings) < 1400
            yield _side_by_side([_figure(part.plot, 2), caption + further * beside], 2)
            yield from further * (not beside)
        case parts.Facts():
            rows = [
                [_paragraph(_text(_clipped(k, 200)), 8, textColor=palette.MUTED), _fact(v)]
                for k, v in part.items.items()
            ]
            yield _layout(rows, [0.2 * _WIDTH, 0.8 * _WIDTH], _padding(0, 1.5))
        case parts.Command():
            box = {
                "backColor": palette.PANEL,
                "borderPadding": 8,
                "leftIndent": 8,
                "rightIndent": 8,
            }
            command = _paragraph(
                _text(part.text), 8, fontName=_MONO, spaceBefore=12, spaceAfter=14, **box
            )
            yield platypus.KeepTogether([platypus.Spacer(0, 8), _body(part.lead), command])


def _table(grid: parts.Grid) -> Flowable:
    shares, scale = column_shares(
        grid, _WIDTH / _TABLE, lambda text: 1.04 * pdfmetrics.stringWidth(text, _REGULAR, 1)
    )
    size = _TABLE * scale
    sides = [TA_RIGHT if numeric else TA_LEFT for numeric in grid.numeric]

    def cells(markups: list[str]) -> list[Any]:
        return [_paragraph(m, size, alignment=side) for m, side in zip(markups, sides, strict=True)]

    rows = [cells([_tinted(_text(_clipped(name, 120)), palette.MUTED) for name in grid.columns])]
    style: list[tuple[Any, ...]] = [
        *_padding(size / 2, 3),
        ("VALIGN", (0, 0), (-1, 0), "BOTTOM"),
        ("LINEBELOW", (0, 0), (-1, 0), 0.6, palette.MUTED),
    ]
    for column in range(1, len(sides)):
        if sides[column - 1 : column + 1] == [TA_RIGHT, TA_LEFT]:  # which would run together
            texts = [row[column] for row in (grid.columns, *grid.rows)]
            longest = max(pdfmetrics.stringWidth(text, _BOLD, size) for text in texts)
            spare = min(18, shares[column] * _WIDTH - longest - 2 * size)
            style.append(("LEFTPADDING", (column, 0), (column, -1), max(size / 2, spare)))
    for (name, *others), note in zip_longest(grid.rows, grid.notes):
        top = len(rows)
        first = _text(_clipped(name, 400))
        rows.append(cells([f"<b>{first}</b>" if grid.notes else first, *map(_cell, others)]))
        if note:
            below = _paragraph(_prose(_clipped(note, 3000)), size - 0.7, textColor=palette.MUTED)
            rows.append([below, *[""] * len(others)])
            span = (0, top + 1), (-1, top + 1)
            style += [("SPAN", *span), ("TOPPADDING", *span, -3), ("NOSPLIT", (0, top), span[1])]
        bottom = len(rows) - 1
        style.append(("LINEBELOW", (0, bottom), (-1, bottom), 0.4, palette.RULE))
        for column, status in enumerate(map(wording.status_of, others), start=1):
            if status not in ("", "pass", "skip"):
                area = [(0, top), (-1, bottom)] if grid.notes else [(column, top)] * 2
                style.append(("BACKGROUND", *area, palette.STATUS[status].tint))
    return _layout(rows, [share * _WIDTH for share in shares], style, repeatRows=1)


def _figure(plot: Plot, across: int) -> list[Flowable]:
    content = io.BytesIO(small_png(plot, across=across))
    image = platypus.Image(content, _column_width(across), _WIDTH, kind="proportional")
    return [
        image,
        _paragraph(_prose(_clipped(plot.caption, 1200)), _SMALL, textColor=palette.MUTED),
    ]


def _side_by_side(columns: list[list[Flowable]], across: int) -> Flowable:
    if len(columns) == 1:  # a figure alone has its caption beside it
        image, caption = columns[0]
        columns = [[image], [Spacer(0, 70), caption]]
    row = [cell for column in columns for cell in (column, "")][:-1]
    widths = [_column_width(across), _GUTTER] * len(columns)
    return _layout([row], widths[:-1], _padding(0, 6), splitInRow=0, hAlign="LEFT")


def _column_width(across: int) -> float:
    return (_WIDTH - (across - 1) * _GUTTER) / across


def _panel(cells: list[Flowable], widths: list[float], edge: str, tint: str) -> Flowable:
    style = [
        *_padding(12, 9),
        ("VALIGN", (0, 0), (-1, -1), "MIDDLE"),
        ("BACKGROUND", (0, 0), (-1, -1), tint),
        ("LINEBEFORE", (0, 0), (0, -1), 3.5, edge, "butt"),
    ]
    return _layout([cells], widths, style)


def _layout(rows: list[Any], widths: list[float], style: list[Any], **options: Any) -> Flowable:
    # A row is split across pages only where the table cannot be split between rows.
    options.setdefault("splitInRow", 12)
    style = [("VALIGN", (0, 0), (-1, -1), "TOP"), ("FONT", (0, 0), (-1, -1), _REGULAR), *style]
    return platypus.Table(rows, widths, style=style, **options)


def _padding(across: float, down: float) -> list[tuple[Any, ...]]:
    sides = {"LEFT": across, "RIGHT": across, "TOP": down, "BOTTOM": down}
    return [(f"{side}PADDING", (0, 0), (-1, -1), space) for side, space in sides.items()]


def _fact(text: str) -> Flowable:
    return _paragraph(_prose(_clipped(text, 3000)), 8)


def _body(text: str) -> Flowable:
    return _paragraph(_prose(text), spaceBefore=3, spaceAfter=5)


def _paragraph(markup: str, size: float = _BODY, **look: Any) -> Flowable:
    look = {"fontName": _REGULAR, "textColor": palette.INK, **look}
    return Paragraph(markup, ParagraphStyle("", fontSize=size, leading=1.38 * size, **look))


def _cell(text: str) -> str:
    if status := wording.status_of(text):
        look, (word, aside) = palette.STATUS[status], wording.split_aside(text)
        return f"{_tinted(f'{look.sign} {word}', look.ink)} {_tinted(_text(aside), palette.MUTED)}"
    return _text(_clipped(text, 1000))


def _tinted(markup: str, colour: str) -> str:
    return f"<font color='{colour}'>{markup}</font>"


def _prose(text: str) -> str:
    return "".join(
        f"<font name='{_MONO}'>{_text(piece)}</font>" if is_code else _text(piece)
        for piece, is_code in wording.code_spans(text)
    )


def _clipped(text: str, most: int) -> str:
    """For places that cannot run on to another page."""
    shown = wording.harmless(text, has_glyph)
    return shown if len(shown) <= most else f"{shown[: most - 3]}..."


def _text(text: str) -> str:
    return escape(wording.harmless(text, has_glyph))
