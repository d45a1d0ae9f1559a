"""A run as a LaTeX document for pdflatex, with its figures in a folder beside it."""

import re
from collections.abc import Iterator

from genval.reports import file_stem, outline, palette, parts
from genval.reports.measure import column_shares
from genval.results import wording
from genval.results.plots import Plot
from genval.results.run import Run

_PAGE_EMS = 54
_PREAMBLE = r"""\documentclass[10pt,a4paper]{article}
\usepackage[T1]{fontenc}
\usepackage[utf8]{inputenc}
\usepackage{lmodern,array,booktabs,longtable,graphicx,xcolor}
\usepackage[margin=19mm]{geometry}
\setlength{\parindent}{0pt}
\setlength{\parskip}{5pt}
\setlength{\tabcolsep}{4pt}
\setlength{\LTpre}{2pt}
\setlength{\LTpost}{4pt}
\renewcommand{\arraystretch}{1.2}
\newcolumntype{L}[1]{>{\raggedright\arraybackslash}p{\dimexpr#1\linewidth-2\tabcolsep}}
\newcolumntype{R}[1]{>{\raggedleft\arraybackslash}p{\dimexpr#1\linewidth-2\tabcolsep}}
\newcommand{\panel}[2]{{\setlength{\fboxsep}{9pt}%
  \colorbox{#1}{\parbox{\dimexpr\linewidth-18pt}{\raggedright#2}}}}
\newcommand{\column}[2]{\begin{minipage}[t]{#1\linewidth}\raggedright\vspace{6pt}#2\end{minipage}}
\newcommand{\plot}[3]{\column{#1}{\includegraphics[width=\linewidth]{#2}\par
  {\footnotesize\color{muted}#3\par}}}
\newcommand{\room}[1]{\par\penalty-100
  \ifdim\dimexpr\pagegoal-\pagetotal\relax<#1\relax\newpage\fi}"""
_SPECIAL = {
    **{letter: f"\\{letter}" for letter in "&%$#_{}"},
    "\\": r"\textbackslash{}",
    "^": r"\textasciicircum{}",
    "~": r"\textasciitilde{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    "'": r"\textquotesingle{}",
    '"': r"\textquotedbl{}",
    "`": r"\textasciigrave{}",
    # After the \\ that ends a row or an \item, these would be read as its options.
    "[": "{[}",
    "]": "{]}",
    "*": "{*}",
}
_LIGATURE = re.compile(r"([-,])(?=\1)")
_LONG_WORD = re.compile(r"(\S{18,})")
# The letters that the T1 encoding can set: Latin-1 and most of Latin Extended-A.
_MISSING_FROM_T1 = {0x126, 0x127, 0x138, 0x13F, 0x140, 0x149, 0x166, 0x167, 0x17F}
_T1_LETTERS = set(range(0xA1, 0x180)) - _MISSING_FROM_T1


def render(run: Run, figure_folder: str) -> str:
    """The document, which includes NAME.png from the folder for each figure."""
    verdict = ""
    if run.verdict:
        verdict = rf"{{\Large\bfseries\color{{{run.verdict}}}{run.verdict.upper()}}}\par\smallskip "
    blocks = [
        "\n".join([_PREAMBLE, *_colours(), r"\begin{document}\raggedright"]),
        rf"{{\color{{muted}}\textbf{{genval}}\quad {run.HEADING}}}",
        rf"{{\LARGE\bfseries {_text(run.title)}\par}}\medskip",
        rf"\panel{{{run.verdict or 'skip'}tint}}{{{verdict}{_prose(run.summary)}}}",
        *(rf"\panel{{lineartint}}{{\textbf{{Warning.}} {_prose(text)}}}" for text in run.warnings),
    ]
    for section in outline.sections(run):
        start = r"\newpage" if section.new_page else r"\room{16em}"
        blocks.append(rf"{start}\section*{{{_text(section.title)}}}")
        for part in section.parts:
            blocks += _blocks(part, figure_folder)
    return "\n\n".join([*blocks, r"\end{document}"]) + "\n"


def _colours() -> Iterator[str]:
    colours = {"muted": palette.MUTED}
    for name, look in palette.STATUS.items():
        colours |= {name: look.ink, f"{name}tint": look.tint}
    for name, colour in colours.items():
        yield rf"\definecolor{{{name}}}{{HTML}}{{{colour[1:].upper()}}}"


def _blocks(part: parts.Part, folder: str) -> Iterator[str]:
    match part:
        case parts.Text(heading=True):
            yield rf"\subsection*{{{_text(part.text)}}}"
        case parts.Text(quiet=True):
            yield rf"{{\small\color{{muted}}{_prose(part.text)}\par}}"
        case parts.Text():
            yield _prose(part.text)
        case parts.Bullets():
            items = "".join(f"\\item {_prose(item)}\n" for item in part.items)
            yield f"\\begin{{itemize}}\n{items}\\end{{itemize}}"
        case parts.Grid():
            yield _table(part)
        case parts.Figures():
            for row in part.rows:
                yield "\\hfill\n".join(_figure(plot, folder, part.across) for plot in row)
            if part.caption:
                yield from _blocks(parts.Text(part.caption, quiet=True), folder)
        case parts.Evidence():
            yield rf"{_figure(part.plot, folder)}\hfill\column{{.48}}{{{_prose(part.caption)}}}"
            if part.findings:
                yield from (rf"\subsection*{{{part.heading}}}", *map(_prose, part.findings))
        case parts.Facts():
            rows = [[_quiet(_text(label)), _prose(text)] for label, text in part.items.items()]
            yield _longtable("L{.2}L{.8}", "".join(map(_row, rows)))
        case parts.Command():
            yield rf"\room{{6em}}{_text(part.lead)}"
            yield rf"\panel{{skiptint}}{{\ttfamily {_text(part.text)}}}"


def _table(grid: parts.Grid) -> str:
    shares, scale = column_shares(grid, _PAGE_EMS, lambda text: 0.56 * len(text))
    sides = ("R" if numeric else "L" for numeric in grid.numeric)
    columns = "".join(f"{side}{{{share:.4f}}}" for side, share in zip(sides, shares, strict=True))
    rows = [[_text(row[0]), *map(_cell, row[1:])] for row in grid.rows]
    for row, note in zip(rows, grid.notes, strict=False):
        row[0] = rf"\textbf{{{row[0]}}}"
        below = rf"\multicolumn{{{len(row)}}}{{L{{1}}}}{{\footnotesize{_quiet(_prose(note))}}}"
        row[-1] += f" \\\\*[-2pt]\n{below}"
    header = _row([_quiet(_text(name)) for name in grid.columns])
    body = f"\\toprule\n{header}\\midrule\\endhead\n{''.join(map(_row, rows))}\\bottomrule\n"
    heading = ""
    if grid.title:
        subtitle = rf"\quad{{\normalfont\small{_quiet(grid.subtitle)}}}" if grid.subtitle else ""
        heading = f"\\room{{11em}}\\subsection*{{{_text(grid.title)}{subtitle}}}\n"
    size = r"\small" if scale > 0.97 else r"\footnotesize" if scale > 0.87 else r"\scriptsize"
    return f"{heading}{{{size}\n{_longtable(columns, body)}}}"


def _longtable(columns: str, body: str) -> str:
    return f"\\begin{{longtable}}{{{columns}}}\n{body}\\end{{longtable}}"


def _row(cells: list[str]) -> str:
    return " & ".join(cells) + " \\\\\n"


def _figure(plot: Plot, folder: str, across: int = 2) -> str:
    path = f"{folder}/{file_stem(plot.name)}.png"
    return rf"\plot{{{0.96 / across:.2f}}}{{{path}}}{{{_prose(plot.caption)}}}"


def _cell(text: str) -> str:
    if not (status := wording.status_of(text)):
        return _text(text)
    word, aside = wording.split_aside(text)
    return rf"\textcolor{{{status}}}{{\textbf{{{word}}}}} {_quiet(_text(aside))}"


def _quiet(source: str) -> str:
    return rf"\textcolor{{muted}}{{{source}}}"


def _prose(text: str) -> str:
    return "".join(
        rf"\texttt{{{_text(piece)}}}" if is_code else _text(piece)
        for piece, is_code in wording.code_spans(text)
    )


def _text(text: str) -> str:
    """Text that LaTeX sets as it stands, and can break inside hashes and long numbers."""
    pieces = _LONG_WORD.split(wording.harmless(text, lambda letter: ord(letter) in _T1_LETTERS))
    return "".join(
        r"\allowbreak{}".join(_escape(piece[at : at + 6]) for at in range(0, len(piece), 6))
        if index % 2
        else _escape(piece)
        for index, piece in enumerate(pieces)
    )


def _escape(text: str) -> str:
    return _LIGATURE.sub(r"\1{}", "".join(_SPECIAL.get(letter, letter) for letter in text))
